use settings_core::Settings;

#[derive(Settings)]
struct Config {
    port: u8,
    #[settings(env = "PORT")]
    variable: u8,
    #[settings(rename = "Port")]
    key: u8,
    #[settings(alias = "OLD")]
    first: u8,
    #[settings(alias = "old")]
    second: u8,
    #[settings(env = "SAME", alias = "SAME")]
    own: u8,
    #[settings(env = "MY PORT")]
    space: u8,
    #[settings(rename = "db.port")]
    dotted: u8,
    größe: u8,
}

#[derive(Settings)]
#[settings(prefix = "my-app")]
struct Prefixed {}

fn main() {
    let _ = Config::load();
}
