//! Makes the entries that help and templates lay out.

use std::collections::HashMap;

use settings_read::shape::Shape;
use settings_read::value::Value;

use super::entry::{Entry, HAS_DEFAULT, Meaning, OPTIONAL, REQUIRED};
use super::inherited::{self, Inherited};
use super::sample;
use crate::declare::path;
use crate::declare::table::Variant;
use crate::declare::tree::{Decl, Form, Label};
use crate::declare::{Field, Schema};
use crate::report::shorten;

/// A declaration, with the values that a loader's `defaults` documents put in place of its own.
pub(crate) struct Manual {
    pub(crate) schema: &'static Schema,
    /// By the id of the place that declares the setting.
    pub(crate) presets: HashMap<usize, Preset>,
    inherited: Inherited,
}

pub(crate) struct Preset {
    /// As it may be shown.
    pub(crate) shown: Value,
    /// Whether writing that in a file would change nothing.
    pub(crate) is_exact: bool,
}

impl Manual {
    pub(crate) fn new(schema: &'static Schema) -> Self {
        Self::with_presets(schema, HashMap::new())
    }

    pub(crate) fn with_presets(schema: &'static Schema, presets: HashMap<usize, Preset>) -> Self {
        Self { schema, presets, inherited: inherited::of(schema) }
    }

