//! A few declared names, found under any spelling without allocating.

/// How a name came to be a setting's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Given {
    Key,
    /// With its place among the field's.
    KeyAlias(usize),
    Env,
    Alias(usize),
}

pub(super) struct Name {
    hash: u64,
    pub(super) text: &'static str,
    pub(super) decl: usize,
    pub(super) given: Given,
}

/// Sorted by the hash of their letters, which all spellings of a name share.
#[derive(Default)]
pub(crate) struct Index(Vec<Name>);

fn letters(text: &str) -> impl Iterator<Item = u8> {
    text.bytes().filter(|byte| !matches!(byte, b'_' | b'-' | b'.' | b' ')).map(|byte| byte.to_ascii_lowercase())
}

/// Goes on from the hash of what stands before `text`. Only declared names are stored, so input cannot crowd it.
pub(super) fn hash(before: u64, text: &str) -> u64 {
    letters(text).fold(before, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()))
}

pub(super) fn same_letters(a: &str, b: &str) -> bool {
    letters(a).eq(letters(b))
}

/// The same but for case, and `-` for `_`.
pub(super) fn same_words(a: &str, b: &str) -> bool {
    let fold = |byte: u8| if byte == b'-' { b'_' } else { byte.to_ascii_lowercase() };
    a == b || a.bytes().map(fold).eq(b.bytes().map(fold))
}

impl Index {
    pub(super) fn add(&mut self, text: &'static str, decl: usize, given: Given) {
        self.0.push(Name { hash: hash(0, text), text, decl, given });
    }

    pub(super) fn sort(&mut self) {
        self.0.sort_unstable_by_key(|name| (name.hash, name.decl));
    }

    /// The names that may have the letters of `text`.
    pub(super) fn like(&self, text: &str) -> impl Iterator<Item = &Name> + use<'_> {
        let hash = if self.0.is_empty() { 0 } else { hash(0, text) };
        self.0[self.0.partition_point(|name| name.hash < hash)..].iter().take_while(move |name| name.hash == hash)
    }
}
