//! Puts each step in a stage, after those that it reads. Only recursive steps go in a loop.
//!
//! A step's *level* is the length of the longest chain of steps that leads to it. Each level has up
//! to three stages: the demands for its scans, its other plain steps, and one loop for its
//! recursions. Steps of one stage share their operators, so they wait for other workers together.

use std::collections::{BTreeSet, HashMap};

use super::dependencies::{self, Part, Parts};
use super::{Arg, Atom, Clause, Operator, Plan, RelationId, Stage, Step};
use crate::term::Dictionary;

/// Every stage costs each commit a little, even one that does not touch it. So from this level on,
/// a chain of rules runs in a loop. Negations and aggregates get as many levels again, as in a loop
/// they need seals.
const DEEPEST: usize = 16;

/// Until `number` has run, a step's stage is three times its level, plus one of these.
const PLAIN: usize = 1;
const LOOP: usize = 2;

pub(super) fn is_loop(stage: usize) -> bool {
    stage % 3 == LOOP
}

/// Where the demands for the scans of `stage` are worked out.
pub(super) fn of_demands(stage: usize) -> usize {
    if is_loop(stage) { stage } else { stage - PLAIN }
}

pub(super) fn assign(plan: &mut Plan, dictionary: &Dictionary) {
    keep_unread_triples_apart(plan, dictionary);
    if plan.steps.iter().any(|step| matches!(step.operator, Operator::Shape { .. })) {
        let templates = Atom::of_vars(RelationId::TEMPLATES, 3..8);
        let (heads, body) = (vec![any_triple(RelationId::RESULTS)], vec![templates]);
        plan.add_step(Operator::Fill, of_templates(heads, body), 0);
    }
    let clauses = plan.steps.iter().map(|step| (step.operator, &step.clause));
    let mut levels: Vec<usize> = Vec::new();
    for component in dependencies::components(clauses, plan.rdf_type, dictionary) {
        let before = component.inputs.iter().map(|&input| levels[input]).max().unwrap_or(0);
        let is_next = component.clauses.iter().any(|&it| before < deepest_level(&plan.steps[it]));
        let level = before + usize::from(is_next);
        let kind = if component.is_recursive || level >= DEEPEST { LOOP } else { PLAIN };
        for &step in &component.clauses {
            let step = &mut plan.steps[step];
            (step.stage, step.is_recursive) = (3 * level + kind, component.is_recursive);
        }
        levels.push(level);
    }
    seal(plan);
    super::defaults::seal_parts(plan, &homes(plan));
}

pub(super) fn any_triple(relation: RelationId) -> Atom {
    Atom::of_vars(relation, 0..3)
}

/// A clause that works for all shape steps.
pub(super) fn of_templates(heads: Vec<Atom>, body: Vec<Atom>) -> Clause {
    let variables = ["s", "p", "o", "term", "kind", "a", "b", "c"].map(String::from).into();
    Clause { rules: vec!["templates".into()], variables, heads, body, ..Clause::default() }
}

fn deepest_level(step: &Step) -> usize {
    match step.operator {
        // These are few, and must see their input's final state alone.
        Operator::Substitute | Operator::Fill => usize::MAX,
        _ if step.clause.is_monotone() => DEEPEST,
        _ => 2 * DEEPEST,
    }
}

fn keep_unread_triples_apart(plan: &mut Plan, dictionary: &Dictionary) {
    let rdf_type = plan.rdf_type;
    let bodies = plan.steps.iter().flat_map(|step| &step.clause.body);
    let read: Parts = bodies.map(|atom| Part::of(atom, rdf_type, dictionary)).collect();
    let steps = plan.steps.iter_mut().filter(|it| !matches!(it.operator, Operator::Shape { .. }));
    for head in steps.flat_map(|step| &mut step.clause.heads) {
        if head.relation.is_shared_graph() && !read.overlap(Part::of(head, rdf_type, dictionary)) {
            head.relation = RelationId::RESULTS;
        }
    }
}

/// Where a loop negates or aggregates what it derives, the step reads a sealed copy.
fn seal(plan: &mut Plan) {
    let homes = homes(plan);
    let mut copies = HashMap::new();
    for index in 0..plan.steps.len() {
        let Step { clause, stage, .. } = &plan.steps[index];
        let (mut clause, stage) = (clause.clone(), *stage);
        let mut atoms = match clause.aggregation {
            Some(_) => std::mem::take(&mut clause.body),
            None => std::mem::take(&mut clause.negated),
        };
        let mut is_sealed = false;
        for atom in atoms.iter_mut().filter(|atom| homes[atom.relation.index()] == stage) {
            is_sealed = true;
            atom.relation = *copies.entry((atom.relation, clause.stratum)).or_insert_with(|| {
                let name = format!("$sealed{}", plan.relations.len());
                let (sealed, columns) = (plan.add_relation(name), 0..atom.args.len());
                let [head, source] =
                    [sealed, atom.relation].map(|it| Atom::of_vars(it, columns.clone()));
                let name =
                    |arg: &Arg| arg.var().map_or("_".into(), |it| clause.variables[it].clone());
                let variables = atom.args.iter().map(name).collect();
                let copy = Clause { variables, ..clause.with(vec![head], vec![source], vec![]) };
                plan.add_step(Operator::Seal, copy, stage);
                sealed
            });
        }
        *(if clause.aggregation.is_some() { &mut clause.body } else { &mut clause.negated }) =
            atoms;
        clause.stratum = if is_sealed { clause.stratum } else { 0 };
        plan.steps[index].clause = clause;
    }
}

fn homes(plan: &Plan) -> Vec<usize> {
    let mut homes = vec![0; plan.relations.len()];
    for step in &plan.steps {
        for head in &step.clause.heads {
            homes[head.relation.index()] = step.stage.max(homes[head.relation.index()]);
        }
        // Shape steps also demand that some templates be filled in.
        if let (Operator::Shape { .. }, Some(stage)) = (step.operator, plan.stages.get(step.stage))
        {
            stage.demands.into_iter().for_each(|demands| homes[demands.index()] = step.stage);
        }
    }
    homes
}

/// Drops the stages that have no step. Stage 0 stays, for the relations that have only facts.
pub(super) fn number(plan: &mut Plan) {
    let used: BTreeSet<usize> = plan.steps.iter().map(|step| step.stage).chain([0]).collect();
    let used = Vec::from_iter(used);
    let demands = |stage: usize| plan.stages.get(stage).and_then(|it| it.demands);
    plan.stages =
        used.iter().map(|&it| Stage { is_loop: is_loop(it), demands: demands(it) }).collect();
    for step in &mut plan.steps {
        step.stage = used.partition_point(|&stage| stage < step.stage);
    }
    plan.homes = homes(plan);
}
