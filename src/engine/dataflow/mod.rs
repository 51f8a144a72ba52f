//! Builds the graph of operators, stage by stage.
//!
//! ```text
//!   a stage:  ─▶ steps ─▶ Distinct ─▶ Arrange ─▶ a store of triples ─▶ the next stage
//!
//!   a loop:   ─┬─▶ Distinct ─▶ ArrangeInLoop ─▶ steps ─┬─▶ Arrange ─▶ …
//!              └──────────── the next round ───────────┘
//! ```
//!
//! The operators stand in a line, and each passes on the mail that is not its own. An edge for each
//! pair that talk would do too, but timely tracks every edge whenever a time is complete.

mod mail;
mod node;
mod wiring;

use std::collections::BTreeMap;
use std::sync::Arc;

use timely::dataflow::operators::{ConnectLoop, Enter, Feedback, Leave, OkErr};

pub(super) use mail::{Attachment, Changes, Inbox, Outbox, Parcel, Peers};
use node::Mail;
pub(super) use node::{Operator, SharedOperator};
pub(super) use wiring::{Form, Head, Item, Kind, Node, Port, Wiring};

use super::program::Program;
use super::time::{Epoch, Time};

/// One worker's operators.
pub(super) type Operators = BTreeMap<Node, SharedOperator>;

/// Returns the end of the line.
pub(super) fn build<'s>(
    edits: Mail<'s, Epoch>,
    operators: &Operators,
    program: &Arc<Program>,
    peers: Peers,
) -> Mail<'s, Epoch> {
    let (wiring, nodes) = (&program.wiring, Vec::from_iter(operators.keys().copied()));
    let graph = Graph { operators, program, peers };
    let share_a_loop =
        |&a: &Node, &b: &Node| a.stage == b.stage && wiring.is_in_loop(a) && wiring.is_in_loop(b);
    nodes.chunk_by(share_a_loop).fold(edits, |line, nodes| match nodes[0] {
        node if wiring.is_in_loop(node) => graph.add_loop(line, nodes),
        node => node::build(&graph, node, vec![line]),
    })
}

struct Graph<'a> {
    operators: &'a Operators,
    program: &'a Arc<Program>,
    peers: Peers,
}

impl Graph<'_> {
    fn add_loop<'s>(&self, line: Mail<'s, Epoch>, nodes: &[Node]) -> Mail<'s, Epoch> {
        let (outer, own) = (line.scope(), nodes[0]..=nodes[nodes.len() - 1]);
        outer.scoped::<Time, _, _>(&format!("Loop of stage {}", nodes[0].stage), |scope| {
            let (next_round, from_last_round) = scope.feedback(Time::new(0, 1));
            let mut in_turn = nodes.to_vec();
            in_turn.sort_by_key(|node| node.kind.turn_in_round());
            let start = vec![line.enter(scope), from_last_round];
            let mut end =
                in_turn.into_iter().fold(start, |mail, node| vec![node::build(self, node, mail)]);
            let program = Arc::clone(self.program);
            let (staying, leaving) = end.remove(0).ok_err(move |it: Parcel| {
                if own.contains(&program.wiring.inlet(&it).node) { Ok(it) } else { Err(it) }
            });
            staying.connect_loop(next_round);
            leaving.leave(outer)
        })
    }
}
