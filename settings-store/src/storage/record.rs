use std::fmt;

/// One user's overrides, in order: names, each with its value as JSON text.
///
/// A storage keeps both as they are, so that what a newer program does not understand is not lost.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Record(pub(super) Vec<(String, String)>);

impl Record {
    /// An empty record.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether the user has no overrides.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each name and its JSON.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, json)| (&**name, &**json))
    }

    /// Sets a name's JSON, in the name's old place if it has one.
    pub fn insert(&mut self, name: impl Into<String>, json: impl Into<String>) {
        let (name, json) = (name.into(), json.into());
        match self.0.iter_mut().find(|(known, _)| *known == name) {
            Some((_, old)) => *old = json,
            None => self.0.push((name, json)),
        }
    }

    pub(crate) fn retain(&mut self, keep: impl Fn(&str) -> bool) {
        self.0.retain(|(name, _)| keep(name));
    }
}

/// Shows the names only.
impl fmt::Debug for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter().map(|(name, _)| name)).finish()
    }
}
