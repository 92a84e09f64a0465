//! Splices for YAML.

mod slot;
mod spell;

use std::ops::Range;

use settings_read::node::{Data, Node};
use settings_read::value::Value;

use super::flow::Flow;
use super::{Refusal, Splice, Step, lines, members};
use slot::{Form, Slot, word_end};
use spell::Indents;

/// Puts `value` in place of what is at `path` if `whole`, and otherwise adds its one member to that.
pub(super) fn set<'t>(
    text: &'t str,
    root: &Node<'t>,
    path: &[Step],
    value: &Value,
    whole: bool,
) -> Result<Vec<Splice>, Refusal> {
    let root = Slot::root(text, root);
    let (slot, indents) = (root.find(path)?, Indents::of(&root));
    let form = slot.form;
    if path.is_empty() && form == Form::Absent {
        let lines = indents.block(value, 0);
        let twin = commented_twin(text, 0..text.len(), 0, value);
        return Ok(vec![twin.map_or_else(|| lines::at_end(text, &lines), |at| Splice::insert(at, &*lines))]);
    }
    let is_empty_pair = form == Form::Flow && text[slot.value_start() + 1..slot.end - 1].trim().is_empty();
    Ok(match form {
        Form::Alias if !whole && !slot.node.is_null() => return Err(Refusal::Borrowed(path.to_vec())),
        Form::Flow if !whole && !is_empty_pair => {
            let member = spell::flow_member(members(value).pop().ok_or(Refusal::Layout)?);
            flow(&slot).append(&member, &" ".repeat(indents.map), "", " ")
        }
        // `[key: value]` is a map of one entry, without braces.
        Form::Block if !whole && slot.in_flow => {
            let member = spell::flow_member(members(value).pop().ok_or(Refusal::Layout)?);
            vec![Splice::insert(slot.value_start(), "{"), Splice::insert(slot.end, format!(", {member}}}"))]
        }
        Form::Block if !whole => vec![append(&slot, value, &indents)],
        _ => replace(&slot, value, &indents, path.is_empty()),
    })
}

pub(super) fn remove<'t>(text: &'t str, root: &Node<'t>, path: &[Step]) -> Result<Vec<Splice>, Refusal> {
    let root = Slot::root(text, root);
    let above = path.split_last().ok_or(Refusal::Layout)?.1;
    let parent = root.find(above)?;
    let (members, index) = parent.siblings(path)?;
    let range = members[index].start..members[index].end;
    let next = lines::next_token(text, range.end);
    let cut = match parent.form {
        Form::Flow => return Ok(flow(&parent).remove(index)),
        Form::Tagged => return Ok(replace(&parent, &Value::Map(Vec::new()), &Indents::of(&root), above.is_empty())),
        _ if parent.in_flow => return Ok(vec![Splice::new(range, "{}")]),
        _ if lines::starts_line(text, range.start) => lines::whole(text, range),
        // It shares its line with a dash, which the next member joins unless a comment is between.
        _ if next < parent.end && text[range.end..next].lines().skip(1).all(|line| line.trim().is_empty()) => {
            range.start..next
        }
        _ => lines::before_spaces(text, range.start)..lines::end(text, range.end),
    };
    Ok(vec![Splice::cut(cut)])
}

/// Whether the value at `path` is, or is in, an alias or a map with `<<`.
pub(super) fn is_borrowed<'t>(text: &'t str, root: &Node<'t>, path: &[Step]) -> bool {
    match Slot::root(text, root).find(path) {
        Ok(slot) => slot.form == Form::Alias,
        Err(_) => true,
    }
}

fn flow<'t>(slot: &Slot<'_, 't>) -> Flow<'t> {
    let (text, range) = (slot.text, slot.value_start()..slot.end);
    let mut members: Vec<_> = slot.members().iter().map(|member| member.start..member.end).collect();
    // A last `<<: *name` is not among the entries, but a new one goes after it.
    let after = lines::next_token(text, members.last().map_or(range.start + 1, |last| last.end));
    let merge = lines::next_token(text, after + usize::from(text[after..].starts_with(',')));
    if text[merge..].starts_with("<<") {
        members.push(merge..text[..range.end - 1].trim_end_matches([' ', '\n', ',']).len());
    }
    Flow { text, range, members }
}

/// The end of a comment in `gap` that is the key of `value` commented out, as a template has it.
fn commented_twin(text: &str, gap: Range<usize>, column: usize, value: &Value) -> Option<usize> {
    let Value::Map(entries) = value else { return None };
    let key = spell::text(&entries.first()?.0, false);
    let mut comments = lines::within(text, gap).peekable();
    let is_twin =
        |line: &str| lines::indent(line, 0).len() == column && lines::comments_out(&line[column..], &key, ':');
    let (at, line) = comments.find(|(_, line)| is_twin(line))?;
    let mut end = at + line.len();
    let goes_on = |line: &str| ["#  ", "# - "].iter().any(|start| line.trim_start().starts_with(start));
    while let Some((at, line)) = comments.next_if(|(_, line)| goes_on(line)) {
        end = at + line.len();
    }
    Some(end)
}

