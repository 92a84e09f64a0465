//! One option in `#[settings(...)]`, and the kinds of value that an option takes.

use quote::ToTokens;
use syn::{Attribute, Expr, ExprLit, ExprPath, Lit, Meta, Path};

use super::places::Place;
use super::{Opt, list};
use crate::case::Case;
use crate::errors::Errors;
use crate::given::{Given, Range, bare};

/// The options in all `#[settings(...)]`, and whether some could not be read.
pub(super) fn metas(attrs: &[Attribute], errors: &mut Errors) -> (Vec<Meta>, bool) {
    let before = errors.count();
    let options =
        attrs.iter().filter(|attr| attr.path().is_ident("settings")).flat_map(|attr| list::options(&attr.meta));
    let metas = options.filter_map(|option| option.map_err(|error| errors.push(error)).ok()).collect();
    (metas, errors.count() > before)
}

pub(super) struct Item<'a> {
    meta: &'a Meta,
    pub(super) name: String,
    errors: &'a mut Errors,
}

impl<'a> Item<'a> {
    pub(super) fn new(meta: &'a Meta, errors: &'a mut Errors) -> Self {
        Self { meta, name: meta.path().to_token_stream().to_string(), errors }
    }

    fn read<T>(&mut self, read: impl Fn(&Self) -> syn::Result<T>) -> Option<Opt<T>> {
        let value = read(self).map_err(|error| self.errors.push(error)).ok()?;
        Some(Opt { name: self.meta.path().clone(), value })
    }

    pub(super) fn once<T>(mut self, slot: &mut Option<Opt<T>>, read: impl Fn(&Self) -> syn::Result<T>) {
        if slot.is_none() {
            *slot = self.read(read);
            return;
        }
        let advice = if self.name == "env" { "give further names with `alias`" } else { "remove one of them" };
        self.errors.add(self.meta.path(), format!("`{}` is given twice; {advice}", self.name));
    }

    pub(super) fn push<T>(mut self, list: &mut Vec<Opt<T>>, read: impl Fn(&Self) -> syn::Result<T>) {
        list.extend(self.read(read));
    }

    pub(super) fn unknown(self, place: Place) {
        self.errors.add(self.meta.path(), place.refuse(&self.name));
    }

    pub(super) fn value(&self, example: &str) -> syn::Result<&'a Expr> {
        let name = &self.name;
        match self.meta {
            Meta::NameValue(pair) => Ok(&pair.value),
            Meta::Path(path) => {
                Err(syn::Error::new_spanned(path, format!("`{name}` needs a value, as in `{name} = {example}`")))
            }
            Meta::List(list) => Err(syn::Error::new_spanned(
                list,
                format!("`{name}` takes its value after `=`, as in `{name} = {example}`"),
            )),
        }
    }

    /// The value, unless `wrong` says that it cannot be what the option takes.
    fn value_unless(&self, takes: &str, example: &str, wrong: impl Fn(&Given) -> bool) -> syn::Result<Given> {
        let (given, name) = (Given::new(self.value(example)?), &self.name);
        if wrong(&given) {
            return Err(syn::Error::new_spanned(given, format!("`{name}` takes {takes}, as in `{name} = {example}`")));
        }
        Ok(given)
    }
}

pub(super) fn flag(item: &Item<'_>) -> syn::Result<bool> {
    let name = &item.name;
    let on = match item.meta {
        Meta::Path(_) => Some(true),
        Meta::NameValue(pair) => Given::new(&pair.value).literal.and_then(|literal| literal.text.parse().ok()),
        Meta::List(_) => None,
    };
    on.ok_or_else(|| {
        syn::Error::new_spanned(item.meta, format!("write `{name}` alone, or `{name} = true` or `{name} = false`"))
    })
}

pub(super) fn or_alone<'a, T>(
    read: impl Fn(&Item<'a>) -> syn::Result<T>,
) -> impl Fn(&Item<'a>) -> syn::Result<Option<T>> {
    move |item| if let Meta::Path(_) = item.meta { Ok(None) } else { read(item).map(Some) }
}

/// A string literal, or a constant.
pub(super) fn text(example: &str) -> impl Fn(&Item<'_>) -> syn::Result<Given> {
    move |item| {
        let wrong = |given: &Given| match bare(&given.expr) {
            Expr::Lit(literal) => !matches!(literal.lit, Lit::Str(_)),
            _ => given.literal.is_some() || given.items.is_some(),
        };
        item.value_unless("a string", &format!("{example:?}"), wrong)
    }
}

pub(super) fn range(item: &Item<'_>) -> syn::Result<Range> {
    let wrong =
        |given: &Given| given.literal.is_some() || given.items.is_some() || matches!(bare(&given.expr), Expr::Tuple(_));
    item.value_unless("a range", "1..=64", wrong).map(|given| Range::new(&given.expr))
}

