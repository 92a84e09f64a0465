use settings_core::Settings;

#[derive(Settings)]
struct Config {
    #[settings(default = 300)]
    overflows: u8,
    #[settings(default = -1)]
    negative: Option<usize>,
    #[settings(default = "many")]
    not_a_number: u32,
    #[settings(default = 1.5)]
    fraction: u32,
    #[settings(default = "0,5")]
    comma: f64,
    #[settings(default = 1e39)]
    too_large: f32,
    #[settings(default = 1)]
    not_a_bool: bool,
    #[settings(default = 7)]
    not_text: String,
    #[settings(default = "ab")]
    not_a_char: char,
    #[settings(default = "5 parsecs")]
    not_a_duration: std::time::Duration,
    #[settings(default = "localhost")]
    not_an_address: std::net::IpAddr,
    #[settings(default = "127.0.0.1")]
    no_port: std::net::SocketAddr,
    #[settings(default = [1, 256])]
    item: Vec<u8>,
    #[settings(default = [1])]
    list_for_one: u8,
    #[settings(default = [1])]
    short_array: [u8; 2],
    #[settings(default = [])]
    list_for_map: std::collections::BTreeMap<String, u8>,
}

fn main() {
    let _ = Config::load();
}
