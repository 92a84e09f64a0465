//! The values in force, as variables that would give them again.
//!
//! A collection is one variable of JSON, which can hold any name, empty text and no members at all. A list goes item
//! by item where it must change the list below it and not replace or lengthen it.

use settings_read::decode::{canonical, split};
use settings_read::node::{Data, Entry, Node, Span, Style};
use settings_read::shape::Shape;
use settings_read::value::Value;

use super::paths::Setting;
use super::variables::Spelled;
use crate::declare::table::Merge;
use crate::declare::table::defaults::Form as Initial;
use crate::declare::tree::{Form, Label};
use crate::load::Loaded;
use crate::load::trace::Trace;
use crate::resolve::bind::defaults::is_unreadable;
use crate::source::OriginKind;

const NOWHERE: Span = Span::DEFAULT;

/// What a snapshot can say of one setting.
pub enum Recorded {
    /// Unmasked, and before `map`.
    Value(Spelled),
    /// It is or holds a secret, and those are not wanted.
    Secret,
    /// A computed default that cannot be spelled.
    Default,
    /// In an optional section that is absent.
    Absent,
}

pub fn record<T>(loaded: &Loaded<T>, with_secrets: bool) -> Vec<(Setting, Recorded)> {
    let mut recorder = Recorder { trace: &loaded.trace, with_secrets, recorded: Vec::new(), omitted: 0 };
    recorder.variables(0);
    recorder.recorded
}

/// A leaf's node with the types that its field reads it as, where all of those are known.
pub(super) fn typed_node(shape: &Shape, node: &Node<'_>) -> Node<'static> {
    match (canonical::value(shape, node), split::json_in(node)) {
        (Ok(value), _) if shape.is_exact() || value == Value::Null => Node::from_value(NOWHERE, &value),
        (_, Some(Ok(parsed))) => parsed.to_static(),
        _ => node.to_static(),
    }
}

struct Recorder<'t> {
    trace: &'t Trace,
    with_secrets: bool,
    recorded: Vec<(Setting, Recorded)>,
    /// How many values so far must come from somewhere else.
    omitted: usize,
}

