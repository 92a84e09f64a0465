//! What the derive makes of a field's type, and the options that change how one is read.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexMap;
use serde::{Deserialize, Deserializer};
use settings_core::{Loader, Settings, Template};

use crate::support::{assert_fails, assert_says, folder};

fn yaml<T: Settings>(text: &str) -> Loader<T> {
    T::check_declaration().unwrap();
    T::loader().isolated().text("app.yaml", text)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Settings)]
enum Level {
    #[settings(default)]
    Info,
    #[settings(alias = "noisy")]
    VeryLoud,
    #[settings(rename = "off")]
    HTTPOnly,
}

#[derive(Debug, PartialEq, Settings)]
struct Pool {
    #[settings(default = 4, range = 1..=9)]
    size: u8,
}

#[test]
fn choices_stand_wherever_a_leaf_can() {
    use Level::{HTTPOnly, Info, VeryLoud};
    #[derive(Debug, PartialEq, Settings)]
    struct Config {
        own_default: Level,
        #[settings(default = VeryLoud, one_of = [Info, VeryLoud])]
        computed: Level,
        absent: Option<Level>,
        set: BTreeSet<Level>,
        pair: (Level, u8),
        #[settings(default = [(Info, 1)])]
        keys: BTreeMap<Level, u8>,
        values: HashMap<String, Vec<Level>>,
        pools: BTreeMap<Level, Pool>,
    }
    let text = "pair: [Noisy, 1]\nkeys: {very-loud: 2}\nvalues: {a: [OFF]}\npools: {VeryLoud: {size: 1}, off: {}}";
    let loader = yaml::<Config>(text).env([("SET", "off, very_loud"), ("POOLS__VERY_LOUD__SIZE", "2")]);
    let expected = Config {
        own_default: Info,
        computed: VeryLoud,
        absent: None,
        set: [VeryLoud, HTTPOnly].into(),
        pair: (VeryLoud, 1),
        keys: [(Info, 1), (VeryLoud, 2)].into(),
        values: [("a".into(), vec![HTTPOnly])].into(),
        pools: [(VeryLoud, Pool { size: 2 }), (HTTPOnly, Pool { size: 4 })].into(),
    };
    assert_eq!(loader.load().unwrap(), expected);
    assert_fails(loader.clone().set("absent", "infi").load(), &["one of info, very_loud, off"]);
    assert_fails(loader.clone().set("computed", "off").load(), &["computed: "]);
    assert_eq!(
        loader.clone().set("computed", "noisy").load_traced().unwrap().value("computed").unwrap().to_string(),
        "very_loud"
    );
    assert_eq!(loader.set("pools.noisy.size", "3").load().unwrap().pools[&VeryLoud].size, 3);
    assert_says(Config::help(), &["default: very_loud"]);
}

#[test]
fn an_alias_and_its_variant_are_one_key() {
    #[derive(Debug, Settings)]
    struct Config {
        #[settings(default)]
        pools: BTreeMap<Level, Pool>,
    }
    assert_fails(yaml::<Config>("pools: {noisy: {}, very_loud: {}}").load(), &["given twice"]);
    let merged = yaml::<Config>("pools: {noisy: {size: 1}}").text("top.yaml", "pools: {very_loud: {}}").load().unwrap();
    assert_eq!(merged.pools[&Level::VeryLoud].size, 1);
}

#[test]
fn other_collections_and_wrappers() {
    #[derive(Debug, Settings)]
    struct Config {
        #[settings(nested, len = 1..)]
        ordered: IndexMap<String, Pool>,
        #[settings(nested, default)]
        queue: VecDeque<Box<Pool>>,
        shared: Option<Arc<Pool>>,
    }
    let config = yaml::<Config>("ordered: {z: {}, a: {size: 1}}\nqueue: [{}]").set("shared.size", 2).load().unwrap();
    assert_eq!(
        config.ordered.iter().map(|(name, pool)| (&**name, pool.size)).collect::<Vec<_>>(),
        [("z", 4), ("a", 1)]
    );
    assert_eq!((config.queue[0].size, config.shared.unwrap().size), (4, 2));
    assert_fails(yaml::<Config>("ordered: {}\nqueue: [{size: 0}]").load(), &["at least 1 item", "queue.0.size"]);
}

#[test]
fn options_on_sections() {
    #[derive(Debug, Settings)]
    struct Config {
        #[settings(default = Pool { size: 7 }, key_alias = "old")]
        main: Pool,
        #[settings(allow_empty)]
        on: Option<Pool>,
        off: Option<Pool>,
        #[settings(default = [Pool { size: 1 }], merge = "append", validate = small)]
        list: Vec<Pool>,
        #[settings(default = "{\"a\": {}}", merge = "replace")]
        map: BTreeMap<String, Pool>,
    }
    fn small(pools: &[Pool]) -> Result<(), &'static str> {
        if pools.iter().map(|pool| pool.size).sum::<u8>() < 9 { Ok(()) } else { Err("too many connections") }
    }
    let config = yaml::<Config>("on: {}\noff: {}\nlist: [{}]").load().unwrap();
    assert_eq!((config.main.size, config.on.is_some(), config.off.is_some()), (7, true, false));
    assert_eq!((config.list.len(), config.map["a"].size), (2, 4));
    let config = yaml::<Config>("map: {b: {}}").env([("OLD_SIZE", "2")]).load().unwrap();
    assert_eq!((config.main.size, config.map.into_keys().collect::<Vec<_>>()), (2, vec!["b".to_owned()]));
    assert_fails(yaml::<Config>("list: [{size: 9}]").load(), &["list: too many connections"]);
}

