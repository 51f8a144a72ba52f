//! The dataflow's types, named once.

use std::hash::Hash;
use std::rc::Rc;

use differential_dataflow::lattice::Lattice;
use differential_dataflow::operators::arrange::{Arranged, TraceAgent};
use differential_dataflow::trace::implementations::ord_neu::OrdValBatch;
use differential_dataflow::trace::implementations::{ValSpine, Vector};
use differential_dataflow::{AsCollection, VecCollection};
use timely::dataflow::Stream;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::Operator;
use timely::dataflow::operators::rc::SharedStream;
use timely::order::Product;
use timely::progress::Timestamp;

/// The number of a commit.
pub(super) type Epoch = u64;
/// A commit and a round of the loop.
pub(super) type Round = Product<Epoch, u32>;
/// A count of derivations. A join multiplies counts, so 32 bits could wrap on modest data.
pub(super) type Diff = i64;

pub(super) trait Time: Timestamp + Lattice + Copy + Hash {}
impl<T: Timestamp + Lattice + Copy + Hash> Time for T {}

/// Updates on their way between operators.
pub(super) type Container<T, D> = Vec<(D, T, Diff)>;
pub(super) type Updates<'s, T, D> = VecCollection<'s, T, D, Diff>;
pub(super) type Batch<T, K, V> = Rc<OrdValBatch<Vector<((K, V), T, Diff)>>>;
pub(super) type Trace<T, K, V> = TraceAgent<ValSpine<K, V, T, Diff>>;
pub(super) type Index<'s, T, K, V> = Arranged<'s, Trace<T, K, V>>;

/// A collection that many operators read, without a copy for each.
#[derive(Clone)]
pub(super) struct Shared<'s, T: Time, D: 'static>(Stream<'s, T, Rc<Container<T, D>>>);

impl<'s, T: Time, D: Clone + 'static> Shared<'s, T, D> {
    pub fn new(updates: Updates<'s, T, D>) -> Self {
        Self(updates.inner.shared())
    }

    /// A `flat_map` whose logic pushes its results, so it needs no iterator for each record.
    pub fn derive<D2: Clone + 'static>(
        &self,
        name: &str,
        mut logic: impl FnMut(&D, &mut Vec<D2>) + 'static,
    ) -> Updates<'s, T, D2> {
        let mut results = Vec::new();
        let derived = self.0.clone().unary(Pipeline, name, |_, _| {
            move |input, output| {
                input.for_each_stamp(|capability, containers| {
                    let mut session = output.session(&capability);
                    for (record, time, diff) in containers.flat_map(|updates| updates.iter()) {
                        logic(record, &mut results);
                        for result in results.drain(..) {
                            session.give((result, *time, *diff));
                        }
                    }
                });
            }
        });
        derived.as_collection()
    }
}
