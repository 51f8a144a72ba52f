//! Replaces names by numbers, and takes the facts out.

use std::collections::HashMap;

use oxrdf::vocab::rdf;

use super::{Arg, Atom, Clause, Plan, RelationId, Test, Var};
use crate::Error;
use crate::rule::{self, Condition, Relation, Rule, Rules};
use crate::term::{ClassSet, Dictionary, Prefixes, TermClass};

pub(super) fn lower(rules: &Rules, dictionary: &Dictionary) -> Result<(Plan, Vec<Clause>), Error> {
    let mut lowering = Lowering {
        dictionary,
        prefixes: &rules.prefixes,
        relations: HashMap::from([(Relation::Triples, RelationId::TRIPLES)]),
        plan: Plan {
            relations: RelationId::RESERVED.map(String::from).into(),
            facts: vec![Atom::UNIT],
            steps: Vec::new(),
            rdf_type: dictionary.intern(rdf::TYPE)?,
        },
        variables: Vec::new(),
    };
    let mut clauses = Vec::new();
    for rule in &rules.rules {
        let clause = lowering.clause(rule)?;
        if clause.body.is_empty() {
            lowering.plan.facts.extend(clause.heads);
        } else {
            clauses.push(clause);
        }
    }
    Ok((lowering.plan, clauses))
}

struct Lowering<'a> {
    dictionary: &'a Dictionary,
    prefixes: &'a Prefixes,
    relations: HashMap<Relation, RelationId>,
    plan: Plan,
    /// Of the rule at hand.
    variables: Vec<String>,
}

impl Lowering<'_> {
    fn clause(&mut self, rule: &Rule) -> Result<Clause, Error> {
        let body = rule.body.iter().map(|atom| self.atom(atom)).collect::<Result<_, _>>()?;
        let heads = rule.heads.iter().map(|atom| self.atom(atom)).collect::<Result<_, _>>()?;
        let tests = rule.conditions.iter().map(|condition| self.test(condition)).collect();
        let variables = std::mem::take(&mut self.variables);
        Ok(Clause { rules: vec![rule.label()], variables, heads, body, tests })
    }

    fn atom(&mut self, atom: &rule::Atom) -> Result<Atom, Error> {
        let relation = *(self.relations.entry(atom.relation.clone()))
            .or_insert_with(|| self.plan.add_relation(atom.relation.name(self.prefixes)));
        let args = atom.args.iter().map(|arg| match arg {
            rule::Arg::Variable(name) => Ok(Arg::Var(self.var(name))),
            rule::Arg::Constant(term) => self.dictionary.intern(term).map(Arg::Const),
        });
        Ok(Atom { relation, args: args.collect::<Result<_, _>>()? })
    }

    fn test(&mut self, condition: &Condition) -> Test {
        let Condition::MembershipProperty(variable) = condition;
        Test {
            var: self.var(variable),
            classes: ClassSet::only(TermClass::MEMBERSHIP_IRI),
            name: "membershipProperty".to_owned(),
        }
    }

    fn var(&mut self, name: &str) -> Var {
        self.variables.iter().position(|known| known == name).unwrap_or_else(|| {
            self.variables.push(name.to_owned());
            self.variables.len() - 1
        })
    }
}
