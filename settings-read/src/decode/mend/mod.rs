//! A second look at a value that serde has buffered.
//!
//! `tag`, `untagged` and `flatten` copy their input before they know its type. So `123` may have been offered as a
//! number to what turns out to be text, and an error comes back with no word of where it arose. The one thing we can
//! do is run the type again, on less of the value, until a single part is left to blame. That part is then respelled,
//! or reported.

mod blame;
mod parts;
mod respell;
mod untagged;

use super::context::{Asked, Opened};
use super::error::Clue;
use super::{DecodeError, Decoder, split};
use crate::node::{Data, Node};
use blame::Blame;
pub(super) use blame::DERIVE;

/// A value may be run again for this many times its size, which keeps mending linear.
const ALLOWANCE: usize = 256;
/// More work than that, shared by all the parts of one setting.
const RESERVE: usize = 2 << 20;

/// Runs a type's `Deserialize`, and keeps the value elsewhere.
pub(super) type Run<'r> = &'r mut dyn FnMut(Decoder<'_>) -> Result<(), DecodeError>;

type Owned = Node<'static>;

enum Stop {
    Blame(Box<Blame>),
    /// The allowance is used up.
    Spent,
}

/// A list or map round the part being looked at, cut down to what its type needs in order to reach that part.
struct Frame {
    around: Owned,
    at: usize,
}

struct Mender<'m> {
    decoder: Decoder<'m>,
    run: Run<'m>,
    /// Outermost first.
    frames: Vec<Frame>,
    /// The work at which to give up.
    limit: usize,
    /// The number of remarks that were made before this value.
    remarks: usize,
}

/// Runs a type until it accepts the decoder's node, or its error has a place.
pub(super) fn settle(decoder: Decoder<'_>, run: Run<'_>) -> Result<(), DecodeError> {
    let context = decoder.context;
    let (outer, remarks) = (context.asked.take(), context.remarks.borrow().len());
    let outcome = run(decoder);
    let asked = context.asked.get();
    let outcome = outcome.or_else(|error| {
        let is_scalar = asked.opened.is_none() && matches!(decoder.node.data, Data::Scalar(..) | Data::Null);
        // Within a run of an outer mender, a second one would multiply the work at each level.
        let may_mend = is_scalar || (asked.buffered && !context.mending.get());
        if error.0.span.is_some() || !may_mend || context.text_only.get() {
            return Err(place(error, decoder.node, asked));
        }
        let was_mending = context.mending.replace(true);
        let outcome = Mender { decoder, run, frames: Vec::new(), limit: 0, remarks }.start(asked, error);
        context.mending.set(was_mending);
        outcome
    });
    context.asked.set(outer);
    outcome
}

/// Blames a node. Text that stood for a list or a map is called that, since any part of it may be a secret.
pub(super) fn place(error: DecodeError, node: &Node<'_>, asked: Asked) -> DecodeError {
    match asked.opened.filter(|_| error.0.span.is_none() && node.text().is_some()) {
        Some(Opened::List) => error.at(&Node::list(node.span, Vec::new())),
        Some(Opened::Map) => error.at(&Node::map(node.span, Vec::new())),
        None => error.at(node),
    }
}

