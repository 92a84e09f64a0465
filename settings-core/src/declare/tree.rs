//! The tree of settings that a type declares. A plain load uses this and no [`Field`](super::Field).

use std::any::Any;
use std::sync::OnceLock;

use settings_read::decode::{Erased, probe};
use settings_read::shape::Shape;
use settings_read::value::Value;

use super::build::declares_secret;
use super::index::Index;
use super::limits::Limits;
use super::table::defaults::Fallback;
use super::table::{Collection, Deny, Layout, LeafType, Record, Row, Table, Variant, Wrapper, view};

/// What stands for an entry's name or an item's index in a key.
pub(crate) const ANY_MEMBER: &str = "*";

/// One place in the tree. Its parent comes before it in the schema's list.
pub(crate) struct Decl {
    pub(crate) id: usize,
    pub(crate) parent: Option<usize>,
    pub(crate) label: Label,
    /// The field that declares it, or a row without options.
    pub(crate) row: &'static Row,
    /// Outermost first.
    pub(crate) wrappers: Vec<Wrapper>,
    pub(crate) form: Form,
    pub(crate) scope: Scope,
    pub(crate) limits: Option<Box<Limits>>,
}

/// What a place adds to a key.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Label {
    /// Nothing: the root, a flattened field, or a variant that a tag names.
    Flat,
    Key(&'static str),
    /// An entry's name or an item's index.
    Member,
}

pub(crate) enum Form {
    Leaf(&'static Leaf),
    /// A struct, or a variant.
    Record(Box<Level>),
    Enum(Box<Choice>),
    /// The key that names an enum's variant.
    Tag,
    List(Collection, usize),
    /// With its keys' type.
    Map(Collection, &'static Leaf, usize),
    /// A type within itself, which has the form of the numbered place above.
    Again(usize),
}

pub(crate) struct Leaf {
    pub(crate) ty: LeafType,
    /// The shape, and whether a secret is part of the type.
    probed: OnceLock<(Shape, bool)>,
}

pub(crate) struct Level {
    pub(crate) table: &'static Table,
    pub(crate) variant: Option<&'static Variant>,
    pub(crate) record: &'static Record,
    /// One for each row.
    pub(crate) children: Vec<usize>,
    /// The children that a longer name may lead through: sections, and flattened fields.
    pub(crate) branches: Vec<usize>,
    pub(crate) names: Index,
}

pub(crate) struct Choice {
    pub(crate) table: &'static Table,
    pub(crate) declared: &'static [Variant],
    pub(crate) variants: Vec<usize>,
    pub(crate) tag: Option<usize>,
}

/// What holds for a place and passes down to everything in it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Scope {
    pub(crate) category: Option<&'static str>,
    pub(super) per_user: bool,
    /// `per_user = false` on a section outweighs whatever its type says.
    pub(super) never_per_user: bool,
    pub(super) secret: bool,
    /// `secret = false`: nothing is hidden on a guess.
    pub(super) public: bool,
    pub(crate) deprecated: Option<&'static str>,
    pub(crate) deny_unknown: Deny,
    /// Within a list or map, where a whole variable name could not say which member it means.
    pub(crate) in_member: bool,
    pub(crate) in_variant: bool,
}

impl Leaf {
    pub(super) fn new(ty: LeafType) -> Self {
        Self { ty, probed: OnceLock::new() }
    }

    fn probed(&self) -> &(Shape, bool) {
        self.probed.get_or_init(|| probe::explore(self.ty.probe, (self.ty.full_name)()))
    }

    pub(crate) fn shape(&self) -> &Shape {
        &self.probed().0
    }

    fn holds_secret(&self) -> bool {
        self.probed().1
    }

    /// The variants, if this is or holds an enum that derives `Settings`.
    pub(crate) fn variants(&self) -> &'static [Variant] {
        match self.ty.declared.map(|table| &table.layout) {
            Some(Layout::Enum { variants, .. }) => variants,
            _ => &[],
        }
    }
}

