//! What a leaf's type expects, as learnt from its `Deserialize` implementation.

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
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
    /// The keys' shape, and the values'.
    Map(Box<Shape>, Box<Shape>),
    /// A struct's field names, and their shapes.
    Record(&'static [&'static str], Vec<Shape>),
    /// A type whose parts cannot be learnt, or not all of them.
    Any(Manner),
}

/// What is known of a type that has no plain shape.
#[derive(Clone, Debug, PartialEq)]
pub enum Manner {
    /// It takes anything, or does not say.
    Unknown,
    /// An enum whose variant is named by this key, with its fields beside it or under another key.
    Tagged(&'static str),
    /// An enum with data that is written `{variant: data}`: the variants, and the shapes of their data.
    /// A bare variant's is [`Shape::ANY`].
    Variants(&'static [&'static str], Vec<Shape>),
    /// An enum that tries its variants in turn.
    Untagged,
    /// A struct with a flattened field.
    Flattened,
    /// An item of a tuple, which has one of these shapes by its position.
    Members(Vec<Shape>),
}

impl Shape {
    pub const ANY: Self = Self::Any(Manner::Unknown);

    pub fn is_any(&self) -> bool {
        matches!(self, Self::Any(_))
    }

    /// The shape inside any `Option`.
    pub fn present(&self) -> &Self {
        match self {
            Self::Optional(inner) => inner.present(),
            other => other,
        }
    }

    /// What `range`, `pattern` and `one_of` apply to: the value, or each item of a list.
    pub fn item(&self) -> &Self {
        match self {
            Self::Optional(inner) | Self::List(inner, _) => inner.item(),
            other => other,
        }
    }

    /// The shape of a list's item at `index`, given the shape of its items.
    pub fn member(&self, index: usize) -> &Self {
        match self {
            Self::Any(Manner::Members(members)) => members.get(index).unwrap_or(self),
            other => other,
        }
    }

    pub fn is_optional(&self) -> bool {
        matches!(self, Self::Optional(_))
    }

    /// Whether every part is known, so that a decoded value says all that its text did.
    pub fn is_exact(&self) -> bool {
        match self {
            Self::Optional(inner) | Self::List(inner, _) | Self::Map(_, inner) => inner.is_exact(),
            Self::Record(_, fields) => fields.iter().all(Self::is_exact),
            Self::Any(_) => false,
            _ => true,
        }
    }

    /// What `len` counts.
    pub fn unit_of_length(&self) -> &'static str {
        if matches!(self.present(), Self::Text | Self::Path) { "character" } else { "item" }
    }

    /// A noun for help texts: `integer`, `list of text`.
    pub fn noun(&self) -> String {
        match self {
            Self::Optional(inner) => return inner.noun(),
            Self::List(item, _) => match item.present() {
                Self::Text => "list of text",
                Self::Any(_) | Self::List(..) | Self::Map(..) => "list",
                item => return format!("list of {}s", item.noun()),
            },
            Self::Bool => "bool",
            Self::Integer { .. } => "integer",
            Self::Float => "number",
            Self::Text => "text",
            Self::Path => "path",
            Self::Duration => "duration",
            Self::Choice(_) => "choice",
            Self::Map(..) => "map",
            Self::Record(..) => "object",
            Self::Any(_) => "value",
        }
        .to_owned()
    }
}
