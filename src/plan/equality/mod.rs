//! Reasons on one representative for each group of equal terms.
//!
//! Asserted triples are copied to the representatives, the other rules run on the copies, and the
//! engine hands the results to all members after the loop. The originals stay: what follows from
//! them is true too, and keeping them keeps the program monotone.

mod forms;
mod rewrite;

use oxrdf::NamedNode;

use super::lower::Lowering;
use super::{Arg, Atom, Clause, Operator, RelationId, Report, Step};
use crate::Error;
use crate::rule::{Relation, Rules};
use crate::term::TermId;

const NAMESPACE: &str = "urn:entail-equality:";

pub(super) fn use_representatives(
    lowering: &mut Lowering<'_>,
    clauses: &mut Vec<Clause>,
) -> Result<(), Error> {
    let Some(equality) = forms::take_equality_rules(clauses) else { return Ok(()) };
    lowering.prefixes.declare("eq", NAMESPACE);
    let [link, member_rep, rep, touched, stands_for, constant, head_constant] =
        ["link", "memberRep", "rep", "touched", "standsFor", "constant", "headConstant"].map(
            |name| {
                lowering.relation(&Relation::IriHelper(NamedNode::new_unchecked(format!(
                    "{NAMESPACE}{name}"
                ))))
            },
        );
    let plan = &mut lowering.plan;
    plan.reports.insert(stands_for, Report::Representative);

    let (triple_facts, helper_facts): (Vec<Atom>, Vec<Atom>) =
        plan.facts.iter().cloned().partition(|fact| fact.relation.is_graph());
    let heads = || clauses.iter().flat_map(|clause| &clause.heads);
    let mut in_heads = constants_of(heads().filter(|head| head.relation.is_graph()));
    in_heads.insert(equality.predicate);
    let mut all = constants_of(clauses.iter().flat_map(Clause::atoms).chain(&helper_facts));
    all.insert(equality.predicate);
    let fact = |relation, args: &[TermId]| Atom {
        relation,
        args: args.iter().copied().map(Arg::Const).collect(),
    };
    plan.facts.extend(in_heads.into_iter().map(|term| fact(head_constant, &[term, term])));
    plan.facts.extend(all.iter().map(|&term| fact(constant, &[term])));
    plan.facts.extend(triple_facts.into_iter().map(|fact| Atom { relation: touched, ..fact }));
    plan.constants = all.into_iter().collect();

    rewrite::read_all_members(plan, clauses, member_rep);
    if equality.is_reflexive {
        rewrite::match_equality_as_identity(clauses, &helper_facts, equality.predicate, link);
    }
    rewrite::share_between_representatives(plan, clauses, &helper_facts, rep, member_rep);
    add_machinery(lowering, clauses, equality.predicate)
}

fn constants_of<'a>(atoms: impl Iterator<Item = &'a Atom>) -> std::collections::BTreeSet<TermId> {
    let args = atoms.flat_map(|atom| &atom.args);
    args.filter(|arg| arg.var().is_none()).map(|arg| arg.resolve(&[])).collect()
}

fn add_machinery(
    lowering: &mut Lowering<'_>,
    clauses: &mut Vec<Clause>,
    predicate: TermId,
) -> Result<(), Error> {
    let predicate = lowering.dictionary.term(predicate).to_string();
    let text = include_str!("representatives.dlog").replace("eq:same", &predicate);
    for rule in Rules::parse_trusted("equality", &text)?.rules {
        for mut clause in lowering.clauses(&rule)? {
            clause.rules = vec!["equality".to_owned()];
            let operator = match rule.name.as_deref() {
                Some("choose") => Operator::Choose,
                Some("mentions") => Operator::Mentions,
                Some("shape") => Operator::Shape,
                Some(_) => Operator::Scan,
                None => {
                    clauses.push(clause);
                    continue;
                }
            };
            lowering.plan.steps.push(Step { operator, clause });
        }
    }
    Ok(())
}

fn is_triple_with(atom: &Atom, predicate: TermId) -> bool {
    atom.relation == RelationId::TRIPLES && atom.args[1] == Arg::Const(predicate)
}
