//! `profile_tables`: a file whose top-level tables are profiles.

use std::sync::Arc;

use settings_read::message::{Arg, Fault, ProblemKind, msg};
use settings_read::node::{Data, Entry, MAX_DEPTH, Node, Role};
use settings_spelling::nearest;

use super::Offerer;
use crate::declare::path;
use crate::declare::table::Deny;
use crate::resolve::findings::{Draft, Pointing};
use crate::source::{Body, Layer};

/// The room between the ranks of two tables, since YAML's `<<` costs one at each level.
const RANK_STEP: u16 = 2 * MAX_DEPTH as u16;

/// The profile that is chosen, and what the files hold for it.
pub(super) struct Profile<'a> {
    name: Option<&'a str>,
    /// Whether a file has its table, or could not be parsed and may have.
    pub(super) found: bool,
    others: Vec<String>,
}

impl<'a> Profile<'a> {
    pub(super) fn among(layers: &'a [Arc<Layer>]) -> Self {
        let name = layers.iter().find_map(|layer| match &layer.body {
            Body::Profile { name, .. } => Some(name.as_str()),
            _ => None,
        });
        Self { name, found: name.is_some_and(|name| name.eq_ignore_ascii_case("default")), others: Vec::new() }
    }

    /// The rank of a table that is in force.
    fn rank(&mut self, table: &str) -> Option<u16> {
        let is_chosen = self.name.is_some_and(|name| name.eq_ignore_ascii_case(table));
        self.found |= is_chosen;
        match table {
            _ if table.eq_ignore_ascii_case("global") => Some(u16::MAX),
            _ if table.eq_ignore_ascii_case("default") => Some(u16::MAX - 2 * RANK_STEP),
            _ => is_chosen.then_some(u16::MAX - RANK_STEP),
        }
    }

    /// The warning for a profile that adds nothing.
    pub(super) fn absence(&self, has_tables: bool) -> Fault {
        let message = if has_tables {
            "no table or file was found for this profile"
        } else {
            "no file was found for this profile"
        };
        let mut fault = Fault::plain(ProblemKind::Unknown, message);
        let near = self.name.and_then(|name| nearest(name, &mut self.others.iter().map(String::as_str)));
        fault.help.extend(near.map(|near| msg!("did you mean `{}`?", Arg::Name(near.to_owned()))));
        fault
    }
}

impl<'a> Offerer<'a, '_> {
    /// The tables of `root` that are in force, each with its rank.
    pub(super) fn profile_tables(&mut self, root: Node<'a>, profile: &mut Profile<'_>) -> Vec<(u16, Entry<'a>)> {
        let Data::Map(entries) = root.data else { return Vec::new() };
        let mut tables = Vec::new();
        for entry in Arc::unwrap_or_clone(entries) {
            let is_table = matches!(entry.value.data, Data::Map(_) | Data::Absent);
            match is_table.then(|| profile.rank(&entry.key)).flatten() {
                Some(rank) => tables.push((rank, entry)),
                None if entry.role == Role::Anchor || entry.key == "$schema" || entry.key.starts_with("x-") => {}
                None if is_table && !self.takes_table(&entry.key) => profile.others.push(entry.key.into_owned()),
                None => self.outside_profiles(&entry),
            }
        }
        tables
    }

    /// Whether a table of this name is more likely a setting's than a profile's.
    fn takes_table(&self, key: &str) -> bool {
        let target = self.schema.any(key).filter(|target| !target.is_caught());
        target.is_some_and(|target| target.decl.leaf().is_none() || path::has_parts(target.decl.shape()))
    }

    fn outside_profiles(&mut self, entry: &Entry<'_>) {
        let denied = self.schema.table.deny_unknown != Deny::Nowhere;
        self.findings.unknown(denied).push_with(|| {
            let fault = Fault::plain(ProblemKind::Unknown, "unknown key: the top level of this file holds profiles")
                .advise("put a setting under `default`, or under a profile's name");
            Draft::named(Arg::Name(entry.key.to_string()), fault).at(entry.key_span, Pointing::Name)
        });
    }
}
