//! Reasons on one representative for each group of equal terms.
//!
//! Asserted triples are copied to the representatives, the other rules run on the copies, and the
//! last steps hand the results to all members after the loop. The originals stay: what follows from
//! them is true too, and keeping them keeps the program monotone.

mod forms;
mod rewrite;

use std::sync::Arc;

use oxrdf::NamedNode;

use super::lower::Lowering;
use super::{Arg, Atom, Clause, Operator, RelationId, Report};
use crate::Error;
use crate::error::Location;
use crate::rule::{BuiltInRelation, Relation, Rules};
use crate::term::TermId;

const NAMESPACE: &str = "urn:entail-equality:";
const MISUSE: &str = "entail:keepsLiteralsApart must be a fact about one predicate, which has the \
                      rules eq-sym, eq-trans and eq-rep-s, -p and -o";

pub(super) fn use_representatives(
    lowering: &mut Lowering<'_>,
    clauses: &mut Vec<Clause>,
) -> Result<(), Error> {
    let apart = literals_apart(lowering)?;
    let only = apart.as_ref().map(|(predicate, _)| *predicate);
    let Some(equality) = forms::take_equality_rules(clauses, only) else {
        return apart.map_or(Ok(()), |(_, location)| Err(location.error(MISUSE).into()));
    };
    let keeps_apart = apart.is_some();
    lowering.prefixes.declare("eq", NAMESPACE);
    let mut relation = |name: &str| {
        let iri = NamedNode::new_unchecked(format!("{NAMESPACE}{name}"));
        lowering.relation(&Relation::IriHelper(iri))
    };
    let [link, member_rep, rep, stands_for, constant, head_constant] =
        ["link", "memberRep", "rep", "standsFor", "constant", "headConstant"].map(&mut relation);
    let mut reports = vec![(stands_for, Report::Representative)];
    // A literal that is kept apart must not be read into its name's triples, some of which are
    // copies of another literal's.
    let read_as = if keeps_apart {
        reports.push((relation("names"), Report::NamedLiteral));
        reports.push((relation("equated"), Report::EquatedLiterals));
        relation("nameRep")
    } else {
        member_rep
    };
    let plan = &mut lowering.plan;
    plan.reports.extend(reports);
    plan.equality = Some(equality.predicate);

    let helper_facts: Vec<Atom> =
        plan.facts.iter().filter(|fact| !fact.relation.is_graph()).cloned().collect();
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
    plan.constants = all.into_iter().collect();

    rewrite::read_all_members(plan, clauses, read_as);
    if equality.is_reflexive {
        rewrite::match_equality_as_identity(clauses, &helper_facts, equality.predicate, link);
    }
    rewrite::share_between_representatives(plan, clauses, &helper_facts, rep, member_rep);
    add_machinery(lowering, clauses, equality.predicate, keeps_apart)
}

/// The predicate that `entail:keepsLiteralsApart` is stated of, and where.
fn literals_apart(lowering: &Lowering<'_>) -> Result<Option<(TermId, Arc<Location>)>, Error> {
    let relation = lowering.find_relation(&Relation::BuiltIn(BuiltInRelation::KeepsLiteralsApart));
    let mut found: Option<(TermId, _)> = None;
    for rule in &lowering.plan.rules {
        for head in rule.heads.iter().filter(|head| Some(head.relation) == relation) {
            let is_first_or_same = |it| found.as_ref().is_none_or(|(known, _)| *known == it);
            match head.args[0] {
                Arg::Const(predicate) if rule.is_fact() && is_first_or_same(predicate) => {
                    found = Some((predicate, Arc::clone(&rule.location)));
                }
                _ => return Err(rule.location.error(MISUSE).into()),
            }
        }
    }
    Ok(found)
}

fn constants_of<'a>(atoms: impl Iterator<Item = &'a Atom>) -> std::collections::BTreeSet<TermId> {
    let args = atoms.flat_map(|atom| &atom.args);
    args.filter(|arg| arg.var().is_none()).map(|arg| arg.resolve(&[])).collect()
}

fn add_machinery(
    lowering: &mut Lowering<'_>,
    clauses: &mut Vec<Clause>,
    predicate: TermId,
    keeps_apart: bool,
) -> Result<(), Error> {
    let predicate = lowering.dictionary.term(predicate).to_string();
    let rest = if keeps_apart { include_str!("apart.dlog") } else { include_str!("merged.dlog") };
    let text = [rest, include_str!("representatives.dlog")].concat().replace("eq:same", &predicate);
    for rule in Rules::parse_trusted("equality", &text)?.rules {
        for mut clause in lowering.clauses(&rule)? {
            clause.rules = vec!["equality".to_owned()];
            clause.is_users = false;
            let operator = match rule.name.as_deref() {
                Some("choose") => Operator::Choose,
                Some(name @ ("asserted" | "everywhere")) => {
                    let is_asserted = name == "asserted";
                    clause.body[1].relation =
                        if is_asserted { RelationId::ASSERTED } else { RelationId::RESULTS };
                    Operator::Mentions
                }
                Some("shape") => Operator::Shape { skips_echoes: false },
                Some("copy") => {
                    clause.heads[0].relation = RelationId::COPIES;
                    Operator::Join
                }
                Some(_) => Operator::Scan,
                None => {
                    clauses.push(clause);
                    continue;
                }
            };
            lowering.plan.add_step(operator, clause, 0);
        }
    }
    Ok(())
}

fn is_triple_with(atom: &Atom, predicate: TermId) -> bool {
    atom.relation == RelationId::TRIPLES && atom.args[1] == Arg::Const(predicate)
}
