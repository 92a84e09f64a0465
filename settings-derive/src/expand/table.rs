//! The table of a struct or an enum.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::parse_quote;

use super::{column, defaults, flag_column, list_column, parts, row, rules};
use crate::attr::{ProgramOptions, on};
use crate::model::{Body, Field, Model, Role, Variant, doc};

pub(super) fn table(model: &Model<'_>) -> TokenStream {
    let options = &model.options;
    let layout = match &model.body {
        Body::Refused => return quote!(__s::Table::EMPTY),
        Body::Struct(fields) => {
            let record = record(model, quote!(Self), fields, 0);
            quote!(__s::Layout::Struct(#record))
        }
        Body::Enum(variants) => {
            let tag =
                options.tag.as_ref().map(|tag| &tag.value).map_or(quote!(__s::None), |tag| quote!(__s::Some(#tag)));
            let variants = variants.iter().enumerate().map(|(index, declared)| variant(model, declared, index));
            quote!(__s::Layout::Enum { tag: #tag, variants: &[#(#variants),*] })
        }
    };
    let validate =
        options.validate.as_ref().map(|validate| rules::validator(&validate.value, &parse_quote!(Self), None));
    let columns = [
        list_column("doc", doc(None, &model.input.attrs)),
        column("category", options.category.as_ref().map(|category| &category.value)),
        column("per_user", options.per_user.as_ref().map(|flag| flag.value)),
        column("validate", validate),
        flag_column("follows_serde", model.follows_serde),
        flag_column("denies_own_keys", options.deny_unknown_fields),
    ];
    let deny = options.deny_unknown.iter().map(|deny| format_ident!("{}", format!("{:?}", deny.value)));
    let (name, program) = (model.input.ident.unraw().to_string(), program(&options.program));
    quote! {
        __s::Table {
            name: #name,
            #(#columns)*
            #(deny_unknown: __s::Deny::#deny,)*
            program: &#program,
            layout: #layout,
            ..__s::Table::EMPTY
        }
    }
}

fn program(options: &ProgramOptions) -> TokenStream {
    let ProgramOptions {
        prefix,
        separator,
        files,
        app,
        config_env,
        profile_env,
        profile_tables,
        format,
        expand,
        ignore_env,
        allow_file_secrets,
        version,
    } = options;
    let version = version.as_ref().map(|version| {
        version.value.as_ref().map_or(quote!(__s::env!("CARGO_PKG_VERSION")), |version| quote!(#version))
    });
    let mut columns = TokenStream::from_iter([
        list_column("files", files.iter().map(|file| &file.value)),
        column("app", app.as_ref().map(|app| &app.value)),
        column("config_env", config_env.as_ref().map(|name| &name.value)),
        column("profile_env", profile_env.as_ref().map(|name| &name.value)),
        column("format", format.as_ref().map(|format| format.value)),
        column("expand", expand.as_ref().map(|flag| flag.value)),
        column("version", version),
        flag_column("profile_tables", on(profile_tables).is_some()),
        flag_column("allow_file_secrets", on(allow_file_secrets).is_some()),
    ]);
    columns.extend(separator.as_ref().map(|separator| separator.value).map(|text| quote!(separator: #text,)));
    columns.extend(ignore_env.as_ref().map(|names| &names.value).map(|names| quote!(ignore_env: &#names,)));
    let prefix = prefix.as_ref().map(|prefix| &prefix.value).map_or(quote!(""), |prefix| quote!(#prefix));
    quote!(__s::Program { #columns ..__s::Program::new(#prefix) })
}

fn variant(model: &Model<'_>, variant: &Variant<'_>, index: usize) -> TokenStream {
    let Variant { syntax, name, options, fields } = variant;
    let (ident, name, default) = (&syntax.ident, &name.value, on(&options.default).is_some());
    let (aliases, doc) =
        (options.aliases.iter().map(|alias| &alias.value), doc(options.description.as_ref(), &syntax.attrs));
    let record = record(model, quote!(Self::#ident), fields, index);
    quote!(__s::Variant { name: #name, aliases: &[#(#aliases),*], doc: &[#(#doc),*], default: #default, record: #record })
}

fn record(model: &Model<'_>, path: TokenStream, fields: &[Field<'_>], index: usize) -> TokenStream {
    let rows = fields.iter().filter_map(|field| row::row(field, model.follows_serde));
    let (members, take_apart) = (fields.iter().map(|field| &field.member), parts::of_record(index));
    let values = fields.iter().map(|field| match &field.role {
        Role::Skipped(default) => defaults::skipped(default, field),
        _ => quote!(__parts.take()),
    });
    quote! {
        __s::Record {
            rows: &[#(#rows),*],
            construct: |__parts| __s::erase(#path { #(#members: #values),* }),
            fields: #take_apart,
        }
    }
}
