//! Lays out each screen. Nothing here changes anything.

use settings_core::__private::messages::printable;
use settings_core::{Field, Kind, Value};

use crate::action::{Action, Step, Tag};
use crate::backend::Item;
use crate::screen::{Screen, Typing};
use crate::wording::{Phrase, Wording};

/// In characters. Together they leave room in a message for what follows them.
const VALUE_ON_BUTTON: usize = 24;
const VALUE_IN_TEXT: usize = 200;
const PROSE: usize = 700;

/// What a setting can be set to with one press. Empty if its value is typed.
pub(crate) fn picks(field: &Field) -> Vec<Value> {
    match field.kind() {
        _ if field.is_secret() => Vec::new(),
        Kind::Bool => vec![Value::Bool(true), Value::Bool(false)],
        Kind::List | Kind::Map => Vec::new(),
        _ => field.choices(),
    }
}

pub(crate) fn category_tag(field: &Field) -> Tag {
    Tag::of(field.category().unwrap_or_default())
}

fn on(item: &Item, step: Step) -> Action {
    Action::Setting(Tag::of(item.key()), step)
}

/// A collection of one member, with the keys that it may have.
fn example(item: &Item) -> String {
    let keys = item.setting.member_keys().into_iter().filter(|(_, field)| item.takes(field));
    let member = keys.map(|(key, _)| format!("\"{key}\": …")).collect::<Vec<_>>().join(", ");
    let member =
        if member.is_empty() { "…".to_owned() } else { format!("{{{}}}", printable(&member, VALUE_IN_TEXT)) };
    if item.setting.is_list() { format!("[{member}]") } else { format!("{{\"name\": {member}}}") }
}

/// Draws one screen: any notices first, then one of the methods that consume it.
pub(crate) struct Painter<'a> {
    wording: &'a Wording,
    items: &'a [Item],
    page_size: usize,
    screen: Screen,
}

impl<'a> Painter<'a> {
    pub(crate) fn new(wording: &'a Wording, items: &'a [Item], page_size: usize) -> Self {
        Self { wording, items, page_size, screen: Screen::default() }
    }

    fn line(&mut self, gap: &str, phrase: Phrase, values: &[(&str, &str)]) {
        self.screen.separate(gap);
        for (name, text) in self.wording.pieces(phrase, values) {
            self.screen.push(text, matches!(name, Some("value" | "reason")));
        }
    }

    fn prose(&mut self, gap: &str, text: &str) {
        if !text.is_empty() {
            // A doc comment's lines are wrapped for its source, not for a phone.
            let paragraphs: Vec<_> = text
                .split("\n\n")
                .map(|paragraph| paragraph.replace("\n- ", "\0").replace('\n', " ").replace('\0', "\n- "))
                .collect();
            let text = paragraphs.join("\n\n");
            let short: String = text.chars().take(PROSE).collect();
            self.screen.separate(gap);
            self.screen.push(&short, false);
            self.screen.push(if short.len() < text.len() { "..." } else { "" }, false);
        }
    }

    fn button(&self, phrase: Phrase, action: Action) -> (String, Action) {
        (self.wording.text(phrase).to_owned(), action)
    }

    fn way_back(mut self, phrase: Phrase, action: Action) -> Screen {
        self.screen.add_row([self.button(phrase, action)]);
        self.screen.back = Some(action.to_string());
        self.screen
    }

    fn value(&self, field: &Field, value: Option<&Value>, limit: usize) -> String {
        let is_word = |item: &Value| {
            matches!(item, Value::Integer(_))
                || matches!(item, Value::Text(text) if !text.is_empty() && !text.contains([',', '"', '[']))
        };
        let phrase = match value {
            None if field.default().is_none() || field.is_optional() => Phrase::NotSet,
            None => Phrase::Unknown,
            Some(Value::Null) => Phrase::NotSet,
            Some(Value::Bool(true)) => Phrase::On,
            Some(Value::Bool(false)) => Phrase::Off,
            Some(value) if matches!(&*value.to_string(), "" | "[]" | "{}") => Phrase::Empty,
            Some(Value::List(items)) if items.iter().all(is_word) => {
                return printable(&items.iter().map(Value::to_string).collect::<Vec<_>>().join(", "), limit);
            }
            Some(value) => return printable(&self.wording.choice_of(field, value.to_string()), limit),
        };
        self.wording.text(phrase).to_owned()
    }

