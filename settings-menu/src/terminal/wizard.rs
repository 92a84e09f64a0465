//! Asks for what the settings lack, and writes the answers at once.

use settings_core::__private::variables;
use settings_core::{Field, Loader, OriginKind, Problem, ProblemKind, Settings};
use settings_store::Live;

use super::error::{Cause, Error};
use super::prompt;
use crate::backend::Item;
use crate::draw::{Painter, picks};
use crate::menu::reason;
use crate::screen::Typing;
use crate::{Menu, Phrase, Wording};

/// Edits the global settings in a terminal, and writes them to the `.env` in force.
///
/// Every setting is offered, `per_user` or not. A secret is typed unseen and never shown, and
/// spaces and line ends around it are left out.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Wizard {
    wording: Wording,
}

type Answers = Vec<(&'static Field, String)>;

impl Wizard {
    /// A wizard in English.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces the words.
    pub fn wording(mut self, wording: Wording) -> Self {
        self.wording = wording;
        self
    }

    /// Loads the settings, and first asks for each value that is missing or not valid. The answers
    /// are written together, once the settings pass. If they pass already, no terminal is needed.
    ///
    /// # Errors
    ///
    /// If a line in `.env` cannot mend the settings, as with a syntax error or a bad environment
    /// variable; if there is no terminal; if the user presses Esc or Ctrl-C; or if `.env` cannot be
    /// written, which is tried before the first question. Nothing has been written then.
    #[track_caller]
    pub fn complete<T: Settings + Send + Sync>(&self, loader: Loader<T>) -> Result<Live<T>, Error> {
        let (wording, mut answers) = (self.wording.clone().for_schema(T::schema()), Answers::new());
        // With each refusal, the last answer is asked again before anything else.
        let mut last: Option<&Field> = None;
        while let Err(report) =
            answers.iter().fold(loader.clone(), |loader, (field, text)| loader.set(field.key(), text)).load_traced()
        {
            let problems = report.problems();
            let is_answered = |field: &Field| answers.iter().any(|(answered, _)| answered.key() == field.key());
            let mendable = |problem: &Problem| {
                let field = T::schema().field(problem.key()?)?;
                let is_above = problem.origin().is_some_and(|origin| {
                    matches!(origin.kind(), OriginKind::Environment | OriginKind::Flag | OriginKind::Set)
                });
                let is_of_value =
                    matches!(problem.kind(), ProblemKind::Missing | ProblemKind::Invalid | ProblemKind::Constraint);
                (is_of_value && (!is_above || is_answered(field))).then_some(field)
            };
            let is_across = |problem: &Problem| {
                problem.kind() == ProblemKind::Constraint && problem.origin().is_none() && !answers.is_empty()
            };
            if !problems.iter().all(|problem| mendable(problem).is_some() || is_across(problem)) {
                return Err(settings_store::Error::from(report).into());
            }
            prompt::require_terminal().map_err(|error| error.with_report(&report))?;
            Live::__check_writable(&loader)?;
            let fields: Vec<_> = problems.iter().filter_map(|problem| Some((mendable(problem)?, problem))).collect();
            let next =
                fields.iter().find(|(field, _)| last.is_some_and(|last| last.key() == field.key())).or(fields.first());
            let (field, refusal) = match next {
                Some((field, problem)) => (
                    *field,
                    (problem.kind() != ProblemKind::Missing)
                        .then(|| reason(std::slice::from_ref(problem), field.key())),
                ),
                None => (which_answer(&wording, &answers, problems)?, None),
            };
            let text = ask(&wording, field, refusal)?;
            answers.retain(|(answered, _)| answered.key() != field.key());
            answers.push((field, text));
            last = Some(field);
        }
        Ok(Live::new_with(loader, answers.iter().map(|(field, text)| (field.key(), text)))?)
    }

    /// Shows the menu of all settings, until the user leaves its first screen. Each change is
    /// checked and written as [`Live::set`] does.
    ///
    /// # Errors
    ///
    /// If there is no terminal, the user presses Ctrl-C, or `.env` cannot be written. Each change
    /// that was confirmed stays.
    #[track_caller]
    pub fn edit<T: Settings + Send + Sync>(&self, live: &Live<T>) -> Result<(), Error> {
        super::run(&Menu::over(live.__signed_by_caller()).wording(self.wording.clone()), "")
    }
}

fn given<T>(answer: Option<T>) -> Result<T, Error> {
    answer.ok_or(Error(Cause::Interrupted))
}

/// A check across fields blames no one setting.
fn which_answer(wording: &Wording, answers: &Answers, problems: &[Problem]) -> Result<&'static Field, Error> {
    let refusal = wording.fill(Phrase::Refused, &[("reason", &reason(problems, ""))]);
    prompt::show(&format!("{refusal}\n{}", wording.text(Phrase::WhichAnswer)))?;
    let names: Vec<_> = answers.iter().map(|(field, _)| wording.name_of(field)).collect();
    Ok(answers[given(prompt::choose(wording, names.iter().map(String::as_str).collect())?)?].0)
}

fn ask(wording: &Wording, field: &'static Field, refusal: Option<String>) -> Result<String, Error> {
    let item = Item { field, value: None, is_own: false, global: None };
    let mut painter = Painter::new(wording, &[], 1);
    if let Some(reason) = refusal {
        painter = painter.notice(Phrase::Refused, &[("reason", &reason)]);
    }
    let buttons = painter.pick_buttons(&item);
    let screen = painter.question(&item, true);
    prompt::show(screen.text())?;
    if !buttons.is_empty() {
        let index = given(prompt::choose(wording, buttons.iter().map(|(label, _)| &**label).collect())?)?;
        return Ok(picks(field)[index].to_string());
    }
    loop {
        let text = given(prompt::read(wording, screen.asks.unwrap_or(Typing::Hidden))?)?;
        // In `.env`, an empty value would count as not set.
        if !text.is_empty() || variables::allows_empty(field) {
            return Ok(text);
        }
    }
}
