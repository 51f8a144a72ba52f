//! Finds a proof by exploring backwards from the goal and proving forwards from asserted triples.
//!
//! A fact counts as proved only once all premises of some rule instance are, so no proof is
//! circular. Exploration starts cheapest first, which finds short proofs. If that takes long, it
//! turns to depth first, which finds long ones without visiting all that is nearer.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, VecDeque};
use std::ops::ControlFlow;

use super::derivation::{Derivation, Fact, Instance};
use super::{Facts, without_repeats};
use crate::plan::Plan;
use crate::term::TermId;

/// A rule instance: how many of its premises are open, the rule, and the premises.
type Candidate = (usize, usize, Vec<Fact>);

/// How many rule instances are looked at before the search turns to depth first.
const BREADTH_BUDGET: usize = 200_000;
/// How many of a fact's instances are followed at first. All are, if that fails.
const FIRST_WIDTH: usize = 16;
/// How many instances of one rule are looked at for each that may be followed.
const SAMPLE: usize = 512;

/// For one goal, so that a proof does not depend on earlier ones.
pub(super) struct Search<'a, 'f> {
    plan: &'a Plan,
    facts: &'a Facts<'f>,
    ids: HashMap<Fact, usize>,
    nodes: Vec<Node>,
    instances: Vec<Instance>,
    /// By instance, how many of its premises are not proved yet.
    open: Vec<usize>,
    cheapest: BinaryHeap<Reverse<(usize, usize)>>,
    deepest: Vec<usize>,
    /// Nodes with instances that were not followed.
    cut_short: VecDeque<usize>,
    effort: usize,
}

struct Node {
    fact: Fact,
    state: State,
    /// How many instances may be followed; 0 until the node is explored.
    width: usize,
    premise_of: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Open,
    /// An asserted triple, or a hint.
    Given,
    ProvedBy(usize),
}

impl<'a, 'f> Search<'a, 'f> {
    pub fn new(plan: &'a Plan, facts: &'a Facts<'f>) -> Self {
        Self {
            plan,
            facts,
            ids: HashMap::new(),
            nodes: Vec::new(),
            instances: Vec::new(),
            open: Vec::new(),
            cheapest: BinaryHeap::new(),
            deepest: Vec::new(),
            cut_short: VecDeque::new(),
            effort: 0,
        }
    }

    /// Nothing, if the fact does not hold.
    pub fn prove(mut self, goal: Fact) -> Option<Derivation> {
        let goal = self.node(goal);
        let mut next = Some((0, goal));
        while self.nodes[goal].state == State::Open {
            let (cost, node) =
                next.take().or_else(|| self.next_node()).filter(|_| !(self.facts.gives_up)())?;
            self.explore(node, cost);
        }
        Some(Derivation::of(goal, |id| match &self.nodes[id] {
            Node { fact, state: State::ProvedBy(instance), .. } => {
                (fact, Some(&self.instances[*instance]))
            }
            Node { fact, .. } => (fact, None),
        }))
    }

    fn next_node(&mut self) -> Option<(usize, usize)> {
        loop {
            let queued =
                self.deepest.pop().map(|node| (0, node)).or_else(|| Some(self.cheapest.pop()?.0));
            let Some((cost, id)) = queued else { return Some((0, self.cut_short.pop_front()?)) };
            let node = &self.nodes[id];
            let is_wanted = |&instance: &usize| {
                self.nodes[self.instances[instance].conclusion].state == State::Open
            };
            if node.width == 0 && node.premise_of.iter().any(is_wanted) {
                return Some((cost, id));
            }
        }
    }

    fn explore(&mut self, id: usize, cost: usize) {
        if self.nodes[id].state != State::Open {
            return;
        }
        let width = FIRST_WIDTH.max(self.nodes[id].width.saturating_mul(FIRST_WIDTH));
        self.nodes[id].width = width;
        let (mut found, mut is_complete) = self.instances_of(&self.nodes[id].fact.clone(), width);
        self.rank(&mut found, width);
        is_complete &= found.len() <= width;
        found.truncate(width);
        if !is_complete {
            self.cut_short.push_back(id);
        }
        let mut wanted = Vec::new();
        for (_, rule, premises) in found {
            let premises = without_repeats(
                premises.into_iter().map(|fact| self.node(fact)).collect::<Vec<_>>(),
            );
            let open: Vec<usize> = premises
                .iter()
                .copied()
                .filter(|&it| self.nodes[it].state == State::Open)
                .collect();
            let instance = self.instances.len();
            self.instances.push(Instance { rule, conclusion: id, premises });
            self.open.push(open.len());
            if open.is_empty() {
                return self.conclude(instance);
            }
            for &premise in &open {
                self.nodes[premise].premise_of.push(instance);
                wanted.push((cost + open.len(), premise));
            }
        }
        if self.effort < BREADTH_BUDGET {
            self.cheapest.extend(wanted.into_iter().map(Reverse));
        } else {
            self.deepest.extend(wanted.into_iter().rev().map(|(_, premise)| premise));
        }
    }

