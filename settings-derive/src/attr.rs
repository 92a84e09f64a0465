//! Reads `#[settings(...)]`. Each option keeps its tokens, for the errors of later stages.

use darling::FromMeta;
use darling::ast::NestedMeta;
use quote::ToTokens;
use syn::{Attribute, Expr, Meta, Path};

use crate::errors::Errors;
use crate::given::{Given, Range, bare};
use settings_spelling::nearest;

/// An option's value, with the name that introduced it.
pub(crate) struct Opt<T> {
    pub(crate) name: Path,
    pub(crate) value: T,
}

#[derive(Default)]
pub(crate) struct StructOptions {
    pub(crate) prefix: Option<Opt<Given>>,
    pub(crate) files: Vec<Opt<Given>>,
    pub(crate) category: Option<Opt<Given>>,
    pub(crate) per_user: Option<Opt<bool>>,
    pub(crate) deny_unknown: Option<Opt<bool>>,
    pub(crate) validate: Option<Opt<Expr>>,
    pub(crate) krate: Option<Opt<Path>>,
}

/// The options that suit a leaf and a section alike.
#[derive(Default)]
pub(crate) struct CommonOptions {
    pub(crate) description: Option<Opt<Given>>,
    pub(crate) category: Option<Opt<Given>>,
    pub(crate) rename: Option<Opt<Given>>,
    pub(crate) secret: Option<Opt<bool>>,
    pub(crate) per_user: Option<Opt<bool>>,
    pub(crate) deprecated: Option<Opt<Option<Given>>>,
    pub(crate) validate: Option<Opt<Expr>>,
}

#[derive(Default)]
pub(crate) struct LeafOptions {
    /// Without a value, the type's own default.
    pub(crate) default: Option<Opt<Option<Given>>>,
    pub(crate) env: Option<Opt<Given>>,
    pub(crate) aliases: Vec<Opt<Given>>,
    pub(crate) range: Option<Opt<Range>>,
    pub(crate) len: Option<Opt<Range>>,
    pub(crate) pattern: Option<Opt<Given>>,
    pub(crate) one_of: Option<Opt<Given>>,
    pub(crate) map: Option<Opt<Expr>>,
    pub(crate) from_str: Option<Opt<bool>>,
    pub(crate) absolute: Option<Opt<bool>>,
    pub(crate) allow_empty: Option<Opt<bool>>,
}

#[derive(Default)]
pub(crate) struct FieldOptions {
    pub(crate) common: CommonOptions,
    pub(crate) leaf: LeafOptions,
    pub(crate) nested: Option<Opt<bool>>,
    pub(crate) flatten: Option<Opt<bool>>,
    /// An option was not understood, and may have been meant to change how the type is read.
    pub(crate) unclear: bool,
}

/// The name of a flag that is on.
pub(crate) fn on(flag: &Option<Opt<bool>>) -> Option<&Path> {
    flag.as_ref().filter(|flag| flag.value).map(|flag| &flag.name)
}

const ON_STRUCT: &[&str] = &["prefix", "file", "category", "per_user", "deny_unknown", "validate", "crate"];
const ON_FIELD: &[&str] = &[
    "default",
    "env",
    "alias",
    "rename",
    "description",
    "category",
    "range",
    "len",
    "pattern",
    "one_of",
    "validate",
    "map",
    "from_str",
    "absolute",
    "allow_empty",
    "secret",
    "per_user",
    "deprecated",
    "nested",
    "flatten",
];
/// What other libraries call our options.
const SYNONYMS: &[(&str, &str)] = &[
    ("env_prefix", "prefix"),
    ("deny_unknown_fields", "deny_unknown"),
    ("default_value", "default"),
    ("regex", "pattern"),
    ("choices", "one_of"),
    ("min", "range"),
    ("max", "range"),
    ("length", "len"),
    ("min_length", "len"),
    ("max_length", "len"),
    ("sensitive", "secret"),
    ("validator", "validate"),
    ("help", "description"),
    ("name", "rename"),
];

