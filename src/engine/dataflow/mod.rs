//! Builds the graph of operators, stage by stage.
//!
//! ```text
//!   a stage:  ─▶ steps ─▶ Distinct ─▶ Arrange ─┬─▶ the next stage
//!                                              └─▶ a store of triples ─▶ later scans
//!
//!   a loop:   ─┬─▶ Distinct ─▶ ArrangeInLoop ─▶ steps ─┬─▶ Arrange ─▶ …
//!              └──────────── the next round ───────────┘
//! ```
//!
//! The operators stand in a line, and each passes on the mail that is not its own. An edge for each
//! pair that talk would do too, but timely tracks every edge in every commit, and that took longer
//! than a small commit's work.

mod mail;
mod node;
mod wiring;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use timely::dataflow::ProbeHandle;
use timely::dataflow::operators::core::Filter;
use timely::dataflow::operators::{ConnectLoop, Enter, Feedback, Leave, OkErr, Probe};

pub(super) use mail::{Changes, Inbox, Outbox, Parcel, Peers};
use node::{Batches, Inputs, Mail};
pub(super) use node::{Interest, Operator, to_its_worker};
pub(super) use wiring::{Form, Head, Item, Kind, Node, Port, Wiring};

use super::operators::{self, Context};
use super::store::triples::StoreTrace;
use super::time::{Epoch, ScopeTime, Time};
use crate::plan::{self, RelationId};

/// Returns the stores whose union is the closure, the asserted triples first and any copies last.
pub(super) fn build(
    edits: Mail<'_, Epoch>,
    context: &Context,
    probe: &ProbeHandle<Epoch>,
) -> Vec<StoreTrace> {
    let nodes = Vec::from_iter(context.program.wiring.nodes.iter().copied());
    let (copies, nodes): (Vec<Node>, Vec<Node>) =
        nodes.iter().partition(|it| it.kind == Kind::Copies);
    // Most commits have nothing for the stages before the first scan, which work on the rules' own
    // facts, nor for those after the last store, which work out reports and copies.
    let busy = nodes[1..].iter().find(|node| node.kind == Kind::Scan || node.kind.is_store());
    let first = busy.map_or(1, |busy| nodes.partition_point(|node| node.stage < busy.stage).max(1));
    let last =
        nodes.iter().rposition(|node| node.kind.is_store()).map_or(first, |it| first.max(it + 1));
    let mut graph = Graph { context, stores: Vec::new(), interests: Rc::default() };
    let line = graph.add(edits, &nodes[..1]);
    let line = graph.add_dormant(line, &nodes[1..first]);
    let line = graph.add(line, &nodes[first..last]);
    let line = graph.add_dormant(line, &nodes[last..]);
    let line = graph.add(line, &copies);
    line.probe_with(probe);
    graph.stores.sort_by_key(|store| store.kind);
    let probed = graph.stores.into_iter().map(|Store { batches, trace, .. }| {
        batches.probe_with(probe);
        trace
    });
    probed.collect()
}

struct Graph<'s, 'c> {
    context: &'c Context,
    stores: Vec<Store<'s>>,
    /// Of the operators so far that read triples.
    interests: Rc<RefCell<Vec<Interest>>>,
}

struct Store<'s> {
    kind: Kind,
    batches: Batches<'s, Epoch>,
    trace: StoreTrace,
}

