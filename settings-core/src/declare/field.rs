use std::fmt;

use settings_read::credentials;
use settings_read::decode::canonical;
use settings_read::shape::Shape;
use settings_read::value::Value;

use super::Schema;
use super::limits::{Bounds, Limits};
use super::path;
use super::secrecy::Judge;
use super::table::defaults::Form as Initial;
use super::tree::{Choice, Decl, Form, Label};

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
    /// An enum without data, the variant of an enum that derives `Settings`, or text with `one_of`.
    /// See [`Field::choices`].
    Choice,
    /// A list, set, array or tuple.
    List,
    /// A map, whose keys are data.
    Map,
    /// A struct or an enum with data that serde reads, or a type that takes anything.
    Other,
}

/// One setting, as it is declared.
///
/// ```
/// # use settings_core::Settings;
/// #[derive(Debug, Settings)]
/// #[settings(prefix = "APP_")]
/// struct Config {
///     /// Jobs run at the same time.
///     #[settings(default = 4, range = 1..=64)]
///     workers: u32,
/// }
///
/// let field = Config::schema().field("workers").unwrap();
/// assert_eq!(field.summary(), "Jobs run at the same time.");
/// assert_eq!(field.accepts(), "integer, 1 to 64");
/// ```
pub struct Field {
    pub(crate) decl: &'static Decl,
    /// The place whose field declares it: its own, or for a tag the enum's.
    pub(crate) owner: &'static Decl,
    pub(crate) key: String,
    pub(crate) variable: String,
    description: String,
    /// For a section, what it looks like from outside.
    pub(crate) shape: Shape,
    /// The enum whose variant it chooses.
    pub(crate) choice: Option<&'static Choice>,
    /// The nearest section round it that may be left out: an optional one, a member or a variant.
    pub(crate) condition: Option<&'static Decl>,
}

/// A doc comment's text, without the indentation that its lines share.
pub(crate) fn doc_text(pieces: &[&str]) -> String {
    let whole = pieces.join("\n");
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let shared = whole.split('\n').filter(|line| !line.trim().is_empty()).map(indent).min().unwrap_or(0);
    let lines: Vec<_> = whole.split('\n').map(|line| line.trim_end().get(shared..).unwrap_or_default()).collect();
    lines.join("\n").trim().to_owned()
}

impl Schema {
    /// A place's doc comment, else that of its type or variant.
    pub(crate) fn description_of(&self, decl: &'static Decl) -> String {
        doc_text(match self.form(decl) {
            _ if !decl.row.doc.is_empty() => decl.row.doc,
            Form::Record(level) => level.variant.map_or(level.table.doc, |variant| variant.doc),
            Form::Enum(choice) => choice.table.doc,
            _ => &[],
        })
    }
}

