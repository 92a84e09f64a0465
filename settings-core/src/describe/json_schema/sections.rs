//! The schema of structs, enums, lists and maps.

use settings_read::shape::Shape;
use settings_read::value::Value;

use super::object::{Object, text, texts};
use super::values::{self, Reach};
use crate::declare::Schema;
use crate::declare::table::{Deny, Merge, Row, Variant};
use crate::declare::tree::{Choice, Decl, Form, Label, Leaf, Level};
use crate::describe::manual::{Manual, wrapped};

pub(super) struct Writer<'m> {
    manual: &'m Manual,
    schema: &'static Schema,
    /// The types that stand within themselves, each with how it is used there.
    referred: Vec<(usize, Use)>,
}

/// What a section's place adds to its type.
#[derive(Clone, Copy, PartialEq)]
struct Use {
    nullable: bool,
    /// A struct that is an entry or an item may be an array of its fields.
    is_member: bool,
}

/// What a struct or a variant holds, with all that is flattened into it.
#[derive(Default)]
struct Keys {
    properties: Object,
    /// The branches of each enum whose tag stands among these keys.
    enums: Vec<Object>,
    /// What any other key holds, if something takes them all.
    others: Option<Object>,
}

/// The keys that are never unknown.
pub(super) fn free_keys(at_top: bool) -> Value {
    Object::of(if at_top { r"^(x-|\$schema$)" } else { "^x-" }, Value::Bool(true)).into_value()
}

impl<'m> Writer<'m> {
    pub(super) fn new(manual: &'m Manual) -> Self {
        Self { manual, schema: manual.schema, referred: Vec::new() }
    }

