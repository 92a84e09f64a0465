//! Finds the place that a variable, a file's key or a path names, one level at a time.

use std::borrow::Cow;
use std::cell::Cell;

use settings_read::node::MAX_DEPTH;
use settings_read::shape::Shape;

use super::Schema;
use super::index::{Given, Name, same_letters, same_words};
use super::path::{self, Spelling, Trail};
use super::tree::{ANY_MEMBER, Choice, Decl, Form, Label, Level};

/// One level down, and the part of the name that is left for the levels below.
pub(crate) struct Step<'t> {
    pub(crate) decl: &'static Decl,
    /// A member's name.
    pub(crate) name: Cow<'t, str>,
    pub(crate) rest: &'t str,
    pub(crate) spelling: Spelling,
}

/// How well a name fits a place, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Exact,
    /// A variable for a whole section, which gives way to a leaf's.
    Section,
    /// With other separators, which is how camelCase matches.
    Letters,
    /// With a dot where the key has none.
    Dotted,
    /// A part of a leaf's value.
    Inside,
    /// Taken by a flattened field that takes any key.
    CatchAll,
}

/// Where a name leads.
pub(crate) struct Place<'t> {
    /// From the last to the first.
    steps: Vec<Step<'t>>,
    fit: Fit,
    /// A key on the way has no dot where the name does, which `fit` does not tell of a part of a value.
    is_dotted: bool,
    /// Among one source's names for a setting, the highest gives the value.
    rank: u8,
}

const RANK_OWN: u8 = 252;
const RANK_OTHER_JOINT: u8 = 250;

fn rank_of(given: Given) -> u8 {
    match given {
        Given::Key | Given::Env => RANK_OWN,
        Given::KeyAlias(place) => 248 - 2 * place.min(20) as u8,
        Given::Alias(place) => 204 - 2 * place.min(100) as u8,
    }
}

impl<'t> Place<'t> {
    fn new(fit: Fit) -> Self {
        Self { steps: Vec::new(), fit, is_dotted: false, rank: RANK_OWN }
    }

    fn worsened(mut self, fit: Fit, rank: u8) -> Self {
        (self.fit, self.rank) = (self.fit.max(fit), self.rank.min(rank));
        self.is_dotted |= fit == Fit::Dotted;
        self
    }

    pub(crate) fn first(&self) -> Option<&Step<'t>> {
        self.steps.last()
    }

    pub(crate) fn last(&self) -> Option<&Step<'t>> {
        self.steps.first()
    }

    pub(crate) fn trail(&self) -> Trail<'_> {
        self.steps.iter().rev().map(|step| (step.decl, &*step.name)).collect()
    }

    pub(super) fn depth(&self) -> usize {
        self.steps.iter().filter(|step| step.decl.label != Label::Flat).count()
    }

    pub(super) fn is_exact(&self) -> bool {
        self.fit == Fit::Exact
    }

    pub(crate) fn is_caught(&self) -> bool {
        self.fit == Fit::CatchAll
    }
}

/// A name that the root knows, ready to be passed down.
pub(crate) struct Target<'t> {
    /// The place where it ends, or whose value it leads into.
    pub(crate) decl: &'static Decl,
    /// The name to pass down, and the rules to read it by.
    pub(crate) text: Cow<'t, str>,
    pub(crate) spelling: Spelling,
    /// Within one source, a deeper name outranks a shallower.
    pub(crate) rank: u16,
    /// It leads into a leaf's value.
    pub(crate) inside: bool,
    /// A variable that `env` or `alias` names, which other programs may read too.
    pub(crate) whole: bool,
    /// A secret's `NAME_FILE`.
    pub(crate) from_file: bool,
    fit: Fit,
}

impl Target<'_> {
    /// Whether only a flattened field that takes any key has it.
    pub(crate) fn is_caught(&self) -> bool {
        self.fit == Fit::CatchAll
    }
}

/// One look-up. A type that contains itself could offer a long name very many ways to split.
struct Search<'s> {
    schema: &'s Schema,
    tries_left: Cell<usize>,
}

/// The best of several places, unless two are equally good.
#[derive(Default)]
struct Best<'t> {
    place: Option<Place<'t>>,
    tied: bool,
}

impl<'t> Best<'t> {
    fn offer(&mut self, place: Option<Place<'t>>) {
        let Some(place) = place else { return };
        let cost = |place: &Place<'_>| (place.fit, place.is_dotted, place.depth());
        let end = |place: &Place<'_>| place.last().map(|step| step.decl.id);
        match &self.place {
            Some(held) if cost(held) < cost(&place) => {}
            Some(held) if cost(held) == cost(&place) => self.tied |= end(held) != end(&place) && !place.is_caught(),
            _ => *self = Self { place: Some(place), tied: false },
        }
    }
}

