//! Members between brackets and commas: JSON, YAML's flow style, and TOML's arrays and inline tables.

use std::ops::Range;

use super::{Splice, lines};

pub(super) struct Flow<'t> {
    pub(super) text: &'t str,
    /// With the brackets.
    pub(super) range: Range<usize>,
    /// Each from the start of its key to the end of its value, in order.
    pub(super) members: Vec<Range<usize>>,
}

impl Flow<'_> {
    fn interior(&self) -> Range<usize> {
        self.range.start + 1..self.range.end - 1
    }

    fn comma_after(&self, end: usize) -> Option<usize> {
        Some(lines::next_token(self.text, end)).filter(|&at| self.text[at..].starts_with(','))
    }

    /// Whether the last member starts a line, so that the next should.
    pub(super) fn is_tall(&self) -> bool {
        match self.members.last() {
            Some(last) => lines::starts_line(self.text, last.start),
            None => self.text[self.interior()].contains('\n'),
        }
    }

    /// The indentation of a new member on a line of its own.
    pub(super) fn indent(&self, unit: &str) -> String {
        match self.members.last() {
            Some(last) => lines::indent(self.text, last.start).to_owned(),
            None => format!("{}{unit}", lines::indent(self.text, self.range.start)),
        }
    }

    /// Adds a last member. `pad` goes inside the brackets if it is the first, and `space` after a
    /// comma if no other comma shows what does.
    pub(super) fn append(&self, member: &str, unit: &str, pad: &str, space: &str) -> Vec<Splice> {
        let text = self.text;
        let line = || format!("\n{}{member}", self.indent(unit));
        let Some(last) = self.members.last() else {
            return vec![if self.is_tall() {
                lines::below(text, self.range.start, line())
            } else {
                Splice::new(self.interior(), format!("{pad}{member}{pad}"))
            }];
        };
        if !self.is_tall() {
            let between = self.members.get(1).map(|second| &text[self.members[0].end..second.start]);
            let comma = between.filter(|between| between.trim_matches(' ') == ",");
            return vec![Splice::insert(last.end, comma.map_or(format!(",{space}"), str::to_owned) + member)];
        }
        let comma = self.comma_after(last.end);
        let end = comma.map_or(last.end, |comma| comma + 1);
        let at = if lines::ends_line(text, end) { lines::end(text, end) } else { end };
        match comma {
            Some(_) => vec![Splice::insert(at, line() + ",")],
            None => vec![Splice::insert(last.end, ","), Splice::insert(at, line())],
        }
    }

    pub(super) fn remove(&self, index: usize) -> Vec<Splice> {
        let (text, member) = (self.text, self.members[index].clone());
        let own_comma = self.comma_after(member.end);
        let comma_before = index.checked_sub(1).and_then(|before| self.comma_after(self.members[before].end));
        let close_by = own_comma.filter(|&comma| comma == lines::after_spaces(text, member.end));
        let range = member.start..close_by.map_or(member.end, |comma| comma + 1);
        let is_blank = |range: Range<usize>| text[range].trim().is_empty();
        if is_blank(self.interior().start..range.start) && is_blank(range.end..self.interior().end) {
            return vec![Splice::cut(self.interior())];
        }
        let far_comma = if close_by.is_some() { None } else { own_comma.or(comma_before) };
        let ends_line = lines::ends_line(text, range.end);
        let cut = match far_comma {
            _ if lines::starts_line(text, range.start) && ends_line => lines::whole(text, range),
            Some(comma) if comma < range.start && is_blank(comma + 1..range.start) => comma + 1..range.end,
            _ if ends_line => lines::before_spaces(text, range.start)..range.end,
            _ => range.start..lines::after_spaces(text, range.end),
        };
        far_comma.map(|comma| comma..comma + 1).into_iter().chain([cut]).map(Splice::cut).collect()
    }
}
