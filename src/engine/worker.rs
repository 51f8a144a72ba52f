//! One worker thread: it builds the dataflow, then serves requests.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use differential_dataflow::AsCollection;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::operators::Probe;
use timely::dataflow::{InputHandle, ProbeHandle};

use super::closure::{Closure, Deltas};
use super::dataflow;
use super::fixpoint::Relations;
use super::program::Program;

use super::triples::{Stored, store};
use super::types::{Container, Epoch};
use crate::io::Edits;
use crate::plan::RelationId;

pub(super) enum Request {
    /// Answered with the changes to reported relations, and if `report` is set, to triples.
    Commit {
        edits: Edits,
        report: bool,
    },
    Closure,
    Rows(RelationId),
}

pub(super) struct Worker {
    timely: timely::worker::Worker,
    input: InputHandle<Epoch, CapacityContainerBuilder<Container<Epoch, Stored>>>,
    probe: ProbeHandle<Epoch>,
    closure: Closure,
    relations: Rc<RefCell<dyn Relations>>,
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
        let (traces, relations) = timely.dataflow(|scope| {
            let dataflow = dataflow::build(input.to_stream(scope).as_collection(), program);
            let probed = dataflow.closure.into_iter().map(|index| {
                index.stream.probe_with(&probe);
                index.trace
            });
            (probed.collect(), dataflow.relations)
        });
        Self { timely, input, probe, closure: Closure::new(traces), relations, abandoned }
    }

    /// Returns nothing if the request was abandoned.
    pub fn serve(&mut self, request: Request) -> Option<Deltas> {
        match request {
            Request::Commit { edits, report } => {
                let next = self.commit(edits)?;
                let changes = if report { self.closure.changes() } else { Deltas::default() };
                self.closure.settle(next);
                Some(Deltas { rows: self.relations.borrow_mut().take_reported(), ..changes })
            }
            Request::Closure => Some(self.closure.all()),
            Request::Rows(relation) => {
                Some(Deltas { rows: self.relations.borrow().rows(relation), ..Deltas::default() })
            }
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
