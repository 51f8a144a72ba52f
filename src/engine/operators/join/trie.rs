//! Reads an index one column at a time.

use std::cell::OnceCell;
use std::ops::Range;

use crate::engine::store::{Age, Span, View};
use crate::plan::Arg;
use crate::term::TermId;

pub(super) struct Trie<'a> {
    view: &'a View,
    age: Age,
    /// For each column that has a value, the rows that match it and those before it, by run.
    pub levels: Vec<Vec<Span<'a>>>,
    /// The values that `start` was last given, as far as it got.
    prefix: Vec<TermId>,
    len: OnceCell<usize>,
}

impl<'a> Trie<'a> {
    pub fn new(view: &'a View, age: Age, width: usize) -> Self {
        Self {
            view,
            age,
            levels: vec![Vec::new(); width],
            prefix: Vec::new(),
            len: OnceCell::new(),
        }
    }

    /// Gives the first columns their values, and returns whether any row has them. Changes are
    /// sorted, so the values are often those of the last call.
    #[inline]
    pub fn start(&mut self, args: &[Arg], values: &[TermId]) -> bool {
        args.iter().enumerate().all(|(column, arg)| self.go_on(column, arg.resolve(values)))
    }

    #[inline]
    fn go_on(&mut self, column: usize, value: TermId) -> bool {
        if self.prefix.get(column) == Some(&value) {
            return !self.levels[column].is_empty();
        }
        self.prefix.truncate(column);
        self.prefix.push(value);
        self.narrow(column, value)
    }

    /// Drops the first of `rows` for as long as no row here starts with their `columns`. Returns how
    /// often it has looked.
    #[inline]
    pub fn skip_absent(&mut self, rows: &mut Span<'_>, columns: Range<usize>) -> usize {
        let mut looks = 0;
        while rows.len() > 0
            && let values = rows.run.values(rows.start)
            && let Some(absent) =
                (0..columns.len()).find(|&it| !self.go_on(it, values[columns.start + it]))
        {
            let (before, value) =
                (&values[..columns.start + absent], values[columns.start + absent]);
            let next = match absent.checked_sub(1) {
                Some(above) => {
                    self.levels[above].iter().filter_map(|&(mut it)| it.seek(absent, value)).min()
                }
                None => Some(TermId::from_bits(value.bits() + 1)),
            };
            let mut alike = if absent == 0 { *rows } else { { *rows }.take_key(before) };
            rows.start = next
                .and_then(|next| alike.seek(before.len(), next))
                .map_or(alike.end, |_| alike.start);
            looks += 1;
        }
        looks
    }

    /// As `start`, for more columns than it is otherwise given. There must be such a row.
    pub fn restart(&mut self, args: &[Arg], values: &[TermId]) {
        self.prefix.clear();
        let is_found =
            args.iter().enumerate().all(|(column, arg)| self.narrow(column, arg.resolve(values)));
        debug_assert!(is_found, "an index does not change while it is read");
    }

    /// As `start`, for all columns. Afterwards `matched` is right even if there is no such row.
    pub fn find(&mut self, args: &[Arg], values: &[TermId]) -> bool {
        let is_found = self.start(args, values);
        if !is_found && self.prefix.len() < args.len() {
            self.levels[args.len() - 1].clear();
        }
        is_found
    }

    /// Gives a column its value, and returns whether any row has it.
    #[inline]
    pub fn narrow(&mut self, column: usize, value: TermId) -> bool {
        let (above, rest) = self.levels.split_at_mut(column);
        let found = &mut rest[0];
        found.clear();
        match above.last() {
            Some(spans) => found.extend(spans.iter().filter_map(|it| it.narrowed(column, value))),
            None => {
                let runs = self.view.runs_for(value, self.age);
                found.extend(runs.iter().filter_map(|run| run.find(value)));
            }
        }
        !found.is_empty()
    }

    /// How many rows could give `column` a value.
    #[inline]
    pub fn rows_for(&self, column: usize) -> usize {
        match column.checked_sub(1) {
            Some(above) => self.levels[above].iter().map(Span::len).sum(),
            None => *self.len.get_or_init(|| self.shards().flatten().map(|it| it.len()).sum()),
        }
    }

    /// All rows. No two shards have the same value in the first column.
    pub fn shards(&self) -> impl Iterator<Item = Vec<Span<'a>>> + use<'a> {
        self.view.shards(self.age).map(|runs| runs.iter().map(|run| run.all()).collect())
    }

    /// Once all columns have values, the rows that match.
    #[inline]
    pub fn matched(&self) -> &[Span<'a>] {
        &self.levels[self.levels.len() - 1]
    }
}

/// Skips the rows with less than `least` in `column`, and returns the next value there.
#[inline]
pub(super) fn seek(spans: &mut [Span<'_>], column: usize, least: TermId) -> Option<TermId> {
    spans.iter_mut().filter_map(|span| span.seek(column, least)).min()
}
