//! Names that two settings share, and names that no variable can have.
//!
//! The derive sees one struct and only literal names, so the rest is found here.

use std::collections::HashMap;

use settings_read::message::{Message, known, msg};
use settings_spelling::is_variable_name;

use super::Schema;
use super::index::{Given, Index, Letters};
use super::table::{Flag, is_plain};
use super::tree::{Decl, Form, Label};

impl Schema {
    pub(super) fn clashes(&self) -> Vec<(usize, Message)> {
        if self.names_are_plainly_apart() {
            return Vec::new();
        }
        let mut flaws = Vec::new();
        let (mut owners, mut pairs) = (HashMap::<_, Vec<&'static Decl>>::new(), Vec::new());
        let mut claim = |decl: &'static Decl, name: &str, shown: &str, template: &'static str| {
            let owners = owners.entry((template, name.replace('-', "_").to_ascii_uppercase())).or_default();
            let rival = owners.iter().find(|owner| owner.id != decl.id && !self.are_alternatives(owner, decl));
            if let Some(rival) = rival.filter(|rival| !pairs.contains(&(rival.id, decl.id))) {
                pairs.push((rival.id, decl.id));
                flaws.push((decl.id, msg!(template, known(shown), known(self.key_of(rival)))));
            }
            owners.push(decl);
        };
        for field in self.fields() {
            let aliases = field.aliases().iter().copied().filter(|_| !field.decl.scope.in_member);
            for name in [field.variable()].into_iter().chain(aliases) {
                const TAKEN: &str =
                    "the variable {} belongs to `{}` too: give one of them another name with `env` or `rename`";
                claim(field.decl, name, name, TAKEN);
            }
        }
        for decl in self.decls {
            let (Label::Key(key), Some(parent)) = (decl.label, decl.parent) else { continue };
            let (section, rules) = (self.key_of(&self.decls[parent]), decl.row.rules);
            for name in [&key].into_iter().chain(rules.key_aliases).chain(rules.aliases) {
                const TAKEN: &str = "the key `{}` belongs to `{}` too: give one of them another name with `rename`";
                claim(decl, &format!("{section}.{name}"), name, TAKEN);
            }
        }
        for field in self.fields().iter().filter(|field| !is_variable_name(&field.variable().replace(['<', '>'], ""))) {
            let flaw = msg!("`{}` cannot be a variable's name: give it one with `env`", known(field.variable()));
            // A flattened field has no name of its own.
            flaws.extend((field.decl.label != Label::Flat).then_some((field.decl.id, flaw)));
        }
        flaws
    }

    /// Flags that the settings of two sections claim. The first has the flag, so a load can go on.
    pub(crate) fn flag_clashes(&self) -> Vec<(usize, Message)> {
        let (mut owners, mut flaws) = (HashMap::new(), Vec::new());
        for field in self.fields() {
            let Some(long) = self.flag(field) else { continue };
            let rules = field.owner.row.rules;
            for flag in [format!("--{long}")].into_iter().chain(rules.short.map(|short| format!("-{short}"))) {
                let owner = *owners.entry(flag.clone()).or_insert(field);
                let is_chosen = [owner, field].iter().any(|field| field.owner.row.rules.flag != Flag::Derived);
                if owner.key() != field.key() && (is_chosen || !flag.starts_with("--")) {
                    const TAKEN: &str = "the flag {} belongs to `{}` too: change the `flag` or `short` of one of them";
                    flaws.push((field.decl.id, msg!(TAKEN, known(flag), known(owner.key()))));
                }
            }
        }
        flaws
    }

    /// A cheap proof that there is nothing to report, which spares most programs the spelling out of every name.
    fn names_are_plainly_apart(&self) -> bool {
        let prefix = self.table.program.prefix;
        let mut plain = prefix.is_empty() || is_variable_name(prefix);
        let (mut paths, mut names) = (Vec::with_capacity(self.decls.len()), Index::with_capacity(self.decls.len()));
        for decl in self.decls {
            let (above, row) = (decl.parent.map_or_else(|| Letters::of(prefix), |parent| paths[parent]), decl.row);
            let mut add = |letters| names.add("", letters, decl.id, Given::Key);
            paths.push(match decl.label {
                Label::Flat => above,
                Label::Member => above.then(Letters::of("*")),
                Label::Key(key) => {
                    // A tag and a variant have no row of their own.
                    let (letters, is_plain) = if row.key.is_empty() {
                        (Letters::of(key), is_plain(key))
                    } else {
                        (row.letters, row.is_plain)
                    };
                    plain &= is_plain && decl.env().is_none_or(is_variable_name);
                    let (rules, own) = (row.rules, above.then(letters));
                    rules.key_aliases.iter().chain(rules.aliases).for_each(|key| add(above.then(Letters::of(key))));
                    rules.aliases.iter().chain(&rules.env).for_each(|name| add(Letters::of(name)));
                    add(own);
                    own
                }
            });
        }
        names.finish();
        plain && !names.has_twins()
    }

    /// Whether two places lie in different variants of one enum.
    fn are_alternatives(&self, a: &'static Decl, b: &'static Decl) -> bool {
        let is_variant = |decl: &Decl| matches!(&decl.form, Form::Record(level) if level.variant.is_some());
        let parting = self.trail(a).into_iter().zip(self.trail(b)).find(|(a, b)| a.0.id != b.0.id);
        parting.is_some_and(|(a, b)| is_variant(a.0) && is_variant(b.0))
    }
}
