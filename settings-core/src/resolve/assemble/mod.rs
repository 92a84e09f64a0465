//! Decodes and checks every leaf, and builds the struct from them.

mod absolute;
mod check;
mod leaf;
mod missing;

use std::sync::Arc;

use crate::declare::names::Target;
use crate::declare::table::{Parts, Validate};
use crate::declare::{Schema, Section};
use crate::resolve::findings::{Draft, Findings};
use crate::resolve::merge::Claims;
use crate::source::{Layer, Plan};
use settings_read::decode::Erased;
use settings_read::message::{Arg, Fault, ProblemKind, known, msg};
use settings_read::value::Value;

pub(crate) struct Assembler<'r> {
    pub(crate) schema: &'static Schema,
    pub(crate) plan: &'r Plan,
    pub(crate) layers: &'r [Arc<Layer>],
    pub(crate) claims: &'r Claims<'r>,
    pub(crate) findings: &'r mut Findings,
    /// Each leaf's value in force, unmasked. Empty if nobody will ask.
    pub(crate) values: Vec<Option<Value>>,
    /// Whether every source could be read. If not, checks across fields would judge wrong values.
    pub(crate) sources_whole: bool,
}

impl Assembler<'_> {
    /// The numbered section, or `None` once its problems are recorded.
    pub(crate) fn section(&mut self, index: usize) -> Option<Erased> {
        let section = &self.schema.sections[index];
        let value = match section.declared.wrap {
            Some(wrap) if self.first_set(section).is_none() => wrap.none?(),
            Some(wrap) => (wrap.wrap)(self.contents(section)?),
            None => self.contents(section)?,
        };
        self.validated(section, section.validate, value)
    }

    /// The leaf that makes an optional section present.
    fn first_set(&self, section: &Section) -> Option<usize> {
        section.leaves.clone().find(|&leaf| {
            self.claims
                .winner(leaf)
                .is_some_and(|claim| !(claim.node.is_null() && self.schema.fields[leaf].is_optional()))
        })
    }

    fn contents(&mut self, section: &'static Section) -> Option<Erased> {
        let mut parts = Vec::with_capacity(section.children.len());
        for &child in &section.children {
            parts.extend(match child {
                Target::Section(index) => self.section(index),
                Target::Leaf(index) | Target::SecretFile(index) => self.leaf(&self.schema.fields[index]),
            });
        }
        if parts.len() < section.children.len() {
            return None;
        }
        let table = section.declared.table;
        let value = (section.declared.record.construct)(&mut Parts(parts.into_iter()));
        self.validated(section, table.validate, value)
    }

    fn validated(&mut self, section: &Section, validate: Option<Validate>, value: Erased) -> Option<Erased> {
        match validate.filter(|_| self.sources_whole).map(|validate| validate(&*value)) {
            Some(Err(reason)) => {
                self.refused(section, reason);
                None
            }
            _ => Some(value),
        }
    }

    /// A check across fields names no one value, so the report lists those that were set.
    fn refused(&mut self, section: &Section, reason: String) {
        const LISTED: usize = 6;
        let fields = &self.schema.fields[section.leaves.clone()];
        let (mut set, mut named) = (Vec::new(), Vec::new());
        for field in fields {
            let Some(claim) = self.claims.winner(field.index) else { continue };
            if reason.contains(field.row.key) { &mut named } else { &mut set }.push((field, claim.node.span));
        }
        let suspects = if named.is_empty() { set } else { named };
        let mut fault = Fault::new(ProblemKind::Constraint, msg!("{}", Arg::Foreign(reason)));
        if suspects.len() <= LISTED {
            for (field, span) in suspects {
                fault.add_help(msg!(
                    "`{}` comes from {}",
                    known(&field.key),
                    known(self.layers[span.layer as usize].origin(span))
                ));
            }
        }
        self.findings.errors.push(Draft::keyed(&section.key, fault));
    }
}
