//! From what a user did to the next screen.

use std::fmt::{self, Display};
use std::sync::Arc;
use std::time::Duration;

use settings_core::__private::messages::printable;
use settings_core::{Problem, ProblemKind, Settings, Value};
use settings_store::{Error, ErrorKind, UserSettings};

use crate::action::{Action, Step, Tag};
use crate::backend::{Backend, Edit, Item};
use crate::draw::{Painter, category_tag, picks};
use crate::questions::{Draft, Questions, Visitor};
use crate::{Phrase, Screen, Wording};

/// How many further values one change may ask for.
const MAX_FOLLOW_UPS: usize = 32;

/// A menu of the `per_user` settings, secrets aside. Clones share who has been asked for a value.
///
/// A refused value or a stale button gives a screen that says so. An `Err` means that the storage
/// failed or the user's id is not valid. Every call may block on the storage.
#[derive(Clone)]
#[must_use]
pub struct Menu {
    backend: Arc<dyn Backend>,
    pub(crate) questions: Arc<Questions>,
    wording: Arc<dyn Fn(&str) -> Wording + Send + Sync>,
    page_size: usize,
    reply_timeout: Duration,
}

impl Menu {
    /// A menu in English.
    pub fn new<T: Settings + Send + Sync>(users: UserSettings<T>) -> Self {
        Self::over(users)
    }

    pub(crate) fn over(backend: impl Backend + 'static) -> Self {
        Self {
            backend: Arc::new(backend),
            questions: Arc::default(),
            wording: Arc::new(|_| Wording::new()),
            page_size: 10,
            reply_timeout: Duration::from_secs(300),
        }
    }

    /// Replaces the words for everyone.
    pub fn wording(self, wording: Wording) -> Self {
        self.wording_by_user(move |_| wording.clone())
    }

    /// Chooses the words by the user's id, for each screen.
    pub fn wording_by_user(mut self, wording: impl Fn(&str) -> Wording + Send + Sync + 'static) -> Self {
        self.wording = Arc::new(wording);
        self
    }

    /// How many categories, settings or choices a screen lists: 1 to 40. The default is 10.
    pub fn page_size(mut self, buttons: usize) -> Self {
        self.page_size = buttons.clamp(1, 40);
        self
    }

    /// How long a question waits for its typed answer. The default is five minutes.
    pub fn reply_timeout(mut self, timeout: Duration) -> Self {
        self.reply_timeout = timeout;
        self
    }

    /// The first screen. It cancels any question to that user.
    ///
    /// # Errors
    ///
    /// If the storage fails, or the user's id is not valid.
    pub fn open(&self, user: impl Display) -> Result<Screen, Error> {
        self.press(user, &Action::Categories { page: 0 }.to_string())
    }

    /// Does what the button with this id does. It cancels any question to that user.
    ///
    /// # Errors
    ///
    /// As for [`open`](Self::open).
    pub fn press(&self, user: impl Display, id: &str) -> Result<Screen, Error> {
        self.press_at(Visitor { user: &user.to_string(), place: "" }, id)
    }

    /// Takes `text` as the value that the user was asked for. `None` if there is no such question,
    /// or it has expired: the text is then ordinary chat.
    ///
    /// # Errors
    ///
    /// As for [`open`](Self::open). The question stays open.
    pub fn text(&self, user: impl Display, text: &str) -> Result<Option<Screen>, Error> {
        self.text_at(Visitor { user: &user.to_string(), place: "" }, text)
    }

    /// A screen that says that the user's question has expired, once for each such question. Ask
    /// for it when [`text`](Self::text) gives `None`, since that text may have been meant as the value.
    ///
    /// # Errors
    ///
    /// As for [`open`](Self::open).
    pub fn expired(&self, user: impl Display) -> Result<Option<Screen>, Error> {
        self.expired_at(Visitor { user: &user.to_string(), place: "" })
    }

    /// Enough for the menu's own texts, which is all that a front end adds.
    pub(crate) fn phrases_for(&self, user: &str) -> Wording {
        (self.wording)(user)
    }

