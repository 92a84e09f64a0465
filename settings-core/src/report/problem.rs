use std::fmt::{self, Write as _};
use std::io::{IsTerminal, Write as _};

use super::excerpt::Excerpt;
use crate::source::Origin;
use settings_read::message::ProblemKind;

/// One error or warning. It holds no secret, and `Display` and `Debug` both print it as a report does.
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
/// let loaded = Config::loader().isolated().env([("APP_WORKER", "8")]).load_traced()?;
/// let warning = &loaded.warnings()[0];
/// assert_eq!(warning.kind(), settings_core::ProblemKind::Unknown);
/// assert_eq!(warning.help(), ["did you mean APP_WORKERS?"]);
/// # Ok::<(), settings_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Problem(pub(super) Box<Details>);

#[derive(Clone)]
pub(super) struct Details {
    pub(super) kind: ProblemKind,
    pub(super) key: Option<String>,
    /// The part of the value at fault, such as `[2].email`.
    pub(super) path: String,
    pub(super) message: String,
    pub(super) origin: Option<Origin>,
    pub(super) excerpt: Option<Excerpt>,
    pub(super) help: Vec<String>,
}

/// The escape codes for a report; all empty without colour.
#[derive(Clone, Copy)]
pub(crate) struct Palette {
    pub(super) alarm: &'static str,
    pub(super) strong: &'static str,
    pub(super) frame: &'static str,
    pub(super) reset: &'static str,
}

pub(crate) fn colour_allowed() -> bool {
    let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    // The old Windows console prints escape codes as text.
    let understood = !cfg!(windows) || ["WT_SESSION", "TERM"].iter().any(|name| std::env::var_os(name).is_some());
    understood && !refused
}

impl Palette {
    pub(crate) const PLAIN: Self = Self { alarm: "", strong: "", frame: "", reset: "" };

    pub(crate) fn for_stderr() -> Self {
        if !colour_allowed() || !std::io::stderr().is_terminal() {
            return Self::PLAIN;
        }
        Self { alarm: "\x1b[1;31m", strong: "\x1b[1m", frame: "\x1b[1;34m", reset: "\x1b[0m" }
    }

    fn for_warnings(self) -> Self {
        Self { alarm: if self.alarm.is_empty() { "" } else { "\x1b[1;33m" }, ..self }
    }
}

impl Problem {
    /// What sort of problem it is.
    pub fn kind(&self) -> ProblemKind {
        self.0.kind
    }

    /// The setting or section, or an unknown name as it was written. `None` for a problem of a
    /// whole file, or of the struct's own `validate`.
    pub fn key(&self) -> Option<&str> {
        self.0.key.as_deref()
    }

    /// Where the problem is. `None` if no one place is at fault, as for a missing setting.
    pub fn origin(&self) -> Option<&Origin> {
        self.0.origin.as_ref()
    }

    /// What is wrong, on one line and without the key.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// How to fix it, a line each.
    pub fn help(&self) -> &[String] {
        &self.0.help
    }

    pub(super) fn paint(&self, palette: Palette) -> String {
        let Palette { alarm, strong, frame, reset } = palette;
        let Details { key, path, message, origin, excerpt, help, .. } = &*self.0;
        let mut out = match key {
            Some(key) => format!("{strong}{key}{path}: {message}{reset}"),
            // The keys of a flattened field stand at the top.
            None if !path.is_empty() => format!("{strong}{}: {message}{reset}", path.trim_start_matches('.')),
            None => format!("{strong}{message}{reset}"),
        };
        let number = origin.as_ref().and_then(Origin::line).filter(|_| excerpt.is_some()).unwrap_or(0).to_string();
        let gutter = " ".repeat(number.len() + 1);
        if let Some(origin) = origin {
            let _ = write!(out, "\n{gutter}{frame}-->{reset} {origin}");
        }
        if let Some(Excerpt { text, underline }) = excerpt {
            let (indent, carets) = (" ".repeat(underline.start), "^".repeat(underline.len().max(1)));
            let _ = write!(
                out,
                "\n{gutter} {frame}|{reset}\n {frame}{number} |{reset} {text}\n{gutter} {frame}|{reset} {indent}{alarm}{carets}{reset}"
            );
        }
        for line in help {
            let _ = write!(out, "\n{gutter}{strong}help:{reset} {line}");
        }
        out
    }

    pub(super) fn paint_as_warning(&self, palette: Palette) -> String {
        let palette = palette.for_warnings();
        format!("{}warning:{} {}", palette.alarm, palette.reset, self.paint(palette))
    }
}

/// A closed stderr is no reason to stop, so write errors are dropped.
pub(crate) fn print_warnings(warnings: &[Problem]) {
    for warning in warnings {
        let _ = writeln!(std::io::stderr(), "{}\n", warning.paint_as_warning(Palette::for_stderr()));
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.paint(Palette::PLAIN))
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
