//! Lays a decoded map or list over its computed default, if the type is a collection.
//!
//! The derive writes `(&&&Both::<T>(..)).settings_extend()`, and method lookup finds the first of
//! these traits that applies.

use std::marker::PhantomData;

use settings_read::decode::{Erased, erase, unerase};

/// Stands for a default and a value of type `T`.
pub struct Both<T>(pub PhantomData<T>);

type Outcome = Result<(Erased, usize), (Erased, Erased)>;

pub trait Growing: 'static {
    fn grow(&mut self, more: Self);
    fn count(&self) -> usize;
}

impl<C> Growing for C
where
    C: IntoIterator + Extend<<C as IntoIterator>::Item> + 'static,
    for<'a> &'a C: IntoIterator,
{
    fn grow(&mut self, more: C) {
        self.extend(more);
    }

    fn count(&self) -> usize {
        self.into_iter().count()
    }
}

pub trait OptionalCollections {
    fn settings_extend(self, default: Erased, value: Erased) -> Outcome;
}

impl<C: Growing> OptionalCollections for &&&Both<Option<C>> {
    fn settings_extend(self, default: Erased, value: Erased) -> Outcome {
        let merged = match (unerase::<Option<C>>(default), unerase::<Option<C>>(value)) {
            (Some(mut default), Some(value)) => {
                default.grow(value);
                Some(default)
            }
            (_, value) => value,
        };
        let count = merged.as_ref().map_or(0, C::count);
        Ok((erase(merged), count))
    }
}

pub trait Collections {
    fn settings_extend(self, default: Erased, value: Erased) -> Outcome;
}

impl<C: Growing> Collections for &&Both<C> {
    fn settings_extend(self, default: Erased, value: Erased) -> Outcome {
        let mut merged = unerase::<C>(default);
        merged.grow(unerase(value));
        let count = merged.count();
        Ok((erase(merged), count))
    }
}

pub trait Others {
    fn settings_extend(self, default: Erased, value: Erased) -> Outcome;
}

impl<T> Others for &Both<T> {
    fn settings_extend(self, default: Erased, value: Erased) -> Outcome {
        Err((default, value))
    }
}
