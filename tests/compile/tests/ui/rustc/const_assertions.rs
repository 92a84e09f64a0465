use settings_core::Settings;

use std::time::Duration;

type Port = u16;
type Name = String;
const WORKERS: u32 = 100;
const FEWEST: u32 = 10;
const PORT: Port = 80;
const LONGEST: usize = 2;

#[derive(Settings)]
struct Config {
    #[settings(default = WORKERS, range = 1..=64)]
    constant: u32,
    #[settings(default = 8 * 9, range = 1..=64)]
    arithmetic: u32,
    #[settings(default = 1, range = FEWEST..)]
    constant_bound: Option<u32>,
    #[settings(default = 50, range = WORKERS..=FEWEST)]
    empty: u32,
    #[settings(default = WORKERS, one_of = [1, 2])]
    choice: u32,
    #[settings(default = "abc", len = ..=LONGEST)]
    length: String,
    #[settings(default = PORT, range = 1024..)]
    constant_of_alias: Port,
    #[settings(default = 70000)]
    overflows_alias: Port,
    #[settings(range = 1..)]
    range_on_alias: Name,
    #[settings(default = "5 parsecs")]
    imported: Duration,
}

fn main() {
    let _ = Config::load();
}
