//! Lets a view read what holds without some defaults, and derives nothing a second time for that.
//!
//! The defaults of one key get a stratum to themselves, as late as can be. Whatever a loop derives
//! in that stretch of rounds follows from them, so the view's seal passes over it.

use std::collections::{BTreeSet, HashMap};

use petgraph::unionfind::UnionFind;

use super::strata::{Reader, raise_strata};
use super::{Atom, Clause, Operator, Plan, RelationId, stages};
use crate::SyntaxError;
use crate::limits::MAX_STRATA;
use crate::term::TermId;

#[derive(Clone, Copy, Debug)]
pub(super) struct View {
    relation: RelationId,
    stratum: u64,
    unseen_stratum: u64,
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
        clauses: &mut [Clause],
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
        plan.views.extend(views.into_iter().filter_map(|view| {
            let Clause { heads, stratum, without, .. } = &clauses[view];
            let unseen_stratum = clauses[*self.first_of_key.get(&(*without)?)?].stratum;
            Some(View { relation: heads[0].relation, stratum: *stratum, unseen_stratum })
        }));
        plan.views.sort_by_key(|view| view.relation);
        plan.views.dedup_by_key(|view| view.relation);
        Ok(())
    }
}

/// Puts a seal between each view that is in a loop and the steps that derive it.
pub(super) fn seal_views(plan: &mut Plan, homes: &[usize]) {
    let mut sources = HashMap::new();
    for View { relation, stratum, unseen_stratum } in plan.views.clone() {
        if stages::is_loop(homes[relation.index()]) {
            let source = plan.add_part([]).relation;
            sources.insert(relation, (source, stratum, Some(unseen_stratum)));
        }
    }
    let mut seals = std::collections::BTreeMap::new();
    for step in &mut plan.steps {
        for index in 0..step.clause.heads.len() {
            let view = step.clause.heads[index].clone();
            let Some(&(source, stratum, unseen_stratum)) = sources.get(&view.relation) else {
                continue;
            };
            step.clause.heads[index].relation = source;
            let columns = 0..view.args.len();
            let variables = columns.clone().map(|column| format!("x{}", column + 1)).collect();
            let [head, body] = [view.relation, source].map(|it| Atom::of_vars(it, columns.clone()));
            let seal = step.clause.with(vec![head], vec![body], vec![]);
            seals.insert(view.relation, Clause { variables, stratum, unseen_stratum, ..seal });
        }
    }
    for (view, seal) in seals {
        plan.add_step(Operator::Seal, seal, homes[view.index()]);
    }
}
