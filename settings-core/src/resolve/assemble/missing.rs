//! The error for a required setting, with each way to set it.

use settings_read::decode::{Erased, MISSING_FIELD};
use settings_read::message::{Arg, Fault, ProblemKind, known, msg};
use settings_spelling::is_variable_name;

use super::Assembler;
use crate::declare::path::{self, Trail};
use crate::declare::tree::{Form, Label};
use crate::resolve::findings::Draft;
use crate::resolve::members::loosely;
use crate::resolve::slots::Presence;
use crate::source::{Listed, OriginKind};

impl Assembler<'_> {
    pub(super) fn missing(&mut self, slot: usize) -> Option<Erased> {
        if !self.in_default && !self.is_doubtful(slot) {
            let draft = self
                .findings
                .errors
                .has_room()
                .then(|| Draft { to_tag: true, ..Draft::about(slot, self.absence(slot)) });
            self.findings.errors.push_if(draft);
        }
        None
    }

    /// serde's complaint of a flattened leaf that lacks a key, as that of a setting with this key.
    pub(super) fn missing_key(&self, slot: usize, draft: &Draft) -> Option<Draft> {
        let message = &draft.fault.message;
        let [Arg::Known(name)] = &message.args[..] else { return None };
        if message.template != MISSING_FIELD
            || !draft.path.is_empty()
            || !self.schema.is_spread(self.slots.all[slot].decl)
        {
            return None;
        }
        let variable = self.schema.spread_variable(&self.slots.trail(self.schema, slot, false), name);
        let mut fault = Fault::plain(ProblemKind::Missing, "required, but not set");
        fault.help.extend(variable.map(|variable| msg!("set it in a file, or set {}", Arg::Name(variable))));
        Some(Draft::unknown(slot, known(name), fault))
    }

    /// Whether a source that could not be read may have meant to set it.
    fn is_doubtful(&mut self, slot: usize) -> bool {
        let (decl, schema, doubts) = (self.slots.all[slot].decl, self.schema, &self.notes.doubts);
        let is_mentioned = || {
            let names = schema.field_of(decl).map_or(vec![decl.row.key], |field| field.names());
            names.iter().any(|name| doubts.contains(&crate::resolve::offer::letters(name)))
        };
        self.slots.upward(slot).any(|slot| self.slots.all[slot].broken)
            || (!doubts.is_empty() && *self.doubted.entry(decl.id).or_insert_with(is_mentioned))
    }

    fn absence(&self, slot: usize) -> Fault {
        let (plan, schema, decl) = (self.plan, self.schema, self.slots.all[slot].decl);
        let mut trail = self.slots.trail(schema, slot, true);
        let key = path::dotted(&trail);
        let mut fault = Fault::plain(ProblemKind::Missing, "required, but not set");
        match schema.form(decl) {
            Form::Enum(choice) => fault.add_help(msg!("it is one of {}", known(choice.listed()))),
            Form::List(..) | Form::Map(..) => self.extend_to_example(&mut trail),
            _ => {}
        }
        let name = schema.variable_of(&trail);
        let variable = || Arg::Name(name.clone());
        let is_reachable =
            is_variable_name(&name.replace(['<', '>'], "")) && trail.iter().all(|(_, name)| !name.contains("__"));
        let dotenv = match &plan.dotenvs {
            Some(listed) => listed.last().map(|(path, _)| path.display().to_string()),
            None => Some(".env".to_owned()),
        };
        let mut ways = Vec::new();
        if is_reachable {
            ways.push(match dotenv {
                Some(dotenv) => msg!("set {} in the environment or in {}", variable(), known(dotenv)),
                None => msg!("set {} in the environment", variable()),
            });
        }
        let aliases = decl.row.rules.aliases;
        if !aliases.is_empty() && !decl.scope.in_member {
            ways.push(msg!("set {}", known(aliases.join(" or "))));
        }
        if decl.is_secret() && is_reachable {
            ways.push(msg!("set {}_FILE to the path of a file that holds it", variable()));
            if let Some(folder) = plan.secrets.last() {
                ways.push(msg!("put it in the file {}", known(folder.join(&name).display())));
            }
        } else {
            let written = if schema.table.program.profile_tables { format!("default.{key}") } else { key.clone() };
            ways.extend(self.file_for(slot).map(|file| msg!("set `{}` in {}", Arg::Name(written), known(file))));
            let field = trail.last().and_then(|(decl, _)| schema.field_of(decl));
            let flag = field.filter(|_| plan.flags.is_some()).and_then(|field| schema.flag(field));
            ways.extend(flag.map(|flag| msg!("pass --{}", known(flag))));
        }
        for (index, way) in ways.into_iter().enumerate() {
            fault.add_help(if index == 0 { way } else { msg!("or {}", Arg::Nested(way)) });
        }
        if let Some(span) = self.notes.empty.get(&loosely(&key)) {
            let origin = self.layers[span.layer as usize].origin(*span);
            fault.add_help(msg!("it is empty in {}, which counts as not set", known(origin)));
        }
        fault.help.extend(self.why_needed(slot));
        fault
    }

    /// From a collection on to the first setting of a member.
    fn extend_to_example(&self, trail: &mut Trail<'_>) {
        let Some(within) = trail.last().map(|(decl, _)| self.schema.subtree(decl)) else { return };
        if let Some(example) = within.iter().find(|decl| matches!(decl.form, Form::Leaf(_) | Form::Tag)) {
            trail.extend(self.schema.trail(example).into_iter().filter(|(decl, _)| decl.id > within[0].id));
        }
    }

    /// What made the optional section, member or variant round it exist.
    fn why_needed(&self, slot: usize) -> Option<settings_read::message::Message> {
        self.slots.upward(slot).skip(1).find_map(|above| {
            let held = &self.slots.all[above];
            let key = |slot| Arg::Name(self.slots.key(self.schema, slot));
            if let Form::Record(level) = &held.decl.form
                && let Some(variant) = level.variant
            {
                return Some(msg!("it is needed because `{}` is {}", key(held.parent?), known(variant.name)));
            }
            if held.decl.label == Label::Member {
                let origin = self.layers.get(held.key.layer as usize)?.origin(held.key);
                let member = Arg::Name(path::dotted(&self.slots.trail(self.schema, above, false)));
                return Some(msg!("`{}` comes from {}", member, known(origin)));
            }
            let may_be_absent = held.decl.is_optional() || held.decl.row.default.is_some();
            let set = self
                .set_within(above)
                .filter(|_| may_be_absent)
                .find(|&set| self.slots.all[set].presence == Presence::Value)?;
            Some(msg!("it is needed because `{}` is set", key(set)))
        })
    }

    /// The file that names the member round it, else the lowest settings file that exists, else the first that could.
    fn file_for(&self, slot: usize) -> Option<String> {
        let named = self.slots.upward(slot).filter_map(|slot| self.layers.get(self.slots.all[slot].key.layer as usize));
        let read = named
            .chain(self.layers)
            .find(|layer| layer.kind == OriginKind::File && layer.path.is_some())
            .map(|layer| layer.name.clone());
        let listed = self.plan.files.iter().find_map(|listed| match listed {
            Listed::File { path, .. } | Listed::Flagged(path) if path.as_os_str() == "-" => {
                Some("standard input".to_owned())
            }
            Listed::File { path, .. } | Listed::Flagged(path) => Some(path.display().to_string()),
            _ => None,
        });
        read.or(listed).or_else(|| self.schema.table.program.files.first().map(|&file| file.to_owned()))
    }
}
