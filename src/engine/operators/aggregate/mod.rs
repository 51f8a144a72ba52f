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

/// A group whose tallies are up to date, and whose result is yet to be sent.
struct Edited<'a> {
    key: Row,
    versions: Vec<Version>,
    /// Which of those is the present pass's.
    at: usize,
    /// One of its rows.
    row: &'a [TermId],
    /// How many terms its result has, if it has one.
    result_width: Option<usize>,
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
        /// Their results take the dictionary's lock once.
        const GROUPS_AT_ONCE: usize = 1 << 10;
        let (program, pass) = (conclusions.program, time::pass(conclusions.outbox.now.inner));
        let (rule, dictionary) = (&program.clause(step).rules[0], &program.dictionary);
        let setting =
            Setting { program, aggregation, unbound: dictionary.find(function::UNBOUND.into()) };
        let keys_of =
            |row| <[TermId]>::iter(row).take(aggregation.keys).map(|&it| setting.value(it));
        let mut edits: Vec<(&[TermId], Diff)> = rows.iter().collect();
        // Two spellings of a key may lie apart.
        edits.sort_by(|a, b| keys_of(a.0).cmp(keys_of(b.0)));
        let mut by_group = edits.chunk_by(|a, b| keys_of(a.0).eq(keys_of(b.0))).peekable();
        while by_group.peek().is_some() {
            let (groups, mut edited, mut terms) =
                (self.groups.entry(step).or_default(), Vec::new(), Vec::new());
            for edits in by_group.by_ref().take(GROUPS_AT_ONCE) {
                let key = Row::from_iter(keys_of(edits[0].0));
                let mut versions = groups.remove(&key).unwrap_or_default();
                let at = version_for(pass, &mut versions, aggregation);
                let result = contained(|| {
                    for (row, diff) in edits.iter().filter(|edit| edit.1 != 0) {
                        versions[at..].iter_mut().for_each(|it| it.tally.add(row, *diff, &setting));
                    }
                    Ok(versions[at].tally.result(&key, &setting))
                });
                let result = program.guard.unless_failed(rule, result);
                let result_width = result.as_ref().map(Vec::len);
                terms.extend(result.into_iter().flatten());
                edited.push(Edited { key, versions, at, row: edits[0].0, result_width });
            }
            let (ids, _) = program.guard.unless_failed(rule, dictionary.intern_computed(&terms));
            let mut ids = &ids[..];
            for group in edited {
                let result = group.result_width.and_then(|width| ids.split_off(..width));
                self.send(step, group, result.map(Row::from), conclusions);
            }
        }
    }

    fn send(
        &mut self,
        step: usize,
        group: Edited<'_>,
        result: Option<Row>,
        conclusions: &mut Conclusions<'_>,
    ) {
        let (program, now) = (conclusions.program, conclusions.outbox.now.inner);
        let (clause, Edited { key, mut versions, at, row, .. }) = (program.clause(step), group);
        let replaced = at.checked_sub(1).and_then(|before| versions[before].result.clone());
        let old_result = std::mem::replace(&mut versions[at].result, result.clone());
        let old_replaced = std::mem::replace(&mut versions[at].replaced, replaced.clone());
        let mut changes = vec![(result, 1), (replaced, -1), (old_result, -1), (old_replaced, 1)];
        consolidate(&mut changes);
        let mut bindings = vec![TermId::NONE; clause.variables.len()];
        for (row, diff) in changes.into_iter().filter_map(|(row, diff)| Some((row?, diff))) {
            clause.heads[0].vars().zip(row).for_each(|(var, term)| bindings[var] = term);
            conclusions.draw(step, &bindings, now, diff);
        }
        let next = versions.get(at + 1).map(|next| time::tick(next.pass, time::round(now)));
        next.into_iter().for_each(|tick| self.inbox.add(tick, Item::Step(step), row, 0));
        if program.plan.has_counts
            && (next.is_some() || versions.iter().any(|it| !it.tally.is_empty()))
        {
            self.groups.entry(step).or_default().insert(key, versions);
        }
    }
}

/// Its place among `versions`. A new one starts with the tally of the one before.
fn version_for(pass: u64, versions: &mut Vec<Version>, aggregation: &Aggregation) -> usize {
    let at = versions.partition_point(|version| version.pass < pass);
    if versions.get(at).is_none_or(|version| version.pass != pass) {
        let before = at.checked_sub(1).map(|before| versions[before].tally.clone());
        let tally = before.unwrap_or_else(|| Tally::new(aggregation));
        versions.insert(at, Version { pass, tally, result: None, replaced: None });
    }
    at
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
