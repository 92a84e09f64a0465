//! The environment and `.env` files.

use super::{Binder, Route, pairs::node_of};
use crate::declare::Schema;
use crate::declare::names::{Name, Target};
use crate::resolve::findings::{Draft, Pointing};
use crate::source::{self, OriginKind, Pair, disk};
use settings_read::message::{Arg, Fault, ProblemKind, known, msg};
use settings_read::node::{self, MAX_NODES, Node, Span, Style};
use settings_read::syntax::dotenv::{Assignment, Scope};
use settings_read::syntax::encoding::Text;
use settings_read::syntax::{SyntaxError, line_around};
use settings_spelling::nearest;

/// Whether a variable holds a secret: by the declaration or, if it is not ours, by its name.
fn is_secret(schema: &Schema, name: &str) -> bool {
    match schema.names.variable(name).map(|name| name.target) {
        Some(Target::Leaf(leaf)) => schema.fields[leaf].secret,
        Some(Target::Section(section)) => {
            schema.fields[schema.sections[section].leaves.clone()].iter().any(|field| field.secret)
        }
        Some(Target::SecretFile(_)) => false,
        None => crate::report::sounds_secret(name),
    }
}

/// The secret leaves that one layer has set, each with whether it did so by `NAME_FILE`.
type SecretsSet = Vec<(usize, bool)>;

impl<'a> Binder<'a, '_> {
    pub(super) fn environment(&mut self, layer: u32, pairs: &'a [Pair], scope: Option<&Scope<'_>>) {
        let mut secrets = SecretsSet::new();
        for (index, pair) in pairs.iter().enumerate() {
            let span = Span::new(layer, index..index);
            match self.schema.names.variable(&pair.name) {
                Some(name) => self.variable(name, &pair.name, span, node_of(&pair.value, span), false, &mut secrets),
                None if self.schema.has_prefix(pair.name.as_bytes()) => self.unknown_variable(&pair.name, span, scope),
                None => {}
            }
        }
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
        let mut lines = 0;
        (self.plan.dialect)(&text.text, scope, &mut |outcome| {
            lines += 1;
            let damage = |line: &Assignment<'_>| text.damage_in(line.name_at.start..line.value_at.end);
            match outcome.and_then(|line| damage(&line).map_or(Ok(line), Err)) {
                Ok(line) if lines > MAX_NODES => {
                    self.syntax_error(layer, SyntaxError::over(line.name_at, node::too_many_nodes()))
                }
                Ok(line) => {
                    assignments.retain(|l: &Assignment<'_>| l.name != line.name);
                    assignments.push(line)
                }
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
            match schema.names.variable(line.name) {
                Some(name) => self.assignment(layer, name, line, &mut secrets),
                None => self.unknown_variable(line.name, Span::new(layer, line.name_at), Some(scope)),
            }
        }
    }

    fn assignment(&mut self, layer: u32, name: &Name, line: Assignment<'a>, secrets: &mut SecretsSet) {
        let (key, span, value) = (Span::new(layer, line.name_at), Span::new(layer, line.value_at), line.value);
        if is_secret(self.schema, line.name) {
            self.claims.secret_parts.extend(line.inserted);
        }
        if let (Some(fault), Target::Leaf(leaf)) = (value.warning, name.target) {
            self.findings.warnings.push(Draft::about(&self.schema.fields[leaf], fault).at(span, Pointing::Value));
        }
        // Quotes matter only to text that would otherwise be null, a number or a bool.
        let style =
            if line.quoted && !value.text.trim_start().starts_with(['[', '{']) { Style::Quoted } else { Style::Bare };
        let node = value.fault.map_or_else(|| Node::scalar(span, value.text, style), |fault| Node::broken(span, fault));
        self.variable(name, line.name, key, node, value.secret, secrets);
    }

    fn variable(
        &mut self,
        name: &Name,
        spelled: &str,
        key: Span,
        mut node: Node<'a>,
        secret: bool,
        secrets: &mut SecretsSet,
    ) {
        if self.skips_empty(name.target, &node) {
            return;
        }
        match name.target {
            // Without a prefix, `MAIL` or `DB` is as likely another program's.
            Target::Section(_)
                if self.schema.table.program.prefix.is_empty()
                    && !node.is_null()
                    && !node.text().is_some_and(|text| text.trim_start().starts_with('{')) =>
            {
                return;
            }
            Target::Leaf(leaf) | Target::SecretFile(leaf) if self.schema.fields[leaf].secret => {
                let from_file = name.target == Target::SecretFile(leaf);
                if from_file {
                    node = self.read_secret_file(node);
                    if self.skips_empty(Target::Leaf(leaf), &node) {
                        return;
                    }
                }
                if secrets.contains(&(leaf, !from_file)) {
                    let variable = || known(&self.schema.fields[leaf].variable);
                    let fault =
                        Fault::new(ProblemKind::Duplicate, msg!("both {} and {}_FILE are set", variable(), variable()));
                    let node = Node::broken(node.span, fault.advise("keep one of the two"));
                    return self.claim(leaf, node, Route { key, rank: u8::MAX, secret, once: false });
                }
                if !secrets.contains(&(leaf, from_file)) {
                    secrets.push((leaf, from_file));
                }
            }
            _ => {}
        }
        self.offer(
            name.target,
            node,
            Route { key, rank: name.rank + u8::from(name.text == spelled), secret, once: false },
        );
    }

    /// Whether this is an empty variable, which sets nothing.
    pub(super) fn skips_empty(&mut self, target: Target, node: &Node<'_>) -> bool {
        match target {
            _ if node.text() != Some("") => false,
            Target::Leaf(leaf) if self.schema.fields[leaf].row.rules.allow_empty => false,
            Target::Leaf(leaf) => {
                self.claims.empty.push((leaf, node.span));
                true
            }
            _ => true,
        }
    }

    fn read_secret_file(&mut self, node: Node<'a>) -> Node<'a> {
        let Some(written) = node.text() else { return node };
        let path = self.plan.base.join(written);
        let outcome = disk::read_value(&path);
        self.claims.secret_files.push(path);
        match outcome {
            Ok(text) => Node::scalar(node.span, text, Style::Bare),
            Err(fault) => {
                let message =
                    msg!("cannot use the file {}: {}", Arg::Name(written.to_owned()), Arg::Nested(fault.message));
                Node::broken(node.span, Fault { message, ..fault })
            }
        }
    }

    fn unknown_variable(&mut self, name: &str, span: Span, scope: Option<&Scope<'_>>) {
        let schema = self.schema;
        let near = || nearest(name, &mut schema.names.variables().map(|name| &*name.text));
        let ours =
            if schema.table.program.prefix.is_empty() { near().is_some() } else { schema.has_prefix(name.as_bytes()) };
        if !ours || scope.is_some_and(|scope| scope.referenced.contains(name)) {
            return;
        }
        self.findings.unknown((schema.table.deny_unknown == crate::declare::table::Deny::Everywhere)).push_with(|| {
            let fault = Fault::plain(ProblemKind::Unknown, "unknown variable");
            let fault = match (name.strip_suffix("_FILE").and_then(|name| schema.names.variable(name)), near()) {
                (Some(plain), _) => {
                    fault.help(msg!("only a secret can be read from a file, and {} is not one", known(&plain.text)))
                }
                (_, Some(near)) => fault.help(msg!("did you mean {}?", known(near))),
                _ => fault,
            };
            Draft { key: Some(Arg::Name(name.to_owned())), ..Draft::new(fault).at(span, Pointing::Name) }
        });
    }
}
