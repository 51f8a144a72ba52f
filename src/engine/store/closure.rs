//! Reads one worker's share of the closure, or of its last change, out of the triple stores.

use differential_dataflow::consolidation::consolidate;
use differential_dataflow::trace::TraceReader;
use serde::{Deserialize, Serialize};
use timely::progress::frontier::AntichainRef;

use super::triples::{Reader, StoreBatch, StoreTrace, by_subject};
use crate::engine::time::{Diff, Epoch};
use crate::io::CHUNK;
use crate::plan::RelationId;
use crate::term::{HoldsTerms, IdQuad, IdTriple, Kind, Marks, TermId};

/// Why a triple is in the closure, if it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Status(u8);

impl Status {
    const IN_DEFAULT_GRAPH: u8 = 1;
    const IN_NAMED_GRAPH: u8 = 2;
    const INFERRED: u8 = 4;
    const HIDDEN: u8 = 8;

    pub fn of_named_quad(is_present: bool) -> Self {
        Self(if is_present { Self::IN_NAMED_GRAPH } else { 0 })
    }

    pub fn is_present(self) -> bool {
        self.0 != 0
    }

    pub fn is_in_default_graph(self) -> bool {
        self.0 & Self::IN_DEFAULT_GRAPH != 0
    }

    pub fn is_asserted(self) -> bool {
        self.is_present() && !self.is_inferred()
    }

    /// Derived, and not asserted.
    pub fn is_inferred(self) -> bool {
        self.0 & Self::INFERRED != 0
    }

    /// Only representatives are shown, and it mentions another member of a group.
    pub fn is_hidden(self) -> bool {
        self.0 & Self::HIDDEN != 0
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Delta {
    pub triple: IdTriple,
    pub before: Status,
    pub after: Status,
}

/// A change to a reported relation.
pub(crate) type RowUpdate = (RelationId, Box<[TermId]>, Diff);

/// One worker's share of a change. The whole closure is the change from nothing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Deltas {
    pub triples: Vec<Delta>,
    /// Triples that RDF does not allow. These are complete only if the engine keeps them.
    pub generalized: Vec<Delta>,
    pub rows: Vec<RowUpdate>,
    /// Quads of named graphs, and whether each was added.
    pub named: Vec<(IdQuad, bool)>,
}

/// Sees one worker's share of the closure in parts, on that worker's thread, and hears which part is
/// the last. It returns whether to go on.
pub(crate) type Visitor = Box<dyn FnMut(&Deltas, bool) -> bool + Send>;

pub(in crate::engine) struct Closure {
    /// The first holds the asserted triples.
    traces: Vec<StoreTrace>,
    /// Batches from this epoch on are kept apart from the older ones.
    since: Epoch,
}

impl Closure {
    pub fn new(traces: Vec<StoreTrace>) -> Self {
        Self { traces, since: 0 }
    }

    pub fn all(&self) -> Deltas {
        Comparison::new(Vec::new(), batches(&self.traces, |_| true)).all()
    }

    pub fn visit(&self, mut visit: Visitor) {
        let (mut comparison, mut part) =
            (Comparison::new(Vec::new(), batches(&self.traces, |_| true)), Deltas::default());
        while let has_more = comparison.read(CHUNK, &mut part)
            && visit(&part, !has_more)
            && has_more
        {
            part.triples.clear();
            part.generalized.clear();
            part.named.clear();
        }
    }

    /// Spares a later commit the wait for the order by subject.
    pub fn reorder(&self) {
        // Nothing is looked up among the copies, which come last.
        for batch in batches(&self.traces[..self.traces.len() - 1], |_| true) {
            by_subject(&batch);
        }
    }

    /// What changed since the last call of `begin_commit`.
    pub fn changes(&self) -> Deltas {
        Comparison::new(
            batches(&self.traces, |start| start < self.since),
            batches(&self.traces, |start| start >= self.since),
        )
        .all()
    }

    /// The asserted quads as of the last call of `begin_commit`.
    pub fn asserted_before(&self) -> Vec<IdQuad> {
        let mut quads = Vec::new();
        for_each_present(batches(&self.traces[..1], |start| start < self.since), |quad| {
            quads.push(quad)
        });
        quads
    }

    pub fn mark_asserted(&self, marks: &mut Marks) {
        for_each_present(batches(&self.traces[..1], |_| true), |quad| marks.mark(&quad));
    }

    /// Triples that have gone are marked too, until their history is compacted.
    pub fn mark_all(&self, marks: &mut Marks) {
        batches(&self.traces, |_| true).iter().for_each(|batch| batch.mark(marks));
    }