impl StructOptions {
    pub(crate) fn read(attrs: &[Attribute], errors: &mut Errors) -> Self {
        let mut options = Self::default();
        for meta in metas(attrs, errors).0 {
            let item = Item::new(&meta, errors);
            match &*item.name.clone() {
                "prefix" => item.once(&mut options.prefix, text("APP_")),
                "file" => item.push(&mut options.files, text("config.yaml")),
                "category" => item.once(&mut options.category, text("Server")),
                "per_user" => item.once(&mut options.per_user, flag),
                "deny_unknown" => item.once(&mut options.deny_unknown, flag),
                "validate" => item.once(&mut options.validate, function),
                "crate" => item.once(&mut options.krate, path),
                _ => item.unknown(ON_STRUCT, ("a field", ON_FIELD), "the struct"),
            }
        }
        options
    }
}

impl FieldOptions {
    pub(crate) fn read(attrs: &[Attribute], errors: &mut Errors) -> Self {
        let (metas, unclear) = metas(attrs, errors);
        let mut options = Self { unclear, ..Self::default() };
        let Self { common, leaf, nested, flatten, unclear } = &mut options;
        for meta in metas {
            let before = errors.count();
            let item = Item::new(&meta, errors);
            let name = item.name.clone();
            match &*name {
                "description" => item.once(&mut common.description, text("What it is for.")),
                "category" => item.once(&mut common.category, text("Server")),
                "rename" => item.once(&mut common.rename, text("key")),
                "secret" => item.once(&mut common.secret, flag),
                "per_user" => item.once(&mut common.per_user, flag),
                "deprecated" => item.once(&mut common.deprecated, or_alone(text("use ... instead"))),
                "validate" => item.once(&mut common.validate, function),
                "default" => item.once(&mut leaf.default, or_alone(|item| item.value("8080").map(Given::new))),
                "env" => item.once(&mut leaf.env, text("NAME")),
                "alias" => item.push(&mut leaf.aliases, text("NAME")),
                "range" => item.once(&mut leaf.range, range),
                "len" => item.once(&mut leaf.len, range),
                "pattern" => item.once(&mut leaf.pattern, text("^[a-z]+$")),
                "one_of" => item.once(&mut leaf.one_of, list),
                "map" => item.once(&mut leaf.map, function),
                "from_str" => item.once(&mut leaf.from_str, flag),
                "absolute" => item.once(&mut leaf.absolute, flag),
                "allow_empty" => item.once(&mut leaf.allow_empty, flag),
                "nested" => item.once(nested, flag),
                "flatten" => item.once(flatten, flag),
                _ => item.unknown(ON_FIELD, ("the struct", ON_STRUCT), "a field"),
            }
            *unclear |= errors.count() > before
                && (!ON_FIELD.contains(&&*name) || ["nested", "flatten", "from_str"].contains(&&*name));
        }
        options
    }
}

/// The options in all `#[settings(...)]`, and whether some could not be read.
fn metas(attrs: &[Attribute], errors: &mut Errors) -> (Vec<Meta>, bool) {
    let (mut metas, before) = (Vec::new(), errors.count());
    for attr in attrs.iter().filter(|attr| attr.path().is_ident("settings")) {
        let Meta::List(list) = &attr.meta else {
            errors.add(&attr.meta, "options go in parentheses: `#[settings(option, option = value)]`");
            continue;
        };
        for item in
            NestedMeta::parse_meta_list(list.tokens.clone()).map_err(|error| errors.push(error)).unwrap_or_default()
        {
            match item {
                NestedMeta::Meta(meta) => metas.push(meta),
                NestedMeta::Lit(literal) => {
                    errors.add(literal, "expected an option's name here, as in `default = ...`")
                }
                NestedMeta::NameValueInvalidExpr(invalid) if invalid.value.is_empty() => {
                    errors.add(invalid.eq_token, "expected a value after `=`")
                }
                NestedMeta::NameValueInvalidExpr(invalid) => {
                    errors.add(invalid.value, "this is not an expression; put text in quotes")
                }
            }
        }
    }
    (metas, errors.count() > before)
}

struct Item<'a> {
    meta: &'a Meta,
    name: String,
    errors: &'a mut Errors,
}

