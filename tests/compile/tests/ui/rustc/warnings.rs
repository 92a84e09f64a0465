#![deny(deprecated)]
use serde::Deserialize;
use settings_core::Settings;

#[derive(Deserialize, Settings)]
#[settings(prefix = "APP", file = "conf.d/*.toml")]
#[serde(deny_unknown_fields)]
struct Config {
    #[serde(default = "default_host")]
    #[settings(default = "default_host")]
    host: String,
    #[serde(alias = "old")]
    port: u16,
    // These may be meant for the output alone.
    #[serde(skip)]
    quiet: u8,
    #[serde(rename = "other")]
    renamed: u8,
    both: Option<Pool>,
    collection: Foreign<Pool>,
    aliased: Pools,
    #[settings(nested = false)]
    meant: Pool,
}

#[derive(Deserialize, Settings)]
struct Pool {
    #[settings(range = 1..)]
    size: u8,
}

#[derive(Deserialize)]
struct Foreign<T>(Vec<T>);

type Pools = Foreign<Pool>;

impl<T> IntoIterator for Foreign<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

#[derive(Deserialize, Settings)]
#[serde(tag = "type")]
enum Storage {
    Memory,
}

fn default_host() -> String {
    String::new()
}

fn main() {
    let _ = Config::load();
}
