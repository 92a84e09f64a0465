//! What the probe learns of a type from its `Deserialize`.
#![expect(dead_code, reason = "these types are only probed")]

use std::collections::{BTreeMap, HashMap};
use std::net::{IpAddr, SocketAddr};
use std::num::NonZeroU8;
use std::time::Duration;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use settings_core::SecretString;
use settings_read::decode::probe::explore;
use settings_read::shape::{Manner, Shape};

fn probe<T: DeserializeOwned>() -> (Shape, bool) {
    explore(|probe| drop(T::deserialize(probe)), std::any::type_name::<T>())
}

fn shape<T: DeserializeOwned>() -> Shape {
    probe::<T>().0
}

const BYTE: Shape = Shape::Integer { min: 0, max: 255 };

#[derive(Deserialize, PartialEq, Eq, PartialOrd, Ord)]
enum Tier {
    Free,
    Paid,
}

#[derive(Deserialize)]
struct Account {
    pin: SecretString,
}

#[test]
fn scalars_and_options() {
    assert_eq!(shape::<u8>(), BYTE);
    assert_eq!(shape::<NonZeroU8>(), Shape::Integer { min: 1, max: 255 });
    assert_eq!(shape::<Option<String>>(), Shape::Optional(Box::new(Shape::Text)));
    assert_eq!(shape::<Option<std::path::PathBuf>>(), Shape::Optional(Box::new(Shape::Path)));
    let items = Shape::List(Box::new(Shape::Optional(Box::new(Shape::Bool))), None);
    assert_eq!(shape::<Option<Vec<Option<bool>>>>(), Shape::Optional(Box::new(items)));
}

#[test]
fn a_map_has_the_shapes_of_its_keys_and_values() {
    let map = |key, value| Shape::Map(Box::new(key), Box::new(value));
    assert_eq!(shape::<BTreeMap<Tier, u8>>(), map(Shape::Choice(&["Free", "Paid"]), BYTE));
    assert_eq!(shape::<HashMap<u8, bool>>(), map(BYTE, Shape::Bool));
    assert_eq!(shape::<HashMap<SocketAddr, Duration>>(), map(Shape::Text, Shape::Duration));
}

#[test]
fn each_of_serdes_forms_is_told_apart() {
    #[derive(Deserialize)]
    #[serde(tag = "kind", expecting = "a store")]
    enum Internal {
        A { size: u8 },
    }
    #[derive(Deserialize)]
    #[serde(tag = "t", content = "c", expecting = "a store")]
    enum Adjacent {
        A(u8),
    }
    #[derive(Deserialize)]
    enum External {
        A,
        B(u8),
        C { on: bool },
    }
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Untagged {
        A(u8),
    }
    #[derive(Deserialize)]
    #[serde(expecting = "an upstream")]
    struct Flat {
        #[serde(flatten)]
        rest: BTreeMap<String, u8>,
    }
    assert_eq!(shape::<Internal>(), Shape::Any(Manner::Tagged("kind")));
    assert_eq!(probe::<Adjacent>(), (Shape::Any(Manner::Tagged("t")), false));
    let data = vec![Shape::ANY, BYTE, Shape::Record(&["on"], vec![Shape::Bool])];
    assert_eq!(shape::<External>(), Shape::Any(Manner::Variants(&["A", "B", "C"], data)));
    assert_eq!(shape::<Untagged>(), Shape::Any(Manner::Untagged));
    assert_eq!(shape::<Flat>(), Shape::Any(Manner::Flattened));
    assert_eq!(shape::<serde_json::Value>(), Shape::ANY);
}

#[test]
fn every_member_of_a_tuple_is_seen() {
    let members = vec![Shape::Text, Shape::Text, Shape::Duration, BYTE];
    let tuple = Shape::List(Box::new(Shape::Any(Manner::Members(members))), Some(4));
    assert_eq!(probe::<(IpAddr, url::Url, Duration, u8)>(), (tuple, false));
}

#[test]
fn a_secret_is_found_behind_other_parts() {
    #[derive(Deserialize)]
    struct Login(SocketAddr, Tier, SecretString);
    #[derive(Deserialize)]
    enum External {
        Pair(IpAddr, Account),
    }
    #[derive(Deserialize)]
    #[serde(tag = "t", content = "c")]
    enum Wrapped {
        Open,
        Closed(Account),
    }
    #[derive(Deserialize)]
    #[serde(tag = "t", content = "c")]
    enum Named {
        Closed { name: String, pin: SecretString },
    }
    mod inner {
        #[derive(serde::Deserialize)]
        pub struct Twin {
            pin: settings_core::SecretString,
        }
    }
    #[derive(Deserialize)]
    struct Twin {
        inner: inner::Twin,
    }
    assert!(probe::<Login>().1);
    assert!(probe::<External>().1);
    assert!(probe::<Wrapped>().1);
    assert!(probe::<Named>().1);
    assert!(probe::<Twin>().1);
    assert!(probe::<(String, Vec<(u8, Account)>)>().1);
    assert!(probe::<HashMap<IpAddr, Account>>().1);
}

#[test]
fn a_type_that_holds_itself_is_probed_once() {
    #[derive(Deserialize)]
    enum Sum {
        Add(Box<Sum>, Box<Sum>),
        Zero,
    }
    #[derive(Deserialize)]
    struct Tree(Vec<Tree>);
    assert!(matches!(shape::<Sum>(), Shape::Any(Manner::Variants(["Add", "Zero"], _))));
    assert_eq!(shape::<Tree>(), Shape::List(Box::new(Shape::ANY), None));
}
