//! Reasons on one representative for each group of equal terms.
//!
//! Asserted triples are copied to the representatives, the other rules run on the copies, and the
//! last steps hand the results to all members after the loop. The originals stay: what follows from
//! them is true too, and keeping them keeps the program monotone.

mod forms;
mod rewrite;
mod stars;

use std::sync::Arc;

use oxrdf::NamedNode;

use super::lower::Lowering;
use super::{Arg, Atom, Clause, Operator, RelationId, Report, Usage};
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
    usage: Usage,
) -> Result<(), Error> {
    let apart = literals_apart(lowering)?;
    let only = apart.as_ref().map(|(predicate, _)| *predicate);
    let Some(equality) = forms::take_equality_rules(clauses, only) else {
        return apart.map_or(Ok(()), |(_, location)| Err(location.error(MISUSE).into()));
    };
    lowering.prefixes.declare("eq", NAMESPACE);
    let [link, rep, name_rep, stands_for, names, equated, head_constant] =
        ["link", "rep", "nameRep", "standsFor", "names", "equated", "headConstant"]
            .map(|it| relation(lowering, it));
    let plan = &mut lowering.plan;
    plan.reports.extend([
        (stands_for, Report::Representative),
        (names, Report::NamedLiteral),
        (equated, Report::EquatedLiterals),
    ]);
    (plan.equality, plan.keeps_literals_apart) = (Some(equality.predicate), apart.is_some());

    let helper_facts: Vec<Atom> =
        plan.facts.iter().filter(|fact| !fact.relation.is_graph()).cloned().collect();
    let heads = || clauses.iter().flat_map(|clause| &clause.heads);
    let mut in_heads = constants_of(heads().filter(|head| head.relation.is_graph()));
    in_heads.insert(equality.predicate);
    let mut all = constants_of(clauses.iter().flat_map(Clause::atoms).chain(&helper_facts));
    all.insert(equality.predicate);
    let fact = |term| Atom { relation: head_constant, args: vec![Arg::Const(term); 2] };
    plan.facts.extend(in_heads.into_iter().map(fact));
    plan.constants = all.into_iter().map(|term| lowering.dictionary.value(term)).collect();

    rewrite::read_all_members(plan, clauses, name_rep);
    let is_name_rep_read = clauses.iter().flat_map(|it| &it.body).any(|it| it.relation == name_rep);
    if equality.is_reflexive {
        rewrite::match_equality_as_identity(
            clauses,
            &helper_facts,
            equality.predicate,
            [link, rep],
        );
    }
    rewrite::share_between_representatives(plan, clauses, &helper_facts, rep);
    stars::link_by_keys(plan, clauses, equality.predicate, link);
    add_machinery(lowering, clauses, equality.predicate, usage)?;
    clauses.retain(|clause| is_name_rep_read || clause.heads[0].relation != name_rep);
    Ok(())
}

fn relation(lowering: &mut Lowering<'_>, name: &str) -> RelationId {
    lowering.relation(&Relation::IriHelper(NamedNode::new_unchecked(format!("{NAMESPACE}{name}"))))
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
    usage: Usage,
) -> Result<(), Error> {
    let predicate = lowering.dictionary.term(predicate).to_string();
    let ending = if usage.shows_representatives {
        include_str!("hidden.dlog")
    } else {
        include_str!("copied.dlog")
    };
    let text =
        [include_str!("representatives.dlog"), ending].concat().replace("eq:same", &predicate);
    let text = match lowering.plan.keeps_literals_apart {
        true => text.replace("eq:kept", "entail:literal").replace("eq:name(", "entail:notLiteral("),
        false => text,
    };
    let [kept, name, is_best, outranked] =
        ["kept", "name", "isBest", "outranked"].map(|it| relation(lowering, it));
    for rule in Rules::parse_trusted("equality", &text)?.rules {
        for mut clause in lowering.clauses(&rule)? {
            if clause.body.iter().any(|atom| atom.relation == kept) {
                continue;
            }
            clause.body.retain(|atom| atom.relation != name);
            let negated = clause.body.extract_if(.., |atom| atom.relation == is_best);
            clause.negated = negated.map(|atom| Atom { relation: outranked, ..atom }).collect();
            (clause.rules, clause.is_users) = (vec!["equality".to_owned()], false);
            clause.stratum = u64::from(!clause.is_monotone());
            let mut substitute = |from, to| {
                // The triple comes first in the rule, so that its variables do.
                clause.body.reverse();
                (clause.body[1].relation, clause.heads[0].relation) = (from, to);
                Operator::Substitute
            };
            let operator = match rule.name.as_deref() {
                Some("groups") => Operator::Groups,
                Some("asserted") => substitute(RelationId::ASSERTED, RelationId::TRIPLES),
                Some("copy") => substitute(RelationId::RESULTS, RelationId::COPIES),
                Some("hide") => substitute(RelationId::RESULTS, RelationId::HIDDEN),
                Some("link") => {
                    clause.heads[0].relation = RelationId::LINKS;
                    Operator::Join
                }
                Some("join") => Operator::Join,
                Some("shape") => Operator::Shape { skips_echoes: false },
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
