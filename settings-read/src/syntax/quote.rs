//! Writes a `.env` value.
//!
//! Our reader gives back exactly the text, and `sh` never runs or expands any of it. Within that,
//! the spelling is the one that the most other readers agree on.

/// `text` as it stands after `NAME=`. With `force`, it is quoted even if it need not be.
pub fn quote(text: &str, force: bool) -> String {
    let is_safe = |c: char| c.is_ascii_alphanumeric() || "_-+.,:/@%=".contains(c);
    if !force && !text.is_empty() && text.chars().all(is_safe) {
        return text.to_owned();
    }
    // Line ends are unified on reading and a zero byte is refused, so these two need escapes.
    let needs_escape = text.contains(['\r', '\0']);
    // In single quotes, python-dotenv unescapes `\\`, and it and dotenvy both take `\'` for a quote.
    let suits_single = !needs_escape && !text.contains('\'') && !text.contains("\\\\") && !text.ends_with('\\');
    if suits_single {
        format!("'{text}'")
    } else if !text.contains(['$', '`']) {
        double_quoted(text)
    } else {
        joined(text)
    }
}

fn double_quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\r', "\\r").replace('\0', "\\u0000"))
}

/// Single-quoted parts with what they cannot hold between them, as a shell joins words.
fn joined(text: &str) -> String {
    let mut out = String::from("'");
    for c in text.chars() {
        match c {
            '\'' | '\\' => out.extend(['\'', '\\', c, '\'']),
            '\r' | '\0' => out.extend(["'", &double_quoted(c.encode_utf8(&mut [0; 4])), "'"]),
            _ => out.push(c),
        }
    }
    out + "'"
}
