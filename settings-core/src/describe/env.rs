//! A commented `.env` file.

use settings_read::syntax::quote::quote;

use super::documents::{example, prose};
use super::{description, facts, variables};
use crate::declare::Schema;
use crate::report::printable;

pub(super) fn render(schema: &Schema) -> String {
    let mut out = String::new();
    prose(&mut out, "", schema.description());
    for category in schema.categories() {
        if let Some(name) = category.name() {
            out += &format!("\n## --- {} ---\n", printable(name));
        }
        for field in category.fields() {
            out.push('\n');
            prose(&mut out, "", &description(field));
            prose(&mut out, "", &format!("[{}]", facts(schema, field, example(field).is_none())));
            if schema.is_spread(field.decl) {
                out.extend(variables(schema, field).iter().map(|name| format!("# {name}=\n")));
                continue;
            }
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
