use settings_core::Settings;

#[derive(Settings)]
struct Config {
    #[settings(default = 0, range = 1..=9)]
    range: u8,
    #[settings(default, range = 1..)]
    implied: u8,
    #[settings(default = "2h", range = "1s"..="1h")]
    duration: std::time::Duration,
    #[settings(default = "abc", len = 8..)]
    short: String,
    #[settings(default = ["a", "b"], len = ..=1)]
    long: Vec<String>,
    #[settings(default = "Main", pattern = "^[a-z]+$")]
    pattern: Option<String>,
    #[settings(default = "c", one_of = ["a", "b"])]
    choice: String,
    #[settings(default = "1, 20", range = ..10)]
    item: Vec<u8>,
}

fn main() {
    let _ = Config::load();
}
