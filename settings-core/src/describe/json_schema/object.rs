//! One schema being written, with its keywords in order.

use std::ops::Bound;

use settings_read::value::Value;

use crate::declare::Bounds;

#[derive(Clone, Default)]
pub(super) struct Object(pub(super) Vec<(String, Value)>);

impl Object {
    pub(super) fn of(keyword: &str, value: Value) -> Self {
        Self(vec![(keyword.to_owned(), value)])
    }

    pub(super) fn remove(&mut self, keyword: &str) -> Option<Value> {
        Some(self.0.remove(self.0.iter().position(|(own, _)| own == keyword)?).1)
    }

    /// Replaces an earlier value of the keyword.
    pub(super) fn set(&mut self, keyword: &str, value: Value) -> &mut Self {
        self.0.retain(|(earlier, _)| earlier != keyword);
        self.0.push((keyword.to_owned(), value));
        self
    }

    pub(super) fn types(&mut self, names: &[&str], nullable: bool) -> &mut Self {
        let names: Vec<_> = names.iter().chain(nullable.then_some(&"null")).map(|name| text(name)).collect();
        self.set("type", if let [name] = &names[..] { name.clone() } else { Value::List(names) })
    }

    pub(super) fn branches(&mut self, keyword: &str, mut branches: Vec<Self>, nullable: bool) {
        branches.extend(nullable.then(|| Self::of("type", text("null"))));
        self.set(keyword, Value::List(branches.into_iter().map(Self::into_value).collect()));
    }

    pub(super) fn into_value(self) -> Value {
        Value::Map(self.0)
    }

    pub(super) fn describe(&mut self, description: &str) {
        if !description.is_empty() {
            self.set("description", text(description));
        }
    }

    pub(super) fn count(&mut self, bounds: Option<&Bounds>, what: &str) {
        let Some(bounds) = bounds else { return };
        for (bound, side, inward) in [(bounds.start(), "min", 1), (bounds.end(), "max", -1)] {
            match bound {
                Bound::Included(Value::Integer(count)) => self.set(&format!("{side}{what}"), Value::Integer(*count)),
                Bound::Excluded(Value::Integer(count)) => {
                    self.set(&format!("{side}{what}"), Value::Integer((count + inward).max(0)))
                }
                _ => continue,
            };
        }
    }

    pub(super) fn bound(&mut self, bound: Bound<&Value>, included: &str, excluded: &str) {
        let (keyword, limit) = match bound {
            Bound::Included(limit) => (included, limit),
            Bound::Excluded(limit) => (excluded, limit),
            Bound::Unbounded => return,
        };
        match *limit {
            Value::Duration(limit) => self.set(keyword, Value::Float(limit.as_secs_f64())),
            Value::Float(number) if number.is_finite() => self.set(keyword, Value::Float(number)),
            Value::Integer(number) if (i64::MIN.into()..=u64::MAX.into()).contains(&number) => {
                self.set(keyword, Value::Integer(number))
            }
            _ => self,
        };
    }
}

pub(super) fn text(text: &str) -> Value {
    Value::Text(text.to_owned())
}

pub(super) fn texts<'t>(texts: impl IntoIterator<Item = &'t str>) -> Value {
    Value::List(texts.into_iter().map(text).collect())
}