    /// Every entry by category.
    pub(crate) fn categories(&self) -> Vec<(Option<&'static str>, Vec<Entry>)> {
        let is_first =
            |field: &&&Field| self.schema.namesakes(field).next().is_some_and(|first| std::ptr::eq(first, **field));
        let entries =
            |fields: &[&'static Field]| fields.iter().filter(is_first).flat_map(|field| self.entries(field)).collect();
        self.schema.categories().iter().map(|category| (category.name(), entries(category.fields()))).collect()
    }

    pub(super) fn has_members(&self) -> bool {
        self.schema.fields().iter().any(|field| field.decl.scope.in_member)
    }

    /// A setting's one entry, or for a flattened struct that serde reads, one for each of its fields.
    pub(crate) fn entries(&self, field: &'static Field) -> Vec<Entry> {
        if !self.is_keyless(field) {
            return vec![self.entry(field)];
        }
        let mut entries: Vec<_> = field.decl.spread_keys().iter().map(|name| self.keyless(field, Some(name))).collect();
        if !matches!(field.shape.present(), Shape::Record(..)) {
            entries.push(self.keyless(field, None));
        }
        entries
    }

    /// Whether what it holds stands among its parent's keys. What a variant wraps has the variant's key.
    pub(super) fn is_keyless(&self, field: &Field) -> bool {
        let parent = field.decl.parent.map(|id| &self.schema.decls[id]);
        let is_wrapped = parent.is_some_and(|parent| parent.label != Label::Flat && wrapped(parent).is_some());
        field.decl.label == Label::Flat && !is_wrapped
    }

    pub(crate) fn entry(&self, field: &'static Field) -> Entry {
        let (mut variables, mut meanings) = (Vec::new(), Vec::<Meaning>::new());
        let mut example = self.example(field);
        for field in self.schema.namesakes(field) {
            // An alias within a member is only a key.
            let aliases = field.aliases().iter().copied().filter(|_| !field.decl.scope.in_member);
            let names = [field.variable()].into_iter().chain(aliases).map(str::to_owned);
            let new: Vec<_> = names.filter(|name| !variables.contains(name)).collect();
            variables.extend(new);
            example =
                example.filter(|example| self.example(field).is_some_and(|own| own.to_json() == example.to_json()));
            let meaning = self.meaning(field);
            match (meanings.iter_mut().find(|earlier| earlier.is_like(&meaning)), &meaning.variants) {
                (Some(Meaning { variants: Some((_, earlier)), .. }), Some((_, names))) => earlier.extend(names),
                _ => meanings.push(meaning),
            }
        }
        Entry { field, key: field.key().to_owned(), variables, part: None, example, meanings }
    }

    /// One key of a flattened value, or without `part`, any of them.
    fn keyless(&self, field: &'static Field, part: Option<&'static str>) -> Entry {
        let variable = self.schema.spread_variable(&self.schema.trail(field.decl), part.unwrap_or("<NAME>"));
        let mut meaning = Meaning { default: None, inherited: None, ..self.meaning(field) };
        let record = field.shape.present();
        (meaning.accepts, meaning.when_unset) = match (part, record) {
            _ if field.choice.is_some() => (meaning.accepts + ", as a key", meaning.when_unset),
            (Some(name), Shape::Record(..)) => {
                meaning.description.clear();
                let accepts = match path::part(record, name).map_or(&Shape::ANY, Shape::present) {
                    Shape::Choice(names) => format!("one of {}", names.join(", ")),
                    shape => shape.noun(),
                };
                let may_be_absent = field.owner.default().is_some() || field.is_optional();
                let is_required = !may_be_absent && sample::is_required(field, record, name);
                (accepts, if is_required { self.requirement(field) } else { String::new() })
            }
            (Some(_), _) => (format!("a variant of {}", field.type_name()), String::new()),
            (None, Shape::Map(..)) => ("any other key".to_owned(), String::new()),
            (None, _) => (format!("the keys of {}", field.type_name()), String::new()),
        };
        if variable.is_none() && field.decl.leaf().is_some() {
            meaning.accepts += ", in files only";
        }
        let dot = if field.key().is_empty() { "" } else { "." };
        let key = format!("{}{dot}{}", field.key(), part.map_or("*".into(), path::quoted));
        Entry {
            field,
            key,
            variables: Vec::from_iter(variable.filter(|_| field.decl.leaf().is_some())),
            part,
            example: None,
            meanings: vec![meaning],
        }
    }

    fn meaning(&self, field: &'static Field) -> Meaning {
        Meaning {
            field,
            // That of an enum which is the whole of the settings heads the page.
            description: if field.owner.id == 0 { "" } else { field.description() }.to_owned(),
            accepts: self.accepts(field),
            default: self.default(field).as_ref().and_then(as_typed),
            when_unset: self.when_unset(field),
            inherited: self.inherited(field),
            variants: self.variant_round(field).map(|(chooser, name)| (chooser, vec![name])),
        }
    }

    fn accepts(&self, field: &Field) -> String {
        let own = match &field.decl.form {
            Form::Map(_, keys, _) => {
                let kind = match keys.shape() {
                    Shape::Choice(names) => format!("sections by name ({})", names.join(", ")),
                    Shape::Integer { .. } => "sections by number".to_owned(),
                    _ => "sections by name".to_owned(),
                };
                let count = field.length().map(|len| format!(", {}", len.count_in_words("section")));
                kind + &count.unwrap_or_default()
            }
            _ => field.accepts(),
        };
        own + &self.repeated(field.decl).map(|above| format!(", like {above}")).unwrap_or_default()
    }

    fn inherited(&self, field: &Field) -> Option<String> {
        let (section, value) = self.inherited.get(&field.owner.id)?;
        let own = self.default(field).or_else(|| field.is_optional().then_some(Value::Null));
        let is_set = self.schema.subtree(section).iter().any(|decl| self.presets.contains_key(&decl.id));
        if is_set || own.is_some_and(|own| own.to_json() == value.to_json()) {
            return None;
        }
        let value = match value {
            Value::Null => "unset".to_owned(),
            _ => as_typed(value).map_or_else(|| "has a value".to_owned(), |text| shorten(&text, 200)),
        };
        let key = Some(self.schema.key_of(section)).filter(|key| !key.is_empty());
        Some(format!("{value} while nothing in {} is set", key.as_deref().unwrap_or("its section")))
    }

    /// The default, as it may be shown.
    pub(super) fn default(&self, field: &Field) -> Option<Value> {
        self.presets.get(&field.owner.id).map(|preset| preset.shown.clone()).or_else(|| field.default())
    }

    pub(super) fn example(&self, field: &Field) -> Option<Value> {
        let is_exact = |shown: &Value| match self.presets.get(&field.owner.id) {
            Some(preset) => preset.is_exact,
            None => field.plain_default().is_some_and(|plain| plain.to_json() == shown.to_json()),
        };
        self.default(field).filter(|shown| *shown != Value::Null && is_exact(shown))
    }

    fn when_unset(&self, field: &Field) -> String {
        let is_null = match self.presets.get(&field.owner.id) {
            Some(preset) => preset.shown == Value::Null,
            None if field.needs_value() => return self.requirement(field),
            None => field.plain_default().map_or(field.owner.default().is_none(), |default| default == Value::Null),
        };
        if is_null { OPTIONAL } else { HAS_DEFAULT }.to_owned()
    }

    fn requirement(&self, field: &Field) -> String {
        let Some(condition) = field.condition.filter(|condition| variant_of(condition).is_none()) else {
            return REQUIRED.to_owned();
        };
        match (condition.label, self.schema.key_of(condition)) {
            (Label::Member, _) => {
                let member = if is_item(self.schema, condition) { "item" } else { "entry" };
                match condition.parent.map(|id| self.schema.decls[id].label) {
                    Some(Label::Key(collection)) => format!("required in each {member} of {collection}"),
                    _ => format!("required in each {member}"),
                }
            }
            (_, key) if key.is_empty() => "required once its section is used".to_owned(),
            (_, key) => format!("required once {key} is used"),
        }
    }

    /// The nearest variant that a setting belongs to, after the key that chooses it.
    fn variant_round(&self, field: &Field) -> Option<(String, &'static str)> {
        let trail = self.schema.trail(field.owner);
        let (variant, decl) = trail.iter().rev().find_map(|(decl, _)| Some((variant_of(decl)?, decl)))?;
        let chooses = |chooser: &&Field| chooser.choice.is_some() && Some(chooser.owner.id) == decl.parent;
        let chooser = self.schema.fields().iter().find(chooses)?;
        Some((if self.is_keyless(chooser) { "the variant" } else { chooser.key() }.to_owned(), variant.name))
    }

    /// Where a type within itself, or the members of a collection of such, appeared first.
    pub(super) fn repeated(&self, decl: &'static Decl) -> Option<String> {
        match decl.form {
            Form::List(_, member) | Form::Map(_, _, member) => self.repeated(&self.schema.decls[member]),
            Form::Again(above) => {
                let key = self.schema.key_of(&self.schema.decls[above]);
                Some(if key.is_empty() { "the top level".to_owned() } else { key })
            }
            _ => None,
        }
    }
}

/// A value as a person would type it, if there is one to show.
fn as_typed(value: &Value) -> Option<String> {
    match value {
        Value::Null | Value::Hidden => None,
        Value::Text(text) if text.is_empty() || text.trim() != text => Some(value.to_json()),
        _ => Some(value.to_string()),
    }
}

pub(super) fn variant_of(decl: &Decl) -> Option<&'static Variant> {
    if let Form::Record(level) = &decl.form { level.variant } else { None }
}

/// The one value of a variant such as `S3(Bucket)`.
pub(super) fn wrapped(decl: &Decl) -> Option<usize> {
    if let Form::Record(level) = &decl.form { level.wrapped() } else { None }
}

pub(super) fn is_item(schema: &Schema, decl: &Decl) -> bool {
    decl.label == Label::Member && decl.parent.is_some_and(|parent| matches!(schema.decls[parent].form, Form::List(..)))
}