    fn wording_for(&self, user: &str) -> Wording {
        self.phrases_for(user).for_schema(self.backend.schema())
    }

    pub(crate) fn pending(&self, visitor: Visitor<'_>) -> Option<Tag> {
        self.questions.pending(visitor, self.reply_timeout)
    }

    pub(crate) fn press_at(&self, visitor: Visitor<'_>, id: &str) -> Result<Screen, Error> {
        self.questions.withdraw(visitor.user);
        let (items, wording) = (self.backend.items(visitor.user)?, self.wording_for(visitor.user));
        let painter = || Painter::new(&wording, &items, self.page_size);
        let screen = match Action::parse(id) {
            None => None,
            Some(Action::Categories { page }) => Some(painter().categories(page)),
            Some(Action::Category { name, page }) => items
                .iter()
                .find(|item| category_tag(item.field) == name)
                .map(|item| painter().category(item.field, page)),
            Some(Action::Setting(key, step)) => match (find(&items, key), step) {
                (Some(item), Step::Show { page }) => Some(painter().detail(item, page)),
                (Some(item), Step::Ask) if picks(item.field).is_empty() => {
                    self.backend.check_writable()?;
                    self.questions.ask(visitor, key, None);
                    Some(painter().question(item, false, item))
                }
                (Some(item), Step::Pick(choice)) => {
                    let text = picks(item.field).iter().map(Value::to_string).find(|text| Tag::of(text) == choice);
                    let set = |text| self.edit(visitor, item, Edit::Set(&[(item.key().to_owned(), text)]), None);
                    text.map(set).transpose()?
                }
                (Some(item), Step::Clear) if item.field.is_optional() => {
                    Some(self.edit(visitor, item, Edit::Clear, None)?)
                }
                (Some(item), Step::Reset) => Some(self.edit(visitor, item, Edit::Reset, None)?),
                _ => None,
            },
        };
        Ok(screen.unwrap_or_else(|| painter().notice(Phrase::Stale, &[]).categories(0)))
    }

    pub(crate) fn text_at(&self, visitor: Visitor<'_>, text: &str) -> Result<Option<Screen>, Error> {
        let Some(key) = self.pending(visitor) else { return Ok(None) };
        let items = self.backend.items(visitor.user)?;
        let Some(item) = find(&items, key) else { return Ok(None) };
        let asked =
            self.questions.draft(visitor.user).unwrap_or_else(|| Draft { answers: Vec::new(), wanted: item.clone() });
        let answers = [&asked.answers[..], &[(asked.wanted.key().to_owned(), text.to_owned())]].concat();
        self.edit(visitor, item, Edit::Set(&answers), Some(asked)).map(Some)
    }

    pub(crate) fn expired_at(&self, visitor: Visitor<'_>) -> Result<Option<Screen>, Error> {
        let expired = self.questions.take_expired(visitor, self.reply_timeout);
        expired.map(|key| self.too_late(visitor, Some(key))).transpose()
    }

    /// The screen for an answer to a question that is over. A newer question stays open.
    pub(crate) fn too_late(&self, visitor: Visitor<'_>, key: Option<Tag>) -> Result<Screen, Error> {
        self.questions.take_expired(visitor, self.reply_timeout);
        let (items, wording) = (self.backend.items(visitor.user)?, self.wording_for(visitor.user));
        let painter = Painter::new(&wording, &items, self.page_size).notice(Phrase::Expired, &[]);
        Ok(match key.and_then(|key| find(&items, key)) {
            Some(item) => painter.detail(item, 0),
            None => painter.categories(0),
        })
    }

