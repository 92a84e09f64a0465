//! Changes one value in a TOML, YAML or JSON file, and no other byte. Nothing here knows the
//! settings or touches the disk.
//!
//! Each format turns a change into splices of the text. The result is parsed again and compared
//! with what the file held, so a layout that the splices do not suit is refused, never damaged.

mod bytes;
mod compare;
mod flow;
mod json;
mod lines;
mod steps;
#[cfg(feature = "toml")]
mod toml;
mod yaml;

use std::fmt;
use std::ops::Range;

use settings_core::__private::documents::Step;
use settings_read::decode::scalar::guess;
use settings_read::node::{Data, Node, Role, Style};
use settings_read::syntax::encoding::Text;
use settings_read::syntax::{Format, Parser};
use settings_read::value::Value;

/// Why a document was left as it is. No value is in it.
#[derive(Debug)]
pub(crate) enum Refusal {
    /// The file cannot be parsed.
    Unreadable(String),
    /// The value at this path, above the one to change, is of another kind than the path needs.
    Blocked(Vec<Step>),
    /// The list has only this many items.
    Gap(usize),
    /// The value at this path is an alias, or is merged in by `<<`.
    Borrowed(Vec<Step>),
    /// An anchor would carry the change to this path too.
    Shared(Vec<Step>),
    /// An alias refers to what would be removed.
    Anchored,
    /// The value holds a null, and the format has none.
    Null,
    /// The splices do not suit the way that this part of the file is written.
    Layout,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |path: &[Step]| match path {
            [] => "the top level".to_owned(),
            _ => format!("`{}`", path.iter().map(Step::to_string).collect::<Vec<_>>().join(".")),
        };
        match self {
            Self::Unreadable(reason) => f.write_str(reason),
            Self::Blocked(path) => write!(f, "{} is not written as a map or list that could hold it", name(path)),
            Self::Gap(next) => write!(f, "the index would leave a gap: the file's list takes its next item at {next}"),
            Self::Borrowed(path) => write!(f, "{} comes from a YAML anchor that others share", name(path)),
            Self::Shared(path) => write!(f, "{} shares it through a YAML anchor, and would change too", name(path)),
            Self::Anchored => f.write_str("it holds a YAML anchor that an alias refers to"),
            Self::Null => f.write_str("TOML has no null"),
            Self::Layout => f.write_str("this part of the file is written in a way that only a text editor can change"),
        }
    }
}

/// Text to put in place of a range. Its line ends are `\n`.
struct Splice {
    range: Range<usize>,
    text: String,
}

impl Splice {
    fn new(range: Range<usize>, text: impl Into<String>) -> Self {
        Self { range, text: text.into() }
    }

    fn insert(at: usize, text: impl Into<String>) -> Self {
        Self::new(at..at, text)
    }

    fn cut(range: Range<usize>) -> Self {
        Self::new(range, "")
    }
}

/// A file's bytes, with the text that they decode to. A missing file has no bytes.
#[derive(Clone)]
pub(crate) struct Document {
    bytes: Vec<u8>,
    text: String,
    format: Format,
    parser: Parser,
}

