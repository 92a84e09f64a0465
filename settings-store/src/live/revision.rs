//! What becomes of a `.env` file's lines: those that are added, cancelled and removed.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use settings_core::__private::paths::Setting;
use settings_core::__private::variables::{self, Assignment, Spelled};
use settings_core::{Loader, Settings};

use super::appending::assignment;
use super::dotenv_text::DotenvText;
use super::old_secrets::OldLines;
use crate::Error;

pub(super) struct Revision<'f, T> {
    file: &'f DotenvText<'f>,
    old: OldLines<'f, T>,
    replacements: Vec<(Range<usize>, String)>,
    lines: Vec<String>,
    /// The variables that have been given a line, or have lost theirs.
    settled: HashSet<String>,
}

impl<'f, T: Settings> Revision<'f, T> {
    /// `signature` heads the lines that are added.
    pub(super) fn new(loader: &'f Loader<T>, file: &'f DotenvText<'f>, signature: String) -> Self {
        let old = OldLines { loader, text: file.text(), assignments: variables::assignments(loader, file.text()) };
        Self { file, old, replacements: Vec::new(), lines: vec![signature], settled: HashSet::new() }
    }

    pub(super) fn comment(&mut self, text: &str) {
        self.lines.push(format!("# {text}"));
    }

    /// Without a value, it cancels the variable's earlier lines.
    pub(super) fn append(&mut self, variable: &str, value: Option<&Spelled>) {
        self.lines.push(assignment(variable, value));
        self.settled.insert(variable.to_owned());
    }

    /// Whether the file has a line for one of the settings that passes `test`.
    pub(super) fn has_line(&self, test: impl Fn(&Setting, &Assignment) -> bool) -> bool {
        self.old.assignments.iter().any(|line| line.setting.as_ref().is_some_and(|its| test(its, line)))
    }

    /// Like [`append`](Self::append), and takes the setting's earlier values out of the file.
    pub(super) fn replace(&mut self, setting: &Setting, variable: &str, value: Option<&Spelled>) -> Result<(), Error> {
        let is_its = |line: &Assignment| !line.names_file && line.setting.as_ref().is_some_and(|its| its.is(setting));
        let removal = self.old.remove(is_its, setting, value.map(|value| (variable, value)))?;
        let names = self.old.assignments.iter().filter(|line| is_its(line));
        self.settled.extend(names.map(|line| self.old.text[line.name.clone()].to_owned()));
        self.replacements.extend(removal.replacements);
        if value.is_some() || !setting.allows_empty() {
            self.append(variable, value);
            if let Some(line) = self.lines.last_mut().filter(|_| removal.was_exported) {
                line.insert_str(0, "export ");
            }
        }
        Ok(())
    }

    /// Ends the effect of each other variable whose setting `is_stale`. Its lines are removed if `must_go` says so of
    /// one, or if an empty line would set it.
    pub(super) fn cancel(
        &mut self,
        is_stale: impl Fn(&Setting) -> bool,
        must_go: impl Fn(&Setting, &Assignment) -> bool,
    ) -> Result<(), Error> {
        let text = self.old.text;
        let mut stale: BTreeMap<&str, (&Setting, Vec<&Assignment>)> = BTreeMap::new();
        for line in &self.old.assignments {
            let name = &text[line.name.clone()];
            if let Some(setting) = line.setting.as_ref().filter(|its| !self.settled.contains(name) && is_stale(its)) {
                stale.entry(name).or_insert((setting, Vec::new())).1.push(line);
            }
        }
        for (name, (setting, lines)) in stale {
            let goes = |line: &&Assignment| !line.names_file && (setting.allows_empty() || must_go(setting, line));
            if lines.iter().any(goes) {
                let removal = self.old.remove(|line| text[line.name.clone()] == *name, setting, None)?;
                self.replacements.extend(removal.replacements);
            } else if lines.last().is_some_and(|line| !line.is_empty) {
                self.lines.push(assignment(name, None));
            }
        }
        Ok(())
    }

    pub(super) fn into_bytes(self) -> Vec<u8> {
        self.file.edited(self.replacements, &self.lines)
    }
}
