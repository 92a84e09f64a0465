//! Any `Deserialize` type is a leaf.

use std::collections::{BTreeSet, HashMap};
use std::net::SocketAddr;
use std::num::NonZeroU8;
use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;
use serde_json::json;
use settings_core::{Kind, SecretString, Settings};

use crate::support::*;

#[derive(Debug, PartialEq, Deserialize)]
struct Port(u16);
#[derive(Debug, Deserialize)]
struct Token(#[expect(dead_code)] SecretString);
type Wait = Option<Duration>;

#[derive(Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Limit {
    Off,
    Fixed(u8),
    Window { size: Duration },
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
enum Store {
    Disk { size: u32 },
    Bucket { name: String },
}

#[derive(Debug, PartialEq, Deserialize)]
struct Job {
    job_name: String,
    #[serde(default)]
    then: Vec<Job>,
}

#[derive(Debug, Settings)]
struct Config {
    url: Option<url::Url>,
    address: Option<SocketAddr>,
    #[settings(range = 1024..)]
    port: Option<Port>,
    wait: Wait,
    dir: Option<Box<PathBuf>>,
    count: Option<NonZeroU8>,
    big: Option<u128>,
    small: Option<f32>,
    mark: Option<char>,
    pair: Option<(u8, String)>,
    #[settings(len = ..=2)]
    set: Option<BTreeSet<u8>>,
    by_id: Option<HashMap<u16, bool>>,
    limits: Option<Vec<Limit>>,
    store: Option<Store>,
    jobs: Option<Vec<Job>>,
    any: Option<serde_json::Value>,
    token: Option<Token>,
}

fn load(name: &str, text: &str) -> Result<Config, settings_core::Error> {
    env(&[(name, text)]).load()
}

#[test]
fn foreign_types_and_newtypes() {
    assert_eq!(load("URL", "https://example.org/a").unwrap().url.unwrap().path(), "/a");
    assert_eq!(load("ADDRESS", "[::1]:80").unwrap().address.unwrap().port(), 80);
    assert_eq!(load("PORT", "0x1000").unwrap().port, Some(Port(4096)));
    assert_eq!(load("WAIT", "2m").unwrap().wait, Some(Duration::from_secs(120)));
    assert_eq!(load("BIG", &u128::MAX.to_string()).unwrap().big, Some(u128::MAX));
    assert_eq!(load("SMALL", "0.1").unwrap().small, Some(0.1));
    assert_eq!(load("MARK", "é").unwrap().mark, Some('é'));
    assert_eq!(load("COUNT", "1").unwrap().count, NonZeroU8::new(1));
    assert_eq!(*load("DIR", "a").unwrap().dir.unwrap(), PathBuf::from("a"));
    assert!(load("TOKEN", "a").unwrap().token.is_some());
    assert_fails(load("URL", "example.org"), &["url", "relative URL"]);
    assert_fails(load("PORT", "80"), &["80 is not in 1024.."]);
    assert_fails(load("COUNT", "0"), &["nonzero"]);
    assert_fails(load("SMALL", "1e39"), &["f32"]);
    assert_fails(load("MARK", "ab"), &["character"]);
}

#[test]
fn collections() {
    assert_eq!(load("PAIR", "1, 02").unwrap().pair, Some((1, "02".into())));
    assert_fails(load("PAIR", "1, 2, 3"), &["expected 2 items, found 3"]);
    assert_eq!(load("SET", "1, 2, 1").unwrap().set.unwrap().len(), 2);
    assert_eq!(load("BY_ID", "7=yes").unwrap().by_id.unwrap(), HashMap::from([(7, true)]));
    assert_fails(load("BY_ID", "7=maybe, x=no"), &["2 problems", "by_id[7]", "by_id[\"x\"]"]);
}

#[test]
fn enums_with_data_and_structs() {
    let limits = load("LIMITS", r#"["OFF", {"fixed": "3"}, {"window": {"size": "1m"}}]"#).unwrap().limits.unwrap();
    assert_eq!(limits, [Limit::Off, Limit::Fixed(3), Limit::Window { size: Duration::from_secs(60) }]);
    assert_fails(load("LIMITS", "fixed"), &["needs a value"]);
    assert_eq!(load("STORE", r#"{"type": "disk", "size": 3}"#).unwrap().store, Some(Store::Disk { size: 3 }));
    let config: Config = folder().with("a.yaml", "store: {type: bucket, name: 2024}").loader().load().unwrap();
    assert_eq!(config.store, Some(Store::Bucket { name: "2024".into() }));

    let loaded = env::<Config>(&[("JOBS", r#"[{"jobName": "a", "thne": [], "then": [{"job_name": "b"}]}]"#)])
        .load_traced()
        .unwrap();
    assert_eq!(loaded.settings().jobs.as_ref().unwrap()[0].then[0].job_name, "b");
    assert_says(&loaded.warnings()[0], &["\"thne\"", "did you mean `then`"]);
    assert_fails(load("JOBS", r#"[{"job_name": "a"}, {}]"#), &["jobs[1]: `job_name` is missing"]);
}

#[test]
fn a_type_that_takes_anything_gets_what_was_written() {
    let config: Config =
        folder().with("a.yaml", "any: [1, '1', 007, 1.5, true, no, ~, 2024-01-02]").loader().load().unwrap();
    assert_eq!(config.any.unwrap(), json!([1, "1", "007", 1.5, true, "no", null, "2024-01-02"]));
    assert_eq!(load("ANY", r#"{"a": [1]}"#).unwrap().any.unwrap(), json!({"a": [1]}));
}

#[test]
fn kinds_and_secrecy_are_seen_through_aliases_and_newtypes() {
    use Kind::*;
    let fields = Config::schema().fields();
    let expected = [
        Text, Text, Integer, Duration, Path, Integer, Integer, Float, Text, List, List, Map, List, Other, List, Other,
        Text,
    ];
    assert_eq!(fields.iter().map(|field| field.kind()).collect::<Vec<_>>(), expected);
    assert_eq!(fields.iter().filter(|field| field.is_secret()).map(|field| field.key()).collect::<Vec<_>>(), ["token"]);
    assert_eq!(Config::schema().field("by_id").unwrap().type_name(), "Option<HashMap<u16, bool>>");
}