/// What follows `key` at the start of `text`, and how well it fits.
fn after<'t>(text: &'t str, key: &str, spelling: Spelling) -> Option<(&'t str, Fit)> {
    let is_separator = |c: char| matches!(c, '_' | '-');
    if let Some((head, rest)) = text.split_at_checked(key.len())
        && same_words(head, key)
    {
        return Some((rest, Fit::Exact));
    }
    if spelling == Spelling::Variable {
        return None;
    }
    let take = |rest: &'t str, letter: char| {
        rest.trim_start_matches(is_separator).strip_prefix(|c: char| c.eq_ignore_ascii_case(&letter))
    };
    Some((key.chars().filter(|&c| !is_separator(c)).try_fold(text, take)?, Fit::Letters))
}

/// How well `text` is this very name.
fn fit_of(schema: &Schema, name: &Name, text: &str, spelling: Spelling) -> Option<Fit> {
    if spelling == Spelling::Variable {
        let has_variable = match name.given {
            Given::Key => schema.decls[name.decl].env().is_none(),
            given => matches!(given, Given::KeyAlias(_)),
        };
        return (has_variable && same_words(name.text, text)).then_some(Fit::Exact);
    }
    if same_words(name.text, text) {
        return Some(Fit::Exact);
    }
    (same_letters(name.text, text) && !text.contains(' '))
        .then(|| if text.contains('.') { Fit::Dotted } else { Fit::Letters })
}

