//! The one rule for which texts of a setting's value are secret. When in doubt, it hides.
//!
//! The declaration speaks first. A type that it does not mark may still hold a `SecretString` where the shape probe
//! is blind, so the value is decoded and its `Debug` is asked. Text that `Debug` does not vouch for is not public.

use std::any::Any;
use std::collections::HashSet;
use std::rc::Rc;

use settings_read::credentials;
use settings_read::credentials::looks::{self, Sound, looks_random};
use settings_read::decode::{Context, scalar, split};
use settings_read::node::{Data, Node, Span, Style};
use settings_read::shape::{Manner, Shape};
use settings_read::value::Value;

use super::path;
use super::table::defaults::Form as Initial;
use super::tree::Decl;

/// How far one text must be kept from view.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rating {
    Public,
    /// Probably plain text, but nothing vouches for it. Only a report shows it.
    Unproven,
    /// In a type that we cannot see into. A report shows it if it is at fault.
    Doubtful,
    /// Not shown where it stands, but no secret elsewhere.
    Withheld,
    /// A secret by its name or its looks. The program itself can still ask for it.
    Masked,
    Secret,
}

/// What is known of one value as a whole.
#[derive(Clone)]
enum Standing {
    /// All of it is secret.
    Marked,
    /// Part of it is secret: all that is not among these words, if there are any to go by.
    Holds(Option<Words>),
    /// Its type has no room for a secret.
    Plain,
    /// Its `Debug` shows these words, and admits to no secret.
    Read(Words),
    /// Its type has no `Debug`.
    Blind,
    /// It is only part of a value, or a bad one.
    Unread,
}

/// Rates the texts of one value.
#[derive(Clone)]
pub(crate) struct Judge {
    decl: &'static Decl,
    standing: Standing,
}

/// A place within a value.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    shape: &'static Shape,
    /// The loudest of the names on the way to it.
    sound: Sound,
}

/// One piece of a value, as its source has it.
pub(crate) enum Piece<'n> {
    Key(&'n str),
    Text(&'n str, Rating),
    /// Null, or what could not be read.
    Other(Spot),
}

static ANY: Shape = Shape::ANY;

impl Spot {
    fn key(self, name: &str) -> Self {
        // A tag's value names a variant.
        static TAG: Shape = Shape::Choice(&[]);
        let shape = match self.shape.present() {
            Shape::Any(Manner::Tagged(tag)) if *tag == name => &TAG,
            shape => path::part(shape, name).unwrap_or(&ANY),
        };
        Self { shape, sound: self.sound.max(looks::sound(name)) }
    }

    fn item(self, index: usize) -> Self {
        match self.shape.present() {
            Shape::List(item, _) => Self { shape: item.member(index), ..self },
            Shape::Record(names, _) => self.key(names.get(index).unwrap_or(&"")),
            _ => Self { shape: &ANY, ..self },
        }
    }
}

/// The runs of letters and digits in a `Debug` text, in lower case.
#[derive(Clone)]
struct Words(Rc<HashSet<String>>);

impl Words {
    fn of(debug: &str) -> Self {
        let plain = ["\\\\", "\\n", "\\r", "\\t"].iter().fold(debug.to_owned(), |text, code| text.replace(code, " "));
        Self(Rc::new(looks::runs(&plain).chain(looks::humps(&plain)).map(str::to_lowercase).collect()))
    }

    /// Whether `text` has a run of this many bytes that is not among them.
    fn lack(&self, text: &str, length: usize) -> bool {
        looks::runs(text).any(|run| run.len() >= length && !self.0.contains(&run.to_lowercase()))
    }
}

/// How often `text` says that something is left out, as the `Debug` of a secret does.
fn redactions(text: &str) -> usize {
    text.to_ascii_lowercase().matches("redacted").count() + text.matches("***").count()
}

/// Whether a type's name has only paths that start in one of these crates.
fn is_from(type_name: &str, crates: &[&str]) -> bool {
    let paths = type_name.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':');
    paths.filter_map(|path| path.split_once("::")).all(|(first, _)| crates.contains(&first))
}

fn takes_text(shape: &Shape) -> bool {
    match shape {
        Shape::Optional(inner) | Shape::List(inner, _) | Shape::Map(_, inner) => takes_text(inner),
        Shape::Record(_, fields) => fields.iter().any(takes_text),
        _ => matches!(shape, Shape::Text | Shape::Any(_)),
    }
}

/// Whether serde buffers part of such a value, where the probe cannot follow.
fn is_opaque(shape: &Shape) -> bool {
    match shape {
        Shape::Optional(inner) | Shape::List(inner, _) | Shape::Map(_, inner) => is_opaque(inner),
        Shape::Record(_, parts) | Shape::Any(Manner::Variants(_, parts) | Manner::Members(parts)) => {
            parts.iter().any(is_opaque)
        }
        _ => matches!(shape, Shape::Any(Manner::Tagged(_) | Manner::Untagged | Manner::Flattened)),
    }
}

