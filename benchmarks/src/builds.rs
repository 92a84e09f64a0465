//! Build time, binary size and expanded code, each from a program of its own in a temporary folder.

use std::process::Command;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::work::{Library, Work};
use crate::{Outcome, output_of, run_on};

const ROUNDS: usize = 5;

struct Program {
    folder: TempDir,
    work: Work,
    source: String,
}

impl Program {
    fn new(library: Library, work: Work) -> Outcome<Self> {
        let main = "fn main() { print!(\"{:?}\", load(&std::env::args().nth(1).unwrap())); }";
        let source = format!("#![allow(dead_code)]\n{}{main}\n", work.source(library));
        let program = Self { folder: tempfile::tempdir()?, work, source };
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

    fn touch(&self) -> Outcome {
        Ok(std::fs::write(self.folder.path().join("main.rs"), &self.source)?)
    }

    fn cargo(&self, args: &[&str]) -> Command {
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .args(args)
            .current_dir(self.folder.path())
            .env("CARGO_TARGET_DIR", "target")
            .env("CARGO_INCREMENTAL", "0");
        cargo
    }

    fn build(&self) -> Outcome<Duration> {
        let start = Instant::now();
        output_of(&mut self.cargo(&["build", "--offline"]))?;
        Ok(start.elapsed())
    }

    fn clean_build(&self) -> Outcome<Duration> {
        output_of(&mut self.cargo(&["clean"]))?;
        self.build()
    }

    /// The size of the stripped release binary, once it has loaded the right values.
    fn size(&self) -> Outcome<u64> {
        output_of(&mut self.cargo(&["build", "--offline", "--release"]))?;
        let binary = self.folder.path().join(format!("target/release/program{}", std::env::consts::EXE_SUFFIX));
        for file in ["config.yaml", "config.toml"] {
            if run_on(self.work, Command::new(&binary).arg(file))? != self.work.expected() {
                return Err(format!("a built program has wrong values from {file}").into());
            }
        }
        Ok(binary.metadata()?.len())
    }

    fn crates(&self) -> Outcome<usize> {
        let tree = output_of(&mut self.cargo(&["tree", "--offline", "--prefix", "none", "--edges", "normal,build"]))?;
        let crates: std::collections::BTreeSet<_> = tree.lines().skip(1).map(|line| line.split(" (").next()).collect();
        Ok(crates.len())
    }
}

pub fn peers() -> Outcome {
    let programs =
        Library::ALL.iter().map(|&library| Program::new(library, Work::SMALL)).collect::<Outcome<Vec<_>>>()?;
    let mut times = [Duration::MAX; Library::ALL.len()];
    for _ in 0..ROUNDS {
        for (program, time) in programs.iter().zip(&mut times) {
            *time = program.clean_build()?.min(*time);
        }
    }
    let sizes = programs.iter().map(Program::size).collect::<Outcome<Vec<_>>>()?;
    for (index, program) in programs.iter().enumerate() {
        println!(
            "build {}: clean debug {:.1?} ({:.2} of confique), stripped release {} kB ({:.2}), {} crates",
            Library::ALL[index].name(),
            times[index],
            times[index].div_duration_f64(times[1]),
            sizes[index] / 1000,
            sizes[index] as f64 / sizes[1] as f64,
            program.crates()?
        );
    }
    Ok(())
}

pub fn growth() -> Outcome {
    for work in [Work::SMALL, Work::LARGE] {
        let program = Program::new(Library::Settings, work)?;
        let mut rebuild = program.build()?;
        for _ in 0..ROUNDS {
            program.touch()?;
            rebuild = rebuild.min(program.build()?);
        }
        let mut expand = program.cargo(&["rustc", "--offline", "--profile", "check", "--", "-Zunpretty=expanded"]);
        let code = output_of(expand.env("RUSTC_BOOTSTRAP", "1"))?.split_whitespace().map(str::len).sum::<usize>();
        println!("{} settings: rebuild {rebuild:.2?}, expanded code {} kB without spaces", work.settings, code / 1000);
    }
    Ok(())
}