/// Adds the members of `value` to a collection in block style.
fn append(slot: &Slot<'_, '_>, value: &Value, indents: &Indents) -> Splice {
    let (text, column) = (slot.text, lines::column(slot.text, slot.value_start()));
    let first = if slot.start == slot.mark { 0 } else { slot.head };
    let starts = [first].into_iter().chain(slot.members().into_iter().map(|member| member.end));
    let mut gaps = starts.map(|start| start..lines::next_token(text, start));
    let twin = gaps.find_map(|gap| commented_twin(text, gap, column, value));
    // Before `---`, or before the dash of a compact item, a key would be outside its map.
    let twin = twin.filter(|&at| at > slot.value_start() || lines::next_token(text, at) == slot.value_start());
    lines::below(text, twin.unwrap_or(slot.end), indents.block(value, column))
}

/// The new value as what follows its key on the line, and the lines below.
fn spelled(slot: &Slot<'_, '_>, value: &Value, indents: &Indents, is_root: bool) -> (String, String) {
    let (text, form, start) = (slot.text, slot.form, slot.value_start());
    let column = lines::column(text, slot.start);
    let members = members(value);
    if let (Form::BlockScalar, Value::Text(new)) = (form, value) {
        let header = slot.block_header();
        let first = lines::within(text, header.end..slot.end).find(|(_, line)| !line.trim().is_empty());
        let inner = first.map_or(column + indents.map, |(_, line)| line.len() - line.trim_start_matches(' ').len());
        if let Some(spelled) = spell::block_scalar(&text[header], new, inner) {
            return spelled;
        }
    }
    let is_flat = members.iter().all(|(key, value)| key.is_none() && !matches!(value, Value::Map(_)));
    let stays_flow = form == Form::Flow && (is_flat || !slot.members().is_empty());
    let follows_marker = is_root && !lines::starts_line(text, start);
    if members.is_empty() || slot.in_flow || stays_flow || follows_marker {
        let old = if form == Form::Scalar { &text[start..] } else { "" };
        return (spell::inline_like(old, value, slot.in_flow), String::new());
    }
    if slot.key.is_none() && slot.head == slot.mark {
        let inner = if form == Form::Absent || start > lines::end(text, slot.head) && form == Form::Block {
            column + 2
        } else {
            lines::column(text, start)
        };
        let block = indents.block(value, inner);
        let block = block.trim_start_matches(['\n', ' ']);
        let (first, rest) = block.split_at(lines::end(block, 0));
        return (first.to_owned(), rest.to_owned());
    }
    let same_kind = matches!((&slot.node.data, value), (Data::Map(_), Value::Map(_)) | (Data::List(_), Value::List(_)));
    let inner = match slot.key {
        _ if form == Form::Block && same_kind => lines::column(text, start),
        Some(_) if !text[slot.start..].starts_with('!') => indents.under(column, value),
        Some(_) => lines::indent(text, slot.start).len() + indents.map.max(4),
        None => column + 2,
    };
    (String::new(), indents.block(value, inner))
}

fn replace(slot: &Slot<'_, '_>, value: &Value, indents: &Indents, is_root: bool) -> Vec<Splice> {
    let (text, form, start, end) = (slot.text, slot.form, slot.value_start(), slot.end);
    let (inline, block) = spelled(slot, value, indents, is_root);
    // The old value in the same two parts, between which a comment may stand.
    let head_line = lines::end(text, slot.head);
    let (first, below) = match form {
        Form::Absent => (slot.head..slot.head, head_line..head_line),
        Form::BlockScalar => (slot.block_header(), lines::end(text, start)..lines::end(text, end)),
        Form::Block if start > head_line => (slot.head..slot.head, head_line..lines::end(text, end)),
        Form::Block | Form::Tagged if !slot.in_flow && end > lines::end(text, start) => {
            (start..lines::end(text, start), lines::end(text, start)..lines::end(text, end))
        }
        _ => (start..end, lines::end(text, end)..lines::end(text, end)),
    };
    let lacks_colon = slot.key.is_some() && !text[..slot.mark].ends_with(':') && !text[slot.start..].starts_with('!');
    let mut splices = Vec::new();
    // An anchor stays, but a tag names the old value's type.
    let tag = [slot.mark, word_end(text, lines::next_token(text, slot.mark))].map(|at| lines::next_token(text, at));
    let tag = tag.into_iter().find(|&at| at < slot.head && text[at..].starts_with('!'));
    if let Some(tag) = tag.filter(|&at| !(text[at..].starts_with("!!str") && matches!(value, Value::Text(_)))) {
        splices.push(Splice::cut(lines::before_spaces(text, tag).max(slot.mark)..word_end(text, tag)));
    }
    splices.push(match (inline.is_empty(), first.is_empty()) {
        (true, _) if text[slot.head..first.start].contains('#') => Splice::cut(lines::end(text, slot.head)..first.end),
        (true, _) => Splice::cut(slot.head..first.end),
        (false, false) => Splice::new(first, inline),
        (false, true) => {
            let colon = if slot.in_flow && lacks_colon { ":" } else { "" };
            let spaces = lines::after_spaces(text, slot.head);
            Splice::new(slot.head..if spaces == head_line { spaces } else { slot.head }, format!("{colon} {inline}"))
        }
    });
    let twin = || {
        let column = block.len() - block.trim_start_matches(['\n', ' ']).len() - 1;
        commented_twin(text, head_line..lines::next_token(text, head_line), column, value)
    };
    let twin = (form == Form::Absent && slot.key.is_some() && !block.is_empty()).then(twin).flatten();
    splices.push(Splice::new(twin.map_or(below, |at| at..at), block));
    splices
}
