//! Any bytes as a YAML, a TOML and a JSON file.
#![no_main]

use settings_fuzz::{load_and_check, reading};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for name in ["a.yaml", "a.toml", "a.json"] {
        load_and_check(&reading(name, bytes), bytes);
    }
});
