//! Writes the declarations that the benchmark program loads.

#[expect(dead_code, reason = "the program uses the rest")]
#[path = "src/work.rs"]
mod work;

use work::{Library, Work};

fn main() -> std::io::Result<()> {
    let module = |name: &str, source: String| format!("pub mod {name} {{\n{source}}}\n");
    let mut source: String =
        Library::ALL.map(|library| module(&library.name().replace('-', "_"), Work::SMALL.source(library))).concat();
    source += &module("large", Work::LARGE.source(Library::Settings));
    let out = std::path::PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets it"));
    println!("cargo::rerun-if-changed=src/work.rs");
    std::fs::write(out.join("declared.rs"), source)
}
