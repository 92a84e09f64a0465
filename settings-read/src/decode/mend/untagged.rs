//! A list or map that an untagged enum refuses, which says nothing of why.

use std::collections::HashMap;

use super::blame::Blame;
use super::{Mender, Owned, Stop, parts};
use crate::decode::{DecodeError, scalar};
use crate::node::{Data, Node, Style};

/// Every choice among this many groups of scalars can be tried.
const FEW: usize = 10;
/// The work that a search may take, though a large value still gets `MIN_TRIALS`.
const EFFORT: usize = 1 << 18;
const MIN_TRIALS: usize = 24;

/// The positions that lead to a scalar.
type Way = Vec<usize>;

impl Mender<'_> {
    /// Whether it helps to read some numbers and bools as text. As few as will do are then changed.
    pub(super) fn try_texts(&mut self, node: &mut Owned, error: &DecodeError) -> Result<bool, Stop> {
        let is_guessed = |text: &str, style| scalar::guess(text, style).is_some();
        let groups = grouped(node, scalars(node, &is_guessed));
        let trials = (EFFORT / parts::size(node)).max(MIN_TRIALS);
        let all = (0..groups.len()).collect();
        for choice in choices(groups.len()).take(trials).chain([all]).filter(|choice| !choice.is_empty()) {
            let mut changed = node.clone();
            for way in choice.iter().flat_map(|&group| &groups[group]) {
                if let Some(Data::Scalar(_, style)) = follow_mut(&mut changed, way).map(|scalar| &mut scalar.data) {
                    *style = Style::Quoted;
                }
            }
            if self.passes(&changed, error)? {
                *node = changed;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The one scalar that keeps the value from fitting a variant, if another in its place would do.
    pub(super) fn misfit(&mut self, node: &Owned, error: &DecodeError) -> Result<Option<Blame>, Stop> {
        const SAMPLES: [&str; 3] = ["1", "true", "a"];
        let trials = (EFFORT / parts::size(node)).max(MIN_TRIALS);
        for way in scalars(node, &|_, _| true).iter().take(trials / SAMPLES.len()) {
            for sample in SAMPLES {
                let mut changed = node.clone();
                let Some(scalar) = follow_mut(&mut changed, way) else { continue };
                let given = std::mem::replace(scalar, Node::scalar(node.span, sample, Style::Plain));
                if self.passes(&changed, error)? {
                    let steps = way.iter().enumerate().rev();
                    let inside = |blame: Blame, (depth, &index)| blame.inside(follow(node, &way[..depth]), index);
                    return Ok(Some(steps.fold(Blame::on(given), inside)));
                }
            }
        }
        Ok(None)
    }
}

fn follow<'n>(node: &'n Owned, way: &[usize]) -> &'n Owned {
    way.iter().fold(node, |node, &index| parts::get(node, index))
}

fn follow_mut<'n>(node: &'n mut Owned, way: &[usize]) -> Option<&'n mut Owned> {
    way.iter().try_fold(node, |node, &index| parts::get_mut(node, index))
}

/// The wanted scalars within a list or map.
fn scalars(node: &Owned, is_wanted: &dyn Fn(&str, Style) -> bool) -> Vec<Way> {
    fn walk(node: &Owned, is_wanted: &dyn Fn(&str, Style) -> bool, way: &mut Way, found: &mut Vec<Way>) {
        for index in 0..parts::len(node) {
            let part = parts::get(node, index);
            way.push(index);
            match &part.data {
                Data::Scalar(text, style) if is_wanted(text, *style) => found.push(way.clone()),
                _ => walk(part, is_wanted, way, found),
            }
            way.pop();
        }
    }
    let mut found = Vec::new();
    walk(node, is_wanted, &mut Vec::new(), &mut found);
    found
}

/// Scalars that are changed together: each alone if they are few, else those that differ only in their indexes, else
/// all within one part.
fn grouped(node: &Owned, ways: Vec<Way>) -> Vec<Vec<Way>> {
    let group = |name: &dyn Fn(&Way) -> String| {
        let (mut groups, mut places) = (Vec::<Vec<Way>>::new(), HashMap::new());
        for way in &ways {
            let place = *places.entry(name(way)).or_insert(groups.len());
            groups.resize_with(groups.len().max(place + 1), Vec::new);
            groups[place].push(way.clone());
        }
        groups
    };
    if ways.len() <= FEW {
        return ways.into_iter().map(|way| vec![way]).collect();
    }
    let by_keys = group(&|way| {
        let (mut node, mut keys) = (node, String::new());
        for &index in way {
            keys.extend([parts::entries(node).get(index).map_or("", |entry| &entry.key), "\0"]);
            node = parts::get(node, index);
        }
        keys
    });
    if by_keys.len() <= FEW { by_keys } else { group(&|way| way[0].to_string()) }
}

/// The ways to choose some of `count` things, but not all, the smallest first.
fn choices(count: usize) -> impl Iterator<Item = Vec<usize>> {
    let next = move |last: &Vec<usize>| {
        let size = last.len();
        Some(match (0..size).rev().find(|&at| last[at] < count - size + at) {
            Some(at) => last[..at].iter().copied().chain(last[at] + 1..).take(size).collect(),
            None => (0..=size).collect(),
        })
    };
    std::iter::successors(Some(vec![0]), move |last| (last.len() < count).then(|| next(last)).flatten())
        .take_while(move |choice| choice.len() < count)
}
