//! Each field is taken for what it is: a leaf or a section.
#![expect(dead_code, reason = "most of these types are only declared")]

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasherDefault, DefaultHasher};
use std::sync::Arc;
use std::time::Duration;

use serde::Deserialize;
use settings_core::__private::{Layout, Type};
use settings_core::Settings;

/// The keys of the fields that are sections.
fn sections<T: Settings>() -> String {
    let Layout::Struct(record) = &T::TABLE.layout else { panic!("not a struct") };
    let keys = record.rows.iter().filter(|row| matches!((row.ty)(), Type::Section(_))).map(|row| row.key);
    keys.collect::<Vec<_>>().join(" ")
}

#[derive(Default, Settings)]
struct Pool {
    size: u8,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash, Settings)]
enum Level {
    Info,
    Debug,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize, Settings)]
enum Tier {
    Free,
    Paid,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Deserialize)]
struct Foreign(u8);

#[derive(Deserialize, Settings)]
struct Both {
    size: u8,
}

#[derive(Deserialize, Settings)]
#[settings(serde)]
struct Switched {
    size: u8,
}

#[derive(Deserialize, Settings)]
enum Data {
    Bare,
    Named { size: u8 },
    Wrapping(Both),
}

#[test]
fn standard_containers_of_sections_need_no_mark() {
    type Pools = BTreeMap<String, Pool>;
    #[derive(Settings)]
    struct Config {
        a: Pool,
        b: Option<Box<Pool>>,
        c: Arc<Vec<Option<Pool>>>,
        #[settings(default, len = 1.., merge = "replace", key_alias = "old")]
        d: Pools,
        e: HashMap<Foreign2, Pools, BuildHasherDefault<DefaultHasher>>,
        f: BTreeMap<String, BTreeMap<Level, Pool>>,
        g: HashMap<Tier, Data>,
        h: Vec<Config>,
        i: Option<Box<Self>>,
        j: Switched,
        #[settings(nested, default)]
        k: Pool,
    }
    #[derive(PartialEq, Eq, Hash, Deserialize)]
    struct Foreign2(String);

    assert_eq!(sections::<Config>(), "a b c d e f g h i j k");
}

#[test]
fn other_collections_need_nested() {
    #[derive(Settings)]
    struct Config {
        #[settings(nested)]
        a: VecDeque<Pool>,
        #[settings(nested)]
        b: Option<BTreeMap<Level, VecDeque<Box<Pool>>>>,
        #[settings(nested)]
        c: VecDeque<BTreeMap<Foreign, Both>>,
        #[settings(nested)]
        d: VecDeque<BTreeMap<Tier, Pool>>,
    }

    assert_eq!(sections::<Config>(), "a b c d");
}

#[test]
fn choices_are_leaves_wherever_they_stand() {
    #[derive(Settings)]
    struct Config {
        #[settings(default = Level::Info, one_of = [Level::Info])]
        a: Level,
        b: Option<Box<Tier>>,
        c: (BTreeSet<Level>, HashSet<Tier>),
        d: [Level; 2],
        e: Vec<(Foreign, Level)>,
        f: BTreeMap<Tier, Duration>,
        g: HashMap<Tier, Vec<Tier>>,
        h: BTreeMap<Level, BTreeMap<String, Level>>,
        i: BTreeMap<String, BTreeMap<Tier, u8>>,
        j: Box<[Level]>,
    }

    assert_eq!(sections::<Config>(), "");
}

#[test]
fn both_derives() {
    #[derive(Deserialize, Settings)]
    struct Renamed {
        #[serde(rename = "n")]
        size: u8,
    }
    #[derive(Deserialize, Settings)]
    struct Checked {
        #[settings(range = 1..)]
        size: u8,
    }
    #[derive(Settings)]
    struct Released {
        a: Both,
        b: Vec<Both>,
        #[settings(nested)]
        c: Both,
        #[settings(nested = false)]
        d: Checked,
        #[settings(nested = false, env = "E")]
        e: Switched,
    }
    #[derive(Settings)]
    #[settings(serde)]
    struct Following {
        a: Both,
        b: Option<Checked>,
        c: Renamed,
        d: Foreign,
    }

    assert_eq!((&*sections::<Released>(), &*sections::<Following>()), ("c", "a b"));
}

