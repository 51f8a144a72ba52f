//! Connects scans and shape steps to the triples.
//!
//! A scan reads only the triples that a *demand* names, and one relation holds all the demands of a
//! stage. A demand names either stored triples, by their predicate or class, or a template: the
//! scan then reads what the template says of each triple of its shape.

use std::collections::BTreeMap;

use super::clause::vars_of;
use super::dependencies::{Part, Parts};
use super::stages::{self, any_triple, of_templates};
use super::{Arg, Atom, Clause, Operator, Plan, RelationId, Stage, Step};
use crate::term::{Dictionary, TermId};

/// The columns of a demand: a shape in two, the number of the step that made it, a triple, and the
/// variables of that step's gate.
pub(crate) const DEMAND_SCAN: usize = 2;
pub(crate) const DEMAND_TRIPLE: usize = 3;
pub(crate) const DEMAND_GATE: usize = 6;

const NOTHING: Arg = Arg::Const(TermId::NONE);

pub(super) fn connect(plan: &mut Plan, dictionary: &Dictionary) {
    let rdf_type = plan.rdf_type;
    let is_shape = |step: &&Step| matches!(step.operator, Operator::Shape { .. });
    let shape_stage = plan.steps.iter().find(is_shape).map(|step| step.stage);
    let heads = plan.steps.iter().filter(is_shape).flat_map(|step| &step.clause.heads);
    let in_templates: Parts = heads.map(|head| Part::of(head, rdf_type, dictionary)).collect();

    let mut by_stage: BTreeMap<usize, Vec<Clause>> = BTreeMap::new();
    for (number, Step { operator, clause, stage, .. }) in plan.steps.iter_mut().enumerate() {
        let mut demands = Vec::new();
        match operator {
            Operator::Shape { .. } => read_templates(clause),
            Operator::Fill => {
                clause.body = vec![Atom::UNIT, any_triple(RelationId::TRIPLES)];
                demands.push(for_templates(clause, number, rdf_type));
            }
            Operator::Scan => {
                demands.extend((clause.body[0] != Atom::UNIT).then(|| for_stored(clause, number)));
                if in_templates.overlap(Part::of(&clause.body[1], rdf_type, dictionary)) {
                    demands.push(for_templates(clause, number, rdf_type));
                }
            }
            _ => {}
        }
        by_stage.entry(*stage).or_default().extend(demands);
    }
    if let Some(stage) = shape_stage {
        let pattern = || vec![Atom::UNIT, any_triple(RelationId::TRIPLES)];
        let template = Atom::of_vars(RelationId::TEMPLATES, [3, 4, 0, 1, 2]);
        plan.add_step(Operator::Census, of_templates(vec![template], pattern()), stage);
        // For the templates that only give a shape once they are filled in.
        let heads = vec![any_triple(RelationId::TRIPLES)];
        plan.add_step(Operator::Fill, of_templates(heads, pattern()), stage);
    }
    by_stage.retain(|&stage, demands| !demands.is_empty() || Some(stage) == shape_stage);
    for (stage, demands) in by_stage {
        add_demands(plan, stage, demands);
    }
    break_cycles_of_scans(plan);
}

/// `[head] :- gate, [pattern]` becomes `template[head] :- gate, template[pattern]`, for one shape.
fn read_templates(clause: &mut Clause) {
    let shape = ["term", "kind"].map(|name| Arg::Var(clause.new_var(name)));
    for atom in clause.heads.iter_mut().chain(clause.body.last_mut()) {
        *atom = Atom { relation: RelationId::TEMPLATES, args: [&shape, &atom.args[..]].concat() };
    }
    clause.body.retain(|atom| *atom != Atom::UNIT);
}

fn head(shape: [Arg; 2], scan: &Clause, number: usize, triple: [Arg; 3]) -> Vec<Atom> {
    let number = Arg::Const(TermId::from_bits(number as u32));
    let gate = scan.body[0].vars().map(Arg::Var);
    let args = shape.into_iter().chain([number]).chain(triple).chain(gate).collect();
    vec![Atom { relation: RelationId::UNIT, args }]
}

