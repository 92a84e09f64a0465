//! A value in an attribute: a literal that the macro can judge, or an expression that it cannot.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Expr, ExprLit, ExprUnary, Lit, RangeLimits, UnOp};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LiteralKind {
    Text,
    Number,
    Bool,
}

pub(crate) struct Literal {
    pub(crate) kind: LiteralKind,
    /// As a source would spell it.
    pub(crate) text: String,
}

pub(crate) struct Given {
    pub(crate) expr: Expr,
    pub(crate) literal: Option<Literal>,
    /// The items, if it is an array.
    pub(crate) items: Option<Vec<Given>>,
}

/// The expression inside parentheses, and inside the invisible groups of `macro_rules`.
pub(crate) fn bare(expr: &Expr) -> &Expr {
    match expr {
        Expr::Group(group) => bare(&group.expr),
        Expr::Paren(paren) => bare(&paren.expr),
        other => other,
    }
}

fn literal(expr: &Expr) -> Option<Literal> {
    let (kind, text) = match bare(expr) {
        Expr::Lit(ExprLit { lit, .. }) => match lit {
            Lit::Str(text) => (LiteralKind::Text, text.value()),
            Lit::Char(c) => (LiteralKind::Text, c.value().to_string()),
            Lit::Int(number) => (LiteralKind::Number, number.base10_digits().to_owned()),
            Lit::Float(number) => {
                // `1.000` in Rust has no thousands separator to be mistaken for.
                let digits = number.base10_digits();
                let whole = digits.split_once('.').filter(|(_, fraction)| fraction.bytes().all(|digit| digit == b'0'));
                (LiteralKind::Number, whole.map_or_else(|| digits.to_owned(), |(whole, _)| format!("{whole}.0")))
            }
            Lit::Bool(value) => (LiteralKind::Bool, value.value.to_string()),
            _ => return None,
        },
        Expr::Unary(ExprUnary { op: UnOp::Neg(_), expr, .. }) => {
            let number =
                literal(expr).filter(|number| number.kind == LiteralKind::Number && !number.text.starts_with('-'))?;
            (LiteralKind::Number, format!("-{}", number.text))
        }
        _ => return None,
    };
    Some(Literal { kind, text })
}

impl Given {
    pub(crate) fn new(expr: &Expr) -> Self {
        let array = match bare(expr) {
            Expr::Reference(reference) => bare(&reference.expr),
            other => other,
        };
        let items =
            if let Expr::Array(array) = array { Some(array.elems.iter().map(Self::new).collect()) } else { None };
        Self { expr: bare(expr).clone(), literal: literal(expr), items }
    }

    /// The string, if this is a string literal.
    pub(crate) fn text(&self) -> Option<&str> {
        self.literal.as_ref().filter(|literal| literal.kind == LiteralKind::Text).map(|literal| &*literal.text)
    }

    /// The literal as a message quotes it.
    pub(crate) fn shown(&self) -> String {
        match &self.literal {
            Some(Literal { kind: LiteralKind::Text, text }) => format!("{text:?}"),
            Some(literal) => literal.text.clone(),
            None => format!("`{}`", self.expr.to_token_stream()),
        }
    }
}

impl ToTokens for Given {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.expr.to_tokens(tokens);
    }
}

/// A `range` or a `len`.
pub(crate) struct Range {
    pub(crate) expr: Expr,
    /// `None` for a constant that holds the whole range.
    pub(crate) ends: Option<Ends>,
}

pub(crate) struct Ends {
    pub(crate) start: Option<Given>,
    pub(crate) end: Option<Given>,
    pub(crate) inclusive: bool,
}

impl Range {
    pub(crate) fn new(expr: &Expr) -> Self {
        let ends = match bare(expr) {
            Expr::Range(range) => Some(Ends {
                start: range.start.as_deref().map(Given::new),
                end: range.end.as_deref().map(Given::new),
                inclusive: matches!(range.limits, RangeLimits::Closed(_)),
            }),
            _ => None,
        };
        Self { expr: expr.clone(), ends }
    }

    /// The range as a message quotes it.
    pub(crate) fn shown(&self) -> String {
        let end = |end: &Option<Given>| end.as_ref().map_or(String::new(), |end| end.shown().replace('`', ""));
        match &self.ends {
            Some(ends) => format!("{}..{}{}", end(&ends.start), if ends.inclusive { "=" } else { "" }, end(&ends.end)),
            None => self.expr.to_token_stream().to_string(),
        }
    }
}
