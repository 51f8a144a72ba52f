//! One worker thread: it builds the dataflow, then serves requests.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use timely::container::CapacityContainerBuilder;
use timely::dataflow::{InputHandle, ProbeHandle};

use crate::engine::dataflow::{self, Item, Node, Outbox, Parcel, Peers};
use crate::engine::operators::{Context, Indexes, Relations};
use crate::engine::program::Program;
use crate::engine::store::{Closure, Deltas, Visitor};
use crate::engine::time::{Epoch, Time};
use crate::io::Edits;
use crate::plan::RelationId;
use crate::term::{FlatRows, IdQuad, Marks, TermId};

/// For this long into a commit, a worker that waits only yields. Spinning would hold up a peer on
/// the same core, and waking from sleep is slow beside a small commit.
const WAKEFUL: Duration = Duration::from_millis(5);

/// More often saves more memory, but pages that are given back cost time to get again.
const BETWEEN_TRIMS: Duration = Duration::from_millis(400);

pub(in crate::engine) enum Request {
    /// The reply has the changes to reported relations, and with `report` those to triples.
    Commit {
        edits: Edits,
        report: bool,
    },
    Closure,
    Visit(Visitor),
    Rows(RelationId),
    /// The asserted quads as they were before the last commit, even if that did not complete.
    AssertedBefore,
    LiveTerms,
}

#[derive(Default)]
pub(in crate::engine) struct Reply {
    pub deltas: Deltas,
    pub quads: Vec<IdQuad>,
    pub rows: FlatRows,
    pub marks: Marks,
}

type Input = InputHandle<Epoch, CapacityContainerBuilder<Vec<Parcel>>>;

pub(super) struct Worker {
    timely: timely::worker::Worker,
    program: Arc<Program>,
    /// A plan without counts serves one commit. Closing its input lets each operator end, and free
    /// its state, as soon as it is done.
    input: Option<Input>,
    edits: Outbox,
    probe: ProbeHandle<Epoch>,
    closure: Closure,
    relations: Rc<RefCell<Relations>>,
}

impl Worker {
    pub fn new(
        mut timely: timely::worker::Worker,
        program: &Arc<Program>,
        indexes: &Arc<Indexes>,
        per_process: usize,
    ) -> Self {
        let peers = Peers { own: timely.index(), all: timely.peers(), per_process };
        let (program, indexes) = (Arc::clone(program), Arc::clone(indexes));
        let context = Context { program, peers, indexes, relations: Rc::default() };
        let (mut input, probe) = (Input::new(), ProbeHandle::new());
        let stores =
            timely.dataflow(|scope| dataflow::build(input.to_stream(scope), &context, &probe));
        let Context { program, relations, .. } = context;
        let edits = Outbox::new(&program, Node::ASSERTED, peers);
        Self {
            timely,
            program,
            input: Some(input),
            edits,
            probe,
            closure: Closure::new(stores),
            relations,
        }
    }

    /// A reply to a commit means nothing if the guard has tripped.
    pub fn serve(&mut self, request: Request) -> Reply {
        let mut reply = Reply::default();
        match request {
            Request::Commit { edits, report } => {
                self.commit(edits);
                if !self.program.guard.is_tripped() {
                    reply.deltas = if report { self.closure.changes() } else { Deltas::default() };
                    reply.deltas.rows = self.relations.borrow_mut().take_reported();
                }
            }
            Request::Closure => reply.deltas = self.closure.all(),
            Request::Visit(visitor) => self.closure.visit(visitor),
            Request::Rows(relation) => reply.rows = self.relations.borrow().rows(relation),
            Request::AssertedBefore => reply.quads = self.closure.asserted_before(),
            // A scan reads a triple that came and one that went apart, and relies on them to cancel. If
            // a rule could intern a term in between, their ids must not have been freed for it.
            Request::LiveTerms if self.program.invents => {
                self.closure.mark_all(&mut reply.marks);
                self.relations.borrow().mark(&mut reply.marks);
            }
            Request::LiveTerms => self.closure.mark_asserted(&mut reply.marks),
        }
        reply
    }

    /// Work that no caller need wait for.
    pub fn tidy(&self) {
        let program = &self.program;
        if program.plan.equality.is_some()
            && !program.options.is_for_one_commit
            && !program.guard.is_tripped()
        {
            self.closure.reorder();
        }
    }

    fn commit(&mut self, edits: Edits) {
        let mut input = self.input.take().expect("a plan without counts gets no second commit");
        let epoch = *input.time();
        self.closure.begin_commit(epoch);
        self.feed(edits, &mut input);
        input.advance_to(epoch + 1);
        self.input = Some(input).filter(|_| self.program.plan.has_counts);

        let (start, mut trimmed) = (Instant::now(), Duration::ZERO);
        while self.probe.less_equal(&epoch) && !self.program.guard.is_tripped() {
            if start.elapsed() < WAKEFUL {
                self.timely.step();
                if self.timely.activations().borrow().empty_for() != Some(Duration::ZERO) {
                    std::thread::yield_now();
                }
            } else {
                if self.edits.peers.shard() == 0 && start.elapsed() > trimmed + BETWEEN_TRIMS {
                    super::heap::trim();
                    trimmed = start.elapsed();
                }
                self.timely.step_or_park(None);
            }
        }
    }

    /// The rules' own triples are stored beside the asserted ones, as derived.
    fn feed(&mut self, edits: Edits, input: &mut Input) {
        let Self { timely, program, edits: outbox, .. } = self;
        let Some(port) = program.wiring.port(Node::ASSERTED, Item::Triples) else { return };
        outbox.now = Time::new(*input.time(), 0);
        let facts = program.plan.facts.iter().filter(|fact| fact.relation.is_graph());
        for fact in
            facts.filter(|_| *input.time() == 0 && outbox.peers.own == 0).collect::<Vec<_>>()
        {
            let triple = [0, 1, 2].map(|at| fact.args[at].resolve(&[]));
            outbox.send_triple(port, triple, TermId::DERIVED, 0, 1);
        }
        let removed = if program.plan.has_counts { edits.removed } else { Vec::new() };
        for (chunks, diff) in [(edits.added, 1), (removed, -1)] {
            for chunk in chunks {
                chunk.iter().for_each(|&[s, p, o, graph]| {
                    outbox.send_triple(port, [s, p, o], graph, 0, diff)
                });
                if outbox.is_full() {
                    input.send_batch(&mut outbox.take());
                    timely.step();
                }
            }
        }
        input.send_batch(&mut outbox.take());
    }
}