impl Level {
    /// The one value of a variant such as `S3(Bucket)`.
    pub(crate) fn wrapped(&self) -> Option<usize> {
        matches!(self.record.rows, [row] if row.flatten && self.variant.is_some()).then(|| self.children[0])
    }
}

impl Choice {
    /// The variant that `text` names: exactly, else in another case or with other separators.
    pub(crate) fn named(&self, text: &str) -> Option<usize> {
        let find = |is_it: &dyn Fn(&str) -> bool| {
            let named = |index: &usize| self.declared[*index].names().any(is_it);
            let mut found = (0..self.declared.len()).filter(named);
            found.next().filter(|_| found.next().is_none())
        };
        find(&|name| name == text).or_else(|| find(&|name| super::index::same_letters(name, text.trim())))
    }

    pub(crate) fn default(&self) -> Option<usize> {
        self.declared.iter().position(|variant| variant.default)
    }

    pub(crate) fn listed(&self) -> String {
        self.declared.iter().map(|variant| variant.name).collect::<Vec<_>>().join(", ")
    }
}

impl Variant {
    pub(crate) fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        [self.name].into_iter().chain(self.aliases.iter().copied())
    }
}

impl Decl {
    pub(crate) fn leaf(&self) -> Option<&Leaf> {
        if let Form::Leaf(leaf) = &self.form { Some(leaf) } else { None }
    }

    /// A leaf's shape. A section has none to speak of.
    pub(crate) fn shape(&self) -> &Shape {
        static ANY: Shape = Shape::ANY;
        self.leaf().map_or(&ANY, Leaf::shape)
    }

    pub(crate) fn is_optional(&self) -> bool {
        self.shape().is_optional() || self.wrappers.iter().any(|wrapper| wrapper.none.is_some())
    }

    pub(crate) fn is_secret(&self) -> bool {
        self.scope.secret
            || self
                .leaf()
                .is_some_and(|leaf| leaf.holds_secret() || self.row.rules.tables().into_iter().any(declares_secret))
    }

    pub(crate) fn is_per_user(&self) -> bool {
        self.scope.per_user && !self.scope.never_per_user && (self.row.per_user.is_some() || !self.is_secret())
    }

    /// The whole name of its variable, where it has one that counts.
    pub(crate) fn env(&self) -> Option<&'static str> {
        self.row.rules.env.filter(|_| !self.scope.in_member)
    }

    /// The field's default, else that of the enum of bare variants that it is.
    pub(crate) fn default(&self) -> Option<Fallback> {
        self.row.default.or_else(|| {
            let variant = self.leaf()?.variants().iter().find(|variant| variant.default)?;
            matches!(self.shape(), Shape::Choice(_)).then_some(Fallback::Text(variant.name))
        })
    }

    /// Reads a value of a leaf's type, if the derive left a way to.
    pub(crate) fn value_of(&self, typed: &dyn Any) -> Option<Value> {
        let leaf = self.leaf().filter(|leaf| !leaf.ty.converted)?;
        self.row.rules.view.unwrap_or(view::plain)(typed)?.value(leaf.shape())
    }

    /// A section's value in its wrappers. `None` is put in the outermost `Option`.
    pub(crate) fn wrap(&self, value: Option<Erased>) -> Option<Erased> {
        let (value, around) = match value {
            Some(value) => (value, &self.wrappers[..]),
            None => {
                let option = self.wrappers.iter().position(|wrapper| wrapper.none.is_some())?;
                (self.wrappers[option].none?(), &self.wrappers[..option])
            }
        };
        Some(around.iter().rev().fold(value, |value, wrapper| (wrapper.wrap)(value)))
    }

    /// A section's value out of its wrappers.
    pub(crate) fn unwrap<'v>(&self, value: &'v dyn Any) -> Option<&'v dyn Any> {
        self.wrappers.iter().try_fold(value, |value, wrapper| (wrapper.inner)(value))
    }
}