impl Recorder<'_> {
    fn setting(&self, slot: usize, to_tag: bool) -> Setting {
        Setting::at(self.trace.schema, &self.trace.slots, slot, to_tag)
    }

    fn put(&mut self, setting: Setting, node: &Node<'_>) {
        let value = Spelled::of_node(&setting, node);
        self.recorded.push((setting, Recorded::Value(value)));
    }

    /// Records a slot that no collection is round.
    fn variables(&mut self, slot: usize) {
        let trace = self.trace;
        let (decl, line, setting) = (trace.slots.all[slot].decl, &trace.lines[slot], self.setting(slot, false));
        if line.outcome.is_none() || (!setting.is_value() && line.value() == Some(&Value::Null)) {
            match (&line.outcome, decl.label) {
                (Some(_), Label::Key(_)) => self.put(setting, &Node { span: NOWHERE, data: Data::Null }),
                (None, Label::Key(_)) if setting.is_value() => self.recorded.push((setting, Recorded::Absent)),
                _ => {}
            }
            return trace.slots.live_children(slot).for_each(|child| self.variables(child));
        }
        if self.is_opaque_default(slot) {
            return self.recorded.push((setting, Recorded::Default));
        }
        if self.withholds(slot) {
            return;
        }
        if setting.is_value() || setting.is_collection() {
            return self.value(slot, setting);
        }
        let tag = self.setting(slot, true);
        let may_be_empty = decl.is_optional() && decl.row.rules.allow_empty && decl.label != Label::Flat;
        if let Some(name) = line.value().filter(|_| tag.decl().label != Label::Flat) {
            self.put(tag, &Node::from_value(NOWHERE, name));
        } else if may_be_empty || setting.is_variant_without_tag() {
            self.put(setting, &Node::map(NOWHERE, Vec::new()));
        }
        trace.slots.live_children(slot).for_each(|child| self.variables(child));
    }

    /// Records a leaf or a collection: as one variable, or as one for each member.
    fn value(&mut self, slot: usize, setting: Setting) {
        let (trace, omitted) = (self.trace, self.omitted);
        let Some(node) = self.contents(slot) else { return self.recorded.push((setting, Recorded::Default)) };
        let is_wrapped = trace.slots.all[slot].parent.is_some_and(|parent| {
            matches!(trace.schema.form(trace.slots.all[parent].decl), Form::Record(level) if level.wrapped().is_some())
        });
        let is_flattened = setting.decl().label == Label::Flat && !(is_wrapped && setting.variable().is_some());
        let members = match is_flattened {
            true => split::entries(&node).ok().map(|entries| entries.to_vec()),
            false => self.patches(slot, &node, omitted),
        };
        let Some(members) = members else { return self.put(setting, &node) };
        // An empty variable would leave a gap.
        if !is_flattened && members.iter().any(|member| member.value.text() == Some("")) {
            return self.recorded.push((setting, Recorded::Value(Spelled { text: String::new(), quoted: false })));
        }
        for Entry { key, value, .. } in members {
            self.put(setting.member(&key), &value);
        }
    }

    /// A list's items by index, if as a whole it would be added to the list below, or would drop what was `omitted`.
    fn patches<'n>(&self, slot: usize, node: &'n Node<'n>, omitted: usize) -> Option<Vec<Entry<'n>>> {
        let decl = self.trace.slots.all[slot].decl;
        let is_list = matches!(decl.shape().present(), Shape::List(..)) || matches!(node.data, Data::List(_));
        // No index reaches into a computed default that cannot be read, and its items are not in `node`.
        let is_opaque = |default| matches!(default, Initial::Typed(typed) if decl.leaf().is_some() && decl.value_of(&*typed).is_none());
        let appends = decl.row.rules.merge == Some(Merge::Append)
            && !decl.row.default.is_some_and(|default| is_opaque(default.evaluate()));
        if !is_list || node.is_null() || !(appends || self.omitted > omitted) || self.must_replace(slot) {
            return None;
        }
        let items = split::items(node).ok().filter(|items| !items.is_empty())?;
        let given = items.iter().enumerate().filter(|(_, item)| !matches!(item.data, Data::Absent));
        Some(given.map(|(index, item)| Entry::new(index.to_string(), NOWHERE, item.clone())).collect())
    }

    /// Whether a list has taken the place of items that would be below the snapshot too: a default's, or a file's
    /// where it is no file that replaced them.
    fn must_replace(&self, slot: usize) -> bool {
        let Trace { slots, inputs, .. } = self.trace;
        let mut hidden = slots.all[slot].children.iter().map(|&item| &slots.all[item]).filter(|item| item.ghost);
        let lowest = slots.live_claims(slot).first().and_then(|claim| inputs.layers.get(claim.key.layer as usize));
        let stays = lowest
            .is_some_and(|layer| matches!(layer.kind, OriginKind::File | OriginKind::Source | OriginKind::SecretsDir));
        hidden.any(|item| item.key == NOWHERE || !stays)
    }

    /// Records a secret as left out, and says whether it did.
    fn withholds(&mut self, slot: usize) -> bool {
        let (decl, line) = (self.trace.slots.all[slot].decl, &self.trace.lines[slot]);
        let withholds = !self.with_secrets && line.key.is_some() && (decl.is_secret() || line.is_masked());
        if withholds {
            self.recorded.push((self.setting(slot, true), Recorded::Secret));
            self.omitted += 1;
        }
        withholds
    }

    /// Whether it is a computed default that has a value which only it can give, so that none of it may be set.
    fn is_opaque_default(&self, slot: usize) -> bool {
        let (slots, held) = (&self.trace.slots, &self.trace.slots.all[slot]);
        !held.touched
            && (held.on_default || held.decl.label == Label::Member)
            && slots.subtree(slot).any(|slot| slots.live_claims(slot).last().is_some_and(is_unreadable))
    }

    /// A slot within a collection, as a file would hold it. `None` if it is left out.
    fn node(&mut self, slot: usize) -> Option<Node<'static>> {
        if self.is_opaque_default(slot) {
            self.omitted += 1;
            return None;
        }
        let node = (!self.withholds(slot)).then(|| self.contents(slot))??;
        let leaf = self.trace.slots.all[slot].decl.leaf();
        Some(leaf.map_or_else(|| node.clone(), |leaf| typed_node(leaf.shape(), &node)))
    }

    fn contents(&mut self, slot: usize) -> Option<Node<'static>> {
        let trace = self.trace;
        let (line, mut children) = (&trace.lines[slot], trace.slots.live_children(slot));
        Some(match trace.schema.form(trace.slots.all[slot].decl) {
            Form::Leaf(_) => self.leaf(slot)?,
            _ if line.value() == Some(&Value::Null) => Node { span: NOWHERE, data: Data::Null },
            Form::List(..) => {
                let item = |item| self.node(item).unwrap_or(Node { span: NOWHERE, data: Data::Absent });
                Node::list(NOWHERE, children.map(item).collect())
            }
            Form::Record(level) if level.wrapped().is_some() => self.node(children.next()?)?,
            Form::Enum(choice) => {
                let name = Node::scalar(NOWHERE, line.value()?.to_string(), Style::Quoted);
                match choice.tag.map(|tag| trace.schema.decls[tag].label) {
                    Some(Label::Key(tag)) => {
                        Node::map(NOWHERE, [vec![Entry::new(tag, NOWHERE, name)], self.entries(slot)].concat())
                    }
                    _ if children.all(|variant| trace.slots.all[variant].children.is_empty()) => name,
                    _ => Node::map(NOWHERE, self.entries(slot)),
                }
            }
            _ => Node::map(NOWHERE, self.entries(slot)),
        })
    }

    fn entries(&mut self, slot: usize) -> Vec<Entry<'static>> {
        let (slots, mut entries) = (&self.trace.slots, Vec::new());
        for child in slots.live_children(slot) {
            let omitted = self.omitted;
            let Some(node) = self.node(child) else { continue };
            match (slots.all[child].decl.label, &node.data) {
                (Label::Flat, Data::Map(inner)) => entries.extend(inner.iter().cloned()),
                (Label::Flat, _) => {}
                (Label::Member, _) => entries.push(Entry::new(slots.all[child].name.clone(), NOWHERE, node)),
                // In a struct, a key may be a path.
                (Label::Key(key), _) => match self.patches(child, &node, omitted) {
                    Some(items) => entries.extend(
                        items
                            .iter()
                            .map(|item| Entry::new(format!("{key}.{}", item.key), NOWHERE, item.value.to_static())),
                    ),
                    None => entries.push(Entry::new(key, NOWHERE, node)),
                },
            }
        }
        entries
    }

    /// What a source would have to say, which is the value before `map` and after `absolute`.
    fn leaf(&self, slot: usize) -> Option<Node<'static>> {
        let (decl, line) = (self.trace.slots.all[slot].decl, &self.trace.lines[slot]);
        let rules = decl.row.rules;
        let outcome = line.outcome.as_ref()?;
        let node = outcome.resolved.as_deref().or(outcome.node.as_ref());
        match (node, decl.row.default.map(|default| default.evaluate())) {
            (Some(node), _) => Some(node.clone()),
            (None, Some(Initial::Typed(typed))) if rules.map.is_some() => {
                decl.value_of(&*typed).map(|value| Node::from_value(NOWHERE, &value))
            }
            _ => line.value().map(|value| Node::from_value(NOWHERE, value)),
        }
    }
}
