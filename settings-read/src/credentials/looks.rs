//! Guesses from a name or a text alone, for what no declaration marks.

use std::ops::Range;

/// How much a name says that its value is a secret.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sound {
    Plain,
    /// As `stripe_key` and `tokens` do: its value is one if it [`looks_random`].
    Maybe,
    Secret,
}

const ENDINGS: [&str; 6] = ["password", "passwd", "passphrase", "secret", "token", "authorization"];
/// These end too many other words to count unless they stand alone.
const LAST_WORDS: [&str; 2] = ["pass", "pwd"];
const SECRET_KEYS: [&str; 15] = [
    "api",
    "secret",
    "private",
    "access",
    "account",
    "admin",
    "app",
    "auth",
    "encryption",
    "hmac",
    "jwt",
    "license",
    "master",
    "shared",
    "signing",
];
const PUBLIC_KEYS: [&str; 7] = ["public", "pub", "sort", "primary", "partition", "cache", "routing"];
const DOUBTFUL: [&str; 6] = ["keys", "tokens", "secrets", "passwords", "credential", "credentials"];

/// Judges a name by its end, in any case and with any separators.
pub fn sound(name: &str) -> Sound {
    let letters = name.replace(|c: char| !c.is_ascii_alphanumeric(), "").to_ascii_lowercase();
    let ends = |text: &str, endings: &[&str]| endings.iter().any(|ending| text.ends_with(ending));
    let last_word = || humps(name).last().unwrap_or_default().to_ascii_lowercase();
    match letters.strip_suffix("key") {
        Some(kind) if ends(kind, &SECRET_KEYS) => Sound::Secret,
        Some(kind) if ends(kind, &PUBLIC_KEYS) => Sound::Plain,
        Some(_) => Sound::Maybe,
        None if ends(&letters, &ENDINGS) => Sound::Secret,
        None if ends(&letters, &LAST_WORDS) && LAST_WORDS.contains(&&*last_word()) => Sound::Secret,
        None if ends(&letters, &DOUBTFUL) => Sound::Maybe,
        None => Sound::Plain,
    }
}

/// The runs of letters and digits in `text`.
pub fn runs(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|run| !run.is_empty())
}

/// The same, each cut before a capital that follows a small letter.
pub fn humps(text: &str) -> impl Iterator<Item = &str> {
    runs(text).flat_map(|run| {
        let chunks = run.as_bytes().chunk_by(|a, b| !(a.is_ascii_lowercase() && b.is_ascii_uppercase()));
        chunks.filter_map(|chunk| std::str::from_utf8(chunk).ok())
    })
}

/// Where `text` has something that could be a name: letters, digits, `_` and `-`.
pub fn names(text: &str) -> impl Iterator<Item = Range<usize>> {
    let is_part = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-".contains(byte);
    let mut end = 0;
    text.as_bytes().chunk_by(move |a, b| is_part(a) == is_part(b)).filter_map(move |chunk| {
        end += chunk.len();
        is_part(&chunk[0]).then_some(end - chunk.len()..end)
    })
}

/// Whether part of `text` is more like a generated key than a word, a number or a host's name.
pub fn looks_random(text: &str) -> bool {
    runs(text).filter(|run| run.len() >= 8 && run.is_ascii()).any(|run| {
        let digits = run.bytes().filter(u8::is_ascii_digit).count();
        let pairs = || run.as_bytes().windows(2);
        let turns = pairs().filter(|pair| pair[0].is_ascii_digit() != pair[1].is_ascii_digit()).count();
        let capitals = pairs().filter(|pair| pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase()).count();
        let is_mixed = digits >= 3 && run.len() - digits >= 3;
        run.len() >= 32 || is_mixed || turns >= 3 || (turns + capitals) * 4 > run.len()
    })
}

/// Whether a secret could well be another setting's value too, as `postgres` and `1` could.
pub fn is_weak(secret: &str) -> bool {
    let is_words = secret.chars().all(|c| c.is_ascii_alphabetic() || "_-.".contains(c)) && !looks_random(secret);
    let is_number = secret.bytes().all(|byte| byte.is_ascii_digit());
    secret.len() < 6 || (is_words && secret.len() < 12) || (is_number && secret.len() < 8)
}
