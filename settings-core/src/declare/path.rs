//! How a way through the tree is written: as a dotted key, and as a variable.

use std::borrow::Cow;

use settings_read::decode::scalar;
use settings_read::shape::{Manner, Shape};
use settings_read::value::json_string;

use super::Schema;
use super::tree::{ANY_MEMBER, Decl, Form, Label};

/// The rules that a name is read by.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spelling {
    /// A key in a file. In a struct it may be a path, but in a map it is one name.
    Key,
    /// `pools.main.size`, or `hosts."a.b".port`.
    Path,
    /// `POOLS__MAIN__SIZE`, without the prefix.
    Variable,
}

/// The places from the root down, each with its name if it is a member.
pub(crate) type Trail<'n> = Vec<(&'static Decl, &'n str)>;

/// The member's name that starts `text`, and what follows it.
pub(crate) fn member(text: &str, spelling: Spelling) -> Option<(Cow<'_, str>, &str)> {
    let joint = match spelling {
        Spelling::Key => return Some((text.into(), "")),
        Spelling::Path => ".",
        Spelling::Variable => "__",
    };
    let (name, end) = if spelling == Spelling::Path && text.starts_with('"') {
        let mut strings = serde_json::Deserializer::from_str(text).into_iter::<String>();
        (strings.next()?.ok()?.into(), strings.byte_offset())
    } else {
        let end = Some(text.find(joint).unwrap_or(text.len())).filter(|&end| end > 0)?;
        (text[..end].into(), end)
    };
    match &text[end..] {
        "" => Some((name, "")),
        rest => Some((name, rest.strip_prefix(joint).filter(|rest| !rest.is_empty())?)),
    }
}

/// Like [`member`], in a map of this shape. Where the values have no parts, a dot is part of the name.
pub(crate) fn entry<'t>(text: &'t str, spelling: Spelling, values: &Shape) -> Option<(Cow<'t, str>, &'t str)> {
    member(text, if has_parts(values) || text.starts_with('"') { spelling } else { Spelling::Key })
}

pub(crate) fn index(name: &str) -> Option<usize> {
    name.bytes().all(|byte| byte.is_ascii_digit()).then(|| name.parse().ok()).flatten()
}

pub(crate) fn has_parts(shape: &Shape) -> bool {
    matches!(shape.present(), Shape::List(..) | Shape::Map(..) | Shape::Record(..) | Shape::Any(_))
}

pub(crate) fn has_keys(shape: &Shape) -> bool {
    has_parts(shape) && !matches!(shape.present(), Shape::List(..))
}

/// The shape of the part of a value that has this name, if it can have such a part.
pub(crate) fn part<'s>(shape: &'s Shape, name: &str) -> Option<&'s Shape> {
    static ANY: Shape = Shape::ANY;
    match shape.present() {
        Shape::List(item, _) => index(name).map(|_| &**item),
        Shape::Map(_, value) => Some(value),
        Shape::Record(names, shapes) | Shape::Any(Manner::Variants(names, shapes)) => {
            let chosen = scalar::choose(name, names)?;
            shapes.get(names.iter().position(|name| *name == chosen)?)
        }
        Shape::Any(_) => Some(&ANY),
        _ => None,
    }
}

/// The names by which `text` leads into a leaf's value, if it does.
pub(crate) fn within<'t>(mut shape: &Shape, mut text: &'t str, spelling: Spelling) -> Option<Vec<Cow<'t, str>>> {
    let mut names = Vec::new();
    while !text.is_empty() && names.len() < settings_read::node::MAX_DEPTH {
        let (name, rest) = match shape.present() {
            Shape::Map(_, values) => entry(text, spelling, values)?,
            _ => member(text, spelling)?,
        };
        (shape, text) = (part(shape, &name)?, rest);
        names.push(name);
    }
    text.is_empty().then_some(names)
}

/// A member's name as it stands in a dotted key.
pub(crate) fn quoted(name: &str) -> Cow<'_, str> {
    let is_plain = !name.is_empty() && !name.contains(|c: char| matches!(c, '.' | '"' | '=') || c.is_control());
    if is_plain { name.into() } else { json_string(name).into() }
}

pub(crate) fn dotted(trail: &[(&Decl, &str)]) -> String {
    let parts = trail.iter().filter_map(|&(decl, name)| match decl.label {
        Label::Flat => None,
        Label::Key(key) => Some(key.into()),
        Label::Member => Some(quoted(name)),
    });
    parts.collect::<Vec<_>>().join(".")
}

impl Schema {
    /// The way to a place, with `*` for each member.
    pub(crate) fn trail(&self, decl: &'static Decl) -> Trail<'static> {
        let decls = self.decls;
        let upward = std::iter::successors(Some(decl), |decl| Some(&decls[decl.parent?]));
        let mut trail: Trail<'_> = upward.map(|decl| (decl, ANY_MEMBER)).collect();
        trail.reverse();
        trail
    }

    /// The key as the schema has it, such as `pools.*.size`.
    pub(crate) fn key_of(&self, decl: &'static Decl) -> String {
        dotted(&self.trail(decl))
    }

    /// The variable for the end of `trail`. It may hold what no variable can, as a member's name does.
    pub(crate) fn variable_of(&self, trail: &[(&Decl, &str)]) -> String {
        if let Some(name) = trail.last().and_then(|(decl, _)| decl.env()) {
            return name.to_owned();
        }
        let program = self.table.program;
        let depth = trail.iter().filter(|(decl, _)| decl.label != Label::Flat).count();
        // Where `db_port` and `db.port` both exist, the shallower owns `DB_PORT`.
        let is_taken = depth > 1
            && self
                .within(self.root(), &self.joined(trail, program.separator, false), Spelling::Variable)
                .is_some_and(|place| place.is_exact() && place.depth() < depth);
        format!("{}{}", program.prefix, self.joined(trail, if is_taken { "__" } else { program.separator }, true))
    }

    fn joined(&self, trail: &[(&Decl, &str)], separator: &str, placeholders: bool) -> String {
        let (mut out, mut after_member) = (String::new(), false);
        for &(decl, name) in trail {
            let in_list = || decl.parent.is_some_and(|parent| matches!(self.decls[parent].form, Form::List(..)));
            let word = match decl.label {
                Label::Flat => continue,
                Label::Key(key) => decl.row.rules.words.unwrap_or(key),
                Label::Member if name != ANY_MEMBER || !placeholders => name,
                Label::Member if in_list() => "<INDEX>",
                Label::Member => "<NAME>",
            };
            let is_member = decl.label == Label::Member;
            if !out.is_empty() {
                out += if is_member || after_member { "__" } else { separator };
            }
            out += &word.replace('-', "_").to_ascii_uppercase();
            after_member = is_member;
        }
        out
    }
}
