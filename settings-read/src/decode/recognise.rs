//! Tells which of serde's forms, or which well-known type, is asking.
//!
//! serde has no interface for this, so names are all there is to go by. A type that is not
//! recognised is still read, as one that takes anything.

use serde::de::Expected;

/// The one field of the struct that the `toml` crate's dates and times pass through serde as.
pub(crate) const TOML_DATETIME: &str = "$__toml_private_datetime";

/// serde has no type for paths, but their visitors say what they are.
pub(super) fn expects_path(visitor: &dyn Expected) -> bool {
    visitor.to_string().ends_with("path string")
}

pub(super) fn is_duration(name: &str, fields: &[&str]) -> bool {
    name == "Duration" && fields == ["secs", "nanos"]
}

pub(super) fn is_os_string(name: &str, variants: &[&str]) -> bool {
    name == "OsString" && variants == ["Unix", "Windows"]
}

pub(super) fn is_secret(type_name: &str) -> bool {
    type_name.contains("secrecy::SecretBox<")
}

/// The last part of the name of a type of serde's own, without its parameters.
fn in_serde(type_name: &str) -> &str {
    if !type_name.starts_with("serde::") && !type_name.starts_with("serde_core::") {
        return "";
    }
    let path = type_name.split('<').next().unwrap_or_default();
    path.rsplit("::").next().unwrap_or_default()
}

/// Whether a visitor or seed copies its input, to read it later by a type that we never see.
pub(super) fn is_buffer(visitor: &str) -> bool {
    in_serde(visitor) == "ContentVisitor"
}

/// Whether a visitor is that of an enum with `tag` and no `content`.
pub(super) fn is_internally_tagged(visitor: &str) -> bool {
    in_serde(visitor) == "TaggedContentVisitor"
}

/// Whether this is an untagged enum's last word. One with `expecting` has words of its own.
pub(super) fn fits_no_variant(reason: &str) -> bool {
    reason.starts_with("data did not match any variant")
}

/// Whether a type that takes anything turns infinity and NaN into null.
pub(super) fn is_json_value(type_name: &str) -> bool {
    type_name == "serde_json::value::Value"
}

/// Whether a key's seed is that of an enum with `tag` and `content`.
pub(super) fn is_adjacent_key(seed: &str) -> bool {
    matches!(in_serde(seed), "TagOrContentFieldVisitor" | "TagContentOtherFieldVisitor")
}

/// Whether serde's derive wrote this visitor. One that asks for a map has a flattened field.
pub(super) fn is_derived(visitor: &str) -> bool {
    visitor.contains("::__Visitor")
}
