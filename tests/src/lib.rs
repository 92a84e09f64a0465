//! What the tests and their helper programs share.

mod app;

pub use app::*;
