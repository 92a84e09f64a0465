//! Who has been asked to type a value. This is the menu's only state.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::action::Tag;
use crate::backend::{Answers, Item};

const CAPACITY: usize = 10_000;

/// A user, and where they are: an answer counts only in the chat where the question was put.
#[derive(Clone, Copy)]
pub(crate) struct Visitor<'a> {
    pub(crate) user: &'a str,
    pub(crate) place: &'a str,
}

/// A change that waits for another value, as a new variant does for its required field.
#[derive(Clone)]
pub(crate) struct Draft {
    pub(crate) answers: Answers,
    pub(crate) wanted: Item,
}

struct Question {
    /// The setting that the user began with.
    setting: Tag,
    draft: Option<Box<Draft>>,
    place: String,
    asked: Instant,
    /// The chat messages that put it: the first, and one for each refused answer.
    messages: Vec<i32>,
}

#[derive(Default)]
pub(crate) struct Questions(Mutex<HashMap<String, Question>>);

impl Questions {
    fn lock(&self) -> MutexGuard<'_, HashMap<String, Question>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn ask(&self, visitor: Visitor<'_>, setting: Tag, draft: Option<Draft>) {
        let mut open = self.lock();
        if open.len() >= CAPACITY {
            // The oldest tenth goes at once, so that this is rare.
            let mut times: Vec<_> = open.values().map(|question| question.asked).collect();
            let (_, &mut cut, _) = times.select_nth_unstable(CAPACITY / 10);
            open.retain(|_, question| question.asked > cut);
        }
        let earlier = open.remove(visitor.user).filter(|old| old.setting == setting && old.place == visitor.place);
        let messages = earlier.map(|old| old.messages).unwrap_or_default();
        open.insert(
            visitor.user.to_owned(),
            Question {
                setting,
                draft: draft.map(Box::new),
                place: visitor.place.to_owned(),
                asked: Instant::now(),
                messages,
            },
        );
    }

    /// The setting that the visitor was asked about, if that was less than `timeout` ago.
    pub(crate) fn pending(&self, visitor: Visitor<'_>, timeout: Duration) -> Option<Tag> {
        let open = self.lock();
        let question = open.get(visitor.user)?;
        (question.place == visitor.place && question.asked.elapsed() < timeout).then_some(question.setting)
    }

    pub(crate) fn draft(&self, user: &str) -> Option<Draft> {
        self.lock().get(user)?.draft.as_deref().cloned()
    }

    /// Withdraws a question that was put `timeout` ago or more, and gives its setting.
    pub(crate) fn take_expired(&self, visitor: Visitor<'_>, timeout: Duration) -> Option<Tag> {
        let mut open = self.lock();
        open.get(visitor.user)
            .filter(|question| question.place == visitor.place && question.asked.elapsed() >= timeout)?;
        open.remove(visitor.user).map(|question| question.setting)
    }

    pub(crate) fn withdraw(&self, user: &str) {
        self.lock().remove(user);
    }
}

#[cfg(feature = "telegram")]
impl Questions {
    /// The setting that the visitor was asked about, however long ago.
    pub(crate) fn asked(&self, visitor: Visitor<'_>) -> Option<Tag> {
        self.pending(visitor, Duration::MAX)
    }

    /// Notes a message that puts the visitor's question.
    pub(crate) fn put_in(&self, visitor: Visitor<'_>, message: i32) {
        const KEPT: usize = 16;
        if let Some(question) = self.lock().get_mut(visitor.user).filter(|question| question.place == visitor.place) {
            question.messages.insert(0, message);
            question.messages.truncate(KEPT);
        }
    }

    pub(crate) fn was_put_in(&self, visitor: Visitor<'_>, message: i32) -> bool {
        self.lock().get(visitor.user).is_some_and(|question| question.is_in(visitor.place, message))
    }

    pub(crate) fn is_anyones(&self, place: &str, message: i32) -> bool {
        self.lock().values().any(|question| question.is_in(place, message))
    }
}

#[cfg(feature = "telegram")]
impl Question {
    fn is_in(&self, place: &str, message: i32) -> bool {
        self.messages.contains(&message) && self.place == place
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_questions_make_room() {
        let (questions, last) = (Questions::default(), (2 * CAPACITY).to_string());
        (0..=2 * CAPACITY)
            .for_each(|user| questions.ask(Visitor { user: &user.to_string(), place: "" }, Tag::of("a"), None));
        let is_pending = |user| questions.pending(Visitor { user, place: "" }, Duration::MAX).is_some();
        assert!(is_pending(&last) && !is_pending("0") && questions.lock().len() <= CAPACITY);
    }
}
