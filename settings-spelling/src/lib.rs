//! How text spells a bool, a number, a duration and a nearly right name.
//!
//! The derive judges defaults by these rules and the loader judges sources by them, so a default
//! that passes the compiler passes the loader. Not an API: depend on settings-core.

#![expect(missing_docs, reason = "public only for settings-core and its derive")]

use std::time::Duration;

/// Why text is not a number or a duration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    Malformed,
    Comma,
    Fraction,
    Thousands,
    TooLarge,
    Negative,
    Months,
}

impl Flaw {
    /// What to write instead, where the expected kind does not say it already.
    pub fn advice(self) -> Option<&'static str> {
        Some(match self {
            Self::Malformed => return None,
            Self::Comma => "a number has no comma: write 0.5 for a half, and 1000 or 1_000 for a thousand",
            Self::Fraction => "leave out the fraction",
            Self::Thousands => "the point could be a thousands separator: write the number without it",
            Self::TooLarge => "the number is too large",
            Self::Negative => "a duration cannot be negative",
            Self::Months => "`M` could be minutes or months: write `m` or `months`",
        })
    }
}

/// A whole number that fits `i128` or `u128`. Zero is not negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Integer {
    pub negative: bool,
    pub magnitude: u128,
}

impl Integer {
    pub fn fits(self, min: i128, max: u128) -> bool {
        if self.negative {
            min < 0 && self.magnitude <= min.unsigned_abs()
        } else {
            self.magnitude <= max && (min <= 0 || self.magnitude >= min.unsigned_abs())
        }
    }
}

pub fn parse_bool(text: &str) -> Option<bool> {
    if let Ok(usual) = text.parse() {
        return Some(usual);
    }
    let text = text.trim();
    let among = |words: [&str; 4]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    if among(["true", "yes", "on", "1"]) { Some(true) } else { among(["false", "no", "off", "0"]).then_some(false) }
}

pub fn parse_integer(text: &str) -> Result<Integer, Flaw> {
    if let Ok(usual) = text.parse::<u64>() {
        return Ok(Integer { negative: false, magnitude: usual.into() });
    }
    let (negative, body) = split_sign(text);
    let magnitude = match split_radix(body) {
        Some((radix, digits)) => parse_digits(digits, radix)?,
        None => match parse_digits(body, 10) {
            Err(Flaw::Malformed) => parse_whole_decimal(body)?,
            other => other?,
        },
    };
    Ok(Integer { negative: negative && magnitude != 0, magnitude })
}

pub fn parse_float(text: &str) -> Result<f64, Flaw> {
    let (negative, body) = split_sign(text);
    let named = |name: &str| body.strip_prefix('.').unwrap_or(body).eq_ignore_ascii_case(name);
    let magnitude = if named("inf") || named("infinity") {
        f64::INFINITY
    } else if named("nan") {
        f64::NAN
    } else if let Some((radix, digits)) = split_radix(body) {
        parse_digits(digits, radix)? as f64
    } else {
        let number: f64 = plain_decimal(body)?.parse().map_err(|_| Flaw::Malformed)?;
        if number.is_infinite() {
            return Err(Flaw::TooLarge);
        }
        number
    };
    Ok(if negative { -magnitude } else { magnitude })
}

pub fn parse_duration(text: &str) -> Result<Duration, Flaw> {
    let (negative, body) = split_sign(text);
    if negative {
        return Err(Flaw::Negative);
    }
    if let Ok(seconds) = parse_digits(body, 10) {
        return u64::try_from(seconds).map(Duration::from_secs).map_err(|_| Flaw::TooLarge);
    }
    match parse_float(body) {
        Ok(seconds) if seconds.is_nan() || seconds < 0.0 => return Err(Flaw::Malformed),
        Ok(seconds) => return Duration::try_from_secs_f64(seconds).map_err(|_| Flaw::TooLarge),
        Err(Flaw::Malformed) => {}
        Err(flaw) => return Err(flaw),
    }
    if body.split(|c: char| !c.is_alphabetic()).any(|unit| unit == "M") {
        return Err(Flaw::Months);
    }
    // humantime joins digits across spaces, which would read `1 30m` as 130 minutes.
    let mut words = body.split_whitespace().peekable();
    while let (Some(word), Some(next)) = (words.next(), words.peek()) {
        if word.ends_with(|c: char| c.is_ascii_digit()) && !next.starts_with(char::is_alphabetic) {
            return Err(Flaw::Malformed);
        }
    }
    // Nineteen digits reach the largest `Duration`, where humantime's carry can panic.
    if body.split(|c: char| !c.is_ascii_digit()).any(|digits| digits.len() > 18) {
        return Err(Flaw::TooLarge);
    }
    let mut total = Duration::ZERO;
    let mut rest = body;
    while !rest.is_empty() {
        let unit = rest.find(char::is_alphabetic).unwrap_or(rest.len());
        let end = rest[unit..].find(|c: char| c.is_ascii_digit()).map_or(rest.len(), |at| unit + at);
        let part = humantime::parse_duration(&rest[..end]).map_err(|error| match error {
            humantime::DurationError::NumberOverflow => Flaw::TooLarge,
            _ => Flaw::Malformed,
        })?;
        total = total.checked_add(part).ok_or(Flaw::TooLarge)?;
        rest = &rest[end..];
    }
    if body.is_empty() { Err(Flaw::Malformed) } else { Ok(total) }
}

