//! The results of SHACL validation, kept up to date from the rows that the engine reports.

mod report;
mod result;

use std::fmt;

use rpds::RedBlackTreeMapSync;

pub use result::ValidationResult;

use super::findings::{Context, Turnover};
use crate::engine::RowUpdate;
use crate::plan::{Plan, Report};

/// What a reasoner's [`Shapes`](crate::Shapes) say of its closure, as of one commit. It is cheap to clone.
#[derive(Clone)]
pub struct Validation {
    /// The copies of the map share all that a commit leaves alone.
    results: RedBlackTreeMapSync<Key, ValidationResult>,
    violations: usize,
    has_well_formed_shapes: bool,
}

/// A shapes graph, a constraint, and the text of the rest of the row.
type Key = (usize, usize, String);

impl Validation {
    pub(super) fn of_nothing(plan: &Plan) -> Self {
        let has_well_formed_shapes = plan.checks.iter().all(|it| it.is_well_formed);
        Self { results: RedBlackTreeMapSync::new_sync(), violations: 0, has_well_formed_shapes }
    }

    /// Whether there is no result of any severity, and the shapes are well formed.
    pub fn conforms(&self) -> bool {
        self.is_empty() && self.has_well_formed_shapes
    }

    /// If not, [their warnings](crate::Shapes::warnings) say why. They are then run as they were
    /// probably meant, and no data conforms.
    pub fn has_well_formed_shapes(&self) -> bool {
        self.has_well_formed_shapes
    }

    /// The number of results.
    pub fn len(&self) -> usize {
        self.results.size()
    }

    /// Whether there are no results.
    pub fn is_empty(&self) -> bool {
        self.results.is_empty()
    }

    /// How many of the results have the severity `sh:Violation`.
    pub fn violations(&self) -> usize {
        self.violations
    }

    /// Those of one shape come together, in an order that is the same on every run.
    pub fn results(&self) -> impl Iterator<Item = &ValidationResult> {
        self.results.values()
    }

    /// Takes its rows out of `updates`.
    pub(super) fn update(
        &mut self,
        updates: &mut Vec<RowUpdate>,
        context: &Context<'_>,
    ) -> Turnover<ValidationResult> {
        let Context { plan, dictionary } = context;
        let own = updates.extract_if(.., |it| matches!(plan.reports[&it.0], Report::Validation(_)));
        let own = Vec::from_iter(own);
        let texts = dictionary.texts(own.iter().flat_map(|it| it.1.iter().copied()));
        let changes = own.iter().filter_map(|(relation, row, diff)| {
            let Report::Validation(graph) = plan.reports[relation] else { return None };
            let constraint = texts.text(row[0]).split('"').nth(1)?.parse().ok()?;
            let [focus, value, detail, route] = [1, 2, 3, 4].map(|at| texts.text(row[at]));
            let result =
                ValidationResult::new(&plan.checks[graph], constraint, [focus, value, detail]);
            Some(((graph, constraint, [focus, value, detail, route].join(" ")), result, *diff > 0))
        });
        let mut changes = Vec::from_iter(changes);
        changes.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let (mut before, mut after) = (Vec::new(), Vec::new());
        for (key, result, is_new) in changes {
            if is_new {
                self.violations += usize::from(result.is_violation());
                self.results.insert_mut(key, result.clone());
                after.push(result);
            } else if self.results.remove_mut(&key) {
                self.violations -= usize::from(result.is_violation());
                before.push(result);
            }
        }
        Turnover::between(before, after)
    }
}

impl fmt::Debug for Validation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.results()).finish()
    }
}
