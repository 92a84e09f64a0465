//! Help for a terminal.

use super::GENERAL;
use super::entry::Entry;
use super::manual::Manual;
use super::wrap::push_wrapped;
use crate::declare::Schema;
use crate::report::printable;

/// What stands before and after a text to set it off.
#[derive(Default)]
pub(crate) struct Style(pub(crate) String, pub(crate) String);

impl Style {
    fn on(&self, text: &str) -> String {
        format!("{}{text}{}", self.0, self.1)
    }
}

/// A help text being written.
#[derive(Default)]
pub(crate) struct Page {
    pub(crate) out: String,
    pub(crate) width: usize,
    pub(crate) headings: Style,
    pub(crate) names: Style,
}

impl Page {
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
        self.out += &(self.headings.on(&format!("{}:", printable(name))) + "\n");
    }

    /// Names on a line of their own, as many as fit, and the texts under them.
    pub(crate) fn entry(&mut self, names: &[String], texts: &[String]) {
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
            self.out += &format!("{joint}{}", self.names.on(name));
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
        self.out += &format!("  {}{}", self.names.on(name), beside.map_or_else(|| format!("\n{lines}"), str::to_owned));
    }

    /// Calls `each` for every entry, under its category's heading.
    pub(crate) fn categories(&mut self, categories: &[(Option<&str>, Vec<Entry>)], each: &dyn Fn(&mut Self, &Entry)) {
        for (name, entries) in categories {
            self.heading(name.unwrap_or(if categories.len() == 1 { "Settings" } else { GENERAL }));
            entries.iter().for_each(|entry| each(self, entry));
        }
    }

    /// An entry in full, after `lead`: its flag, or its key.
    pub(crate) fn setting(&mut self, entry: &Entry, lead: Option<String>) {
        let lead = lead.or_else(|| entry.needs_key().then(|| printable(&entry.key)));
        self.entry(&lead.into_iter().chain(entry.variables.iter().cloned()).collect::<Vec<_>>(), &entry.texts(true));
    }

    pub(crate) fn legend(&mut self, manual: &Manual) {
        if manual.has_members() {
            self.paragraph(
                "A * in a key stands for an entry's name or an item's index, as <NAME> and <INDEX> do in a variable.",
            );
        }
    }

    pub(crate) fn finish(self) -> String {
        self.out.trim_end().to_owned() + "\n"
    }
}

impl Schema {
    /// Every setting by category, wrapped to `width` columns: its variables, description, kind,
    /// limits and default. [`Settings::help`](crate::Settings::help) is this at 80 columns.
    pub fn help(&self, width: usize) -> String {
        let (mut page, manual) = (Page { width, ..Page::default() }, Manual::new(self.kept()));
        page.paragraph(self.description());
        page.legend(&manual);
        page.categories(&manual.categories(), &|page, entry| page.setting(entry, None));
        page.finish()
    }
}
