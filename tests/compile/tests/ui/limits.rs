use settings_core::Settings;

use std::collections::BTreeMap;

#[derive(Settings)]
struct Config {
    #[settings(pattern = "(")]
    unclosed: String,
    #[settings(pattern = "(?=a)")]
    unsupported: String,
    #[settings(range = 9..=1)]
    backwards: u8,
    #[settings(range = 1..1)]
    open_end: u8,
    #[settings(range = ..0)]
    below_zero: u8,
    #[settings(range = 0..=256)]
    bound: u8,
    #[settings(len = -1..)]
    length: String,
    #[settings(one_of = [1, "two"])]
    choice: u8,
    #[settings(range = 1..=9)]
    range_on_text: String,
    #[settings(range = 1..=9)]
    range_on_map: BTreeMap<String, u8>,
    #[settings(range = 0..=1)]
    range_on_bool: bool,
    #[settings(len = 1..)]
    len_on_number: u8,
    #[settings(pattern = "^1")]
    pattern_on_number: Vec<u8>,
    #[settings(one_of = ["a"])]
    choice_on_map: BTreeMap<String, u8>,
    #[settings(absolute)]
    absolute_number: u8,
    #[settings(allow_empty)]
    empty_number: u8,
}

fn main() {
    let _ = Config::load();
}