impl Document {
    pub(crate) fn new(bytes: Vec<u8>, format: Format, parser: Parser) -> Result<Self, Refusal> {
        let text = Text::document(bytes.clone()).map_err(|_| unreadable("it is neither UTF-8 nor UTF-16"))?.text;
        Ok(Self { bytes, text, format, parser })
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The document with `value` at `path`, and with any maps and lists that lead there.
    pub(crate) fn set(&self, path: &[Step], value: &Value) -> Result<Self, Refusal> {
        let value = if self.format == Format::Toml { without_nulls(value)? } else { value.clone() };
        let root = self.root()?;
        let Some(old) = find(&root, path) else { return self.replace(path, &value) };
        let piecemeal = steps::between(path, old, &value).and_then(|steps| {
            let apply = |document: Self, (path, value): &(Vec<Step>, Option<&Value>)| match value {
                Some(value) => document.replace(path, value).ok(),
                None => document.cut(path).ok(),
            };
            steps.iter().try_fold(self.clone(), apply)
        });
        piecemeal.map_or_else(|| self.replace(path, &value), Ok)
    }

    /// The document without the key or item at `path`. A list that is left empty stays, and so
    /// does a list's item. A map that is left empty stays as far as its key or header does.
    pub(crate) fn remove(&self, path: &[Step]) -> Result<Self, Refusal> {
        if find(&self.root()?, path).is_none() {
            return Ok(self.clone());
        }
        let cut = self.cut(path)?;
        match path {
            [list @ .., Step::Index(_)] => cut.keeping(list, &Value::List(Vec::new())),
            [.., Step::Index(_), _] => cut.keeping(&path[..path.len() - 1], &Value::Map(Vec::new())),
            // A YAML anchor cannot stand alone.
            [map @ .., _] if find(&cut.root()?, map).is_some_and(is_broken) => {
                cut.keeping(map, &Value::Map(Vec::new()))
            }
            _ => Ok(cut),
        }
    }

    /// The document with `empty` at `path`, if it has nothing there.
    pub(crate) fn keeping(self, path: &[Step], empty: &Value) -> Result<Self, Refusal> {
        let is_there = find(&self.root()?, path).is_some_and(|node| !node.is_null() && !is_broken(node));
        if is_there || path.is_empty() { Ok(self) } else { self.replace(path, empty) }
    }

    /// The document with the number at `path` spelled as `text`, which is JSON for it.
    pub(crate) fn respell(&self, path: &[Step], text: &str) -> Result<Self, Refusal> {
        let root = self.root()?;
        let old = find(&root, path).and_then(|node| Some((node.span.range(), node.text()?)));
        let range = old.and_then(|(span, old)| {
            let start = span.start + self.text.get(span)?.find(old)?;
            Some(start..start + old.len())
        });
        let new = self.spliced(vec![Splice::new(range.ok_or(Refusal::Layout)?, text)])?;
        self.checked(&root, new, path, guess(text, Style::Plain).as_ref())
    }

    pub(crate) fn root(&self) -> Result<Node<'_>, Refusal> {
        (self.parser)(&self.text, 0).map_err(|error| {
            let line = lines::number(&self.text, error.at.start);
            Refusal::Unreadable(format!("line {line} cannot be parsed"))
        })
    }

    fn replace(&self, path: &[Step], value: &Value) -> Result<Self, Refusal> {
        let (text, root) = (&*self.text, self.root()?);
        let (reached, rest) = path.split_at(reach(&root, path)?);
        let wrapped = wrap(rest, value)?;
        let new = self.spliced(match self.format {
            Format::Json => json::set(text, &root, reached, &wrapped, rest.is_empty())?,
            Format::Yaml => yaml::set(text, &root, reached, &wrapped, rest.is_empty())?,
            #[cfg(feature = "toml")]
            Format::Toml => match toml::set(text, &root, reached, &wrapped, rest.is_empty())? {
                Some(splices) => splices,
                None => return self.cut(path)?.replace(path, value),
            },
            #[cfg(not(feature = "toml"))]
            Format::Toml => return Err(unreadable(NO_TOML)),
        })?;
        self.checked(&root, new, path, Some(value))
    }

    fn cut(&self, path: &[Step]) -> Result<Self, Refusal> {
        let (text, root) = (&*self.text, self.root()?);
        let new = self.spliced(match self.format {
            Format::Json => json::remove(text, &root, path)?,
            Format::Yaml => yaml::remove(text, &root, path)?,
            #[cfg(feature = "toml")]
            Format::Toml => toml::remove(text, &root, path)?,
            #[cfg(not(feature = "toml"))]
            Format::Toml => return Err(unreadable(NO_TOML)),
        })?;
        self.checked(&root, new, path, None)
    }

    fn spliced(&self, splices: Vec<Splice>) -> Result<Self, Refusal> {
        let bytes = bytes::splice(&self.bytes, &self.text, splices).ok_or(Refusal::Layout)?;
        Self::new(bytes, self.format, self.parser)
    }

    fn checked(&self, old: &Node<'_>, new: Self, path: &[Step], value: Option<&Value>) -> Result<Self, Refusal> {
        let is_shared = |path: &[Step]| self.format == Format::Yaml && yaml::is_borrowed(&self.text, old, path);
        let outcome = match (self.parser)(&new.text, 0) {
            Ok(root) => compare::only_change(old, &root, path, value),
            Err(error) if new.text.get(error.at.start..).is_some_and(|rest| rest.starts_with('*')) => {
                return Err(Refusal::Anchored);
            }
            Err(_) => return Err(Refusal::Layout),
        };
        match outcome {
            Ok(()) => Ok(new),
            Err(other) if is_shared(&other) => Err(Refusal::Shared(other)),
            Err(_) => Err(Refusal::Layout),
        }
    }
}

