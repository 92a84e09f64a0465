//! Reads a typed value by the best trait that its type has.
//!
//! A leaf needs only `Deserialize`, so the derive writes `(&&&&&&&Seen(value)).settings_view()` and
//! lets method lookup, which drops one `&` at a time, find the first of these traits that applies.

use std::any::Any;
use std::fmt::{Debug, Display};

use secrecy::{ExposeSecret, SecretString};
use serde::Serialize;

use super::choices::{Chosen, Whole};
use settings_read::decode::canonical;
use settings_read::node::{Node, Span, Style};
use settings_read::shape::Shape;
use settings_read::value::{Value, to_value};

pub enum View {
    Exact(Value),
    Display(String),
    Debug(String),
}

impl View {
    /// The value, if it can be recovered for a type of this shape.
    pub(crate) fn value(&self, shape: &Shape) -> Option<Value> {
        let text = match self {
            Self::Debug(text) => return canonical::from_debug(shape, text),
            Self::Display(text) => text,
            Self::Exact(value) => return Some(value.clone()),
        };
        match (canonical::value(shape, &Node::scalar(Span::DEFAULT, text, Style::Quoted)).ok()?, shape.present()) {
            (Value::Text(text), Shape::Choice(variants)) if !variants.contains(&&*text) => None,
            (value, _) => Some(value),
        }
    }
}

/// Reads a value of one of the commonest types, for which the derive emits no view.
pub(crate) fn plain(value: &dyn Any) -> Option<View> {
    macro_rules! first_of {
        ($($type:ty),*) => {
            None$(.or_else(|| to_value(value.downcast_ref::<$type>()?)))*
        };
    }
    first_of!(String, bool, u8, u16, u32, u64, usize, i8, i16, i32, i64, isize, f32, f64).map(View::Exact)
}

pub struct Seen<'a, T>(pub &'a T);

pub trait Reveal {
    fn reveal(&self) -> Value;
}

impl Reveal for SecretString {
    fn reveal(&self) -> Value {
        Value::Text(self.expose_secret().to_owned())
    }
}

impl<T: Reveal> Reveal for Option<T> {
    fn reveal(&self) -> Value {
        self.as_ref().map_or(Value::Null, T::reveal)
    }
}

impl<T: Reveal> Reveal for Vec<T> {
    fn reveal(&self) -> Value {
        Value::List(self.iter().map(T::reveal).collect())
    }
}

macro_rules! views {
    ($($name:ident $(<$way:ident>)? [$($bound:tt)*] $receiver:ty, |$value:pat_param| $view:expr;)*) => {$(
        pub trait $name $(<$way>)? {
            fn settings_view(self) -> Option<View>;
        }

        impl<T: $($bound)*, $($way)?> $name $(<$way>)? for $receiver {
            fn settings_view(self) -> Option<View> {
                let $value = self.0;
                $view
            }
        }
    )*};
}

views! {
    ByChoice [Chosen<Whole>] &&&&&&&Seen<'_, T>, |value| value.value().map(View::Exact);
    BySomeChoice<Way> [Chosen<Way>] &&&&&&Seen<'_, T>, |value| value.value().map(View::Exact);
    BySecret [Reveal] &&&&&Seen<'_, T>, |value| Some(View::Exact(value.reveal()));
    BySerialize [Serialize] &&&&Seen<'_, T>, |value| to_value(value).map(View::Exact);
    ByDisplay [Display] &&&Seen<'_, T>, |value| Some(View::Display(value.to_string()));
    ByDebug [Debug] &&Seen<'_, T>, |value| Some(View::Debug(format!("{value:?}")));
    ByNothing [] &Seen<'_, T>, |_| None;
}

pub trait WithDebug {
    fn settings_debug(self) -> Option<String>;
}

impl<T: Debug> WithDebug for &&Seen<'_, T> {
    fn settings_debug(self) -> Option<String> {
        Some(format!("{:?}", self.0))
    }
}

pub trait WithoutDebug {
    fn settings_debug(self) -> Option<String>;
}

impl<T> WithoutDebug for &Seen<'_, T> {
    fn settings_debug(self) -> Option<String> {
        None
    }
}
