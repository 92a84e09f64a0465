//! A program that has only the `config` commands. `FILES` names its settings files.

use clap::Parser;
use settings_core::{Flags, Loader, Settings};
use settings_store::ConfigCommand;
use settings_tests::fleet::Fleet;

#[derive(Parser)]
struct Cli {
    #[command(flatten)]
    settings: Flags<Fleet>,
    #[command(subcommand)]
    command: ConfigCommand,
}

fn main() -> std::process::ExitCode {
    let (cli, files) = (Cli::parse(), std::env::var("FILES").unwrap_or_default());
    cli.command.run(cli.settings.apply(files.split_whitespace().fold(Fleet::loader(), Loader::optional_file)))
}
