//! Names that cannot work, and names that two fields or two variants claim.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::ToTokens;

use super::program::VARIABLE_RULE;
use crate::attr::on;
use crate::errors::Errors;
use crate::model::{Body, Field, Model, Reading, Variant};
use settings_spelling::is_variable_name;

const KEY_RULE: &str = "a key cannot be empty, or hold a dot or a space";

pub(super) fn check(model: &Model<'_>, errors: &mut Errors) {
    // An unknown prefix still keeps derived names apart from whole ones.
    let prefix = model.options.program.prefix.as_ref().map_or("", |prefix| {
        prefix.value.text().filter(|text| text.is_empty() || is_variable_name(text)).unwrap_or("<prefix>")
    });
    let mut keys = HashMap::new();
    if let Some(tag) = &model.options.tag
        && let Some(key) = tag.value.text()
    {
        if !is_key(key) {
            errors.add(&tag.value, KEY_RULE);
        }
        keys.insert(capitals(key), "the tag".to_owned());
    }
    for fields in model.records() {
        let mut claims = Claims { variables: HashMap::new(), keys: keys.clone(), prefix, errors };
        fields.iter().for_each(|field| claims.field(field));
    }
    if let Body::Enum(variants) = &model.body {
        check_variants(variants, errors);
    }
}

fn is_key(key: &str) -> bool {
    !key.is_empty() && !key.contains(|c: char| c == '.' || c.is_whitespace())
}

fn capitals(name: &str) -> String {
    name.replace('-', "_").to_ascii_uppercase()
}

fn check_variants(variants: &[Variant<'_>], errors: &mut Errors) {
    let (mut owners, mut default) = (HashMap::new(), None);
    for variant in variants {
        let ident = &variant.syntax.ident;
        let aliases = variant.options.aliases.iter().map(|alias| (alias.value.text(), alias.value.to_token_stream()));
        for (name, tokens) in [(variant.name.text.as_deref(), variant.name.place.clone())].into_iter().chain(aliases) {
            let Some(name) = name else { continue };
            let owner = *owners.entry(name).or_insert(ident);
            if owner != ident {
                errors.add(
                    tokens,
                    format!("the name `{name}` already belongs to the variant `{owner}`; choose another name"),
                );
            } else if !variant.fields.is_empty() && !is_key(name) {
                errors.add(
                    tokens,
                    "the name of a variant with fields is a key, so it cannot be empty, or hold a dot or a space",
                );
            }
        }
        if let Some(name) = on(&variant.options.default)
            && let Some(first) = default.replace(ident)
        {
            errors.add(name, format!("`{first}` is the default already; keep `default` on one variant"));
        }
    }
}

/// Who each name belongs to, as a message says it.
struct Claims<'a> {
    variables: HashMap<String, String>,
    keys: HashMap<String, String>,
    prefix: &'a str,
    errors: &'a mut Errors,
}

impl Claims<'_> {
    fn field(&mut self, field: &Field<'_>) {
        let Some(setting) = field.setting().filter(|setting| !setting.flatten) else { return };
        let (options, owner) = (&setting.options, format!("the field `{}`", field.name()));
        let (env, is_section) = (options.env.as_ref(), matches!(setting.reading, Reading::Section));
        if let Some(key) = &field.key.text {
            let (tokens, words) = (&field.key.place, field.key.words.as_ref().unwrap_or(key));
            if !is_key(key) {
                self.errors.add(tokens, format!("{KEY_RULE}; for a level in keys, use a section"));
            } else if env.is_none() && !is_variable_name(&format!("_{}", capitals(key))) {
                let advice = if is_section {
                    "choose an ASCII key with `rename`"
                } else {
                    "name the variable with `env = \"NAME\"`"
                };
                self.errors.add(tokens, format!("`{key}` cannot be part of a variable's name; {advice}"));
            } else if self.claim(false, key, &owner, tokens, "`rename`") && !is_section && env.is_none() {
                self.claim(true, &format!("{}{}", self.prefix, capitals(words)), &owner, tokens, "`env`");
            }
        }
        for alias in &options.key_aliases {
            let (Some(key), tokens) = (alias.value.text(), alias.value.to_token_stream()) else { continue };
            if !is_key(key) {
                self.errors.add(tokens, format!("{KEY_RULE}; an alias is another key in the same section"));
            } else if self.claim(false, key, &owner, &tokens, "") && !is_section {
                self.claim(true, &format!("{}{}", self.prefix, capitals(key)), &owner, &tokens, "");
            }
        }
        let mut own: Vec<&str> = Vec::new();
        let aliases = options.aliases.iter().map(|alias| (alias, true));
        for (option, is_alias) in env.map(|env| (env, false)).into_iter().chain(aliases) {
            let (Some(name), tokens) = (option.value.text(), option.value.to_token_stream()) else { continue };
            if !is_variable_name(name) {
                self.errors.add(tokens, format!("{name:?} cannot be a variable's name; {VARIABLE_RULE}"));
            } else if own.contains(&name) {
                self.errors.add(tokens, format!("this field has the name {name} already; remove this alias"));
            } else if self.claim(true, name, &owner, &tokens, "") && is_alias {
                self.claim(false, name, &owner, &tokens, "");
            }
            own.push(name);
        }
    }

    /// Returns whether the name was free. `option` is the one that would give another.
    fn claim(&mut self, is_variable: bool, name: &str, claimant: &str, tokens: &TokenStream, option: &str) -> bool {
        let (claimed, what) = if is_variable { (&mut self.variables, "variable") } else { (&mut self.keys, "key") };
        let owner = claimed.entry(capitals(name)).or_insert_with(|| claimant.to_owned());
        if owner != claimant {
            let how = if option.is_empty() { String::new() } else { format!(" with {option}") };
            self.errors
                .add(tokens, format!("the {what} `{name}` already belongs to {owner}; choose another name{how}"));
        }
        owner == claimant
    }
}
