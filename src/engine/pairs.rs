//! An equijoin of batches that yields its pairs a chunk at a time. Differential's own finishes a key
//! before it yields, and one key can have more pairs than memory holds.

use differential_dataflow::ExchangeData;
use differential_dataflow::consolidation::consolidate_updates;
use differential_dataflow::operators::join::{Fresh, JoinTactic};
use differential_dataflow::trace::{Cursor, Navigable};

use super::types::{Batch, Container, Time};

/// Pairs each value in `fresh` with those of the same key in `other`. No pair is earlier than `meet`.
pub(super) fn pairs<T: Time, K: ExchangeData, A: ExchangeData, B: ExchangeData, D>(
    fresh: Batch<T, K, A>,
    other: Vec<Batch<T, K, B>>,
    meet: T,
    pair: impl Fn(&A, &B) -> D,
) -> impl Iterator<Item = Container<T, D>> {
    const CHUNK: usize = 1024;
    let mut cursor = fresh.cursor();
    let mut cursors: Vec<_> = other.iter().map(|batch| batch.cursor()).collect();
    // The other side's values for the key at the cursor, once they are loaded.
    let mut partners: Container<T, B> = Vec::new();
    std::iter::from_fn(move || {
        let mut chunk = Vec::new();
        while chunk.len() < CHUNK
            && let Some(key) = cursor.get_key(&fresh)
        {
            if partners.is_empty() {
                for (batch, cursor) in other.iter().zip(&mut cursors) {
                    cursor.seek_key(batch, key);
                    while let Some(val) = cursor.get_val(batch).filter(|_| cursor.key(batch) == key)
                    {
                        cursor.map_times(batch, |time, &diff| {
                            partners.push((val.clone(), time.join(&meet), diff))
                        });
                        cursor.step_val(batch);
                    }
                }
                consolidate_updates(&mut partners);
            }
            if partners.is_empty() {
                let later = other
                    .iter()
                    .zip(&cursors)
                    .filter_map(|(batch, cursor)| cursor.get_key(batch))
                    .min();
                match later {
                    Some(later) if later > key => cursor.seek_key(&fresh, later),
                    Some(_) => cursor.step_key(&fresh),
                    None => break,
                }
                continue;
            }
            let val = cursor.val(&fresh);
            cursor.map_times(&fresh, |time, diff| {
                chunk.extend(partners.iter().map(|(partner, since, count)| {
                    (pair(val, partner), time.join(since), diff * count)
                }));
            });
            cursor.step_val(&fresh);
            if !cursor.val_valid(&fresh) {
                cursor.step_key(&fresh);
                partners.clear();
            }
        }
        (!chunk.is_empty()).then_some(chunk)
    })
}

/// `pairs` as the logic of a join operator.
pub(super) struct Pairs<L>(pub L);

impl<
    T: Time,
    K: ExchangeData,
    A: ExchangeData,
    B: ExchangeData,
    D: 'static,
    L: Fn(&A, &B) -> D + Copy + 'static,
> JoinTactic<T, Batch<T, K, A>, Batch<T, K, B>, Container<T, D>> for Pairs<L>
{
    fn prep(
        &mut self,
        left: Vec<Batch<T, K, A>>,
        right: Vec<Batch<T, K, B>>,
        fresh: Fresh,
        meet: T,
    ) -> Box<dyn Iterator<Item = Container<T, D>>> {
        let pair = self.0;
        match fresh {
            Fresh::Input0 => {
                Box::new(left.into_iter().flat_map(move |it| pairs(it, right.clone(), meet, pair)))
            }
            Fresh::Input1 => Box::new(
                right
                    .into_iter()
                    .flat_map(move |it| pairs(it, left.clone(), meet, move |b, a| pair(a, b))),
            ),
        }
    }
}
