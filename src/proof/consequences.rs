//! Every use of a rule that the few triples of one proof allow. A smaller proof is among these.
//!
//! Negations are still judged by the whole closure, and aggregates stay as the proof has them. So
//! all that is found here holds there too, and the search ends because the closure does.

use std::collections::hash_map::Entry;

use foldhash::{HashMap, HashSet};

use super::derivation::{Derivation, Fact, Instance};
use super::{Facts, without_repeats};
use crate::plan::{Arg, Atom, Clause, Plan, RelationId};
use crate::term::TermId;

/// How many facts may be tried in joins, for one proof. A transitive chain needs the cube of its length.
const MOST_TRIES: usize = 4_000_000;

/// A relation, a column and the value there. `NONE` stands for any, in column 0.
type Key = (RelationId, usize, TermId);

pub(super) struct Consequences<'a, 'f> {
    plan: &'a Plan,
    closure: &'a Facts<'f>,
    /// The rules and atoms that a fact may match, by its relation and a triple's predicate.
    triggers: HashMap<(RelationId, TermId), Vec<(usize, usize)>>,
    pub facts: Vec<Fact>,
    pub instances: Vec<Instance>,
    numbers: HashMap<Fact, usize>,
    /// Of the facts before `joined`, which have met each other.
    index: HashMap<Key, Vec<usize>>,
    joined: usize,
    /// How many facts and instances follow from the rules alone. They serve every proof.
    base: Option<(usize, usize)>,
    goal: Option<Fact>,
}

/// The search for the matches of one new fact. Most fail at once, so it allocates nothing for those.
#[derive(Default)]
struct Attempt {
    rule: usize,
    /// By atom.
    premises: Vec<Option<usize>>,
    /// A copy of the rule's variables for each atom that is matched.
    bindings: Vec<TermId>,
    /// Each with its rule, its premises and its bindings.
    found: Vec<(usize, Vec<usize>, Vec<TermId>)>,
    tries: usize,
}

impl<'a, 'f> Consequences<'a, 'f> {
    pub fn new(plan: &'a Plan, closure: &'a Facts<'f>) -> Self {
        let (triggers, facts, instances, numbers, index) = Default::default();
        let (joined, base, goal) = Default::default();
        let mut all =
            Self { plan, closure, triggers, facts, instances, numbers, index, joined, base, goal };
        for number in useful_rules(plan) {
            let rule = &plan.rules[number];
            for (at, atom) in rule.body.iter().enumerate() {
                let predicate = match atom.args.get(1) {
                    Some(&Arg::Const(term)) if atom.relation.is_graph() && term.is_iri() => term,
                    _ => TermId::NONE,
                };
                all.triggers.entry((atom.relation, predicate)).or_default().push((number, at));
            }
            let mut bindings = vec![TermId::NONE; rule.variables.len()];
            if rule.body.is_empty() && closure.meets_conditions(rule, &mut bindings) {
                all.conclude(number, Vec::new(), &bindings);
            }
        }
        all.base = all.saturate().then_some((all.facts.len(), all.instances.len()));
        all
    }

    /// Replaces those of the last proof. Returns the numbers here of the proof's facts, and whether
    /// all instances were found. Nothing, if the rules alone have too many.
    pub fn of(&mut self, proof: &Derivation) -> Option<(Vec<usize>, bool)> {
        let (facts, instances) = self.base?;
        for id in (facts..self.facts.len()).rev() {
            self.numbers.remove(&self.facts[id]);
            for key in self.keys(id).into_iter().filter(|_| id < self.joined) {
                if let Entry::Occupied(mut listed) = self.index.entry(key) {
                    listed.get_mut().pop();
                    listed.get().is_empty().then(|| listed.remove());
                }
            }
        }
        self.facts.truncate(facts);
        self.instances.truncate(instances);
        (self.joined, self.goal) = (facts, Some(proof.facts[proof.goal].clone()));

        let numbers = Vec::from_iter(proof.facts.iter().map(|it| self.number(it.clone())));
        self.instances.extend(proof.reasons.iter().flatten().map(|it| Instance {
            rule: it.rule,
            conclusion: numbers[it.conclusion],
            premises: it.premises.iter().map(|&it| numbers[it]).collect(),
        }));
        Some((numbers, self.saturate()))
    }

    fn number(&mut self, fact: Fact) -> usize {
        *self.numbers.entry(fact).or_insert_with_key(|fact| {
            self.facts.push(fact.clone());
            self.facts.len() - 1
        })
    }

    fn value(&self, term: TermId) -> TermId {
        self.closure.snapshot.dictionary.value(term)
    }

    fn keys(&self, id: usize) -> Vec<Key> {
        let (relation, row) = &self.facts[id];
        let columns = row.iter().enumerate().map(|(at, &term)| (*relation, at, self.value(term)));
        columns.filter(|it| it.2 != TermId::NONE).chain([(*relation, 0, TermId::NONE)]).collect()
    }

