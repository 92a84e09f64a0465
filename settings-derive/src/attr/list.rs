//! The options between an attribute's parentheses. A malformed one does not hide those after it.

use proc_macro2::{Group, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser};
use syn::{Error, Ident, MacroDelimiter, Meta, MetaList, MetaNameValue, Path, Token, token};

pub(super) fn options(meta: &Meta) -> Vec<syn::Result<Meta>> {
    let Meta::List(list) = meta else {
        let message = "options go in parentheses: `#[settings(option, option = value)]`";
        return vec![Err(Error::new_spanned(meta, message))];
    };
    let all = |input: ParseStream<'_>| {
        let mut options = Vec::new();
        while !input.is_empty() {
            options.push(option(input));
            up_to_comma(input)?;
            input.parse::<Option<Token![,]>>()?;
        }
        Ok(options)
    };
    all.parse2(list.tokens.clone()).unwrap_or_else(|error| vec![Err(error)])
}

fn has_ended(input: ParseStream<'_>) -> bool {
    input.is_empty() || input.peek(Token![,])
}

fn up_to_comma(input: ParseStream<'_>) -> syn::Result<TokenStream> {
    std::iter::from_fn(|| (!has_ended(input)).then(|| input.parse::<TokenTree>())).collect()
}

fn option(input: ParseStream<'_>) -> syn::Result<Meta> {
    let name = input.call(Ident::parse_any);
    let path = Path::from(name.map_err(|_| input.error("expected an option's name here, as in `default = ...`"))?);
    let meta = if let Some(eq_token) = input.parse::<Option<Token![=]>>()? {
        if has_ended(input) {
            return Err(Error::new_spanned(eq_token, "expected a value after `=`"));
        }
        let ahead = input.fork();
        let Some(value) = ahead.parse().ok().filter(|_| has_ended(&ahead)) else {
            return Err(Error::new_spanned(up_to_comma(input)?, "this is not an expression; put text in quotes"));
        };
        input.advance_to(&ahead);
        Meta::NameValue(MetaNameValue { path, eq_token, value })
    } else if input.peek(token::Paren) || input.peek(token::Bracket) {
        let group: Group = input.parse()?;
        let delimiter = MacroDelimiter::Paren(token::Paren(group.delim_span()));
        Meta::List(MetaList { path, delimiter, tokens: group.stream() })
    } else {
        Meta::Path(path)
    };
    if has_ended(input) {
        Ok(meta)
    } else {
        Err(input.error("expected `,` between two options, or `=` before a value"))
    }
}
