//! What a button does, and its id.
//!
//! An id names things by a hash of their names, never by position. So it means the same after a
//! restart or a new release, or else nothing; and it fits Telegram's 64 bytes whatever the names.

use std::fmt;
use std::hash::Hasher;

/// A setting's key, a category's name or a choice's text, hashed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Tag(u64);

impl Tag {
    pub(crate) fn of(name: &str) -> Self {
        let mut hasher = fnv::FnvHasher::default();
        hasher.write(name.as_bytes());
        Self(hasher.finish())
    }
}

impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Action {
    Categories { page: usize },
    Category { name: Tag, page: usize },
    Setting(Tag, Step),
}

#[derive(Clone, Copy)]
pub(crate) enum Step {
    Show { page: usize },
    Ask,
    Pick(Tag),
    Clear,
    Reset,
}

impl Action {
    pub(crate) fn parse(id: &str) -> Option<Self> {
        let tag = |hex| u64::from_str_radix(hex, 16).ok().map(Tag);
        Some(match id.splitn(4, ':').collect::<Vec<_>>()[..] {
            ["h", page] => Self::Categories { page: page.parse().ok()? },
            ["c", name, page] => Self::Category { name: tag(name)?, page: page.parse().ok()? },
            ["s", key, page] => Self::Setting(tag(key)?, Step::Show { page: page.parse().ok()? }),
            ["a", key] => Self::Setting(tag(key)?, Step::Ask),
            ["p", key, choice] => Self::Setting(tag(key)?, Step::Pick(tag(choice)?)),
            ["n", key] => Self::Setting(tag(key)?, Step::Clear),
            ["r", key] => Self::Setting(tag(key)?, Step::Reset),
            _ => return None,
        })
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Categories { page } => write!(f, "h:{page}"),
            Self::Category { name, page } => write!(f, "c:{name}:{page}"),
            Self::Setting(key, Step::Show { page }) => write!(f, "s:{key}:{page}"),
            Self::Setting(key, Step::Ask) => write!(f, "a:{key}"),
            Self::Setting(key, Step::Pick(choice)) => write!(f, "p:{key}:{choice}"),
            Self::Setting(key, Step::Clear) => write!(f, "n:{key}"),
            Self::Setting(key, Step::Reset) => write!(f, "r:{key}"),
        }
    }
}
