//! Joins triples with what is known about their shapes.
//!
//! Every worker has all of the shapes' side, and its own share of the triples. A shape is a range
//! of the triple index, so a new template touches only the triples that it applies to.

use std::sync::Arc;

use differential_dataflow::consolidation::consolidate_updates;

use differential_dataflow::operators::join::{Fresh, JoinTactic, join_with_tactic};
use differential_dataflow::trace::cursor::{CursorList, cursor_list};
use differential_dataflow::trace::{Cursor, Navigable};
use differential_dataflow::{AsCollection, ExchangeData};

use super::arrange::arrange_everywhere;
use super::program::Program;
use super::shapes::Shape;
use super::triples::{Key, TripleBatch, TripleIndex, Val};
use super::types::{Batch, Container, Diff, Index, Time, Updates};
use crate::term::{IdTriple, Position, TermId};

/// Values by shape. The key is the first key of the shape's range in a triple index.
pub(super) type ShapeIndex<'s, T, V> = Index<'s, T, Key, (Shape, V)>;

pub(super) fn arrange_by_shape<'s, T: Time, V: ExchangeData>(
    updates: Updates<'s, T, (Shape, V)>,
    name: &str,
    program: &Program,
) -> ShapeIndex<'s, T, V> {
    let rdf_type = program.rdf_type;
    arrange_everywhere(updates.map(move |entry| (range_of(entry.0.key, rdf_type), entry)), name)
}

pub(super) fn range_of((predicate, object): Key, rdf_type: TermId) -> Key {
    (predicate, if predicate == rdf_type { object } else { TermId::NONE })
}

/// The template with its placeholders replaced by a triple's subject and object.
pub(super) fn fill(template: IdTriple, [subject, object]: [TermId; 2]) -> IdTriple {
    template.map(|term| match term.as_placeholder() {
        Some((Position::Subject, _)) => subject,
        Some((Position::Object, _)) => object,
        None => term,
    })
}

/// A cursor over a triple index, whether it lives in this scope or was brought in.
pub(super) trait TripleCursor<T>:
    for<'a> Cursor<Key<'a> = &'a Key, Val<'a> = &'a Val, Time = T, Diff = Diff>
{
}
impl<T, C: for<'a> Cursor<Key<'a> = &'a Key, Val<'a> = &'a Val, Time = T, Diff = Diff>>
    TripleCursor<T> for C
{
}

/// `expansions` as an operator.
pub(super) fn expand<'s, T: Time, V: ExchangeData, D: Clone + Eq + 'static>(
    triples: TripleIndex<'s, T>,
    by_shape: ShapeIndex<'s, T, V>,
    program: &Arc<Program>,
    logic: impl FnMut(&V, [TermId; 2], &mut Vec<D>) + Clone + 'static,
) -> Updates<'s, T, D> {
    join_with_tactic(triples, by_shape, "Expand", Tactic(Arc::clone(program), logic))
        .as_collection()
}

struct Tactic<L>(Arc<Program>, L);

type ShapeBatch<T, V> = Batch<T, Key, (Shape, V)>;

impl<T, V, D, L> JoinTactic<T, TripleBatch<T>, ShapeBatch<T, V>, Container<T, D>> for Tactic<L>
where
    T: Time,
    V: ExchangeData,
    D: Eq + 'static,
    L: FnMut(&V, [TermId; 2], &mut Vec<D>) + Clone + 'static,
{
    fn prep(
        &mut self,
        triples: Vec<TripleBatch<T>>,
        by_shape: Vec<ShapeBatch<T, V>>,
        _: Fresh,
        meet: T,
    ) -> Box<dyn Iterator<Item = Container<T, D>>> {
        expansions(triples, by_shape, meet, &self.0, self.1.clone())
    }
}

/// Calls `logic` with each value, and the subject and object of each triple of the value's shape.
pub(super) fn expansions<
    T: Time,
    B: Navigable<Cursor: TripleCursor<T>> + 'static,
    V: ExchangeData,
    D: Eq,
