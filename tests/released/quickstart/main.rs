//! In this folder: `cargo run --bin quickstart`, then again with `APP_PORT=0` or `-- --help`.

use settings_core::Settings;

/// A web service.
#[derive(Debug, Settings)]
#[settings(prefix = "APP_", file = "config.yaml")]
struct Config {
    /// Name shown to visitors.
    name: String,
    /// Port to listen on.
    #[settings(default = 8000, range = 1..=65535)]
    port: u16,
}

fn main() {
    let config = Config::from_cli();
    println!("{} listens on port {}", config.name, config.port);
}
