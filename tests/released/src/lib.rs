//! The released manual's Rust snippets, as doctests.
#![cfg(doctest)]

macro_rules! pages {
    ($($name:ident)*) => {$(
        #[doc = include_str!(concat!("../manual/", stringify!($name), ".md"))]
        mod $name {}
    )*};
}

pages!(readme attributes sources reports help store users menu rustdoc);
