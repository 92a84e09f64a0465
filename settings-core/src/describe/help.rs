//! Help for a terminal.

use super::wrap::push_wrapped;
use super::{GENERAL, description, facts};
use crate::declare::{Field, Schema};
use crate::report::printable;

/// A help text being written.
pub(crate) struct Page {
    pub(crate) out: String,
    pub(crate) width: usize,
    pub(crate) bold: bool,
}

impl Page {
    pub(crate) fn strong(&self, text: &str) -> String {
        if self.bold { format!("\x1b[1m{text}\x1b[0m") } else { text.to_owned() }
    }

    pub(crate) fn paragraph(&mut self, text: &str) {
        self.gap();
        push_wrapped(&mut self.out, "", text, self.width);
    }

    fn gap(&mut self) {
        if !self.out.is_empty() && !self.out.ends_with("\n\n") {
            self.out.push('\n');
        }
    }

    pub(crate) fn heading(&mut self, name: &str) {
        self.gap();
        self.out += &(self.strong(&format!("{}:", printable(name))) + "\n");
    }

    /// Names on a line of their own, as many as fit, and the texts under them.
    pub(crate) fn entry(&mut self, names: &[String], texts: &[&str]) {
        let mut used = 0;
        for (index, name) in names.iter().enumerate() {
            let fits = used + 2 + name.len() < self.width;
            let joint = if index == 0 {
                "  "
            } else if fits {
                ", "
            } else {
                ",\n  "
            };
            used = if fits { used } else { 0 } + 2 + name.len();
            self.out += &format!("{joint}{}", self.strong(name));
        }
        self.out.push('\n');
        texts.iter().for_each(|text| push_wrapped(&mut self.out, "      ", text, self.width));
        self.out.push('\n');
    }

    /// A name, with its text in a second column.
    #[cfg(feature = "cli")]
    pub(crate) fn row(&mut self, name: &str, text: &str, column: usize) {
        let mut lines = String::new();
        push_wrapped(&mut lines, &" ".repeat(column), text, self.width);
        let beside = lines.get(name.len() + 2..).filter(|_| name.len() + 4 <= column && !text.is_empty());
        self.out += &format!("  {}{}", self.strong(name), beside.map_or_else(|| format!("\n{lines}"), str::to_owned));
    }

    /// Calls `each` for every setting, under its category's heading.
    pub(crate) fn categories(&mut self, schema: &Schema, each: &dyn Fn(&mut Self, &Field)) {
        let categories = schema.categories();
        for category in &categories {
            self.heading(category.name().unwrap_or(if categories.len() == 1 { "Settings" } else { GENERAL }));
            category.fields().iter().for_each(|field| each(self, field));
        }
    }

    /// A setting in full, with its flag if it has one.
    pub(crate) fn setting(&mut self, schema: &Schema, field: &Field, flag: Option<String>) {
        let mut variables = super::variables(schema, field);
        variables.extend(variables.is_empty().then(|| "(in files only)".to_owned()));
        self.entry(
            &flag.into_iter().chain(variables).collect::<Vec<_>>(),
            &[&description(field), &format!("[{}]", facts(schema, field, true))],
        );
    }

    pub(crate) fn finish(self) -> String {
        self.out.trim_end().to_owned() + "\n"
    }
}

impl Schema {
    /// Every setting by category, wrapped to `width` columns: its variables, description, kind,
    /// limits and default. [`Settings::help`](crate::Settings::help) is this at 80 columns.
    pub fn help(&self, width: usize) -> String {
        let mut page = Page { out: String::new(), width, bold: false };
        page.paragraph(self.description());
        page.categories(self, &|page, field| page.setting(self, field, None));
        page.finish()
    }
}

/// A setting's line in the short help.
#[cfg(feature = "cli")]
pub(crate) fn brief(schema: &Schema, field: &Field) -> String {
    let note = match super::shown_default(field) {
        _ if field.is_deprecated() => "[deprecated]".to_owned(),
        Some(default) => format!("[default: {}]", crate::report::shorten(&default, 40)),
        None if field.is_secret() && field.needs_value() => format!("[secret; {}]", super::when_unset(schema, field)),
        None if field.is_secret() => "[secret]".to_owned(),
        None if field.needs_value() => format!("[{}]", super::when_unset(schema, field)),
        None => String::new(),
    };
    format!("{} {note}", field.summary()).trim().to_owned()
}

/// A setting's text in a help that clap draws.
#[cfg(feature = "cli")]
pub(crate) fn full(schema: &Schema, field: &Field) -> String {
    let mut text = String::new();
    push_wrapped(&mut text, "", &description(field), 70);
    push_wrapped(&mut text, "", &format!("[{}; variable: {}]", facts(schema, field, true), field.variable), 70);
    text.trim_end().to_owned()
}
