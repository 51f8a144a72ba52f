//! One worker thread: it builds the dataflow, then serves requests.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use differential_dataflow::AsCollection;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::operators::Probe;
use timely::dataflow::{InputHandle, ProbeHandle};

use super::closure::{Closure, Deltas};
use super::dataflow;
use super::program::Program;
use super::row::{NarrowRow, WideRow};
use super::triples::{Stored, store};
use super::types::{Container, Epoch};
use crate::io::Edits;

pub(super) enum Request {
    /// Answered with the change if `report` is set, and else with nothing.
    Commit {
        edits: Edits,
        report: bool,
    },
    Closure,
}

pub(super) struct Worker {
    timely: timely::worker::Worker,
    input: InputHandle<Epoch, CapacityContainerBuilder<Container<Epoch, Stored>>>,
    probe: ProbeHandle<Epoch>,
    closure: Closure,
    /// Set when another worker has died, so that waiting for it would never end.
    abandoned: Arc<AtomicBool>,
}

impl Worker {
    pub fn new(
        mut timely: timely::worker::Worker,
        program: &Arc<Program>,
        abandoned: Arc<AtomicBool>,
    ) -> Self {
        let (mut input, probe) = (InputHandle::new(), ProbeHandle::new());
        let traces = timely.dataflow(|scope| {
            let edits = input.to_stream(scope).as_collection();
            let indexes = if program.width <= NarrowRow::WIDTH {
                dataflow::build::<NarrowRow>(edits, program)
            } else {
                dataflow::build::<WideRow>(edits, program)
            };
            let probed = indexes.into_iter().map(|index| {
                index.stream.probe_with(&probe);
                index.trace
            });
            probed.collect()
        });
        Self { timely, input, probe, closure: Closure::new(traces), abandoned }
    }

    /// Returns nothing if the request was abandoned.
    pub fn serve(&mut self, request: Request) -> Option<Deltas> {
        match request {
            Request::Commit { edits, report } => {
                let next = self.commit(edits)?;
                let changes = if report { self.closure.changes() } else { Deltas::default() };
                self.closure.settle(next);
                Some(changes)
            }
            Request::Closure => Some(self.closure.all()),
        }
    }

    fn commit(&mut self, edits: Edits) -> Option<Epoch> {
        const QUADS_BETWEEN_STEPS: usize = 1 << 14;
        let epoch = *self.input.time();
        let mut fed = 0;
        for (chunks, diff) in [(edits.added, 1), (edits.removed, -1)] {
            for [subject, predicate, object, graph] in chunks.into_iter().flatten() {
                self.input.send((store([subject, predicate, object], graph), epoch, diff));
                fed += 1;
                if fed % QUADS_BETWEEN_STEPS == 0 {
                    self.timely.step();
                }
            }
        }
        self.input.advance_to(epoch + 1);
        while self.probe.less_equal(&epoch) {
            if self.abandoned.load(Ordering::Acquire) {
                return None;
            }
            self.timely.step_or_park(None);
        }
        Some(epoch + 1)
    }
}
