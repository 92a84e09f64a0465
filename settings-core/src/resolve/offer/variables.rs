//! Variables by their names, and `.env` files.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use settings_read::credentials::looks::looks_random;
use settings_read::message::{Arg, Fault, ProblemKind, known, msg};
use settings_read::node::{self, MAX_NODES, Node, Span, Style};
use settings_read::syntax::dotenv::{Assignment, Scope};
use settings_read::syntax::encoding::Text;
use settings_read::syntax::{SyntaxError, line_around};
use settings_read::value::MASK;

use super::{Offerer, claim_on};
use crate::declare::Schema;
use crate::declare::names::Target;
use crate::declare::path;
use crate::declare::table::{Deny, Program};
use crate::resolve::claim::Claim;
use crate::resolve::findings::{Draft, Pointing};
use crate::resolve::members::loosely;
use crate::source::{self, OriginKind, disk};

/// Whether a variable holds a secret: by the declaration or, if it is not ours, by its name.
pub(super) fn is_secret(schema: &Schema, name: &str) -> bool {
    match schema.variable(name) {
        Some(target) => !target.from_file && schema.holds_secret(target.decl),
        None => crate::report::sounds_secret(name),
    }
}

/// Whether the attributes say that a variable is no setting.
fn is_set_aside(program: &Program, name: &str) -> bool {
    [program.config_env, program.profile_env].contains(&Some(name))
        || program.ignore_env.iter().any(|pattern| fits(&pattern.to_ascii_uppercase(), &name.to_ascii_uppercase()))
}

/// Whether `name` is `pattern` with any text for each `*`.
fn fits(pattern: &str, name: &str) -> bool {
    let Some((head, last)) = pattern.rsplit_once('*') else { return pattern == name };
    let mut pieces = head.split('*');
    let start = pieces.next().and_then(|first| name.strip_prefix(first)?.strip_suffix(last));
    start.and_then(|rest| pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1))).is_some()
}

/// The secrets that one layer has set, by key, each with whether it did so by `NAME_FILE`.
pub(super) type SecretsSet = HashMap<String, bool>;

