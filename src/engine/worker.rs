//! One worker thread: it builds the dataflow, then serves requests.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use differential_dataflow::AsCollection;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::operators::Probe;
use timely::dataflow::{InputHandle, ProbeHandle};

use super::closure::{Closure, Deltas, Visitor};
use super::dataflow;
use super::fixpoint::Relations;
use super::program::Program;
use super::triples::{Stored, store};
use super::types::{Diff, Epoch};
use crate::io::Edits;
use crate::plan::RelationId;
use crate::term::{FlatRows, IdQuad, Marks};

/// For this long into a commit, a worker that waits only yields. Spinning would hold up a peer on
/// the same core, and waking from sleep is slow beside a small commit.
const WAKEFUL: Duration = Duration::from_millis(5);

/// More often saves more memory, but pages that are given back cost time to get again.
const BETWEEN_TRIMS: Duration = Duration::from_millis(400);

pub(super) enum Request {
    /// Starts a commit. With `finish`, it is also the `Finish` that follows.
    Commit {
        edits: Edits,
        finish: Option<bool>,
    },
    /// Runs the loop again, with the rows that came too late for their stratum.
    Correct,
    /// Asks for the commit's changes to reported relations, and if set, to triples.
    Finish(bool),
    Closure,
    Visit(Visitor),
    Rows(RelationId),
    /// The asserted quads as they were before the last commit, even if that did not complete.
    AssertedBefore,
    LiveTerms,
}

#[derive(Default)]
pub(super) struct Reply {
    pub deltas: Deltas,
    /// The seal steps that need a correction.
    pub unsettled: Vec<usize>,
    pub quads: Vec<IdQuad>,
    pub rows: FlatRows,
    pub marks: Marks,
}

type Input<D> = InputHandle<Epoch, CapacityContainerBuilder<Vec<D>>>;

pub(super) struct Worker {
    timely: timely::worker::Worker,
    program: Arc<Program>,
    /// Of the workers in this process.
    is_first_here: bool,
    edits: Input<(Stored, Epoch, Diff)>,
    corrections: Input<()>,
    probe: ProbeHandle<Epoch>,
    closure: Closure,
    relations: Rc<RefCell<dyn Relations>>,
}

impl Worker {
    pub fn new(
        mut timely: timely::worker::Worker,
        program: Arc<Program>,
        is_first_here: bool,
    ) -> Self {
        let (mut edits, mut corrections, probe) =
            (InputHandle::new(), InputHandle::new(), ProbeHandle::new());
        let (traces, relations) = timely.dataflow(|scope| {
            let corrections = program.has_strata.then(|| corrections.to_stream(scope));
            let dataflow =
                dataflow::build(edits.to_stream(scope).as_collection(), corrections, &program);
            let probed = dataflow.closure.into_iter().map(|index| {
                index.stream.probe_with(&probe);
                index.trace
            });
            (probed.collect(), dataflow.relations)
        });
        Self {
            timely,
            program,
            is_first_here,
            edits,
            corrections,
            probe,
            closure: Closure::new(traces),
            relations,
        }
    }

    /// A reply to a commit means nothing if the guard has tripped.
    pub fn serve(&mut self, request: Request) -> Reply {
        let mut reply = Reply::default();
        match request {
            Request::Commit { edits, finish } => {
                self.closure.settle(*self.edits.time());
                self.feed(edits);
                reply.unsettled = self.run();
                if let Some(report) = finish.filter(|_| !self.program.guard.is_tripped()) {
                    return self.serve(Request::Finish(report));
                }
            }
            Request::Correct => {
                self.corrections.send(());
                reply.unsettled = self.run();
            }
            Request::Finish(report) => {
                reply.deltas = if report { self.closure.changes() } else { Deltas::default() };
                reply.deltas.rows = self.relations.borrow_mut().take_reported();
            }
            Request::Closure => reply.deltas = self.closure.all(),
            Request::Visit(visitor) => self.closure.visit(visitor),
            Request::Rows(relation) => reply.rows = self.relations.borrow().rows(relation),
            Request::AssertedBefore => reply.quads = self.closure.asserted_before(),
            Request::LiveTerms => {
                self.closure.mark(&mut reply.marks, self.program.invents);
                if self.program.invents {
                    self.relations.borrow().mark(&mut reply.marks);
                }
            }
        }
        reply
    }

    /// Work that no caller need wait for.
    pub fn tidy(&self) {
        let program = &self.program;
        if program.mentions.is_some()
            && !program.options.is_for_one_commit
            && !program.guard.is_tripped()
        {
            self.closure.reorder();
        }
    }

    fn feed(&mut self, edits: Edits) {
        const QUADS_BETWEEN_STEPS: usize = 1 << 13;
        let epoch = *self.edits.time();
        let (mut fed, mut updates) = (0, Vec::new());
        for (chunks, diff) in [(edits.added, 1), (edits.removed, -1)] {
            for chunk in chunks {
                updates.extend(
                    chunk.iter().map(|&[s, p, o, graph]| (store([s, p, o], graph), epoch, diff)),
                );
                fed += updates.len();
                self.edits.send_batch(&mut updates);
                if fed >= QUADS_BETWEEN_STEPS {
                    fed = 0;
                    self.timely.step();
                }
            }
        }
    }

    /// Completes the epoch, and returns the unsettled steps.
    fn run(&mut self) -> Vec<usize> {
        let epoch = *self.edits.time();
        self.edits.advance_to(epoch + 1);
        self.corrections.advance_to(epoch + 1);
        let (start, mut trimmed) = (Instant::now(), Duration::ZERO);
        while self.probe.less_equal(&epoch) && !self.program.guard.is_tripped() {
            if start.elapsed() < WAKEFUL {
                self.timely.step();
                std::thread::yield_now();
            } else {
                if self.is_first_here && start.elapsed() > trimmed + BETWEEN_TRIMS {
                    super::heap::trim();
                    trimmed = start.elapsed();
                }
                self.timely.step_or_park(None);
            }
        }
        self.relations.borrow_mut().unsettled()
    }
}
