//! A leaf's checks against its type, and its default against its checks.

use proc_macro2::TokenStream;
use quote::ToTokens;
use regex_lite::Regex;

use super::read::{Value, read};
use crate::attr::{Merge, Opt, ValueOptions, on};
use crate::class::{Class, Container, Form, written};
use crate::given::{Given, Literal, LiteralKind, Range};

pub(super) type Complaint = (TokenStream, String);

pub(super) struct Judge<'a> {
    pub(super) options: &'a ValueOptions,
    pub(super) form: &'a Form<'a>,
    /// What to take the item type for; `None` judges only what holds for any type.
    pub(super) class: Option<Class>,
    pub(super) regex: Option<&'a Regex>,
}

/// The ends of a range that are literals.
struct Span {
    start: Option<Value>,
    end: Option<Value>,
    inclusive: bool,
    shown: String,
}

impl Span {
    fn excludes(&self, value: &Value) -> bool {
        let comparable = |end: &&Value| !matches!((end, value), (Value::Word(_), _) | (_, Value::Word(_)));
        let from_start = self.start.as_ref().filter(comparable).is_none_or(|start| start <= value);
        let to_end = self
            .end
            .as_ref()
            .filter(comparable)
            .is_none_or(|end| if self.inclusive { value <= end } else { value < end });
        !(from_start && to_end)
    }
}

/// The checks that are sound, for the default to be held against.
struct Limits {
    range: Option<Span>,
    len: Option<Span>,
    one_of: Option<(Vec<Value>, String)>,
}

fn complaint<T>(tokens: impl ToTokens, message: String) -> Result<T, Complaint> {
    Err((tokens.into_token_stream(), message))
}