/// Whether `text` holds `password: ..`, as JSON does that is read as text, or a value that has swallowed a line.
fn assigns_secret(text: &str) -> bool {
    text.contains(':')
        && looks::names(text).any(|name| {
            let value = text[name.end..].trim_start_matches(['"', '\'', '\\']).strip_prefix(':');
            let is_address = text[..name.start].ends_with(['/', '.', '@', ':']);
            value.is_some_and(|value| !value.trim().is_empty() && !is_address)
                && looks::sound(&text[name]) == Sound::Secret
        })
}

impl Decl {
    /// How its own names sound, if it takes text.
    pub(crate) fn sound(&self) -> Sound {
        let rules = self.row.rules;
        let names = [&[self.row.key], rules.env.as_slice(), rules.aliases, rules.key_aliases];
        let loudest = names.into_iter().flatten().map(|name| looks::sound(name)).max();
        loudest.filter(|_| self.leaf().is_some() && !self.scope.public).unwrap_or(Sound::Plain)
    }

    /// Whether its name is a secret's, though it is not marked as one.
    pub(crate) fn sounds_secret(&self) -> bool {
        self.sound() == Sound::Secret && takes_text(self.shape())
    }

    /// Whether its value may hold a secret that only decoding would show.
    pub(crate) fn is_opaque(&self) -> bool {
        !self.scope.public && is_opaque(self.shape())
    }
}

impl Judge {
    /// `whole` is the value, if there is a whole one.
    pub(crate) fn new(decl: &'static Decl, whole: Option<&Node<'_>>) -> Self {
        Self::by(decl, |ask| {
            let (node, leaf) = whole.zip(decl.leaf())?;
            let typed = Context::default().decode(leaf.ty.decode, node).ok()?;
            let mut given = 0;
            node.each_text(&mut |text, _, _| given += redactions(text));
            Some(ask(&*typed, given))
        })
    }

    pub(crate) fn of_default(decl: &'static Decl) -> Self {
        match decl.default().map(|default| default.evaluate()) {
            Some(Initial::Typed(typed)) => Self::by(decl, |ask| {
                let given = decl.value_of(&*typed).map_or(0, |value| redactions(&value.to_string()));
                Some(ask(&*typed, given))
            }),
            Some(Initial::Spelled(node)) => Self::new(decl, Some(&node)),
            None => Self::new(decl, None),
        }
    }

    /// For a value that is secret because of where it came from.
    pub(crate) fn marked(decl: &'static Decl) -> Self {
        Self { decl, standing: Standing::Marked }
    }

    /// If the declaration leaves it open, `decode` hands over the typed value and the number of redactions that its
    /// source has by itself.
    fn by(decl: &'static Decl, decode: impl FnOnce(&dyn Fn(&dyn Any, usize) -> Standing) -> Option<Standing>) -> Self {
        let ask = |typed: &dyn Any, given: usize| match decl.row.rules.debug.and_then(|debug| debug(typed)) {
            Some(debug) if redactions(&debug) > given => Standing::Holds(Some(Words::of(&debug))),
            _ if decl.is_secret() => Standing::Holds(None),
            Some(debug) => Standing::Read(Words::of(&debug)),
            None => Standing::Blind,
        };
        let standing = match decl.leaf() {
            _ if decl.scope.secret => Standing::Marked,
            Some(leaf) if decl.is_secret() => {
                let is_bare = is_from((leaf.ty.full_name)(), &["core", "alloc", "std", "secrecy"]);
                // `Debug` shows a field that is only marked.
                let asked = if is_bare || leaf.ty.declared.is_some() { None } else { decode(&ask) };
                asked.unwrap_or(Standing::Holds(None))
            }
            Some(leaf) if !is_from((leaf.ty.full_name)(), &["core", "alloc", "std"]) => {
                let is_open = takes_text(leaf.shape()) || leaf.ty.converted;
                if is_open { decode(&ask).unwrap_or(Standing::Unread) } else { Standing::Plain }
            }
            _ => Standing::Plain,
        };
        Self { decl, standing }
    }

    pub(crate) fn is_marked(&self) -> bool {
        matches!(self.standing, Standing::Marked)
    }

    pub(crate) fn holds_secret(&self) -> bool {
        matches!(self.standing, Standing::Marked | Standing::Holds(_))
    }

    /// Lets a value that could not be read on its own go by `other`, a value of the same setting. Unless it is a
    /// part of that, only a secret there counts.
    pub(crate) fn defer_to(&mut self, other: &Self, is_part: bool) {
        match (&self.standing, &other.standing) {
            (Standing::Unread | Standing::Holds(None), Standing::Holds(_)) | (Standing::Unread, _) if is_part => {
                self.standing = other.standing.clone()
            }
            (Standing::Unread, Standing::Holds(_)) => self.standing = Standing::Holds(None),
            _ => {}
        }
    }

