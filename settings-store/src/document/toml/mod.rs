//! Splices for TOML.

mod layout;
mod spell;

use std::ops::Range;

use settings_read::node::Node;
use settings_read::value::Value;
use toml_edit::Table;

use super::{Refusal, Splice, Step, lines, members};
use layout::{Part, Statement};
use spell::Habits;

/// Puts `value` in place of what is at `path` if `whole`, and otherwise adds its one member to that.
/// `None` if what is there must be removed first, since the new value is written elsewhere.
pub(super) fn set(
    text: &str,
    root: &Node<'_>,
    path: &[Step],
    value: &Value,
    whole: bool,
) -> Result<Option<Vec<Splice>>, Refusal> {
    let document = layout::parse(text, root)?;
    let parts = Part::along(document.as_table(), path)?;
    let (file, part) = (File { text, statements: parts[0].statements() }, parts[path.len()]);
    let name = spell::dotted(&keys(path));
    if whole {
        return Ok(file.replace(part, &name, value));
    }
    // The nearest part that is written as such, and the dotted keys that lead on from it.
    let depth = parts.iter().rposition(|part| !part.is_dotted()).unwrap_or(0);
    let (key, inner) = members(value).pop().ok_or(Refusal::Layout)?;
    let dotted: Vec<_> = keys(&path[depth..]).into_iter().chain(key).collect();
    Ok(Some(match (part, parts[depth]) {
        (Part::Value(_), Part::Value(holder)) => {
            let (lead, pad) = key.map_or((String::new(), ""), |_| (spell::dotted(&dotted) + " = ", " "));
            layout::flow(text, holder)?.append(&(lead + &spell::inline(inner)), "    ", pad, " ")
        }
        (Part::Tables(_), _) if spell::is_section(value) => vec![file.add_sections(part, &name, value)],
        (Part::Table(table), _) => vec![file.add_key(table, &keys(path), &dotted, inner)],
        _ => return Err(Refusal::Layout),
    }))
}

pub(super) fn remove(text: &str, root: &Node<'_>, path: &[Step]) -> Result<Vec<Splice>, Refusal> {
    let document = layout::parse(text, root)?;
    let parts = Part::along(document.as_table(), path)?;
    let (above, part) = (&parts[..path.len()], parts[path.len()]);
    let splices = match (above.iter().rfind(|part| !part.is_dotted()), above.last(), part, path.last()) {
        (Some(Part::Value(holder)), _, Part::Value(value), _) => {
            let (flow, ends) = (layout::flow(text, holder)?, layout::value_ends(value));
            let index = flow.members.iter().position(|member| ends == [member.end]);
            index.map(|index| flow.remove(index))
        }
        (_, Some(Part::Table(table)), Part::Value(_), Some(Step::Key(key))) => {
            layout::pair(table, key).map(|pair| vec![Splice::cut(lines::whole(text, pair))])
        }
        _ => Some(File { text, statements: parts[0].statements() }.cuts(&part.statements())),
    };
    splices.ok_or(Refusal::Layout)
}

/// A header has no indexes: it speaks of an array's last table.
fn keys(path: &[Step]) -> Vec<&str> {
    path.iter().filter_map(|step| if let Step::Key(key) = step { Some(&**key) } else { None }).collect()
}

struct File<'t> {
    text: &'t str,
    statements: Vec<Statement>,
}

impl<'t> File<'t> {
    /// How many statements start before `at`.
    fn before(&self, at: usize) -> usize {
        self.statements.partition_point(|statement| statement.range.start < at)
    }

