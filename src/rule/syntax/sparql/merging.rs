//! Keeps the alternatives of a shape's query few. Each OPTIONAL doubles them, and real queries have
//! dozens, so the solutions so far are stored in one relation before they multiply again.

use oxrdf::Literal;

use super::anchors::is_connected;
use super::bodies::{definition, stored_in};
use super::patterns::Translator;
use crate::rule::{Arg, Atom, Body, Variables};

/// The most alternatives that are left as they are.
const FEW: usize = 3;
/// The same, where it is better not to merge.
const MANY: usize = 32;

impl Translator<'_> {
    /// Bodies with the same solutions, each as often.
    pub(super) fn merged(&mut self, bodies: Vec<Body>, outer: &Body) -> Vec<Body> {
        // Once merged, all alternatives of a rule are defaults if one is.
        let most = if self.earlier.is_some() { FEW } else { MANY };
        if self.shapes.is_none() || bodies.len() <= most {
            return bodies;
        }
        let (alone, columns) = self.standing_alone(&bodies, outer);
        // Later patterns may link its parts, which would be stored pair by pair.
        if bodies.len() <= MANY && !alone.iter().all(is_connected) {
            return bodies;
        }
        let (name, mut fallible) = (self.draft.fresh_helper("merged"), Variables::new());
        for (number, body) in (0_i64..).zip(alone) {
            let (body, row) = self.stored(body, &columns, &mut fallible);
            let row = [Arg::from(Literal::from(number))].into_iter().chain(row);
            self.add(vec![Atom::helper(&name, row)], body);
        }
        let (values, row) = self.restored(&columns, &fallible);
        let row = Atom::helper(&name, [self.draft.fresh_variable()].iter().chain(&row));
        vec![Body::of(Vec::from_iter(self.seed.clone().into_iter().chain([row]))).and(values)]
    }

    /// The bodies with the context that they need, and the variables that their solutions have.
    fn standing_alone(&self, bodies: &[Body], outer: &Body) -> (Vec<Body>, Variables) {
        let mut alone = Vec::from_iter(bodies.iter().map(|it| self.unseeded(it.clone())));
        let mentioned = Variables::from_iter(alone.iter().flat_map(Body::mentioned));
        if !self.are_general(bodies) {
            alone = bodies.to_vec();
        }
        let from_outer = &mentioned & &outer.bound();
        let columns = alone.iter().flat_map(solution).chain(from_outer.clone()).collect();
        if !alone.iter().all(|it| from_outer.is_subset(&Body::of(it.atoms.clone()).bound())) {
            alone = alone.into_iter().map(|it| outer.clone().and(it)).collect();
        }
        (alone, columns)
    }
}

/// All that the body binds, but for columns that only hold the value of another of its variables.
fn solution(body: &Body) -> Variables {
    let bound = body.bound();
    let columns = bound.iter().filter_map(|name| stored_in(definition(body, name)?));
    &bound - &columns.map(String::from).collect()
}