impl Search<'_> {
    /// Steps into `decl`, and on with `rest`.
    fn enter<'t>(&self, step: Step<'t>, depth: usize) -> Option<Place<'t>> {
        let is_section = || self.schema.is_keyed(step.decl) && step.spelling == Spelling::Variable;
        let mut place = match step.rest {
            "" => Place::new(if is_section() { Fit::Section } else { Fit::Exact }),
            rest => self.within(step.decl, rest, step.spelling, depth + 1)?,
        };
        place.steps.push(step);
        Some(place)
    }

    fn child<'t>(&self, id: usize, rest: &'t str, spelling: Spelling, depth: usize) -> Option<Place<'t>> {
        self.enter(Step { decl: &self.schema.decls[id], name: "".into(), rest, spelling }, depth)
    }

    fn within<'t>(&self, at: &'static Decl, text: &'t str, spelling: Spelling, depth: usize) -> Option<Place<'t>> {
        self.tries_left.set(self.tries_left.get().checked_sub(1).filter(|_| depth <= 2 * MAX_DEPTH)?);
        match self.schema.form(at) {
            Form::Leaf(leaf) => {
                path::within(leaf.shape(), text, spelling)?;
                let is_open = at.label == Label::Flat && !matches!(leaf.shape().present(), Shape::Record(..));
                Some(Place::new(if is_open { Fit::CatchAll } else { Fit::Inside }))
            }
            Form::Record(level) => self.in_record(level, text, spelling, depth),
            Form::Enum(choice) => self.in_enum(choice, text, spelling, depth),
            form @ (Form::List(_, member) | Form::Map(_, _, member)) => {
                let (name, rest) = path::member(text, spelling)?;
                if matches!(form, Form::List(..)) && path::index(&name).is_none() && name != ANY_MEMBER {
                    return None;
                }
                let place = self.enter(Step { decl: &self.schema.decls[*member], name, rest, spelling }, depth)?;
                Some(place.worsened(if at.label == Label::Flat { Fit::CatchAll } else { Fit::Exact }, RANK_OWN))
            }
            Form::Tag | Form::Again(_) => None,
        }
    }

    fn in_record<'t>(&self, level: &Level, text: &'t str, spelling: Spelling, depth: usize) -> Option<Place<'t>> {
        let mut best = Best::default();
        let mut own = |head: &str, rest: &'t str, below: Spelling| {
            for name in level.names.like(head) {
                let fit = fit_of(self.schema, name, head, spelling);
                let fit = fit.filter(|_| rest.is_empty() || self.schema.decls[name.decl].leaf().is_some());
                let found = |fit| Some(self.child(name.decl, rest, below, depth)?.worsened(fit, rank_of(name.given)));
                best.offer(fit.and_then(found));
            }
        };
        own(text, "", spelling);
        // A leaf's key is short, so only the start of a long name is tried for one.
        for (at, _) in text.match_indices(['_', '.']).take(16) {
            if let Some((rest, below)) = member_joint(&text[at..], spelling) {
                own(&text[..at], rest, below);
            }
        }
        for &id in &level.branches {
            let decl = &self.schema.decls[id];
            let Label::Key(key) = decl.label else {
                // Without a prefix, it would take the whole environment.
                let is_foreign = spelling == Spelling::Variable && self.schema.table.program.prefix.is_empty();
                best.offer(self.child(id, text, spelling, depth).filter(|place| !(is_foreign && place.is_caught())));
                continue;
            };
            let aliases = decl.row.rules.key_aliases.iter().enumerate().map(|(at, &key)| (key, Given::KeyAlias(at)));
            for (key, given) in
                [key].into_iter().chain(decl.row.rules.words).map(|key| (key, Given::Key)).chain(aliases)
            {
                best.offer(
                    self.through(id, key, text, spelling, depth).map(|p| p.worsened(Fit::Exact, rank_of(given))),
                );
            }
        }
        best.place.filter(|_| !best.tied)
    }

    /// Through a section whose `key` starts `text`, to something in it.
    fn through<'t>(&self, id: usize, key: &str, text: &'t str, spelling: Spelling, depth: usize) -> Option<Place<'t>> {
        let (rest, fit) = after(text, key, spelling)?;
        if self.schema.is_collection(&self.schema.decls[id]) {
            let (rest, below) = member_joint(rest, spelling)?;
            return Some(self.child(id, rest, below, depth)?.worsened(fit, RANK_OWN));
        }
        let (joints, below) = match spelling {
            Spelling::Variable => (&["__", "_", "-"][..], spelling),
            _ => (&[".", "__", "_", "-", ""][..], Spelling::Path),
        };
        joints.iter().find_map(|&joint| {
            let place = self.child(id, rest.strip_prefix(joint).filter(|rest| !rest.is_empty())?, below, depth)?;
            let is_own = spelling != Spelling::Variable || joint == self.schema.table.program.separator;
            let fit = if joint.is_empty() { Fit::Letters } else { fit };
            // Without a joint, any word that starts like the key would be caught.
            (!(joint.is_empty() && place.is_caught()))
                .then(|| place.worsened(fit, if is_own { RANK_OWN } else { RANK_OTHER_JOINT }))
        })
    }

    /// Variants may share a key, so the first that has it stands for all.
    fn in_enum<'t>(&self, choice: &Choice, text: &'t str, spelling: Spelling, depth: usize) -> Option<Place<'t>> {
        let mut best = Best::default();
        if let Some(tag) = choice.tag {
            if self.schema.is_tag(choice, text, spelling) {
                return self.child(tag, "", spelling, depth);
            }
            choice.variants.iter().for_each(|&variant| best.offer(self.child(variant, text, spelling, depth)));
            return best.place;
        }
        if let Some(variant) = choice.named(text) {
            return self.child(choice.variants[variant], "", spelling, depth);
        }
        for (&id, variant) in choice.variants.iter().zip(choice.declared) {
            variant.names().for_each(|name| best.offer(self.through(id, name, text, spelling, depth)));
        }
        best.place
    }
}

/// What follows the `.` or `__` before a member's name, and the rules to read it by.
fn member_joint(text: &str, spelling: Spelling) -> Option<(&str, Spelling)> {
    let dotted = text.strip_prefix('.').filter(|_| spelling != Spelling::Variable).map(|rest| (rest, Spelling::Path));
    dotted.or_else(|| Some((text.strip_prefix("__")?, Spelling::Variable))).filter(|(rest, _)| !rest.is_empty())
}

impl Schema {
    /// What `text` names within a section.
    pub(crate) fn within<'t>(&self, at: &'static Decl, text: &'t str, spelling: Spelling) -> Option<Place<'t>> {
        let search = Search { schema: self, tries_left: Cell::new(1000 + self.decls.len()) };
        search.within(at, text, spelling, 0).filter(|_| !text.is_empty())
    }

    /// The field of a struct that `text` names as it stands, which is the common case.
    pub(crate) fn own(&self, level: &Level, text: &str, spelling: Spelling) -> Option<usize> {
        self.own_name(level, text, spelling).map(|name| name.decl)
    }

