//! Lets a loop negate or aggregate what it also derives, by going through *passes*.
//!
//! A sealed copy of a relation changes only at the start of its stratum. A row that comes later in
//! the pass is in the copy from the next pass on, and that pass concludes afresh. The passes end
//! when one adds no such row and takes none back. If the data has no cycle through a seal, they do.
//!
//! Passes are a part of time, as rounds are, so a commit changes only what differs in each pass.
//! That is why the outcome cannot depend on the commits before it.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;
use std::sync::Arc;

use super::Context;
use super::conclude::Conclusions;
use crate::engine::dataflow::{Inbox, Item, Node, Operator, Outbox, Parcel, Port};
use crate::engine::program::Program;
use crate::engine::store::Rows;
use crate::engine::time::{self, Diff, Tick};
use crate::limits::MAX_AGGREGATE_PASSES;
use crate::plan::Role;
use crate::term::TermId;

pub(super) struct Seal {
    program: Arc<Program>,
    inbox: Inbox,
    fingerprints: Option<Port>,
    /// By pass and step, a hash of how the late rows differ from those of the pass before. It is a
    /// sum over rows and commits. Only the first worker of each process keeps it.
    differences: BTreeMap<u64, BTreeMap<usize, u128>>,
}

impl Seal {
    pub fn new(node: Node, Context { program, .. }: &Context) -> Self {
        Self {
            program: Arc::clone(program),
            inbox: Inbox::new(program),
            fingerprints: program.wiring.port(node, Item::Fingerprints),
            differences: BTreeMap::new(),
        }
    }

    fn seal(&self, step: usize, rows: &Rows, outbox: &mut Outbox) -> usize {
        let clause = self.program.clause(step);
        let (now, start) = (outbox.now.inner, time::first_round(clause.stratum));
        match clause.role {
            Some(Role::View(turns)) if turns.next(time::stratum(now)) == time::stratum(now) => {
                return 0;
            }
            Some(Role::Conclusions(turns)) => {
                let turn = time::first_round(turns.next(time::stratum(now)));
                let mut conclusions = Conclusions::new(&self.program, outbox);
                for (row, diff) in rows.iter().filter(|&(_, diff)| diff != 0) {
                    conclusions.draw(step, row, time::both(now, turn), diff);
                }
                return rows.len();
            }
            _ => {}
        }
        let is_late = time::round(now) >= start;
        let pass = time::pass(now) + u64::from(is_late);
        if pass == time::LAST_PASS {
            self.refuse([step]);
            return 0;
        }
        let (mut conclusions, mut sum) = (Conclusions::new(&self.program, outbox), 0_u128);
        for (row, diff) in rows.iter().filter(|&(_, diff)| diff != 0) {
            conclusions.draw(step, row, time::tick(pass, start) - 1, diff);
            sum = sum.wrapping_add(if is_late { times(hash(step, row), diff) } else { 0 });
        }
        if let Some(port) = self.fingerprints.filter(|_| sum != 0) {
            let row = [step as u128, sum >> 96, sum >> 64, sum >> 32, sum]
                .map(|it| TermId::from_bits(it as u32));
            for first in (0..outbox.peers.all).step_by(outbox.peers.per_process) {
                outbox.send(port, first, time::tick(pass, 0), &row, 1);
            }
        }
        rows.len()
    }

    /// `pass` is about to start. The late rows decide all that it does, so if an earlier pass had the
    /// same ones, the passes go round for ever.
    fn judge(&mut self, pass: u64, fingerprints: &Rows) {
        let latest = self.differences.entry(pass).or_default();
        for (row, count) in fingerprints.iter() {
            let hash = row[1..].iter().fold(0, |all, part| all << 32 | u128::from(part.bits()));
            let sum = latest.entry(row[0].bits() as usize).or_default();
            *sum = sum.wrapping_add(times(hash, count));
        }
        latest.retain(|_, sum| *sum != 0);
        if latest.is_empty() {
            return;
        }
        // An aggregate can feed itself a new value in each pass, and so never repeat one.
        if pass > MAX_AGGREGATE_PASSES
            && let Some(&step) = latest.keys().find(|&&step| is_aggregated(step, &self.program))
        {
            return self.refuse([step]);
        }
        let (mut since_then, mut steps) = (0_u128, BTreeSet::new());
        for (_, differences) in self.differences.range(..=pass).rev() {
            since_then = differences.values().fold(since_then, |sum, &it| sum.wrapping_add(it));
            steps.extend(differences.keys().copied());
            if since_then == 0 {
                return self.refuse(steps);
            }
        }
    }

    fn refuse(&self, steps: impl IntoIterator<Item = usize>) {
        const MOST_NAMED: usize = 10;
        let rules = steps.into_iter().map(|step| self.program.clause(step).rules[0].as_str());
        let rules = Vec::from_iter(BTreeSet::from_iter(rules));
        let (named, others) = rules.split_at(rules.len().min(MOST_NAMED));
        let more =
            if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
        self.program.guard.trip_on_cycle(&(named.join(", ") + &more));
    }
}

fn is_aggregated(seal: usize, program: &Program) -> bool {
    let (sealed, mut steps) = (program.clause(seal).heads[0].relation, program.plan.steps.iter());
    steps.any(|step| step.clause.aggregation.is_some() && step.clause.body[0].relation == sealed)
}

fn hash(step: usize, row: &[TermId]) -> u128 {
    let half =
        |seed| u128::from(foldhash::quality::FixedState::with_seed(seed).hash_one((step, row)));
    half(1) << 64 | half(2)
}

fn times(hash: u128, count: Diff) -> u128 {
    hash.wrapping_mul(i128::from(count) as u128)
}

impl Operator for Seal {
    fn receive(&mut self, item: Item, parcel: Parcel) {
        self.inbox.receive(item, parcel, false);
    }

    fn next_tick(&self) -> Option<Tick> {
        self.inbox.next_tick()
    }

    fn work(&mut self, outbox: &mut Outbox) {
        while let Some((item, rows)) = self.inbox.take(outbox.now) {
            match item {
                Item::Step(step) => {
                    self.program.costs.measure(step, || self.seal(step, &rows, outbox))
                }
                _ => self.judge(time::pass(outbox.now.inner), &rows),
            }
        }
    }
}
