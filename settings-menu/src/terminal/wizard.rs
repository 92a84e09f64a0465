//! Asks for what the settings lack, and writes the answers at once.

use settings_core::__private::trials::Trial;
use settings_core::{Loader, OriginKind, Problem, ProblemKind, Settings, Value};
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

type Answers = Vec<(Item, String)>;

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
    /// A variant is chosen from a list, and a collection that needs a member gets one. Their missing
    /// fields are asked for next.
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
        let mut last = String::new();
        while let Err(report) =
            pairs(&answers).iter().fold(loader.clone(), |loader, (key, text)| loader.set(key, text)).load_traced()
        {
            let (problems, trial) = (report.problems(), Trial::new(&loader, &pairs(&answers)));
            let mendable = |problem: &Problem| {
                let item = Item::wanted(T::schema(), &trial, problem.key()?)?;
                let overlaps = |(answered, _): &(Item, String)| {
                    answered.setting.contains(&item.setting) || item.setting.contains(&answered.setting)
                };
                let is_above = problem.origin().is_some_and(|origin| match origin.kind() {
                    OriginKind::Set => !answers.iter().any(overlaps),
                    kind => matches!(kind, OriginKind::Environment | OriginKind::Flag),
                });
                let is_of_value = match problem.kind() {
                    ProblemKind::Constraint => problem.origin().is_some() || item.setting.is_value(),
                    kind => matches!(kind, ProblemKind::Missing | ProblemKind::Invalid),
                };
                (is_of_value && !is_above && item.setting.variable().is_some()).then_some(item)
            };
            let is_across = |problem: &Problem| {
                problem.kind() == ProblemKind::Constraint && problem.origin().is_none() && !answers.is_empty()
            };
            if !problems.iter().all(|problem| mendable(problem).is_some() || is_across(problem)) {
                return Err(settings_store::Error::from(report).into());
            }
            prompt::require_terminal().map_err(|error| error.with_report(&report))?;
            Live::__check_writable(&loader)?;
            let items: Vec<_> = problems.iter().filter_map(|problem| Some((mendable(problem)?, problem))).collect();
            let (item, problem) = match items.iter().find(|(item, _)| item.key() == last).or(items.first()) {
                Some((item, problem)) => (item.clone(), Some(*problem)),
                None => (which_answer(&wording, &answers, problems)?, None),
            };
            last = item.key().to_owned();
            let is_missing = problem.is_some_and(|problem| problem.kind() == ProblemKind::Missing);
            let answer = match problem.filter(|_| !is_missing) {
                None if is_missing && item.setting.is_collection() => first_member(&wording, &item)?,
                refused => {
                    let refusal = refused.map(|problem| reason(std::slice::from_ref(problem), item.key()));
                    (item.clone(), ask(&wording, &item, refusal)?)
                }
            };
            answers.retain(|(answered, _)| !item.setting.reach().contains(&answered.setting));
            answers.push(answer);
        }
        Ok(Live::new_with(loader, pairs(&answers))?)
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

fn pairs(answers: &Answers) -> Vec<(String, String)> {
    answers.iter().map(|(item, text)| (item.key().to_owned(), text.clone())).collect()
}

/// A collection of one member that has nothing set, so that what it needs is asked for next.
fn first_member(wording: &Wording, item: &Item) -> Result<(Item, String), Error> {
    if item.setting.member("0").is_collection() {
        return Ok((item.clone(), ask(wording, item, None)?));
    }
    if item.setting.is_list() {
        return Ok((item.clone(), "[{}]".to_owned()));
    }
    loop {
        prompt::show(&wording.fill(Phrase::AskName, &[("name", &wording.name_of(item))]))?;
        let name = given(prompt::read(wording, Typing::Shown)?)?;
        if item.setting.member(&name).variable().is_some() {
            return Ok((item.clone(), Value::Map(vec![(name, Value::Map(Vec::new()))]).to_string()));
        }
        prompt::show(
            &wording.fill(Phrase::Refused, &[("reason", "use letters, digits, and single `_` or `-` between them")]),
        )?;
    }
}

fn given<T>(answer: Option<T>) -> Result<T, Error> {
    answer.ok_or(Error(Cause::Interrupted))
}

/// A check across fields blames no one setting.
fn which_answer(wording: &Wording, answers: &Answers, problems: &[Problem]) -> Result<Item, Error> {
    let refusal = wording.fill(Phrase::Refused, &[("reason", &reason(problems, ""))]);
    prompt::show(&format!("{refusal}\n{}", wording.text(Phrase::WhichAnswer)))?;
    let names: Vec<_> = answers.iter().map(|(item, _)| wording.name_of(item)).collect();
    Ok(answers[given(prompt::choose(wording, names.iter().map(String::as_str).collect())?)?].0.clone())
}

fn ask(wording: &Wording, item: &Item, refusal: Option<String>) -> Result<String, Error> {
    let mut painter = Painter::new(wording, &[], 1);
    if let Some(reason) = refusal {
        painter = painter.notice(Phrase::Refused, &[("reason", &reason)]);
    }
    let buttons = painter.pick_buttons(item);
    let screen = painter.question(item, true, item);
    prompt::show(screen.text())?;
    if !buttons.is_empty() {
        let index = given(prompt::choose(wording, buttons.iter().map(|(label, _)| &**label).collect())?)?;
        return Ok(picks(item.field)[index].to_string());
    }
    loop {
        let text = given(prompt::read(wording, screen.asks.unwrap_or(Typing::Hidden))?)?;
        // In `.env`, an empty value would count as not set.
        if !text.is_empty() || item.setting.allows_empty() {
            return Ok(text);
        }
    }
}
