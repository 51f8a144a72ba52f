//! Rules to a plan: plain data that the engine runs and `entail rules --plan` prints.
//!
//! A plan is a Datalog program whose rules, its *steps*, each have one of a few forms
//! ([`Operator`]). Steps are grouped into *stages*, which run in order. [`Plan::new`] lists the
//! passes, one file each. Their heuristics affect speed only, with one exception: `strata` decides
//! which negations wait for each other, and so which of the data's cycles are refused.

mod binds;
mod clause;
mod defaults;
mod demands;
mod dependencies;
mod echoes;
mod equality;
mod formula;
mod heads;
mod illegal;
mod indexes;
mod lower;
mod negations;
mod nested;
mod orders;
mod pairs;
mod print;
mod queries;
mod restatements;
mod schema;
mod split;
mod stages;
mod strata;
mod tables;
mod tautologies;
mod test;
mod transitive;

pub(crate) use crate::rule::{AggregateFunction, RULE_NAME};
pub(crate) use clause::{Aggregation, Arg, Atom, Clause, RelationId, Var};
pub(crate) use defaults::Role;
pub(crate) use demands::{DEMAND_GATE, DEMAND_SCAN, DEMAND_TRIPLE};
pub(crate) use formula::contained;
pub(crate) use indexes::{Index, IndexId, Spread};
pub use print::PlanListing;
pub(crate) use queries::{Level, Lookup, Query};
pub(crate) use test::Test;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::Error;
use crate::rule::{Checks, Rules};
use crate::term::{Dictionary, TermId};

#[derive(Debug, Default)]
pub(crate) struct Plan {
    /// The rules as written, which is how proofs cite them.
    pub rules: Vec<Clause>,
    /// The name of each relation, by id.
    pub relations: Vec<String>,
    /// Atoms without variables.
    pub facts: Vec<Atom>,
    pub steps: Vec<Step>,
    pub stages: Vec<Stage>,
    /// By relation, the stage that completes it: the last that writes it.
    pub homes: Vec<usize>,
    pub indexes: Vec<Index>,
    /// Whether derivations are counted, so that they can be taken back. If not, relations are
    /// plain sets, and the plan serves one commit.
    pub has_counts: bool,
    /// The one predicate whose object is part of a triple's shape.
    pub rdf_type: TermId,
    /// The relations whose changes the engine reports with each commit.
    pub reports: HashMap<RelationId, Report>,
    /// The values that rules mention, if equal terms have representatives. These are preferred.
    pub constants: HashSet<TermId, foldhash::fast::RandomState>,
    /// The predicate whose rules of equality were replaced by representatives.
    pub equality: Option<TermId>,
    /// Whether those rules replace no literal by another.
    pub keeps_literals_apart: bool,
    /// The relations that proofs do not cite.
    pub hints: Vec<RelationId>,
    /// What to say of the results of validation.
    pub checks: Vec<Arc<Checks>>,
    /// The relations that leave out what some defaults give.
    parts_of_defaults: Vec<defaults::Part>,
}