#[cfg(not(feature = "toml"))]
const NO_TOML: &str = "this program was built without the `toml` feature of settings-store";

fn unreadable(reason: &str) -> Refusal {
    Refusal::Unreadable(reason.to_owned())
}

/// The position of a step among a node's entries or items.
fn position(node: &Node<'_>, step: &Step) -> Option<usize> {
    match (&node.data, step) {
        (Data::Map(entries), Step::Key(key)) => entries.iter().position(|entry| entry.key == *key),
        (Data::List(items), &Step::Index(index)) => (index < items.len()).then_some(index),
        _ => None,
    }
}

fn child<'n, 'a>(node: &'n Node<'a>, step: &Step) -> Option<&'n Node<'a>> {
    let at = position(node, step)?;
    match &node.data {
        Data::Map(entries) => Some(&entries[at].value),
        Data::List(items) => Some(&items[at]),
        _ => None,
    }
}

fn is_broken(node: &Node<'_>) -> bool {
    matches!(node.data, Data::Broken(_))
}

fn is_inherited(node: &Node<'_>, step: &Step) -> bool {
    matches!((&node.data, position(node, step)), (Data::Map(entries), Some(at)) if entries[at].role == Role::Inherited)
}

fn find<'n, 'a>(root: &'n Node<'a>, path: &[Step]) -> Option<&'n Node<'a>> {
    path.iter().try_fold(root, child)
}

/// How many steps of `path` are written in the document. The rest can be added there.
fn reach(root: &Node<'_>, path: &[Step]) -> Result<usize, Refusal> {
    let mut node = root;
    for (depth, step) in path.iter().enumerate() {
        match (child(node, step), &node.data, step) {
            // A key of the map's own overrides a merged one, but as a whole.
            (Some(_), ..) if is_inherited(node, step) && depth + 1 == path.len() => return Ok(depth),
            (Some(_), ..) if is_inherited(node, step) => return Err(Refusal::Borrowed(path[..=depth].to_vec())),
            (Some(next), ..) => node = next,
            (None, Data::List(items), &Step::Index(index)) if index > items.len() => {
                return Err(Refusal::Gap(items.len()));
            }
            (None, Data::Null | Data::Absent, Step::Index(1..)) => return Err(Refusal::Gap(0)),
            (None, Data::Null | Data::Absent, _)
            | (None, Data::Map(_), Step::Key(_))
            | (None, Data::List(_), Step::Index(_)) => return Ok(depth),
            _ => return Err(Refusal::Blocked(path[..depth].to_vec())),
        }
    }
    Ok(path.len())
}

/// `value` inside a map or list of one for each step.
fn wrap(steps: &[Step], value: &Value) -> Result<Value, Refusal> {
    steps.iter().enumerate().try_rfold(value.clone(), |inner, (depth, step)| match step {
        Step::Key(key) => Ok(Value::Map(vec![(key.clone(), inner)])),
        Step::Index(1..) if depth > 0 => Err(Refusal::Gap(0)),
        Step::Index(_) => Ok(Value::List(vec![inner])),
    })
}

/// A map's entries, or a list's items with no key.
fn members(value: &Value) -> Vec<(Option<&str>, &Value)> {
    match value {
        Value::Map(entries) => entries.iter().map(|(key, value)| (Some(&**key), value)).collect(),
        Value::List(items) => items.iter().map(|item| (None, item)).collect(),
        _ => Vec::new(),
    }
}

/// Without the entries that are null, which is how TOML says `None`.
fn without_nulls(value: &Value) -> Result<Value, Refusal> {
    Ok(match value {
        Value::Null => return Err(Refusal::Null),
        Value::List(items) => Value::List(items.iter().map(without_nulls).collect::<Result<_, _>>()?),
        Value::Map(entries) => {
            let present = entries.iter().filter(|(_, value)| *value != Value::Null);
            Value::Map(present.map(|(key, value)| Ok((key.clone(), without_nulls(value)?))).collect::<Result<_, _>>()?)
        }
        other => other.clone(),
    })
}
