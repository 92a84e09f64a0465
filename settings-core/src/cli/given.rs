//! The flags that a command line holds, from clap's matches to a loader's plan.

use std::ffi::{OsStr, OsString};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Command};

use super::args::{self, Builtin, Purpose};
use crate::declare::{Field, Kind, Schema};
use crate::source::{Input, Listed, Pair, Plan};

/// One use of a flag.
#[derive(Clone)]
pub(super) struct Given {
    purpose: Purpose,
    /// Its long name in this command.
    pub(super) flag: String,
    pub(super) value: OsString,
}

impl Given {
    pub(super) fn is(&self, builtin: Builtin) -> bool {
        matches!(self.purpose, Purpose::Builtin(own) if own == builtin)
    }

    fn input(&self) -> Input {
        Pair::from_os((OsString::new(), self.value.clone())).value
    }

    fn pair(&self, key: &str, value: Input) -> Pair {
        let (flag, is_own) = (self.flag.clone(), !self.is(Builtin::Set));
        Pair { name: key.to_owned(), value: Input::Flagged { flag, is_own, value: Box::new(value) } }
    }
}

/// Tells shells a setting's choices, but leaves the judging of its value to the load and its report.
#[derive(Clone)]
pub(super) struct Unchecked(pub(super) Purpose);

impl TypedValueParser for Unchecked {
    type Value = Given;

    fn parse_ref(&self, command: &Command, arg: Option<&Arg>, value: &OsStr) -> Result<Given, clap::Error> {
        let flag = arg.and_then(Arg::get_long).unwrap_or_default().to_owned();
        match self.0 {
            Purpose::Builtin(Builtin::Template) => {
                PossibleValuesParser::new(self.0.choices()).parse_ref(command, arg, value)?;
            }
            // The text is not repeated, since it may be a secret.
            Purpose::Builtin(Builtin::Set) if value.to_str().and_then(assignment).is_none() => {
                let fault = if value.to_str().is_some() {
                    "takes PATH=VALUE, with no space round the `=`"
                } else {
                    "takes only UTF-8"
                };
                return Err(
                    clap::Error::raw(ErrorKind::ValueValidation, format!("--{flag} {fault}\n")).with_cmd(command)
                );
            }
            _ => {}
        }
        Ok(Given { purpose: self.0, flag, value: value.to_owned() })
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let choices = self.0.choices();
        if choices.is_empty() { None } else { Some(Box::new(choices.into_iter())) }
    }
}

/// Splits `PATH=VALUE` at the first `=` that is not within an entry's quoted name.
fn assignment(text: &str) -> Option<(&str, &str)> {
    let (mut quoted, mut escaped) = (false, false);
    let is_joint = |c: char| {
        quoted ^= c == '"' && !escaped;
        escaped = quoted && c == '\\' && !escaped;
        c == '=' && !quoted
    };
    text.split_once(is_joint).filter(|(path, _)| !path.is_empty() && !path.ends_with(' '))
}

/// Every use of a flag, in the order of the command line.
pub(super) fn collect(schema: &'static Schema, matches: &ArgMatches) -> Vec<Given> {
    let mut all = Vec::new();
    for flag in args::flags(schema) {
        for (level, id) in [flag.id(), flag.later_id()].iter().enumerate() {
            let Ok(Some(uses)) = matches.try_get_many::<Given>(id) else { continue };
            let places = matches.indices_of(id).into_iter().flatten().chain(std::iter::repeat(usize::MAX));
            // Two types on one command share a flag that both have, and each reads it as its own.
            let own = |given: &Given| Given { purpose: flag.purpose, ..given.clone() };
            all.extend(places.zip(uses).map(|(place, given)| ((level, place), own(given))));
        }
    }
    all.sort_by_key(|(place, _)| *place);
    all.into_iter().map(|(_, given)| given).collect()
}

pub(super) fn apply(all: &[Given], plan: &mut Plan) {
    let mut pairs = Vec::new();
    for (index, given) in all.iter().enumerate() {
        let value = &given.value;
        match given.purpose {
            Purpose::Setting(field) => {
                let is_same =
                    |other: &&Given| matches!(other.purpose, Purpose::Setting(its) if std::ptr::eq(its, field));
                if !all[index + 1..].iter().any(|other| is_same(&other)) {
                    pairs.push(given.pair(field.key(), summed(field, all.iter().filter(is_same))));
                }
            }
            Purpose::Builtin(Builtin::Set) => {
                let set = value.to_str().and_then(assignment);
                pairs.extend(set.map(|(path, text)| given.pair(path, Input::Text(text.to_owned()))));
            }
            Purpose::Builtin(Builtin::Config) => plan.files.push(Listed::Flagged(value.into())),
            Purpose::Builtin(Builtin::EnvFile) => plan.dotenvs.get_or_insert_default().push((value.into(), true)),
            Purpose::Builtin(Builtin::Profile) => plan.choose_profile(&value.to_string_lossy()),
            Purpose::Builtin(Builtin::Check | Builtin::Explain | Builtin::Template) => {}
        }
    }
    plan.flags.get_or_insert_default().extend(pairs);
}

/// The value that all the uses of a setting's flag come to.
fn summed<'g>(field: &Field, uses: impl Iterator<Item = &'g Given>) -> Input {
    let mut texts = Vec::new();
    for input in uses.map(Given::input) {
        let Input::Text(text) = input else { return input };
        texts.push(text);
    }
    if texts.len() > 1 && matches!(field.kind(), Kind::List | Kind::Map) {
        return Input::Repeated(texts);
    }
    Input::Text(texts.pop().unwrap_or_default())
}
