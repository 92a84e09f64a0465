//! One source line, masked and cut round the fault.

use std::ops::Range;

use super::redact::{Redactor, printable};
use settings_read::credentials;
use settings_read::syntax::{boundary_before, line_around};
use settings_read::value::MASK;

/// Bytes shown before and after the start of the fault.
const BEFORE: usize = 60;
const AFTER: usize = 80;
/// A line that did not parse is judged whole, so a longer one is not shown.
const MAX_UNPARSED: usize = 1 << 18;

#[derive(Clone)]
pub(super) struct Excerpt {
    pub(super) text: String,
    /// In terminal columns.
    pub(super) underline: Range<usize>,
}

/// What a parse has established about a line.
pub(super) struct Parsed {
    /// A name that may be shown.
    pub(super) name: Option<Range<usize>>,
    /// A value, and whether it is public.
    pub(super) value: Option<(Range<usize>, bool)>,
}

/// An approximation: East Asian scripts and emoji take two columns, combining marks none.
fn width(text: &str) -> usize {
    let of = |c| match c {
        '\u{300}'..='\u{36f}' | '\u{200d}' | '\u{fe00}'..='\u{fe0f}' => 0,
        '\u{1100}'..='\u{115f}'
        | '\u{2e80}'..='\u{a4cf}'
        | '\u{ac00}'..='\u{d7a3}'
        | '\u{ff00}'..='\u{ff60}'
        | '\u{1f300}'..='\u{1faff}' => 2,
        _ => 1,
    };
    text.chars().map(of).sum()
}

/// A Markdown code fence with at most the name of a format after it.
fn is_bare_fence(line: &str) -> bool {
    let language = line.trim().strip_prefix("```").or_else(|| line.trim().strip_prefix("~~~"));
    language
        .is_some_and(|name| ["", "yaml", "yml", "toml", "json", "env", "dotenv", "sh", "bash", "ini"].contains(&name))
}

impl Redactor<'_> {
    pub(super) fn excerpt(&self, text: &str, focus: Range<usize>, parsed: Option<Parsed>) -> Option<Excerpt> {
        let line = line_around(text, focus.start);
        let start = boundary_before(text, focus.start);
        let focus = start..boundary_before(text, focus.end.clamp(start, line.end));
        let window = boundary_before(text, start.saturating_sub(BEFORE)).max(line.start)
            ..boundary_before(text, start + AFTER).min(line.end);
        let shifted = |ranges: Vec<Range<usize>>, by: usize| {
            ranges.into_iter().map(move |range| range.start + by..range.end + by)
        };
        let mut hidden = Vec::new();
        match parsed {
            None if line.len() > MAX_UNPARSED => return None,
            None if is_bare_fence(&text[line.clone()]) => {}
            None => hidden
                .extend(shifted(self.mask(&text[line.clone()], !self.follows_secret(text, line.start)), line.start)),
            Some(Parsed { name, value }) => {
                let mut at = window.start;
                let on_line = |range: Range<usize>| range.start.max(line.start)..range.end.min(line.end);
                let vouched = name
                    .map(|name| (name, true))
                    .into_iter()
                    .chain(value)
                    .map(|(range, public)| (on_line(range), public));
                for (range, public) in
                    vouched.filter(|(range, _)| range.start <= range.end).chain([(window.end..window.end, true)])
                {
                    if let Some(between) = text.get(at..range.start.min(window.end)) {
                        // What stands just before a name or value is syntax, whatever came earlier.
                        let is_last = range.start >= window.end;
                        let between = between.trim_end_matches(|c| !is_last && "\", \t".contains(c));
                        // Cut off from its start, a piece of a line cannot be judged.
                        let cut = at == window.start && at > line.start;
                        if cut {
                            hidden.push(at..at + between.len());
                        } else {
                            hidden.extend(shifted(self.mask(between, false), at));
                        }
                    }
                    let part = text.get(range.clone())?;
                    at = at.max(range.end);
                    if !public {
                        hidden.push(range);
                    } else {
                        hidden.extend(shifted(credentials::passwords(part), range.start));
                        // A list or map over several lines has comments within its span.
                        let after = text.get(focus.end.max(range.start)..range.end.min(window.end)).unwrap_or_default();
                        hidden
                            .extend(after.find(" #").map(|comment| focus.end.max(range.start) + comment + 2..line.end));
                    }
                }
            }
        }
        hidden.retain(|range| range.start < window.end && range.end > window.start);
        let excerpt = draw(text, &line, &window, &focus, &hidden);
        (!excerpt.text.trim().is_empty()).then_some(excerpt)
    }
}

fn draw(
    text: &str,
    line: &Range<usize>,
    window: &Range<usize>,
    focus: &Range<usize>,
    hidden: &[Range<usize>],
) -> Excerpt {
    let mut out = String::from(if window.start > line.start { "..." } else { "" });
    let (mut underline, mut masking) = (None::<Range<usize>>, None);
    for (offset, c) in text[window.clone()].char_indices() {
        let at = window.start + offset;
        let mut column = width(&out);
        if !hidden.iter().any(|range| range.contains(&at)) {
            out.push_str(&printable(c.encode_utf8(&mut [0; 4])));
            masking = None;
        } else if let Some(start) = masking {
            column = start;
        } else {
            out.push_str(MASK);
            masking = Some(column);
        }
        if at == focus.start || focus.contains(&at) {
            underline.get_or_insert(column..column).end = width(&out);
        }
    }
    let end = width(&out);
    // A comment is never shown, and its mask would only be noise.
    if let Some(code) =
        out.strip_suffix("#***").filter(|code| underline.as_ref().is_some_and(|underline| underline.end <= width(code)))
    {
        out.truncate(code.trim_end().len());
    } else if window.end < line.end && masking.is_none() {
        out.push_str("...");
    }
    Excerpt { text: out, underline: underline.unwrap_or(end..end + 1) }
}
