use settings_core::Settings;

#[derive(Settings)]
struct Config {
    #[settings(nested, default)]
    a: Inner,
    #[settings(nested, flatten)]
    b: Inner,
    #[settings(flatten, rename = "x")]
    c: Inner,
    #[settings(nested, env = "D")]
    d: Inner,
    #[settings(flatten, range = 1..)]
    e: Inner,
    #[settings(nested, from_str)]
    f: Inner,
}

#[derive(Settings)]
struct Inner {}

fn main() {
    let _ = Config::load();
}
