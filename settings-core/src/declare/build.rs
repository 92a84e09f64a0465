//! Walks the tables of a type and its sections.

use std::any::TypeId;

use settings_read::message::Message;

use super::index::{Given, Index, Letters};
use super::limits::Limits;
use super::table::{self, Deny, Layout, LeafType, Record, Row, SectionType, Table, Type, Variant};
use super::tree::{Choice, Decl, Form, Label, Leaf, Level, Scope};

const NO_ROW: &Row = &Row::new("", "", table::types::BROKEN);

#[derive(Default)]
pub(super) struct Builder {
    pub(super) decls: Vec<Decl>,
    /// The variables that `env` and `alias` name.
    pub(super) whole_names: Index,
    pub(super) flaws: Vec<(usize, Message)>,
    /// The types that are being walked, to find one within itself.
    open: Vec<(TypeId, usize)>,
    /// Fields of one type share a leaf, so that it is probed once.
    leaves: Vec<&'static Leaf>,
}

impl Builder {
    pub(super) fn build(id: TypeId, table: &'static Table) -> Self {
        let scope = Scope {
            category: None,
            per_user: false,
            never_per_user: false,
            secret: false,
            public: false,
            deprecated: None,
            deny_unknown: Deny::Nowhere,
            in_member: false,
            in_variant: false,
        };
        let mut builder = Self::default();
        let root = builder.place(None, Label::Flat, NO_ROW, scope);
        builder.section(root, SectionType::Declared(table, id));
        builder.whole_names.finish();
        builder
    }

    /// Adds a place whose form is still to come.
    fn place(&mut self, parent: Option<usize>, label: Label, row: &'static Row, outer: Scope) -> usize {
        let scope = Scope {
            category: row.category.or(outer.category),
            per_user: row.per_user.unwrap_or(outer.per_user),
            never_per_user: outer.never_per_user || row.per_user == Some(false),
            secret: outer.secret || row.secret == Some(true),
            public: row.secret.map_or(outer.public, |secret| !secret),
            deprecated: row.deprecated.or(outer.deprecated),
            in_member: outer.in_member || label == Label::Member,
            ..outer
        };
        let id = self.decls.len();
        self.decls.push(Decl { id, parent, label, row, wrappers: Vec::new(), form: Form::Tag, scope, limits: None });
        id
    }

    fn below(&mut self, parent: usize, label: Label, row: &'static Row) -> usize {
        self.place(Some(parent), label, row, self.decls[parent].scope)
    }

    fn section(&mut self, id: usize, ty: SectionType) {
        self.decls[id].form = match ty {
            SectionType::Wrapped(wrapper, inner) => {
                self.decls[id].wrappers.push(wrapper);
                return self.section(id, *inner);
            }
            SectionType::List(collection, item) => Form::List(collection, self.member(id, *item)),
            SectionType::Map(collection, key, entry) => Form::Map(collection, self.leaf(key), self.member(id, *entry)),
            SectionType::Declared(table, ty) => self.declared(id, table, ty),
        };
    }

