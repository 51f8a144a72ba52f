//! A proof over ids and helper relations, before it is put in terms of triples.

use std::collections::{HashMap, HashSet};

use super::ProofStep;
use super::facts::Row;
use crate::Statement;
use crate::plan::{Plan, RULE_NAME, RelationId};
use crate::term::Dictionary;

pub(super) type Fact = (RelationId, Row);

/// One use of a rule. The numbers of facts are those of whoever holds it.
#[derive(Clone)]
pub(super) struct Instance {
    pub rule: usize,
    pub conclusion: usize,
    pub premises: Vec<usize>,
}

pub(super) struct Derivation {
    pub facts: Vec<Fact>,
    /// By fact. An asserted triple has none, and nor has a hint.
    pub reasons: Vec<Option<Instance>>,
    pub goal: usize,
}

impl Derivation {
    /// Keeps only what the goal rests on, numbered in the order of a walk from it.
    pub fn of<'a>(goal: usize, node: impl Fn(usize) -> (&'a Fact, Option<&'a Instance>)) -> Self {
        let (mut order, mut numbers, mut stack) = (Vec::new(), HashMap::new(), vec![goal]);
        while let Some(id) = stack.pop() {
            numbers.entry(id).or_insert_with(|| {
                stack.extend(node(id).1.iter().flat_map(|it| it.premises.iter().rev()));
                order.push(id);
                order.len() - 1
            });
        }
        let renumbered = |it: &Instance| Instance {
            rule: it.rule,
            conclusion: numbers[&it.conclusion],
            premises: it.premises.iter().map(|it| numbers[it]).collect(),
        };
        let (facts, reasons) =
            order.iter().map(|&id| (node(id).0.clone(), node(id).1.map(renumbered))).unzip();
        Self { facts, reasons, goal: 0 }
    }

    /// The triples right below a fact, looking through helper relations.
    fn triple_premises(&self, id: usize) -> Vec<usize> {
        let below =
            |id: usize| self.reasons[id].iter().flat_map(|it| it.premises.iter().rev().copied());
        let (mut triples, mut seen) = (Vec::new(), HashSet::new());
        let mut stack: Vec<usize> = below(id).collect();
        while let Some(id) = stack.pop() {
            match (seen.insert(id), self.facts[id].0.is_graph()) {
                (true, true) => triples.push(id),
                (true, false) => stack.extend(below(id)),
                (false, _) => {}
            }
        }
        triples
    }

    /// A rule that stands for many has the name of each in the first column of its table.
    fn rule_name(&self, instance: &Instance, plan: &Plan, dictionary: &Dictionary) -> String {
        let rule = &plan.rules[instance.rule];
        let name = rule.variables.iter().position(|it| rule.is_ordered && it == RULE_NAME);
        let table = rule
            .body
            .iter()
            .find(|atom| name.is_some() && atom.args.first().and_then(|it| it.var()) == name);
        let mut premises = instance.premises.iter().map(|&it| &self.facts[it]);
        let row = table.and_then(|table| premises.find(|fact| fact.0 == table.relation));
        match row.map(|fact| dictionary.term(fact.1[0])) {
            Some(oxrdf::Term::Literal(name)) => name.value().to_owned(),
            _ => rule.rules[0].clone(),
        }
    }

    /// They have no phrases yet.
    pub fn steps(&self, plan: &Plan, dictionary: &Dictionary) -> Vec<ProofStep> {
        let (mut steps, mut step_of) = (Vec::new(), HashMap::new());
        let mut stack = vec![(self.goal, None)];
        while let Some((id, premises)) = stack.pop() {
            let ((relation, row), reason) = (&self.facts[id], self.reasons[id].as_ref());
            match premises {
                _ if step_of.contains_key(&id) => {}
                None => {
                    let premises = self.triple_premises(id);
                    stack.push((id, Some(premises.clone())));
                    stack.extend(premises.into_iter().rev().map(|premise| (premise, None)));
                }
                Some(premises) => {
                    steps.push(ProofStep {
                        conclusion: relation
                            .is_graph()
                            .then(|| Statement::new([row[0], row[1], row[2]], dictionary)),
                        rule: reason.map(|it| self.rule_name(it, plan, dictionary)),
                        sentence: reason.and_then(|it| plan.rules[it.rule].sentence()),
                        premises: premises.iter().map(|premise| step_of[premise]).collect(),
                        phrase: Default::default(),
                    });
                    step_of.insert(id, steps.len() - 1);
                }
            }
        }
        steps
    }
}
