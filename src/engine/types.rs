//! The dataflow's types, named once.

use std::hash::Hash;
use std::rc::Rc;

use differential_dataflow::VecCollection;
use differential_dataflow::lattice::Lattice;
use differential_dataflow::operators::arrange::{Arranged, TraceAgent};

use differential_dataflow::trace::TraceReader;
use differential_dataflow::trace::implementations::spine_fueled::Spine;
use timely::order::Product;
use timely::progress::Timestamp;
use timely::progress::frontier::AntichainRef;

use super::batch::Columns;

/// The number of a commit.
pub(super) type Epoch = u64;
/// A commit and a round of the loop.
pub(super) type Round = Product<Epoch, u64>;
/// A count of derivations. A join multiplies counts, so 32 bits could wrap on modest data.
pub(super) type Diff = i64;

pub(super) trait Time: Timestamp + Lattice + Copy + Hash {}
impl<T: Timestamp + Lattice + Copy + Hash> Time for T {}

/// Updates on their way between operators.
pub(super) type Container<T, D> = Vec<(D, T, Diff)>;
pub(super) type Updates<'s, T, D> = VecCollection<'s, T, D, Diff>;
pub(super) type Batch<T, K, V> = Rc<Columns<T, K, V>>;
pub(super) type Trace<T, K, V> = TraceAgent<Spine<Batch<T, K, V>>>;
pub(super) type Index<'s, T, K, V> = Arranged<'s, Trace<T, K, V>>;

pub(super) fn batches_of<Tr: TraceReader>(trace: &Tr) -> Vec<Tr::Batch> {
    let mut batches = Vec::new();
    trace.map_spans(|span| batches.extend(span.inner.clone()));
    batches
}

/// For a handle that only reads all batches of the present: it need hold back no compaction.
pub(super) fn release(trace: &mut impl TraceReader) {
    trace.set_logical_compaction(AntichainRef::new(&[]));
    trace.set_physical_compaction(AntichainRef::new(&[]));
}
