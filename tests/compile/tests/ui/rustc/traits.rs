use settings_core::Settings;

struct Plain;

#[derive(serde::Deserialize)]
struct NoDefault(u8);

const WIDE: u64 = 1;

#[derive(Settings)]
struct Config {
    #[settings(nested)]
    section: Plain,
    leaf: Vec<Plain>,
    #[settings(from_str)]
    parsed: Plain,
    #[settings(default)]
    no_default: NoDefault,
    #[settings(default = WIDE)]
    other_type: u8,
    #[settings(range = 1..=WIDE)]
    other_bound: u8,
    #[settings(nope)]
    in_the_same_build: u8,
}

fn main() {
    let _ = Config::load();
}
