//! Notices `sh:rule`s that arrive as data. Rules come only from a reasoner's shapes.

use super::Warning;
use super::setup::Setup;
use crate::data::Edits;
use crate::rule::marks_of_rules;

impl Setup {
    pub fn unrun_rules(&self, edits: &Edits) -> Option<Warning> {
        let added = edits.added.iter().flatten().map(|it| [it[0], it[1], it[2]]);
        let is_known = |mark| self.plan.checks.iter().any(|it| it.rule_marks.contains(mark));
        let rules = marks_of_rules(added, self.sh_rule, &self.dictionary);
        let count = rules.iter().filter(|marks| !marks.iter().all(is_known)).count();
        (count > 0).then_some(Warning::UnrunRules { count })
    }
}
