//! Puts the manual's pages in a crate's rustdoc.

use std::io;
use std::path::Path;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// A module for each page in the crate's `docs` folder.
pub(crate) fn modules() -> io::Result<TokenStream> {
    let folder = Path::new(&std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join("docs");
    let mut modules = TokenStream::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".md")) else { continue };
        let (module, text) = (format_ident!("{}", name.replace('-', "_")), relinked(&std::fs::read_to_string(&path)?));
        modules.extend(quote!(#[doc = #text] pub mod #module {}));
    }
    Ok(modules)
}

/// Points a link to another page at its module. Of a link into the repository, only the text stays.
fn relinked(page: &str) -> String {
    let (mut out, mut rest) = (String::new(), page);
    while let Some((before, after)) = rest.split_once("](")
        && let Some((target, after)) = after.split_once(')')
    {
        out += &match (target.split_once(".md"), before.rsplit_once('[')) {
            (_, Some((before, text))) if target.starts_with("../") => format!("{before}{text}"),
            (Some((name, anchor)), _) if !name.contains('/') => {
                format!("{before}](../{}/index.html{anchor})", name.replace('-', "_"))
            }
            _ => format!("{before}]({target})"),
        };
        rest = after;
    }
    out + rest
}