    /// The place that these names lead to.
    pub(crate) fn spot(&self, names: &[impl AsRef<str>]) -> Spot {
        let top = Spot { shape: self.decl.shape(), sound: self.decl.sound() };
        names.iter().fold(top, |spot, name| spot.key(name.as_ref()))
    }

    pub(crate) fn top(&self) -> Spot {
        self.spot(&[""; 0])
    }

    pub(crate) fn rate(&self, spot: Spot, text: &str) -> Rating {
        /// A shorter run, such as a unit or a default port, may be spelled another way by `Debug`.
        const NOTICED: usize = 5;
        let shape = spot.shape.present();
        let is_text = !matches!(
            shape,
            Shape::Bool | Shape::Integer { .. } | Shape::Float | Shape::Duration | Shape::Choice(_) | Shape::Path
        );
        let is_named = match spot.sound {
            Sound::Secret if is_text => !(shape.is_any() && matches!(text, "true" | "false")),
            Sound::Secret if *shape == Shape::Path => text.contains('\n'),
            Sound::Maybe if is_text => looks_random(text),
            _ => false,
        };
        let is_random = || looks_random(&credentials::mask(text));
        let is_duration = || scalar::duration(&Node::scalar(Span::DEFAULT, text, Style::Bare)).is_ok();
        match &self.standing {
            Standing::Marked => Rating::Secret,
            Standing::Holds(Some(words)) if !(is_named || (is_text && words.lack(text, 1))) => Rating::Withheld,
            Standing::Holds(_) => Rating::Secret,
            _ if self.decl.scope.public => Rating::Public,
            Standing::Blind if is_text && is_random() && spot.sound != Sound::Secret => Rating::Secret,
            _ if is_named => Rating::Masked,
            _ if !is_text => Rating::Public,
            _ if assigns_secret(text) => Rating::Withheld,
            Standing::Read(words) if words.lack(text, NOTICED) && (text.parse::<u64>().is_ok() || !is_duration()) => {
                Rating::Withheld
            }
            Standing::Plain | Standing::Read(_) => Rating::Public,
            _ if is_random() => Rating::Masked,
            // Such text may be a whole map that could not be split.
            _ if *shape != Shape::Text && text.contains(['{', '[', '=']) => Rating::Withheld,
            _ if shape.is_any() => Rating::Doubtful,
            _ => Rating::Unproven,
        }
    }

    /// Visits each piece of `node`, which stands at `spot`. The pieces of a text that holds a list or map all have
    /// that text's span.
    pub(crate) fn walk(&self, spot: Spot, node: &Node<'_>, visit: &mut dyn FnMut(Span, Piece<'_>)) {
        let parsed = split::json_in(node).filter(|_| spot.shape.present().is_any()).and_then(Result::ok);
        let node = parsed.as_ref().unwrap_or(node);
        let (items, entries) = match (&node.data, spot.shape.present()) {
            _ if node.is_null() => return visit(node.span, Piece::Other(spot)),
            (Data::List(_), _) => (split::items(node).ok(), None),
            (Data::Map(entries), _) => (None, Some(entries.clone())),
            (_, Shape::List(..)) => (split::items(node).ok(), None),
            (_, Shape::Map(..) | Shape::Record(..)) => (None, split::entries(node).ok()),
            _ => (None, None),
        };
        for (index, item) in items.iter().flat_map(|items| items.iter()).enumerate() {
            self.walk(spot.item(index), item, visit);
        }
        for entry in entries.iter().flat_map(|entries| entries.iter()) {
            visit(entry.key_span, Piece::Key(&entry.key));
            self.walk(spot.key(&entry.key), &entry.value, visit);
        }
        let is_split = items.is_some() || entries.is_some();
        match node.text() {
            Some(text) if !is_split => visit(node.span, Piece::Text(text, self.rate(spot, text))),
            None if !is_split => visit(node.span, Piece::Other(spot)),
            // A comma may have cut a URL's password in two.
            Some(text) if !credentials::passwords(text).is_empty() => {
                visit(node.span, Piece::Text(text, Rating::Public))
            }
            _ => {}
        }
    }

    /// Calls `edit` with each scalar of `value`, which stands at `spot`.
    pub(crate) fn edit(&self, spot: Spot, value: &mut Value, edit: &mut dyn FnMut(&mut Value, Rating)) {
        match value {
            Value::Null | Value::Hidden => {}
            Value::List(items) => {
                items.iter_mut().enumerate().for_each(|(index, item)| self.edit(spot.item(index), item, edit))
            }
            Value::Map(entries) => entries.iter_mut().for_each(|(key, value)| self.edit(spot.key(key), value, edit)),
            _ => edit(value, self.rate(spot, &value.to_string())),
        }
    }

    /// Whether a whole value is kept even from the program's queries.
    pub(crate) fn is_secret(&self, value: &Value) -> bool {
        let mut is_secret = self.holds_secret();
        if matches!(self.standing, Standing::Blind) {
            self.edit(self.top(), &mut value.clone(), &mut |_, rating| is_secret |= rating == Rating::Secret);
        }
        is_secret
    }
}
