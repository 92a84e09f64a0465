//! A field's default: data that is read like a source's, or an expression.

use settings_read::decode::{Erased, erase, unerase};
use settings_read::node::{Node, Span, Style};

#[derive(Clone, Copy)]
pub enum Fallback {
    /// A string literal, or a number or bool in its usual spelling.
    Text(&'static str),
    /// An array of literals, with `true` for those that are strings.
    List(&'static [(&'static str, bool)]),
    Computed(fn() -> Initial),
}

/// A default once it is evaluated.
pub struct Initial(pub(crate) Form);

pub(crate) enum Form {
    Spelled(Node<'static>),
    Typed(Erased),
}

impl Fallback {
    pub(crate) fn evaluate(self) -> Form {
        match self {
            Self::Text(text) => Form::Spelled(Node::scalar(Span::DEFAULT, text, Style::Bare)),
            Self::List(items) => list(&mut items.iter().copied()).0,
            Self::Computed(compute) => compute().0,
        }
    }
}

fn list(items: &mut dyn Iterator<Item = (&'static str, bool)>) -> Initial {
    let item = |(text, quoted)| Node::scalar(Span::DEFAULT, text, if quoted { Style::Quoted } else { Style::Plain });
    Initial(Form::Spelled(Node::list(Span::DEFAULT, items.map(item).collect())))
}

pub fn typed<T: 'static>(value: T) -> Initial {
    Initial(Form::Typed(erase(value)))
}

#[diagnostic::on_unimplemented(
    message = "`default` without a value, or `skip`, needs `{Self}` to implement `Default`",
    label = "no default for this type",
    note = "derive `Default` for the type, or write `default = ...`"
)]
pub trait HasDefault: 'static {
    fn value() -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Default + 'static> HasDefault for T {
    fn value() -> T {
        T::default()
    }
}

pub fn of_type<T: HasDefault>() -> T {
    T::value()
}

/// A struct with `#[serde(default)]`. One function serves all its fields, since one for each would
/// drop all the others, in code that grows with the square of their number.
pub trait Inherit {
    fn field(index: usize) -> Erased;
}

/// The field at `index` in the default of the struct `S`.
pub fn inherited<S: Inherit, T: 'static>(index: usize) -> T {
    unerase(S::field(index))
}

/// What a constant or an array may be to serve as the default of a `T`. `Way` is inferred, and only
/// keeps the implementations apart.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the default of a setting of type `{T}`",
    label = "expected `{T}`",
    note = "a default is of the field's type, or a `&str` that is read as a source's text would be"
)]
pub trait DefaultOf<T, Way> {
    fn initial(self) -> Initial;
}

macro_rules! ways {
    ($($way:ident [$($generics:tt)*] $from:ty => $to:ty, |$value:ident| $initial:expr;)*) => {$(
        pub struct $way;

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> DefaultOf<$to, $way> for $from {
            fn initial(self) -> Initial {
                let $value = self;
                $initial
            }
        }
    )*};
}

ways! {
    Same [T: 'static] T => T, |value| typed(value);
    Present [T: 'static] T => Option<T>, |value| typed(Some(value));
    Text [T] &'static str => T, |text| Initial(Fallback::Text(text).evaluate());
    TextSlice [T] &'static [&'static str] => T, |items| list(&mut items.iter().map(|&text| (text, true)));
    TextArray [T, const N: usize] [&'static str; N] => T, |items| list(&mut items.iter().map(|&text| (text, true)));
    Slice [I: Clone + 'static] &[I] => Vec<I>, |items| typed(items.to_vec());
    Array [I, T: FromIterator<I> + 'static, const N: usize] [I; N] => T, |items| typed(T::from_iter(items));
    PresentArray [I: 'static, const N: usize] [I; N] => Option<Vec<I>>, |items| typed(Some(Vec::from(items)));
}

pub fn converted<T, Way>(value: impl DefaultOf<T, Way>) -> Initial {
    value.initial()
}
