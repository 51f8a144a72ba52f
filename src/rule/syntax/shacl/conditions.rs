//! The conditions of rules, and which of their constraints make a rule a default.

use std::collections::HashSet;

use oxrdf::Term;

use super::Compiler;
use super::effects::Effect;
use super::graph::Node;
use super::program::{Demand, Scope};
use super::shape::Clause;
use crate::SyntaxError;
use crate::rule::syntax::defaults;
use crate::rule::syntax::sparql::Translator;
use crate::rule::{Arg, Atom, Body, Condition, Relation, Rule};

impl Compiler<'_> {
    /// Makes the rules from `first` on that derive triples ask for the conditions of `rule`.
    pub(super) fn add_conditions(
        &mut self,
        scope: &Scope,
        rule: Node,
        target: &Atom,
        first: usize,
    ) -> Result<(), SyntaxError> {
        let derives_triples = |it: &Rule| it.heads[0].relation == Relation::Triples;
        for condition in self.graph.values(rule, "condition") {
            self.graph.resource(condition, "condition").map_err(|it| self.draft.error(it))?;
            let rules = self.draft.rules.rules[first..].iter().filter(|it| derives_triples(it));
            let heads = Vec::from_iter(rules.flat_map(|it| it.heads.clone()));
            let keys = self.undoing(condition, &heads)?;
            let (asker, this) = (Body::of([target.clone()]), Arg::from("this"));
            let blind = keys.first().map(|key| self.scope_without(key));
            let tests =
                self.conformance_tests(scope, blind.as_ref(), condition, &heads, (&asker, &this))?;
            for rule in self.draft.rules.rules[first..].iter_mut().filter(|it| derives_triples(it))
            {
                rule.body.conditions.extend(tests.clone());
                let new = Vec::from_iter(
                    keys.iter().filter(|it| !rule.manner.default_for.contains(it)).cloned(),
                );
                rule.manner.default_for.extend(new);
            }
        }
        Ok(())
    }

    /// A default has a `blind` scope, but only for the constraints that its heads could break. The
    /// others may lead the rule from node to node, as in "if it has no value and its parent has one".
    pub(super) fn conformance_tests(
        &mut self,
        seeing: &Scope,
        blind: Option<&Scope>,
        condition: Node,
        heads: &[Atom],
        (asker, node): (&Body, &Arg),
    ) -> Result<Vec<Condition>, SyntaxError> {
        let Some(blind) = blind else {
            return Ok(vec![self.conformance(seeing, condition, asker, node)]);
        };
        let (mut at_risk, mut safe) = (Vec::new(), Vec::new());
        for (demand, clauses) in self.conjuncts(condition)? {
            let reads_data = clauses.iter().any(|it| !it.reads.is_empty() || !it.inner.is_empty());
            match reads_data && self.undoing_clauses(clauses, heads)?.is_empty() {
                true => safe.push(demand),
                false => at_risk.push(demand),
            }
        }
        if safe.is_empty() {
            return Ok(vec![self.conformance(blind, condition, asker, node)]);
        }
        let tests = [(blind, at_risk), (seeing, safe)].map(|(scope, demands)| {
            let id = self.fresh_id();
            self.roots(scope).demands.extend(demands.into_iter().map(|it| (id.clone(), it)));
            self.conformance(scope, condition, asker, node);
            Condition::Not(Body::of([self.atom(scope, "rejected", [id.into(), node.clone()])]))
        });
        Ok(tests.into())
    }

    /// What must each hold of a node for it to conform.
    fn conjuncts(&mut self, condition: Node) -> Result<Vec<(Demand, Vec<Clause>)>, SyntaxError> {
        let (mut next, mut seen, mut found) = (vec![condition], HashSet::new(), Vec::new());
        while let Some(node) = next.pop() {
            if !seen.insert(node) {
                continue;
            }
            let shape = self.shape(node)?;
            let of_values = shape.clauses.iter().filter(|it| it.constraints.is_empty());
            if shape.path.is_some() && !shape.properties.is_empty() {
                found.push((Demand::Properties(node), of_values.cloned().collect()));
            }
            for clause in &shape.clauses {
                if shape.path.is_none() && clause.is_conjunction {
                    next.extend(clause.inner.iter().map(|it| it.node));
                } else {
                    let demands =
                        clause.constraints.iter().map(|it| Demand::Constraint(node, it.clone()));
                    found.extend(demands.map(|it| (it, vec![clause.clone()])));
                }
            }
        }
        Ok(found)
    }

    /// The condition that `node` conforms to a shape. `asker` must give it every value that it can have.
    fn conformance(&mut self, scope: &Scope, shape: Node, asker: &Body, node: &Arg) -> Condition {
        self.roots(scope).conditions.push(shape);
        let row = [Arg::from(self.id(shape)), node.clone()];
        let [focus, rejected] = ["focus", "rejected"].map(|it| self.atom(scope, it, row.clone()));
        self.draft.opaque.extend([&focus, &rejected].map(|it| it.relation.clone()));
        Translator::for_shapes(&mut self.draft, self.sparql, None).add(vec![focus], asker.clone());
        Condition::Not(Body::of([rejected]))
    }

    fn scope_without(&mut self, key: &Term) -> Scope {
        let count = self.default_scopes.len();
        let number = *self.default_scopes.entry(key.clone()).or_insert(count);
        Scope { without: Some(key.clone()), ..Scope::new(&format!("default{number}x")) }
    }

    /// The keys of the heads that could make a node stop conforming to the condition. With one,
    /// the rule is a default.
    pub(super) fn undoing(
        &mut self,
        condition: Node,
        heads: &[Atom],
    ) -> Result<Vec<Term>, SyntaxError> {
        let clauses = self.shape(condition)?.clauses.clone();
        self.undoing_clauses(clauses, heads)
    }

    fn undoing_clauses(
        &mut self,
        clauses: Vec<Clause>,
        heads: &[Atom],
    ) -> Result<Vec<Term>, SyntaxError> {
        // Each with the effect on it that would break the condition.
        let mut next = Vec::from_iter(clauses.into_iter().map(|it| (it, Effect::Breaks)));
        let (mut seen, mut keys) = (HashSet::new(), Vec::new());
        while let Some((clause, harm)) = next.pop() {
            for head in heads {
                let mut effects =
                    clause.reads.iter().filter_map(|it| it.0.effect_of(head, it.1, self.graph));
                let key = defaults::key(head);
                if effects.any(|it| it == harm || [it, harm].contains(&Effect::Either))
                    && !keys.contains(&key)
                {
                    keys.push(key);
                }
            }
            for inner in &clause.inner {
                let harm = harm.through(inner.effect);
                if seen.insert((inner.node, harm)) {
                    next.extend(
                        self.shape(inner.node)?.clauses.iter().map(|it| (it.clone(), harm)),
                    );
                }
            }
        }
        Ok(keys)
    }
}