    /// Those of the last header and pair before `at`, or else of the file's first.
    fn habits(&self, at: usize) -> Habits<'t> {
        let (text, (above, below)) = (self.text, self.statements.split_at(self.before(at)));
        let nearest = |is_header| above.iter().rev().chain(below).find(|found| found.is_header == is_header);
        let indent = |found: Option<&Statement>| found.map_or("", |found| lines::indent(text, found.range.start));
        let is_tight = nearest(false).is_some_and(|pair| {
            text[pair.range.clone()]
                .split_once('=')
                .is_some_and(|(key, rest)| !key.ends_with(' ') && !rest.starts_with(' '))
        });
        Habits {
            header: indent(nearest(true)),
            pair: indent(nearest(false)),
            equals: if is_tight { "=" } else { " = " },
        }
    }

    fn replace(&self, part: Part<'_>, name: &str, value: &Value) -> Option<Vec<Splice>> {
        match (part, value) {
            (Part::Value(old), _) if !part.is_dotted() => {
                let span = old.span()?;
                Some(vec![Splice::new(span.clone(), spell::inline_like(&self.text[span], value))])
            }
            (Part::Table(table), Value::Map(_)) => {
                let header = layout::header(table)?;
                let mut statements = part.statements();
                statements.retain(|statement| statement.range != header);
                let mut splices = self.cuts(&statements);
                splices.push(lines::below(self.text, header.end, self.habits(header.end).body(name, value)));
                Some(splices)
            }
            _ => None,
        }
    }

    /// Removes statements. A header goes with all that stands between it and its last pair.
    fn cuts(&self, statements: &[Statement]) -> Vec<Splice> {
        let text = self.text;
        let mut runs: Vec<(Range<usize>, bool)> = Vec::new();
        for Statement { range, is_header } in statements {
            match runs.last_mut() {
                Some((run, true)) if self.before(run.end) == self.before(range.start) => run.end = range.end,
                _ => runs.push((range.clone(), *is_header)),
            }
        }
        let mut done = 0;
        let cut = |(run, has_header): (Range<usize>, bool)| {
            let mut range = lines::whole(text, run);
            // The blank line that set it apart goes too.
            let (before, after) = (&text[..range.start], &text[range.end..]);
            if has_header && (after.is_empty() || after.starts_with('\n')) {
                if before.ends_with("\n\n") || (before.ends_with('\n') && text[range.start..].starts_with('\n')) {
                    range.start -= 1;
                } else if before.is_empty() && !after.is_empty() {
                    range.end += 1;
                }
            }
            Splice::cut(range.start.max(std::mem::replace(&mut done, range.end))..range.end)
        };
        runs.into_iter().map(cut).collect()
    }

    /// Adds lines, each of which starts with `\n`, above a header and the comments that touch it.
    fn above(&self, header: usize, new: &str) -> Splice {
        let text = self.text;
        let floor = self.statements[..self.before(header)].last().map_or(0, |statement| statement.range.end);
        let comments: Vec<_> = lines::within(text, floor..lines::start(text, header)).collect();
        let is_attached = |line: &str| line.trim_start().starts_with('#') && !line.starts_with("#:");
        let top = comments.iter().rev().take_while(|(_, line)| is_attached(line)).last();
        let at = top.map_or(lines::start(text, header), |(at, _)| *at);
        let is_apart = at == 0 || text[..at].ends_with("\n\n");
        Splice::insert(at, format!("{}\n{}", new.trim_start_matches('\n'), if is_apart { "\n" } else { "" }))
    }

    /// Adds headers after all of `part`, and after the comments that trail it.
    fn add_sections(&self, part: Part<'_>, name: &str, value: &Value) -> Splice {
        let end = part.statements().last().map_or(0, |last| last.range.end);
        let new = self.habits(end).sections(name, value);
        match self.statements[self.before(end)..].iter().find(|statement| statement.is_header) {
            Some(next) => self.above(next.range.start, &new),
            None => lines::at_end(self.text, if self.text.ends_with("\n\n") { &new[1..] } else { &new }),
        }
    }

    /// `name` is the table's, and `dotted` the new key as it is written under the table's header.
    fn add_key(&self, table: &Table, name: &[&str], dotted: &[&str], mut value: &Value) -> Splice {
        let (text, part, mut dotted) = (self.text, Part::Table(table), dotted.to_vec());
        // A new table is written as the ones beside it are.
        let siblings = || table.iter().filter_map(|(_, item)| Part::of(item));
        let has_headers = siblings().any(|part| !matches!(part, Part::Value(_)) && !part.is_dotted());
        let has_dots = !has_headers && (part.is_dotted() || siblings().any(Part::is_dotted));
        let has_inline = !has_headers && !name.is_empty() && table.iter().any(|(_, item)| item.is_inline_table());
        if spell::is_section(value) && !has_dots && !has_inline {
            return self.add_sections(part, &spell::dotted(&[name, &dotted[dotted.len() - 1..]].concat()), value);
        }
        while let (true, [(Some(key), inner)]) = (has_dots && !has_inline, &members(value)[..]) {
            dotted.push(key);
            value = inner;
        }
        let key = spell::dotted(&dotted);
        let (header, last) = (layout::header(table), part.last_pair());
        let end = last.as_ref().or(header.as_ref()).map_or(0, |range| range.end);
        let habits = self.habits(end);
        let indent = match (&last, &header) {
            (None, Some(header)) if habits.pair.is_empty() => lines::indent(text, header.start),
            (None, None) if name.is_empty() => "",
            _ => habits.pair,
        };
        let line = format!("\n{indent}{key}{}{}", habits.equals, spell::inline(value));
        if end == 0 && !name.is_empty() {
            // So far it exists only in the headers of its tables.
            let first = part.statements().first().map_or(0, |first| first.range.start);
            return self.above(first, &format!("{}[{}]{line}", lines::indent(text, first), spell::dotted(name)));
        }
        let twin = (!part.is_dotted()).then(|| self.commented_twin(header.map_or(0, |header| header.end), &key));
        match (twin.flatten().or((end > 0).then_some(end)), self.statements.first()) {
            (Some(at), _) => lines::below(text, at, line),
            (None, Some(header)) => self.above(header.range.start, &line),
            (None, None) => lines::at_end(text, &line),
        }
    }

    /// Where `key` is commented out, as a template has it, between `from` and the next header.
    fn commented_twin(&self, from: usize, key: &str) -> Option<usize> {
        let rest = &self.statements[self.before(from)..];
        let pairs = rest.iter().take_while(|statement| !statement.is_header).map(|pair| pair.range.end);
        let gaps = [from].into_iter().chain(pairs).map(|start| start..lines::next_token(self.text, start));
        let comments = gaps.flat_map(|gap| lines::within(self.text, gap)).map(|(at, line)| (at, line.trim_start()));
        let is_header = |line: &str| line.starts_with("# [") && line.ends_with(']') || line.starts_with("#[");
        let mut comments = comments.take_while(|(_, line)| !is_header(line));
        comments.find(|(_, line)| lines::comments_out(line, key, '=')).map(|(at, _)| at + 1)
    }
}
