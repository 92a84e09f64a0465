//! Parses each layer into claims on the root of the tree.

mod documents;
mod environment;
mod links;
mod pairs;
mod profiles;
mod references;
mod slips;
mod variables;

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use settings_read::message::Fault;
use settings_read::node::{Node, Span};
use settings_read::syntax::SyntaxError;

use super::claim::Claim;
use super::findings::{Draft, Findings, Pointing};
use super::review::Marks;
use crate::declare::Schema;
use crate::declare::names::Target;
use crate::source::{Body, Layer, OriginKind, Plan};
use profiles::Profile;

pub(crate) struct Offerer<'a, 'r> {
    pub(crate) schema: &'static Schema,
    pub(crate) plan: &'r Plan,
    pub(crate) layers: &'a [Arc<Layer>],
    pub(crate) claims: &'r mut Vec<Claim<'a>>,
    pub(crate) notes: &'r mut Notes,
    pub(crate) findings: &'r mut Findings,
}

/// What the layers hold besides their claims.
#[derive(Clone, Default)]
pub(crate) struct Notes {
    /// The [`letters`] of text that could not be parsed, which may have meant to set something.
    pub(crate) doubts: String,
    /// Variables passed over for being empty, by their setting's key in lower case.
    pub(crate) empty: HashMap<String, Span>,
    /// Texts that `${..}` put into a secret.
    pub(crate) secret_parts: Vec<String>,
    /// Files that `NAME_FILE` named.
    pub(crate) secret_files: Vec<PathBuf>,
    pub(super) marks: Marks,
    /// The variables that settings files refer to.
    referenced: HashSet<String>,
}

/// A name in lower case and without separators, which all its spellings share.
pub(crate) fn letters(name: &str) -> String {
    name.replace(['_', '-'], "").to_ascii_lowercase()
}

fn claim_on<'a>(target: Target<'a>, key: Span, node: Node<'a>) -> Claim<'a> {
    let Target { text, spelling, rank, whole, .. } = target;
    Claim { rest: Some(text), spelling, rank, ambient: whole, ..Claim::new(key, node) }
}

impl<'a> Offerer<'a, '_> {
    /// Reads the layers from `first` up.
    pub(crate) fn offer(&mut self, first: usize) {
        // A line of `.env` sees the lines before it, and a file sees them all.
        let (mut scope, mut files_scope) = (None, None);
        let mut profile = Profile::among(self.layers);
        for (index, layer) in self.layers.iter().enumerate().skip(first) {
            let index = index as u32;
            let whole = |fault: &Fault| Draft::new(fault.clone()).at(Span::new(index, 0..0), Pointing::Damage);
            match &layer.body {
                Body::Document(text, parse) => self.document(index, text, *parse, &mut profile, &mut files_scope),
                Body::Dotenv(text) => self.dotenv(index, text, &mut scope),
                Body::Pairs(pairs) if layer.kind == OriginKind::Environment => {
                    self.environment(index, pairs, scope.as_ref())
                }
                Body::Pairs(pairs) => self.pairs(index, pairs),
                Body::Profile { has_file, name } => {
                    let has_tables = self.schema.table.program.profile_tables;
                    let absence = profile.absence(has_tables);
                    // A program may choose a profile for every build, which few files have a table for.
                    let is_usual = self.plan.is_own_profile(name) && absence.help.is_empty();
                    if !(*has_file || (has_tables && (profile.found || is_usual))) {
                        self.findings.warnings.push(whole(&absence));
                    }
                }
                Body::Failed(fault) => self.findings.errors.push(whole(fault)),
                Body::Doubtful(fault) => self.findings.warnings.push(whole(fault)),
            }
        }
    }

    fn syntax_error(&mut self, layer: u32, error: SyntaxError) {
        self.findings.errors.push_with(|| Draft {
            first: error.first,
            ..Draft::new(*error.fault).at(Span::new(layer, error.at), Pointing::Damage)
        });
    }

    /// Spares the settings that `text` mentions a second error for being unset.
    fn doubt(&mut self, text: &str) {
        self.notes.doubts.extend([&letters(text), "\n"]);
    }
}
