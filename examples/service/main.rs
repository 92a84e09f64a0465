//! A clap program with flags for its settings, and commands that change them. In this folder, try:
//!
//! ```sh
//! cargo run --bin service -- serve --port 9000 --set pools.main.size=32
//! cargo run --bin service -- config list
//! cargo run --bin service -- config set peers.1.host c.internal
//! cargo run --bin service -- config set pools.main.password
//! ```

mod config;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use settings_core::{Flags, Settings};
use settings_store::ConfigCommand;

use config::{Config, Storage};

/// A service that only says what it would do.
#[derive(Parser)]
#[command(name = "service", version = "1.0.0")]
struct Cli {
    #[command(flatten)]
    settings: Flags<Config>,

    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Start the service
    Serve,

    /// Read and change the settings
    #[command(subcommand)]
    Config(ConfigCommand),
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    let loader = cli.settings.apply(Config::loader());
    match cli.command {
        Command::Serve => serve(&loader.load_or_exit()),
        Command::Config(command) => command.run(loader),
    }
}

fn serve(config: &Config) -> ExitCode {
    println!("listening on port {}", config.port);
    for (name, pool) in &config.pools {
        let login = if pool.password.is_some() { "with" } else { "without" };
        println!(
            "pool {name}: {} connections to {}, {:?} a query, {login} a password",
            pool.size, pool.host, pool.timeout
        );
    }
    for peer in &config.peers {
        println!("replicating to {}:{}", peer.host, peer.port);
    }
    match &config.storage {
        Storage::Memory => println!("uploads stay in memory"),
        Storage::Disk { path } => println!("uploads go to {}", path.display()),
        Storage::S3(s3) => println!("uploads go to the bucket {}, signed with {:?}", s3.bucket, s3.secret_key),
    }
    ExitCode::SUCCESS
}
