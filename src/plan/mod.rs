//! Rules to a plan: plain data that the engine runs and `entail rules --plan` prints.
//!
//! A plan is a Datalog program whose every step has one of four forms ([`Operator`]). The passes run
//! in the order `lower`, `transitive`, then `split` for each rule, which uses `schema` and `order`.
//! Their heuristics affect speed only: any choice gives the same closure.

mod clause;
mod lower;
mod order;
mod print;
mod schema;
mod split;
mod transitive;

pub(crate) use clause::{Arg, Atom, Clause, RelationId, Test, Var};

use crate::Error;
use crate::rule::Rules;
use crate::term::{Dictionary, TermId};

#[derive(Debug)]
pub(crate) struct Plan {
    /// The name of each relation, by id.
    pub relations: Vec<String>,
    /// Atoms without variables.
    pub facts: Vec<Atom>,
    pub steps: Vec<Step>,
    /// The one predicate whose object is part of a triple's shape.
    pub rdf_type: TermId,
}

#[derive(Debug)]
pub(crate) struct Step {
    pub operator: Operator,
    pub clause: Clause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    /// Triples from a schema atom and a triple pattern that a triple's shape alone decides.
    /// It runs once for each shape, not once for each triple.
    Shape,
    /// Anything from a schema atom and a triple pattern. It runs for each triple of a fitting shape.
    Scan,
    /// Anything from one atom over a helper relation.
    Map,
    /// Anything from two atoms over helper relations.
    Join,
}

impl Plan {
    pub fn new(rules: &Rules, dictionary: &Dictionary) -> Result<Self, Error> {
        let (mut plan, mut clauses) = lower::lower(rules, dictionary)?;
        transitive::follow_edges(&mut clauses);
        split::into_steps(&mut plan, &clauses);
        Ok(plan)
    }

    fn add_relation(&mut self, name: String) -> RelationId {
        self.relations.push(name);
        RelationId(self.relations.len() as u32 - 1)
    }

    /// The most columns of any relation.
    pub fn width(&self) -> usize {
        let in_steps = self.steps.iter().flat_map(|step| step.clause.atoms());
        in_steps.chain(&self.facts).map(|atom| atom.args.len()).max().unwrap_or(0)
    }
}

#[cfg(test)]
mod tests;
