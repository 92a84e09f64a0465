//! The error for a required setting, with each way to set it.

use super::Assembler;
use crate::declare::Field;
use crate::resolve::findings::Draft;
use crate::source::{Listed, OriginKind};
use settings_read::message::{Fault, ProblemKind, known, msg};

impl Assembler<'_> {
    pub(super) fn missing(&mut self, field: &Field) {
        if self.claims.doubtful.contains(&field.index) {
            return;
        }
        let (plan, variable) = (self.plan, || known(&field.variable));
        let mut fault = Fault::plain(ProblemKind::Missing, "required, but not set");
        let dotenv = match &plan.dotenvs {
            Some(listed) => listed.last().map(|(path, _)| path.display().to_string()),
            None => Some(".env".to_owned()),
        };
        fault.add_help(match dotenv {
            Some(dotenv) => msg!("set {} in the environment or in {}", variable(), known(dotenv)),
            None => msg!("set {} in the environment", variable()),
        });
        if !field.aliases().is_empty() {
            fault.add_help(msg!("or set {}", known(field.aliases().join(" or "))));
        }
        if field.secret {
            fault.add_help(msg!("or set {}_FILE to the path of a file that holds it", variable()));
            if let Some(folder) = plan.secrets.last() {
                fault.add_help(msg!("or put it in the file {}", known(folder.join(&field.variable).display())));
            }
        } else {
            if let Some(file) = self.main_file() {
                fault.add_help(msg!("or set `{}` in {}", known(&field.key), known(file)));
            }
            if plan.flags.is_some() {
                fault.add_help(msg!("or pass --{}", known(self.schema.flag(field))));
            }
        }
        if let Some((_, span)) = self.claims.empty.iter().rfind(|(leaf, _)| *leaf == field.index) {
            fault.add_help(msg!(
                "it is empty in {}, which counts as not set",
                known(self.layers[span.layer as usize].origin(*span))
            ));
        }
        if let Some(section) = field.optional_section.map(|index| &self.schema.sections[index])
            && let Some(set) = self.first_set(section)
        {
            fault.add_help(msg!("it is needed because `{}` is set", known(&self.schema.fields[set].key)));
        }
        self.findings.errors.push(Draft::about(field, fault));
    }

    /// The lowest settings file that exists, else the first that could.
    fn main_file(&self) -> Option<String> {
        let read = self
            .layers
            .iter()
            .find(|layer| layer.kind == OriginKind::File && layer.path.is_some())
            .map(|layer| layer.name.clone());
        let listed = self.plan.files.iter().find_map(|listed| match listed {
            Listed::File { path, .. } | Listed::Flagged(path) => Some(path.display().to_string()),
            _ => None,
        });
        read.or(listed).or_else(|| self.schema.table.program.files.first().map(|&file| file.to_owned()))
    }
}
