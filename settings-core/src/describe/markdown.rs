//! A Markdown reference.

use super::GENERAL;
use super::entry::{Entry, Meaning, described_variants, merging};
use super::manual::Manual;
use crate::report::printable;

pub(super) fn render(manual: &Manual) -> String {
    let mut out = String::from("# Settings\n");
    if !manual.schema.description().is_empty() {
        out += &format!("\n{}\n", prose(manual.schema.description(), "\n\n"));
    }
    if manual.has_members() {
        out += "\n`*` in a key stands for an entry's name or an item's index, as `<NAME>` and `<INDEX>` do in a variable.\n";
    }
    for (category, entries) in manual.categories() {
        out += &format!("\n## {}\n\n", text(category.unwrap_or(GENERAL)));
        out += "| Key | Variable | Takes | Default | Description |\n|---|---|---|---|---|\n";
        for entry in &entries {
            out.extend(entry.meanings.iter().map(|meaning| row(entry, meaning)));
        }
    }
    out
}

fn row(entry: &Entry, meaning: &Meaning) -> String {
    let field = meaning.field;
    let variables: Vec<_> = entry.variables.iter().map(|name| code(name)).collect();
    let default = meaning.default.as_deref().map_or_else(|| text(&meaning.when_unset), code);
    let default: Vec<_> = [default].into_iter().chain(meaning.inherited.as_deref().map(text)).collect();
    let takes: Vec<_> = [&*meaning.accepts].into_iter().chain(merging(field)).map(text).collect();
    let mut notes = vec![prose(&meaning.description, "<br><br>")];
    let variant = |(name, doc): (&str, String)| format!("<br>{}: {}", code(name), prose(&doc, " "));
    notes.extend(described_variants(field).into_iter().map(variant));
    notes.extend(meaning.only_when().map(|variant| format!("*Only when {}.*", text(&variant))));
    notes.extend(meaning.key_aliases().into_iter().map(|alias| format!("Also written {}.", code(alias))));
    notes.extend(field.is_secret().then(|| "**Secret.**".to_owned()));
    notes.extend(field.is_per_user().then(|| "*A user may override it.*".to_owned()));
    notes.extend(field.deprecation().map(|advice| format!("**Deprecated.** {}", prose(advice, " "))));
    let cells = [
        code(&entry.key),
        variables.join(", "),
        takes.join("; "),
        default.join("; "),
        notes.join(" ").trim().to_owned(),
    ];
    format!("| {} |\n", cells.join(" | "))
}

/// Escapes all that could be read as markup.
fn text(plain: &str) -> String {
    let mut out = String::new();
    for c in printable(plain).chars() {
        match c {
            '<' => out.push_str("&lt;"),
            '&' => out.push_str("&amp;"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '>' | '$' => out.extend(['\\', c]),
            _ => out.push(c),
        }
    }
    out
}

fn code(plain: &str) -> String {
    // Within a code span, neither could be escaped.
    if plain.contains('`') || plain.contains("\\|") {
        return text(plain);
    }
    format!("`{}`", printable(plain).replace('|', "\\|"))
}

/// A doc comment as text, with its code spans kept.
fn prose(doc: &str, between_paragraphs: &str) -> String {
    let paragraph = |paragraph: &str| {
        let line = paragraph.split_whitespace().collect::<Vec<_>>().join(" ");
        if line.matches('`').count() % 2 == 1 || line.contains("``") {
            return text(&line);
        }
        line.split('`').enumerate().map(|(index, part)| if index % 2 == 1 { code(part) } else { text(part) }).collect()
    };
    doc.split("\n\n").map(paragraph).collect::<Vec<_>>().join(between_paragraphs)
}
