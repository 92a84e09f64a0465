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

fn folded(space: Space, text: &str) -> impl Iterator<Item = u8> {
    let letters_only = matches!(space, Space::Letters(_));
    let fold = |byte: u8| if byte == b'-' { b'_' } else { byte.to_ascii_lowercase() };
    text.bytes().map(fold).filter(move |byte| !(letters_only && matches!(byte, b'_' | b'.')))
}

impl Names {
    /// Builds the table, and calls `clash` for each pair of names that cannot both hold.
    pub(super) fn new(names: Vec<Name>, clash: &mut dyn FnMut(&Name, &Name)) -> Self {
        let mut table = Self {
            slots: vec![0; (names.len() * 2 + 1).next_power_of_two()],
            contested: vec![false; names.len()],
            names,
        };
        for (index, name) in table.names.iter().enumerate() {
            let slot = table.slot(name.space, &name.text);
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
    #[inline]
    fn slot(&self, space: Space, text: &str) -> usize {
        let seed = match space {
            Space::Variables => 1,
            Space::Keys(level) | Space::Letters(level) => 2 + level as u32,
        };
        let hash = folded(space, text).fold(seed, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
        let mut slot = hash.wrapping_mul(0x9e37_79b9).rotate_left(16) as usize;
        loop {
            slot &= self.slots.len() - 1;
            match self.names.get((self.slots[slot] as usize).wrapping_sub(1)) {
                Some(name)
                    if name.space != space
                        || (name.text != text && !folded(space, &name.text).eq(folded(space, text))) =>
                {
                    slot += 1
                }
                _ => return slot,
            }
        }
    }

    #[inline]
    fn get(&self, space: Space, text: &str) -> Option<&Name> {
        let index = (self.slots[self.slot(space, text)] as usize).checked_sub(1)?;
        self.names.get(index).filter(|_| !self.contested[index])
    }

    pub(crate) fn variable(&self, text: &str) -> Option<&Name> {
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
            Target::Section(level) => self
                .get(Space::Keys(level), part)
                .or_else(|| self.get(Space::Letters(level), part))
                .map(|name| name.target),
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
