//! One source line, masked and cut round the fault.

use std::ops::Range;

use super::lines::{Quoting, Vouched};
use super::printable::printable;
use super::redact::Redactor;
use settings_read::credentials;
use settings_read::node::Span;
use settings_read::syntax::{boundary_before, line_around};
use settings_read::value::MASK;

/// Bytes shown before and after the start of the fault.
const BEFORE: usize = 60;
const AFTER: usize = 80;
/// A line that did not parse is judged whole, so a longer one is not shown.
const MAX_UNPARSED: usize = 1 << 18;
/// A longer line that did parse is judged only round the fault.
const MAX_LIGHT: usize = 1 << 12;

#[derive(Clone)]
pub(super) struct Excerpt {
    pub(super) text: String,
    /// In terminal columns.
    pub(super) underline: Range<usize>,
}

/// What is known of the text that a problem points at.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Focus {
    /// It could not be parsed.
    Damage,
    /// A setting's name or value.
    Setting,
    /// Another name, and whether it may be shown.
    Name(bool),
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

fn shifted(ranges: Vec<Range<usize>>, by: usize) -> impl Iterator<Item = Range<usize>> {
    ranges.into_iter().map(move |range| range.start + by..range.end + by)
}

impl Redactor<'_> {
    pub(super) fn excerpt(&self, span: Span, kind: Focus) -> Option<Excerpt> {
        let text = self.layers.get(span.layer as usize)?.text()?;
        let line = line_around(text, span.start as usize);
        let start = boundary_before(text, span.start as usize);
        let focus = start..boundary_before(text, (span.end as usize).clamp(start, line.end.max(start)));
        let window = boundary_before(text, start.saturating_sub(BEFORE)).max(line.start)
            ..boundary_before(text, start + AFTER).min(line.end);
        let mut hidden = match kind {
            Focus::Damage if line.len() > MAX_UNPARSED => return None,
            Focus::Damage if is_bare_fence(&text[line.clone()]) => Vec::new(),
            Focus::Damage => {
                let (written, is_apart) = (&text[line.clone()], !self.follows_secret(text, line.start));
                let hidden = self.mask_lightly(written).filter(|_| is_apart);
                shifted(hidden.unwrap_or_else(|| self.mask(written, is_apart)), line.start).collect()
            }
            _ => {
                let mut parts = self.vouched_in(span.layer, &window).to_vec();
                let at = parts.partition_point(|part| part.range.end <= focus.start);
                match (parts.get_mut(at).filter(|part| part.range.start < focus.end), kind) {
                    (Some(part), _) if part.quoting == Quoting::IfAtFault && part.range == span.range() => {
                        part.quoting = Quoting::Shown
                    }
                    (None, Focus::Name(true)) => {
                        parts.insert(at, Vouched { range: focus.clone(), quoting: Quoting::Shown })
                    }
                    _ => {}
                }
                let doubted = parts.iter().all(|part| part.range.start != focus.start) && kind == Focus::Name(false);
                let light = Some(&text[line.clone()]).filter(|line| line.len() <= MAX_LIGHT && !doubted);
                let light = light.and_then(|written| self.mask_lightly(written));
                self.mask_parsed(text, &line, &window, &parts, light.map(|light| shifted(light, line.start).collect()))
            }
        };
        hidden.retain(|range| range.start < window.end && range.end > window.start);
        let excerpt = draw(text, &line, &window, &focus, &hidden);
        (!excerpt.text.trim().is_empty()).then_some(excerpt)
    }

    /// Hides what `parts` say to. What lies between them goes by `light` if there is that, else piece by piece.
    fn mask_parsed(
        &self,
        text: &str,
        line: &Range<usize>,
        window: &Range<usize>,
        parts: &[Vouched],
        light: Option<Vec<Range<usize>>>,
    ) -> Vec<Range<usize>> {
        let (mut hidden, mut at) = (Vec::new(), window.start);
        let end = Vouched { range: window.end..window.end, quoting: Quoting::Shown };
        for Vouched { range, quoting } in parts.iter().chain([&end]) {
            // What stands just before a name or value is syntax, whatever came earlier.
            let is_last = range.start >= window.end;
            let between = text.get(at..range.start).unwrap_or_default();
            let between = between.trim_end_matches(|c| !is_last && "\"., \t".contains(c));
            let gap = at..at + between.len();
            match &light {
                Some(light) => hidden.extend(light.iter().map(|over| over.start.max(gap.start)..over.end.min(gap.end))),
                None if between.trim_matches([' ', '-']).is_empty() => {}
                // Cut off from its start, a piece of a line cannot be judged.
                None if at == window.start && at > line.start => hidden.push(gap),
                None => hidden.extend(shifted(self.mask(between, false), at)),
            }
            at = at.max(range.end);
            match text.get(range.clone()).filter(|_| *quoting == Quoting::Shown && range.len() <= MAX_UNPARSED) {
                Some(written) => hidden.extend(shifted(credentials::passwords(written), range.start)),
                None => hidden.push(range.clone()),
            }
        }
        hidden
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
