//! What a type's spelling says about it.

use quote::ToTokens;
use syn::{GenericArgument, PathArguments, Type};

/// A scalar type whose values the macro can judge.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Class {
    Integer(i128, u128),
    Float(f64),
    Bool,
    Char,
    Text,
    Duration,
    Address(Address),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Address {
    Ip,
    Ipv4,
    Ipv6,
    Socket,
    SocketV4,
    SocketV6,
}

macro_rules! integer {
    ($name:literal, $type:ident) => {
        ($name, Class::Integer($type::MIN as i128, $type::MAX as u128))
    };
}

impl Class {
    /// In the order of the bits of settings-core's `Is::CLASS`.
    pub(crate) const ALL: [(&str, Self); 26] = [
        integer!("i8", i8),
        integer!("i16", i16),
        integer!("i32", i32),
        integer!("i64", i64),
        integer!("i128", i128),
        integer!("isize", i64),
        integer!("u8", u8),
        integer!("u16", u16),
        integer!("u32", u32),
        integer!("u64", u64),
        integer!("u128", u128),
        integer!("usize", u64),
        ("f32", Self::Float(f32::MAX as f64)),
        ("f64", Self::Float(f64::MAX)),
        ("bool", Self::Bool),
        ("char", Self::Char),
        ("String", Self::Text),
        ("SecretString", Self::Text),
        ("PathBuf", Self::Text),
        ("Duration", Self::Duration),
        ("IpAddr", Self::Address(Address::Ip)),
        ("Ipv4Addr", Self::Address(Address::Ipv4)),
        ("Ipv6Addr", Self::Address(Address::Ipv6)),
        ("SocketAddr", Self::Address(Address::Socket)),
        ("SocketAddrV4", Self::Address(Address::SocketV4)),
        ("SocketAddrV6", Self::Address(Address::SocketV6)),
    ];

    /// How many of [`ALL`](Self::ALL) are in scope without an import.
    const PRELUDE: usize = 17;

    pub(crate) fn is_number(self) -> bool {
        matches!(self, Self::Integer(..) | Self::Float(_))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Container {
    Single,
    /// With the length of an array.
    List(Option<usize>),
    Map,
}

/// A field's type, taken apart.
pub(crate) struct Form<'a> {
    pub(crate) optional: bool,
    /// Inside any `Option`.
    pub(crate) present: &'a Type,
    pub(crate) container: Container,
    /// Inside any `Option` and list.
    pub(crate) item: &'a Type,
    /// Set only if the name cannot be another type's: `Duration` alone may be chrono's.
    pub(crate) class: Option<Class>,
}

fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        other => other,
    }
}

/// The last name in a path that is one word or starts in the standard library, whether it does
/// start there, and its first type argument.
fn standard_name(ty: &Type) -> Option<(String, bool, Option<&Type>)> {
    let Type::Path(syn::TypePath { qself: None, path, .. }) = ty else { return None };
    let qualified = path.segments.len() > 1;
    if qualified && !["std", "core", "alloc"].iter().any(|name| path.segments[0].ident == name) {
        return None;
    }
    let last = path.segments.last()?;
    let argument = match &last.arguments {
        PathArguments::AngleBracketed(arguments) => match arguments.args.first() {
            Some(GenericArgument::Type(argument)) => Some(bare(argument)),
            _ => None,
        },
        _ => None,
    };
    Some((last.ident.to_string(), qualified, argument))
}

fn inside<'a>(ty: &'a Type, wrappers: &[&str]) -> Option<&'a Type> {
    standard_name(ty).filter(|(name, ..)| wrappers.contains(&&**name))?.2
}

fn arguments(ty: &Type) -> Vec<&Type> {
    let Type::Path(path) = ty else { return Vec::new() };
    let Some(PathArguments::AngleBracketed(list)) = path.path.segments.last().map(|last| &last.arguments) else {
        return Vec::new();
    };
    list.args
        .iter()
        .filter_map(|argument| if let GenericArgument::Type(ty) = argument { Some(ty) } else { None })
        .collect()
}

const CONTAINERS: &[&str] = &["Option", "Box", "Vec", "VecDeque", "HashSet", "BTreeSet", "HashMap", "BTreeMap"];

/// Whether the type is surely made of standard scalars and containers alone.
pub(crate) fn is_standard(ty: &Type) -> bool {
    match bare(ty) {
        Type::Array(array) => is_standard(&array.elem),
        Type::Tuple(tuple) => tuple.elems.iter().all(is_standard),
        ty if inside(ty, CONTAINERS).is_some() => arguments(ty).into_iter().all(is_standard),
        ty => Form::of(ty).class.is_some(),
    }
}

