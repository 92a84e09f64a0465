//! Any bytes as a `.env` in both dialects; and any text, once quoted, reads back exactly. The first byte chooses.
#![no_main]

use settings_core::__private::variables::quote;
use settings_core::Dialect;
use settings_fuzz::{BELOW, Every, load_and_check, reading};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    let loader = match choice % 4 {
        0 => reading::<Every>(".env", bytes),
        1 => reading(".env", bytes).dotenv_dialect(Dialect::Dotenvy),
        2 => reading(".env", bytes).text("below.json", BELOW).text("a.yaml", "a: ${X:-}"),
        _ => return str::from_utf8(bytes).map_or((), reads_back),
    };
    load_and_check(&loader, bytes);
});

fn reads_back(text: &str) {
    let line = format!("A={}\nB=1\n", quote(text, text == "null"));
    let read = reading::<Every>(".env", line.as_bytes()).load().unwrap();
    assert_eq!((read.a.unwrap_or_default(), read.b), (text.to_owned(), Some(true)));
}