    /// Adds one page of `buttons`, a row each. A page past the end is the last.
    fn paged(&mut self, buttons: Vec<(String, Action)>, page: usize, turn: impl Fn(usize) -> Action) {
        let pages = buttons.len().div_ceil(self.page_size).max(1);
        let page = page.min(pages - 1);
        buttons
            .into_iter()
            .skip(page * self.page_size)
            .take(self.page_size)
            .for_each(|button| self.screen.add_row([button]));
        if pages > 1 {
            self.line("\n", Phrase::Page, &[("page", &(page + 1).to_string()), ("pages", &pages.to_string())]);
            let previous = page.checked_sub(1).map(|page| self.button(Phrase::Previous, turn(page)));
            let next = (page + 1 < pages).then(|| self.button(Phrase::Next, turn(page + 1)));
            self.screen.add_row(previous.into_iter().chain(next));
        }
    }

    pub(crate) fn notice(mut self, phrase: Phrase, values: &[(&str, &str)]) -> Self {
        self.line("\n\n", phrase, values);
        self
    }

    /// A notice with the setting's name and value.
    pub(crate) fn confirm(self, phrase: Phrase, item: &Item) -> Self {
        let (name, value) = (self.wording.name_of(item), self.value(item.field, item.value.as_ref(), VALUE_IN_TEXT));
        self.notice(phrase, &[("name", &name), ("value", &value)])
    }

    fn has_categories(&self) -> bool {
        self.items.iter().any(|item| item.field.category().is_some())
    }

    pub(crate) fn categories(mut self, page: usize) -> Screen {
        if let (Some(item), false) = (self.items.first(), self.has_categories()) {
            return self.category(item.field, page);
        }
        self.line("\n\n", Phrase::Title, &[]);
        self.line("\n", if self.items.is_empty() { Phrase::NoSettings } else { Phrase::ChooseCategory }, &[]);
        let mut firsts: Vec<&Field> = Vec::new();
        for item in self.items {
            if firsts.iter().all(|first| first.category() != item.field.category()) {
                firsts.push(item.field);
            }
        }
        let button = |field: &Field| {
            (self.wording.category_of(field.category()), Action::Category { name: category_tag(field), page: 0 })
        };
        self.paged(firsts.into_iter().map(button).collect(), page, |page| Action::Categories { page });
        self.screen
    }

    fn siblings(&self, field: &'a Field) -> impl Iterator<Item = &'a Item> + use<'a> {
        self.items.iter().filter(move |item| item.field.category() == field.category())
    }

    /// The category that `field` is in.
    pub(crate) fn category(mut self, field: &'a Field, page: usize) -> Screen {
        let title = if self.has_categories() {
            self.wording.category_of(field.category())
        } else {
            self.wording.fill(Phrase::Title, &[])
        };
        self.prose("\n\n", &title);
        self.line("\n", Phrase::ChooseSetting, &[]);
        if self.siblings(field).any(|item| item.is_own) {
            self.line(" ", Phrase::Legend, &[]);
        }
        let button = |item: &Item| {
            let (name, value) =
                (self.wording.name_of(item), self.value(item.field, item.value.as_ref(), VALUE_ON_BUTTON));
            let phrase = if item.is_own { Phrase::OverriddenItem } else { Phrase::Item };
            (
                self.wording.fill(phrase, &[("name", &printable(&name, 36)), ("value", &value)]),
                on(item, Step::Show { page: 0 }),
            )
        };
        self.paged(self.siblings(field).map(button).collect(), page, |page| Action::Category {
            name: category_tag(field),
            page,
        });
        if self.has_categories() { self.way_back(Phrase::Back, Action::Categories { page: 0 }) } else { self.screen }
    }