#[test]
fn a_section_without_flags() {
    #[derive(Settings)]
    struct Config {
        #[settings(flag = false)]
        _hidden: Pool,
        #[settings(rename = "shown")]
        _shown: Pool,
    }
    let command = Config::add_flags(clap::Command::new("app"));
    let flags = command.get_arguments().filter_map(clap::Arg::get_long).filter(|flag| flag.ends_with("size"));
    assert_eq!(flags.collect::<Vec<_>>(), ["shown-size"]);
}

#[test]
fn a_type_that_contains_itself() {
    #[derive(Debug, Settings)]
    struct Route {
        #[settings(default = 1, range = 1..)]
        weight: u8,
        #[settings(default)]
        routes: Vec<Route>,
        fallback: Option<Box<Self>>,
    }
    #[derive(Debug, Settings)]
    struct Endless {
        _next: Box<Self>,
    }
    let route =
        yaml::<Route>("routes: [{routes: [{weight: 2}]}]").env([("FALLBACK_FALLBACK_WEIGHT", "3")]).load().unwrap();
    assert_eq!((route.routes[0].routes[0].weight, route.fallback.unwrap().fallback.unwrap().weight), (2, 3));
    assert_fails(yaml::<Route>("routes: [{fallback: {weight: 0}}]").load(), &["routes.0.fallback.weight"]);
    assert_says(Route::help() + &Route::template(Template::JsonSchema), &["WEIGHT", "\"fallback\""]);
    assert_fails(Endless::loader().isolated().load(), &["levels"]);
}

#[test]
fn a_struct_that_serde_reads_is_hidden_if_it_has_a_secret() {
    fn as_it_is<'de, T: Deserialize<'de>, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
        T::deserialize(deserializer)
    }
    #[derive(Debug, Deserialize, Settings)]
    struct Login {
        #[settings(secret)]
        pin: String,
    }
    #[derive(Debug, Deserialize, Settings)]
    #[expect(dead_code)]
    struct Account {
        #[settings(nested = false)]
        login: Login,
        #[settings(nested = false)]
        deputy: Option<Box<Account>>,
    }
    #[derive(Debug, Deserialize, Settings)]
    #[expect(dead_code)]
    struct Public {
        name: String,
    }
    type Logins = IndexMap<String, Login>;
    #[derive(Debug, Settings)]
    #[expect(dead_code)]
    struct Config {
        #[settings(nested = false)]
        alone: Login,
        #[settings(nested = false)]
        deep: Account,
        #[settings(nested = false)]
        first: (Login, Public),
        #[settings(nested = false)]
        ordered: Option<IndexMap<String, Vec<Login>>>,
        #[settings(nested = false)]
        aliased: Option<Logins>,
        #[settings(deserialize_with = as_it_is)]
        converted: Login,
        public: Public,
    }
    let text = "alone: &l {pin: marker}\ndeep: {login: *l}\nfirst: [*l, {name: n}]\nordered: {a: [*l]}\naliased: {a: *l}\n\
        converted: *l\npublic: {name: shown}";
    let loaded = yaml::<Config>(text).load_traced().unwrap();
    let public: Vec<_> =
        Config::schema().fields().iter().filter(|field| !field.is_secret()).map(|field| field.key()).collect();
    assert_eq!((public, &*loaded.settings().alone.pin), (vec!["public"], "marker"));
    let shown = loaded.explain().to_string();
    assert!(shown.contains("shown") && !shown.contains("marker"), "{shown}");
}

#[test]
fn skipped_converted_and_renamed_fields() {
    fn minutes<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Duration, D::Error> {
        u64::deserialize(deserializer).map(|minutes| Duration::from_secs(minutes * 60))
    }
    #[derive(Debug, Settings)]
    #[settings(prefix = "APP_", rename_all = "camelCase")]
    struct Config {
        #[settings(deserialize_with = minutes, default = 5, range = 1..=60)]
        idle_for: Duration,
        #[settings(key_alias = "user")]
        login_name: Option<String>,
        #[settings(skip)]
        hits: std::sync::atomic::AtomicU8,
        #[settings(skip, default = "2s")]
        tick: Duration,
    }
    let loaded = yaml::<Config>("user: a\ntick: 9s").env([("USER", "root")]).load_traced().unwrap();
    assert_eq!(loaded.warnings().iter().map(|warning| warning.message()).collect::<Vec<_>>(), ["unknown key"]);
    let config = loaded.into_settings();
    assert_eq!((config.idle_for.as_secs(), config.login_name.as_deref()), (300, Some("a")));
    assert_eq!((config.hits.into_inner(), config.tick.as_secs()), (0, 2));
    assert_eq!(yaml::<Config>("idleFor: 1").env([("APP_IDLE_FOR", "2")]).load().unwrap().idle_for.as_secs(), 120);
    assert_fails(yaml::<Config>("idle_for: 61").load(), &["idleFor: ", "1..=60"]);
}

#[test]
fn a_path_starts_at_its_file() {
    #[derive(Settings)]
    struct Config {
        #[settings(absolute = "file")]
        given: PathBuf,
        #[settings(absolute = "file", default = "d")]
        default: PathBuf,
        #[settings(absolute = "file")]
        variable: PathBuf,
    }
    let folder = folder().with("etc/app.toml", "given = 'g'");
    let config = folder.loader::<Config>().env([("VARIABLE", "v")]).load().unwrap();
    assert_eq!([config.given, config.default, config.variable], ["etc/g", "d", "v"].map(|path| folder.join(path)));
}
