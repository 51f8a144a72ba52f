//! One row for each group. A group keeps running totals, so an edit costs the edit and not the group.
//!
//! In a loop, the input is sealed, and so changes only from pass to pass. A group then has a
//! version for each pass that changed it.

mod tally;

use std::collections::HashMap;
use std::sync::Arc;

use differential_dataflow::consolidation::consolidate;

use super::Context;
use super::conclude::Conclusions;
use crate::engine::dataflow::{Inbox, Item, Operator, Outbox, Parcel};
use crate::engine::program::Program;
use crate::engine::store::Rows;
use crate::engine::time::{self, Diff, Tick};
use crate::plan::{Aggregation, contained};
use crate::term::{TermId, function};
use tally::{Setting, Tally};

type Row = Box<[TermId]>;

pub(super) struct Aggregate {
    program: Arc<Program>,
    inbox: Inbox,
    /// By step, and by the values of the keys. A group's versions are in the order of their passes.
    groups: HashMap<usize, HashMap<Row, Vec<Version>, foldhash::fast::RandomState>>,
}

struct Version {
    pass: u64,
    /// Of all rows that are there in this pass.
    tally: Tally,
    /// What has been sent for this pass: the result, in place of that of the version before.
    result: Option<Row>,
    replaced: Option<Row>,
}

impl Aggregate {
    pub fn new(Context { program, .. }: &Context) -> Self {
        Self { program: Arc::clone(program), inbox: Inbox::new(program), groups: HashMap::new() }
    }

    fn update(
        &mut self,
        step: usize,
        aggregation: &Aggregation,
        rows: &Rows,
        conclusions: &mut Conclusions<'_>,
    ) {
        let (program, now) = (conclusions.program, conclusions.outbox.now.inner);
        let (clause, pass) = (program.clause(step), time::pass(now));
        let setting = Setting {
            program,
            aggregation,
            unbound: program.dictionary.find(function::UNBOUND.into()),
        };
        let (groups, mut bindings) =
            (self.groups.entry(step).or_default(), vec![TermId::NONE; clause.variables.len()]);
        let value = |term: &TermId| program.dictionary.value(*term);
        let key = |row: &'_ [TermId]| Row::from_iter(row[..aggregation.keys].iter().map(value));
        let mut edits: Vec<(&[TermId], Diff)> = rows.iter().collect();
        // Two spellings of a key may lie apart.
        let keys_of = |row| <[TermId]>::iter(row).take(aggregation.keys).map(value);
        edits.sort_by(|a, b| keys_of(a.0).cmp(keys_of(b.0)));
        for edits in edits.chunk_by(|a, b| keys_of(a.0).eq(keys_of(b.0))) {
            let key = key(edits[0].0);
            let mut versions = groups.remove(&key).unwrap_or_default();
            let at = versions.partition_point(|version| version.pass < pass);
            let before = at.checked_sub(1).map(|at| &versions[at]);
            let replaced = before.and_then(|version| version.result.clone());
            if versions.get(at).is_none_or(|version| version.pass != pass) {
                let tally = before.map_or_else(|| Tally::new(aggregation), |it| it.tally.clone());
                versions.insert(at, Version { pass, tally, result: None, replaced: None });
            }
            let result = contained(|| {
                for (row, diff) in edits.iter().filter(|edit| edit.1 != 0) {
                    versions[at..].iter_mut().for_each(|it| it.tally.add(row, *diff, &setting));
                }
                versions[at].tally.result(&key, &setting)
            });
            let result = program.guard.unless_failed(&clause.rules[0], result);
            let version = &mut versions[at];
            let old_result = std::mem::replace(&mut version.result, result.clone());
            let old_replaced = std::mem::replace(&mut version.replaced, replaced.clone());
            let mut changes =
                vec![(result, 1), (replaced, -1), (old_result, -1), (old_replaced, 1)];
            consolidate(&mut changes);
            for (row, diff) in changes.into_iter().filter_map(|(row, diff)| Some((row?, diff))) {
                clause.heads[0].vars().zip(row).for_each(|(var, term)| bindings[var] = term);
                conclusions.draw(step, &bindings, now, diff);
            }
            let next = versions.get(at + 1).map(|next| time::tick(next.pass, time::round(now)));
            next.into_iter().for_each(|tick| self.inbox.add(tick, Item::Step(step), edits[0].0, 0));
            if program.plan.has_counts
                && (next.is_some() || versions.iter().any(|it| !it.tally.is_empty()))
            {
                groups.insert(key, versions);
            }
        }
    }
}

impl Operator for Aggregate {
    fn receive(&mut self, item: Item, parcel: Parcel) {
        self.inbox.receive(item, parcel, false);
    }

    fn next_tick(&self) -> Option<Tick> {
        self.inbox.next_tick()
    }

    fn work(&mut self, outbox: &mut Outbox) {
        let program = Arc::clone(&self.program);
        while let Some((Item::Step(step), rows)) = self.inbox.take(outbox.now)
            && let Some(aggregation) = &program.clause(step).aggregation
        {
            program.costs.measure(step, || {
                let sent = outbox.sent;
                self.update(step, aggregation, &rows, &mut Conclusions::new(&program, outbox));
                outbox.sent - sent
            });
        }
    }
}
