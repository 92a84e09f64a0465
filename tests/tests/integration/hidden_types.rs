//! A `SecretString` stays hidden however serde nests it.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::net::Ipv4Addr;

use proptest::prelude::*;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};
use settings_core::{Loader, SecretString, Settings, Template, Value};

use crate::support::*;

/// A type, and how to write a value of it round a secret.
trait Nest: DeserializeOwned + Debug + 'static {
    fn written(secret: &str) -> Json;
}

impl Nest for SecretString {
    fn written(secret: &str) -> Json {
        json!(secret)
    }
}

macro_rules! nests {
    ($($type:ty, |$inner:ident| $json:expr;)*) => {$(
        impl<T: Nest> Nest for $type {
            fn written(secret: &str) -> Json {
                let $inner = T::written(secret);
                $json
            }
        }
    )*};
}

#[derive(Debug, Deserialize)]
#[expect(dead_code)]
struct Plain<T> {
    size: u8,
    it: T,
}

type Second<T> = (u8, T);
type ByAddress<T> = BTreeMap<Ipv4Addr, T>;

#[derive(Debug, Deserialize)]
#[expect(dead_code)]
enum External<T> {
    Off,
    On { size: u8, it: T },
}

#[derive(Debug, Deserialize)]
#[serde(tag = "kind")]
#[expect(dead_code)]
enum Internal<T> {
    Off,
    On { size: u8, it: T },
}

#[derive(Debug, Deserialize)]
#[serde(tag = "kind", content = "data")]
#[expect(dead_code)]
enum Adjacent<T> {
    Off,
    On { size: u8, it: T },
}

#[derive(Debug, Deserialize)]
#[serde(untagged)]
#[expect(dead_code)]
enum Untagged<T> {
    Off(bool),
    On { size: u8, it: T },
}

#[derive(Debug, Deserialize)]
#[expect(dead_code)]
struct Flattened<T> {
    #[serde(flatten)]
    rest: Plain<T>,
}

#[derive(Debug, Deserialize)]
#[serde(transparent)]
struct Transparent<T>(T);

nests! {
    Plain<T>, |it| json!({"size": 7, "it": it});
    Second<T>, |it| json!([7, it]);
    Option<T>, |it| it;
    Vec<T>, |it| json!([it]);
    ByAddress<T>, |it| json!({"192.0.2.1": it});
    External<T>, |it| json!({"On": {"size": 7, "it": it}});
    Internal<T>, |it| json!({"kind": "On", "size": 7, "it": it});
    Adjacent<T>, |it| json!({"kind": "On", "data": {"size": 7, "it": it}});
    Untagged<T>, |it| json!({"size": 7, "it": it});
    Flattened<T>, |it| json!({"size": 7, "it": it});
    Transparent<T>, |it| it;
}

thread_local! {
    static DEFAULT: RefCell<Json> = const { RefCell::new(Json::Null) };
}

fn fallback<T: Nest>() -> T {
    DEFAULT.with_borrow(|json| T::deserialize(json).unwrap())
}

#[derive(Settings)]
#[settings(prefix = "APP_")]
#[expect(dead_code)]
struct Config<T: Nest> {
    #[settings(default = fallback::<T>())]
    held: T,
    #[settings(default = 1)]
    port: u16,
}