    /// Returns whether it got to the end.
    fn saturate(&mut self) -> bool {
        let mut attempt = Attempt::default();
        while self.joined < self.facts.len() {
            if attempt.tries > MOST_TRIES || (self.closure.gives_up)() {
                return false;
            }
            let id = self.joined;
            self.keys(id).into_iter().for_each(|key| self.index.entry(key).or_default().push(id));
            self.joined += 1;
            let (relation, row) = &self.facts[id];
            let predicates = relation.is_graph().then(|| row[1]).into_iter().chain([TermId::NONE]);
            let triggers =
                predicates.filter_map(|it| self.triggers.get(&(*relation, it))).flatten();
            for &(number, at) in triggers {
                let rule = &self.plan.rules[number];
                attempt.rule = number;
                attempt.premises.resize(rule.body.len(), None);
                attempt.bindings.resize(rule.variables.len(), TermId::NONE);
                self.extend(&mut attempt, at, id);
            }
            attempt
                .found
                .drain(..)
                .for_each(|(rule, premises, bindings)| self.conclude(rule, premises, &bindings));
        }
        attempt.tries <= MOST_TRIES
    }

    /// Matches one atom with one fact, and then the other atoms with all that are joined.
    fn extend(&self, attempt: &mut Attempt, at: usize, id: usize) {
        let (rule, own) = (&self.plan.rules[attempt.rule], attempt.bindings.len());
        attempt.tries += 1;
        attempt.bindings.extend_from_within(own - rule.variables.len()..);
        attempt.premises[at] = Some(id);
        let bindings = &mut attempt.bindings[own..];
        if self.unify(rule, &rule.body[at], id, bindings) {
            let open = (0..rule.body.len()).filter(|&it| attempt.premises[it].is_none());
            let choices = open.map(|it| (it, self.candidates(&rule.body[it], bindings)));
            if let Some((next, candidates)) = choices.min_by_key(|it| it.1.len()) {
                for &candidate in candidates {
                    if attempt.tries <= MOST_TRIES {
                        self.extend(attempt, next, candidate);
                    }
                }
            } else if self.closure.meets_conditions(rule, bindings) {
                let premises = attempt.premises.iter().flatten().copied().collect();
                attempt.found.push((attempt.rule, premises, bindings.to_vec()));
            }
        }
        attempt.premises[at] = None;
        attempt.bindings.truncate(own);
    }

    fn unify(&self, rule: &Clause, atom: &Atom, id: usize, bindings: &mut [TermId]) -> bool {
        atom.args.iter().zip(&self.facts[id].1).all(|(&arg, &term)| {
            let both = match arg.resolve(bindings) {
                TermId::NONE => Some(term),
                known if rule.is_exact => (known == term).then_some(term),
                known => self.closure.snapshot.dictionary.unify(known, term),
            };
            arg.var().zip(both).into_iter().for_each(|(var, both)| bindings[var] = both);
            both.is_some()
        })
    }

    fn candidates(&self, atom: &Atom, bindings: &[TermId]) -> &[usize] {
        let listed =
            |at, value| self.index.get(&(atom.relation, at, value)).map_or(&[][..], Vec::as_slice);
        let known = atom.args.iter().map(|arg| arg.resolve(bindings)).enumerate();
        let by_column =
            known.filter(|it| it.1 != TermId::NONE).map(|(at, term)| listed(at, self.value(term)));
        by_column.min_by_key(|it| it.len()).unwrap_or_else(|| listed(0, TermId::NONE))
    }

    /// A triple counts by value. An inconsistency is one fault under all the names of its terms.
    fn stands_for(&self, fact: &Fact, goal: &Fact) -> bool {
        let equality = self.plan.equality.filter(|_| !goal.0.is_graph());
        let are_same = |(&a, &b): (&TermId, &TermId)| {
            self.value(a) == self.value(b)
                || equality.is_some_and(|same| {
                    self.closure.snapshot.matches([a, same, b].map(Some)).next().is_some()
                })
        };
        goal.0 == fact.0 && goal.1.iter().zip(&fact.1).all(are_same)
    }

    fn conclude(&mut self, number: usize, premises: Vec<usize>, bindings: &[TermId]) {
        let rule = &self.plan.rules[number];
        let premises = without_repeats(premises);
        for head in &rule.heads {
            let mut fact: Fact =
                (head.relation, head.args.iter().map(|it| it.resolve(bindings)).collect());
            if let Some(goal) = self.goal.as_ref().filter(|goal| self.stands_for(&fact, goal)) {
                fact = goal.clone();
            }
            // The rules of equality, as they are written, would also replace one literal by another.
            let holds = || match fact.1[..] {
                [s, p, o] if fact.0.is_graph() => {
                    self.closure.snapshot.matches([s, p, o].map(Some)).next().is_some()
                }
                _ => true,
            };
            if self.numbers.contains_key(&fact) || holds() {
                let conclusion = self.number(fact);
                if !premises.contains(&conclusion) {
                    self.instances.push(Instance {
                        rule: number,
                        conclusion,
                        premises: premises.clone(),
                    });
                }
            }
        }
    }
}

/// Those that lead to a triple or an inconsistency, which the constraints of shapes do not.
fn useful_rules(plan: &Plan) -> Vec<usize> {
    let mut writers: HashMap<RelationId, Vec<usize>> = HashMap::default();
    for (number, rule) in plan.rules.iter().enumerate() {
        rule.heads.iter().for_each(|head| writers.entry(head.relation).or_default().push(number));
    }
    let mut wanted = Vec::from_iter(plan.inconsistency_relations().chain([RelationId::TRIPLES]));
    let mut useful = HashSet::default();
    while let Some(relation) = wanted.pop() {
        for number in
            writers.remove(&relation).into_iter().flatten().filter(|&it| useful.insert(it))
        {
            wanted.extend(plan.rules[number].body.iter().map(|it| it.relation));
        }
    }
    (0..plan.rules.len())
        .filter(|it| useful.contains(it) && plan.rules[*it].aggregation.is_none())
        .collect()
}
