//! Lets a view read what holds without some defaults, and derives nothing a second time for that.
//!
//! The defaults of one key conclude only in strata that they have to themselves, their *turns*.
//! Whatever a loop derives in those stretches of rounds follows from them, so the view's seal
//! passes over it.

use std::collections::{BTreeSet, HashMap};

use petgraph::unionfind::UnionFind;

use super::clause::vars_of;
use super::strata::{Reader, raise_strata};
use super::{Atom, Clause, Operator, Plan, RelationId, stages};
use crate::SyntaxError;
use crate::limits::MAX_STRATA;
use crate::term::TermId;

/// A relation that needs a seal of its own if it is in a loop.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    relation: RelationId,
    stratum: u64,
    role: Role,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Role {
    /// It does not see what is derived in these turns.
    View(Turns),
    /// What a default concludes. It waits for the next of these turns.
    Conclusions(Turns),
}

/// Only the data may tell which default leads to which, so after all other strata the families
/// take turns again and again.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Turns {
    first: u64,
    second: u64,
    period: u64,
}

impl Turns {
    /// The first that is no earlier than `stratum`.
    pub fn next(self, stratum: u64) -> u64 {
        if stratum <= self.first {
            return self.first;
        }
        self.second + stratum.saturating_sub(self.second).next_multiple_of(self.period)
    }
}

/// Defaults that share a key, directly or through others, are one *family*.
pub(super) struct Defaults {
    /// Each default's position, with that of the first of its family.
    members: Vec<(usize, usize)>,
    first_of_key: HashMap<TermId, usize>,
}

impl Defaults {
    pub fn of(clauses: &[Clause]) -> Self {
        let (mut families, mut first_of_key) = (UnionFind::new(clauses.len()), HashMap::new());
        let defaults = || clauses.iter().enumerate().filter(|it| !it.1.default_for.is_empty());
        for (index, clause) in defaults() {
            for &key in &clause.default_for {
                families.union(*first_of_key.entry(key).or_insert(index), index);
            }
        }
        first_of_key.values_mut().for_each(|first| *first = families.find(*first));
        Self { members: defaults().map(|it| (it.0, families.find(it.0))).collect(), first_of_key }
    }

    /// Makes a family's members read each other, so that they share a stratum.
    pub fn link(&self, readers: &mut [Vec<Reader>]) {
        for &(member, first) in self.members.iter().filter(|it| it.0 != it.1) {
            for (writer, clause) in [(member, first), (first, member)] {
                readers[writer].push(Reader { clause, needs_all: false, reads_triples: false });
            }
        }
    }

    pub fn give_own_strata(
        &self,
        plan: &mut Plan,
        clauses: &mut Vec<Clause>,
        readers: &[Vec<Reader>],
    ) -> Result<(), SyntaxError> {
        let Some(&(any_default, _)) = self.members.first() else { return Ok(()) };
        let views = Vec::from_iter((0..clauses.len()).filter(|&at| clauses[at].without.is_some()));
        let (mut follows, mut next) = (vec![false; clauses.len()], views.clone());
        next.extend(self.members.iter().map(|it| it.0));
        while let Some(clause) = next.pop() {
            if !std::mem::replace(&mut follows[clause], true) {
                next.extend(readers[clause].iter().map(|it| it.clause));
            }
        }
        let others = clauses.iter().zip(&follows).filter(|it| !it.1);
        let after_others = others.map(|it| it.0.stratum).max().unwrap_or(0) + 1;
        views.iter().for_each(|&view| clauses[view].stratum = after_others);
        raise_strata(clauses, readers, |reader| follows[reader]);

        let family: HashMap<usize, usize> = self.members.iter().copied().collect();
        let turn = |(index, clause): (usize, &Clause)| (clause.stratum, family.get(&index));
        let turns = Vec::from_iter(clauses.iter().enumerate().map(turn));
        let in_order = Vec::from_iter(BTreeSet::from_iter(turns.iter().chain([&(0, None)])));
        if in_order.len() > MAX_STRATA {
            let message = format!(
                "the defaults and negations take more than {MAX_STRATA} turns, which is the limit"
            );
            return Err(clauses[any_default].location.error(message));
        }
        for (clause, turn) in clauses.iter_mut().zip(&turns) {
            clause.stratum = in_order.partition_point(|it| *it < turn) as u64;
        }
        let (end, firsts) = (in_order.len() as u64, BTreeSet::from_iter(family.values().copied()));
        let period = firsts.len() as u64;
        let turns_of = firsts.into_iter().zip(end..).map(|(member, second)| {
            (member, Turns { first: clauses[member].stratum, second, period })
        });
        let turns_of: HashMap<usize, Turns> = turns_of.collect();
        let mut parts = Vec::from_iter(views.into_iter().filter_map(|view| {
            let Clause { heads, stratum, without, .. } = &clauses[view];
            let role = Role::View(turns_of[self.first_of_key.get(&(*without)?)?]);
            Some(Part { relation: heads[0].relation, stratum: *stratum, role })
        }));
        for (member, first) in &self.members {
            for index in 0..clauses[*member].heads.len() {
                let default = &mut clauses[*member];
                let drawn = plan.add_part(vars_of([&default.heads[index]]));
                let role = Role::Conclusions(turns_of[first]);
                parts.push(Part { relation: drawn.relation, stratum: 0, role });
                let head = std::mem::replace(&mut default.heads[index], drawn.clone());
                let copy = default.with(vec![head], vec![drawn], vec![]);
                clauses.push(copy);
            }
        }
        plan.parts_of_defaults = parts;
        Ok(())
    }
}

/// Puts a seal between each part that is in a loop and the steps that derive it.
pub(super) fn seal_parts(plan: &mut Plan, homes: &[usize]) {
    let mut sources = HashMap::new();
    for part in std::mem::take(&mut plan.parts_of_defaults) {
        if stages::is_loop(homes[part.relation.index()]) {
            sources.entry(part.relation).or_insert_with(|| (plan.add_part([]).relation, part));
        }
    }
    let mut seals = std::collections::BTreeMap::new();
    for step in &mut plan.steps {
        for index in 0..step.clause.heads.len() {
            let sealed = step.clause.heads[index].clone();
            let Some(&(source, Part { stratum, role, .. })) = sources.get(&sealed.relation) else {
                continue;
            };
            step.clause.heads[index].relation = source;
            let columns = 0..sealed.args.len();
            let variables = columns.clone().map(|column| format!("x{}", column + 1)).collect();
            let [head, body] =
                [sealed.relation, source].map(|it| Atom::of_vars(it, columns.clone()));
            let seal = step.clause.with(vec![head], vec![body], vec![]);
            seals.insert(sealed.relation, Clause { variables, stratum, role: Some(role), ..seal });
        }
    }
    for (relation, seal) in seals {
        plan.add_step(Operator::Seal, seal, homes[relation.index()]);
    }
}
