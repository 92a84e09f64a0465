//! A literal as a value of a class, by the loader's own rules.

use std::cmp::Ordering;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6};
use std::time::Duration;

use crate::class::{Address, Class};
use crate::given::{Literal, LiteralKind};
use settings_spelling::{Flaw, parse_bool, parse_duration, parse_float, parse_integer};

#[derive(Clone, PartialEq)]
pub(super) enum Value {
    /// Whether it is negative, and its magnitude.
    Integer(bool, u128),
    Float(f64),
    Bool(bool),
    Duration(Duration),
    Text(String),
    /// Text for a type that is not known, which may read it in any case.
    Word(String),
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Integer(true, a), Self::Integer(true, b)) => b.partial_cmp(a),
            (Self::Integer(a_negative, a), Self::Integer(b_negative, b)) => {
                (!a_negative, a).partial_cmp(&(!b_negative, b))
            }
            (Self::Float(a), Self::Float(b)) => a.partial_cmp(b),
            (Self::Duration(a), Self::Duration(b)) => a.partial_cmp(b),
            _ => (self == other).then_some(Ordering::Equal),
        }
    }
}

/// The error continues a sentence that starts with the literal. `ty` is the type's name.
pub(super) fn read(literal: &Literal, class: Option<Class>, ty: &str) -> Result<Value, String> {
    let Literal { kind, text } = literal;
    let flawed = |flaw: Flaw, usual: &str| format!("is not a valid `{ty}`; {}", flaw.advice().unwrap_or(usual));
    let invalid = |advice: &str| flawed(Flaw::Malformed, advice);
    match (class, kind) {
        (None, LiteralKind::Number) => {
            parse_float(text).map(Value::Float).map_err(|flaw| flawed(flaw, "write a number"))
        }
        (None, _) => Ok(Value::Word(text.replace(['-', '_', ' '], "").to_lowercase())),
        (Some(Class::Integer(min, max)), _) => match parse_integer(text) {
            Ok(number) if number.fits(min, max) => Ok(Value::Integer(number.negative, number.magnitude)),
            Ok(_) | Err(Flaw::TooLarge) => Err(format!("does not fit `{ty}`, which holds {min} to {max}")),
            Err(flaw) => Err(flawed(flaw, "write a whole number")),
        },
        (Some(Class::Float(max)), _) => match parse_float(text) {
            Ok(number) if number.is_finite() && number.abs() > max * (1.0 + 1e-8) => {
                Err(format!("does not fit `{ty}`"))
            }
            number => number.map(Value::Float).map_err(|flaw| flawed(flaw, "write a number")),
        },
        (Some(Class::Bool), _) => parse_bool(text)
            .filter(|_| *kind != LiteralKind::Number)
            .map(Value::Bool)
            .ok_or_else(|| invalid("write `true` or `false`")),
        (Some(Class::Duration), _) => parse_duration(text)
            .map(Value::Duration)
            .map_err(|flaw| flawed(flaw, "write a duration such as \"90s\", \"5m\" or \"1h 30m\"")),
        (Some(Class::Char), _) if *kind != LiteralKind::Text || text.chars().count() != 1 => {
            Err(invalid("write one character in quotes"))
        }
        (Some(Class::Text), LiteralKind::Number | LiteralKind::Bool) => {
            Err(invalid(&format!("write it in quotes: \"{text}\"")))
        }
        (Some(Class::Char | Class::Text), _) => Ok(Value::Text(text.clone())),
        (Some(Class::Address(address)), _) => {
            let (valid, example) = match address {
                Address::Ip => (text.parse::<IpAddr>().is_ok(), "an IP address such as \"127.0.0.1\" or \"::1\""),
                Address::Ipv4 => (text.parse::<Ipv4Addr>().is_ok(), "an IPv4 address such as \"127.0.0.1\""),
                Address::Ipv6 => (text.parse::<Ipv6Addr>().is_ok(), "an IPv6 address such as \"::1\""),
                Address::Socket => {
                    (text.parse::<SocketAddr>().is_ok(), "an IP address and a port, such as \"127.0.0.1:8080\"")
                }
                Address::SocketV4 => {
                    (text.parse::<SocketAddrV4>().is_ok(), "an IPv4 address and a port, such as \"127.0.0.1:8080\"")
                }
                Address::SocketV6 => {
                    (text.parse::<SocketAddrV6>().is_ok(), "an IPv6 address and a port, such as \"[::1]:8080\"")
                }
            };
            if valid { Ok(Value::Text(text.clone())) } else { Err(invalid(&format!("write {example}"))) }
        }
    }
}
