use std::fmt;
use std::io::Write;

use super::problem::{Palette, Problem};

const MAX_SHOWN: usize = 50;

/// Everything that was wrong with one load.
///
/// `Display` and `Debug` both print the whole report, and no secret is in it. They leave the word
/// "error" to the caller, as `main` and anyhow print their own.
///
/// ```
/// # use settings_core::Settings;
/// #[derive(Debug, Settings)]
/// #[settings(prefix = "APP_")]
/// struct Config {
///     /// Jobs run at the same time.
///     #[settings(default = 4, range = 1..=64)]
///     workers: u32,
/// }
///
/// let error = Config::loader().isolated().text("app.toml", "workers = 0").load().unwrap_err();
/// assert!(error.to_string().starts_with("1 problem in the settings"));
/// assert_eq!(error.problems()[0].key(), Some("workers"));
/// ```
#[derive(Clone)]
pub struct Error(Box<Report>);

#[derive(Clone)]
struct Report {
    problems: Vec<Problem>,
    total: usize,
    warnings: Vec<Problem>,
}

impl Error {
    pub(crate) fn new(problems: Vec<Problem>, total: usize, warnings: Vec<Problem>) -> Self {
        Self(Box::new(Report { problems, total, warnings }))
    }

    /// The problems, by source and line. Of a flood, the first 1,000 found.
    pub fn problems(&self) -> &[Problem] {
        &self.0.problems
    }

    /// The same load's warnings. A misspelt key there often explains a missing setting.
    pub fn warnings(&self) -> &[Problem] {
        &self.0.warnings
    }

    /// Prints the report on stderr, in colour on a terminal, and exits with status 2.
    pub fn exit(&self) -> ! {
        self.print();
        std::process::exit(2)
    }

    pub(crate) fn print(&self) {
        let palette @ Palette { alarm, reset, .. } = Palette::for_stderr();
        let _ = writeln!(std::io::stderr(), "{alarm}error:{reset} {}", self.paint(palette));
    }

    fn paint(&self, palette: Palette) -> String {
        let Report { problems, total, warnings } = &*self.0;
        let Palette { strong, reset, .. } = palette;
        let plural = if *total == 1 { "" } else { "s" };
        let mut blocks = vec![format!("{strong}{total} problem{plural} in the settings{reset}")];
        blocks.extend(problems.iter().take(MAX_SHOWN).map(|problem| problem.paint(palette)));
        if *total > MAX_SHOWN {
            blocks.push(format!("and {} more", total - MAX_SHOWN));
        }
        blocks.extend(warnings.iter().map(|warning| warning.paint_as_warning(palette)));
        blocks.join("\n\n")
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.paint(Palette::PLAIN))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
