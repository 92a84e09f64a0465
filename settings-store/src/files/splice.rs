//! One edit as changes to a document.

use settings_core::__private::documents::{Edit, Places, Step};
use settings_read::node::Data;
use settings_read::value::Value;

use crate::document::{Document, Refusal};

fn places(document: &Document, edit: &Edit) -> Result<Places, Refusal> {
    Ok(edit.places(&document.root()?))
}

/// The document with each shorthand on the way to the key written out, and the key's places in it.
fn unfolded(mut document: Document, edit: &Edit) -> Result<(Document, Places), Refusal> {
    loop {
        let found = places(&document, edit)?;
        let Some((path, value)) = found.long_form.as_ref().filter(|_| found.own.is_empty()) else {
            return Ok((document, found));
        };
        document = changed(&document, document.set(path, value)?)?;
    }
}

/// A step that changed nothing would be taken again and again.
fn changed(old: &Document, new: Document) -> Result<Document, Refusal> {
    if new.bytes() == old.bytes() { Err(Refusal::Layout) } else { Ok(new) }
}

pub(super) fn set(document: Document, edit: &Edit, value: &Value) -> Result<Document, Refusal> {
    let (mut document, mut found) = unfolded(document, edit)?;
    if found.is_chosen {
        return Ok(document);
    }
    // Another spelling would give the value twice.
    while let Some(other) = found.parts.first().or(found.own.first().filter(|_| found.own.len() > 1)) {
        document = changed(&document, document.remove(other)?)?;
        found = places(&document, edit)?;
    }
    let path = found.own.pop().or(found.inherited).unwrap_or(found.fresh);
    let respell =
        |document: Document, (within, text): &(Vec<Step>, String)| document.respell(&[&*path, within].concat(), text);
    edit.numbers().iter().try_fold(document.set(&path, value)?, respell)
}

/// `None` if the document does not have the key.
pub(super) fn remove(document: Document, edit: &Edit) -> Result<Option<Document>, Refusal> {
    let (mut document, mut found) = unfolded(document, edit)?;
    if found.own.is_empty() && found.parts.is_empty() {
        return found.inherited.map_or(Ok(None), |path| Err(Refusal::Borrowed(path)));
    }
    let lasting = std::mem::take(&mut found.lasting);
    while let Some(path) = found.own.last().or(found.parts.last()) {
        document = changed(&document, document.remove(path)?)?;
        // The next item has its index now.
        if let Some(Step::Index(_)) = path.last() {
            break;
        }
        found = places(&document, edit)?;
    }
    let keep = |document: Document, path: &Vec<Step>| document.keeping(path, &Value::Map(Vec::new()));
    lasting.iter().rev().try_fold(document, keep).map(Some)
}

/// Removes a key that is no setting's, as the document spells it. `None` if it has no such key.
pub(super) fn remove_stray(document: &Document, table: Option<&str>, key: &str) -> Result<Option<Document>, Refusal> {
    let root = document.root()?;
    let find = |names: Vec<&str>| {
        let (mut node, mut path) = (&root, Vec::new());
        for name in names {
            let (step, next) = match &node.data {
                Data::Map(entries) => {
                    (Step::Key(name.to_owned()), &entries.iter().find(|entry| entry.key == name)?.value)
                }
                Data::List(items) => {
                    name.parse().ok().and_then(|index| Some((Step::Index(index), items.get(index)?)))?
                }
                _ => return None,
            };
            node = next;
            path.push(step);
        }
        Some(path)
    };
    let path = find(table.into_iter().chain([key]).collect())
        .or_else(|| find(table.into_iter().chain(key.split('.')).collect()));
    path.map(|path| document.remove(&path)).transpose()
}