/// Each method takes the line so far, and returns it with its own operators.
impl<'s> Graph<'s, '_> {
    fn add(&mut self, mut line: Mail<'s, Epoch>, nodes: &[Node]) -> Mail<'s, Epoch> {
        let wiring = &self.context.program.wiring;
        let share_a_loop = |&a: &Node, &b: &Node| {
            a.stage == b.stage && wiring.is_in_loop(a) && wiring.is_in_loop(b)
        };
        for nodes in nodes.chunk_by(share_a_loop) {
            line = match nodes[0] {
                node if wiring.is_in_loop(node) => self.add_loop(line, nodes),
                node if node.kind.is_store() => self.add_store(line, node),
                node => {
                    let (operator, triples) = self.operator(node);
                    node::build(self.context, node, operator, Inputs { mail: vec![line], triples })
                }
            };
        }
        line
    }

    /// As `add`, in a region. timely does not track what is in one until something enters it. None
    /// of the nodes may be a store.
    fn add_dormant(&self, line: Mail<'s, Epoch>, nodes: &[Node]) -> Mail<'s, Epoch> {
        let (outer, interests) = (line.scope(), Rc::<RefCell<Vec<Interest>>>::default());
        if nodes.is_empty() {
            return line;
        }
        outer.region(|region| {
            let reads_triples =
                nodes.iter().any(|node| matches!(node.kind, Kind::Scan | Kind::Substitute));
            let stores = self.stores.iter().filter(|_| reads_triples).map(
                |Store { kind, batches, trace }| {
                    let interests = Rc::clone(&interests);
                    let wanted = batches.clone().filter(move |span| {
                        span.inner
                            .as_ref()
                            .is_some_and(|batch| interests.borrow().iter().any(|it| it(batch)))
                    });
                    Store { kind: *kind, batches: wanted.enter(region), trace: trace.clone() }
                },
            );
            let mut graph = Graph { context: self.context, stores: stores.collect(), interests };
            graph.add(line.enter(region), nodes).leave(outer)
        })
    }

    fn add_store(&mut self, line: Mail<'s, Epoch>, node: Node) -> Mail<'s, Epoch> {
        let (own, line) = self.branch(line, move |to| to == node);
        let store = operators::store::arrange(own, node, &self.context.program);
        self.stores.push(Store { kind: node.kind, batches: store.stream, trace: store.trace });
        line
    }

    fn add_loop(&self, line: Mail<'s, Epoch>, nodes: &[Node]) -> Mail<'s, Epoch> {
        let (outer, first, last) = (line.scope(), nodes[0], nodes[nodes.len() - 1]);
        outer.scoped::<Time, _, _>(&format!("Loop of stage {}", last.stage), |scope| {
            let (next_round, from_last_round) = scope.feedback(Time::new(0, 1));
            let mut mail = vec![line.enter(scope), from_last_round];
            let (steps, others): (Vec<Node>, Vec<Node>) =
                nodes.iter().partition(|it| it.kind.runs_steps());
            for node in others.into_iter().chain(steps) {
                let (operator, triples) = self.operator(node);
                let triples = triples.into_iter().map(|batches| batches.enter(scope)).collect();
                mail = vec![node::build(self.context, node, operator, Inputs { mail, triples })];
            }
            let (staying, leaving) =
                self.branch(mail.remove(0), move |to| (first..=last).contains(&to));
            staying.connect_loop(next_round);
            leaving.leave(outer)
        })
    }

    /// The mail for the nodes that `is_picked`, and the rest.
    fn branch<'a, T: ScopeTime>(
        &self,
        mail: Mail<'a, T>,
        is_picked: impl Fn(Node) -> bool + 'static,
    ) -> (Mail<'a, T>, Mail<'a, T>) {
        let program = Arc::clone(&self.context.program);
        mail.ok_err(
            move |it: Parcel| {
                if is_picked(program.wiring.inlet(&it).node) { Ok(it) } else { Err(it) }
            },
        )
    }

    /// With the new batches of the stores that it reads.
    fn operator(&self, node: Node) -> (Box<dyn Operator>, Vec<Batches<'s, Epoch>>) {
        let looks_everywhere = |step: &plan::Step| {
            Node::of(step) == node && step.clause.body[1].relation == RelationId::RESULTS
        };
        let last_kind = match node.kind {
            Kind::Scan => Some(Kind::Concluded),
            Kind::Substitute if self.context.program.plan.steps.iter().any(looks_everywhere) => {
                Some(Kind::Results)
            }
            Kind::Substitute => Some(Kind::Asserted),
            _ => None,
        };
        let stores = self.stores.iter().filter(|store| Some(store.kind) <= last_kind);
        let (batches, traces) = stores.map(|it| (it.batches.clone(), it.trace.clone())).unzip();
        let operator = operators::new(node, traces, self.context);
        self.interests.borrow_mut().extend(operator.interest());
        (operator, batches)
    }
}