#[test]
fn a_leaf_that_iterates_over_itself() {
    #[derive(Default, Deserialize)]
    struct Bits(u8);
    impl IntoIterator for Bits {
        type Item = Self;
        type IntoIter = std::iter::Once<Self>;
        fn into_iter(self) -> Self::IntoIter {
            std::iter::once(self)
        }
    }
    impl FromIterator<Self> for Bits {
        fn from_iter<I: IntoIterator<Item = Self>>(all: I) -> Self {
            Self(all.into_iter().fold(0, |bits, bit| bits | bit.0))
        }
    }
    #[derive(Settings)]
    struct Config {
        #[settings(default)]
        bits: Bits,
    }

    assert_eq!(sections::<Config>(), "");
}

#[test]
fn generic_trees() {
    #[derive(Settings)]
    struct Node<T> {
        value: T,
        #[settings(nested)]
        children: Vec<Node<T>>,
    }
    #[derive(Settings)]
    enum Either<A, B> {
        Left(A),
        Right { value: B },
    }
    #[derive(Settings)]
    struct Config<S, K: Ord, const N: usize> {
        #[settings(nested)]
        a: S,
        #[settings(nested)]
        b: Option<VecDeque<S>>,
        #[settings(nested)]
        c: BTreeMap<K, S>,
        #[settings(nested)]
        d: BTreeMap<Level, S>,
        e: Node<u8>,
        f: Either<Pool, u8>,
        array: [u8; N],
    }
    fn of_any<S: Settings>() -> String {
        sections::<Config<S, String, 1>>()
    }

    assert_eq!(of_any::<Pool>(), "a b c d e f");
}

#[test]
fn packed_structs_and_types_with_drop() {
    #[derive(Settings)]
    #[repr(C, packed)]
    struct Packed {
        small: u8,
        wide: u64,
    }
    #[derive(Settings)]
    struct Guard {
        packed: Packed,
        name: String,
    }
    impl Drop for Guard {
        fn drop(&mut self) {}
    }

    let variables = [("PACKED_SMALL", "1"), ("PACKED_WIDE", "2"), ("NAME", "n")];
    let guard = Guard::loader().no_dotenv().env(variables).load().unwrap();
    assert_eq!((guard.packed.small, { guard.packed.wide }, &*guard.name), (1, 2, "n"));
}

#[test]
fn serdes_attributes_and_the_programs_options() {
    const IGNORED: &[&str] = &["APP_HOOK_*"];
    const LENGTH: usize = 2;
    fn doubled<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<u8, D::Error> {
        u8::deserialize(deserializer).map(|number| number * 2)
    }
    fn two() -> u8 {
        2
    }
    #[derive(Default, Deserialize)]
    struct Fixed<const N: usize>;
    #[derive(Default, Deserialize, Settings)]
    #[settings(serde, prefix = "APP_", app = "app", file = "app.conf", format = "toml", separator = "__", version)]
    #[settings(config_env = "APP_CONFIG", profile_env = "APP_PROFILE", profile_tables, expand, ignore_env = IGNORED)]
    #[settings(allow_file_secrets, deny_unknown = "files")]
    #[serde(default, rename_all = "camelCase")]
    struct Config {
        #[serde(deserialize_with = "doubled", alias = "old")]
        #[settings(short = 'n', flag = "number")]
        twice_as_many: u8,
        #[serde(skip, default = "two")]
        skipped: u8,
        #[serde(flatten)]
        rest: BTreeMap<String, Box<str>>,
        #[settings(flag = false)]
        fixed: Fixed<LENGTH>,
    }
    #[derive(Deserialize, Settings)]
    #[settings(serde = false)]
    struct Unread {
        #[serde(default = "two")]
        number: u8,
    }

    let config = Config::loader().isolated().env([("APP_OLD", "2"), ("APP_MORE", "x")]).load().unwrap();
    assert_eq!((config.twice_as_many, config.skipped, &*config.rest["more"]), (4, 2, "x"));
    assert!(Unread::loader().isolated().load().is_err());
}