/// The triple is the scan's pattern, as far as the gate tells.
fn for_stored(scan: &Clause, number: usize) -> Clause {
    let (gate, pattern) = (&scan.body[0], &scan.body[1]);
    let known = |arg: Arg| if arg.var().is_none_or(|var| gate.has(var)) { arg } else { NOTHING };
    let triple = [NOTHING, known(pattern.args[1]), known(pattern.args[2])];
    scan.with(head([NOTHING; 2], scan, number, triple), vec![gate.clone()], vec![])
}

/// The gate meets a template on its predicate and class. Placeholders cannot be compared with
/// anything yet, but a test may already rule them out.
fn for_templates(scan: &Clause, number: usize, rdf_type: TermId) -> Clause {
    let (gate, pattern) = (&scan.body[0], &scan.body[1]);
    let mut demand = scan.with(vec![], vec![], vec![]);
    let shape = ["term", "kind"].map(|name| Arg::Var(demand.new_var(name)));
    let triple = [0, 1, 2].map(|position| {
        let arg = pattern.args[position];
        let is_known = arg.var().is_none_or(|var| gate.has(var));
        let is_in_shape = position == 1 || (position == 2 && pattern.is_about_class(rdf_type));
        let is_kept = if is_known { is_in_shape } else { !pattern.args[..position].contains(&arg) };
        if is_kept { arg } else { Arg::Var(demand.new_var("any")) }
    });
    let template = Atom { relation: RelationId::TEMPLATES, args: [&shape[..], &triple].concat() };
    demand.body = [gate.clone(), template].into_iter().filter(|it| *it != Atom::UNIT).collect();
    let bound = vars_of(&demand.body);
    let tests = scan.tests.iter().filter(|it| it.output().is_none() && it.is_bound_by(&bound));
    Clause { heads: head(shape, scan, number, triple), tests: tests.cloned().collect(), ..demand }
}

fn add_demands(plan: &mut Plan, stage: usize, demands: Vec<Clause>) {
    let relation = plan.add_relation(format!("$demands{}", plan.relations.len()));
    let width = demands.iter().map(|demand| demand.heads[0].args.len()).max().unwrap_or(0);
    for mut demand in demands {
        demand.heads[0].relation = relation;
        demand.heads[0].args.resize(width, NOTHING);
        demand.stratum = 0;
        plan.add_step(Operator::Demand, demand, stages::of_demands(stage));
    }
    plan.stages.resize(plan.stages.len().max(stage + 1), Stage::default());
    plan.stages[stage].demands = Some(relation);
}

/// Stored triples are counted, not made distinct. So in a loop, a scan concludes triples through a
/// relation, or a cycle of scans would go on for ever.
fn break_cycles_of_scans(plan: &mut Plan) {
    let mut relations = BTreeMap::new();
    for index in 0..plan.steps.len() {
        let Step { operator, stage, clause, .. } = &plan.steps[index];
        if !stages::is_loop(*stage) || !matches!(operator, Operator::Scan | Operator::Fill) {
            continue;
        }
        let (stage, mut heads) = (*stage, clause.heads.clone());
        for head in heads.iter_mut().filter(|head| head.relation.is_shared_graph()) {
            head.relation = *relations.entry(stage).or_insert_with(|| {
                let relation = plan.add_relation(format!("$scanned{}", plan.relations.len()));
                let (heads, body) = (any_triple(RelationId::TRIPLES), any_triple(relation));
                let rules = vec!["scanned triples".into()];
                let clause = Clause { rules, ..of_templates(vec![heads], vec![body]) };
                plan.add_step(Operator::Join, clause, stage);
                relation
            });
        }
        plan.steps[index].clause.heads = heads;
    }
}