    /// Fewest open premises first. Ids differ from run to run, so ties go by text.
    fn rank(&self, found: &mut [Candidate], width: usize) {
        let terms = self.facts.snapshot.dictionary.terms();
        let order = |a: &Candidate, b: &Candidate| {
            let [a_ids, b_ids] =
                [a, b].map(|it| it.2.iter().flat_map(|fact| &fact.1).map(|&id| terms.bytes(id)));
            (a.0, a.1).cmp(&(b.0, b.1)).then_with(|| a_ids.cmp(b_ids))
        };
        if found.len() > width {
            found.select_nth_unstable_by(width, order);
        }
        let kept = width.min(found.len());
        found[..kept].sort_by(order);
    }

    /// Rule instances that conclude `fact`, and whether that is all of them.
    fn instances_of(&mut self, fact: &Fact, width: usize) -> (Vec<Candidate>, bool) {
        let (mut found, mut is_complete) = (Vec::new(), true);
        for (index, rule) in self.plan.rules.iter().enumerate() {
            let mut has_proof = false;
            for head in rule.heads.iter().filter(|head| head.relation == fact.0) {
                let mut bindings = vec![TermId::NONE; rule.variables.len()];
                if !self.facts.unify(head, &fact.1, &mut bindings) {
                    continue;
                }
                if rule.aggregation.is_some() {
                    // An aggregate rests on all of its group.
                    let mut group = Vec::new();
                    _ = self.facts.solve(&rule.body, &mut bindings, |_, rows| {
                        group.push((rule.body[0].relation, rows[0].clone()));
                        ControlFlow::Continue(())
                    });
                    return (vec![(group.len(), index, group)], true);
                }
                let limit = found.len().saturating_add(width.saturating_mul(SAMPLE));
                let flow = self.facts.solve(&rule.body, &mut bindings, |bindings, rows| {
                    let premises = rule.body.iter().map(|atom| atom.relation).zip(rows.to_vec());
                    let premises: Vec<Fact> = premises.collect();
                    if !premises.contains(fact)
                        && self.facts.meets_conditions(rule, &mut bindings.to_vec())
                    {
                        let open =
                            premises.iter().filter(|it| self.state(it) == State::Open).count();
                        has_proof |= open == 0;
                        found.push((open, index, premises));
                    }
                    if found.len() < limit {
                        ControlFlow::Continue(())
                    } else {
                        ControlFlow::Break(())
                    }
                });
                is_complete &= flow.is_continue();
            }
            if has_proof {
                break;
            }
        }
        self.effort += found.len() + self.plan.rules.len() / 4;
        (found, is_complete)
    }

    fn state(&self, fact: &Fact) -> State {
        match (self.ids.get(fact), &fact.1[..]) {
            (Some(&id), _) => self.nodes[id].state,
            (None, &[s, p, o])
                if fact.0.is_graph() && self.facts.snapshot.status([s, p, o]).is_asserted() =>
            {
                State::Given
            }
            _ if self.plan.hints.contains(&fact.0) => State::Given,
            _ => State::Open,
        }
    }

    fn node(&mut self, fact: Fact) -> usize {
        let state = self.state(&fact);
        *self.ids.entry(fact).or_insert_with_key(|fact| {
            self.nodes.push(Node { fact: fact.clone(), state, width: 0, premise_of: Vec::new() });
            self.nodes.len() - 1
        })
    }

    fn conclude(&mut self, instance: usize) {
        let mut ready = VecDeque::from([instance]);
        while let Some(instance) = ready.pop_front() {
            let node = &mut self.nodes[self.instances[instance].conclusion];
            if node.state == State::Open {
                node.state = State::ProvedBy(instance);
                for waiting in std::mem::take(&mut node.premise_of) {
                    self.open[waiting] -= 1;
                    ready.extend((self.open[waiting] == 0).then_some(waiting));
                }
            }
        }
    }
}
