use std::any::Any;
use std::fmt;

use super::limits::{Bounds, Limits};
use crate::declare::table::defaults::Form;
use crate::declare::table::view::View;
use crate::declare::table::{LeafType, Row};
use settings_read::credentials;
use settings_read::decode::canonical;
use settings_read::shape::Shape;
use settings_read::value::Value;

/// What sort of value a setting takes, seen through `Option`, aliases and newtypes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// True or false.
    Bool,
    /// A whole number.
    Integer,
    /// A floating-point number.
    Float,
    /// Text, or a type that is parsed from text, such as a URL or an address.
    Text,
    /// A file system path.
    Path,
    /// A length of time.
    Duration,
    /// An enum without data, or text with `one_of`. See [`Field::choices`].
    Choice,
    /// A list, set, array or tuple.
    List,
    /// A map, whose keys are data.
    Map,
    /// A struct, an enum with data, or a type that takes anything.
    Other,
}

/// One leaf setting, as it is declared.
pub struct Field {
    pub(crate) index: usize,
    pub(crate) key: String,
    pub(crate) variable: String,
    pub(crate) description: String,
    pub(crate) category: Option<&'static str>,
    pub(crate) secret: bool,
    pub(crate) per_user: bool,
    pub(crate) deprecated: Option<&'static str>,
    pub(crate) shape: Shape,
    pub(crate) limits: Limits,
    pub(crate) row: &'static Row,
    pub(crate) leaf: LeafType,
    /// The section that declares it.
    pub(crate) section: usize,
    /// The nearest optional section round it.
    pub(crate) optional_section: Option<usize>,
}

impl Field {
    /// The dotted key, such as `db.pool_size`.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The environment variable, such as `APP_DB_POOL_SIZE`.
    pub fn variable(&self) -> &str {
        &self.variable
    }

    /// Further variable names and file keys.
    pub fn aliases(&self) -> &[&'static str] {
        self.row.rules.aliases
    }

    /// The doc comment or `description`; empty if there is none.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The description's first paragraph, on one line.
    pub fn summary(&self) -> String {
        self.description.split("\n\n").next().unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// Its own category, else its section's, else the struct's.
    pub fn category(&self) -> Option<&str> {
        self.category
    }

    /// The Rust type, as the struct spells it.
    pub fn type_name(&self) -> &str {
        self.row.written
    }

    /// The plain kind of its value.
    pub fn kind(&self) -> Kind {
        match self.shape.present() {
            Shape::Bool => Kind::Bool,
            Shape::Integer { .. } => Kind::Integer,
            Shape::Float => Kind::Float,
            Shape::Text if self.limits.one_of.is_none() => Kind::Text,
            Shape::Text | Shape::Choice(_) => Kind::Choice,
            Shape::Path => Kind::Path,
            Shape::Duration => Kind::Duration,
            Shape::List(..) => Kind::List,
            Shape::Map(..) => Kind::Map,
            Shape::Optional(_) | Shape::Record(..) | Shape::Any(_) => Kind::Other,
        }
    }

    /// The allowed values, or for a list the allowed items: `one_of`, else an enum's variants.
    /// Empty if there is no such list.
    pub fn choices(&self) -> Vec<Value> {
        match (&self.limits.one_of, self.shape.item()) {
            (Some(allowed), _) => allowed.clone(),
            (None, Shape::Choice(variants)) => variants.iter().map(|&name| Value::Text(name.to_owned())).collect(),
            _ => Vec::new(),
        }
    }

    /// The default, before `map` and `absolute`. A secret's is [`Value::Hidden`], and a password
    /// in a URL is masked.
    ///
    /// `None` if there is no default, or it is computed and its type cannot be shown.
    pub fn default(&self) -> Option<Value> {
        if self.secret {
            return self.row.default.map(|_| Value::Hidden);
        }
        self.plain_default().map(credentials::mask_value)
    }

    /// The `range`, if it has one.
    pub fn range(&self) -> Option<&Bounds> {
        self.limits.range.as_ref()
    }

    /// The `len`, if it has one.
    pub fn length(&self) -> Option<&Bounds> {
        self.limits.len.as_ref()
    }

    /// The `pattern`, if it has one.
    pub fn pattern(&self) -> Option<&str> {
        self.row.rules.pattern.map(|(pattern, _)| pattern)
    }

    /// The kind and every limit in plain words, such as `integer, 1 to 64`.
    pub fn accepts(&self) -> String {
        let choices = self.choices().iter().map(Value::to_string).collect::<Vec<_>>().join(", ");
        let each = if self.kind() == Kind::List { "each " } else { "" };
        let mut parts = Vec::new();
        if self.kind() != Kind::Choice {
            parts.push(self.shape.noun());
        }
        parts.extend(self.length().map(|len| len.count_in_words(self.shape.unit_of_length())));
        parts.extend(self.range().map(|range| format!("{each}{}", range.in_words())));
        parts.extend(self.pattern().map(|pattern| format!("{each}matching {pattern}")));
        if !choices.is_empty() {
            parts.push(format!("{each}one of {choices}"));
        }
        parts.join(", ")
    }

    /// Whether loading fails without it. A leaf of an optional section is not required, since the
    /// whole section may be left out.
    pub fn is_required(&self) -> bool {
        self.needs_value() && self.optional_section.is_none()
    }

    /// Whether its type is an `Option`, which `null` clears.
    pub fn is_optional(&self) -> bool {
        self.shape.is_optional()
    }

    /// Whether its value is never shown.
    pub fn is_secret(&self) -> bool {
        self.secret
    }

    /// Whether a user may override it.
    pub fn is_per_user(&self) -> bool {
        self.per_user
    }

    /// Whether it is marked `deprecated`.
    pub fn is_deprecated(&self) -> bool {
        self.deprecated.is_some()
    }

    /// The advice given with `deprecated`.
    pub fn deprecation(&self) -> Option<&str> {
        self.deprecated
    }

    /// Its own key, its variable and its aliases.
    pub(crate) fn names(&self) -> Vec<&str> {
        [&[self.row.key, &self.variable], self.aliases()].concat()
    }

    /// Whether it has no value of its own to fall back on.
    pub(crate) fn needs_value(&self) -> bool {
        self.row.default.is_none() && !self.is_optional()
    }

    /// The default, unmasked.
    pub(crate) fn plain_default(&self) -> Option<Value> {
        match self.row.default?.evaluate() {
            Form::Spelled(node) => canonical::value(&self.shape, &node).ok(),
            Form::Typed(value) => self.value_of(&*value),
        }
    }

    /// Reads a value of the field's type, if the derive left a way to.
    pub(crate) fn value_of(&self, typed: &dyn Any) -> Option<Value> {
        self.row.rules.view?(typed).as_ref().and_then(|view: &View| view.value(&self.shape))
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Field")
            .field("key", &self.key)
            .field("variable", &self.variable)
            .field("kind", &self.kind())
            .finish_non_exhaustive()
    }
}
