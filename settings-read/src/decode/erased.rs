//! A field's value with its type forgotten, so that the loader is compiled once.

use std::any::Any;
use std::ops::Deref;

pub struct Erased(Held);

macro_rules! held {
    ($($variant:ident $type:ty),*) => {
        /// The commonest types are held as they are: a box for each cost a tenth of a load.
        enum Held {
            $($variant($type),)*
            Boxed(Box<dyn Any>),
        }

        impl Held {
            /// Takes the value out of an `Option` of one of those types.
            fn take_from(slot: &mut dyn Any) -> Option<Self> {
                $(if let Some(slot) = slot.downcast_mut::<Option<$type>>() {
                    return slot.take().map(Self::$variant);
                })*
                None
            }

            /// Puts the value in an `Option` of its type, or else returns its box.
            fn put_in(self, slot: &mut dyn Any) -> Option<Box<dyn Any>> {
                match self {
                    $(Self::$variant(value) => *slot.downcast_mut()? = Some(value),)*
                    Self::Boxed(value) => return Some(value),
                }
                None
            }
        }

        impl Deref for Erased {
            type Target = dyn Any;

            fn deref(&self) -> &Self::Target {
                match &self.0 {
                    $(Held::$variant(value) => value,)*
                    Held::Boxed(value) => &**value,
                }
            }
        }
    };
}

held!(Bool bool, U16 u16, U32 u32, U64 u64, Usize usize, I32 i32, I64 i64, F64 f64, Text String);

const SAME_TYPE: &str = "a row's functions are all generated for the same type";

pub fn erase<T: 'static>(value: T) -> Erased {
    let mut slot = Some(value);
    Erased(match (Held::take_from(&mut slot), slot) {
        (Some(held), _) => held,
        (None, value) => Held::Boxed(Box::new(value.expect(SAME_TYPE))),
    })
}

pub fn unerase<T: 'static>(value: Erased) -> T {
    let mut slot = None::<T>;
    match value.0.put_in(&mut slot) {
        Some(boxed) => *boxed.downcast().expect(SAME_TYPE),
        None => slot.expect(SAME_TYPE),
    }
}

pub fn cast<T: 'static>(value: &dyn Any) -> &T {
    value.downcast_ref().expect(SAME_TYPE)
}
