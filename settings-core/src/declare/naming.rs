//! Gives every setting its variables and file keys.

use std::collections::HashMap;

use super::Schema;
use super::names::{Name, Names, Space, Target};
use settings_read::message::{known, msg};
use settings_spelling::is_variable_name;

/// Strengths above every depth of section, for names that only serve where nothing else does.
const SPARE: u32 = 1 << 16;

/// Ranks of a setting's names within one source. An exact spelling adds one to each.
const RANK_SECTION: u8 = 0;
const RANK_LAST_ALIAS: u8 = 4;
const RANK_DOUBLED: u8 = 250;
const RANK_OWN: u8 = 252;

pub(super) fn assign(schema: &mut Schema) {
    let mut names = variables(schema);
    keys(schema, &mut names);
    let mut clashes = Vec::new();
    schema.names = Names::new(names, &mut |holder, name| {
        if !clashes.iter().any(|&(a, b, _, _)| (a, b) == (holder.target, name.target)) {
            clashes.push((holder.target, name.target, name.space == Space::Variables, name.text.clone()));
        }
    });
    for (holder, other, is_variable, text) in clashes {
        let template = match is_variable {
            true => "the variable {} belongs to `{}` too: give one of them another name with `env` or `rename`",
            false => "the key `{}` belongs to `{}` too: give one of them another name with `rename`",
        };
        let flaw = (schema.key_of(other).to_owned(), msg!(template, known(text), known(schema.key_of(holder))));
        schema.flaws.push(flaw);
    }
}

fn depth(key: &str) -> u32 {
    key.matches('.').count() as u32
}

fn add(names: &mut Vec<Name>, space: Space, text: &str, target: Target, strength: u32, rank: u8) {
    names.push(Name { space, text: text.to_owned(), target, strength, rank });
}

fn variables(schema: &mut Schema) -> Vec<Name> {
    let prefix = schema.table.program.prefix;
    let spell =
        |key: &str, joint: &str| format!("{prefix}{}", key.replace('.', joint).replace('-', "_").to_ascii_uppercase());
    let derived: Vec<String> = schema.fields.iter().map(|field| spell(&field.key, "_")).collect();
    // For each name, the least depth of a key that gives it, kept at the first such field's index.
    let (mut firsts, mut shallowest) = (HashMap::new(), vec![u32::MAX; derived.len()]);
    for field in &schema.fields {
        let least = &mut shallowest[*firsts.entry(&derived[field.index]).or_insert(field.index)];
        if field.row.rules.env.is_none() {
            *least = depth(&field.key).min(*least);
        }
    }

    let mut names = Vec::new();
    let mut add = |text: &str, target, strength, rank| add(&mut names, Space::Variables, text, target, strength, rank);
    for field in &mut schema.fields {
        let (rules, single) = (field.row.rules, &derived[field.index]);
        field.variable = match rules.env {
            Some(name) => name.to_owned(),
            None if shallowest[firsts[single]] < depth(&field.key) => spell(&field.key, "__"),
            None => single.clone(),
        };
        if !is_variable_name(&field.variable) {
            schema.flaws.push((
                field.key.clone(),
                msg!("`{}` cannot be a variable's name: give it one with `env`", known(&field.variable)),
            ));
        }
        let mut add_spelling = |text: &str, strength, rank| {
            if field.secret {
                add(&format!("{text}_FILE"), Target::SecretFile(field.index), 2, rank);
            }
            add(text, Target::Leaf(field.index), strength, rank);
        };
        add_spelling(&field.variable, 0, RANK_OWN);
        for (index, alias) in rules.aliases.iter().enumerate() {
            add_spelling(alias, 0, RANK_LAST_ALIAS + 2 * (rules.aliases.len() - index).min(100) as u8);
        }
        if rules.env.is_none() {
            for key in &joined(&field.key) {
                add_spelling(&spell(key, "_"), 1, RANK_DOUBLED);
            }
        }
    }
    for (index, section) in schema.sections.iter_mut().enumerate() {
        if index == 0 || section.declared.flatten {
            continue;
        }
        let (rank, mut keys) = (RANK_SECTION + 2 * depth(&section.key).min(2) as u8, joined(&section.key));
        keys.push(section.key.clone());
        for key in &keys {
            add(&spell(key, "_"), Target::Section(index), 3 + depth(&section.key), rank);
        }
        section.variable = Some(spell(&section.key, "_"));
    }
    names
}

/// The key with `__` for some or all of its dots. Past five dots, only for all of them.
fn joined(key: &str) -> Vec<String> {
    let dots = depth(key);
    if dots > 5 {
        return vec![key.replace('.', "__")];
    }
    let spell = |doubled: u32| {
        let mut parts = key.split('.');
        let first = parts.next().unwrap_or_default().to_owned();
        parts
            .enumerate()
            .fold(first, |text, (dot, part)| text + if doubled >> dot & 1 == 1 { "__" } else { "_" } + part)
    };
    (1..1 << dots).map(spell).collect()
}

fn keys(schema: &Schema, names: &mut Vec<Name>) {
    let mut add = |level, text: &str, target, strength| {
        add(names, Space::Keys(level), text, target, strength, 0);
        add(names, Space::Letters(level), text, target, strength + 1, 0);
    };
    for (level, section) in schema.sections.iter().enumerate() {
        if section.level != level {
            continue;
        }
        let prefix = if level == 0 { String::new() } else { format!("{}.", section.key) };
        let mut add_below = |target| {
            let Some(below) = schema.key_of(target).strip_prefix(&*prefix) else { return };
            add(level, below, target, depth(below));
            if depth(below) > 0 {
                add(level, &below.replace('.', "_"), target, depth(below));
                add(level, &below.replace('.', "__"), target, depth(below));
            }
        };
        for leaf in section.leaves.clone() {
            add_below(Target::Leaf(leaf));
        }
        for inner in level + 1..schema.sections.len() {
            if !schema.sections[inner].declared.flatten {
                add_below(Target::Section(inner));
            }
        }
    }
    for field in &schema.fields {
        let target = Target::Leaf(field.index);
        for alias in field.aliases() {
            add(schema.sections[field.section].level, alias, target, 0);
            add(0, alias, target, SPARE);
        }
        add(0, &field.variable, target, SPARE);
    }
}
