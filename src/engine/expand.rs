//! Joins triples with what is known about their shapes.
//!
//! Every worker has all of the shapes' side, and its own share of the triples. A shape is a range
//! of the triple index, so a new template touches only the triples that it applies to.

use std::sync::Arc;

use differential_dataflow::consolidation::consolidate_updates;

use differential_dataflow::ExchangeData;
use differential_dataflow::operators::join::{Fresh, JoinTactic};
use differential_dataflow::trace::cursor::{CursorList, cursor_list};
use differential_dataflow::trace::{Cursor, Navigable};

use super::arrange::arrange_everywhere;
use super::join::join;
use super::program::Program;
use super::shapes::{Demand, Shape};
use super::triples::{Key, TripleBatch, TripleIndex, Val};
use super::types::{Batch, Container, Diff, Epoch, Index, Time, Updates};
use crate::term::{IdTriple, Position, TermId};

/// Values by shape. The key is the first key of the shape's range in a triple index.
pub(super) type ShapeIndex<'s, T, V> = Index<'s, T, Key, (Shape, V)>;

pub(super) fn arrange_by_shape<'s, T: Time, V: Fillable>(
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

/// Which of a triple's terms a template depends on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Uses {
    Subject,
    Object,
    Both,
}

impl Uses {
    pub fn of(template: IdTriple) -> Self {
        let has = |position| {
            template.iter().any(|term| term.as_placeholder().is_some_and(|it| it.0 == position))
        };
        match (has(Position::Subject), has(Position::Object)) {
            (true, true) => Self::Both,
            (true, false) => Self::Subject,
            (false, _) => Self::Object,
        }
    }
}

pub(super) trait Fillable: ExchangeData {
    fn template(&self) -> IdTriple;
}

impl Fillable for IdTriple {
    fn template(&self) -> IdTriple {
        *self
    }
}

impl<R: ExchangeData> Fillable for Demand<R> {
    fn template(&self) -> IdTriple {
        self.triple
    }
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
pub(super) fn expand<'s, V: Fillable, D: Clone + 'static>(
    triples: TripleIndex<'s, Epoch>,
    by_shape: ShapeIndex<'s, Epoch, V>,
    program: &Arc<Program>,
    logic: impl FnMut(&V, [TermId; 2], &mut Vec<D>) + Clone + 'static,
) -> Updates<'s, Epoch, D> {
    join(triples, by_shape, "Expand", Tactic(Arc::clone(program), logic))
}

struct Tactic<L>(Arc<Program>, L);

type ShapeBatch<T, V> = Batch<T, Key, (Shape, V)>;

impl<T, V, D, L> JoinTactic<T, TripleBatch<T>, ShapeBatch<T, V>, Container<T, D>> for Tactic<L>
where
    T: Time,
    V: Fillable,
    D: 'static,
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
    V: Fillable,
    D,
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
        predicate: TermId::NONE,
        entries: Default::default(),
        subjects: Vec::new(),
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
struct Expansion<T: Time, B: Navigable, V: Fillable> {
    batch: B,
    cursor: B::Cursor,
    by_shape: (ShapeCursor<T, V>, Vec<ShapeBatch<T, V>>),
    /// The range that `entries` belongs to.
    range: Option<Key>,
    /// Of the range that `subjects` belongs to.
    predicate: TermId,
    /// By what they use.
    entries: [Container<T, (Shape, V)>; 3],
    /// The range's subjects so far, for the entries that use nothing else. Summing those first
    /// saves work wherever a subject has many objects.
    subjects: Container<T, (Val, TermId)>,
    /// No output is earlier, so earlier history can be summed.
    meet: T,
    program: Arc<Program>,
}

