//! What a key leads to, with its members' names: where a [`Field`] says `pools.*.size`, this says `pools.main.size`.

use settings_read::decode::scalar;
use settings_read::shape::{Manner, Shape};
use settings_spelling::is_variable_name;

use crate::declare::names::Target;
use crate::declare::path::{self, Spelling, Trail};
use crate::declare::tree::{Decl, Form, Label};
use crate::declare::{Field, Schema};
use crate::load::Loaded;
use crate::resolve::members::loosely;
use crate::resolve::slots::Slots;

/// One value, a part of one, or a section with all that it holds.
#[derive(Clone)]
pub struct Setting {
    schema: &'static Schema,
    /// From the root down, each with its name if it is a member.
    steps: Vec<(&'static Decl, String)>,
    /// The names that lead on into a leaf's value.
    inside: Vec<String>,
    key: String,
    /// Named by a variable, which cannot tell `Main` from `main`.
    is_loose: bool,
}

/// Every value and collection that a load has, those of absent sections included, in the order of declaration.
pub fn listed<T>(loaded: &Loaded<T>) -> Vec<(Setting, &'static Field)> {
    let trace = &loaded.trace;
    let slots = (0..trace.lines.len()).filter(|&slot| trace.lines[slot].key.is_some());
    let settings = slots.map(|slot| Setting::at(trace.schema, &trace.slots, slot, true));
    let named = settings.filter(|setting| setting.decl().label != Label::Flat);
    named.filter_map(|setting| setting.field().map(|field| (setting, field))).collect()
}

impl Setting {
    fn new(schema: &'static Schema, trail: &[(&'static Decl, &str)], inside: Vec<String>, is_loose: bool) -> Self {
        let name = |decl: &Decl, name: &str| if decl.label == Label::Member { name.to_owned() } else { String::new() };
        let below_root = trail.iter().filter(|(decl, _)| decl.id > 0).map(|&(decl, given)| (decl, name(decl, given)));
        let steps = [(schema.root(), String::new())].into_iter().chain(below_root).collect();
        let outer = Some(path::dotted(trail)).filter(|key| !key.is_empty());
        let parts: Vec<_> =
            outer.into_iter().chain(inside.iter().map(|name| path::quoted(name).into_owned())).collect();
        Self { schema, steps, inside, key: parts.join("."), is_loose }
    }

    /// What `key` names by the declaration alone. Of variants that share the key, that is the first.
    ///
    /// A struct that is always there is no setting, though one that is a member or in a variant is.
    pub fn named(schema: &'static Schema, key: &str) -> Option<Self> {
        let setting = Self::of_target(schema, &schema.any(key)?)?;
        (!setting.is_plain_section()).then_some(setting)
    }

    pub(super) fn of_target(schema: &'static Schema, target: &Target<'_>) -> Option<Self> {
        if target.whole {
            return Some(Self::new(schema, &schema.trail(target.decl), Vec::new(), false));
        }
        let place = schema.within(schema.root(), &target.text, target.spelling)?;
        let last = place.last()?;
        let is_loose = last.spelling == Spelling::Variable;
        let spelled = |name: &str| if is_loose { name.to_lowercase() } else { name.to_owned() };
        let names: Vec<_> = place.trail().into_iter().map(|(decl, name)| (decl, spelled(name))).collect();
        let (mut shape, mut inside) = (last.decl.shape(), Vec::new());
        for name in path::within(shape, last.rest, last.spelling)? {
            inside.push(match shape.present() {
                Shape::Record(names, _) | Shape::Any(Manner::Variants(names, _)) => {
                    scalar::choose(&name, names)?.to_owned()
                }
                _ => spelled(&name),
            });
            shape = path::part(shape, &name)?;
        }
        Some(Self::new(schema, &borrowed(&names), inside, is_loose))
    }

    pub(super) fn at(schema: &'static Schema, slots: &Slots<'_>, slot: usize, to_tag: bool) -> Self {
        Self::new(schema, &slots.trail(schema, slot, to_tag), Vec::new(), false)
    }

    /// An entry or item of this collection, or a part of this value.
    pub fn member(&self, name: &str) -> Self {
        let (mut trail, mut inside) = (self.trail(), self.inside.clone());
        match self.schema.form(self.decl()) {
            Form::List(_, member) | Form::Map(_, _, member) => trail.push((&self.schema.decls[*member], name)),
            _ => inside.push(name.to_owned()),
        }
        Self::new(self.schema, &trail, inside, self.is_loose)
    }

    /// Its slot, if the entries and variants on the way are there. A tag's is its enum's.
    pub(super) fn slot(&self, slots: &Slots<'_>) -> Option<usize> {
        if self.decl().label != Label::Flat || !self.inside.is_empty() {
            return slots.find(self.schema, &self.key, Spelling::Path).map(|found| found.slot);
        }
        let Some(outer) = self.outer() else { return Some(0) };
        slots.live_children(outer.slot(slots)?).find(|&slot| slots.all[slot].decl.id == self.decl().id)
    }

    /// The same, in the variants that are in force there and with the entries' own names.
    pub(super) fn among(&self, slots: &Slots<'_>) -> Option<Self> {
        let trail = slots.trail(self.schema, self.slot(slots)?, self.is_tag());
        Some(Self::new(self.schema, &trail, self.inside.clone(), self.is_loose && !self.inside.is_empty()))
    }

    /// The same with the entries' own names, if `loaded` has each entry on the way.
    pub fn in_entries_of<T>(&self, loaded: &Loaded<T>) -> Option<Self> {
        let Some(last) = self.steps.iter().rposition(|(decl, _)| decl.label == Label::Member) else {
            return Some(self.clone());
        };
        let entry = self.cut(last + 1).among(&loaded.trace.slots)?;
        let trail = [entry.trail(), borrowed(&self.steps[last + 1..])].concat();
        Some(Self::new(self.schema, &trail, self.inside.clone(), false))
    }

    fn cut(&self, steps: usize) -> Self {
        Self::new(self.schema, &borrowed(&self.steps[..steps]), Vec::new(), self.is_loose)
    }

    fn trail(&self) -> Trail<'_> {
        borrowed(&self.steps)
    }

    pub(super) fn decl(&self) -> &'static Decl {
        self.steps[self.steps.len() - 1].0
    }

    pub(super) fn inside(&self) -> &[String] {
        &self.inside
    }

    /// The leaf that it is a part of, else the place above it.
    pub fn outer(&self) -> Option<Self> {
        Some(self.steps.len() - usize::from(self.inside.is_empty()))
            .filter(|&steps| steps > 0)
            .map(|steps| self.cut(steps))
    }

    /// For a tag, its enum.
    pub fn reach(&self) -> Self {
        self.outer().filter(|_| self.is_tag()).unwrap_or_else(|| self.clone())
    }

    /// For a tag, its enum if that has a key of its own.
    pub fn whole(&self) -> Self {
        Some(self.reach()).filter(|whole| whole.decl().label != Label::Flat).unwrap_or_else(|| self.clone())
    }

    /// The outermost list that it is in, else the outermost map.
    pub fn collection(&self) -> Option<Self> {
        let above = |is_it: fn(&Form) -> bool| {
            self.steps[..self.steps.len() - 1].iter().position(|(decl, _)| is_it(self.schema.form(decl)))
        };
        let found =
            above(|form| matches!(form, Form::List(..))).or_else(|| above(|form| matches!(form, Form::Map(..))));
        found.map(|step| self.cut(step + 1))
    }

    /// The dotted key, such as `pools.main.size`.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The names and indexes of the members on the way.
    pub fn members(&self) -> impl Iterator<Item = &str> {
        self.steps.iter().filter(|(decl, _)| decl.label == Label::Member).map(|(_, name)| &**name)
    }

    /// How it is declared: for a part of a value, how that value is, and for an enum, its tag. A struct has none.
    pub fn field(&self) -> Option<&'static Field> {
        match self.schema.form(self.decl()) {
            Form::Enum(choice) => self.schema.field_of(choice.tag.map_or(self.decl(), |tag| &self.schema.decls[tag])),
            _ => self.schema.field_of(self.decl()),
        }
    }

    /// Its field, and those that other variants have under the same key.
    pub fn namesakes(&self) -> impl Iterator<Item = &'static Field> + use<> {
        let schema = self.schema;
        self.field().into_iter().flat_map(|field| schema.namesakes(field))
    }

    /// The variable that gives it, if one can. It may still reach an entry whose name is only alike.
    pub fn variable(&self) -> Option<String> {
        let (mut name, program) = (self.schema.variable_of(&self.trail()), self.schema.table.program);
        if self.is_plain() {
            return Some(name);
        }
        for (index, part) in self.inside.iter().enumerate() {
            name += match index == 0 && self.decl().label == Label::Flat {
                true if name == program.prefix => "",
                true => program.separator,
                false => "__",
            };
            name += &part.replace('-', "_").to_ascii_uppercase();
        }
        let target = self.schema.variable(&name).filter(|target| is_variable_name(&name) && !target.from_file)?;
        Self::of_target(self.schema, &target)?.is(self).then_some(name)
    }

    fn words(&self) -> impl Iterator<Item = &str> {
        let outer = self.steps.iter().filter_map(|(decl, name)| match decl.label {
            Label::Flat => None,
            Label::Key(key) => Some(key),
            Label::Member => Some(&**name),
        });
        outer.chain(self.inside.iter().map(String::as_str))
    }

    /// Whether `other` is this, or lies within it.
    pub fn contains(&self, other: &Self) -> bool {
        let is_same = |a: &str, b: &str| a == b || ((self.is_loose || other.is_loose) && loosely(a) == loosely(b));
        // What is flattened shares its section's key with its neighbours.
        let has_key = self.decl().label != Label::Flat || !self.inside.is_empty();
        let mut words = other.words();
        self.words().all(|word| words.next().is_some_and(|other| is_same(word, other)))
            && (has_key || other.steps.iter().any(|(decl, _)| decl.id == self.decl().id))
    }

    pub fn is(&self, other: &Self) -> bool {
        self.words().count() == other.words().count() && self.contains(other)
    }

    pub(super) fn shape(&self) -> Shape {
        match self.schema.form(self.decl()) {
            Form::List(..) => Shape::List(Box::new(Shape::ANY), None),
            Form::Map(..) => Shape::Map(Box::new(Shape::Text), Box::new(Shape::ANY)),
            _ => {
                let part = self.inside.iter().try_fold(self.decl().shape(), |shape, name| path::part(shape, name));
                part.cloned().unwrap_or(Shape::ANY)
            }
        }
    }

    /// The names on the way that are keys of a map as they are written, so that `Main` is not `main`.
    pub(super) fn free_names(&self) -> Vec<&str> {
        let is_text = |keys: &Shape| matches!(keys.present(), Shape::Text | Shape::Path | Shape::Any(_));
        let is_free = |pair: &&[(&'static Decl, String)]| matches!(self.schema.form(pair[0].0), Form::Map(_, keys, _) if is_text(keys.shape()));
        self.steps.windows(2).filter(is_free).map(|pair| &*pair[1].1).collect()
    }

    /// Whether it is a whole value that every load has a place for.
    pub fn is_plain(&self) -> bool {
        self.decl().leaf().is_some() && self.decl().label != Label::Flat && !self.is_part() && self.is_always_there()
    }

    /// Whether it is a struct that every load has a place for.
    pub fn is_plain_section(&self) -> bool {
        self.is_struct() && self.is_always_there()
    }

    /// Whether its variable alone would give each entry on the way the name that it has.
    pub fn has_variable_names(&self) -> bool {
        let is_record = matches!(self.decl().shape().present(), Shape::Record(..));
        let parts = self.inside.iter().filter(|_| !is_record).map(String::as_str);
        self.free_names().into_iter().chain(parts).all(|name| name == loosely(name))
    }

    fn is_always_there(&self) -> bool {
        self.steps.iter().all(|(decl, _)| !decl.scope.in_member && !decl.scope.in_variant)
    }

    /// Whether it lies within a leaf's value.
    pub fn is_part(&self) -> bool {
        !self.inside.is_empty()
    }

    pub fn is_tag(&self) -> bool {
        matches!(self.decl().form, Form::Tag)
    }

    /// Whether it is an enum with variants of settings, or the tag of one.
    pub fn is_enum(&self) -> bool {
        matches!(self.schema.form(self.decl()), Form::Enum(_) | Form::Tag)
    }

    /// Whether it is a variant of a flattened enum that has no tag, so that only its own key can choose it.
    pub(super) fn is_variant_without_tag(&self) -> bool {
        matches!(self.steps[..], [.., (above, _), _] if above.label == Label::Flat
            && matches!(self.schema.form(above), Form::Enum(choice) if choice.tag.is_none()))
    }

    pub fn is_struct(&self) -> bool {
        matches!(self.schema.form(self.decl()), Form::Record(_))
    }

    /// Whether it is a list of sections.
    pub fn is_list(&self) -> bool {
        matches!(self.schema.form(self.decl()), Form::List(..))
    }

    /// Whether it is a list or a map of sections.
    pub fn is_collection(&self) -> bool {
        matches!(self.schema.form(self.decl()), Form::List(..) | Form::Map(..))
    }

    /// Whether it is a leaf, or a part of one.
    pub fn is_value(&self) -> bool {
        self.decl().leaf().is_some()
    }

    /// Whether `null` clears it.
    pub fn is_optional(&self) -> bool {
        if self.is_part() { self.shape().is_optional() || self.shape().is_any() } else { self.decl().is_optional() }
    }

    /// Whether an empty variable sets it.
    pub fn allows_empty(&self) -> bool {
        self.is_value() && self.decl().row.rules.allow_empty
    }

    /// Whether the declaration has a secret here, or within, in any variant.
    pub fn holds_secret(&self) -> bool {
        self.schema.holds_secret(self.decl()) || self.namesakes().any(Field::is_secret)
    }

    /// The keys that a member of this collection has, with their fields.
    pub fn member_keys(&self) -> Vec<(&'static str, &'static Field)> {
        let member = self.member("").decl();
        let (within, decls) = (self.schema.subtree(member), self.schema.decls);
        let is_direct = |decl: &&'static Decl| {
            let mut above =
                std::iter::successors(decl.parent, |&id| decls[id].parent).take_while(|&id| id > within[0].id);
            decl.scope.in_variant == member.scope.in_variant && above.all(|id| decls[id].label == Label::Flat)
        };
        let keyed = |decl: &'static Decl| match decl.label {
            Label::Key(key) => Some((key, self.schema.field_of(decl)?)),
            _ => None,
        };
        within[1..].iter().filter(is_direct).filter_map(keyed).collect()
    }
}

fn borrowed<'n>(steps: &'n [(&'static Decl, String)]) -> Trail<'n> {
    steps.iter().map(|(decl, name)| (*decl, &**name)).collect()
}
