//! Starts each commit on the caller's thread, with the operators of all workers.
//!
//! For a few rows, waking the workers and having timely agree on each complete time costs many times
//! the work, and on a busy machine milliseconds. One thread needs no agreement: a time is complete
//! once all that comes before it has run. So the courier runs the operators in that order, and
//! carries their mail. When one has much to do, it leaves the rest of the commit to the workers.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::worker::Share;
use crate::data::Edits;
use crate::engine::dataflow::{Kind, Node, Outbox, Parcel};
use crate::engine::program::Program;
use crate::engine::time::{Epoch, Tick, Time};
use crate::{Cancellation, Error};

/// Of the edits, and of what an operator sends at one time.
const FEW_ROWS: usize = 1000;

/// The order in which timely would let operators work. Those of a loop share their first member.
type Turn = (Node, Tick, (bool, Kind));

pub(super) struct Courier<'a> {
    program: &'a Arc<Program>,
    shares: &'a [&'a Share],
    /// With the node and the worker.
    agenda: BTreeSet<(Turn, Node, usize)>,
}

impl<'a> Courier<'a> {
    pub fn new(program: &'a Arc<Program>, shares: &'a [&'a Share]) -> Self {
        Self { program, shares, agenda: BTreeSet::new() }
    }

    /// Takes the edits if they are few. Returns whether the commit is complete, or has been stopped.
    pub fn commit(mut self, edits: &mut Edits, epoch: Epoch, cancellation: &Cancellation) -> bool {
        if edits.counts().iter().sum::<usize>() > FEW_ROWS {
            return false;
        }
        let mut outbox = self.outbox(Node::ASSERTED, 0, Time::new(epoch, 0));
        for (chunks, diff) in [(&mut edits.added, 1), (&mut edits.removed, -1)] {
            chunks.drain(..).for_each(|quads| outbox.send_edits(&quads, diff));
        }
        self.deliver(outbox.take());
        for _ in 0..self.most_turns(epoch) {
            let Some(((_, tick, _), node, worker)) = self.agenda.pop_first() else { return true };
            let mut operator = self.shares[worker].operators[&node].lock();
            if operator.next_tick() != Some(tick) {
                continue;
            }
            let mut outbox = self.outbox(node, worker, Time::new(epoch, tick));
            self.program.guard.reach(node.stage);
            operator.work(&mut outbox);
            let next = operator.next_tick();
            drop(operator);
            self.note(node, worker, next);
            self.deliver(outbox.take());
            if cancellation.is_cancelled() {
                self.program.guard.trip(Error::Cancelled);
            }
            if self.program.guard.is_tripped() {
                return true;
            } else if outbox.sent > FEW_ROWS || next == Some(tick) {
                break;
            }
        }
        self.agenda.is_empty()
    }

    /// The tests' commits are all small. So that they reach the workers too, at any point, a debug
    /// build stops early in every other one.
    fn most_turns(&self, epoch: Epoch) -> u64 {
        let draw =
            (epoch + self.shares.len() as u64 + self.program.dictionary.interned_bytes() as u64)
                .wrapping_mul(0x9E37_79B9_7F4A_7C15)
                >> 57;
        if cfg!(debug_assertions) && draw < 64 { draw * draw / 64 } else { u64::MAX }
    }

    fn outbox(&self, node: Node, worker: usize, now: Time) -> Outbox {
        let mut outbox = Outbox::new(self.program, node, self.shares[worker].peers);
        outbox.now = now;
        outbox
    }

    fn deliver(&mut self, parcels: Vec<Parcel>) {
        for parcel in parcels {
            let (inlet, worker) = (self.program.wiring.inlet(&parcel), parcel.worker());
            let mut operator = self.shares[worker].operators[&inlet.node].lock();
            operator.receive(inlet.item, parcel);
            self.note(inlet.node, worker, operator.next_tick());
        }
    }

    fn note(&mut self, node: Node, worker: usize, work: Option<Tick>) {
        let place = if self.program.wiring.is_in_loop(node) {
            Node { kind: Kind::Join, ..node }
        } else {
            node
        };
        self.agenda
            .extend(work.map(|tick| ((place, tick, node.kind.turn_in_round()), node, worker)));
    }
}
