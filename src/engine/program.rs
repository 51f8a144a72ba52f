//! What all workers share: the plan, its wiring, the dictionary and the limits.

use std::fmt;
use std::sync::Arc;

use super::costs::Costs;
use super::dataflow::Wiring;
use super::guard::{Guard, Limits};
use super::time::Time;
use crate::plan::{Clause, Plan, Test, Var};
use crate::term::{Dictionary, Kind, TermClass, TermId};

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// Triples that RDF does not allow are kept too, and so are all helper relations, for proofs.
    pub keeps_generalized: bool,
    /// There will be one commit of data, so nothing is prepared for another.
    pub is_for_one_commit: bool,
    pub measures_rules: bool,
    pub limits: Limits,
    /// Only the representatives of equal terms get the triples of their groups.
    pub shows_representatives: bool,
    pub on_large_group: Option<Listener>,
}

/// Terms that are all the same as each other, and so many that their closure is huge.
pub(crate) struct LargeGroup {
    pub size: usize,
    pub examples: Vec<oxrdf::Term>,
}

/// It is called on a worker's thread, in the midst of a commit.
#[derive(Clone)]
pub(crate) struct Listener(pub Arc<dyn Fn(LargeGroup) + Send + Sync>);

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Listener")
    }
}

pub(super) struct Program {
    pub plan: Arc<Plan>,
    pub wiring: Wiring,
    pub dictionary: Arc<Dictionary>,
    pub options: Options,
    pub guard: Guard,
    pub costs: Costs,
    /// Whether the rules can make terms that no asserted triple has.
    pub invents: bool,
    /// By step, the variables that only a BIND gives a value.
    computed: Vec<Vec<Var>>,
    reads_classes: bool,
}

impl Program {
    pub fn new(plan: &Arc<Plan>, dictionary: &Arc<Dictionary>, options: Options) -> Self {
        let clauses = || plan.steps.iter().map(|step| &step.clause);
        let computed = |clause: &Clause| {
            let outputs = clause.tests.iter().filter_map(Test::output);
            outputs.filter(|&var| !clause.body.iter().any(|atom| atom.has(var))).collect()
        };
        let computed: Vec<Vec<Var>> = clauses().map(computed).collect();
        Self {
            plan: Arc::clone(plan),
            wiring: Wiring::new(plan, &options),
            dictionary: Arc::clone(dictionary),
            guard: Guard::new(options.limits, plan),
            costs: Costs::new(plan, options.measures_rules),
            invents: clauses().any(|it| it.aggregation.is_some())
                || computed.iter().any(|vars| !vars.is_empty()),
            computed,
            options,
            reads_classes: clauses().flat_map(|clause| &clause.tests).any(Test::reads_classes),
        }
    }

    pub fn clause(&self, step: usize) -> &Clause {
        &self.plan.steps[step].clause
    }

    /// Whether a later commit may look triples up by their subject, as only equality does.
    pub fn will_look_up_subjects(&self) -> bool {
        self.plan.equality.is_some() && !self.options.is_for_one_commit
    }

    /// If no rule tests a term, all terms are alike, which keeps shapes few.
    #[inline]
    pub fn class(&self, term: TermId) -> TermClass {
        if self.reads_classes { self.dictionary.class(term) } else { TermClass::IRI }
    }

    /// Whether other terms may match this one.
    #[inline]
    pub fn has_spellings(&self, term: TermId) -> bool {
        (term.is_literal() || term.kind() == Kind::BareValue)
            && self.dictionary.datatypes().is_some()
    }

    /// For a test that computes nothing.
    #[inline]
    pub fn holds(&self, step: usize, test: &Test, bindings: &[TermId]) -> bool {
        let rule = &self.clause(step).rules[0];
        self.guard.unless_failed(rule, test.holds(bindings, &self.dictionary))
    }

    /// Runs the step's tests that are `due`, and its BINDs, on a match of all its atoms.
    #[inline]
    pub fn completes(
        &self,
        step: usize,
        bindings: &mut [TermId],
        now: Time,
        is_due: impl Fn(&Test) -> bool,
    ) -> bool {
        let (Clause { tests, rules, .. }, computed) = (self.clause(step), &self.computed[step]);
        computed.iter().for_each(|&var| bindings[var] = TermId::NONE);
        tests.iter().all(|test| {
            if test.output().is_none() {
                let needs_bind = test.vars().any(|var| computed.contains(&var));
                return !(needs_bind || is_due(test)) || self.holds(step, test, bindings);
            } else if self.guard.is_tripped() {
                return false;
            }
            let known = self.dictionary.interned_bytes();
            let passes = self.guard.unless_failed(&rules[0], test.run(bindings, &self.dictionary));
            if test.is_formula() {
                self.guard.computed(&rules[0], self.dictionary.interned_bytes() - known, now);
            }
            passes
        })
    }
}
