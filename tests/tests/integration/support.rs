use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;
use settings_core::{Error, Loader, Settings};
use settings_store::{JsonFile, Live, UserSettings, UserSettingsBuilder};
pub use settings_tests::Shop;
use tempfile::TempDir;

/// A folder of files, and a loader that sees nothing else.
pub struct Folder {
    dir: TempDir,
    listed: Vec<String>,
}

pub fn folder() -> Folder {
    Folder { dir: TempDir::new().unwrap(), listed: Vec::new() }
}

impl Folder {
    /// Writes a file that the loader is not told of.
    pub fn hidden(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.write(name, content);
        self
    }

    /// Writes a file, and gives it to the loader if it is a settings file.
    pub fn with(mut self, name: &str, content: impl AsRef<[u8]>) -> Self {
        if [".yaml", ".toml", ".json"].iter().any(|extension| name.ends_with(extension)) {
            self.listed.push(name.to_owned());
        }
        self.hidden(name, content)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.join(name).parent().unwrap()).unwrap();
        std::fs::write(self.join(name), content).unwrap();
    }

    pub fn path(&self) -> &Path {
        self.dir.path()
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.path().join(name)
    }

    pub fn loader<T: Settings>(&self) -> Loader<T> {
        self.listed.iter().fold(T::loader().base_dir(self.path()).no_env(), Loader::file)
    }

    pub fn shop(&self) -> Loader<Shop> {
        self.loader()
    }

    pub fn live(&self) -> Live<Shop> {
        Live::new(self.shop()).unwrap()
    }

    /// Overrides in this folder's `users.json`.
    pub fn users<T: Settings + Send + Sync>(&self) -> UserSettingsBuilder<T> {
        UserSettings::builder(Live::new(self.loader()).unwrap(), JsonFile::new(self.join("users.json")))
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.join(name)).unwrap()
    }

    /// Runs `writer` processes at once, and returns every change that they acknowledged. With
    /// `kill`, each is killed in the midst of its work.
    pub fn run_writers(&self, place: &str, processes: usize, kill: bool) -> Vec<String> {
        let run = |number: usize| {
            let mut writer = Command::new(env!("CARGO_BIN_EXE_writer"));
            writer.args([place, &format!("w{number}"), if kill { "1000000" } else { "6" }]);
            let mut child = writer.current_dir(self.path()).stdout(Stdio::piped()).spawn().unwrap();
            let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
            let mut acknowledged: Vec<_> = lines.by_ref().take(3).collect();
            if kill {
                std::thread::sleep(Duration::from_micros(number as u64 * 370));
                child.kill().unwrap();
            }
            acknowledged.extend(lines);
            assert!(child.wait().unwrap().success() != kill && acknowledged.len() >= 3);
            acknowledged
        };
        std::thread::scope(|scope| {
            let threads: Vec<_> = (0..processes).map(|number| scope.spawn(move || run(number))).collect();
            threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
        })
    }
}

/// Waits for another thread or process. The limit only keeps a failure from hanging.
#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(30), "it never came true");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[cfg(unix)]
pub fn mode(path: impl AsRef<Path>) -> u32 {
    std::os::unix::fs::MetadataExt::mode(&path.as_ref().metadata().unwrap()) & 0o777
}

pub fn env<T: Settings>(variables: &[(&str, &str)]) -> Loader<T> {
    T::loader().no_dotenv().env(variables.iter().copied())
}

/// One setting of the shop, as JSON.
pub fn pick(shop: &Shop, key: &str) -> Value {
    key.split('.').fold(serde_json::json!(shop), |value, part| value[part].clone())
}

pub fn from_file(name: &str, content: impl AsRef<[u8]>) -> Result<Shop, Error> {
    folder().with(name, content).shop().load()
}

/// The explanation and the warnings, or the report.
pub fn printed<T: Settings>(loader: Loader<T>) -> String {
    match loader.load_traced() {
        Ok(loaded) => format!("{loaded:?}\n{:?}", loaded.warnings()),
        Err(error) => error.to_string(),
    }
}

#[track_caller]
pub fn assert_says(text: impl ToString, words: &[&str]) {
    let text = text.to_string();
    for word in words {
        assert!(text.contains(word), "{word:?} is not in:\n{text}");
    }
}

#[track_caller]
pub fn assert_fails<T>(outcome: Result<T, impl ToString>, words: &[&str]) {
    match outcome {
        Ok(_) => panic!("expected an error with {words:?}"),
        Err(error) => assert_says(error, words),
    }
}

/// Compares with a file in `snapshots`. `SNAPSHOTS=overwrite` writes it instead.
#[track_caller]
pub fn assert_snapshot(name: &str, text: impl ToString) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/snapshots").join(name);
    let text = text.to_string().trim_end().to_owned() + "\n";
    if std::env::var("SNAPSHOTS").as_deref() == Ok("overwrite") {
        std::fs::write(&path, &text).unwrap();
    }
    let kept = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    // Snapshots spell paths with `/`.
    let alike = |(kept, now)| kept == now || (kept == '/' && now == std::path::MAIN_SEPARATOR);
    assert!(
        kept.len() == text.len() && kept.chars().zip(text.chars()).all(alike),
        "{name} differs; now it is:\n{text}"
    );
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

/// Text that is rich in what the formats treat specially.
pub const AWKWARD: &str =
    r#"([a-c01 '"\\$`#=:,{}\[\]\n\t!&*|>%~;()-]|\$\{HOME\}|null|\r|\x00|\x1b|é|“|”|\u{feff}|\u{2028}|😀){0,12}"#;