    fn own_name<'l>(&self, level: &'l Level, text: &str, spelling: Spelling) -> Option<&'l Name> {
        let is_it = |name: &&Name| {
            fit_of(self, name, text, spelling) == Some(Fit::Exact)
                && (spelling != Spelling::Variable || self.decls[name.decl].leaf().is_some())
        };
        level.names.like(text).find(is_it)
    }

    pub(crate) fn is_tag(&self, choice: &Choice, text: &str, spelling: Spelling) -> bool {
        let is_it = |key| same_words(key, text) || (spelling != Spelling::Variable && same_letters(key, text));
        choice.tag.is_some_and(|tag| matches!(self.decls[tag].label, Label::Key(key) if is_it(key)))
    }

    fn target<'t>(&self, text: &'t str, spelling: Spelling) -> Option<Target<'t>> {
        let own = if let Form::Record(level) = &self.root().form { self.own_name(level, text, spelling) } else { None };
        let (decl, depth, inside, rank, fit) = match own.filter(|name| name.given == Given::Key) {
            Some(name) => (&self.decls[name.decl], 1, 0, RANK_OWN, Fit::Exact),
            None => {
                let place = self.within(self.root(), text, spelling)?;
                let last = place.last()?;
                let inside = path::within(last.decl.shape(), last.rest, last.spelling).map_or(0, |names| names.len());
                (last.decl, place.depth(), inside, place.rank, place.fit)
            }
        };
        let is_exact = spelling == Spelling::Variable && !text.bytes().any(|c| c == b'-' || c.is_ascii_lowercase());
        let rank = if spelling == Spelling::Variable { rank + u8::from(is_exact) } else { u8::MAX };
        Some(Target {
            decl,
            text: text.into(),
            spelling,
            rank: u16::from_be_bytes([(depth + inside).min(254) as u8, rank]),
            inside: inside > 0,
            whole: false,
            from_file: false,
            fit,
        })
    }

    /// The settings whose `env` or `alias` is `name`. There are several only in different variants.
    pub(crate) fn wholly_named<'s>(&'s self, name: &'s str) -> impl Iterator<Item = Target<'static>> + 's {
        self.whole_names.like(name).filter(move |whole| same_words(whole.text, name)).map(move |whole| {
            let trail = self.trail(&self.decls[whole.decl]);
            let depth = trail.iter().filter(|(decl, _)| decl.label != Label::Flat).count();
            Target {
                decl: &self.decls[whole.decl],
                text: path::dotted(&trail).into(),
                spelling: Spelling::Path,
                rank: u16::from_be_bytes([depth.min(254) as u8, rank_of(whole.given) + u8::from(whole.text == name)]),
                inside: false,
                whole: true,
                from_file: false,
                fit: Fit::Exact,
            }
        })
    }

    /// Whether a variable that lacks the prefix can be a setting's.
    pub(crate) fn reads_any_variable(&self) -> bool {
        self.table.program.prefix.is_empty() || !self.whole_names.is_empty()
    }

    /// A variable, apart from `NAME_FILE`.
    pub(crate) fn plain_variable<'t>(&self, name: &'t str) -> Option<Target<'t>> {
        self.wholly_named(name).max_by_key(|target| target.rank).or_else(|| {
            let prefix = self.table.program.prefix;
            let (head, text) = name.split_at_checked(prefix.len()).filter(|(head, _)| same_words(head, prefix))?;
            let target = self.target(text, Spelling::Variable)?;
            Some(Target { rank: target.rank & !u16::from(head != prefix), ..target })
        })
    }

    pub(crate) fn variable<'t>(&self, name: &'t str) -> Option<Target<'t>> {
        let plain = self.plain_variable(name);
        // In a map of secrets, `A_FILE` is no entry; in a struct within a value, it may be a field.
        let is_sure = plain.as_ref().is_some_and(|plain| match (plain.fit, plain.decl.shape().present()) {
            (Fit::Inside, Shape::Map(_, values)) => path::has_parts(values),
            (fit, _) => matches!(fit, Fit::Exact | Fit::Inside),
        });
        let secret = || {
            let (stem, end) = name.split_at_checked(name.len().checked_sub("_FILE".len())?)?;
            let target = same_words(end, "_FILE").then(|| self.plain_variable(stem))??;
            (target.decl.leaf().is_some() && target.decl.is_secret() && target.fit != Fit::CatchAll)
                .then_some(Target { from_file: true, ..target })
        };
        if is_sure { plain } else { secret().or(plain) }
    }

    /// A key that a program passes: dotted, or spelled as a file or a variable would.
    pub(crate) fn any<'t>(&self, text: &'t str) -> Option<Target<'t>> {
        match self.target(text, Spelling::Path) {
            Some(target) if target.fit != Fit::CatchAll => Some(target),
            caught => match self.plain_variable(text) {
                Some(target) if target.fit != Fit::CatchAll || self.has_prefix(text.as_bytes()) => {
                    Some(Target { rank: target.rank | 0xff, whole: false, ..target })
                }
                _ => caught,
            },
        }
    }
}
