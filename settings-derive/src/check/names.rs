//! Names that cannot work, and names that two fields claim.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::Ident;

use crate::errors::Errors;
use crate::model::{Field, Role, Struct};
use settings_spelling::is_variable_name;

const VARIABLE_RULE: &str = "use ASCII letters, digits and `_`, and do not start with a digit";

pub(super) fn check(model: &Struct<'_>, errors: &mut Errors) {
    for file in &model.options.files {
        let known = |path: &str| {
            [".yaml", ".yml", ".toml", ".json"].iter().any(|extension| path.to_ascii_lowercase().ends_with(extension))
        };
        if file.value.text().is_some_and(|path| !known(path)) {
            errors.add(&file.value, "this file's format is unknown; its name must end in .yaml, .yml, .toml or .json (`.env` is read without being listed)");
        }
    }
    // An unknown prefix still keeps derived names apart from whole ones.
    let prefix = model.options.prefix.as_ref().map_or("", |prefix| match prefix.value.text() {
        Some(text) if !text.is_empty() && !is_variable_name(text) => {
            errors.add(&prefix.value, format!("{text:?} cannot start a variable's name; {VARIABLE_RULE}"));
            "<prefix>"
        }
        text => text.unwrap_or("<prefix>"),
    });
    let mut claims = Claims { variables: HashMap::new(), keys: HashMap::new(), errors };
    for field in model.fields.iter().flatten() {
        claims.field(field, prefix);
    }
}

struct Claims<'a, 'e> {
    variables: HashMap<String, &'a Ident>,
    keys: HashMap<String, &'a Ident>,
    errors: &'e mut Errors,
}

fn capitals(name: &str) -> String {
    name.replace('-', "_").to_ascii_uppercase()
}

impl<'a> Claims<'a, '_> {
    fn field(&mut self, field: &Field<'a>, prefix: &str) {
        let options = match &field.role {
            Role::Leaf(leaf) => Some(&leaf.options),
            Role::Section { flatten: false } => None,
            Role::Section { flatten: true } | Role::Unclear => return,
        };
        let env = options.and_then(|options| options.env.as_ref());
        if let Some((key, tokens)) = field.key() {
            if key.is_empty() || key.contains(|c: char| c == '.' || c.is_whitespace()) {
                self.errors.add(
                    tokens,
                    "a key cannot be empty, or hold a dot or a space; for a level in keys, use a `nested` section",
                );
            } else if env.is_none() && !is_variable_name(&format!("_{}", capitals(&key))) {
                let advice = if options.is_some() {
                    "name the variable with `env = \"NAME\"`"
                } else {
                    "choose an ASCII key with `rename`"
                };
                self.errors.add(tokens, format!("`{key}` cannot be part of a variable's name; {advice}"));
            } else if self.claim(false, &key, field.ident, &tokens, "`rename`") && options.is_some() && env.is_none() {
                self.claim(true, &format!("{prefix}{}", capitals(&key)), field.ident, &tokens, "`env`");
            }
        }
        let aliases = options.into_iter().flat_map(|options| &options.aliases);
        let mut own: Vec<&str> = Vec::new();
        for (option, is_alias) in env.map(|env| (env, false)).into_iter().chain(aliases.map(|alias| (alias, true))) {
            let (Some(name), tokens) = (option.value.text(), option.value.to_token_stream()) else { continue };
            if !is_variable_name(name) {
                self.errors.add(tokens, format!("{name:?} cannot be a variable's name; {VARIABLE_RULE}"));
            } else if own.contains(&name) {
                self.errors.add(tokens, format!("this field has the name {name} already; remove this alias"));
            } else if self.claim(true, name, field.ident, &tokens, "") && is_alias {
                self.claim(false, name, field.ident, &tokens, "");
            }
            own.push(name);
        }
    }

    /// Returns whether the name was free. `option` is the one that would give another.
    fn claim(&mut self, is_variable: bool, name: &str, field: &'a Ident, tokens: &TokenStream, option: &str) -> bool {
        let (claimed, what) = if is_variable { (&mut self.variables, "variable") } else { (&mut self.keys, "key") };
        let owner = *claimed.entry(capitals(name)).or_insert(field);
        if owner != field {
            let how = if option.is_empty() { String::new() } else { format!(" with {option}") };
            self.errors.add(
                tokens,
                format!("the {what} `{name}` already belongs to the field `{owner}`; choose another name{how}"),
            );
        }
        owner == field
    }
}