fn split_sign(text: &str) -> (bool, &str) {
    let text = text.trim();
    match text.strip_prefix(['-', '\u{2212}']) {
        Some(body) => (true, body),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn split_radix(body: &str) -> Option<(u32, &str)> {
    let radix = match body.as_bytes() {
        [b'0', b'x' | b'X', ..] => 16,
        [b'0', b'o' | b'O', ..] => 8,
        [b'0', b'b' | b'B', ..] => 2,
        _ => return None,
    };
    Some((radix, &body[2..]))
}

fn parse_digits(digits: &str, radix: u32) -> Result<u128, Flaw> {
    if digits.is_empty() || digits.starts_with('_') || digits.ends_with('_') {
        return Err(Flaw::Malformed);
    }
    let mut total = Some(0u128);
    for byte in digits.bytes().filter(|&byte| byte != b'_') {
        let digit = char::from(byte).to_digit(radix).ok_or(Flaw::Malformed)?;
        total = total.and_then(|total| total.checked_mul(radix.into())?.checked_add(digit.into()));
    }
    total.ok_or(Flaw::TooLarge)
}

/// An unsigned decimal with its `_` separators dropped.
fn plain_decimal(body: &str) -> Result<String, Flaw> {
    let bytes = body.as_bytes();
    let between_digits =
        |at: usize| at > 0 && bytes[at - 1].is_ascii_digit() && bytes.get(at + 1).is_some_and(u8::is_ascii_digit);
    if (0..bytes.len()).any(|at| bytes[at] == b',' && between_digits(at)) {
        return Err(Flaw::Comma);
    }
    let stray_separator = (0..bytes.len()).any(|at| bytes[at] == b'_' && !between_digits(at));
    if stray_separator || !body.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return Err(Flaw::Malformed);
    }
    Ok(body.replace('_', ""))
}

/// Reads `30.0` and `1e3` exactly, without passing through a float.
fn parse_whole_decimal(body: &str) -> Result<u128, Flaw> {
    let plain = plain_decimal(body)?;
    let (mantissa, exponent) = plain.split_once(['e', 'E']).unwrap_or((&plain, "0"));
    let exponent: i32 = exponent.parse().map_err(|_| Flaw::Malformed)?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(Flaw::Malformed);
    }
    let significant = digits.trim_end_matches('0');
    if significant.is_empty() {
        return Ok(0);
    }
    if exponent == 0 && fraction.len() == 3 && (1..=3).contains(&whole.len()) && whole != "0" {
        return Err(Flaw::Thousands);
    }
    let zeros = i64::from(exponent) + whole.len() as i64 - significant.len() as i64;
    let zeros = u32::try_from(zeros).map_err(|_| Flaw::Fraction)?;
    let significant = parse_digits(significant, 10)?;
    10u128.checked_pow(zeros).and_then(|scale| significant.checked_mul(scale)).ok_or(Flaw::TooLarge)
}

/// Whether a shell accepts `name` as a variable's name.
pub fn is_variable_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// The known name that `name` most likely misspells. Case is ignored.
pub fn nearest<'a>(name: &str, known: &mut dyn Iterator<Item = &'a str>) -> Option<&'a str> {
    let mut allowed = (name.len() / 3).clamp(1, 2);
    let mut best = None;
    for candidate in known {
        if candidate.len().abs_diff(name.len()) <= allowed {
            let distance = edit_distance(name.as_bytes(), candidate.as_bytes());
            if distance <= allowed && distance < name.len() {
                best = Some(candidate);
                let Some(closer) = distance.checked_sub(1) else { break };
                allowed = closer;
            }
        }
    }
    best
}

/// Counts insertions, deletions, replacements and swaps of neighbours.
fn edit_distance(a: &[u8], b: &[u8]) -> usize {
    let same = |i: usize, j: usize| a[i].eq_ignore_ascii_case(&b[j]);
    let mut older = vec![0; b.len() + 1];
    let mut previous: Vec<usize> = (0..=b.len()).collect();
    let mut row = older.clone();
    for i in 0..a.len() {
        row[0] = i + 1;
        for j in 0..b.len() {
            row[j + 1] = (previous[j] + usize::from(!same(i, j))).min(previous[j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && same(i, j - 1) && same(i - 1, j) {
                row[j + 1] = row[j + 1].min(older[j - 1] + 1);
            }
        }
        std::mem::swap(&mut older, &mut previous);
        std::mem::swap(&mut previous, &mut row);
    }
    previous[b.len()]
}
