//! A dataflow is built for one set of rules, so other rules need a new reasoner.

use std::sync::Arc;

use super::findings::Turnover;
use super::{Change, News, Reasoner, Transaction, ValidationResult};
use crate::Error;
use crate::data::{AnonymousAround, Delta, EditLog, Filter, Rows, Side};
use crate::snapshot::Indexed;

impl Transaction<'_> {
    /// Changes the rules: asserts all that `old` does, commits, and returns the change from the
    /// closure of `old` to this reasoner's. Blank nodes keep their labels, as in [`replay`](Self::replay).
    pub fn take_over(mut self, old: &mut Reasoner) -> Result<Change, Error> {
        let dictionary = Arc::clone(&self.reasoner.setup.dictionary);
        let index = old.snapshot()?.index;
        let closure = [index.translated(None, &dictionary)?];
        let mut before = Indexed::empty(&dictionary);
        before.apply(&closure).for_each(|run| self.reasoner.reclaimer.track(&run));

        let mut edits = EditLog::default();
        let asserted = Filter::ASSERTED.rows(&closure, Side::Added).collect();
        edits.add_all(asserted[..].chunks(EditLog::LONGEST_RUN).map(Vec::from).collect());
        drop(asserted);
        self.append_foreign(edits);
        let warnings = self.finish(false)?.news.warnings.clone();
        let reasoner = self.reasoner;
        Arc::make_mut(&mut reasoner.prefixes).adopt(old.prefixes());

        let (after, [mut deltas]) = (reasoner.snapshot()?.index, closure);
        let named = after.named_quads([None; 4]).filter(|&quad| !before.asserts(quad));
        deltas.named = named.map(|quad| (quad, true)).collect();
        let anonymous = reasoner.anonymous.as_ref().map(|tracker| {
            AnonymousAround::new(before.anonymous(&reasoner.setup.signs), tracker.nodes.clone())
        });
        deltas.triples.retain_mut(|delta| {
            (delta.before, delta.after) = (delta.after, after.status(delta.triple));
            if delta.before == delta.after && anonymous.iter().any(|it| it.shifts(delta.triple)) {
                deltas.shifted.push(*delta);
            }
            delta.before != delta.after
        });
        let all = after.exact_matches([None; 3]);
        let all = all.map(|(triple, after)| Delta { triple, before: before.status(triple), after });
        deltas.triples.extend(all.filter(|delta| !delta.before.is_present()));
        deltas.triples.shrink_to_fit();
        let news = News::between(&old.inconsistencies(), &reasoner.inconsistencies());
        let [earlier, later] =
            [&old.validation, &reasoner.validation].map(|it| it.results().cloned().collect());
        let results = Turnover::between_by(earlier, later, ValidationResult::finding);
        Ok(reasoner.change(vec![deltas], News { warnings, results, ..news }).around(anonymous))
    }
}
