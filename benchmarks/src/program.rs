//! A program of its own for one library, in a temporary folder.

use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::work::{Library, Work};
use crate::{Outcome, output_of};

const MAIN: &str = r#"fn main() {
    let file = std::env::args().nth(1).unwrap();
    let start = std::time::Instant::now();
    let config = load(&file);
    let time = start.elapsed();
    print!("{} {config:?}", time.as_nanos());
}"#;

pub struct Program {
    folder: TempDir,
    source: String,
}

impl Program {
    pub fn new(library: Library, work: Work) -> Outcome<Self> {
        let source = format!("#![allow(dead_code)]\n{}{MAIN}\n", work.source(library));
        let program = Self { folder: tempfile::tempdir()?, source };
        let manifest = format!(
            "[package]\nname = 'program'\nedition = '2024'\n[[bin]]\nname = 'program'\npath = 'main.rs'\n\
             [profile.release]\nstrip = true\n[dependencies]\n{}\n",
            library.dependencies()
        );
        std::fs::write(program.folder.path().join("Cargo.toml"), manifest)?;
        // So that every run builds the same versions.
        std::fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.lock"), program.folder.path().join("Cargo.lock"))?;
        program.touch()?;
        output_of(&mut program.cargo(&["fetch"]))?;
        Ok(program)
    }

    pub fn touch(&self) -> Outcome {
        Ok(std::fs::write(self.folder.path().join("main.rs"), &self.source)?)
    }

    pub fn cargo(&self, args: &[&str]) -> Command {
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .args(args)
            .current_dir(self.folder.path())
            .env("CARGO_TARGET_DIR", "target")
            .env("CARGO_INCREMENTAL", "0");
        cargo
    }

    pub fn build(&self) -> Outcome<Duration> {
        let start = Instant::now();
        output_of(&mut self.cargo(&["build", "--offline"]))?;
        Ok(start.elapsed())
    }

    /// Builds the stripped release binary.
    pub fn release(&self) -> Outcome<PathBuf> {
        output_of(&mut self.cargo(&["build", "--offline", "--release"]))?;
        Ok(self.folder.path().join(format!("target/release/program{}", std::env::consts::EXE_SUFFIX)))
    }

    pub fn crates(&self) -> Outcome<usize> {
        let tree = output_of(&mut self.cargo(&["tree", "--offline", "--prefix", "none", "--edges", "normal,build"]))?;
        let crates: std::collections::BTreeSet<_> = tree.lines().skip(1).map(|line| line.split(" (").next()).collect();
        Ok(crates.len())
    }
}
