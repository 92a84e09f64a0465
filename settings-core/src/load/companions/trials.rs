//! The entries and variants that the sources would have with some values on top, even if they would not load.

use std::path::Path;
use std::sync::Arc;

use super::paths::Setting;
use crate::Settings;
use crate::declare::Schema;
use crate::declare::tree::Form;
use crate::load::{Loaded, Loader};
use crate::resolve::bind::Binder;
use crate::resolve::claim::Claim;
use crate::resolve::findings::Findings;
use crate::resolve::offer::{Notes, Offerer};
use crate::resolve::slots::Slots;
use crate::source::{Layer, OriginKind, Pair, Plan};

pub struct Trial {
    schema: &'static Schema,
    /// The values on top are the last.
    layers: Vec<Arc<Layer>>,
    slots: Slots<'static>,
    pub(super) notes: Notes,
}

impl Trial {
    /// Reads the loader's sources. The values are keys with texts, as for [`Loader::set`].
    pub fn new<T: Settings>(loader: &Loader<T>, values: &[(String, String)]) -> Self {
        Self::bind(T::schema(), &loader.plan, loader.plan.layers(T::schema()), values)
    }

    /// Takes the sources as a load read them.
    pub fn over<T>(loaded: &Loaded<T>, values: &[(String, String)]) -> Self {
        let inputs = &loaded.trace.inputs;
        Self::bind(loaded.trace.schema, &inputs.plan, inputs.layers.clone(), values)
    }

    fn bind(schema: &'static Schema, plan: &Plan, mut layers: Vec<Arc<Layer>>, values: &[(String, String)]) -> Self {
        let pairs = values.iter().map(|(key, text)| Pair::text(key.clone(), text.clone()));
        layers.push(Layer::of_pairs(OriginKind::Set, pairs.collect()));
        let (mut claims, mut notes, findings) = (Vec::new(), Notes::default(), &mut Findings::default());
        Offerer { schema, plan, layers: &layers, claims: &mut claims, notes: &mut notes, findings }.offer(0);
        let slots = Binder::new(schema, &layers, findings).bind(claims.iter().map(Claim::to_static).collect());
        Self { schema, layers, slots, notes }
    }

    /// The setting in the variants that are in force, with the entries' own names. `None` if it has no place.
    pub fn place(&self, setting: &Setting) -> Option<Setting> {
        setting.among(&self.slots)
    }

    /// The enums whose variant the values change, each with whether it was `file` that chose the old one.
    pub fn switched(&self, file: &Path) -> Vec<(Setting, bool)> {
        let top = self.layers.len() - 1;
        let switched = |slot: usize| {
            let new = self.slots.live_claims(slot).last().filter(|claim| claim.key.layer as usize == top)?;
            let old = self.slots.claims(slot).iter().rfind(|claim| claim.key.layer as usize != top);
            (self.variant(slot, old)? != self.variant(slot, Some(new))?).then(|| {
                (Setting::at(self.schema, &self.slots, slot, false), old.is_some_and(|old| self.is_in(old, file)))
            })
        };
        (0..self.slots.all.len()).filter(|&slot| !self.slots.all[slot].ghost).filter_map(switched).collect()
    }

    /// Whether an enum would have another variant if `file` chose none.
    pub fn variant_depends_on(&self, setting: &Setting, file: &Path) -> bool {
        setting.slot(&self.slots).is_some_and(|slot| {
            let claims = self.slots.live_claims(slot);
            self.variant(slot, claims.last())
                != self.variant(slot, claims.iter().rfind(|claim| !self.is_in(claim, file)))
        })
    }

    /// For an enum, the variant that a claim names, or without one the default.
    fn variant(&self, slot: usize, claim: Option<&Claim<'_>>) -> Option<Option<usize>> {
        let decl = self.slots.all[slot].decl;
        let Form::Enum(choice) = self.schema.form(decl) else { return None };
        Some(match claim {
            Some(claim) => claim.node.text().and_then(|name| choice.named(name)),
            None => choice.default().filter(|_| !decl.is_optional()),
        })
    }

    fn is_in(&self, claim: &Claim<'_>, file: &Path) -> bool {
        self.layers.get(claim.key.layer as usize).is_some_and(|layer| layer.path.as_deref() == Some(file))
    }
}
