//! Gives every setting its variables and file keys.

use std::collections::HashMap;

use super::Schema;
use super::names::{Name, Names, Space, Target};
use crate::message::{known, msg};
use crate::spelling::is_variable_name;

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

fn variables(schema: &mut Schema) -> Vec<Name> {
    let prefix = schema.table.prefix;
    let spell =
        |key: &str, joint: &str| format!("{prefix}{}", key.replace('.', joint).replace('-', "_").to_ascii_uppercase());
    let derived: Vec<String> = schema.fields.iter().map(|field| spell(&field.key, "_")).collect();
    let mut shallowest: HashMap<&str, usize> = HashMap::new();
    for field in schema.fields.iter().filter(|field| field.row.rules.env.is_none()) {
        let least = shallowest.entry(&derived[field.index]).or_insert(usize::MAX);
        *least = (*least).min(depth(&field.key) as usize);
    }

    let mut names = Vec::new();
    let mut add =
        |text, target, strength, rank| names.push(Name { space: Space::Variables, text, target, strength, rank });
    for field in &mut schema.fields {
        let (rules, single) = (field.row.rules, &derived[field.index]);
        field.variable = match rules.env {
            Some(name) => name.to_owned(),
            None if shallowest.get(&**single) < Some(&(depth(&field.key) as usize)) => spell(&field.key, "__"),
            None => single.clone(),
        };
        if !is_variable_name(&field.variable) {
            schema.flaws.push((
                field.key.clone(),
                msg!("`{}` cannot be a variable's name: give it one with `env`", known(&field.variable)),
            ));
        }
        let mut spellings = vec![(field.variable.clone(), 0, RANK_OWN)];
        for (index, alias) in rules.aliases.iter().enumerate() {
            spellings.push((
                (*alias).to_owned(),
                0,
                RANK_LAST_ALIAS + 2 * (rules.aliases.len() - index).min(100) as u8,
            ));
        }
        if rules.env.is_none() {
            spellings.extend(joined(&field.key).into_iter().map(|key| (spell(&key, "_"), 1, RANK_DOUBLED)));
        }
        for (text, strength, rank) in spellings {
            if field.secret {
                add(format!("{text}_FILE"), Target::SecretFile(field.index), 2, rank);
            }
            add(text, Target::Leaf(field.index), strength, rank);
        }
    }
    for (index, section) in
        schema.sections.iter_mut().enumerate().skip(1).filter(|(_, section)| !section.declared.flatten)
    {
        let rank = RANK_SECTION + 2 * depth(&section.key).min(2) as u8;
        for key in joined(&section.key).into_iter().chain([section.key.clone()]) {
            add(spell(&key, "_"), Target::Section(index), 3 + depth(&section.key), rank);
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
        names.push(Name { space: Space::Keys(level), text: text.to_owned(), target, strength, rank: 0 });
        names.push(Name {
            space: Space::Letters(level),
            text: text.to_owned(),
            target,
            strength: strength + 1,
            rank: 0,
        });
    };
    for (level, section) in schema.sections.iter().enumerate().filter(|(index, section)| section.level == *index) {
        let prefix = if level == 0 { String::new() } else { format!("{}.", section.key) };
        let leaves = schema.fields[section.leaves.clone()].iter().map(|field| (Target::Leaf(field.index), &field.key));
        let sections = schema.sections.iter().enumerate().skip(level + 1).filter(|(_, inner)| !inner.declared.flatten);
        for (target, key) in leaves.chain(sections.map(|(index, inner)| (Target::Section(index), &inner.key))) {
            let Some(below) = key.strip_prefix(&prefix) else { continue };
            add(level, below, target, depth(below));
            if below.contains('.') {
                add(level, &below.replace('.', "_"), target, depth(below));
                add(level, &below.replace('.', "__"), target, depth(below));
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
