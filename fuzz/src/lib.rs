//! The declaration that the targets load, and what must hold of any load.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;
use settings_core::__private::edits;
use settings_core::{Loaded, Loader, SecretString, Settings};

/// A setting of each kind. Short names are quicker for a fuzzer to find.
#[derive(Settings)]
#[settings(expand)]
pub struct Every {
    pub a: Option<String>,
    pub b: Option<bool>,
    #[settings(range = -5..=1_000_000)]
    pub c: Option<i64>,
    pub d: Option<u128>,
    pub e: Option<f64>,
    pub f: Option<Duration>,
    pub g: Option<Level>,
    #[settings(len = ..=9)]
    pub h: Option<Vec<u8>>,
    pub i: Option<Vec<String>>,
    pub j: Option<BTreeMap<String, Vec<Duration>>>,
    #[settings(absolute)]
    pub k: Option<PathBuf>,
    pub l: Option<Vec<Login>>,
    pub m: Option<serde_json::Value>,
    pub n: Option<Vec<std::net::SocketAddr>>,
    pub key: Option<SecretString>,
    pub s: Option<Section>,
    #[settings(default)]
    pub o: BTreeMap<String, Section>,
    #[settings(default, len = ..=9, merge = "append")]
    pub q: Vec<Section>,
    pub r: Option<Tree>,
    pub t: Option<Tagged>,
    pub u: Option<Untagged>,
    pub w: Option<SerdeTagged>,
}

/// The same settings, from a file of profiles and without `expand`.
#[derive(Settings)]
#[settings(profile_tables)]
pub struct Profiled {
    #[settings(flatten)]
    pub every: Every,
}

#[derive(Settings)]
pub struct Tree {
    pub r: Option<Box<Tree>>,
    #[settings(default)]
    pub o: BTreeMap<u8, Vec<Tree>>,
    pub t: Option<Tagged>,
}

#[derive(Settings)]
#[settings(tag = "type")]
pub enum Tagged {
    #[settings(default)]
    Memory,
    Disk {
        x: u8,
    },
    Keyed {
        x: String,
        z: SecretString,
    },
    Wrapped(Section),
}

#[derive(Settings)]
pub enum Untagged {
    Open,
    Basic { x: Option<String>, z: SecretString },
    Wrapped(Section),
    Many { q: Vec<Section> },
}

#[derive(Debug, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum SerdeTagged {
    Memory,
    Disk { x: u8, y: Option<String> },
    Keyed { z: SecretString },
}

#[derive(Deserialize)]
pub enum Level {
    Low,
    VeryHigh,
}

#[derive(Deserialize)]
pub struct Login {
    pub u: String,
    pub p: Option<u16>,
}

#[derive(Settings)]
pub struct Section {
    #[settings(pattern = "^[a-z]*$")]
    pub x: String,
    #[settings(default = 1)]
    pub y: f32,
    pub z: Option<SecretString>,
}

/// A lower source, for the input to merge with.
pub const BELOW: &str = r#"{"j": {"a": [1]}, "m": {"a": [1]}, "o": {"a": {"x": "a"}}, "q": [{"x": "a"}],
    "t": {"type": "disk", "x": 1}, "u": {"basic": {"z": "${KEY}"}}, "w": {"type": "disk", "x": 1}}"#;

const SECRET: &str = "Zq7Xw9Kp2Vm4";

/// A loader that reads `bytes` as the file `name`, and nothing from the disk.
pub fn reading<T: Settings>(name: &str, bytes: &[u8]) -> Loader<T> {
    let base = std::env::temp_dir().join("settings-fuzz-absent");
    let loader = T::loader().base_dir(&base).isolated().env([("KEY", SECRET), ("V", "1")]);
    let loader = if name == ".env" { loader.dotenv(name) } else { loader.file(name) };
    edits::with_file_content(&loader, base.join(name), bytes.to_vec())
}

/// Loads, and checks that no output shows the secret, or holds an escape code.
pub fn load_and_check<T: Settings>(loader: &Loader<T>, input: &[u8]) -> Option<Loaded<T>> {
    let outcome = loader.load_traced();
    let output = match &outcome {
        Ok(loaded) => format!("{}{:?}", loaded.explain(), loaded.warnings()),
        Err(error) => error.to_string(),
    };
    // The fuzzer learns the secret from comparisons, and may write it where it is no secret.
    let is_guessed = input.windows(3).any(|piece| SECRET.as_bytes().windows(3).any(|known| known == piece));
    assert!(is_guessed || !output.contains(SECRET), "{output}");
    assert!(!output.contains(|c: char| c.is_control() && c != '\n'), "{output:?}");
    assert_eq!(loader.load().is_ok(), outcome.is_ok(), "{output}");
    outcome.ok()
}
