//! Learns a type's shape by watching what its `Deserialize` asks for.
//!
//! That sees through aliases and newtypes, and needs no trait of ours. A run follows one route
//! into the type, notes what is there and stops.

mod route;
mod sample;

use std::cell::Cell;

pub use route::{Probe, Stop};

use super::recognise::is_secret;
use crate::shape::{Manner, Shape};
use sample::Samples;

/// Runs one type's `Deserialize` against a probe.
pub type Run = fn(Probe<'_>);

const MAX_RUNS: usize = 10_000;
const MAX_ROUTE: usize = 24;

/// The shape of a type, and whether a `SecretString` is part of it.
///
/// A scalar, or an `Option` of one, takes one run. `name` alone cannot give the shape, since
/// `from_str` and `deserialize_with` read a type in another way than its own.
pub fn explore(run: Run, name: &str) -> (Shape, bool) {
    let mut explorer = Explorer { run, route: Vec::new(), open: Vec::new(), runs: 0, secret: is_secret(name) };
    let mut shape = explorer.shape();
    // Read through `from_str`, a path asks for nothing but text.
    let mut item = &mut shape;
    while let Shape::Optional(inner) | Shape::List(inner, _) = item {
        item = inner;
    }
    if matches!(item, Shape::Text) && name.trim_end_matches('>').ends_with("PathBuf") {
        *item = Shape::Path;
    }
    (shape, explorer.secret)
}

/// What stands at the end of a route. A type that may hold itself comes with its name.
enum Found {
    Plain(Shape),
    Newtype(&'static str),
    List(Option<usize>),
    Tuple(&'static str, usize),
    Map,
    Struct(&'static str, &'static [&'static str]),
    /// An enum with `tag` and `content`, and the tag's key.
    Adjacent(&'static str, &'static str),
    /// A variant of such an enum that has fields, which can be reached by number but are not named.
    Numbered,
    Enum(&'static str, &'static [&'static str]),
    UnitVariant,
    Ignored,
}

/// One move from a type to a part of it.
#[derive(Clone, Copy)]
enum Step {
    /// To a newtype's content, a list's item or a map's value.
    Inner,
    /// Offers a newtype a sequence, which is the only way to see the name of the type within.
    NameOfInner,
    Key,
    /// To a field, a variant or a tuple's member.
    Part(usize),
    /// To the content of an adjacently tagged enum's variant.
    Content(&'static str),
}

/// What one run has seen.
#[derive(Default)]
struct Notes {
    found: Cell<Option<Found>>,
    /// The `Option`s passed since the last step.
    options: Cell<usize>,
    secret: Cell<bool>,
    samples: Samples,
}

struct Explorer {
    run: Run,
    route: Vec<Step>,
    /// The named types that the route is inside of, to stop at recursion.
    open: Vec<&'static str>,
    runs: usize,
    secret: bool,
}

impl Explorer {
    /// What is at the route's end, and inside how many `Option`s.
    fn look(&mut self) -> (Option<Found>, usize) {
        let mut notes = Notes::default();
        while self.runs < MAX_RUNS && self.route.len() <= MAX_ROUTE {
            self.runs += 1;
            (self.run)(Probe::new(&self.route, &notes));
            if !notes.samples.try_another() {
                break;
            }
        }
        self.secret |= notes.secret.get();
        let found = notes.found.take();
        let options = if found.is_some() { notes.options.get() } else { 0 };
        (found, options)
    }

    fn below<T>(&mut self, name: &'static str, step: Step, look: fn(&mut Self) -> T) -> T {
        self.open.push(name);
        self.route.push(step);
        let found = look(self);
        self.route.pop();
        self.open.pop();
        found
    }

    fn parts(&mut self, name: &'static str, count: usize) -> Vec<Shape> {
        (0..count).map(|index| self.below(name, Step::Part(index), Self::shape)).collect()
    }

    fn shape(&mut self) -> Shape {
        let (found, options) = self.look();
        let shape = found.map_or(Shape::ANY, |found| self.shape_of(found));
        (0..options).fold(shape, |shape, _| Shape::Optional(Box::new(shape)))
    }

    fn shape_of(&mut self, found: Found) -> Shape {
        match found {
            Found::Plain(shape) => shape,
            Found::Newtype(name)
            | Found::Tuple(name, _)
            | Found::Struct(name, _)
            | Found::Adjacent(name, _)
            | Found::Enum(name, _)
                if !name.is_empty() && self.open.contains(&name) =>
            {
                Shape::ANY
            }
            Found::Map => Shape::Map(
                Box::new(self.below("", Step::Key, Self::shape)),
                Box::new(self.below("", Step::Inner, Self::shape)),
            ),
            Found::List(len) => Shape::List(Box::new(self.below("", Step::Inner, Self::shape)), len),
            Found::Tuple(name, len) => {
                Shape::List(Box::new(Shape::Any(Manner::Members(self.parts(name, len)))), Some(len))
            }
            Found::Newtype(name) => {
                self.below(name, Step::NameOfInner, Self::look);
                self.below(name, Step::Inner, Self::shape)
            }
            Found::Struct(name, fields) => Shape::Record(fields, self.parts(name, fields.len())),
            Found::Adjacent(name, tag) => {
                if let (Some(Found::Enum(_, variants)), _) = self.below(name, Step::Part(0), Self::look) {
                    for variant in variants {
                        self.below(name, Step::Content(variant), Self::shape);
                    }
                }
                Shape::Any(Manner::Tagged(tag))
            }
            Found::Numbered => {
                for step in (0..).map(Step::Part) {
                    if let (None | Some(Found::Ignored), _) = self.below("", step, Self::look) {
                        break;
                    }
                    self.below("", step, Self::shape);
                }
                Shape::ANY
            }
            Found::Enum(name, variants) => {
                let is_bare =
                    |index| matches!(self.below(name, Step::Part(index), Self::look).0, Some(Found::UnitVariant));
                if (0..variants.len()).all(is_bare) {
                    Shape::Choice(variants)
                } else {
                    Shape::Any(Manner::Variants(variants, self.parts(name, variants.len())))
                }
            }
            Found::UnitVariant | Found::Ignored => Shape::ANY,
        }
    }
}