impl Mender<'_> {
    fn start(mut self, asked: Asked, first: DecodeError) -> Result<(), DecodeError> {
        let (given, context) = (self.decoder.node, self.decoder.context);
        let data = match asked.opened {
            Some(Opened::List) => split::items(given).map(Data::List).ok(),
            Some(Opened::Map) => split::entries(given).map(Data::Map).ok(),
            None => None,
        };
        let mut node = data.map_or_else(|| given.to_static(), |data| Node { span: given.span, data }.to_static());
        let allowed = context.work.get().saturating_add(ALLOWANCE.saturating_mul(parts::size(&node)));
        self.limit = allowed.saturating_add(RESERVE.saturating_sub(context.overdrawn.get()));
        let outcome = match asked.buffered {
            true => self.finish(&mut node, first),
            false => match self.respell(&mut node, &first) {
                Ok(true) if self.attempt(&node).is_none() => Ok(()),
                _ => Err(first.at(given)),
            },
        };
        context.overdrawn.set(context.overdrawn.get() + context.work.get().saturating_sub(allowed));
        outcome
    }

    /// Mends one fault after another. The last run is on the whole value.
    fn finish(&mut self, node: &mut Owned, mut error: DecodeError) -> Result<(), DecodeError> {
        loop {
            match self.mend(node, &error) {
                Ok(()) => match self.attempt(node) {
                    Some(next) => error = next,
                    None => return Ok(()),
                },
                Err(Stop::Blame(blame)) => return Err(blame.place(error)),
                Err(Stop::Spent) => return Err(blame::unplaced(error, node)),
            }
        }
    }

    fn attempt(&mut self, node: &Owned) -> Option<DecodeError> {
        self.decoder.context.remarks.borrow_mut().truncate(self.remarks);
        self.decoder.context.asked.take();
        (self.run)(self.decoder.over(node)).err()
    }

    /// The error that the type has if `node` stands within the frames.
    fn trial(&mut self, node: &Owned) -> Result<Option<DecodeError>, Stop> {
        let work = &self.decoder.context.work;
        if work.get() > self.limit {
            return Err(Stop::Spent);
        }
        let mut whole = node.clone();
        for frame in self.frames.iter().rev() {
            whole = parts::with(&frame.around, frame.at, whole);
        }
        work.set(work.get() + 1 + self.frames.len() + parts::len(node));
        Ok(self.attempt(&whole))
    }

    fn repeats(&mut self, node: &Owned, error: &DecodeError) -> Result<bool, Stop> {
        Ok(self.trial(node)?.is_some_and(|other| other.is_same(error)))
    }

    /// Changes `node` so that it no longer gives `error`, or else finds what in it is to blame.
    fn mend(&mut self, node: &mut Owned, error: &DecodeError) -> Result<(), Stop> {
        let embedded = split::json_in(node).and_then(Result::ok).map(|parsed| parsed.to_static());
        let mut opened = embedded.unwrap_or_else(|| node.clone());
        if let Some((index, needed)) = self.culprit(&opened, error)? {
            *node = parts::null();
            let outcome = self.mend_part(&mut opened, index, &needed, error);
            *node = opened;
            return outcome;
        }
        if self.respell(node, error)? {
            return Ok(());
        }
        if matches!(error.0.clue, Clue::Untagged | Clue::Custom) && self.try_texts(&mut opened, error)? {
            *node = opened;
            return Ok(());
        }
        let misfit = if error.0.clue == Clue::Untagged { self.misfit(&opened, error)? } else { None };
        Err(Stop::Blame(Box::new(misfit.unwrap_or_else(|| Blame::on(opened)))))
    }

    fn mend_part(&mut self, node: &mut Owned, index: usize, needed: &[usize], error: &DecodeError) -> Result<(), Stop> {
        match self.within(node, index, needed, |this, part| this.mend(part, error)) {
            Ok(()) => self.sweep(node, index, needed),
            Err(Stop::Blame(blame)) if blame.is_whole() => self.mend_entry(node, index, needed, error, *blame),
            Err(Stop::Blame(blame)) => Err(Stop::Blame(Box::new(blame.inside(node, index)))),
            Err(Stop::Spent) => Err(Stop::Spent),
        }
    }

    /// Mends the parts from `first` on, each alone: to go back to the whole value for each would take quadratic time.
    fn sweep(&mut self, node: &mut Owned, first: usize, needed: &[usize]) -> Result<(), Stop> {
        let is_list = matches!(node.data, Data::List(_));
        // A tuple's items mean something else out of their places.
        if is_list && self.trial(&parts::only(node, &[]))?.is_some_and(|error| error.0.clue == Clue::Length) {
            return Ok(());
        }
        for index in (first..parts::len(node)).filter(|index| !needed.contains(index)) {
            let outcome: Result<(), Stop> = self.within(node, index, needed, |this, part| {
                while let Some(error) = this.trial(part)?.filter(DecodeError::may_be_of_spelling) {
                    this.mend(part, &error)?;
                }
                Ok(())
            });
            // What cannot be mended is met again in the whole value.
            if outcome.is_err() {
                break;
            }
        }
        Ok(())
    }

    /// Looks at one part of `node`, with only the `needed` ones beside it.
    fn within<T>(
        &mut self,
        node: &mut Owned,
        index: usize,
        needed: &[usize],
        look: impl FnOnce(&mut Self, &mut Owned) -> T,
    ) -> T {
        let mut part = parts::replace(node, index, parts::null());
        let at = needed.iter().filter(|&&other| other < index).count();
        self.frames.push(Frame { around: parts::only(node, &[needed, &[index]].concat()), at });
        let outcome = look(self, &mut part);
        self.frames.pop();
        parts::replace(node, index, part);
        outcome
    }
}
