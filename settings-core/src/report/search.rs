//! Finds known secrets in other text, in time that does not grow with their number.

use std::collections::HashSet;

use settings_read::credentials::looks::is_weak;

/// The shortest piece of a secret that is recognised in a parser's or validator's message.
pub(super) const PIECE: usize = 4;
/// A shorter run of small letters is a word, unless it is a whole secret.
const WORD: usize = 8;

/// The secrets that are hidden wherever they turn up. Hiding a weak one elsewhere would give it away.
pub(super) struct Strong {
    /// Sorted, and none starts with another.
    texts: Vec<String>,
}

impl Strong {
    pub(super) fn new<'t>(secrets: impl Iterator<Item = &'t String>) -> Self {
        let mut texts: Vec<_> = secrets.map(|text| text.trim()).filter(|text| !is_weak(text)).collect();
        texts.sort_unstable();
        texts.dedup_by(|next, kept| next.starts_with(*kept));
        Self { texts: texts.into_iter().map(str::to_owned).collect() }
    }

    pub(super) fn is_in(&self, text: &str) -> bool {
        let starts_with_one = |rest: &str| {
            let after = self.texts.partition_point(|secret| **secret <= *rest);
            after > 0 && rest.starts_with(&*self.texts[after - 1])
        };
        !self.texts.is_empty() && text.char_indices().any(|(at, _)| starts_with_one(&text[at..]))
    }
}

/// Secrets to be found whole or in part, and in any case.
#[derive(Default)]
pub(super) struct Pieces {
    pieces: HashSet<[u8; PIECE]>,
    short: HashSet<Vec<u8>>,
}

impl Pieces {
    pub(super) fn add(&mut self, secret: &str) {
        let secret = secret.trim().to_ascii_lowercase().into_bytes();
        self.pieces.extend(secret.windows(PIECE).filter_map(|piece| <[u8; PIECE]>::try_from(piece).ok()));
        if secret.len() < WORD {
            self.short.insert(secret);
        }
    }

    /// Sets `masked` for each byte of `message` that may be a secret's.
    pub(super) fn mark(&self, message: &str, masked: &mut [bool]) {
        let lower = message.as_bytes().to_ascii_lowercase();
        let in_word = |at: Option<usize>| at.and_then(|at| lower.get(at)).is_some_and(u8::is_ascii_alphanumeric);
        let mut shared = vec![false; lower.len()];
        for start in 0..lower.len() {
            for end in start + 1..=lower.len().min(start + WORD) {
                let (part, is_alone) = (&lower[start..end], !in_word(start.checked_sub(1)) && !in_word(Some(end)));
                if (part.len() >= PIECE || is_alone) && self.short.contains(part) {
                    masked[start..end].fill(true);
                }
                if <[u8; PIECE]>::try_from(part).is_ok_and(|piece| self.pieces.contains(&piece)) {
                    shared[start..end].fill(true);
                }
            }
        }
        let mut start = 0;
        for run in shared.chunk_by(|a, b| a == b) {
            let range = start..start + run.len();
            let is_letters = message.as_bytes()[range.clone()].iter().all(|byte| matches!(byte, b'a'..=b'z' | b' '));
            start = range.end;
            if run[0] && (run.len() >= WORD || !is_letters) {
                masked[range].fill(true);
            }
        }
    }
}
