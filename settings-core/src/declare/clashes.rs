//! Names that two settings share, and names that no variable can have.
//!
//! The derive sees one struct and only literal names, so the rest is found here.

use std::collections::HashMap;

use settings_read::message::{Message, known, msg};
use settings_spelling::is_variable_name;

use super::Schema;
use super::index::hash;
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

    /// A cheap proof that there is nothing to report, which spares most programs the spelling out of every name.
    fn names_are_plainly_apart(&self) -> bool {
        let is_plain = |name: &str| {
            !name.starts_with(|c: char| c.is_ascii_digit())
                && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-'))
        };
        let prefix = self.table.program.prefix;
        let mut plain = prefix.is_empty() || is_variable_name(prefix);
        let (mut paths, mut names) = (Vec::with_capacity(self.decls.len()), Vec::with_capacity(self.decls.len()));
        for decl in self.decls {
            let (above, rules) = (decl.parent.map_or(hash(0, prefix), |parent| paths[parent]), decl.row.rules);
            paths.push(match decl.label {
                Label::Flat => above,
                Label::Member => hash(above, "*"),
                Label::Key(key) => {
                    plain &= is_plain(key) && decl.env().is_none_or(is_variable_name);
                    let keys = rules.key_aliases.iter().chain(rules.aliases).map(|key| hash(above, key));
                    let whole = rules.aliases.iter().chain(&rules.env).map(|name| hash(0, name));
                    names.extend(keys.chain(whole).map(|hash| (hash, decl.id)));
                    let own = hash(above, key);
                    names.push((own, decl.id));
                    own
                }
            });
        }
        names.sort_unstable();
        plain && names.windows(2).all(|pair| pair[0].0 != pair[1].0 || pair[0].1 == pair[1].1)
    }

    /// Whether two places lie in different variants of one enum.
    fn are_alternatives(&self, a: &'static Decl, b: &'static Decl) -> bool {
        let is_variant = |decl: &Decl| matches!(&decl.form, Form::Record(level) if level.variant.is_some());
        let parting = self.trail(a).into_iter().zip(self.trail(b)).find(|(a, b)| a.0.id != b.0.id);
        parting.is_some_and(|(a, b)| is_variant(a.0) && is_variant(b.0))
    }
}