    fn accepts(&mut self, gap: &str, field: &Field) {
        self.line(gap, Phrase::Accepts, &[("accepts", &printable(&self.wording.accepts_of(field), PROSE))]);
    }

    fn value_line(&mut self, phrase: Phrase, field: &Field, value: Option<&Value>) {
        self.line("\n", phrase, &[("value", &self.value(field, value, VALUE_IN_TEXT))]);
    }

    /// The buttons for [`picks`].
    pub(crate) fn pick_buttons(&self, item: &Item) -> Vec<(String, Action)> {
        let button = |value: &Value| {
            let action = on(item, Step::Pick(Tag::of(&value.to_string())));
            let label = match value {
                Value::Bool(true) => self.wording.fill(Phrase::Enable, &[]),
                Value::Bool(false) => self.wording.fill(Phrase::Disable, &[]),
                _ => self.value(item.field, Some(value), VALUE_IN_TEXT),
            };
            (
                if item.value.as_ref() == Some(value) {
                    self.wording.fill(Phrase::Chosen, &[("value", &label)])
                } else {
                    label
                },
                action,
            )
        };
        picks(item.field).iter().map(button).collect()
    }

    pub(crate) fn detail(mut self, item: &'a Item, page: usize) -> Screen {
        let (field, default) = (item.field, item.field.default());
        self.prose("\n\n", &self.wording.name_of(item));
        self.prose("\n", &self.wording.description_of(field));
        if let Some(advice) = field.deprecation() {
            self.line("\n", Phrase::Deprecated, &[("advice", &printable(advice, VALUE_IN_TEXT))]);
        }
        self.accepts("\n\n", field);
        self.value_line(
            if item.is_own { Phrase::CurrentOverride } else { Phrase::Current },
            field,
            item.value.as_ref(),
        );
        if item.is_own && item.global.as_ref().is_some_and(|global| global != default.as_ref().unwrap_or(&Value::Null))
        {
            self.value_line(Phrase::Global, field, item.global.as_ref());
        }
        if default.is_some() {
            self.value_line(Phrase::Default, field, default.as_ref());
        }

        let picks = self.pick_buttons(item);
        let mut row = Vec::from_iter(picks.is_empty().then(|| self.button(Phrase::Change, on(item, Step::Ask))));
        if field.kind() == Kind::Bool {
            self.screen.add_row(picks);
        } else {
            self.paged(picks, page, |page| on(item, Step::Show { page }));
        }
        let can_clear = field.is_optional() && item.value.as_ref().is_some_and(|value| *value != Value::Null);
        row.extend(can_clear.then(|| self.button(Phrase::Clear, on(item, Step::Clear))));
        row.extend(item.is_own.then(|| self.button(Phrase::Reset, on(item, Step::Reset))));
        self.screen.add_row(row);
        let page = self.siblings(field).position(|other| other.key() == item.key()).unwrap_or(0) / self.page_size;
        self.way_back(Phrase::Back, Action::Category { name: category_tag(field), page })
    }

    /// With `describe`, for a user who has not seen the detail screen. Cancelling leads to that of `from`.
    pub(crate) fn question(mut self, item: &Item, describe: bool, from: &Item) -> Screen {
        let field = item.field;
        self.line("\n\n", Phrase::Ask, &[("name", &self.wording.name_of(item))]);
        if describe {
            self.prose("\n", &self.wording.description_of(field));
        }
        self.accepts("\n", field);
        match field.kind() {
            _ if item.setting.is_collection() => self.line("\n", Phrase::SectionsHint, &[("value", &example(item))]),
            Kind::List => self.line("\n", Phrase::ListHint, &[]),
            Kind::Map => self.line("\n", Phrase::MapHint, &[]),
            Kind::Duration => self.line("\n", Phrase::DurationHint, &[]),
            _ => {}
        }
        if item.value.is_some() {
            self.value_line(Phrase::Current, field, item.value.as_ref());
        }
        self.screen.asks = Some(if field.is_secret() { Typing::Hidden } else { Typing::Shown });
        self.way_back(Phrase::Cancel, on(from, Step::Show { page: 0 }))
    }
}
