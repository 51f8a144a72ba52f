//! Makes a set of a collection inside the loop. Every cycle of derivations passes through here.

use std::hash::Hash;

use differential_dataflow::ExchangeData;
use differential_dataflow::trace::implementations::{KeyBuilder, KeySpine};

use super::arrange::arrange_by_key;
use super::types::{Diff, Round, Updates};

pub(super) fn distinct<'s, D: ExchangeData + Hash>(
    updates: Updates<'s, Round, D>,
    name: &str,
) -> Updates<'s, Round, D> {
    arrange_by_key(updates.map(|record| (record, ())), name)
        .reduce_abelian::<_, KeyBuilder<D, Round, Diff>, KeySpine<D, Round, Diff>, _, _>(
            name,
            |_, _, output| output.push(((), 1)),
            |chunk, key, updates| {
                chunk.clear();
                chunk.extend(
                    updates.drain(..).map(|((), time, diff)| ((key.clone(), ()), time, diff)),
                );
            },
        )
        .as_collection(|record, ()| record.clone())
}