/// The types named in `ty`, itself included, that may derive `Settings`; each with whether it names no other such.
pub(crate) fn named_types(ty: &Type) -> Vec<(&Type, bool)> {
    match bare(ty) {
        Type::Array(array) => named_types(&array.elem),
        Type::Slice(slice) => named_types(&slice.elem),
        Type::Tuple(tuple) => tuple.elems.iter().flat_map(named_types).collect(),
        ty @ Type::Path(_) if !is_standard(ty) => {
            let is_container = inside(ty, CONTAINERS).is_some();
            let types = arguments(ty).into_iter().filter(|ty| is_container || !may_be_constant(ty));
            let mut named: Vec<_> = types.flat_map(named_types).collect();
            if !is_container {
                named.push((ty, named.is_empty()));
            }
            named
        }
        _ => Vec::new(),
    }
}

/// A generic argument in capitals parses as a type, whatever it is.
fn may_be_constant(ty: &Type) -> bool {
    let Type::Path(path) = bare(ty) else { return false };
    path.path.segments.last().is_some_and(|last| !last.ident.to_string().contains(char::is_lowercase))
}

/// What stands inside a section's containers, if it has any, and the keys of its maps.
pub(crate) fn innermost<'a>(ty: &'a Type, keys: &mut Vec<&'a Type>) -> Option<&'a Type> {
    let Type::Path(path) = bare(ty) else { return None };
    let inner = match (&*path.path.segments.last()?.ident.to_string(), &*arguments(bare(ty))) {
        ("Option" | "Box" | "Arc" | "Vec" | "VecDeque" | "LinkedList", [item]) => *item,
        ("BTreeMap" | "HashMap" | "IndexMap", [key, value, ..]) => {
            keys.push(key);
            *value
        }
        _ => return None,
    };
    innermost(inner, keys).or(Some(inner))
}

impl<'a> Form<'a> {
    pub(crate) fn of(ty: &'a Type) -> Self {
        let optional = inside(bare(ty), &["Option"]);
        let present = optional.unwrap_or(bare(ty));
        let (container, item) = match (present, inside(present, &["Vec", "VecDeque", "HashSet", "BTreeSet"])) {
            (_, Some(item)) => (Container::List(None), item),
            (Type::Array(array), _) => {
                (Container::List(array.len.to_token_stream().to_string().parse().ok()), bare(&array.elem))
            }
            _ if inside(present, &["HashMap", "BTreeMap"]).is_some() => (Container::Map, present),
            _ => (Container::Single, present),
        };
        let class = standard_name(item).and_then(|(name, qualified, _)| {
            let certain = if qualified { &Class::ALL[..] } else { &Class::ALL[..Class::PRELUDE] };
            certain.iter().find(|(known, _)| *known == name).map(|(_, class)| *class)
        });
        Self { optional: optional.is_some(), present, container, item, class }
    }

    /// Whether the type is surely no `Option`, whatever aliases there are.
    pub(crate) fn is_plain(&self) -> bool {
        let is_path = standard_name(self.present).is_some_and(|(name, ..)| name == "PathBuf");
        !self.optional && (self.class.is_some() || self.container != Container::Single || is_path)
    }

    /// Whether settings-core's `view::plain` reads the type.
    pub(crate) fn has_plain_view(&self) -> bool {
        const PLAIN: &[&str] =
            &["String", "bool", "u8", "u16", "u32", "u64", "usize", "i8", "i16", "i32", "i64", "isize", "f32", "f64"];
        !self.optional && standard_name(self.present).is_some_and(|(name, ..)| PLAIN.contains(&&*name))
    }

    /// Whether the type is surely one value, and no collection.
    pub(crate) fn is_scalar(&self) -> bool {
        self.container == Container::Single && self.class.is_some()
    }

    /// The name of the item's type, which may be any type's.
    pub(crate) fn item_is_called(&self, name: &str) -> bool {
        standard_name(self.item).is_some_and(|(found, ..)| found == name)
    }

    /// The text that spells `Default::default()`, where that is certain.
    pub(crate) fn spelled_default(&self) -> Option<&'static str> {
        match (self.container, self.class) {
            _ if self.optional => Some("null"),
            (Container::List(_), _) if matches!(self.present, Type::Array(_)) => None,
            (Container::List(_), _) => Some("[]"),
            (Container::Map, _) => Some("{}"),
            (_, Some(Class::Integer(..) | Class::Float(_) | Class::Duration)) => Some("0"),
            (_, Some(Class::Bool)) => Some("false"),
            (_, Some(Class::Text)) => Some(""),
            _ => None,
        }
    }
}

/// A type as a person writes it.
pub(crate) fn written(ty: &Type) -> String {
    let mut out = String::new();
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    for token in ty.to_token_stream().to_string().split_whitespace() {
        if out.ends_with([',', ';']) || (out.ends_with(in_word) && token.starts_with(in_word)) {
            out.push(' ');
        }
        out.push_str(token);
    }
    out
}
