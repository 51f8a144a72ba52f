//! The class and the value of each literal. Workers read these for row after row, so without a lock.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{TermClass, TermId};

/// Segments of doubling size, by slot. A segment never moves.
#[derive(Default)]
pub(super) struct Meanings([OnceLock<Box<[AtomicU64]>>; 30]);

impl Meanings {
    fn entry(&self, literal: TermId) -> &AtomicU64 {
        let number = literal.slot() + 1;
        let start = 1 << number.ilog2();
        let new_segment = || (0..start).map(|_| AtomicU64::default()).collect();
        &self.0[number.ilog2() as usize].get_or_init(new_segment)[number - start]
    }

    // An id reaches another thread through a lock or a channel, which orders these accesses.
    pub fn set(&self, literal: TermId, class: TermClass, value: TermId) {
        self.entry(literal)
            .store(u64::from(class.0) << 32 | u64::from(value.bits()), Ordering::Relaxed);
    }

    pub fn get(&self, literal: TermId) -> (TermClass, TermId) {
        let entry = self.entry(literal).load(Ordering::Relaxed);
        (TermClass((entry >> 32) as u8), TermId::from_bits(entry as u32))
    }
}
