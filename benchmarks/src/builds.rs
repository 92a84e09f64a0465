//! What needs a program of its own: the first load, build time, binary size and expanded code.

use std::process::Command;
use std::time::Duration;

use crate::program::Program;
use crate::work::{Library, Work};
use crate::{Outcome, chain, output_of};

const ROUNDS: usize = 3;

fn programs() -> Outcome<Vec<Program>> {
    Library::ALL.iter().map(|&library| Program::new(library, Work::SMALL)).collect()
}

/// The one load of a new process. The libraries take turns.
pub fn first_load() -> Outcome {
    const PROCESSES: usize = 400;
    let (work, folder, programs) = (Work::SMALL, tempfile::tempdir()?, programs()?);
    let binaries = programs.iter().map(Program::release).collect::<Outcome<Vec<_>>>()?;
    work.write_files(folder.path())?;
    for file in ["config.yaml", "config.toml"] {
        let mut times = vec![Vec::new(); binaries.len()];
        for _ in 0..PROCESSES {
            for (binary, times) in binaries.iter().zip(&mut times) {
                let mut command = Command::new(binary);
                let output = output_of(command.arg(file).current_dir(&folder).env_clear().envs(work.environment()))?;
                match output.split_once(' ') {
                    Some((nanos, values)) if values == work.expected() => times.push(nanos.parse()?),
                    _ => return Err(format!("{} has wrong values from {file}", binary.display()).into()),
                }
            }
        }
        times.iter_mut().for_each(|times| times.sort_unstable());
        let medians: Vec<_> = times.iter().map(|times| Duration::from_nanos(times[PROCESSES / 2])).collect();
        for (library, time) in Library::ALL.iter().zip(&medians) {
            let ratio = time.div_duration_f64(medians[1]);
            println!("first load {file}, {}: {time:.1?} ({ratio:.2} of confique)", library.name());
        }
    }
    let sizes = binaries.iter().map(|binary| Ok(binary.metadata()?.len())).collect::<Outcome<Vec<_>>>()?;
    for (library, size) in Library::ALL.iter().zip(&sizes) {
        println!("stripped {}: {} kB ({:.2} of confique)", library.name(), size / 1000, *size as f64 / sizes[1] as f64);
    }
    Ok(())
}

pub fn peers() -> Outcome {
    let programs = programs()?;
    let mut best = Library::ALL.map(|_| (Duration::MAX, Duration::MAX, String::new()));
    for _ in 0..ROUNDS {
        for (program, best) in programs.iter().zip(&mut best) {
            let build = chain::clean_build(program)?;
            *best = (best.0.min(build.total), best.1.min(build.longest), build.chain);
        }
    }
    for ((library, program), (total, longest, chain)) in Library::ALL.iter().zip(&programs).zip(&best) {
        println!(
            "build {}: {total:.1?} ({:.2} of confique), {} crates, longest chain {longest:.1?} ({:.2}): {chain}",
            library.name(),
            total.div_duration_f64(best[1].0),
            program.crates()?,
            longest.div_duration_f64(best[1].1),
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
