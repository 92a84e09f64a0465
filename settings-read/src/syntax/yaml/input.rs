//! The text as saphyr-parser takes it in, and the positions that it gives back.

use saphyr_parser::input::SkipTabs;
use saphyr_parser::{Input, StrInput};

/// `StrInput`, made quicker for the short unquoted words that fill a settings file.
pub(super) struct Words<'a>(pub(super) StrInput<'a>);

macro_rules! delegate {
    ($(fn $name:ident(&mut self $(, $arg:ident: $type:ty)*) -> $output:ty;)*) => {$(
        fn $name(&mut self $(, $arg: $type)*) -> $output {
            self.0.$name($($arg),*)
        }
    )*};
    ($(fn $name:ident(&self $(, $arg:ident: $type:ty)*) -> $output:ty;)*) => {$(
        fn $name(&self $(, $arg: $type)*) -> $output {
            self.0.$name($($arg),*)
        }
    )*};
}

impl Input for Words<'_> {
    /// The scanner reserves this much for each word. With `StrInput`'s 128, each is allocated twice.
    fn bufmaxlen(&self) -> usize {
        16
    }

    fn next_can_be_plain_scalar(&self, in_flow: bool) -> bool {
        matches!(self.0.peek(), 'a'..='z' | '_' | '0'..='9') || self.0.next_can_be_plain_scalar(in_flow)
    }

    delegate! {
        fn lookahead(&mut self, count: usize) -> ();
        fn raw_read_ch(&mut self) -> char;
        fn raw_read_non_breakz_ch(&mut self) -> Option<char>;
        fn skip(&mut self) -> ();
        fn skip_n(&mut self, count: usize) -> ();
        fn skip_ws_to_eol(&mut self, tabs: SkipTabs) -> (usize, Result<SkipTabs, &'static str>);
        fn skip_while_non_breakz(&mut self) -> usize;
    }

    delegate! {
        fn buflen(&self) -> usize;
        fn peek(&self) -> char;
        fn peek_nth(&self, n: usize) -> char;
        fn peek_opt(&self) -> Option<char>;
        fn next_2_are(&self, first: char, second: char) -> bool;
        fn next_3_are(&self, first: char, second: char, third: char) -> bool;
        fn next_is_document_indicator(&self) -> bool;
        fn next_is_document_start(&self) -> bool;
        fn next_is_document_end(&self) -> bool;
        fn next_is_blank_or_break(&self) -> bool;
        fn next_is_blank_or_breakz(&self) -> bool;
        fn next_is_blank(&self) -> bool;
        fn next_is_break(&self) -> bool;
    }
}

/// Turns the parser's character counts, which mostly ascend, into byte offsets.
pub(super) struct Offsets<'a> {
    pub(super) text: &'a str,
    ascii: bool,
    chars: usize,
    bytes: usize,
}

impl<'a> Offsets<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, ascii: text.is_ascii(), chars: 0, bytes: 0 }
    }

    pub(super) fn of(&mut self, chars: usize) -> usize {
        if self.ascii { chars.min(self.text.len()) } else { self.walk_to(chars) }
    }

    fn walk_to(&mut self, chars: usize) -> usize {
        while self.chars < chars
            && let Some(c) = self.text[self.bytes..].chars().next()
        {
            (self.chars, self.bytes) = (self.chars + 1, self.bytes + c.len_utf8());
        }
        while self.chars > chars
            && let Some(c) = self.text[..self.bytes].chars().next_back()
        {
            (self.chars, self.bytes) = (self.chars - 1, self.bytes - c.len_utf8());
        }
        self.bytes
    }
}
