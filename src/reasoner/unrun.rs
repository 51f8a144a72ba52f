//! Notices `sh:rule`s that arrive as data. Rules come only from a reasoner's shapes.

use std::collections::HashMap;

use super::Warning;
use super::setup::Setup;
use crate::data::Edits;
use crate::term::TermId;

impl Setup {
    pub fn unrun_rules(&self, edits: &Edits) -> Option<Warning> {
        let mut by_shape: HashMap<TermId, usize> = HashMap::new();
        let rules = edits.added.iter().flatten().filter(|quad| quad[1] == self.sh_rule);
        rules.for_each(|quad| *by_shape.entry(quad[0]).or_default() += 1);
        let is_run = |shape: TermId| {
            let mut run = self.plan.checks.iter().map(|it| &it.shapes_with_rules);
            // A blank node has another label in each document that it is read from.
            match self.dictionary.term(shape) {
                oxrdf::Term::BlankNode(_) => run.flatten().any(oxrdf::Term::is_blank_node),
                named => run.any(|shapes| shapes.contains(&named)),
            }
        };
        let count = by_shape.into_iter().filter(|it| !is_run(it.0)).map(|it| it.1).sum();
        (count > 0).then_some(Warning::UnrunRules { count })
    }
}