impl Judge<'_> {
    /// At most one for each option.
    pub(super) fn complaints(&self) -> Vec<Complaint> {
        let mut complaints = Vec::new();
        let limits = Limits {
            range: self.range().map_err(|complaint| complaints.push(complaint)).unwrap_or_default(),
            len: self.len().map_err(|complaint| complaints.push(complaint)).unwrap_or_default(),
            one_of: self.one_of().map_err(|complaint| complaints.push(complaint)).unwrap_or_default(),
        };
        complaints.extend(
            [self.pattern(), self.absolute(), self.allow_empty(), self.merge(), self.default(&limits)]
                .into_iter()
                .filter_map(Result::err),
        );
        complaints
    }

    fn is_map(&self) -> bool {
        self.form.container == Container::Map
    }

    fn is_textual(&self) -> bool {
        !self.is_map() && matches!(self.class, None | Some(Class::Text | Class::Char | Class::Address(_)))
    }

    fn misfit<T>(&self, name: &syn::Path, applies_to: &str, advice: &str) -> Result<T, Complaint> {
        let ty = written(self.form.present);
        complaint(name, format!("`{}` applies to {applies_to}, not to `{ty}`; {advice}", name.to_token_stream()))
    }

    fn value(&self, given: &Given, role: &str) -> Result<Option<Value>, Complaint> {
        let value =
            given.literal.as_ref().map(|literal| read(literal, self.class, &written(self.form.item))).transpose();
        value.or_else(|flaw| complaint(given, format!("{role} {} {flaw}", given.shown())))
    }

    fn span(
        option: &Opt<Range>,
        value: &dyn Fn(&Given) -> Result<Option<Value>, Complaint>,
    ) -> Result<Option<Span>, Complaint> {
        let Some(ends) = &option.value.ends else { return Ok(None) };
        let end = |end: &Option<Given>| end.as_ref().map_or(Ok(None), value);
        let span = Span {
            start: end(&ends.start)?,
            end: end(&ends.end)?,
            inclusive: ends.inclusive,
            shown: option.value.shown(),
        };
        let advice = match &span.start {
            Some(start) if !span.excludes(start) => return Ok(Some(span)),
            Some(_) if span.start == span.end => "`..` leaves out its end, so write `..=`",
            Some(_) => "put the smaller bound first",
            None => return Ok(Some(span)),
        };
        complaint(&option.value.expr, format!("the range {} is empty; {advice}", span.shown))
    }

    fn range(&self) -> Result<Option<Span>, Complaint> {
        let Some(option) = &self.options.range else { return Ok(None) };
        match self.class {
            _ if self.is_map() => {
                self.misfit(&option.name, "numbers and durations", "to limit the number of entries, use `len`")
            }
            Some(Class::Text) => self.misfit(&option.name, "numbers and durations", "to limit the length, use `len`"),
            Some(Class::Bool | Class::Char | Class::Address(_)) => {
                self.misfit(&option.name, "numbers and durations", "use `one_of` or `validate`")
            }
            _ => match Self::span(option, &|bound| self.value(bound, "the bound"))? {
                Some(Span { start: None, end: Some(Value::Integer(false, 0)), inclusive: false, shown })
                    if matches!(self.class, Some(Class::Integer(0, _))) =>
                {
                    complaint(
                        &option.value.expr,
                        format!("the range {shown} is empty; `..` leaves out its end, so write `..=`"),
                    )
                }
                span => Ok(span),
            },
        }
    }

    fn len(&self) -> Result<Option<Span>, Complaint> {
        let Some(option) = &self.options.len else { return Ok(None) };
        if self.form.container == Container::Single && !self.is_textual() {
            let advice = if self.class == Some(Class::Bool) { "remove it" } else { "to limit the value, use `range`" };
            return self.misfit(&option.name, "text, lists and maps", advice);
        }
        Self::span(option, &|bound| {
            let length = bound
                .literal
                .as_ref()
                .map(|literal| read(literal, Some(Class::Integer(0, u64::MAX.into())), "usize"))
                .transpose();
            length.or_else(|_| {
                complaint(bound, format!("{} is not a length; write a whole number from 0 up", bound.shown()))
            })
        })
    }

    fn one_of(&self) -> Result<Option<(Vec<Value>, String)>, Complaint> {
        let Some(option) = &self.options.one_of else { return Ok(None) };
        if self.is_map() {
            return self.misfit(&option.name, "single values and lists", "use `validate`");
        }
        let Some(items) = &option.value.items else { return Ok(None) };
        let values: Vec<_> = items.iter().map(|item| self.value(item, "the choice")).collect::<Result<_, _>>()?;
        let shown = items.iter().map(Given::shown).collect::<Vec<_>>().join(", ");
        Ok(values.into_iter().collect::<Option<_>>().map(|values| (values, shown)))
    }

    fn pattern(&self) -> Result<(), Complaint> {
        match &self.options.pattern {
            Some(option) if !self.is_textual() => {
                let ranged = self.class.is_some_and(|class| class.is_number() || class == Class::Duration);
                self.misfit(&option.name, "text", if ranged { "use `range` or `one_of`" } else { "use `validate`" })
            }
            _ => Ok(()),
        }
    }

    fn absolute(&self) -> Result<(), Complaint> {
        match &self.options.absolute {
            Some(Opt { name, .. }) if self.is_map() || !matches!(self.class, None | Some(Class::Text)) => {
                self.misfit(name, "paths", "make the field a `PathBuf`")
            }
            _ => Ok(()),
        }
    }

    fn allow_empty(&self) -> Result<(), Complaint> {
        match on(&self.options.allow_empty) {
            Some(name)
                if self.form.container == Container::Single && !matches!(self.class, None | Some(Class::Text)) =>
            {
                self.misfit(name, "text, lists and maps", "remove it, and an empty variable counts as not set")
            }
            _ => Ok(()),
        }
    }

    fn merge(&self) -> Result<(), Complaint> {
        match &self.options.merge {
            Some(Opt { name, .. }) if self.form.container == Container::Single && self.class.is_some() => {
                self.misfit(name, "lists and maps", "remove it, since a higher source replaces a single value")
            }
            Some(Opt { name, value: Merge::Append }) if self.is_map() => complaint(
                name,
                "`merge = \"append\"` applies to lists; remove it, since a map's entries merge by name".into(),
            ),
            Some(Opt { name, value: Merge::Append }) if matches!(self.form.present, syn::Type::Array(_)) => complaint(
                name,
                "an array has a fixed length, so nothing can be appended; make the field a `Vec`".into(),
            ),
            _ => Ok(()),
        }
    }

    fn default(&self, limits: &Limits) -> Result<(), Complaint> {
        let Some(option) = &self.options.default else { return Ok(()) };
        let implied;
        let (given, tokens) = match (&option.value, self.form.spelled_default()) {
            (Some(given), _) => (given, given.to_token_stream()),
            (None, Some(text)) => {
                let kind = if text == "0" { LiteralKind::Number } else { LiteralKind::Text };
                implied = Given {
                    literal: Some(Literal { kind, text: text.to_owned() }),
                    items: None,
                    expr: syn::Expr::Verbatim(option.name.to_token_stream()),
                };
                (&implied, option.name.to_token_stream())
            }
            (None, None) => return Ok(()),
        };
        let ty = written(self.form.present);
        match (self.form.container, &given.literal, &given.items) {
            _ if self.form.optional && given.text() == Some("null") => Ok(()),
            (Container::Map, Some(_), _) if given.text() == Some("{}") => self.count(0, None, tokens, limits),
            (Container::Map, Some(_), _) | (Container::Map, _, Some(_))
                if given.text().is_none() && given.items.iter().flatten().all(|item| item.literal.is_some()) =>
            {
                complaint(
                    tokens,
                    format!(
                        "this is not a valid `{ty}`; write `default` alone for an empty map, or a string such as \"key=value\""
                    ),
                )
            }
            (Container::Single, _, Some(_)) if self.class.is_some() => {
                complaint(tokens, format!("a list is not a valid `{ty}`; write one value, or make the field a `Vec`"))
            }
            (Container::Single, Some(_), _) => self.item(given, "the default", limits),
            (Container::List(fixed), _, Some(items)) => {
                items.iter().try_for_each(|item| self.item(item, "the item", limits))?;
                self.count(items.len(), fixed, tokens, limits)
            }
            (Container::List(fixed), Some(literal), _) if literal.text == "[]" => self.count(0, fixed, tokens, limits),
            (Container::List(fixed), Some(literal), _) if !literal.text.trim_start().starts_with('[') => {
                let pieces: Vec<_> = literal.text.trim().split_terminator(',').collect();
                for piece in &pieces {
                    let literal = Some(Literal { kind: literal.kind, text: piece.trim().to_owned() });
                    self.item(&Given { expr: given.expr.clone(), literal, items: None }, "the item", limits)?;
                }
                self.count(pieces.len(), fixed, tokens, limits)
            }
            _ => Ok(()),
        }
    }

    /// `map` and `absolute` change a value before it is checked.
    fn is_checked_as_written(&self) -> bool {
        self.options.map.is_none() && self.options.absolute.is_none()
    }

    fn count(&self, count: usize, fixed: Option<usize>, tokens: TokenStream, limits: &Limits) -> Result<(), Complaint> {
        let items = format!("the default has {count} item{}", if count == 1 { "" } else { "s" });
        match (&limits.len, fixed) {
            (_, Some(fixed)) if fixed != count => complaint(tokens, format!("{items}, but the array holds {fixed}")),
            (Some(len), _) if self.is_checked_as_written() && len.excludes(&Value::Integer(false, count as u128)) => {
                complaint(tokens, format!("{items}, but `len` is {}; change one of the two", len.shown))
            }
            _ => Ok(()),
        }
    }

    fn item(&self, given: &Given, role: &str, limits: &Limits) -> Result<(), Complaint> {
        let Some(value) = self.value(given, role)?.filter(|_| self.is_checked_as_written()) else { return Ok(()) };
        let breaks = |what: String| complaint(given, format!("{role} {} {what}; change one of the two", given.shown()));
        if let Some(range) = limits.range.as_ref().filter(|range| range.excludes(&value)) {
            return breaks(format!("is outside the range {}", range.shown));
        }
        if let Some((allowed, shown)) = &limits.one_of {
            // An unknown type may read "5" and 5 alike, or "60s" and "1m".
            let vague = |value: &Value| matches!(value, Value::Word(word) if word.contains(|c: char| c.is_ascii_digit()) || settings_spelling::parse_bool(word).is_some());
            if !allowed.contains(&value) && !vague(&value) && !allowed.iter().any(vague) {
                return breaks(format!("is not in `one_of`, which allows {shown}"));
            }
        }
        let Value::Text(text) = &value else { return Ok(()) };
        let length = text.chars().count();
        match (&limits.len, self.regex) {
            (Some(len), _)
                if self.form.container == Container::Single && len.excludes(&Value::Integer(false, length as u128)) =>
            {
                breaks(format!(
                    "has {length} character{}, but `len` is {}",
                    if length == 1 { "" } else { "s" },
                    len.shown
                ))
            }
            (_, Some(regex)) if !regex.is_match(text) => {
                breaks(format!("does not match the pattern `{}`", regex.as_str()))
            }
            _ => Ok(()),
        }
    }
}
