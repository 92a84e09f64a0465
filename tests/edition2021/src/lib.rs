//! Good code compiles without a warning.
#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, clippy::pedantic)]

#[cfg(test)]
extern crate conf as settings_core;

#[cfg(test)]
#[path = "../../compile/src/good.rs"]
mod good;
#[cfg(test)]
#[path = "../../compile/src/trees.rs"]
mod trees;

/// Outside tests, this crate knows settings-core only as `conf`.
#[derive(conf::Settings)]
#[settings(crate = conf)]
pub struct Renamed {
    /// A port.
    #[settings(default = 80, range = 1..)]
    pub port: u16,
}
