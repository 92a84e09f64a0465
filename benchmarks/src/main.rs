//! `cargo run --release` measures everything; `-- first`, `load`, `tree`, `growth`, `users` or `build` picks parts.

mod builds;
mod chain;
mod loads;
mod program;
mod timing;
mod trees;
mod users;
mod work;

#[expect(dead_code, reason = "the fields are read through `Debug`")]
mod declared {
    include!(concat!(env!("OUT_DIR"), "/declared.rs"));
}

use std::process::Command;

use work::Work;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const POSTGRES: &str = "SETTINGS_TEST_POSTGRES";

/// Runs `command` in a new folder with the work's files, and with only the work's environment.
fn run_on(work: Work, command: &mut Command) -> Outcome<String> {
    let folder = tempfile::tempdir()?;
    work.write_files(folder.path())?;
    command.current_dir(folder.path()).env_clear().envs(work.environment());
    command.envs(std::env::var(POSTGRES).map(|connection| (POSTGRES, connection)));
    output_of(command)
}

fn output_of(command: &mut Command) -> Outcome<String> {
    let output = command.output()?;
    if !output.status.success() {
        return Err(format!("{:?} failed:\n{}", command.get_program(), String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// A part that loads needs a process of its own, to have its environment.
fn print_from_child(work: Work, part: &str) -> Outcome {
    print!("{}", run_on(work, Command::new(std::env::current_exe()?).arg(part))?);
    Ok(())
}

fn run(part: &str) -> Outcome {
    match part {
        "first" => builds::first_load(),
        "tree" => trees::measure(),
        "load" => print_from_child(Work::SMALL, "--peers"),
        "growth" => {
            print_from_child(Work::SMALL, "--small")?;
            print_from_child(Work::LARGE, "--large")?;
            builds::growth()?;
            loads::lists()
        }
        "users" => print_from_child(Work::SMALL, "--users"),
        "build" => builds::peers(),
        "--peers" => loads::peers(),
        "--small" => loads::alone(Work::SMALL, declared::settings_core::load),
        "--large" => loads::alone(Work::LARGE, declared::large::load),
        "--users" => users::measure(),
        _ => Err(format!("there is no part `{part}`: choose from first, load, tree, growth, users and build").into()),
    }
}

fn main() {
    let parts: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match &parts[..] {
        _ if std::env::var_os(chain::LOG).is_some() => chain::wrap_compiler(&parts),
        [part, file] if part == trees::MEMORY => trees::print_memory(file),
        _ => run_all(parts),
    };
    if let Err(error) = outcome {
        eprintln!("error: {error}");
        std::process::exit(1);
    }
}

fn run_all(mut parts: Vec<String>) -> Outcome {
    if parts.is_empty() {
        parts = ["first", "load", "tree", "growth", "users", "build"].map(str::to_owned).into();
    }
    parts.iter().try_for_each(|part| run(part))
}
