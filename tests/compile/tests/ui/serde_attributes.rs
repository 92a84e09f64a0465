use settings_core::Settings;

#[derive(Settings)]
#[settings(serde)]
#[serde(from = "u8", transparent)]
struct Config {
    #[serde(default = "default_host")]
    #[settings(default = "default_host")]
    host: String,
    #[serde(skip)]
    #[settings(env = "STATE")]
    state: u8,
    #[serde(alias = "host")]
    address: String,
    #[serde(with = 1)]
    port: u16,
}

#[derive(Settings)]
#[settings(serde)]
#[serde(tag = "type", content = "value")]
enum Adjacent {
    Every(u64),
    #[serde(other)]
    Other,
}

#[derive(Settings)]
#[settings(serde)]
#[serde(untagged)]
enum Untagged {
    A { a: u8 },
}

fn main() {
    let _ = Config::load();
}
