//! What a leaf's type expects, as learnt from its `Deserialize` implementation.

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    Bool,
    Integer {
        min: i128,
        max: u128,
    },
    Float,
    Text,
    Path,
    Duration,
    /// An enum whose variants hold no data.
    Choice(&'static [&'static str]),
    Optional(Box<Shape>),
    /// The item's shape, and the length if the type fixes it.
    List(Box<Shape>, Option<usize>),
    Map(Box<Shape>),
    /// A struct's field names, and their shapes.
    Record(&'static [&'static str], Vec<Shape>),
    /// A type that takes anything, or does not say.
    Any,
}

impl Shape {
    /// The shape inside any `Option`.
    pub(crate) fn present(&self) -> &Self {
        match self {
            Self::Optional(inner) => inner.present(),
            other => other,
        }
    }

    /// What `range`, `pattern` and `one_of` apply to: the value, or each item of a list.
    pub(crate) fn item(&self) -> &Self {
        match self {
            Self::Optional(inner) | Self::List(inner, _) => inner.item(),
            other => other,
        }
    }

    pub(crate) fn is_optional(&self) -> bool {
        matches!(self, Self::Optional(_))
    }

    /// Whether every part is known, so that a decoded value says all that its text did.
    pub(crate) fn is_exact(&self) -> bool {
        match self {
            Self::Optional(inner) | Self::List(inner, _) | Self::Map(inner) => inner.is_exact(),
            Self::Record(_, fields) => fields.iter().all(Self::is_exact),
            Self::Any => false,
            _ => true,
        }
    }

    /// What `len` counts.
    pub(crate) fn unit_of_length(&self) -> &'static str {
        if matches!(self.present(), Self::Text | Self::Path) { "character" } else { "item" }
    }

    /// A noun for help texts: `integer`, `list of text`.
    pub(crate) fn noun(&self) -> String {
        match self {
            Self::Optional(inner) => return inner.noun(),
            Self::List(item, _) => match item.present() {
                Self::Text => "list of text",
                Self::Any | Self::List(..) | Self::Map(_) => "list",
                item => return format!("list of {}s", item.noun()),
            },
            Self::Bool => "bool",
            Self::Integer { .. } => "integer",
            Self::Float => "number",
            Self::Text => "text",
            Self::Path => "path",
            Self::Duration => "duration",
            Self::Choice(_) => "choice",
            Self::Map(_) => "map",
            Self::Record(..) => "object",
            Self::Any => "value",
        }
        .to_owned()
    }
}
