//! Any bytes as a settings file: alone, between other sources, or as profiles. The first byte chooses.
#![no_main]

use settings_fuzz::{BELOW, Every, Profiled, load_and_check, reading};

const ABOVE: [(&str, &str); 4] = [("O__A__Y", "2"), ("Q__0__X", "b"), ("T_X", "3"), ("W__X", "4")];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    let name = ["a.yaml", "a.toml", "a.json"][usize::from(choice % 3)];
    match choice / 3 % 3 {
        0 => drop(load_and_check(&reading::<Every>(name, bytes), bytes)),
        1 => drop(load_and_check(&reading::<Every>(name, bytes).defaults("below.json", BELOW).env(ABOVE), bytes)),
        _ => drop(load_and_check(&reading::<Profiled>(name, bytes).profile("prod"), bytes)),
    }
});
