//! What the tests and their helper programs share.

mod app;
pub mod fleet;

pub use app::*;

/// The manual's Rust snippets, as doctests.
#[cfg(doctest)]
mod manual {
    macro_rules! pages {
        ($($name:ident $path:literal)*) => {$(
            #[doc = include_str!(concat!("../../", $path))]
            mod $name {}
        )*};
    }

    pages! {
        readme "README.md"
        tutorial "docs/tutorial.md"
        trees "docs/trees.md"
        attributes "docs/attributes.md"
        migrating "docs/migrating.md"
        sources "docs/sources.md"
        serde_types "docs/serde-types.md"
        reports "docs/reports.md"
        help "docs/help.md"
        commands "docs/commands.md"
        store "docs/store.md"
        users "docs/users.md"
        postgres "docs/postgres.md"
        menu "docs/menu.md"
    }
}
