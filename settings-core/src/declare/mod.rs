//! A struct's table, flattened into its leaves and checked once.

mod build;
mod field;
mod limits;
pub(crate) mod names;
mod naming;
#[expect(missing_docs, reason = "public only for generated code")]
pub(crate) mod table;

use std::any::TypeId;
use std::fmt;
use std::ops::Range;
use std::sync::{PoisonError, RwLock};

pub use field::{Field, Kind};
pub use limits::Bounds;

use crate::declare::table::{Record, Table, Validate, Wrapper};
use names::{Names, Target};
use settings_read::message::Message;

/// Everything that a struct declares about its settings. Get it from [`Settings::schema`](crate::Settings::schema).
pub struct Schema {
    pub(crate) table: &'static Table,
    pub(crate) description: String,
    pub(crate) fields: Vec<Field>,
    /// The struct itself comes first.
    pub(crate) sections: Vec<Section>,
    pub(crate) names: Names,
    /// What is wrong with the declaration, each with the key that it concerns.
    pub(crate) flaws: Vec<(String, Message)>,
}

#[derive(Clone, Copy)]
pub(crate) struct SectionType {
    pub(crate) table: &'static Table,
    pub(crate) record: &'static Record,
    pub(crate) flatten: bool,
    pub(crate) wrap: Option<Wrapper>,
}

pub(crate) struct Section {
    /// The dotted key; a flattened section shares its parent's.
    pub(crate) key: String,
    pub(crate) description: String,
    pub(crate) declared: SectionType,
    /// The `validate` on the field that holds it.
    pub(crate) validate: Option<Validate>,
    /// The section whose level in a file holds this one's keys: itself, unless it is flattened.
    pub(crate) level: usize,
    /// The variable that can hold the whole section.
    pub(crate) variable: Option<String>,
    pub(crate) deny_unknown: bool,
    pub(crate) children: Vec<Target>,
    pub(crate) leaves: Range<usize>,
}

/// The settings of one category.
#[derive(Debug)]
pub struct Category<'s> {
    name: Option<&'s str>,
    fields: Vec<&'s Field>,
}

impl<'s> Category<'s> {
    /// The category's name; `None` for the settings that have none.
    pub fn name(&self) -> Option<&'s str> {
        self.name
    }

    /// Its settings, in the order of their declaration.
    pub fn fields(&self) -> &[&'s Field] {
        &self.fields
    }
}

impl Schema {
    /// Builds a type's schema on first use, and keeps it for the life of the process.
    pub(crate) fn of(id: TypeId, table: &'static Table) -> &'static Self {
        // A list by type, since a `static` in a generic function would be shared by all its types.
        static BUILT: RwLock<Vec<(TypeId, &'static Schema)>> = RwLock::new(Vec::new());
        let find = |built: &[(TypeId, &'static Self)]| built.iter().find(|entry| entry.0 == id).map(|entry| entry.1);
        if let Some(schema) = find(&BUILT.read().unwrap_or_else(PoisonError::into_inner)) {
            return schema;
        }
        // Building runs the application's code, so no lock is held.
        let schema = build::build(table);
        let mut built = BUILT.write().unwrap_or_else(PoisonError::into_inner);
        find(&built).unwrap_or_else(|| {
            let schema = &*Box::leak(Box::new(schema));
            built.push((id, schema));
            schema
        })
    }

    /// The struct's name.
    pub fn name(&self) -> &str {
        self.table.name
    }

    /// The struct's doc comment; empty if it has none.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// Every leaf, in the order of declaration, with each section's in its place.
    pub fn fields(&self) -> &[Field] {
        &self.fields
    }

    /// The leaf that `key` names. A variable's name, an alias and a file's spellings work too.
    pub fn field(&self, key: &str) -> Option<&Field> {
        match self.names.any(key)? {
            Target::Leaf(index) => self.fields.get(index),
            _ => None,
        }
    }

    /// The leaves by category, in the order in which the categories first appear.
    pub fn categories(&self) -> Vec<Category<'_>> {
        let mut categories: Vec<Category<'_>> = Vec::new();
        for field in &self.fields {
            match categories.iter_mut().find(|category| category.name == field.category()) {
                Some(category) => category.fields.push(field),
                None => categories.push(Category { name: field.category(), fields: vec![field] }),
            }
        }
        categories
    }

    /// The leaf that `key` most likely misspells.
    pub(crate) fn nearest(&self, key: &str) -> Option<&Field> {
        self.field(settings_spelling::nearest(key, &mut self.names.keys(0).map(|name| &*name.text))?)
    }

    /// A leaf's flag, without the dashes. Where `db_port` and `db.port` both exist, the deeper
    /// one keeps its dots.
    pub(crate) fn flag(&self, field: &Field) -> String {
        let dotted = field.key.replace('_', "-").to_ascii_lowercase();
        let flat = dotted.replace('.', "-");
        if self.names.any(&flat) == Some(Target::Leaf(field.index)) { flat } else { dotted }
    }

    /// Whether a variable's name starts with the struct's prefix, if it has one.
    pub(crate) fn has_prefix(&self, name: &[u8]) -> bool {
        let prefix = self.table.program.prefix.as_bytes();
        !prefix.is_empty() && name.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
    }

    /// The key of a leaf or a section.
    pub(crate) fn key_of(&self, target: Target) -> &str {
        match target {
            Target::Leaf(index) | Target::SecretFile(index) => &self.fields[index].key,
            Target::Section(index) => &self.sections[index].key,
        }
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schema").field("name", &self.name()).field("fields", &self.fields).finish()
    }
}