/// How a plan will be run.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    pub is_for_one_commit: bool,
    pub has_many_processes: bool,
    /// In place of copies for the other members of a group, their triples are hidden.
    pub shows_representatives: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Report {
    /// The variables of the rule with this index, whose head is `false`.
    Inconsistency(usize),
    /// A result of validation, by the shapes graph with this index in `Plan::checks`.
    Validation(usize),
    NeedsList,
    List,
    /// A representative, and a term that it stands for.
    Representative,
    /// A representative, and a literal of its group, which represents itself.
    NamedLiteral,
    /// Two literals that are said to be equal, and are kept apart.
    EquatedLiterals,
    /// A triple that RDF does not allow. The relation is named after the rule that concludes it,
    /// and takes no other rows.
    IllegalConclusion,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stage {
    /// Its steps run again and again, until nothing changes.
    pub is_loop: bool,
    /// Says which triples the stage's scans want, unless they all want the same ones always.
    pub demands: Option<RelationId>,
}

#[derive(Debug)]
pub(crate) struct Step {
    pub operator: Operator,
    pub clause: Clause,
    pub stage: usize,
    /// Whether what it derives can come back to it.
    pub is_recursive: bool,
    /// For a join: what it does when each of its atoms changes.
    pub queries: Vec<Query>,
    /// The variable that a cluster splits the join on.
    pivot: Option<Var>,
    /// For another step: the indexes that it reads. They change together.
    pub wanted: Vec<IndexId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    /// Anything from any number of atoms over helper relations, some of them negated.
    Join,
    /// Anything from a *gate*, an atom that picks shapes, and a triple pattern. It runs for each
    /// triple of those shapes.
    Scan,
    /// For each shape that occurs, the template that is the shape itself.
    Census,
    /// A join that derives templates from templates. It stands for a scan that treats all triples
    /// of a shape alike, and runs once for each shape.
    Shape { skips_echoes: bool },
    /// A join that tells a scan or a fill which triples to read.
    Demand,
    /// The triple that a template gives, for each triple of the template's shape.
    Fill,
    /// The paths of two or more edges. An edge is a tail, a property and a head.
    Paths,
    /// The groups that links make, and their representatives. See `equality`.
    Groups,
    /// Of the rows that agree on all but their last column, links each term there to the best.
    Star,
    /// Copies of stored triples, with terms replaced as the first atom's pairs say.
    Substitute,
    /// A copy of a relation that a loop both derives and negates or aggregates. It changes only
    /// between the loop's passes.
    Seal,
    /// One row for each group.
    Aggregate,
}

impl Operator {
    pub fn is_join(self) -> bool {
        matches!(self, Self::Join | Self::Shape { .. } | Self::Demand)
    }
}

impl Step {
    fn new(operator: Operator, clause: Clause) -> Self {
        let (queries, wanted) = Default::default();
        Self { operator, clause, stage: 0, is_recursive: false, queries, pivot: None, wanted }
    }
}

impl Plan {
    pub fn new(rules: &Rules, dictionary: &Dictionary, usage: Usage) -> Result<Self, Error> {
        let mut lowering = lower::Lowering::new(dictionary, &rules.prefixes)?;
        let mut clauses = lowering.program(&rules.rules)?;
        lowering.report_results(&rules.checks);
        strata::assign(&mut lowering.plan, &mut clauses)?;
        equality::use_representatives(&mut lowering, &mut clauses, usage)?;
        let mut plan = lowering.plan;
        let is_by_value = dictionary.datatypes().is_some();
        restatements::skip(&plan, &mut clauses, dictionary);
        heads::part_unrelated(&mut clauses);
        negations::apply_to_their_atoms(&mut plan, &mut clauses);
        binds::store_joined_values(&mut plan, &mut clauses, is_by_value);
        transitive::follow_edges(&mut clauses, is_by_value);
        echoes::skip_echoes(&mut clauses, plan.rdf_type);
        tautologies::rule_out(&mut clauses, plan.rdf_type);
        illegal::watch_conclusions(&mut plan, &mut clauses);
        tables::give_own_relations(&mut plan, &mut clauses, dictionary, &rules.prefixes);
        split::into_steps(&mut plan, &clauses, is_by_value);
        stages::assign(&mut plan, dictionary);
        transitive::join_where_sealed(&mut plan);
        demands::connect(&mut plan, dictionary);
        stages::number(&mut plan);
        // A loop with a seal takes back what it concluded too early, even in its first commit.
        plan.has_counts =
            !usage.is_for_one_commit || plan.steps.iter().any(|it| it.operator == Operator::Seal);
        indexes::assign(&mut plan, dictionary, usage);
        Ok(plan)
    }

    fn add_relation(&mut self, name: String) -> RelationId {
        self.relations.push(name);
        RelationId(self.relations.len() as u32 - 1)
    }

    /// An atom over a new relation, which holds part of a rule's work.
    fn add_part(&mut self, columns: impl IntoIterator<Item = Var>) -> Atom {
        Atom::of_vars(self.add_relation(format!("$part{}", self.relations.len())), columns)
    }

    fn add_step(&mut self, operator: Operator, clause: Clause, stage: usize) {
        self.steps.push(Step { stage, ..Step::new(operator, clause) });
    }

    pub fn inconsistency_relations(&self) -> impl Iterator<Item = RelationId> {
        self.reports.iter().filter(|it| matches!(it.1, Report::Inconsistency(_))).map(|it| *it.0)
    }

    /// Every atom of every step and fact.
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        let in_steps = self.steps.iter().flat_map(|it| it.clause.atoms().chain(&it.clause.negated));
        in_steps.chain(&self.facts)
    }
}

#[cfg(test)]
mod tests;
