use settings_core::Settings;

fn takes_text(_: &str) -> Result<(), String> {
    Ok(())
}

fn returns_bool<T>(_: &T) -> bool {
    true
}

fn by_value(_: u8) -> Result<(), String> {
    Ok(())
}

fn widens(number: u8) -> u16 {
    number.into()
}

fn keeps_text(text: String) -> String {
    text
}

#[derive(Settings)]
#[settings(validate = takes_text)]
struct Config {
    #[settings(validate = takes_text)]
    argument: u8,
    #[settings(validate = takes_text)]
    optional: Option<u8>,
    #[settings(validate = returns_bool)]
    result: u8,
    #[settings(validate = by_value)]
    reference: u8,
    #[settings(map = widens)]
    mapped_to: u8,
    #[settings(map = keeps_text)]
    mapped_from: Option<u8>,
}

fn main() {
    let _ = Config::load();
}