impl<'a> Offerer<'a, '_> {
    /// The place that a variable sets.
    pub(super) fn target_of<'n>(&self, name: &'n str) -> Option<Target<'n>> {
        let program = self.schema.table.program;
        // A pattern must not hide a declared setting: only its own name does.
        self.schema.variable(name).filter(|target| match target.is_caught() {
            true => !is_set_aside(program, name),
            false => !program.ignore_env.iter().any(|ignored| ignored.eq_ignore_ascii_case(name)),
        })
    }

    /// Whether a variable that sets nothing has another known purpose.
    pub(super) fn is_accounted_for(&self, name: &str, scope: Option<&Scope<'_>>) -> bool {
        is_set_aside(self.schema.table.program, name)
            || self.notes.referenced.contains(name)
            || scope.is_some_and(|scope| scope.referenced.contains(name))
    }

    pub(super) fn dotenv(&mut self, layer: u32, text: &'a Text, scope: &mut Option<Scope<'a>>) {
        let schema = self.schema;
        if let Some(error) = text.zero_byte() {
            self.syntax_error(layer, error);
            return self.doubt(&text.text);
        }
        let scope = scope.get_or_insert_with(|| {
            let mut scope = Scope::new(Box::new(|name| is_secret(schema, name)));
            for pair in source::pairs_of(self.layers, OriginKind::Environment) {
                scope.inherit(&pair.name, pair.as_text());
            }
            scope
        });
        let (mut assignments, mut broken) = (Vec::new(), String::new());
        let mut places = HashMap::new();
        let mut lines = 0;
        (self.plan.dialect)(&text.text, scope, &mut |outcome| {
            lines += 1;
            let damage = |line: &Assignment<'_>| text.damage_in(line.name_at.start..line.value_at.end);
            match outcome.and_then(|line| damage(&line).map_or(Ok(line), Err)) {
                Ok(line) if lines > MAX_NODES => {
                    self.syntax_error(layer, SyntaxError::over(line.name_at, node::too_many_nodes()))
                }
                Ok(line) => match *places.entry(line.name).or_insert(assignments.len()) {
                    earlier if earlier < assignments.len() => assignments[earlier] = line,
                    _ => assignments.push(line),
                },
                Err(error) => {
                    let line = line_around(&text.text, error.at.start);
                    broken.push_str(&text.text[line.clone()]);
                    self.syntax_error(layer, text.damage_in(line).unwrap_or(error));
                }
            }
            lines <= MAX_NODES
        });
        if !broken.is_empty() {
            self.doubt(&broken);
        }
        let mut secrets = SecretsSet::new();
        for line in assignments {
            match self.target_of(line.name) {
                Some(target) => self.assignment(layer, target, line, &mut secrets),
                None => self.unknown_variable(line.name, Span::new(layer, line.name_at), Some(scope)),
            }
        }
    }

    fn assignment(&mut self, layer: u32, target: Target<'a>, line: Assignment<'a>, secrets: &mut SecretsSet) {
        let (key, span, value) = (Span::new(layer, line.name_at), Span::new(layer, line.value_at), line.value);
        if !line.inserted.is_empty() && is_secret(self.schema, line.name) {
            self.notes.secret_parts.extend(line.inserted);
        }
        // Quotes matter only to text that would otherwise be null, a number or a bool.
        let style =
            if line.quoted && !value.text.trim_start().starts_with(['[', '{']) { Style::Quoted } else { Style::Bare };
        let node = value.fault.map_or_else(|| Node::scalar(span, value.text, style), |fault| Node::broken(span, fault));
        let warning = value.warning.filter(|_| !target.from_file).map(Arc::new);
        self.variable(target, line.name, Claim { secret: value.secret, warning, ..Claim::new(key, node) }, secrets);
    }

    /// Addresses `given`, the value of the variable `name`.
    pub(super) fn variable(
        &mut self,
        mut target: Target<'a>,
        name: &str,
        mut given: Claim<'a>,
        secrets: &mut SecretsSet,
    ) {
        let schema = self.schema;
        // Without a prefix, `MAIL` or `DB` is as likely another program's.
        let is_foreign = schema.table.program.prefix.is_empty()
            && target.decl.leaf().is_none()
            && (schema.is_keyed(target.decl) || schema.is_collection(target.decl))
            && !(given.node.is_null() || given.is_map() || given.is_list() && !schema.is_keyed(target.decl));
        if self.skips_empty(&target, &given.node) || is_foreign {
            return;
        }
        let from_file = std::mem::take(&mut target.from_file);
        if from_file {
            given.node = self.read_secret_file(given.node);
            if self.skips_empty(&target, &given.node) {
                return;
            }
        }
        let name = if from_file { &name[..name.len() - "_FILE".len()] } else { name };
        if target.decl.leaf().is_some() && target.decl.is_secret() {
            let key = if target.inside { loosely(name) } else { self.key_of(&target) };
            if *secrets.entry(key).or_insert(from_file) != from_file {
                let name = || Arg::Name(name.to_owned());
                let fault = Fault::new(ProblemKind::Duplicate, msg!("both {} and {}_FILE are set", name(), name()));
                given.node = Node::broken(given.node.span, fault.advise("keep one of the two"));
                target.rank |= 0xff;
            }
        }
        let addressed = |target| Claim {
            secret: given.secret,
            warning: given.warning.clone(),
            ..claim_on(target, given.key, given.node.clone())
        };
        if target.whole && target.decl.scope.in_variant {
            let mut claims: Vec<_> = schema.wholly_named(name).map(addressed).collect();
            claims.dedup_by(|a, b| a.rest == b.rest);
            self.claims.extend(claims);
        } else {
            self.claims.push(Claim {
                secret: given.secret,
                warning: given.warning,
                ..claim_on(target, given.key, given.node)
            });
        }
    }

    /// The dotted key that a name leads to, as far as a variable can tell it.
    fn key_of(&self, target: &Target<'_>) -> String {
        let place = self.schema.within(self.schema.root(), &target.text, target.spelling);
        place.map_or_else(String::new, |place| loosely(&path::dotted(&place.trail())))
    }

    /// Whether this is an empty variable, which sets nothing.
    pub(super) fn skips_empty(&mut self, target: &Target<'_>, node: &Node<'_>) -> bool {
        let is_value = target.decl.row.rules.allow_empty && target.decl.leaf().is_some() && !target.from_file;
        let skips = node.text() == Some("") && !is_value;
        if skips && !target.from_file {
            self.notes.empty.insert(self.key_of(target), node.span);
        }
        skips
    }

    fn read_secret_file(&mut self, node: Node<'a>) -> Node<'a> {
        let Some(written) = node.text() else { return node };
        let path = self.plan.locate(written.as_ref());
        let outcome = disk::read_value(&path);
        // The secret itself is easily put here by mistake.
        let has_folder = Path::new(written)
            .ancestors()
            .skip(1)
            .any(|above| above.file_name().is_some() && self.plan.locate(above).is_dir());
        let is_path = has_folder || (written.contains(['/', '\\', '.']) && !looks_random(written)) || path.exists();
        self.notes.secret_files.push(path);
        match outcome {
            Ok(text) => Node::scalar(node.span, text, Style::Bare),
            Err(fault) => {
                let name = if is_path { Arg::Name(written.to_owned()) } else { known(MASK) };
                let message = msg!("cannot use the file {}: {}", name, Arg::Nested(fault.message));
                let mut fault = Fault { message, ..fault };
                fault.help.extend((!is_path).then(|| msg!("a name that ends in _FILE takes a path, not the secret")));
                Node::broken(node.span, fault)
            }
        }
    }

    pub(super) fn unknown_variable(&mut self, name: &str, span: Span, scope: Option<&Scope<'_>>) {
        let schema = self.schema;
        let near = || schema.nearest_variable(name);
        let has_prefix = !schema.table.program.prefix.is_empty();
        let ours = if has_prefix { schema.has_prefix(name.as_bytes()) } else { near().is_some() };
        if !ours || self.is_accounted_for(name, scope) {
            return;
        }
        self.findings.unknown(schema.table.deny_unknown == Deny::Everywhere).push_with(|| {
            let mut fault = Fault::plain(ProblemKind::Unknown, "unknown variable");
            fault.help.extend(match name.strip_suffix("_FILE").filter(|name| schema.variable(name).is_some()) {
                Some(plain) => {
                    Some(msg!("only a secret can be read from a file, and {} is not one", Arg::Name(plain.to_owned())))
                }
                None => near().map(|near| msg!("did you mean {}?", Arg::Name(near))),
            });
            let prefix = schema.table.program.prefix;
            if has_prefix
                && !prefix.ends_with('_')
                && name.get(prefix.len()..).is_some_and(|rest| rest.starts_with('_'))
            {
                fault.add_help(msg!("this program's prefix is {}, with no `_` after it", known(prefix)));
            }
            Draft::named(Arg::Name(name.to_owned()), fault).at(span, Pointing::Name)
        });
    }
}
