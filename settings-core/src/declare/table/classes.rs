//! What a type is, at compile time, for the derive's const assertions.
//!
//! A macro sees only a type's name. Here an inherent constant shadows the one in [`Unknown`], so
//! `Is::<Alias>::CLASS` tells what an alias stands for. The bits follow the derive's `Class::ALL`.

use std::marker::PhantomData;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6};
use std::path::PathBuf;
use std::time::Duration;

use secrecy::SecretString;
use serde::de::DeserializeOwned;

use super::types::Declared;

pub struct Is<T>(PhantomData<T>);

pub trait Unknown {
    const CLASS: u32 = 0;
    const READER: NoReader = NoReader;
    const DECLARED: bool = false;
    const DESERIALIZES: bool = false;
}

impl<T: Declared> Is<T> {
    pub const DECLARED: bool = true;
}

impl<T: DeserializeOwned> Is<T> {
    pub const DESERIALIZES: bool = true;
}

impl<T> Unknown for Is<T> {}

macro_rules! classes {
    ($bit:expr;) => {};
    ($bit:expr; $type:ty $(, $rest:ty)*) => {
        impl Is<$type> {
            pub const CLASS: u32 = $bit;
        }
        impl Is<Option<$type>> {
            pub const CLASS: u32 = $bit;
        }
        classes!($bit << 1; $($rest),*);
    };
}

classes!(1; i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize, f32, f64, bool, char, String, SecretString, PathBuf,
    Duration, IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6);

/// Fails the build with the first message whose mask holds `class`.
#[track_caller]
pub const fn refuse(class: u32, mut cases: &[(u32, &str)]) {
    while let [(mask, message), rest @ ..] = cases {
        assert!(class & *mask == 0, "{}", *message);
        cases = rest;
    }
}

/// Fails the build unless `holds`.
#[track_caller]
pub const fn require(holds: bool, message: &str) {
    assert!(holds, "{}", message);
}

/// Reads the constants in the attributes of an integer field.
pub struct Reader;

/// Stands in for [`Reader`] where the field is not an integer, and reads nothing.
pub struct NoReader;

pub struct Constant<'a, T>(&'a T);

impl Reader {
    pub const fn of<T>(self, constant: &T) -> Constant<'_, T> {
        Constant(constant)
    }
}

impl NoReader {
    pub const fn of<T>(self, _: &T) -> Constant<'static, ()> {
        Constant(&())
    }
}

macro_rules! readers {
    (integers: $($type:ty),*; others: $($other:ty),*) => {
        $(
            impl Is<$type> {
                pub const READER: Reader = Reader;
            }
            impl Is<Option<$type>> {
                pub const READER: Reader = Reader;
            }
            impl Constant<'_, $type> {
                pub const fn integer(self) -> Option<i128> {
                    Some(*self.0 as i128)
                }
            }
            impl Constant<'_, Option<$type>> {
                pub const fn integer(self) -> Option<i128> {
                    match self.0 {
                        Some(number) => Some(*number as i128),
                        None => None,
                    }
                }
            }
        )*
        $(
            impl Constant<'_, $other> {
                pub const fn integer(self) -> Option<i128> {
                    None
                }
            }
        )*
    };
}

readers!(integers: i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, usize; others: (), &str, bool, char, f32, f64, u128, Duration);

/// Whether `low <= high`, or `low < high` if `strict`. What is not known passes.
pub const fn ordered(low: Option<i128>, high: Option<i128>, strict: bool) -> bool {
    match (low, high) {
        (Some(low), Some(high)) => low < high || (low == high && !strict),
        _ => true,
    }
}
