use settings_core::Settings;

#[derive(Settings)]
struct Config(u8);

#[derive(Settings)]
struct Unit;

#[derive(Settings)]
enum Never {}

#[derive(Settings)]
union Either {
    a: u8,
}

fn main() {
    let _ = Config::load();
}