impl<T: Time, B: Navigable<Cursor: TripleCursor<T>>, V: Fillable> Expansion<T, B, V> {
    fn next_chunk<D>(
        &mut self,
        logic: &mut impl FnMut(&V, [TermId; 2], &mut Vec<D>),
    ) -> Option<Container<T, D>> {
        const CHUNK: usize = 2048;
        let (mut chunk, mut results) = (Vec::new(), Vec::new());
        let mut apply = |entries: &[((Shape, V), T, Diff)],
                         shape: Shape,
                         terms,
                         time: T,
                         diff: Diff,
                         chunk: &mut Vec<_>| {
            for ((_, value), entry_time, entry_diff) in entries
                [entries.partition_point(|entry| entry.0.0 < shape)..]
                .iter()
                .take_while(|entry| entry.0.0 == shape)
            {
                logic(value, terms, &mut results);
                chunk.extend(
                    results
                        .drain(..)
                        .map(|result| (result, time.join(entry_time), diff * entry_diff)),
                );
            }
        };
        let mut totals: Container<T, Val> = Vec::new();
        while chunk.len() < CHUNK {
            let key = self.cursor.get_key(&self.batch).copied();
            let [by_subject, by_object, by_both] = &self.entries;
            let Some(key) =
                key.filter(|&key| Some(range_of(key, self.program.rdf_type)) == self.range)
            else {
                if let Some(range) = self.range.take() {
                    consolidate_updates(&mut self.subjects);
                    self.subjects.reverse();
                    self.predicate = range.0;
                }
                if let Some(((val, object), time, diff)) = self.subjects.pop() {
                    let shape = Shape {
                        key: (self.predicate, object),
                        val: Shape::val_of(val, &self.program),
                    };
                    apply(by_subject, shape, [val.0, object], time, diff, &mut chunk);
                } else if self.load_next_range().is_none() {
                    break;
                }
                continue;
            };
            let shape_key = Shape::key_of(key, &self.program);

            while chunk.len() < CHUNK
                && let Some(&val) = self.cursor.get_val(&self.batch)
            {
                let shape = Shape { key: shape_key, val: Shape::val_of(val, &self.program) };
                self.cursor.map_times(&self.batch, |time, diff| {
                    let (time, diff) = (B::Cursor::owned_time(time), B::Cursor::owned_diff(diff));
                    apply(by_both, shape, [val.0, key.1], time, diff, &mut chunk);
                    if key == shape_key {
                        // Of one class, no subject comes twice.
                        apply(by_subject, shape, [val.0, key.1], time, diff, &mut chunk);
                    } else if !by_subject.is_empty() {
                        self.subjects.push(((val, shape_key.1), time, diff));
                    }
                    match totals
                        .iter_mut()
                        .rev()
                        .take(4)
                        .find(|total| (total.0, total.1) == (shape.val, time))
                    {
                        Some(total) => total.2 += diff,
                        None => totals.push((shape.val, time, diff)),
                    }
                });
                self.cursor.step_val(&self.batch);
            }
            for (val, time, diff) in totals.drain(..) {
                apply(
                    by_object,
                    Shape { key: shape_key, val },
                    [val.0, key.1],
                    time,
                    diff,
                    &mut chunk,
                );
            }
            if !self.cursor.val_valid(&self.batch) {
                self.cursor.step_key(&self.batch);
            }
        }
        (!chunk.is_empty()).then_some(chunk)
    }

    /// Skips both cursors forward to a range that both have, and loads its entries.
    fn load_next_range(&mut self) -> Option<()> {
        let (shapes, shape_batches) = &mut self.by_shape;
        loop {
            let range = range_of(*self.cursor.get_key(&self.batch)?, self.program.rdf_type);
            shapes.seek_key(shape_batches, &range);
            let found = *shapes.get_key(shape_batches)?;
            if found != range {
                self.cursor.seek_key(&self.batch, &found);
                continue;
            }
            self.entries.iter_mut().for_each(Vec::clear);
            while let Some(entry) = shapes.get_val(shape_batches) {
                shapes.map_times(shape_batches, |time, &diff| {
                    self.entries[Uses::of(entry.1.template()) as usize].push((
                        entry.clone(),
                        time.join(&self.meet),
                        diff,
                    ));
                });
                shapes.step_val(shape_batches);
            }
            self.entries.iter_mut().for_each(consolidate_updates);
            self.range = Some(range);
            return Some(());
        }
    }
}