>(
    triples: Vec<B>,
    by_shape: Vec<ShapeBatch<T, V>>,
    meet: T,
    program: &Arc<Program>,
    mut logic: impl FnMut(&V, [TermId; 2], &mut Vec<D>) + 'static,
) -> Box<dyn Iterator<Item = Container<T, D>>> {
    let expansions = triples.into_iter().map(|batch| Expansion {
        cursor: batch.cursor(),
        batch,
        by_shape: cursor_list(by_shape.clone()),
        range: None,
        entries: Vec::new(),
        meet,
        program: Arc::clone(program),
    });
    let mut expansions: Vec<_> = expansions.collect();
    Box::new(std::iter::from_fn(move || {
        loop {
            match expansions.last_mut()?.next_chunk(&mut logic) {
                Some(chunk) => return Some(chunk),
                None => drop(expansions.pop()),
            }
        }
    }))
}

type ShapeCursor<T, V> = CursorList<<ShapeBatch<T, V> as Navigable>::Cursor>;

/// The progress of one batch of triples. Output comes in chunks, so the next operator can keep up.
struct Expansion<T: Time, B: Navigable, V: ExchangeData> {
    batch: B,
    cursor: B::Cursor,
    by_shape: (ShapeCursor<T, V>, Vec<ShapeBatch<T, V>>),
    /// The range that `entries` belongs to.
    range: Option<Key>,
    entries: Vec<((Shape, V), T, Diff)>,
    /// No output is earlier, so earlier history can be summed.
    meet: T,
    program: Arc<Program>,
}

impl<T: Time, B: Navigable<Cursor: TripleCursor<T>>, V: ExchangeData> Expansion<T, B, V> {
    fn next_chunk<D: Eq>(
        &mut self,
        logic: &mut impl FnMut(&V, [TermId; 2], &mut Vec<D>),
    ) -> Option<Vec<(D, T, Diff)>> {
        const CHUNK: usize = 2048;
        let mut chunk: Vec<(D, T, Diff)> = Vec::new();
        let (mut results, mut history, mut fitting) = (Vec::new(), Vec::new(), Vec::new());
        while chunk.len() < CHUNK
            && let Some(key) = self.next_key_with_entries()
        {
            // Each entry remembers where its last result went: one that ignores the subject gives
            // the same result all through a key.
            let shape_key = Shape::key_of(key, &self.program);
            fitting.clear();
            fitting.extend(
                (0..self.entries.len())
                    .filter(|&index| self.entries[index].0.0.key == shape_key)
                    .map(|index| (index, usize::MAX)),
            );
            while !fitting.is_empty()
                && let Some(&val) = self.cursor.get_val(&self.batch)
            {
                if chunk.len() >= CHUNK {
                    return Some(chunk);
                }
                history.clear();
                self.cursor.map_times(&self.batch, |time, diff| {
                    history.push((B::Cursor::owned_time(time), B::Cursor::owned_diff(diff)));
                });
                let shape_val = Shape::val_of(val, &self.program);
                for (index, last) in &mut fitting {
                    let ((shape, value), entry_time, entry_diff) = &self.entries[*index];
                    if shape.val != shape_val {
                        continue;
                    }
                    for (time, diff) in &history {
                        let (time, diff) = (time.join(entry_time), diff * entry_diff);
                        logic(value, [val.0, key.1], &mut results);
                        for result in results.drain(..) {
                            match chunk.get_mut(*last) {
                                Some(same) if same.0 == result && same.1 == time => same.2 += diff,
                                _ => {
                                    *last = chunk.len();
                                    chunk.push((result, time, diff));
                                }
                            }
                        }
                    }
                }
                self.cursor.step_val(&self.batch);
            }
            self.cursor.step_key(&self.batch);
        }
        (!chunk.is_empty()).then_some(chunk)
    }

    /// Skips both cursors forward to a range that both have, and loads its entries.
    fn next_key_with_entries(&mut self) -> Option<Key> {
        let (shapes, shape_batches) = &mut self.by_shape;
        loop {
            let key = *self.cursor.get_key(&self.batch)?;
            let range = range_of(key, self.program.rdf_type);
            if self.range == Some(range) {
                return Some(key);
            }
            shapes.seek_key(shape_batches, &range);
            let found = *shapes.get_key(shape_batches)?;
            if found != range {
                self.cursor.seek_key(&self.batch, &found);
                continue;
            }
            self.entries.clear();
            while let Some(entry) = shapes.get_val(shape_batches) {
                shapes.map_times(shape_batches, |time, &diff| {
                    self.entries.push((entry.clone(), time.join(&self.meet), diff));
                });
                shapes.step_val(shape_batches);
            }
            consolidate_updates(&mut self.entries);
            self.range = Some(range);
        }
    }
}