    fn decl(&self, id: usize) -> &'static Decl {
        &self.schema.decls[id]
    }

    /// What the references lead to. A definition may refer to more.
    pub(super) fn definitions(&mut self) -> Object {
        let mut definitions = Object::default();
        while let Some(&(id, used)) = self.referred.get(definitions.0.len()) {
            let name = definition(definitions.0.len());
            definitions.set(&name, self.section(self.decl(id), used).into_value());
        }
        definitions
    }

    pub(super) fn place(&mut self, decl: &'static Decl) -> Object {
        if let Some(field) = self.schema.field_of(decl).filter(|_| decl.leaf().is_some()) {
            return values::setting(self.manual, field);
        }
        let mut object = Object::default();
        object.describe(&self.schema.description_of(decl));
        object
            .0
            .extend(self.section(decl, Use { nullable: decl.is_optional(), is_member: decl.label == Label::Member }).0);
        // On a section that only holds others, the mark is on each of those.
        if let Some(field) = self.schema.field_of(decl) {
            let default = self.manual.default(field).filter(|default| matches!(default, Value::Text(_)));
            object.0.extend(default.map(|default| ("default".to_owned(), default)));
            object.0.extend(field.is_deprecated().then(|| ("deprecated".to_owned(), Value::Bool(true))));
        }
        object
    }

    fn section(&mut self, decl: &'static Decl, used: Use) -> Object {
        let mut object = Object::default();
        match &decl.form {
            Form::Record(level) => return self.record(decl, level, used),
            Form::Enum(choice) if choice.tag.is_some() => {
                let mut branches = self.tagged(choice, true);
                branches.push(values::or_reference(self.schema, names(choice.declared)));
                object.branches("anyOf", branches, used.nullable);
            }
            Form::Enum(choice) => object.branches("anyOf", self.untagged(choice), used.nullable),
            Form::List(_, item) => {
                object.types(&["array"], used.nullable).set("items", self.place(self.decl(*item)).into_value());
                self.count(decl, "Items", &mut object);
            }
            Form::Map(_, keys, entry) => {
                object.types(&["object"], used.nullable);
                object.0.extend(entry_names(keys).map(|names| ("propertyNames".to_owned(), names.into_value())));
                object.set("additionalProperties", self.place(self.decl(*entry)).into_value());
                self.count(decl, "Properties", &mut object);
            }
            Form::Again(above) => {
                let index = self.referred.iter().position(|known| *known == (*above, used)).unwrap_or_else(|| {
                    self.referred.push((*above, used));
                    self.referred.len() - 1
                });
                object.set("$ref", text(&format!("#/$defs/{}", definition(index))));
            }
            Form::Leaf(_) | Form::Tag => {}
        }
        object
    }

    fn count(&self, decl: &'static Decl, what: &str, object: &mut Object) {
        let Some(field) = self.schema.field_of(decl) else { return };
        object.count(field.length(), what);
        // A file need not have the members that the default brings.
        let adds_up = decl.row.rules.merge.map_or(what == "Properties", |merge| merge == Merge::Append);
        let is_empty = |default: Value| matches!(&*default.to_json(), "[]" | "{}" | "null");
        let has_default = decl.row.default.is_some() || self.manual.presets.contains_key(&decl.id);
        if adds_up && has_default && !self.manual.default(field).is_some_and(is_empty) {
            object.remove(&format!("min{what}"));
        }
    }

    fn record(&mut self, decl: &'static Decl, level: &Level, used: Use) -> Object {
        let (mut object, mut keys) = (Object::default(), Keys::default());
        self.gather(level, &mut keys);
        // To serde, any struct may be one.
        let is_serdes = level.table.follows_serde && decl.id > 0 && level.variant.is_none();
        let is_array = (used.is_member || is_serdes) && level.record.rows.iter().all(|row| !row.flatten);
        object.types(if is_array { &["object", "array"] } else { &["object"] }, used.nullable);
        if is_array {
            let own = |row: &Row| keys.properties.0.iter().find(|(key, _)| key == row.key).cloned();
            let items: Vec<_> = level.record.rows.iter().filter_map(own).map(|(_, item)| item).collect();
            object.set("maxItems", Value::Integer(items.len() as i128));
            object.0.extend((!items.is_empty()).then(|| ("prefixItems".to_owned(), Value::List(items))));
        }
        keys.write(self.is_closed(decl), decl.id == 0, &mut object);
        object
    }

    /// Whether an unknown key in it is an error.
    fn is_closed(&self, decl: &'static Decl) -> bool {
        decl.scope.deny_unknown != Deny::Nowhere || self.schema.denies_own_keys(decl)
    }

    fn gather(&mut self, level: &Level, keys: &mut Keys) {
        for &id in &level.children {
            let decl = self.decl(id);
            match (decl.label, &decl.form) {
                (Label::Key(key), _) => {
                    let place = self.place(decl).into_value();
                    for key in [&key].into_iter().chain(decl.row.rules.key_aliases) {
                        keys.properties.set(key, place.clone());
                    }
                }
                (_, Form::Record(inner)) => self.gather(inner, keys),
                (_, Form::Enum(choice)) if choice.tag.is_some() => {
                    let mut variants = Object::default();
                    variants.branches("anyOf", self.tagged(choice, false), false);
                    keys.enums.push(variants);
                }
                (_, Form::Enum(choice)) => {
                    for (&id, variant) in choice.variants.iter().zip(choice.declared) {
                        keys.properties.0.extend(self.under_names(id, variant).0);
                    }
                }
                (_, Form::Map(_, _, entry)) => keys.others = Some(self.place(self.decl(*entry))),
                _ => self.gather_value(decl, keys),
            }
        }
    }

    /// A flattened value that serde reads.
    fn gather_value(&self, decl: &'static Decl, keys: &mut Keys) {
        let Some(field) = self.schema.field_of(decl) else { return keys.others = Some(Object::default()) };
        let part = |shape| values::value(self.manual, field, shape, Reach::default());
        match field.shape.present() {
            Shape::Record(names, shapes) => {
                names
                    .iter()
                    .zip(shapes)
                    .for_each(|(name, shape)| _ = keys.properties.set(name, part(shape).into_value()));
            }
            Shape::Map(_, values) => keys.others = Some(part(values)),
            _ => keys.others = Some(Object::default()),
        }
    }

    fn branch(&self, id: usize, variant: &Variant) -> Object {
        let mut branch = Object::of("title", text(variant.name));
        branch.describe(&self.schema.description_of(self.decl(id)));
        branch
    }

    /// A file may leave the tag to another source, so several branches may hold. Those of a flattened enum do not
    /// stand `alone`, and so cannot tell which keys are unknown.
    fn tagged(&mut self, choice: &Choice, alone: bool) -> Vec<Object> {
        let Some(Decl { label: Label::Key(key), .. }) = choice.tag.map(|id| self.decl(id)) else { return Vec::new() };
        let branch = |(&id, variant): (&usize, &Variant)| {
            let (decl, mut branch) = (self.decl(id), self.branch(id, variant));
            let tag = values::or_reference(self.schema, values::named(variant));
            let mut keys = Keys { properties: Object::of(key, tag.into_value()), ..Keys::default() };
            if let Form::Record(level) = &decl.form {
                self.gather(level, &mut keys);
            }
            branch.types(&["object"], false);
            keys.write(alone && self.is_closed(decl), decl.parent == Some(0), &mut branch);
            branch
        };
        choice.variants.iter().zip(choice.declared).map(branch).collect()
    }

    /// Any variant may be given by its name alone, since other sources may have its fields.
    fn untagged(&mut self, choice: &Choice) -> Vec<Object> {
        let branch = |(&id, variant): (&usize, &Variant)| {
            let (mut branch, name) =
                (self.branch(id, variant), values::or_reference(self.schema, values::named(variant)));
            if variant.record.rows.is_empty() {
                branch.0.extend(name.0);
                return branch;
            }
            let mut table = Object::default();
            table.types(&["object"], false).set("properties", self.under_names(id, variant).into_value());
            table.set("additionalProperties", Value::Bool(false)).set("maxProperties", Value::Integer(1));
            branch.branches("anyOf", vec![table, name], false);
            branch
        };
        choice.variants.iter().zip(choice.declared).map(branch).collect()
    }

    /// A variant's settings, under each of its names.
    fn under_names(&mut self, id: usize, variant: &Variant) -> Object {
        let decl = self.decl(id);
        let place = self.place(wrapped(decl).map_or(decl, |inner| self.decl(inner)));
        Object(variant.names().map(|name| (name.to_owned(), place.clone().into_value())).collect())
    }
}

