//! Loads twice from the sources that its flags name, for a program whose files are TOML by any name.

use settings_core::Settings;

#[derive(Settings)]
#[settings(prefix = "PIPED_", format = "toml", config_env = "PIPED_CONFIG")]
struct Config {
    port: u16,
}

fn main() {
    let loader = Config::loader().no_dotenv().cli();
    println!("{} {}", loader.load_or_exit().port, loader.load_or_exit().port);
}
