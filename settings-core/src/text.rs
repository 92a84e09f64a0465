//! Searches in text, for code that seldom runs. The standard ones are compiled anew at each use.

#[inline(never)]
fn find(text: &str, part: &str) -> Option<usize> {
    text.find(part)
}

pub(crate) fn contains(text: &str, part: &str) -> bool {
    find(text, part).is_some()
}

/// What stands before the first `part`, or all of `text`.
pub(crate) fn before<'t>(text: &'t str, part: &str) -> &'t str {
    &text[..find(text, part).unwrap_or(text.len())]
}

/// The first of any of `characters`.
#[inline(never)]
pub(crate) fn find_any(text: &str, characters: &[char]) -> Option<usize> {
    text.find(characters)
}

#[inline(never)]
pub(crate) fn count(text: &str, ascii: u8) -> usize {
    text.bytes().filter(|&byte| byte == ascii).count()
}

#[inline(never)]
pub(crate) fn replace(text: &str, old: &str, new: &str) -> String {
    text.replace(old, new)
}

/// A name in lower case and without separators, which all its spellings share.
pub(crate) fn letters(name: &str) -> String {
    replace(&replace(name, "_", ""), "-", "").to_ascii_lowercase()
}

/// The pieces one after another, after `out`.
#[inline(never)]
pub(crate) fn append(out: &mut String, pieces: &[&str]) {
    for piece in pieces {
        out.push_str(piece);
    }
}
