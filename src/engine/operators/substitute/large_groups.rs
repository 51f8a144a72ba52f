//! Tells of a large group before its copies are made, as there may be no memory for those.

use crate::engine::program::{LargeGroup, Program};
use crate::engine::store::{Age, View};
use crate::engine::time::Diff;
use crate::term::TermId;

/// A group this large has a million links in its closure.
const LARGE: Diff = 1000;
const EXAMPLES: usize = 3;

/// `view` pairs each representative with its other members. A group is news each time that its size
/// gains a digit, and only the largest such is told of.
pub(super) fn tell_of_large_group(view: &View, program: &Program) {
    let Some(listener) = &program.options.on_large_group else { return };
    let members = |group, age| {
        view.spans(group, age)
            .flat_map(|it| it.rows().map(move |row| (it.run.spelled(row)[1], it.run.stamp(row).1)))
    };
    let size = |group, age| 1 + members(group, age).map(|it| it.1).sum::<Diff>();
    let mut largest = None;
    for run in view.shards(Age::Fresh).flatten() {
        let mut rest = run.all();
        while let Some(group) = rest.seek(0, TermId::NONE) {
            let is_small = view.spans(group, Age::Old).map(|it| it.len()).sum::<usize>()
                + rest.take(0, group).len()
                + 1
                < LARGE as usize;
            if !is_small
                && let [before, after] = [Age::Old, Age::All].map(|age| size(group, age))
                && after >= LARGE
                && after.ilog10() > before.ilog10()
            {
                largest = largest.max(Some((after, group)));
            }
        }
    }
    let Some((size, group)) = largest else { return };
    let mut counts = Vec::from_iter(members(group, Age::All));
    differential_dataflow::consolidation::consolidate(&mut counts);
    let mut terms = Vec::from_iter(counts.into_iter().map(|it| it.0).chain([group]));
    program.dictionary.sort_by_text(&mut terms, 1);
    let examples = terms.iter().take(EXAMPLES).map(|&term| program.dictionary.term(term)).collect();
    listener.0(LargeGroup { size: size as usize, examples });
}