pub(super) fn array(item: &Item<'_>) -> syn::Result<Given> {
    let wrong = |given: &Given| {
        given.literal.is_some()
            || given.items.as_ref().is_some_and(Vec::is_empty)
            || matches!(bare(&given.expr), Expr::Tuple(_))
    };
    item.value_unless("a list of one or more values", "[\"a\", \"b\"]", wrong)
}

pub(super) fn function(item: &Item<'_>) -> syn::Result<Expr> {
    let wrong = |given: &Given| !matches!(bare(&given.expr), Expr::Path(_) | Expr::Closure(_));
    item.value_unless("a function's path, without quotes or arguments", "my_function", wrong)
        .map(|given| bare(&given.expr).clone())
}

/// A path, in quotes or not.
fn as_path(value: &Expr) -> Option<ExprPath> {
    match bare(value) {
        Expr::Path(path) => Some(path.clone()),
        Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => text.parse().ok(),
        _ => None,
    }
}

pub(super) fn path(item: &Item<'_>) -> syn::Result<Path> {
    let value = item.value("my_settings")?;
    as_path(value)
        .map(|found| found.path)
        .ok_or_else(|| syn::Error::new_spanned(value, "`crate` takes a path, as in `crate = my_settings`"))
}

/// One of a few string literals, as what it stands for.
pub(super) fn word<T: Copy>(words: &[(&str, T)]) -> impl Fn(&Item<'_>) -> syn::Result<T> {
    move |item| {
        let given = Given::new(item.value(&format!("{:?}", words[0].0))?);
        let found = words.iter().find(|(word, _)| given.text() == Some(word));
        found.map(|(_, meaning)| *meaning).ok_or_else(|| {
            let mut quoted: Vec<_> = words.iter().map(|(word, _)| format!("{word:?}")).collect();
            let last = quoted.pop().unwrap_or_default();
            syn::Error::new_spanned(given, format!("`{}` takes {} or {last}", item.name, quoted.join(", ")))
        })
    }
}

/// A flag that may also take one word: `off` if it is false, `on` if it is true, and `worded`.
pub(super) fn flag_or<T: Copy>(word: &str, [off, on, worded]: [T; 3]) -> impl Fn(&Item<'_>) -> syn::Result<T> {
    move |item| match (flag(item), item.value("").map(Given::new)) {
        (Ok(flag), _) => Ok(if flag { on } else { off }),
        (_, Ok(given)) if given.text() == Some(word) => Ok(worded),
        _ => {
            let name = &item.name;
            Err(syn::Error::new_spanned(item.meta, format!("write `{name}` alone, or `{name} = {word:?}`")))
        }
    }
}

pub(super) fn case(item: &Item<'_>) -> syn::Result<Case> {
    word(&Case::ALL)(item)
}

/// An array of strings, or a constant.
pub(super) fn texts(item: &Item<'_>) -> syn::Result<Given> {
    let is_other = |given: &Given| given.literal.is_some() && given.text().is_none();
    let wrong = |given: &Given| given.literal.is_some() || given.items.iter().flatten().any(is_other);
    item.value_unless("a list of strings", "[\"APP_SESSION\", \"APP_HOOK_*\"]", wrong)
}

pub(super) fn letter(item: &Item<'_>) -> syn::Result<Given> {
    let wrong = |given: &Given| match &given.expr {
        Expr::Lit(literal) => !matches!(literal.lit, Lit::Char(_)),
        _ => given.literal.is_some() || given.items.is_some(),
    };
    item.value_unless("a character in single quotes", "'p'", wrong)
}

/// A flag's name, or `None` for no flag.
pub(super) fn flag_name(item: &Item<'_>) -> syn::Result<Option<Given>> {
    let is_false = |given: &Given| matches!(&given.expr, Expr::Lit(ExprLit { lit: Lit::Bool(on), .. }) if !on.value);
    let wrong = |given: &Given| {
        (given.literal.is_some() && given.text().is_none() && !is_false(given)) || given.items.is_some()
    };
    item.value_unless("a name or `false`", "\"listen\"", wrong)
        .map(|given| Some(given).filter(|given| !is_false(given)))
}

/// A function's path, which may be in quotes as serde has it.
pub(super) fn generic_function(item: &Item<'_>) -> syn::Result<Expr> {
    let value = bare(item.value("my_function")?);
    as_path(value).map(Expr::Path).ok_or_else(|| {
        let name = &item.name;
        syn::Error::new_spanned(value, format!("`{name}` takes a function's path, as in `{name} = my_function`"))
    })
}
