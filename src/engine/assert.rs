//! The index of asserted quads, which makes them a set.

use std::cell::RefCell;
use std::rc::Rc;

use super::arrange::arrange_with;
use super::reader::Reader;
use super::triples::{self, Key, Stored, TripleBatcher, TripleIndex, Val};
use super::types::{Diff, Epoch, Trace, Updates, batches_of, release};

/// In `edits`, a positive count means "make present" and a negative one "make absent".
/// No quad has both in one commit.
pub(super) fn arrange<'s>(edits: Updates<'s, Epoch, Stored>) -> TripleIndex<'s, Epoch> {
    let own_trace: Rc<RefCell<Option<Trace<Epoch, Key, Val>>>> = Rc::default();
    let batcher = TripleBatcher::recounting({
        let own_trace = Rc::clone(&own_trace);
        move || {
            let batches = own_trace.borrow().as_ref().map(batches_of).unwrap_or_default();
            let mut present = Reader::new(batches);
            Box::new(move |quad, wish| Diff::from(wish > 0) - present.take(quad))
        }
    });
    let asserted = arrange_with(edits, "Asserted", triples::route, batcher);
    let mut trace = asserted.trace.clone();
    release(&mut trace);
    *own_trace.borrow_mut() = Some(trace);
    asserted
}
