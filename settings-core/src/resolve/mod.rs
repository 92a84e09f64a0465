//! Layers to the struct.
//!
//! `offer` parses each layer into claims on the root, `bind` passes the claims down the declared tree into slots,
//! and `assemble` merges, decodes and checks each leaf's claims and builds the value from the bottom up.

pub(crate) mod assemble;
pub(crate) mod bind;
pub(crate) mod claim;
pub(crate) mod findings;
pub(crate) mod members;
mod merge;
pub(crate) mod offer;
pub(crate) mod review;
pub(crate) mod slots;
