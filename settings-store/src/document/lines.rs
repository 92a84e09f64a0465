//! Lines, indentation and comments, as all three formats have them.

use std::ops::Range;

use super::Splice;

const SPACES: [char; 2] = [' ', '\t'];

pub(super) fn number(text: &str, at: usize) -> usize {
    1 + text.bytes().take(at).filter(|&byte| byte == b'\n').count()
}

pub(super) fn start(text: &str, at: usize) -> usize {
    text[..at].rfind('\n').map_or(0, |end| end + 1)
}

/// Before the line end.
pub(super) fn end(text: &str, at: usize) -> usize {
    text[at..].find('\n').map_or(text.len(), |len| at + len)
}

/// The indentation of the line that holds `at`.
pub(super) fn indent(text: &str, at: usize) -> &str {
    let start = start(text, at);
    &text[start..after_spaces(text, start)]
}

pub(super) fn column(text: &str, at: usize) -> usize {
    text[start(text, at)..at].chars().count()
}

pub(super) fn after_spaces(text: &str, at: usize) -> usize {
    text.len() - text[at..].trim_start_matches(SPACES).len()
}

pub(super) fn before_spaces(text: &str, at: usize) -> usize {
    text[..at].trim_end_matches(SPACES).len()
}

pub(super) fn starts_line(text: &str, at: usize) -> bool {
    matches!(text[..before_spaces(text, at)].chars().next_back(), None | Some('\n'))
}

/// Whether only a comment, if anything, follows on the line.
pub(super) fn ends_line(text: &str, at: usize) -> bool {
    matches!(text[after_spaces(text, at)..].chars().next(), None | Some('\n' | '#'))
}

/// The next character that is neither white space nor in a comment.
pub(super) fn next_token(text: &str, mut at: usize) -> usize {
    loop {
        at = text.len() - text[at..].trim_start_matches([' ', '\t', '\n']).len();
        if !text[at..].starts_with('#') {
            return at;
        }
        at = end(text, at);
    }
}

/// The whole lines that `range` touches. A file that lacked its last line end still does without them.
pub(super) fn whole(text: &str, range: Range<usize>) -> Range<usize> {
    let (start, end) = (start(text, range.start), end(text, range.end));
    if end < text.len() { start..end + 1 } else { start.saturating_sub(1)..end }
}

/// Adds lines, each of which starts with `\n`, under the line that holds `at`.
pub(super) fn below(text: &str, at: usize, lines: String) -> Splice {
    Splice::insert(end(text, at), lines)
}

/// Adds lines, each of which starts with `\n`, at the end of the file.
pub(super) fn at_end(text: &str, lines: &str) -> Splice {
    match text.strip_suffix('\n') {
        _ if text.is_empty() => Splice::insert(0, format!("{}\n", lines.trim_start_matches('\n'))),
        Some(body) => Splice::insert(body.len(), lines),
        None => Splice::insert(text.len(), lines),
    }
}

/// Each line that starts within `range`, with its offset.
pub(super) fn within(text: &str, range: Range<usize>) -> impl Iterator<Item = (usize, &str)> {
    let first = (range.start == 0).then_some(0);
    let later = text[range.clone()].match_indices('\n').map(move |(at, _)| range.start + at + 1);
    first.into_iter().chain(later).filter(move |&at| at < range.end).map(|at| (at, &text[at..end(text, at)]))
}

/// Whether `line`, less its indentation, is `key` and `mark` commented out, with a value that ends there.
pub(super) fn comments_out(line: &str, key: &str, mark: char) -> bool {
    let pair = line.strip_prefix('#').map(|rest| rest.strip_prefix(' ').unwrap_or(rest));
    let value = pair.and_then(|pair| pair.strip_prefix(key)?.trim_start().strip_prefix(mark));
    value.is_some_and(|value| !value.trim_end().ends_with(['[', '{', '|', '>']))
}
