//! What changing one value in a settings file needs to know of the settings: where the file has a
//! key, how a text is written there, and whether the changed file does what was meant.

mod edit;
mod locate;
mod route;
mod survey;
mod verdict;

pub use edit::{Edit, Misfit, Wish};
pub use locate::{Places, Step};
pub use survey::{Secret, Survey};
pub use verdict::Objection;