impl Keys {
    fn write(self, denies_unknown: bool, at_top: bool, object: &mut Object) {
        object.set("properties", self.properties.into_value());
        // Only this keyword knows of the keys that a branch has taken.
        let others = if self.enums.is_empty() { "additionalProperties" } else { "unevaluatedProperties" };
        if !self.enums.is_empty() {
            object.branches("allOf", self.enums, false);
        }
        match self.others {
            Some(schema) => _ = object.set(others, schema.into_value()),
            None if denies_unknown => {
                _ = object.set("patternProperties", free_keys(at_top)).set(others, Value::Bool(false))
            }
            None => {}
        }
    }
}

fn definition(index: usize) -> String {
    format!("section{}", index + 1)
}

fn names(variants: &[Variant]) -> Object {
    Object::of("enum", texts(variants.iter().flat_map(Variant::names)))
}

/// What a map's keys must be, if their type says.
fn entry_names(keys: &Leaf) -> Option<Object> {
    match keys.shape() {
        Shape::Choice(_) if !keys.variants().is_empty() => Some(names(keys.variants())),
        Shape::Choice(names) => Some(Object::of("enum", texts(names.iter().copied()))),
        Shape::Integer { min, .. } => {
            Some(Object::of("pattern", text(if *min < 0 { "^-?[0-9]+$" } else { "^[0-9]+$" })))
        }
        _ => None,
    }
}
