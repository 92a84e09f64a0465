//! A Markdown reference.

use super::{GENERAL, described_variants, only_when, shown_default, variables, when_unset};
use crate::declare::{Field, Schema};
use crate::report::printable;

pub(super) fn render(schema: &Schema) -> String {
    let mut out = String::from("# Settings\n");
    if !schema.description().is_empty() {
        out += &format!("\n{}\n", prose(schema.description(), "\n\n"));
    }
    for category in schema.categories() {
        out += &format!("\n## {}\n\n", text(category.name().unwrap_or(GENERAL)));
        out += "| Key | Variable | Takes | Default | Description |\n|---|---|---|---|---|\n";
        for field in category.fields() {
            let variables: Vec<_> = variables(schema, field).iter().map(|name| code(name)).collect();
            let default =
                shown_default(field).map_or_else(|| text(&when_unset(schema, field)), |default| code(&default));
            let mut notes = vec![prose(field.description(), "<br><br>")];
            let variant = |(name, doc): (&str, String)| format!("<br>{}: {}", code(name), prose(&doc, " "));
            notes.extend(described_variants(field).into_iter().map(variant));
            notes.extend(only_when(schema, field).map(|variant| format!("*Only when {}.*", text(&variant))));
            notes.extend(field.is_secret().then(|| "**Secret.**".to_owned()));
            notes.extend(field.is_per_user().then(|| "*A user may override it.*".to_owned()));
            notes.extend(field.deprecation().map(|advice| format!("**Deprecated.** {}", prose(advice, " "))));
            let cells = [
                keys(schema, field),
                variables.join(", "),
                text(&field.accepts()),
                default,
                notes.join(" ").trim().to_owned(),
            ];
            out += &format!("| {} |\n", cells.join(" | "));
        }
    }
    out
}

fn keys(schema: &Schema, field: &Field) -> String {
    if !schema.is_spread(field.decl) {
        return code(field.key());
    }
    let names = Some(field.decl.spread_keys()).filter(|names| !names.is_empty()).unwrap_or(&["*"]);
    names
        .iter()
        .map(|name| code(format!("{}.{name}", field.key()).trim_start_matches('.')))
        .collect::<Vec<_>>()
        .join(", ")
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
