//! Drops each asserted triple that a proof can do without, and takes the shortest way from the rest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::consequences::Consequences;
use super::derivation::{Derivation, Fact, Instance};

/// How many premises may be looked at to find what can be spared, for one proof.
const MOST_WORK: usize = 200_000_000;

/// The instances that can help to derive one goal.
struct Ways<'a> {
    facts: &'a [Fact],
    goal: usize,
    instances: Vec<&'a Instance>,
    /// By fact, the instances here that conclude it, and those that need it.
    concluding: Vec<Vec<usize>>,
    needing: Vec<Vec<usize>>,
}

/// Also returns whether the proof is known to be minimal.
pub(super) fn minimal(
    proof: Derivation,
    consequences: &mut Consequences<'_, '_>,
    is_hint: impl Fn(&Fact) -> bool,
) -> (Derivation, bool) {
    let Some((numbers, mut is_sure)) = consequences.of(&proof) else { return (proof, false) };
    let ways = Ways::new(&consequences.facts, &consequences.instances, numbers[proof.goal]);
    let leaves = (0..numbers.len())
        .filter(|&at| proof.reasons[at].is_none() && proof.facts[at].0.is_graph());
    let asserted = Vec::from_iter(leaves.map(|at| numbers[at]));
    let mut is_given = Vec::from_iter(ways.facts.iter().map(&is_hint));
    asserted.iter().for_each(|&it| is_given[it] = true);

    let (is_needed, mut work) = (ways.plainly_needed(&is_given), 0);
    let size = ways.facts.len() + ways.needing.iter().map(Vec::len).sum::<usize>();
    for &triple in
        asserted.iter().rev().filter(|&&it| !is_needed[it] || !ways.concluding[it].is_empty())
    {
        work += size;
        if work > MOST_WORK {
            is_sure = false;
            break;
        }
        is_given[triple] = false;
        is_given[triple] = !ways.reach_goal(&is_given);
    }
    let reasons = ways.shortest(&is_given);
    (Derivation::of(ways.goal, |id| (&ways.facts[id], reasons[id])), is_sure)
}

impl<'a> Ways<'a> {
    fn new(facts: &'a [Fact], all: &'a [Instance], goal: usize) -> Self {
        let mut by_conclusion = vec![Vec::new(); facts.len()];
        all.iter().for_each(|it| by_conclusion[it.conclusion].push(it));
        let (concluding, needing) = (vec![Vec::new(); facts.len()], vec![Vec::new(); facts.len()]);
        let mut ways = Self { facts, goal, instances: Vec::new(), concluding, needing };
        let mut wanted = vec![goal];
        while let Some(fact) = wanted.pop() {
            for instance in std::mem::take(&mut by_conclusion[fact]) {
                let number = ways.instances.len();
                ways.concluding[fact].push(number);
                instance.premises.iter().for_each(|&it| ways.needing[it].push(number));
                wanted.extend(&instance.premises);
                ways.instances.push(instance);
            }
        }
        ways
    }

    /// The premises that all ways to a needed fact share. This spares the cells of a long list a test each.
    fn plainly_needed(&self, is_given: &[bool]) -> Vec<bool> {
        let (mut is_needed, mut due) = (vec![false; self.facts.len()], vec![self.goal]);
        while let Some(fact) = due.pop() {
            if !std::mem::replace(&mut is_needed[fact], true)
                && !is_given[fact]
                && let Some((&first, others)) = self.concluding[fact].split_first()
            {
                let is_shared = |premise: &&usize| {
                    others.iter().all(|&it| self.instances[it].premises.contains(premise))
                };
                due.extend(self.instances[first].premises.iter().filter(is_shared));
            }
        }
        is_needed
    }

    fn open_premises(&self) -> Vec<usize> {
        self.instances.iter().map(|it| it.premises.len()).collect()
    }

    fn reach_goal(&self, is_given: &[bool]) -> bool {
        let (mut open, mut holds) = (self.open_premises(), vec![false; self.facts.len()]);
        let axioms =
            self.instances.iter().filter(|it| it.premises.is_empty()).map(|it| it.conclusion);
        let mut due =
            Vec::from_iter((0..self.facts.len()).filter(|&it| is_given[it]).chain(axioms));
        while let Some(fact) = due.pop().filter(|_| !holds[self.goal]) {
            if !std::mem::replace(&mut holds[fact], true) {
                for &number in &self.needing[fact] {
                    open[number] -= 1;
                    due.extend((open[number] == 0).then_some(self.instances[number].conclusion));
                }
            }
        }
        holds[self.goal]
    }

    /// For each fact, the instance that gives it the tree with the fewest triples (Knuth, 1977).
    fn shortest(&self, is_given: &[bool]) -> Vec<Option<&'a Instance>> {
        let own_cost = |fact: usize| u64::from(self.facts[fact].0.is_graph());
        let given =
            (0..self.facts.len()).filter(|&it| is_given[it]).map(|it| (own_cost(it), None, it));
        let mut costs = Vec::from_iter(self.instances.iter().map(|it| own_cost(it.conclusion)));
        let mut open = self.open_premises();
        let axioms = (0..open.len())
            .filter(|&it| open[it] == 0)
            .map(|it| (costs[it], Some(it), self.instances[it].conclusion));
        let mut cheapest = BinaryHeap::from_iter(given.chain(axioms).map(Reverse));
        let mut reasons = vec![None; self.facts.len()];
        while let Some(Reverse((cost, instance, fact))) = cheapest.pop() {
            if reasons[fact].is_none() {
                reasons[fact] = Some(instance.map(|it| self.instances[it]));
                for &number in &self.needing[fact] {
                    (open[number], costs[number]) =
                        (open[number] - 1, costs[number].saturating_add(cost));
                    let ready = (costs[number], Some(number), self.instances[number].conclusion);
                    cheapest.extend((open[number] == 0).then_some(Reverse(ready)));
                }
            }
        }
        reasons.into_iter().map(Option::flatten).collect()
    }
}