impl<'a> Item<'a> {
    fn new(meta: &'a Meta, errors: &'a mut Errors) -> Self {
        Self { meta, name: meta.path().to_token_stream().to_string(), errors }
    }

    fn read<T>(&mut self, read: impl Fn(&Self) -> syn::Result<T>) -> Option<Opt<T>> {
        let value = read(self).map_err(|error| self.errors.push(error)).ok()?;
        Some(Opt { name: self.meta.path().clone(), value })
    }

    fn once<T>(mut self, slot: &mut Option<Opt<T>>, read: impl Fn(&Self) -> syn::Result<T>) {
        if slot.is_none() {
            *slot = self.read(read);
            return;
        }
        let advice = if self.name == "env" { "give further names with `alias`" } else { "remove one of them" };
        self.errors.add(self.meta.path(), format!("`{}` is given twice; {advice}", self.name));
    }

    fn push<T>(mut self, list: &mut Vec<Opt<T>>, read: impl Fn(&Self) -> syn::Result<T>) {
        list.extend(self.read(read));
    }

    fn unknown(self, here: &[&str], (there, allowed_there): (&str, &[&str]), place: &str) {
        let name = &*self.name;
        let synonym =
            SYNONYMS.iter().find(|(theirs, ours)| *theirs == name && here.contains(ours)).map(|(_, ours)| *ours);
        let message = match synonym.or_else(|| nearest(name, &mut here.iter().copied())) {
            _ if allowed_there.contains(&name) => format!("`{name}` belongs on {there}, not on {place}"),
            Some(near) => format!("unknown option `{name}`; did you mean `{near}`?"),
            None => format!("unknown option `{name}`; {place} takes {}", here.join(", ")),
        };
        self.errors.add(self.meta.path(), message);
    }

    fn value(&self, example: &str) -> syn::Result<&'a Expr> {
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

fn flag(item: &Item<'_>) -> syn::Result<bool> {
    let name = &item.name;
    bool::from_meta(item.meta).map_err(|_| {
        syn::Error::new_spanned(item.meta, format!("write `{name}` alone, or `{name} = true` or `{name} = false`"))
    })
}

fn or_alone<'a, T>(read: impl Fn(&Item<'a>) -> syn::Result<T>) -> impl Fn(&Item<'a>) -> syn::Result<Option<T>> {
    move |item| if let Meta::Path(_) = item.meta { Ok(None) } else { read(item).map(Some) }
}

/// A string literal, or a constant.
fn text(example: &str) -> impl Fn(&Item<'_>) -> syn::Result<Given> {
    move |item| {
        let wrong = |given: &Given| match bare(&given.expr) {
            Expr::Lit(literal) => !matches!(literal.lit, syn::Lit::Str(_)),
            _ => given.literal.is_some() || given.items.is_some(),
        };
        item.value_unless("a string", &format!("{example:?}"), wrong)
    }
}

fn range(item: &Item<'_>) -> syn::Result<Range> {
    let wrong =
        |given: &Given| given.literal.is_some() || given.items.is_some() || matches!(bare(&given.expr), Expr::Tuple(_));
    item.value_unless("a range", "1..=64", wrong).map(|given| Range::new(&given.expr))
}

fn list(item: &Item<'_>) -> syn::Result<Given> {
    let wrong = |given: &Given| {
        given.literal.is_some()
            || given.items.as_ref().is_some_and(Vec::is_empty)
            || matches!(bare(&given.expr), Expr::Tuple(_))
    };
    item.value_unless("a list of one or more values", "[\"a\", \"b\"]", wrong)
}

fn function(item: &Item<'_>) -> syn::Result<Expr> {
    let wrong = |given: &Given| !matches!(bare(&given.expr), Expr::Path(_) | Expr::Closure(_));
    item.value_unless("a function's path, without quotes or arguments", "my_function", wrong)
        .map(|given| bare(&given.expr).clone())
}

fn path(item: &Item<'_>) -> syn::Result<Path> {
    let value = item.value("my_settings")?;
    Path::from_expr(value)
        .map_err(|_| syn::Error::new_spanned(value, "`crate` takes a path, as in `crate = my_settings`"))
}
