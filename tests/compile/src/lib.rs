//! Good code compiles without a warning.
#![forbid(unsafe_code, unused_imports, unused_parens)]
#![deny(warnings, missing_docs, clippy::pedantic)]

#[cfg(test)]
mod good;
#[cfg(test)]
mod trees;
