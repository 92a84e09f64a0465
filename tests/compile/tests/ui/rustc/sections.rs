use std::collections::{BTreeMap, VecDeque};

use settings_core::Settings;

#[derive(Settings)]
struct Pool {}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Plain;

#[derive(Settings)]
struct Config {
    #[settings(env = "POOL")]
    leaf_option: Pool,
    #[settings(len = 1.., merge = "replace")]
    no_collection: Option<Pool>,
    other_collection: VecDeque<Pool>,
    #[settings(nested)]
    bad_key: BTreeMap<Plain, Pool>,
    #[settings(default)]
    no_default: Pool,
    #[settings(skip)]
    skipped: Plain,
    #[settings(deserialize_with = wrong)]
    converted: u8,
}

#[derive(Settings)]
enum Storage {
    Wrapping(Plain),
}

#[derive(Settings)]
#[settings(serde)]
#[serde(default)]
struct NoDefault {
    size: u8,
}

fn wrong<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    serde::Deserialize::deserialize(deserializer)
}

fn main() {
    let _ = Config::load();
}
