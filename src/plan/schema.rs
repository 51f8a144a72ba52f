//! Tells a rule's schema atoms, which match few triples, from its instance atoms.
//!
//! The test is the rule's form, not its vocabulary: schema atoms are those that choose the
//! predicate or the class of another atom.

use std::collections::HashSet;

use super::clause::{Vars, vars_of};
use super::{Arg, Atom, Clause, RelationId, Var};
use crate::term::TermId;

pub(super) struct Schema {
    rdf_type: TermId,
    /// Helper relations that are derived from instance data.
    instance_helpers: HashSet<RelationId>,
}

impl Schema {
    pub fn new(clauses: &[Clause], rdf_type: TermId) -> Self {
        let mut schema = Self { rdf_type, instance_helpers: HashSet::new() };
        loop {
            let known = schema.instance_helpers.len();
            for clause in clauses {
                if !clause.body.iter().all(|atom| schema.may_be_schema(atom)) {
                    let heads = clause.heads.iter().map(|head| head.relation);
                    schema.instance_helpers.extend(heads.filter(|relation| !relation.is_graph()));
                }
            }
            if schema.instance_helpers.len() == known {
                return schema;
            }
        }
    }

    fn shape_var(&self, atom: &Atom) -> Option<Var> {
        atom.shape_var(self.rdf_type)
    }

    /// The arguments of a triple atom that its shape does not cover.
    pub fn instance_args(&self, atom: &Atom) -> Vec<Arg> {
        if atom.is_about_class(self.rdf_type) {
            vec![atom.args[0]]
        } else {
            vec![atom.args[0], atom.args[2]]
        }
    }

    fn may_be_schema(&self, atom: &Atom) -> bool {
        self.shape_var(atom).is_none() && !self.instance_helpers.contains(&atom.relation)
    }

    /// Splits `body` into connected groups of schema atoms, and the rest.
    pub fn partition(&self, body: &[Atom]) -> (Vec<Vec<Atom>>, Vec<Atom>) {
        let variable_shapes = || body.iter().filter(|atom| self.shape_var(atom).is_some());
        let shape_vars: Vars = body.iter().filter_map(|atom| self.shape_var(atom)).collect();
        let instance_vars = &vars_of(variable_shapes()) - &shape_vars;
        let mut rest = body.to_vec();
        let mut groups = Vec::new();
        for seed in body.iter().filter_map(|atom| self.shape_var(atom)) {
            let mut group = Vec::new();
            let mut reached = Vars::from([seed]);
            while let Some(next) = rest.iter().position(|atom| {
                self.may_be_schema(atom) && describes(atom, &reached, &instance_vars)
            }) {
                let atom = rest.remove(next);
                reached.extend(atom.vars().filter(|var| !instance_vars.contains(var)));
                group.push(atom);
            }
            if !group.is_empty() {
                groups.push(group);
            }
        }
        (groups, rest)
    }
}

/// Schema may point at an instance, as `owl:hasValue` does, but is not about one.
fn describes(atom: &Atom, reached: &Vars, instance_vars: &Vars) -> bool {
    let subject = atom.args.first().and_then(|arg| arg.var());
    atom.vars().any(|var| reached.contains(&var))
        && subject.is_none_or(|var| !instance_vars.contains(&var))
}
