//! What the derive emits: one [`Table`] for a type, with one [`Row`] for each field.
//!
//! Types appear only as function pointers, so everything that interprets a table is compiled once.

pub(crate) mod choices;
pub(crate) mod classes;
pub(crate) mod defaults;
pub(crate) mod extend;
pub(crate) mod hooks;
pub(crate) mod pick;
pub(crate) mod sections;
pub(crate) mod types;
pub(crate) mod view;
pub(crate) mod within;

use std::any::{Any, TypeId};
use std::ops::Bound;

use super::index::Letters;
use defaults::Fallback;
use settings_read::decode::{Decode, Erased, erase, probe, unerase};
use settings_read::value::Value;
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
    pub category: Option<&'static str>,
    pub per_user: Option<bool>,
    pub deny_unknown: Deny,
    /// It has `#[settings(serde)]`.
    pub follows_serde: bool,
    /// It has serde's `deny_unknown_fields`.
    pub denies_own_keys: bool,
    pub validate: Option<Validate>,
    pub program: &'static Program,
    pub layout: Layout,
}

impl Table {
    /// A struct with no options, and the stand-in for a type that the derive has refused.
    pub const EMPTY: Self = Self {
        name: "",
        doc: &[],
        category: None,
        per_user: None,
        deny_unknown: Deny::Nowhere,
        follows_serde: false,
        denies_own_keys: false,
        validate: None,
        program: &Program::new(""),
        layout: Layout::Struct(Record::EMPTY),
    };
}

/// Where an unknown name is an error rather than a warning.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Deny {
    Nowhere,
    InFiles,
    Everywhere,
}

/// The options that count only on the type that is loaded, not on its sections.
pub struct Program {
    pub prefix: &'static str,
    /// What joins sections in a variable's name, where one is shown: `_` or `__`.
    pub separator: &'static str,
    pub files: &'static [&'static str],
    pub app: Option<&'static str>,
    pub config_env: Option<&'static str>,
    pub profile_env: Option<&'static str>,
    pub profile_tables: bool,
    /// `yaml`, `toml` or `json`.
    pub format: Option<&'static str>,
    pub expand: Option<bool>,
    pub ignore_env: &'static [&'static str],
    pub allow_file_secrets: bool,
    pub version: Option<&'static str>,
}

impl Program {
    pub const fn new(prefix: &'static str) -> Self {
        Self {
            prefix,
            separator: "_",
            files: &[],
            app: None,
            config_env: None,
            profile_env: None,
            profile_tables: false,
            format: None,
            expand: None,
            ignore_env: &[],
            allow_file_secrets: false,
            version: None,
        }
    }
}

pub enum Layout {
    Struct(Record),
    Enum { tag: Option<&'static str>, variants: &'static [Variant] },
}

/// The fields of a struct or a variant. A skipped field has no row.
pub struct Record {
    pub rows: &'static [Row],
    pub construct: fn(&mut Parts) -> Erased,
    /// The other way: a value's fields in the order of the rows, or `None` for another variant.
    pub fields: fn(&dyn Any) -> Option<Vec<&dyn Any>>,
}

impl Record {
    pub const EMPTY: Self = Self { rows: &[], construct: |_| erase(()), fields: |_| None };
}

/// A bare variant has no rows, and one that wraps a value has one that is flattened.
pub struct Variant {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub doc: &'static [&'static str],
    pub default: bool,
    pub record: Record,
}

pub struct Row {
    pub key: &'static str,
    pub letters: Letters,
    /// Whether the key can be part of a variable's name.
    pub is_plain: bool,
    /// The type, as the declaration spells it.
    pub written: &'static str,
    /// A function, since a type may contain itself.
    pub ty: fn() -> Type,
    /// It has no key: what is in it stands among its parent's keys.
    pub flatten: bool,
    pub doc: &'static [&'static str],
    pub category: Option<&'static str>,
    pub secret: Option<bool>,
    pub per_user: Option<bool>,
    pub deprecated: Option<&'static str>,
    pub default: Option<Fallback>,
    pub rules: &'static Rules,
}

pub(super) const fn is_plain(key: &str) -> bool {
    let mut rest = key.as_bytes();
    while let [b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'-', after @ ..] = rest {
        rest = after;
    }
    rest.is_empty() && !matches!(key.as_bytes(), [b'0'..=b'9', ..])
}

impl Row {
    pub const fn new(key: &'static str, written: &'static str, ty: fn() -> Type) -> Self {
        Self {
            key,
            letters: Letters::of(key),
            is_plain: is_plain(key),
            written,
            ty,
            flatten: false,
            doc: &[],
            category: None,
            secret: None,
            per_user: None,
            deprecated: None,
            default: None,
            rules: &Rules::NONE,
        }
    }
}

