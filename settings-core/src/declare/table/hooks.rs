//! The application's own functions and constants, fitted to a row.

use std::fmt::Display;
use std::ops::{Bound, Deref, RangeBounds};

use serde::Serialize;

use super::{Ends, Matcher};
use settings_read::decode::scalar;
use settings_read::node::Style;
use settings_read::value::{Value, to_value};

#[diagnostic::on_unimplemented(
    message = "a validator must return `Result<(), impl Display>`, not `{Self}`",
    label = "wrong return type",
    note = "return `Ok(())` for a good value, and `Err(reason)` for a bad one"
)]
pub trait Verdict {
    fn verdict(self) -> Result<(), String>;
}

#[diagnostic::do_not_recommend]
impl<E: Display> Verdict for Result<(), E> {
    fn verdict(self) -> Result<(), String> {
        self.map_err(|reason| reason.to_string())
    }
}

pub fn verdict(outcome: impl Verdict) -> Result<(), String> {
    outcome.verdict()
}

pub struct Itself;
pub struct Dereferenced;

/// How a field reaches its validator's argument. `Way` is inferred, and only keeps the
/// implementations apart.
#[diagnostic::on_unimplemented(
    message = "this validator takes `&{A}`, but the setting is of type `{Self}`",
    label = "expected `fn(&{Self}) -> Result<(), impl Display>`"
)]
pub trait Reach<A: ?Sized, Way> {
    fn reach(&self) -> Option<&A>;
}

#[diagnostic::do_not_recommend]
impl<T> Reach<T, Itself> for T {
    fn reach(&self) -> Option<&T> {
        Some(self)
    }
}

#[diagnostic::do_not_recommend]
impl<A: ?Sized, T: Deref<Target = A>> Reach<A, Dereferenced> for T {
    fn reach(&self) -> Option<&A> {
        Some(self)
    }
}

#[diagnostic::do_not_recommend]
impl<A: ?Sized, Way, T: Reach<A, Way>> Reach<A, Option<Way>> for Option<T> {
    fn reach(&self) -> Option<&A> {
        self.as_ref()?.reach()
    }
}

pub fn validate<T: Reach<A, Way>, A: ?Sized, Way, R: Verdict>(
    value: &T,
    validator: impl Fn(&A) -> R,
) -> Result<(), String> {
    value.reach().map_or(Ok(()), |value| validator(value).verdict())
}

/// How a field passes through its `map`.
#[diagnostic::on_unimplemented(
    message = "this function maps `{A}`, but the setting is of type `{Self}`",
    label = "expected `fn({Self}) -> {Self}`"
)]
pub trait Pass<A, Way> {
    fn pass(self, map: impl Fn(A) -> A) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T> Pass<T, Itself> for T {
    fn pass(self, map: impl Fn(T) -> T) -> T {
        map(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T> Pass<T, Option<Itself>> for Option<T> {
    fn pass(self, map: impl Fn(T) -> T) -> Self {
        self.map(map)
    }
}

pub fn map<T: Pass<A, Way>, A, Way>(value: T, map: impl Fn(A) -> A) -> T {
    value.pass(map)
}

pub fn compile(pattern: &str) -> Result<Matcher, String> {
    let regex = regex_lite::Regex::new(pattern).map_err(|error| error.to_string())?;
    Ok(Box::new(move |text| regex.is_match(text)))
}

pub fn literal(text: &str, quoted: bool) -> Value {
    scalar::guess(text, if quoted { Style::Quoted } else { Style::Plain })
        .unwrap_or_else(|| Value::Text(text.to_owned()))
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a bound",
    label = "expected a number, a duration, or a string that spells one"
)]
pub trait Limit {
    fn limit(&self) -> Value;
}

#[diagnostic::do_not_recommend]
impl<T: Serialize> Limit for T {
    fn limit(&self) -> Value {
        to_value(self).unwrap_or(Value::Null)
    }
}

pub fn limit<T: Limit>(bound: T) -> Value {
    bound.limit()
}

pub fn ends<T: Limit>(range: &impl RangeBounds<T>) -> Ends {
    let end = |bound: Bound<&T>| bound.map(T::limit);
    (end(range.start_bound()), end(range.end_bound()))
}
