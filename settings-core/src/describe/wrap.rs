//! Fills prose to a width.

use crate::report::printable;

/// The lines of `text`, refilled. Paragraphs and list items stay apart, and an indented or fenced
/// line stays as it is. A word is never split.
pub(super) fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    let (mut open, mut fenced) = (false, false);
    for line in text.lines() {
        let is_fence = line.starts_with("```");
        fenced ^= is_fence;
        if fenced || line.trim().is_empty() || line.starts_with("    ") {
            lines.extend((!is_fence).then(|| printable(&line.trim_end().replace('\t', "    "))));
            open = false;
        } else if !is_fence {
            open &= !line.starts_with("- ") && !line.starts_with("* ");
            let mut words = line.split_whitespace().map(printable);
            while let Some(mut word) = words.next() {
                if word.ends_with("default:") {
                    word.extend(words.next().map(|value| format!(" {value}")));
                }
                match lines.last_mut() {
                    Some(last) if open && last.chars().count() + 1 + word.chars().count() <= width => {
                        last.extend([" ", &word])
                    }
                    _ => lines.push(word),
                }
                open = true;
            }
        }
    }
    lines
}

/// Appends `text`, filled to `width` with `margin` before each line.
pub(super) fn push_wrapped(out: &mut String, margin: &str, text: &str, width: usize) {
    for line in wrap(text, width.saturating_sub(margin.len())) {
        out.extend([format!("{margin}{line}").trim_end(), "\n"]);
    }
}
