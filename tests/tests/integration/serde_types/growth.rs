//! Large and deep values. Work is counted, not timed.
#![expect(dead_code, reason = "only the reading matters")]

use std::cell::Cell;
use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer};

use super::*;

thread_local!(static READS: Cell<usize> = const { Cell::new(0) });

/// Text that counts how often it is asked for.
#[derive(Debug)]
struct Counted(String);

impl<'de> Deserialize<'de> for Counted {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        READS.set(READS.get() + 1);
        String::deserialize(deserializer).map(Self)
    }
}

#[derive(Debug, Deserialize)]
#[serde(tag = "kind")]
enum Big {
    List { port: u16, names: Vec<Counted> },
    Rows { rows: Vec<Row> },
    Map { names: BTreeMap<String, Counted> },
}

#[derive(Debug, Deserialize)]
struct Row {
    name: Counted,
    port: u16,
}

#[derive(Debug, Deserialize)]
#[serde(untagged)]
enum Loose {
    List { port: u16, names: Vec<Counted> },
}

#[derive(Debug, Deserialize)]
struct Flat {
    port: u16,
    #[serde(flatten)]
    rest: BTreeMap<String, Counted>,
}

const COUNT: usize = 3000;

fn many(item: impl Fn(usize) -> String) -> String {
    (0..COUNT).map(item).collect::<Vec<_>>().join(",")
}

#[track_caller]
fn linear<T: DeserializeOwned + 'static>(text: String) -> Result<T, Error> {
    READS.set(0);
    let outcome = variable(&text);
    assert!((COUNT..100 * COUNT).contains(&READS.get()), "{} reads", READS.get());
    outcome
}

#[test]
fn reading_digits_as_text_takes_linear_work() {
    let (names, entries) = (many(|n| n.to_string()), many(|n| format!("k{n}={n}")));
    let last = r#"Counted("2999")"#;
    assert_holds(linear::<Big>(format!("{{kind=List,names=[{names}],port=1}}")), last);
    assert_holds(linear::<Big>(format!("{{kind=Rows,rows=[{}]}}", many(|n| format!("{{name={n},port={n}}}")))), last);
    assert_holds(linear::<Big>(format!("{{kind=Map,names={{{entries}}}}}")), last);
    assert_holds(linear::<Flat>(format!("{entries},port=1")), last);
    assert_holds(linear::<Loose>(format!("{{names=[{names}],port=1}}")), last);
    assert_holds(linear::<Vec<Big>>(format!("[{}]", many(|n| format!("{{kind=List,names=[{n}],port=1}}")))), last);
}

#[test]
fn finding_a_fault_takes_linear_work() {
    let rows = many(|n| format!("{{name={n},port={}}}", if n == COUNT - 2 { "x" } else { "1" }));
    assert_fails(linear::<Big>(format!("{{kind=Rows,rows=[{rows}]}}")), &["it.rows[2998].port:"]);
    assert_fails(linear::<Loose>(format!("{{names=[{}]}}", many(|n| n.to_string()))), &["any variant"]);
}

#[derive(Debug, Deserialize)]
struct Menu {
    below: Option<Box<Menu>>,
    #[serde(flatten)]
    row: Row,
}

#[derive(Debug, Deserialize)]
#[serde(tag = "kind")]
enum Chain {
    Link { next: Box<Chain> },
    End { name: String },
}

#[test]
fn mending_at_each_level_does_not_multiply() {
    READS.set(0);
    let text = (0..24).fold("null".to_owned(), |below, n| format!("{{below={below},name={n},port=1}}"));
    assert_holds(variable::<Menu>(&text), r#"Counted("23")"#);
    assert!(READS.get() < 100_000, "{} reads", READS.get());
}

#[test]
fn a_value_is_mended_at_the_nesting_limit() {
    let text = (0..120).fold("{kind=End,name=1}".to_owned(), |next, _| format!("{{kind=Link,next={next}}}"));
    assert_holds(variable::<Chain>(&text), r#"name: "1""#);
}

#[test]
fn a_type_that_holds_itself_stops_at_the_limit() {
    #[derive(Debug, Deserialize)]
    struct Tree(Vec<Tree>);
    #[derive(Debug, Deserialize)]
    struct Table(BTreeMap<String, Table>);
    #[derive(Debug, Deserialize)]
    struct Record {
        a: Option<Box<Record>>,
    }
    #[derive(Debug, Deserialize)]
    struct Endless(Option<Box<Endless>>);
    assert_holds(variable::<Tree>("[[], [[]]]"), "Tree([Tree([]), Tree([Tree([])])])");
    assert_fails(variable::<Tree>("a"), &["it: expected a list in brackets, found \"a\""]);
    assert_holds(variable::<Table>("a=a={}"), r#"Table({"a": Table({"a": Table({})})})"#);
    for text in ["a=".repeat(50_000), "{a=".repeat(50_000), format!("{{{}a=1}}", "a.".repeat(50_000))] {
        assert_fails(variable::<Table>(&text), &["limit of 128"]);
        assert_fails(variable::<Record>(&text), &["limit of 128"]);
    }
    assert_fails(variable::<Endless>("a"), &["limit of 128"]);
}
