//! For each value in a relation's first column, chooses the best representative in its second.

use std::collections::HashMap;
use std::hash::BuildHasher;
use std::sync::Arc;

use differential_dataflow::consolidation::consolidate;

use super::Context;
use super::conclude::Conclusions;
use crate::engine::dataflow::{Inbox, Item, Operator, Outbox, Parcel};
use crate::engine::program::Program;
use crate::engine::store::{Corners, History, Rows};
use crate::engine::time::Tick;
use crate::term::TermId;

pub(super) struct Choose {
    program: Arc<Program>,
    inbox: Inbox,
    /// By step.
    candidates: HashMap<usize, History>,
}

impl Choose {
    pub fn new(Context { program, .. }: &Context) -> Self {
        Self {
            program: Arc::clone(program),
            inbox: Inbox::new(program),
            candidates: HashMap::new(),
        }
    }

    fn update(&mut self, step: usize, spelled: &Rows, conclusions: &mut Conclusions<'_>) -> usize {
        let (program, now) = (conclusions.program, conclusions.outbox.now);
        let mut rows = Rows::new(2, program.plan.has_counts);
        spelled
            .iter()
            .for_each(|(row, diff)| rows.push(&[program.dictionary.value(row[0]), row[1]], diff));
        rows.sum();
        let mut keys: Vec<TermId> = rows.iter().map(|(row, _)| row[0]).collect();
        keys.dedup();
        let history = self.candidates.entry(step).or_default();
        history.add(rows, now);
        let runs = history.runs();
        let mut spans: Vec<_> = runs.iter().map(|run| run.all()).collect();
        let (mut updates, mut members, mut revisits, mut choices) =
            (vec![], vec![], vec![], vec![]);
        for &key in &keys {
            updates.clear();
            for span in spans.iter_mut().map(|span| span.take_key(&[key])) {
                updates.extend(span.rows().map(|row| (span.run.term(row, 1), span.run.stamp(row))));
            }
            updates.sort_unstable_by_key(|&(member, _)| member);
            members.clear();
            members.extend(updates.chunk_by(|a, b| a.0 == b.0).map(|updates| {
                let mut corners = Corners::default();
                updates.iter().for_each(|&(_, stamp)| corners.add(stamp, now, &mut revisits));
                (updates[0].0, corners.is_present())
            }));
            rank(&mut members, program);
            // Without counts, the last choice is not taken back. In a loop it would stay anyway.
            let corners = if program.plan.has_counts { Corners::SIGNS.len() } else { 1 };
            let best =
                |corner: usize| members.iter().find(|member| member.1[corner]).map(|it| it.0);
            choices.extend((0..corners).filter_map(|it| Some((best(it)?, Corners::SIGNS[it]))));
            consolidate(&mut choices);
            for (best, diff) in choices.drain(..) {
                conclusions.draw(step, &[key, best], now.inner, diff);
            }
            revisits
                .drain(..)
                .for_each(|tick| self.inbox.add(tick, Item::Step(step), &[key, key], 0));
        }
        keys.len()
    }
}

/// Best first. An IRI may stand wherever any member may. Going by a hash of the text keeps the choice
/// the same in every run, and keeps it from changing at each step along a sorted chain.
fn rank(members: &mut Vec<(TermId, [bool; 8])>, program: &Program) {
    members.retain(|(_, is_present)| is_present.contains(&true));
    if members.len() > 1 {
        let terms = program.dictionary.texts(members.iter().map(|member| member.0));
        members.sort_by_cached_key(|&(term, _)| {
            let text = terms.bytes(term);
            let hash = foldhash::quality::FixedState::with_seed(0).hash_one(text);
            (!term.is_iri(), term.is_literal(), !program.plan.constants.contains(&term), hash, text)
        });
    }
}

impl Operator for Choose {
    fn receive(&mut self, item: Item, parcel: Parcel) {
        self.inbox.receive(item, parcel, false);
    }

    fn next_tick(&self) -> Option<Tick> {
        self.inbox.next_tick()
    }

    fn work(&mut self, outbox: &mut Outbox) {
        let program = Arc::clone(&self.program);
        while let Some((Item::Step(step), rows)) = self.inbox.take(outbox.now) {
            program.costs.measure(step, || {
                self.update(step, &rows, &mut Conclusions::new(&program, outbox))
            });
        }
    }
}