#[derive(Clone, Copy, Debug)]
enum Place {
    Yaml,
    Toml,
    Json,
    Dotenv,
    Variable,
    Program,
    Default,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Company {
    Alone,
    Shadowed,
    /// Another setting on the same line is wrong.
    BadNeighbour,
    /// A number in the same value is wrong.
    BadPart,
    /// The file is cut short.
    Damaged,
}

fn loader<T: Nest>(files: &Folder, place: Place, company: Company, secret: &str) -> Loader<Config<T>> {
    let as_text = |json: Json| json.as_str().map_or(json.to_string(), str::to_owned);
    let spoil = |text: String| match company {
        Company::BadPart => text.replace(":7", ":\"x\"").replace("[7,", "[\"x\","),
        _ => text,
    };
    let (json, text) = (spoil(T::written(secret).to_string()), spoil(as_text(T::written(secret))));
    let port = if company == Company::BadNeighbour { "\"x\"" } else { "2" };
    let file = |name: &str, content: String| {
        files.write(name, &content[..content.len() - usize::from(company == Company::Damaged)]);
        if name == ".env" { files.loader() } else { files.loader().file(name) }
    };
    let loader = match place {
        Place::Yaml => file("a.yaml", format!("{{port: {port}, held: {json}}}")),
        Place::Toml => file("a.toml", format!("port = {port}\nheld = {}", json.replace("\":", "\" = "))),
        Place::Json => file("a.json", format!("{{\"held\": {json}, \"port\": {port}}}")),
        Place::Dotenv => file(".env", format!("APP_PORT={port}\nAPP_HELD='{text}'")),
        Place::Variable => files.loader().env([("APP_HELD", &*text), ("APP_PORT", port)]),
        Place::Program => files.loader().set("held", &text).set("port", port),
        Place::Default => files.loader().set("port", port),
    };
    if company == Company::Shadowed { loader.set("held", as_text(T::written("another"))) } else { loader }
}

/// All that a load and its declaration can print.
fn output<T: Nest>(place: Place, company: Company, secret: &str) -> String {
    DEFAULT.set(T::written(secret));
    let files = folder();
    let loaded = match loader::<T>(&files, place, company, secret).load_traced() {
        Ok(loaded) => {
            assert!(matches!(loaded.value("held"), Some(Value::Hidden) | None), "{}", std::any::type_name::<T>());
            format!("{loaded:?} {:?}", loaded.warnings())
        }
        Err(error) => {
            assert!(!matches!(company, Company::Alone | Company::Shadowed), "{}: {error}", std::any::type_name::<T>());
            error.to_string()
        }
    };
    let templates = [Template::Env, Template::Yaml, Template::Toml, Template::JsonSchema, Template::Markdown];
    format!("{loaded}\n{}\n{}", Config::<T>::help(), templates.map(Config::<T>::template).join("\n"))
}

type Output = fn(Place, Company, &str) -> String;

macro_rules! two_deep {
    ($($nest:ident)*) => { two_deep!(@outer [$($nest)*] [$($nest)*]) };
    (@outer [$($outer:ident)*] $all:tt) => { [$(two_deep!(@inner $outer $all)),*] };
    (@inner $outer:ident [$($inner:ident)*]) => { [$(output::<$outer<$inner<SecretString>>> as Output),*] };
}

const NESTINGS: [[Output; 11]; 11] =
    two_deep!(Plain Second Option Vec ByAddress External Internal Adjacent Untagged Flattened Transparent);

proptest! {
    #![proptest_config(seeded(1))]

    #[test]
    fn no_nesting_gives_it_away(secret in "[A-Z][q-z][0-9][A-Z][q-z][0-9][A-Z][q-z][0-9][A-Z][q-z][0-9]") {
        use {Company::*, Place::*};
        for (number, output) in NESTINGS.iter().flatten().enumerate() {
            for place in [Yaml, Toml, Json, Dotenv, Variable, Program, Default] {
                for company in [Alone, Shadowed, BadNeighbour, BadPart, Damaged] {
                    let printed = output(place, company, &secret);
                    let leaks = (0..=secret.len() - 5).any(|at| printed.contains(&secret[at..at + 5]));
                    prop_assert!(!leaks, "nesting {number} from {place:?}, {company:?}:\n{printed}");
                }
            }
        }
    }

    /// Only the type can tell that such a word is a secret.
    #[test]
    fn nor_one_that_looks_like_any_word(secret in "[q-z]{7}") {
        use {Company::*, Place::*};
        for (number, output) in NESTINGS.iter().flatten().enumerate() {
            for place in [Yaml, Dotenv, Default] {
                for company in [Alone, Shadowed, BadNeighbour] {
                    let printed = output(place, company, &secret);
                    prop_assert!(!printed.contains(&secret), "nesting {number} from {place:?}, {company:?}:\n{printed}");
                }
            }
        }
    }
}