/// The options that few fields have.
pub struct Rules {
    pub env: Option<&'static str>,
    pub aliases: &'static [&'static str],
    pub key_aliases: &'static [&'static str],
    /// The key with `_` between its words, where `rename_all` has run them together.
    pub words: Option<&'static str>,
    pub absolute: Option<Start>,
    pub allow_empty: bool,
    pub merge: Option<Merge>,
    /// The default is serde's, which a value replaces rather than merges with.
    pub default_gives_way: bool,
    pub flag: Flag,
    pub short: Option<char>,
    pub range: Option<fn() -> Ends>,
    pub len: Option<fn() -> Ends>,
    /// The compiler comes with the pattern, so a program without patterns links no regex engine.
    pub pattern: Option<(&'static str, Compile)>,
    pub one_of: Option<fn() -> Vec<Option<View>>>,
    pub map: Option<fn(Erased) -> Erased>,
    pub validate: Option<Validate>,
    /// Reads a value that no source spelled: a computed default, or the result of `map`. The
    /// derive may leave it out for the types that `view::plain` reads.
    pub view: Option<fn(&dyn Any) -> Option<View>>,
    /// A value's `Debug` text, if its type has one, which shows a secret where a probe cannot.
    pub debug: Option<fn(&dyn Any) -> Option<String>>,
    /// Lays a map or list over its computed default, and counts the result. Gives the two back if
    /// the type is no collection.
    pub extend: Option<Extend>,
    /// The types within a leaf that derive `Settings`, though serde reads them.
    pub tables: Option<fn() -> Vec<&'static Table>>,
}

pub type Extend = fn(Erased, Erased) -> Result<(Erased, usize), (Erased, Erased)>;

impl Rules {
    pub const NONE: Self = Self {
        env: None,
        aliases: &[],
        key_aliases: &[],
        words: None,
        absolute: None,
        allow_empty: false,
        merge: None,
        default_gives_way: false,
        flag: Flag::Derived,
        short: None,
        range: None,
        len: None,
        pattern: None,
        one_of: None,
        map: None,
        validate: None,
        view: None,
        debug: None,
        extend: None,
        tables: None,
    };

    pub(crate) fn tables(&self) -> Vec<&'static Table> {
        self.tables.map_or_else(Vec::new, |tables| tables())
    }
}

/// Where a relative path starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Base,
    File,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Merge {
    Append,
    Replace,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flag {
    Derived,
    Named(&'static str),
    Off,
}

pub enum Type {
    Leaf(LeafType),
    Section(SectionType),
}

#[derive(Clone, Copy)]
pub struct LeafType {
    pub(crate) full_name: fn() -> &'static str,
    pub(crate) decode: Decode,
    pub(crate) probe: probe::Run,
    /// Read through `deserialize_with`, so a value of the type does not say how it is written.
    pub(crate) converted: bool,
    /// The enum of bare variants in it that derives `Settings`, if there is one.
    pub(crate) declared: Option<&'static Table>,
}

/// A type that derives `Settings`, and what stands round it.
pub enum SectionType {
    Declared(&'static Table, TypeId),
    Wrapped(Wrapper, Box<SectionType>),
    List(Collection, Box<SectionType>),
    /// With the type of its keys.
    Map(Collection, LeafType, Box<SectionType>),
}

/// An `Option`, a `Box` or an `Arc`.
#[derive(Clone, Copy)]
pub struct Wrapper {
    pub(crate) wrap: fn(Erased) -> Erased,
    /// For an `Option`: its `None`.
    pub(crate) none: Option<fn() -> Erased>,
    pub(crate) inner: fn(&dyn Any) -> Option<&dyn Any>,
    /// `None` for an `Option` that is, or an `Arc` that is shared.
    pub(crate) take: fn(Erased) -> Option<Erased>,
}

/// A value, with its key if it is a map's.
pub(crate) type Member<T> = (Option<T>, T);

#[derive(Clone, Copy)]
pub struct Collection {
    /// Of two equal keys, the later wins.
    pub(crate) collect: fn(Vec<Member<Erased>>) -> Erased,
    pub(crate) split: fn(Erased) -> Vec<Member<Erased>>,
    pub(crate) members: fn(&dyn Any) -> Vec<Member<&dyn Any>>,
}

/// The decoded fields of one struct or variant, in the order of its rows.
pub struct Parts(pub(crate) std::vec::IntoIter<Erased>);

impl Parts {
    pub fn take<T: 'static>(&mut self) -> T {
        unerase(self.0.next().expect("the loader supplies a value for each row"))
    }
}
