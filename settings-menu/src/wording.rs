//! Every word that the menu says.

use std::collections::HashMap;
use std::sync::Arc;

use settings_core::__private::messages::printable;
use settings_core::{Field, Kind, Schema};

use crate::backend::Item;

macro_rules! phrases {
    ($($name:ident = $english:literal,)*) => {
        /// One of the menu's own texts. Each is documented by its English, in which a name in braces
        /// is filled in.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Phrase {
            $(#[doc = concat!("`", $english, "`")] $name,)*
        }

        impl Phrase {
            fn english(self) -> &'static str {
                match self {
                    $(Self::$name => $english,)*
                }
            }
        }
    };
}

phrases! {
    Title = "Settings",
    ChooseCategory = "Choose a category.",
    ChooseSetting = "Choose a setting.",
    NoSettings = "There is nothing here that you can change.",
    Uncategorized = "General",
    Page = "Page {page} of {pages}",
    Item = "{name}: {value}",
    OverriddenItem = "✎ {name}: {value}",
    Legend = "✎ marks what you have set.",
    Accepts = "Accepts: {accepts}",
    Current = "Current value: {value}",
    CurrentOverride = "Your value: {value}",
    Global = "Value for everyone: {value}",
    Default = "Default: {value}",
    Deprecated = "Deprecated: {advice}",
    On = "on",
    Off = "off",
    OnOrOff = "on or off",
    NotSet = "not set",
    Empty = "empty",
    Unknown = "not shown",
    Chosen = "✓ {value}",
    Enable = "Enable",
    Disable = "Disable",
    Change = "Change",
    Clear = "Clear",
    Reset = "Reset",
    Back = "‹ Back",
    Cancel = "Cancel",
    Previous = "« Previous",
    Next = "Next »",
    Done = "Done",
    Ask = "Enter a new value for {name}.",
    ListHint = "Put commas between the items, or enter [] for none.",
    MapHint = "Write it as name=value, with commas between the entries.",
    DurationHint = "Write it as 90s, 15m or 1h 30m.",
    ReplyHint = "Reply to this message.",
    KeysHint = "↑↓ to move, Enter to choose, Esc to go back",
    TypingHint = "Enter to save, Esc to cancel",
    Saved = "Saved. {name}: {value}",
    WasReset = "Reset. {name}: {value}",
    Refused = "Not saved: {reason}",
    RateLimited = "Too many changes. Try again in {time}.",
    Stale = "That button is no longer valid.",
    NotYours = "This menu is someone else's. Send /{command} for your own.",
    NotAllowed = "You cannot change these settings.",
    Unavailable = "The settings are unavailable just now. Try again later.",
    WhichAnswer = "Which answer do you want to change?",
    Expired = "That question has expired, so nothing was saved.",
    Trimmed = "The spaces or line ends around it were left out.",
    SectionsHint = "Write it as JSON, such as {value}",
    AskName = "Enter a name for the first entry of {name}.",
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Slot {
    Category(String),
    Name(String),
    Description(String),
    Accepts(String),
    Choice(String, String),
}

/// The menu's words, for another language or tone. What is not replaced stays as it is in English
/// and in the declaration. Clones are cheap.
///
/// The `{reason}` of [`Phrase::Refused`] is in English, or in a validator's own words. A
/// translation can leave it out, since the screen also says what the setting accepts.
///
/// ```
/// use settings_menu::{Phrase, Wording};
///
/// let german = Wording::new()
///     .phrase(Phrase::Title, "Einstellungen")
///     .phrase(Phrase::Saved, "Gespeichert. {name}: {value}")
///     .category("Notes", "Notizen")
///     .name("timeout", "Zeitlimit");
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Wording {
    phrases: Arc<HashMap<Phrase, String>>,
    declared: Arc<HashMap<Slot, String>>,
}

impl Wording {
    /// English.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces one of the menu's own texts.
    pub fn phrase(mut self, phrase: Phrase, text: impl Into<String>) -> Self {
        Arc::make_mut(&mut self.phrases).insert(phrase, text.into());
        self
    }

    /// Replaces a category's name.
    pub fn category(self, category: &str, text: impl Into<String>) -> Self {
        self.with(Slot::Category(category.to_owned()), text.into())
    }

    /// Replaces a setting's name, which is otherwise its key in words. For a member's setting, as
    /// `pools.*.size` is, the member's name follows in brackets.
    pub fn name(self, key: &str, text: impl Into<String>) -> Self {
        self.with(Slot::Name(key.to_owned()), text.into())
    }

    /// Replaces a setting's description.
    pub fn description(self, key: &str, text: impl Into<String>) -> Self {
        self.with(Slot::Description(key.to_owned()), text.into())
    }

    /// Replaces a setting's kind and limits in words, such as `integer, 1 to 64`.
    pub fn accepts(self, key: &str, text: impl Into<String>) -> Self {
        self.with(Slot::Accepts(key.to_owned()), text.into())
    }

    /// Replaces how one of a setting's choices is shown.
    pub fn choice(self, key: &str, choice: &str, text: impl Into<String>) -> Self {
        self.with(Slot::Choice(key.to_owned(), choice.to_owned()), text.into())
    }

    fn with(mut self, slot: Slot, text: String) -> Self {
        Arc::make_mut(&mut self.declared).insert(slot, text);
        self
    }

    /// The same wording by canonical keys, since a variable's name or a file's spelling works too.
    pub(crate) fn for_schema(mut self, schema: &Schema) -> Self {
        let canonical = |key: &String| schema.field(key).map_or(&**key, Field::key).to_owned();
        let slots = self.declared.iter().map(|(slot, text)| {
            let slot = match slot {
                Slot::Category(_) => slot.clone(),
                Slot::Name(key) => Slot::Name(canonical(key)),
                Slot::Description(key) => Slot::Description(canonical(key)),
                Slot::Accepts(key) => Slot::Accepts(canonical(key)),
                Slot::Choice(key, choice) => Slot::Choice(canonical(key), choice.clone()),
            };
            (slot, text.clone())
        });
        self.declared = Arc::new(slots.collect());
        self
    }

    pub(crate) fn text(&self, phrase: Phrase) -> &str {
        self.phrases.get(&phrase).map_or(phrase.english(), |text| text)
    }

    /// The phrase in pieces, each with the name that it fills. What is filled in is not searched again.
    pub(crate) fn pieces<'a>(
        &'a self,
        phrase: Phrase,
        values: &[(&'a str, &'a str)],
    ) -> Vec<(Option<&'a str>, &'a str)> {
        let (mut rest, mut pieces) = (self.text(phrase), Vec::new());
        let first = |text: &str| {
            values.iter().filter_map(|&(name, value)| Some((text.find(&format!("{{{name}}}"))?, name, value))).min()
        };
        while let Some((at, name, value)) = first(rest) {
            pieces.extend([(None, &rest[..at]), (Some(name), value)]);
            rest = &rest[at + name.len() + 2..];
        }
        pieces.push((None, rest));
        pieces
    }

    pub(crate) fn fill(&self, phrase: Phrase, values: &[(&str, &str)]) -> String {
        self.pieces(phrase, values).into_iter().map(|(_, text)| text).collect()
    }

    fn declared(&self, slot: Slot) -> Option<String> {
        self.declared.get(&slot).cloned()
    }

    pub(crate) fn category_of(&self, category: Option<&str>) -> String {
        match category {
            Some(name) => self.declared(Slot::Category(name.to_owned())).unwrap_or_else(|| name.to_owned()),
            None => self.text(Phrase::Uncategorized).to_owned(),
        }
    }

    pub(crate) fn name_of(&self, item: &Item) -> String {
        let members = item.setting.members().collect::<Vec<_>>().join(", ");
        match self.declared(Slot::Name(item.field.key().to_owned())) {
            Some(name) if members.is_empty() => name,
            Some(name) => format!("{name} ({})", printable(&members, 80)),
            None => {
                let mut members = item.setting.members();
                let word = |word: &str| match word {
                    "*" => printable(members.next().unwrap_or_default(), 80),
                    _ => word.replace(['_', '-'], " ").to_lowercase(),
                };
                let words = item.field.key().split('.').map(word).collect::<Vec<_>>().join(" ");
                let mut letters = words.trim().chars();
                letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
            }
        }
    }

    pub(crate) fn description_of(&self, field: &Field) -> String {
        self.declared(Slot::Description(field.key().to_owned())).unwrap_or_else(|| field.description().to_owned())
    }

    pub(crate) fn accepts_of(&self, field: &Field) -> String {
        self.declared(Slot::Accepts(field.key().to_owned())).unwrap_or_else(|| match field.kind() {
            Kind::Bool => self.text(Phrase::OnOrOff).to_owned(),
            _ => field.accepts(),
        })
    }

    pub(crate) fn choice_of(&self, field: &Field, choice: String) -> String {
        self.declared(Slot::Choice(field.key().to_owned(), choice.clone())).unwrap_or(choice)
    }
}