    fn leaf(&mut self, ty: LeafType) -> &'static Leaf {
        self.leaves.iter().copied().find(|leaf| leaf.ty.is(&ty)).unwrap_or_else(|| {
            let leaf = &*Box::leak(Box::new(Leaf::new(ty)));
            self.leaves.push(leaf);
            leaf
        })
    }

    fn member(&mut self, collection: usize, ty: SectionType) -> usize {
        let id = self.below(collection, Label::Member, NO_ROW);
        self.section(id, ty);
        id
    }

    fn declared(&mut self, id: usize, table: &'static Table, ty: TypeId) -> Form {
        let Decl { row, scope, .. } = &mut self.decls[id];
        scope.category = row.category.or(table.category).or(scope.category);
        scope.per_user = row.per_user.or(table.per_user).unwrap_or(scope.per_user);
        scope.deny_unknown = scope.deny_unknown.max(table.deny_unknown);
        let scope = *scope;
        if let Some(&(_, above)) = self.open.iter().find(|&&(open, at)| open == ty && self.decls[at].scope == scope) {
            return Form::Again(above);
        }
        self.open.push((ty, id));
        let form = match &table.layout {
            Layout::Struct(record) => Form::Record(self.level(id, table, None, record)),
            Layout::Enum { tag, variants: declared } => {
                let tag = tag.map(|key| self.below(id, Label::Key(key), NO_ROW));
                let variants = declared.iter().map(|variant| self.variant(id, table, variant, tag.is_some())).collect();
                Form::Enum(Box::new(Choice { table, declared, variants, tag }))
            }
        };
        self.open.pop();
        form
    }

    fn variant(&mut self, parent: usize, table: &'static Table, variant: &'static Variant, tagged: bool) -> usize {
        let id = self.below(parent, if tagged { Label::Flat } else { Label::Key(variant.name) }, NO_ROW);
        self.decls[id].scope.in_variant = true;
        self.decls[id].form = Form::Record(self.level(id, table, Some(variant), &variant.record));
        id
    }

    fn level(
        &mut self,
        parent: usize,
        table: &'static Table,
        variant: Option<&'static Variant>,
        record: &'static Record,
    ) -> Box<Level> {
        self.decls.reserve(record.rows.len());
        let children = Vec::with_capacity(record.rows.len());
        let names = Index::with_capacity(record.rows.len());
        let mut level = Level { table, variant, record, children, branches: Vec::new(), names };
        for row in record.rows {
            let id = self.below(parent, if row.flatten { Label::Flat } else { Label::Key(row.key) }, row);
            match (row.ty)() {
                Type::Leaf(ty) => self.decls[id].form = Form::Leaf(self.leaf(ty)),
                Type::Section(ty) => self.section(id, ty),
            }
            match Limits::of(&self.decls[id]) {
                Ok(limits) => self.decls[id].limits = limits,
                Err(flaw) => self.flaws.push((id, flaw)),
            }
            level.children.push(id);
            if row.flatten || self.decls[id].leaf().is_none() {
                level.branches.push(id);
            }
            if !row.flatten {
                self.name(id, &mut level.names);
            }
        }
        level.names.finish();
        Box::new(level)
    }

    fn name(&mut self, id: usize, names: &mut Index) {
        let decl = &self.decls[id];
        let rules = decl.row.rules;
        names.add(decl.row.key, decl.row.letters, id, Given::Key);
        if let Some(words) = rules.words {
            names.add(words, Letters::of(words), id, Given::Key);
        }
        for (place, key) in rules.key_aliases.iter().enumerate() {
            names.add(key, Letters::of(key), id, Given::KeyAlias(place));
        }
        for (place, alias) in rules.aliases.iter().enumerate() {
            names.add(alias, Letters::of(alias), id, Given::Alias(place));
            if !decl.scope.in_member {
                self.whole_names.add(alias, Letters::of(alias), id, Given::Alias(place));
            }
        }
        if let Some(name) = decl.env() {
            self.whole_names.add(name, Letters::of(name), id, Given::Env);
        }
    }
}

/// Whether a type that derives `Settings`, but that serde reads, has a secret at any depth.
pub(super) fn declares_secret(table: &'static Table) -> bool {
    fn in_table(table: &'static Table, seen: &mut Vec<(&str, usize)>) -> bool {
        let records = match &table.layout {
            Layout::Struct(record) => vec![record],
            Layout::Enum { variants, .. } => variants.iter().map(|variant| &variant.record).collect(),
        };
        records.into_iter().flat_map(|record| record.rows).any(|row| {
            // A constant has no one address, but each row's function stands for its type.
            let mark = (row.written, row.ty as usize);
            let is_new = !seen.contains(&mark);
            seen.push(mark);
            row.secret == Some(true)
                || (is_new
                    && (in_type((row.ty)(), seen) || row.rules.tables().into_iter().any(|table| in_table(table, seen))))
        })
    }
    fn in_type(ty: Type, seen: &mut Vec<(&str, usize)>) -> bool {
        match ty {
            Type::Leaf(leaf) => settings_read::decode::probe::explore(leaf.probe, (leaf.full_name)()).1,
            Type::Section(SectionType::Declared(table, _)) => in_table(table, seen),
            Type::Section(
                SectionType::Wrapped(_, inner) | SectionType::List(_, inner) | SectionType::Map(_, _, inner),
            ) => in_type(Type::Section(*inner), seen),
        }
    }
    in_table(table, &mut Vec::new())
}
