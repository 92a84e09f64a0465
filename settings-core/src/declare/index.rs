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
    /// The next name in its bucket, counted from 1.
    next: u32,
}

/// A hash table by the names' letters, which all spellings of a name share. Only declared names are stored, so input
/// cannot crowd it.
#[derive(Default)]
pub(crate) struct Index {
    names: Vec<Name>,
    /// Each bucket's first name, counted from 1.
    buckets: Vec<u32>,
}

/// The hash of a name's letters. That of a key is worked out at compile time.
#[derive(Clone, Copy)]
pub struct Letters {
    hash: u64,
    /// What a hash is multiplied by when these letters follow it.
    scale: u64,
}

const fn is_separator(byte: u8) -> bool {
    matches!(byte, b'_' | b'-' | b'.' | b' ')
}

impl Letters {
    pub(super) const fn of(text: &str) -> Self {
        let (mut letters, mut rest) = (Self { hash: 0, scale: 1 }, text.as_bytes());
        while let [byte, after @ ..] = rest {
            if byte.is_ascii_alphabetic() || !is_separator(*byte) {
                // The bit that tells small letters from capitals.
                letters = letters.then(Self { hash: (*byte | 0x20) as u64, scale: 31 });
            }
            rest = after;
        }
        letters
    }

    pub(super) const fn then(self, next: Self) -> Self {
        Self {
            hash: self.hash.wrapping_mul(next.scale).wrapping_add(next.hash),
            scale: self.scale.wrapping_mul(next.scale),
        }
    }
}

fn letters(text: &str) -> impl Iterator<Item = u8> {
    text.bytes().filter(|&byte| !is_separator(byte)).map(|byte| byte.to_ascii_lowercase())
}

pub(super) fn same_letters(a: &str, b: &str) -> bool {
    letters(a).eq(letters(b))
}

/// The same but for case, and `-` for `_`.
pub(super) fn same_words(a: &str, b: &str) -> bool {
    let fold = |byte: u8| if byte == b'-' { b'_' } else { byte.to_ascii_lowercase() };
    a == b || a.eq_ignore_ascii_case(b) || a.bytes().map(fold).eq(b.bytes().map(fold))
}

impl Index {
    pub(super) fn with_capacity(names: usize) -> Self {
        Self { names: Vec::with_capacity(names), buckets: Vec::new() }
    }

    /// The name can be found once the index is [finished](Self::finish).
    pub(super) fn add(&mut self, text: &'static str, letters: Letters, decl: usize, given: Given) {
        self.names.push(Name { hash: letters.hash, text, decl, given, next: 0 });
    }

    pub(super) fn finish(&mut self) {
        self.buckets = vec![0; if self.is_empty() { 0 } else { (2 * self.names.len()).next_power_of_two() }];
        let mask = self.buckets.len().wrapping_sub(1);
        // From the last, so that a bucket gives its names in the order of their declaration.
        for (index, name) in self.names.iter_mut().enumerate().rev() {
            name.next = std::mem::replace(&mut self.buckets[name.hash as usize & mask], index as u32 + 1);
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    fn hashed(&self, hash: u64) -> impl Iterator<Item = &Name> + use<'_> {
        let name = |number: u32| self.names.get(number.checked_sub(1)? as usize);
        let first = self.buckets.get(hash as usize & self.buckets.len().wrapping_sub(1)).and_then(|&first| name(first));
        std::iter::successors(first, move |before| name(before.next)).filter(move |name| name.hash == hash)
    }

    /// The names that may have the letters of `text`.
    pub(super) fn like(&self, text: &str) -> impl Iterator<Item = &Name> + use<'_> {
        self.hashed(if self.is_empty() { 0 } else { Letters::of(text).hash })
    }

    /// Whether two places may have the same name.
    pub(super) fn has_twins(&self) -> bool {
        self.names.iter().any(|name| self.hashed(name.hash).any(|other| other.decl != name.decl))
    }
}