impl Field {
    /// `None` for a place that only holds others.
    pub(super) fn new(schema: &Schema, decl: &'static Decl) -> Option<Self> {
        let owner = if let Form::Tag = decl.form { &schema.decls[decl.parent?] } else { decl };
        let choice = if let Form::Enum(choice) = &owner.form { Some(&**choice) } else { None };
        let shape = match (&decl.form, choice) {
            (Form::Leaf(leaf), _) => leaf.shape().clone(),
            (Form::Enum(choice), _) if choice.tag.is_some() => return None,
            (_, Some(choice)) => {
                Shape::Choice(choice.declared.iter().map(|variant| variant.name).collect::<Vec<_>>().leak())
            }
            _ if decl.label == Label::Member => return None,
            (Form::List(..), _) => Shape::List(Box::new(Shape::ANY), None),
            (Form::Map(..), _) => Shape::Map(Box::new(Shape::Text), Box::new(Shape::ANY)),
            (Form::Again(_), _) if decl.label != Label::Flat => Shape::ANY,
            _ => return None,
        };
        let trail = schema.trail(decl);
        let may_be_absent = |above: &&'static Decl| {
            above.label == Label::Member
                || above.is_optional()
                || above.row.default.is_some()
                || matches!(&above.form, Form::Record(level) if level.variant.is_some())
        };
        let mut above = trail.iter().rev().map(|step| step.0).filter(|above| above.id < owner.id);
        Some(Self {
            decl,
            owner,
            key: path::dotted(&trail),
            variable: schema.variable_of(&trail),
            description: schema.description_of(owner),
            shape: if owner.is_optional() && owner.leaf().is_none() { Shape::Optional(Box::new(shape)) } else { shape },
            choice,
            condition: Some(owner).filter(|owner| owner.label == Label::Member).or_else(|| above.find(may_be_absent)),
        })
    }

    /// The dotted key, such as `db.pool_size` or `pools.*.size`.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The environment variable, such as `APP_DB_POOL_SIZE` or `APP_POOLS__<NAME>__SIZE`.
    pub fn variable(&self) -> &str {
        &self.variable
    }

    /// Further variable names and file keys.
    pub fn aliases(&self) -> &[&'static str] {
        self.decl.row.rules.aliases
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
        self.decl.scope.category
    }

    /// The Rust type, as the struct spells it.
    pub fn type_name(&self) -> &str {
        self.owner.row.written
    }

    /// The plain kind of its value.
    pub fn kind(&self) -> Kind {
        match self.shape.present() {
            Shape::Bool => Kind::Bool,
            Shape::Integer { .. } => Kind::Integer,
            Shape::Float => Kind::Float,
            Shape::Text if self.one_of().is_none() => Kind::Text,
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
        match (self.one_of(), self.shape.item()) {
            (Some(allowed), _) => allowed.to_vec(),
            (None, Shape::Choice(variants)) => variants.iter().map(|&name| Value::Text(name.to_owned())).collect(),
            _ => Vec::new(),
        }
    }

    /// The default, before `map` and `absolute`. A secret's is [`Value::Hidden`], and a password
    /// in a URL is masked.
    ///
    /// `None` if there is no default, or it is computed and its type cannot be shown.
    pub fn default(&self) -> Option<Value> {
        if self.is_secret() {
            return self.owner.default().map(|_| Value::Hidden);
        }
        let value = self.plain_default()?;
        let is_secret = value != Value::Null && Judge::of_default(self.decl).is_secret(&value);
        Some(if is_secret { Value::Hidden } else { credentials::mask_value(value) })
    }

    /// The `range`, if it has one.
    pub fn range(&self) -> Option<&Bounds> {
        self.limits()?.range.as_ref()
    }

    /// The `len`, if it has one.
    pub fn length(&self) -> Option<&Bounds> {
        self.limits()?.len.as_ref()
    }

    /// The `pattern`, if it has one.
    pub fn pattern(&self) -> Option<&str> {
        self.decl.row.rules.pattern.map(|(pattern, _)| pattern)
    }

    /// The kind and every limit in plain words, such as `integer, 1 to 64`.
    pub fn accepts(&self) -> String {
        let choices = self.choices().iter().map(Value::to_string).collect::<Vec<_>>().join(", ");
        let each = if self.kind() == Kind::List { "each " } else { "" };
        let mut parts = Vec::new();
        if self.kind() != Kind::Choice {
            parts.push(match self.decl.form {
                Form::List(..) => "list of sections".to_owned(),
                Form::Map(..) => "sections by name".to_owned(),
                Form::Again(_) => "section".to_owned(),
                _ => self.shape.noun(),
            });
        }
        parts.extend(self.length().map(|len| len.count_in_words(self.shape.unit_of_length())));
        parts.extend(self.range().map(|range| format!("{each}{}", range.in_words())));
        parts.extend(self.pattern().map(|pattern| format!("{each}matching {pattern}")));
        if !choices.is_empty() {
            parts.push(format!("{each}one of {choices}"));
        }
        parts.join(", ")
    }

    /// Whether loading fails without it. A setting in an optional section, a member or a variant is not
    /// required, since the whole of that may be left out.
    pub fn is_required(&self) -> bool {
        self.needs_value() && self.condition.is_none()
    }

    /// Whether its type is an `Option`, which `null` clears.
    pub fn is_optional(&self) -> bool {
        self.shape.is_optional()
    }

    /// Whether its value is never shown.
    pub fn is_secret(&self) -> bool {
        self.decl.is_secret()
    }

    /// Whether a user may override it.
    pub fn is_per_user(&self) -> bool {
        self.owner.is_per_user()
    }

    /// Whether it is marked `deprecated`.
    pub fn is_deprecated(&self) -> bool {
        self.deprecation().is_some()
    }

    /// The advice given with `deprecated`.
    pub fn deprecation(&self) -> Option<&str> {
        self.decl.scope.deprecated
    }

    fn limits(&self) -> Option<&Limits> {
        self.decl.limits.as_deref()
    }

    pub(crate) fn one_of(&self) -> Option<&[Value]> {
        self.limits()?.one_of.as_deref()
    }

    /// Its own key, its variable and its aliases.
    pub(crate) fn names(&self) -> Vec<&str> {
        let key = self.key.rsplit('.').next().unwrap_or_default();
        [&[key, &self.variable], self.aliases(), self.decl.row.rules.key_aliases].concat()
    }

    /// Whether it has no value of its own to fall back on.
    pub(crate) fn needs_value(&self) -> bool {
        let has_variant = self.choice.is_some_and(|choice| choice.default().is_some());
        let is_open = self.decl.label == Label::Flat && path::has_keys(&self.shape);
        self.owner.default().is_none() && !self.is_optional() && !has_variant && !is_open
    }

    /// The default, unmasked. Of a section's, which may hold secrets, only a variant or emptiness is told.
    pub(crate) fn plain_default(&self) -> Option<Value> {
        let initial = self.owner.default().map(|default| default.evaluate());
        if let Some(choice) = self.choice {
            let variant = match initial {
                None => choice.default().filter(|_| !self.is_optional())?,
                Some(Initial::Spelled(node)) if node.is_null() => return Some(Value::Null),
                Some(Initial::Spelled(node)) => choice.named(node.text()?)?,
                Some(Initial::Typed(typed)) => {
                    let typed = self.owner.unwrap(&*typed)?;
                    choice.declared.iter().position(|variant| (variant.record.fields)(typed).is_some())?
                }
            };
            return Some(Value::Text(choice.declared[variant].name.to_owned()));
        }
        let value = match initial? {
            Initial::Spelled(node) => canonical::value(&self.shape, &node).ok()?,
            Initial::Typed(value) => self.decl.value_of(&*value)?,
        };
        (self.decl.leaf().is_some() || matches!(&*value.to_json(), "null" | "[]" | "{}")).then_some(value)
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
