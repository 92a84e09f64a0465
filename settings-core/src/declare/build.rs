//! Walks the tables of a struct and its sections.

use super::limits::Limits;
use super::names::{Names, Target};
use super::{Field, Schema, Section, SectionType, naming};
use crate::declare::table::{self, Layout, LeafType, Record, Row, Table, Type};
use settings_read::decode::probe;

pub(super) fn build(table: &'static Table) -> Schema {
    let description = doc_text(table.doc);
    let mut schema = Schema {
        table,
        description,
        fields: Vec::new(),
        sections: Vec::new(),
        names: Names::default(),
        flaws: Vec::new(),
    };
    let root = Inherited { category: table.category, per_user: table.per_user == Some(true), ..Inherited::default() };
    add_section(&mut schema, of_table(table, false), None, root);
    naming::assign(&mut schema);
    schema
}

fn of_table(table: &'static Table, flatten: bool) -> SectionType {
    let record = if let Layout::Struct(record) = &table.layout { record } else { &Record::EMPTY };
    SectionType { table, record, flatten, wrap: None }
}

fn of_type(ty: table::SectionType, flatten: bool) -> SectionType {
    match ty {
        table::SectionType::Declared(table, _) => of_table(table, flatten),
        table::SectionType::Wrapped(wrapper, inner) => SectionType { wrap: Some(wrapper), ..of_type(*inner, flatten) },
        _ => of_table(&Table::EMPTY, flatten),
    }
}

/// What a section passes down to everything in it.
#[derive(Clone, Default)]
struct Inherited {
    key: String,
    level: usize,
    category: Option<&'static str>,
    per_user: bool,
    /// `per_user = false` on a section outweighs whatever its type says.
    never_per_user: bool,
    secret: bool,
    deprecated: Option<&'static str>,
    deny_unknown: bool,
    optional_section: Option<usize>,
}

impl Inherited {
    fn key_of(&self, row: &Row) -> String {
        if self.key.is_empty() { row.key.to_owned() } else { format!("{}.{}", self.key, row.key) }
    }
}

fn add_section(schema: &mut Schema, declared: SectionType, row: Option<&Row>, mut inherited: Inherited) -> Target {
    let index = schema.sections.len();
    inherited.deny_unknown |= declared.table.deny_unknown == table::Deny::Everywhere;
    if !declared.flatten {
        inherited.level = index;
    }
    if declared.wrap.is_some() {
        inherited.optional_section = Some(index);
    }
    let first = schema.fields.len();
    schema.sections.push(Section {
        key: inherited.key.clone(),
        description: doc_text(row.map(|row| row.doc).filter(|doc| !doc.is_empty()).unwrap_or(declared.table.doc)),
        declared,
        validate: row.and_then(|row| row.rules.validate),
        level: inherited.level,
        variable: None,
        deny_unknown: inherited.deny_unknown,
        children: Vec::new(),
        leaves: first..first,
    });
    for row in declared.record.rows {
        let child = match (row.ty)() {
            Type::Leaf(leaf) => add_leaf(schema, row, leaf, index, &inherited),
            Type::Section(inner) => {
                let inner = of_type(inner, row.flatten);
                let below = Inherited {
                    key: if inner.flatten { inherited.key.clone() } else { inherited.key_of(row) },
                    category: row.category.or(inner.table.category).or(inherited.category),
                    per_user: row.per_user.or(inner.table.per_user).unwrap_or(inherited.per_user),
                    never_per_user: inherited.never_per_user || row.per_user == Some(false),
                    secret: inherited.secret || row.secret == Some(true),
                    deprecated: row.deprecated.or(inherited.deprecated),
                    ..inherited.clone()
                };
                add_section(schema, inner, Some(row), below)
            }
        };
        schema.sections[index].children.push(child);
    }
    schema.sections[index].leaves.end = schema.fields.len();
    Target::Section(index)
}

fn add_leaf(schema: &mut Schema, row: &'static Row, leaf: LeafType, section: usize, inherited: &Inherited) -> Target {
    let (index, key) = (schema.fields.len(), inherited.key_of(row));
    let (shape, holds_secret) = probe::explore(leaf.probe, (leaf.full_name)());
    let secret = holds_secret || row.secret == Some(true) || inherited.secret;
    let limits = Limits::new(row.rules, &shape).unwrap_or_else(|flaw| {
        schema.flaws.push((key.clone(), flaw));
        Limits::default()
    });
    schema.fields.push(Field {
        index,
        key,
        variable: String::new(),
        description: doc_text(row.doc),
        category: row.category.or(inherited.category),
        secret,
        per_user: !inherited.never_per_user && row.per_user.unwrap_or(inherited.per_user && !secret),
        deprecated: row.deprecated.or(inherited.deprecated),
        shape,
        limits,
        row,
        leaf,
        section,
        optional_section: inherited.optional_section,
    });
    Target::Leaf(index)
}

/// A doc comment's text, without the indentation that its lines share.
fn doc_text(pieces: &[&str]) -> String {
    let (whole, mut shared, mut text) = (pieces.join("\n"), usize::MAX, String::new());
    for line in whole.split('\n') {
        if !line.trim().is_empty() {
            shared = shared.min(line.len() - line.trim_start_matches([' ', '\t']).len());
        }
    }
    for line in whole.split('\n') {
        text += line.trim_end().get(shared..).unwrap_or_default();
        text += "\n";
    }
    text.trim().to_owned()
}
