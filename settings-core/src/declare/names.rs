//! Finds the setting that a variable or a file key names, without allocating.

/// What a name refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Leaf(usize),
    Section(usize),
    /// A secret leaf's `NAME_FILE`.
    SecretFile(usize),
}

/// A set of names that must not clash.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Space {
    Variables,
    /// The keys at one section's level of a file.
    Keys(usize),
    /// The same keys with their separators ignored, which is how camelCase matches.
    Letters(usize),
}

pub(crate) struct Name {
    pub(super) space: Space,
    pub(crate) text: String,
    pub(crate) target: Target,
    /// Among names that are alike, the lowest owns the name. Two at zero are a clash.
    pub(super) strength: u32,
    /// Among one source's names for a setting, the highest gives the value.
    pub(crate) rank: u8,
}

/// An open-addressed hash table. Only declared names are in it, so input cannot crowd it.
#[derive(Default)]
pub(crate) struct Names {
    names: Vec<Name>,
    /// An index into `names` plus one, or zero.
    slots: Vec<u32>,
    /// Names that two settings share at the same strength.
    contested: Vec<bool>,
}

fn folded(space: Space, text: &[u8]) -> impl Iterator<Item = u8> {
    let letters_only = matches!(space, Space::Letters(_));
    let fold = |byte: u8| if byte == b'-' { b'_' } else { byte.to_ascii_lowercase() };
    text.iter().copied().map(fold).filter(move |byte| !(letters_only && matches!(byte, b'_' | b'.')))
}

/// The same for names that are the same once [`folded`]. Every variable of the environment comes
/// through here, so where no separator is dropped it takes eight bytes at a time.
fn hash(space: Space, text: &[u8]) -> u64 {
    const EACH: u64 = u64::MAX / 0xff;
    let mix = |hash: u64, word: u64| (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26);
    let mix_word = |hash: u64, word: &[u8; 8]| {
        let word = u64::from_le_bytes(*word);
        // 1 in each byte that is a `-`. Those become `_`, and then 0x20 makes each letter lower case.
        let apart = word ^ (EACH * u64::from(b'-'));
        let dashes = (!(((apart & (EACH * 0x7f)) + EACH * 0x7f) | apart) >> 7) & EACH;
        mix(hash, (word ^ (dashes * u64::from(b'-' ^ b'_'))) | (EACH * 0x20))
    };
    let seed = match space {
        Space::Variables => 0,
        Space::Keys(level) | Space::Letters(level) => mix(1, level as u64),
    };
    mix(
        0,
        match text.last_chunk() {
            Some(last) if !matches!(space, Space::Letters(_)) => {
                mix_word(text.as_chunks().0.iter().fold(seed, mix_word), last)
            }
            _ => folded(space, text).map(u64::from).fold(seed, mix),
        },
    )
}

impl Names {
    /// Builds the table, and calls `clash` for each pair of names that cannot both hold.
    pub(super) fn new(names: Vec<Name>, clash: &mut dyn FnMut(&Name, &Name)) -> Self {
        let mut table = Self {
            slots: vec![0; (names.len() * 4 + 1).next_power_of_two()],
            contested: vec![false; names.len()],
            names,
        };
        for (index, name) in table.names.iter().enumerate() {
            let slot = table.slot(name.space, name.text.as_bytes());
            let Some(held) = (table.slots[slot] as usize).checked_sub(1) else {
                table.slots[slot] = index as u32 + 1;
                continue;
            };
            let holder = &table.names[held];
            if name.strength < holder.strength {
                table.slots[slot] = index as u32 + 1;
            } else if name.strength == holder.strength && name.target != holder.target {
                table.contested[held] = true;
                if name.strength == 0 {
                    clash(holder, name);
                }
            }
        }
        table
    }

    /// The slot that holds this name, or the empty one where it belongs.
    fn slot(&self, space: Space, text: &[u8]) -> usize {
        let mut slot = hash(space, text) as usize;
        let is_alike = |name: &[u8]| name == text || folded(space, name).eq(folded(space, text));
        loop {
            slot &= self.slots.len() - 1;
            match self.names.get((self.slots[slot] as usize).wrapping_sub(1)) {
                Some(name) if name.space != space || !is_alike(name.text.as_bytes()) => slot += 1,
                _ => return slot,
            }
        }
    }

    fn get(&self, space: Space, text: impl AsRef<[u8]>) -> Option<&Name> {
        let index = (self.slots[self.slot(space, text.as_ref())] as usize).checked_sub(1)?;
        self.names.get(index).filter(|_| !self.contested[index])
    }

    pub(crate) fn variable(&self, text: impl AsRef<[u8]>) -> Option<&Name> {
        self.get(Space::Variables, text)
    }

    /// A key at the level of the numbered section.
    pub(crate) fn key(&self, level: usize, text: &str) -> Option<Target> {
        self.get(Space::Keys(level), text).or_else(|| self.get(Space::Letters(level), text)).map(|name| name.target)
    }

    /// A key that a program passes: dotted, or spelled as a file or a variable would.
    pub(crate) fn any(&self, text: &str) -> Option<Target> {
        // Walking the dots first tells `db.poolSize` from a `db_pool_size` beside it.
        let walked = text.split('.').try_fold(Target::Section(0), |target, part| match target {
            Target::Section(level) => self.key(level, part),
            _ => None,
        });
        walked.or_else(|| self.key(0, text))
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &Name> {
        self.names.iter()
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = &Name> {
        self.names.iter().filter(|name| name.space == Space::Variables)
    }

    pub(crate) fn keys(&self, level: usize) -> impl Iterator<Item = &Name> {
        self.names.iter().filter(move |name| name.space == Space::Keys(level))
    }
}
