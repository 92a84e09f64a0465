//! Layers to the struct.

pub(crate) mod assemble;
pub(crate) mod findings;
pub(crate) mod merge;
pub(crate) mod offer;
