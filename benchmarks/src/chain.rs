//! A clean debug build, one job at a time, with this program between cargo and the compiler to time each crate.

use std::collections::HashMap;
use std::io::Write;
use std::process::Command;
use std::time::{Duration, Instant};

use crate::program::Program;
use crate::{Outcome, output_of};

/// Names the file that gets a line for each run of the compiler: its time, its package and the crates that it needs.
pub const LOG: &str = "SETTINGS_BENCHMARK_LOG";

pub struct Build {
    /// With one job, this is the processor time.
    pub total: Duration,
    /// The least time that any number of cores could take, if each crate waited for those that it needs.
    pub longest: Duration,
    pub chain: String,
}

pub fn wrap_compiler(command: &[String]) -> Outcome {
    let start = Instant::now();
    let status = Command::new(command.first().ok_or("no compiler is named")?).args(&command[1..]).status()?;
    let package = std::env::var("CARGO_PKG_NAME").unwrap_or_default().replace('-', "_");
    let externs = command.windows(2).filter(|pair| pair[0] == "--extern");
    let needs: Vec<_> = externs.filter_map(|pair| Some(pair[1].split_once('=')?.0)).collect();
    // Cargo and build scripts also run the compiler to ask it questions.
    if command.iter().any(|argument| argument == "--error-format=json") {
        let mut log = std::fs::File::options().append(true).open(std::env::var(LOG)?)?;
        writeln!(log, "{} {package} {}", start.elapsed().as_micros(), needs.join(" "))?;
    }
    std::process::exit(status.code().unwrap_or(1))
}

pub fn clean_build(program: &Program) -> Outcome<Build> {
    output_of(&mut program.cargo(&["clean"]))?;
    let (log, mut cargo) = (tempfile::NamedTempFile::new()?, program.cargo(&["build", "--offline", "--jobs", "1"]));
    let start = Instant::now();
    output_of(cargo.env("RUSTC_WRAPPER", std::env::current_exe()?).env(LOG, log.path()))?;
    let (total, log) = (start.elapsed(), std::fs::read_to_string(log.path())?);
    // For each package, when it could be done, and by way of which. A build script comes before its own package.
    let mut done: HashMap<&str, (Duration, String)> = HashMap::new();
    for line in log.lines() {
        let [micros, package, needs @ ..] = &line.split(' ').collect::<Vec<_>>()[..] else { continue };
        let time = Duration::from_micros(micros.parse()?);
        let before = needs.iter().chain([package]).filter_map(|name| done.get(name)).max().cloned().unwrap_or_default();
        done.insert(package, (before.0 + time, format!("{} {package} {time:.1?}", before.1)));
    }
    let (longest, chain) = done.remove("program").ok_or("the program was not compiled")?;
    Ok(Build { total, longest, chain })
}
