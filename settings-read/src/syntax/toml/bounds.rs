//! The limits, checked on the lexer alone. The parser wants every token in memory first.

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

use crate::node::{self, MAX_DEPTH, MAX_NODES};
use crate::syntax::SyntaxError;

/// Refuses a text that is surely past a limit. The exact count is made as the nodes are built.
pub(super) fn check(source: Source<'_>) -> Result<(), SyntaxError> {
    let (mut depth, mut dots, mut values) = (0usize, 0, 0);
    // Whether a value, a pair or a header has begun and is not counted yet.
    let mut begun = false;
    for token in source.lex() {
        match token.kind() {
            TokenKind::Whitespace | TokenKind::Comment => continue,
            TokenKind::Dot => dots += 1,
            TokenKind::Equals => dots = 0,
            TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => (depth, dots, begun) = (depth + 1, 0, false),
            TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => {
                // The one value of a header is counted at the end of its line.
                values += usize::from(begun && depth > 2);
                (depth, begun) = (depth.saturating_sub(1), true);
            }
            TokenKind::Newline if depth > 0 => {}
            TokenKind::Comma | TokenKind::Newline => {
                values += usize::from(begun || token.kind() == TokenKind::Comma);
                (dots, begun) = (0, false);
            }
            _ => begun = true,
        }
        if depth.max(dots) > MAX_DEPTH {
            return Err(SyntaxError::new(token.span().start(), node::too_deep()));
        }
        if values > MAX_NODES {
            return Err(SyntaxError::new(token.span().start(), node::too_many_nodes()));
        }
    }
    Ok(())
}