    /// Lets the stores forget the history before `epoch`.
    pub fn begin_commit(&mut self, epoch: Epoch) {
        self.since = epoch;
        for trace in &mut self.traces {
            trace.set_logical_compaction(AntichainRef::new(&[epoch]));
            trace.set_physical_compaction(AntichainRef::new(&[epoch]));
        }
    }
}

/// Those that start at a wanted epoch.
fn batches(traces: &[StoreTrace], wanted: impl Fn(Epoch) -> bool) -> Vec<StoreBatch> {
    let mut batches = Vec::new();
    for trace in traces {
        trace.map_spans(|span| {
            if span.lower().iter().all(|&start| wanted(start)) {
                batches.extend(span.inner.clone());
            }
        });
    }
    batches
}

fn for_each_present(batches: Vec<StoreBatch>, mut visit: impl FnMut(IdQuad)) {
    let mut reader = Reader::new(batches);
    while let Some(stored @ ((predicate, object), (subject, source))) = reader.peek() {
        if reader.take(&stored) > 0 {
            visit([subject, predicate, object, source]);
        }
    }
}

impl HoldsTerms for Vec<Deltas> {
    fn mark(&self, marks: &mut Marks) {
        for share in self {
            share.triples.iter().for_each(|delta| marks.mark(&delta.triple));
            share.named.iter().for_each(|(quad, _)| marks.mark(quad));
        }
    }
}

/// How often one triple is stored, by kind of source.
#[derive(Clone, Copy, Default)]
struct Counts {
    default_graph: Diff,
    named_graphs: Diff,
    derived: Diff,
    hidden: Diff,
    links: Diff,
}

impl Counts {
    fn add(&mut self, source: TermId, diff: Diff) {
        match source {
            TermId::NONE => self.default_graph += diff,
            TermId::DERIVED | TermId::PATH | TermId::ECHO => self.derived += diff,
            TermId::HIDDEN => self.hidden += diff,
            TermId::LINK => self.links += diff,
            _ => self.named_graphs += diff,
        }
    }

    fn status(self) -> Status {
        let flag = |count: Diff, flag: u8| if count > 0 { flag } else { 0 };
        let asserted = flag(self.default_graph, Status::IN_DEFAULT_GRAPH)
            | flag(self.named_graphs, Status::IN_NAMED_GRAPH);
        let inferred = flag(self.derived, Status::INFERRED) | flag(self.links, Status::INFERRED);
        let hidden = flag(self.hidden, Status::HIDDEN) & !flag(self.links, Status::HIDDEN);
        Status(hidden | if asserted == 0 { inferred } else { asserted })
    }
}

/// Reads what new batches change, given the old ones.
struct Comparison {
    old: Reader,
    new: Reader,
    most: usize,
}

impl Comparison {
    fn new(old: Vec<StoreBatch>, new: Vec<StoreBatch>) -> Self {
        let most = new.iter().map(|batch| batch.len()).sum();
        Self { old: Reader::new(old), new: Reader::new(new), most }
    }

    fn all(mut self) -> Deltas {
        let mut deltas = Deltas { triples: Vec::with_capacity(self.most), ..Deltas::default() };
        self.read(usize::MAX, &mut deltas);
        deltas
    }

    /// Reads up to so many triples, and returns whether there are more.
    fn read(&mut self, count: usize, deltas: &mut Deltas) -> bool {
        let mut graphs = Vec::new();
        for _ in 0..count {
            let mut counts = Counts::default();
            let next = self.new.take_next(|source, diff| {
                counts.add(source, diff);
                if source.kind() != Kind::Internal {
                    graphs.push((source, diff));
                }
            });
            let Some(triple @ [subject, predicate, object]) = next else { break };
            let mut old = Counts::default();
            self.old.take_triple(triple, |source, diff| {
                old.add(source, diff);
                counts.add(source, diff);
            });
            let delta = Delta { triple, before: old.status(), after: counts.status() };
            if delta.before != delta.after {
                let is_legal = TermId::is_legal_triple(delta.triple);
                if is_legal { &mut deltas.triples } else { &mut deltas.generalized }.push(delta);
            }
            if !graphs.is_empty() {
                consolidate(&mut graphs);
                let quads = graphs
                    .drain(..)
                    .map(|(graph, diff)| ([subject, predicate, object, graph], diff > 0));
                deltas.named.extend(quads);
            }
        }
        self.new.peek().is_some()
    }
}
