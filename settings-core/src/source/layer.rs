use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use super::{Origin, OriginKind};
use settings_read::message::{Fault, ProblemKind};
use settings_read::node::Span;
use settings_read::syntax::Parser;
use settings_read::syntax::encoding::Text;

/// One source, read but not parsed.
pub(crate) struct Layer {
    pub(crate) kind: OriginKind,
    /// The file, folder or source, as a report names it.
    pub(crate) name: String,
    pub(crate) path: Option<PathBuf>,
    pub(crate) body: Body,
    /// The line and column at every [`STRIDE`] bytes. Only a report needs them.
    positions: OnceLock<Vec<(usize, usize)>>,
}

pub(crate) enum Body {
    Document(Text, Parser),
    Dotenv(Text),
    /// A span in such a layer is a pair's index.
    Pairs(Vec<Pair>),
    /// The profile that is chosen, with whether it has a file of its own.
    Profile {
        name: String,
        has_file: bool,
    },
    Failed(Fault),
    /// Not there, which is allowed but may be a mistake.
    Doubtful(Fault),
}

#[derive(Clone)]
pub(crate) struct Pair {
    pub(crate) name: String,
    pub(crate) value: Input,
}

#[derive(Clone)]
pub(crate) enum Input {
    Text(String),
    Secret(String),
    Json(String),
    /// The values of a repeated flag, which add up to one list or map.
    #[cfg(feature = "cli")]
    Repeated(Vec<String>),
    /// A value from the command line, with its flag's name and whether that is the setting's own.
    #[cfg(feature = "cli")]
    Flagged {
        flag: String,
        is_own: bool,
        value: Box<Input>,
    },
    Broken(Arc<Fault>),
}

impl Pair {
    pub(crate) fn text(name: String, text: String) -> Self {
        Self { name, value: Input::Text(text) }
    }

    pub(crate) fn from_os((name, value): (OsString, OsString)) -> Self {
        let not_text = |_| Input::Broken(Arc::new(Fault::plain(ProblemKind::Encoding, "the value is not valid UTF-8")));
        Self {
            name: name.into_string().unwrap_or_else(|name| name.to_string_lossy().into_owned()),
            value: value.into_string().map_or_else(not_text, Input::Text),
        }
    }

    pub(crate) fn as_text(&self) -> Option<&str> {
        match &self.value {
            Input::Text(text) => Some(text),
            _ => None,
        }
    }
}

/// The pairs of a source that a load has at most one of.
pub(crate) fn pairs_of(layers: &[Arc<Layer>], kind: OriginKind) -> &[Pair] {
    layers.iter().find(|layer| layer.kind == kind).map_or(&[], |layer| layer.pairs())
}

const STRIDE: usize = 512;

fn advance(position: (usize, usize), bytes: &[u8]) -> (usize, usize) {
    bytes.iter().fold(position, |(line, column), &byte| match byte {
        b'\n' => (line + 1, 1),
        0x80..=0xbf => (line, column),
        _ => (line, column + 1),
    })
}

impl Layer {
    pub(crate) fn new(kind: OriginKind, name: String, path: Option<PathBuf>, body: Body) -> Arc<Self> {
        Arc::new(Self { kind, name, path, body, positions: OnceLock::new() })
    }

    pub(crate) fn of_pairs(kind: OriginKind, pairs: Vec<Pair>) -> Arc<Self> {
        Self::new(kind, String::new(), None, Body::Pairs(pairs))
    }

    pub(crate) fn text(&self) -> Option<&str> {
        match &self.body {
            Body::Document(text, _) | Body::Dotenv(text) => Some(&text.text),
            _ => None,
        }
    }

    pub(crate) fn pairs(&self) -> &[Pair] {
        match &self.body {
            Body::Pairs(pairs) => pairs,
            _ => &[],
        }
    }

    /// Whether the value at `span` came by a setting's own flag, and not by `--set`.
    pub(crate) fn is_own_flag(&self, span: Span) -> bool {
        match self.pairs().get(span.start as usize).map(|pair| &pair.value) {
            #[cfg(feature = "cli")]
            Some(Input::Flagged { is_own, .. }) => *is_own,
            _ => false,
        }
    }

    pub(crate) fn origin(&self, span: Span) -> Origin {
        let at = span.start as usize;
        let mut origin = Origin { kind: self.kind, name: self.name.clone(), path: self.path.clone(), position: None };
        match (self.pairs().get(at), self.kind) {
            #[cfg(feature = "cli")]
            (Some(Pair { value: Input::Flagged { flag, .. }, .. }), _) => origin.name.clone_from(flag),
            (Some(pair), OriginKind::Environment) => origin.name.clone_from(&pair.name),
            (Some(pair), OriginKind::SecretsDir) => {
                origin.name = PathBuf::from(&self.name).join(&pair.name).display().to_string();
                origin.path = self.path.as_ref().map(|folder| folder.join(&pair.name));
            }
            _ => origin.position = self.text().map(|text| self.position(text.as_bytes(), at.min(text.len()))),
        }
        origin
    }

    fn position(&self, text: &[u8], at: usize) -> (usize, usize) {
        let marks = self.positions.get_or_init(|| {
            let mut marks = vec![(1, 1)];
            for chunk in text.chunks(STRIDE) {
                marks.push(advance(marks[marks.len() - 1], chunk));
            }
            marks
        });
        advance(marks[at / STRIDE], &text[at / STRIDE * STRIDE..at])
    }
}
