//! What the derive emits: one [`Table`] for a struct, with one [`Row`] for each field.
//!
//! Types appear only as function pointers, so everything that interprets a table is compiled once.

pub(crate) mod classes;
pub(crate) mod defaults;
pub(crate) mod hooks;
pub(crate) mod types;
pub(crate) mod view;

use std::any::Any;
use std::ops::Bound;

use crate::decode::{Decode, Erased, erase, probe, unerase};
use crate::value::Value;
use defaults::Fallback;
use view::View;

pub type Validate = fn(&dyn Any) -> Result<(), String>;
pub type Ends = (Bound<Value>, Bound<Value>);
/// Tests a text against a compiled pattern.
pub type Matcher = Box<dyn Fn(&str) -> bool + Send + Sync>;

pub type Compile = fn(&str) -> Result<Matcher, String>;

pub struct Table {
    pub name: &'static str,
    /// The lines of the doc comment.
    pub doc: &'static [&'static str],
    pub prefix: &'static str,
    pub files: &'static [&'static str],
    pub category: Option<&'static str>,
    pub per_user: Option<bool>,
    pub deny_unknown: bool,
    pub validate: Option<Validate>,
    pub rows: &'static [Row],
    pub construct: fn(&mut Parts) -> Erased,
}

impl Table {
    /// A struct with no options, and the stand-in for a type that the derive has refused.
    pub const EMPTY: Self = Self {
        name: "",
        doc: &[],
        prefix: "",
        files: &[],
        category: None,
        per_user: None,
        deny_unknown: false,
        validate: None,
        rows: &[],
        construct: |_| erase(()),
    };
}

pub struct Row {
    pub key: &'static str,
    pub body: Body,
    pub doc: &'static [&'static str],
    pub category: Option<&'static str>,
    pub secret: bool,
    pub per_user: Option<bool>,
    pub deprecated: Option<&'static str>,
    pub default: Option<Fallback>,
    pub rules: &'static Rules,
}

/// The options that few leaves have.
pub struct Rules {
    pub env: Option<&'static str>,
    pub aliases: &'static [&'static str],
    pub absolute: bool,
    pub allow_empty: bool,
    pub range: Option<fn() -> Ends>,
    pub len: Option<fn() -> Ends>,
    /// The compiler comes with the pattern, so a program without patterns links no regex engine.
    pub pattern: Option<(&'static str, Compile)>,
    pub one_of: Option<fn() -> Vec<Option<View>>>,
    pub map: Option<fn(Erased) -> Erased>,
    pub validate: Option<Validate>,
    /// Reads a value that no source spelled: a computed default, or the result of `map`.
    pub view: Option<fn(&dyn Any) -> Option<View>>,
}

impl Rules {
    pub const NONE: Self = Self {
        env: None,
        aliases: &[],
        absolute: false,
        allow_empty: false,
        range: None,
        len: None,
        pattern: None,
        one_of: None,
        map: None,
        validate: None,
        view: None,
    };
}

#[derive(Clone, Copy)]
pub enum Body {
    Leaf(LeafType),
    Section(SectionType),
}

#[derive(Clone, Copy)]
pub struct LeafType {
    pub(crate) written: &'static str,
    pub(crate) full_name: fn() -> &'static str,
    pub(crate) decode: Decode,
    pub(crate) probe: probe::Run,
}

#[derive(Clone, Copy)]
pub struct SectionType {
    pub(crate) table: &'static Table,
    pub(crate) flatten: bool,
    /// For an `Option`: puts the section, or nothing, in it.
    pub(crate) wrap: Option<fn(Option<Erased>) -> Erased>,
}

impl Row {
    pub const fn new(key: &'static str, body: Body) -> Self {
        Self {
            key,
            body,
            doc: &[],
            category: None,
            secret: false,
            per_user: None,
            deprecated: None,
            default: None,
            rules: &Rules::NONE,
        }
    }
}

/// The decoded fields of one struct, in the order of its rows.
pub struct Parts(pub(crate) std::vec::IntoIter<Erased>);

impl Parts {
    #[inline(never)]
    pub fn take<T: 'static>(&mut self) -> T {
        unerase(self.0.next().expect("the loader supplies a value for each row"))
    }
}
