//! The time and count of each update in a batch.
//!
//! Differential's own layout spends more bytes on those than on a row. Here a batch's few distinct
//! pairs are stored once, and a merge compacts those rather than each update.

use std::collections::HashMap;

use differential_dataflow::lattice::Lattice;
use timely::progress::frontier::AntichainRef;

use crate::engine::time::{Diff, Time};

#[derive(Default)]
pub(super) struct Stamps {
    /// Each update's index in `table`. Empty if all have the first.
    codes: Vec<u32>,
    table: Vec<(Time, Diff)>,
}

impl Stamps {
    pub fn all(stamp: (Time, Diff)) -> Self {
        Self { codes: Vec::new(), table: vec![stamp] }
    }

    #[inline]
    fn code(&self, update: usize) -> usize {
        self.codes.get(update).map_or(0, |&code| code as usize)
    }

    #[inline]
    pub fn get(&self, update: usize) -> (Time, Diff) {
        self.table[self.code(update)]
    }

    /// With a time no earlier than `since`, as the history before that no longer matters.
    pub fn compacted(&self, update: usize, since: AntichainRef<'_, Time>) -> (Time, Diff) {
        let (mut time, diff) = self.get(update);
        time.advance_by(since);
        (time, diff)
    }
}

pub(super) struct StampsBuilder {
    stamps: Stamps,
    len: usize,
    expected: usize,
    /// The codes after the first few, which are found by a search.
    codes: HashMap<(Time, Diff), u32, foldhash::fast::RandomState>,
}

/// For one side of a merge, the result's code for each of its own, once that is needed.
pub(super) struct Recoding(Vec<Option<u32>>);

impl Recoding {
    pub fn of(stamps: &Stamps) -> Self {
        Self(vec![None; stamps.table.len()])
    }
}

impl StampsBuilder {
    pub fn with_capacity(expected: usize) -> Self {
        let stamps = Stamps { codes: Vec::new(), table: Vec::new() };
        Self { stamps, len: 0, expected, codes: HashMap::default() }
    }

    #[inline]
    pub fn push(&mut self, stamp: (Time, Diff)) {
        let code = self.code_for(stamp);
        self.push_code(code);
    }

    /// As `push(source.compacted(update, since))`.
    #[inline(always)]
    pub fn copy(
        &mut self,
        (source, update): (&Stamps, usize),
        recoding: &mut Recoding,
        since: AntichainRef<'_, Time>,
    ) {
        let known = &mut recoding.0[source.code(update)];
        let code =
            known.unwrap_or_else(|| *known.insert(self.new_code(source.compacted(update, since))));
        self.push_code(code);
    }

    #[cold]
    fn new_code(&mut self, stamp: (Time, Diff)) -> u32 {
        self.code_for(stamp)
    }

    #[inline]
    fn code_for(&mut self, stamp: (Time, Diff)) -> u32 {
        const SEARCHED: usize = 4;
        let table = &mut self.stamps.table;
        if let Some(code) = table.iter().take(SEARCHED).position(|known| *known == stamp) {
            return code as u32;
        }
        let next = table.len() as u32;
        let code =
            if table.len() < SEARCHED { next } else { *self.codes.entry(stamp).or_insert(next) };
        if code == next {
            table.push(stamp);
        }
        code
    }

    #[inline]
    fn push_code(&mut self, code: u32) {
        let codes = &mut self.stamps.codes;
        if !codes.is_empty() {
            codes.push(code);
        } else if code != 0 {
            codes.reserve(self.expected);
            codes.resize(self.len, 0);
            codes.push(code);
        }
        self.len += 1;
    }

    pub fn finish(mut self) -> Stamps {
        self.stamps.codes.shrink_to_fit();
        self.stamps
    }
}
