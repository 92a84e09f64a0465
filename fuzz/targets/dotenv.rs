//! Any bytes as a `.env` in both dialects; and any text, once quoted, reads back exactly.
#![no_main]

use settings_core::__private::variables::quote;
use settings_core::Dialect;
use settings_fuzz::{load_and_check, reading};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    load_and_check(&reading(".env", bytes), bytes);
    load_and_check(&reading(".env", bytes).dotenv_dialect(Dialect::Dotenvy), bytes);
    if let Ok(text) = str::from_utf8(bytes) {
        let line = format!("A={}\nB=1\n", quote(text, text == "null"));
        let read = reading(".env", line.as_bytes()).load().unwrap();
        assert_eq!((read.a.unwrap_or_default(), read.b), (text.to_owned(), Some(true)));
    }
});
