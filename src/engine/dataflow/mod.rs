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

use std::sync::Arc;

use timely::dataflow::ProbeHandle;
use timely::dataflow::operators::{ConnectLoop, Enter, Feedback, Leave, OkErr, Probe};

pub(super) use mail::{Changes, Inbox, Outbox, Parcel, Peers};
use node::{Batches, Inputs, Mail};
pub(super) use node::{Operator, to_its_worker};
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
    let wiring = &context.program.wiring;
    let (mut graph, mut line) = (Graph { context, stores: Vec::new() }, edits);
    let share_a_loop =
        |&a: &Node, &b: &Node| a.stage == b.stage && wiring.is_in_loop(a) && wiring.is_in_loop(b);
    for nodes in Vec::from_iter(wiring.nodes.iter().copied()).chunk_by(share_a_loop) {
        line = match nodes[0] {
            node if wiring.is_in_loop(node) => graph.add_loop(line, nodes),
            node if node.kind.is_store() => graph.add_store(line, node),
            node => {
                let (operator, triples) = graph.operator(node);
                node::build(context, node, operator, Inputs { mail: vec![line], triples })
            }
        };
    }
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
}

struct Store<'s> {
    kind: Kind,
    batches: Batches<'s, Epoch>,
    trace: StoreTrace,
}

/// Each method takes the line so far, and returns it with its own operators.
impl<'s> Graph<'s, '_> {
    fn add_store(&mut self, line: Mail<'s, Epoch>, node: Node) -> Mail<'s, Epoch> {
        let (own, line) = self.branch(line, move |to| to == node);
        let store = operators::store::arrange(own, node, &self.context.program);
        self.stores.push(Store { kind: node.kind, batches: store.stream, trace: store.trace });
        line
    }

    fn add_loop(&self, line: Mail<'s, Epoch>, nodes: &[Node]) -> Mail<'s, Epoch> {
        let (outer, last) = (line.scope(), nodes[nodes.len() - 1]);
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
            let (staying, leaving) = self.branch(mail.remove(0), move |to| to <= last);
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
            Kind::Mentions if self.context.program.plan.steps.iter().any(looks_everywhere) => {
                Some(Kind::Results)
            }
            Kind::Mentions => Some(Kind::Asserted),
            _ => None,
        };
        let stores = self.stores.iter().filter(|store| Some(store.kind) <= last_kind);
        let (batches, traces) = stores.map(|it| (it.batches.clone(), it.trace.clone())).unzip();
        (operators::new(node, traces, self.context), batches)
    }
}
