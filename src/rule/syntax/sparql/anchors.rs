//! Keeps a helper for a part of a shape's query from pairing each focus node with each match. Such
//! a part has the seed, but only the patterns around it may link the two.

use super::bodies::with_context;
use super::patterns::Translator;
use crate::rule::{Body, Condition, Variables};

/// Of the earlier bodies that a helper starts from. Each costs a rule.
pub(super) const MOST_EARLIER: usize = 8;

impl Translator<'_> {
    /// Bodies that can stand alone, and that between them have each match of `body` that matters.
    pub(super) fn anchored(&mut self, body: Body, outer: &Body) -> Vec<Body> {
        let alone = with_context(body.clone(), outer);
        if self.seed.is_none() || is_connected(&alone) {
            return vec![alone];
        }
        let within = outer.clone().and(body);
        if is_connected(&within) {
            return vec![within];
        }
        let earlier = self.earlier.clone().filter(|it| it.len() <= MOST_EARLIER);
        let shared = within.bound();
        let joined = |it| self.draft.hide(it, &shared).and(within.clone());
        let all = Vec::from_iter(earlier.into_iter().flatten().map(joined));
        if !all.is_empty() && all.iter().all(is_connected) { all } else { vec![alone] }
    }

    /// Takes out the seed, if it only repeats their matches for each of its rows. Says if it did.
    pub(super) fn drop_idle_seed(&self, bodies: &mut [Body]) -> bool {
        let is_idle = self.are_general(&*bodies) && !bodies.iter().all(is_connected);
        if is_idle {
            bodies.iter_mut().for_each(|it| *it = self.unseeded(std::mem::take(it)));
        }
        is_idle
    }

    /// Whether the bodies have the same matches for each row of the seed.
    pub(super) fn are_general<'b>(&self, bodies: impl IntoIterator<Item = &'b Body>) -> bool {
        let prebound = self.prebound();
        bodies.into_iter().all(|it| self.unseeded(it.clone()).mentioned().is_disjoint(&prebound))
    }
}

pub(super) fn is_connected(body: &Body) -> bool {
    let of_atoms = body.atoms.iter().map(|it| it.variables().map(String::from).collect());
    let groups = body.conditions.iter().filter(|it| matches!(it, Condition::Aggregate(_)));
    let mut apart: Vec<Variables> =
        of_atoms.chain(groups.map(|it| it.outputs().into_iter().collect())).collect();
    apart.retain(|it| !it.is_empty());
    let mut reached = apart.pop().unwrap_or_default();
    while let Some(index) = apart.iter().position(|it| !it.is_disjoint(&reached)) {
        reached.append(&mut apart.swap_remove(index));
    }
    apart.is_empty()
}
