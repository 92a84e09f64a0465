//! A commented `.env` file.

use settings_read::syntax::quote::quote;

use super::documents::{example, prose};
use super::{description, facts};
use crate::declare::Schema;
use crate::declare::tree::Label;
use crate::report::printable;

pub(super) fn render(schema: &Schema) -> String {
    let mut out = String::new();
    prose(&mut out, "", schema.description());
    for category in schema.categories() {
        if let Some(name) = category.name() {
            out += &format!("\n## --- {} ---\n", printable(name));
        }
        for field in category.fields().iter().filter(|field| field.decl.label != Label::Flat) {
            out.push('\n');
            prose(&mut out, "", &description(field));
            prose(&mut out, "", &format!("[{}]", facts(schema, field, example(field).is_none())));
            let value = example(field)
                .map(|value| value.to_string())
                .map_or(String::new(), |text| quote(&text, text == "null"));
            // An empty variable is not set, so a required one can stand ready to be filled in.
            let mark = if field.is_required() && !field.decl.row.rules.allow_empty { "" } else { "# " };
            for line in format!("{}={value}", field.variable).split('\n') {
                out.extend([mark, line, "\n"]);
            }
        }
    }
    out.trim_start().to_owned()
}
