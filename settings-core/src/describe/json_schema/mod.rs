//! JSON Schema for a settings file in the canonical spelling: keys as declared, and native types.
//!
//! No setting is required, since a variable may supply it.

mod object;
mod sections;
mod values;

use super::manual::Manual;
use object::{Object, text};
use sections::Writer;

pub(super) fn render(manual: &Manual) -> String {
    let (schema, mut writer) = (manual.schema, Writer::new(manual));
    let mut root = Object::of("$schema", text("https://json-schema.org/draft/2020-12/schema"));
    root.set("title", text(schema.name()));
    let settings = writer.place(schema.root());
    if schema.table.program.profile_tables {
        root.describe("Profiles: `default`, then the one that is chosen, then `global`.");
        root.types(&["object"], false)
            .set("patternProperties", sections::free_keys(true))
            .set("additionalProperties", settings.into_value());
    } else {
        root.0.extend(settings.0);
    }
    let definitions = writer.definitions();
    if !definitions.0.is_empty() {
        root.set("$defs", definitions.into_value());
    }
    serde_json::to_string_pretty(&root.into_value()).expect("a value's keys are all text") + "\n"
}
