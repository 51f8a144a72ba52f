//! Picks among a query's orders of variables, by trying them.
//!
//! A *race* runs each order on one changed row without concluding anything, on a small budget that
//! grows until one finishes. That order is then kept. Races are paid for with the effort that earlier
//! rows wasted, and end when that is spent. So they cost nothing where the order is good, and never
//! much more than a bad one.

use super::memo::Memo;
use super::search::{Cursor, Search};
use super::trie::Trie;
use super::{ByIndex, age};
use crate::engine::store::{Run, Span, View};
use crate::plan::{Level, Query};

/// A row may take this much effort, and this much more for each match, before any counts as wasted.
const FAIR_EFFORT: (usize, usize) = (64, 8);

/// One order, with all that a search keeps for it.
pub(super) struct Route<'a> {
    number: usize,
    pub query: &'a Query,
    /// One for each of the query's lookups.
    pub tries: Vec<Trie<'a>>,
    /// By level.
    pub cursors: Vec<Vec<Cursor<'a>>>,
    pub memo: &'a mut Memo,
}

/// What lasts from one stretch of work to the next.
#[derive(Clone, Copy, Default)]
pub(super) struct Standing {
    pub route: usize,
    /// Wasted effort, less that spent on races.
    credit: isize,
}

impl<'a> Route<'a> {
    pub fn new(
        number: usize,
        query: &'a Query,
        memo: &'a mut Memo,
        views: &'a ByIndex<View>,
    ) -> Self {
        let tries =
            query.lookups.iter().map(|it| Trie::new(&views[&it.index], age(it), it.args.len()));
        let cursors = |level: &Level| {
            let started = level.places.iter().filter(|&&(_, column)| column > 0);
            started.map(|&(trie, column)| Cursor { trie, column, spans: Vec::new() }).collect()
        };
        Self {
            number,
            query,
            tries: tries.collect(),
            cursors: query.levels.iter().map(cursors).collect(),
            memo,
        }
    }
}

impl<'a, 'o: 'a> Search<'a, 'o> {
    pub fn join_rows(&mut self, mut rows: Span<'a>) {
        while rows.len() > 0 {
            if let Query { guide: Some((lookup, count)), changed, .. } = self.route.query {
                self.effort += self.route.tries[*lookup]
                    .skip_absent(&mut rows, changed.known..changed.known + count);
            }
            if let Some(row) = rows.rows().next() {
                self.join_row(rows.run, row);
                rows.start += 1;
            }
        }
    }

    #[inline]
    fn join_row(&mut self, run: &'a Run, row: usize) {
        if self.standing.credit > 0 {
            self.race(run, row);
        }
        let (effort, matches) = (self.effort, self.matches);
        self.start_from(run, row);
        if !self.other_routes.is_empty() {
            let fair = FAIR_EFFORT.0 + FAIR_EFFORT.1 * (self.matches - matches);
            self.standing.credit += (self.effort - effort).saturating_sub(fair) as isize;
        }
    }

    #[cold]
    fn race(&mut self, run: &'a Run, row: usize) {
        let (effort, matches, routes) = (self.effort, self.matches, self.other_routes.len() + 1);
        for attempt in 0.. {
            // After a whole turn, the route is the one that the race began with.
            if attempt % routes == 0 && (self.effort - effort) as isize >= self.standing.credit {
                break;
            }
            self.budget = Some(self.effort + (FAIR_EFFORT.0 << (attempt / routes)));
            self.start_from(run, row);
            if !self.is_over_budget() {
                break;
            }
            self.take_next_route();
        }
        self.standing.credit -= (self.effort - effort) as isize;
        (self.budget, self.matches, self.standing.route) = (None, matches, self.route.number);
    }

    pub fn take_next_route(&mut self) {
        if let Some(next) = self.other_routes.pop_front() {
            self.other_routes.push_back(std::mem::replace(&mut self.route, next));
        }
    }

    /// Takes a route that has matches put off, if there is one.
    pub fn find_put_off(&mut self) -> bool {
        (0..=self.other_routes.len()).any(|_| {
            self.route.memo.has_put_off() || {
                self.take_next_route();
                false
            }
        })
    }
}
