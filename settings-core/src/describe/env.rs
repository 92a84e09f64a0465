//! A commented `.env` file.

use settings_read::syntax::quote::quote;

use super::documents::prose;
use super::entry::Entry;
use super::manual::Manual;
use super::sample::{self, NAME};
use crate::declare::Schema;
use crate::declare::tree::{Form, Label};
use crate::report::printable;

pub(super) fn render(manual: &Manual) -> String {
    let mut out = String::new();
    prose(&mut out, "", manual.schema.description());
    if manual.has_members() {
        out.push('\n');
        let legend = format!(
            "Between `__` and `__`, {NAME} stands for an entry's name and 0 for an item's index. A whole list or map \
             is given as JSON."
        );
        prose(&mut out, "", &legend);
    }
    for (category, entries) in manual.categories() {
        if let Some(name) = category {
            out += &format!("\n## --- {} ---\n", printable(name));
        }
        for entry in entries.iter().filter(|entry| !entry.variables.is_empty()) {
            out.push('\n');
            entry.texts(entry.example.is_none()).iter().for_each(|text| prose(&mut out, "", text));
            let value = entry.example.as_ref().map(ToString::to_string);
            let value = value.map_or(String::new(), |text| quote(&text, text == "null"));
            // An empty variable is not set, so a required one can stand ready to be filled in.
            let decl = entry.field.decl;
            let is_whole = matches!(decl.form, Form::List(..) | Form::Map(..));
            let mark = if entry.is_required() && !is_whole && !decl.row.rules.allow_empty { "" } else { "# " };
            for line in format!("{}={value}", variable(manual.schema, entry)).split('\n') {
                out.extend([mark, line, "\n"]);
            }
        }
    }
    out.trim_start().to_owned()
}

/// An entry's variable, with a sample in place of each `<NAME>` and `<INDEX>`.
fn variable(schema: &Schema, entry: &Entry) -> String {
    let trail = schema.trail(entry.field.decl);
    let members = trail.iter().filter(|(decl, _)| decl.label == Label::Member);
    let mut samples = members.map(|(decl, _)| sample::member(schema, decl).replace('-', "_").to_ascii_uppercase());
    let pieces = entry.variables[0].split(['<', '>']).enumerate();
    let piece = |(index, piece): (usize, &str)| match index % 2 {
        0 => piece.to_owned(),
        _ => samples.next().unwrap_or_else(|| NAME.to_owned()),
    };
    pieces.map(piece).collect()
}