    /// `asked` is the question that the edit answers, if it was typed.
    fn edit(&self, visitor: Visitor<'_>, item: &Item, edit: Edit<'_>, asked: Option<Draft>) -> Result<Screen, Error> {
        let (user, key) = (visitor.user, item.key());
        let done = if matches!(edit, Edit::Reset) { Phrase::WasReset } else { Phrase::Saved };
        let outcome = match self.backend.edit(user, item, edit) {
            Err(error) if matches!(error.kind(), ErrorKind::Storage | ErrorKind::Encryption) => return Err(error),
            outcome => outcome,
        };
        if outcome.is_ok() {
            self.questions.withdraw(user);
        }
        let next = match (edit, outcome.as_ref().err().and_then(Error::report)) {
            (Edit::Set(answers), Some(report)) => self.next_question(user, item, answers, report.problems())?,
            _ => None,
        };
        // The change may have been to the user's language.
        let (items, wording) = (self.backend.items(user)?, self.wording_for(user));
        let (painter, now) = (Painter::new(&wording, &items, self.page_size), find(&items, Tag::of(key)));
        if let Some(draft) = next {
            let screen = painter.question(&draft.wanted, true, item);
            self.questions.withdraw(user);
            self.questions.ask(visitor, Tag::of(key), Some(draft));
            return Ok(screen);
        }
        // A reset can take an entry away with its last value.
        if outcome.is_ok() && now.is_none() {
            return Ok(painter.confirm(done, &Item { value: Some(Value::Null), ..item.clone() }).categories(0));
        }
        let (item, blamed) = (now.unwrap_or(item), asked.as_ref().map_or(key, |asked| asked.wanted.key()));
        let painter = match outcome.as_ref().map_err(|error| (error, error.retry_after())) {
            Ok(()) => return Ok(painter.confirm(done, item).detail(item, 0)),
            Err((_, Some(wait))) => {
                let seconds = Value::Duration(Duration::from_secs(wait.as_secs().saturating_add(1)));
                painter.notice(Phrase::RateLimited, &[("time", &seconds.to_string())])
            }
            Err((error, None)) => {
                let reason = error
                    .report()
                    .map_or_else(|| printable(&error.to_string(), 400), |report| reason(report.problems(), blamed));
                painter.notice(Phrase::Refused, &[("reason", &reason)])
            }
        };
        let Some(asked) = asked else { return Ok(painter.detail(item, 0)) };
        let screen = painter.question(if asked.answers.is_empty() { item } else { &asked.wanted }, false, item);
        self.questions.ask(visitor, Tag::of(key), Some(asked));
        Ok(screen)
    }

    /// What to ask for next, if a new variant or collection lacks only settings that the user may give.
    fn next_question(
        &self,
        user: &str,
        item: &Item,
        answers: &[(String, String)],
        problems: &[Problem],
    ) -> Result<Option<Draft>, Error> {
        if item.setting.is_value() || problems.iter().any(|problem| problem.kind() != ProblemKind::Missing) {
            return Ok(None);
        }
        let mut first = None;
        for key in problems.iter().take(MAX_FOLLOW_UPS).map(|problem| problem.key().unwrap_or_default()) {
            let is_new = |wanted: &Item| {
                item.setting.reach().contains(&wanted.setting) && answers.iter().all(|(key, _)| key != wanted.key())
            };
            let Some(wanted) = self.backend.missing(user, answers, key)?.filter(is_new) else { return Ok(None) };
            first.get_or_insert(wanted);
        }
        let first = first.filter(|_| answers.len() + problems.len() <= MAX_FOLLOW_UPS + 1);
        Ok(first.map(|wanted| Draft { answers: answers.to_vec(), wanted }))
    }
}

fn find(items: &[Item], key: Tag) -> Option<&Item> {
    items.iter().find(|item| Tag::of(item.key()) == key)
}

/// Why a value for `key` was refused, without the files and variables that only an operator knows.
pub(crate) fn reason(problems: &[Problem], key: &str) -> String {
    let line = |problem: &Problem| match problem.key().filter(|other| *other != key) {
        Some(other) => format!("{other}: {}", problem.message()),
        None => problem.message().to_owned(),
    };
    printable(&problems.iter().take(3).map(line).collect::<Vec<_>>().join("; "), 400)
}

impl fmt::Debug for Menu {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Menu").field("settings", &self.backend.schema().name()).finish_non_exhaustive()
    }
}
