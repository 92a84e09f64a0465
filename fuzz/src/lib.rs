//! The declaration that the targets load, and what must hold of any load.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;
use settings_core::__private::edits;
use settings_core::{Loaded, Loader, SecretString, Settings};

/// A setting of each kind. Short names are quicker for a fuzzer to find.
#[derive(Settings)]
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
    #[settings(nested)]
    pub s: Option<Section>,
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
}

const SECRET: &str = "Zq7Xw9Kp2Vm4";

/// A loader that reads `bytes` as the file `name`, and nothing from the disk.
pub fn reading(name: &str, bytes: &[u8]) -> Loader<Every> {
    let base = std::env::temp_dir().join("settings-fuzz-absent");
    let loader = Every::loader().base_dir(&base).no_dotenv().env([("KEY", SECRET), ("V", "1")]);
    let loader = if name == ".env" { loader.dotenv(name) } else { loader.file(name) };
    edits::with_file_content(&loader, base.join(name), bytes.to_vec())
}

/// Loads, and checks that no output shows the secret, or holds an escape code.
pub fn load_and_check(loader: &Loader<Every>, input: &[u8]) -> Option<Loaded<Every>> {
    let outcome = loader.load_traced();
    let output = match &outcome {
        Ok(loaded) => format!("{}{:?}", loaded.explain(), loaded.warnings()),
        Err(error) => error.to_string(),
    };
    // The fuzzer learns the secret from comparisons, and may write it where it is no secret.
    let is_guessed = input.windows(3).any(|piece| SECRET.as_bytes().windows(3).any(|known| known == piece));
    assert!(is_guessed || !output.contains(SECRET), "{output}");
    assert!(!output.contains(|c: char| c.is_control() && c != '\n'), "{output:?}");
    outcome.ok()
}
