//! The options that say where a program's settings are.

use crate::attr::ProgramOptions;
use crate::errors::Errors;
use settings_spelling::is_variable_name;

pub(super) const VARIABLE_RULE: &str = "use ASCII letters, digits and `_`, and do not start with a digit";

pub(super) fn check(program: &ProgramOptions, errors: &mut Errors) {
    for file in program.files.iter().map(|file| &file.value) {
        let Some(path) = file.text() else { continue };
        let lower = path.to_ascii_lowercase();
        if program.format.is_none() && ![".yaml", ".yml", ".toml", ".json"].iter().any(|end| lower.ends_with(end)) {
            errors.add(file, "this file's format is unknown; end its name in .yaml, .yml, .toml or .json, or add `format = \"toml\"` (`.env` is read without being listed)");
        } else if path.trim_start_matches(r"\\?\").contains(['*', '?']) {
            errors.warn(file, "`file` takes one path, and `*` and `?` match nothing; to read a folder's files, call `dir` on the loader");
        }
    }
    if let Some(prefix) = &program.prefix
        && let Some(text) = prefix.value.text().filter(|text| !text.is_empty())
    {
        if !is_variable_name(text) {
            errors.add(&prefix.value, format!("{text:?} cannot start a variable's name; {VARIABLE_RULE}"));
        } else if !text.ends_with('_') {
            let advice = format!("write \"{text}_\", or `concat!({text:?})` if that is meant");
            errors.warn(
                &prefix.value,
                format!("nothing is put after the prefix, so `port` is read from {text}PORT; {advice}"),
            );
        }
    }
    if let Some(app) = &program.app
        && app.value.text().is_some_and(|name| name.trim_matches('.').is_empty() || name.contains(['/', '\\']))
    {
        errors.add(&app.value, "`app` takes the name of one folder, as in `app = \"my-app\"`; for a path, use `file`");
    }
    for variable in [&program.config_env, &program.profile_env].into_iter().flatten().map(|option| &option.value) {
        if let Some(name) = variable.text().filter(|name| !is_variable_name(name)) {
            errors.add(variable, format!("{name:?} cannot be a variable's name; {VARIABLE_RULE}"));
        }
    }
    if let (Some(config), Some(profile)) = (&program.config_env, &program.profile_env)
        && config.value.text().is_some_and(|name| Some(name) == profile.value.text())
    {
        errors.add(&profile.value, "this variable already belongs to `config_env`; choose another name");
    }
    for pattern in program.ignore_env.iter().flat_map(|list| list.value.items.iter().flatten()) {
        if let Some(name) = pattern.text().filter(|name| !is_variable_name(&name.replace('*', "_"))) {
            errors.add(pattern, format!("{name:?} matches no variable's name; use ASCII letters, digits, `_` and `*`"));
        }
    }
}
