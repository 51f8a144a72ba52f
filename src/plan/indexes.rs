//! Gives each join its queries, and each lookup an index: a relation with its columns in the order
//! in which they get values. All steps that can use one index share it.

use std::collections::HashMap;

use super::clause::{Vars, vars_of};
use super::queries::{self, Lookup, Query};
use super::{Arg, Atom, DEMAND_GATE, Operator, Plan, RelationId, Step, Usage, Var, orders};
use crate::term::Dictionary;

pub(crate) type IndexId = usize;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Index {
    pub relation: RelationId,
    /// The relation's columns, in the order in which rows are sorted.
    pub order: Vec<usize>,
    pub spread: Spread,
    /// It belongs to the loop that derives the relation. If not, it has only each commit's outcome.
    pub is_in_loop: bool,
    /// Literals are sorted as terms, even where rules compare their values.
    pub is_exact: bool,
    /// If not, nothing is looked up in it, and it only hands each change to the joins.
    pub is_stored: bool,
}

/// Which processes of a cluster hold a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spread {
    /// The one that has it already.
    InPlace,
    Everywhere,
    /// The one that the value in this column falls to.
    By(usize),
}

pub(super) fn assign(plan: &mut Plan, dictionary: &Dictionary, usage: Usage) {
    let mut steps = std::mem::take(&mut plan.steps);
    let mut chooser = Chooser { plan, dictionary, usage, by_relation: HashMap::new() };
    let demands = steps.iter().filter(|step| step.operator == Operator::Demand);
    let widths: HashMap<RelationId, usize> =
        demands.map(|it| &it.clause.heads[0]).map(|it| (it.relation, it.args.len())).collect();
    for step in &mut steps {
        step.pivot = queries::pivot(&step.clause.body);
        let own = |order: &[usize]| (step.clause.body[0].relation, order.to_vec());
        let wanted = match step.operator {
            Operator::Paths => vec![own(&[0, 1, 2]), own(&[2, 1, 0])],
            Operator::Groups | Operator::Star | Operator::Substitute => {
                vec![own(&Vec::from_iter(0..step.clause.body[0].args.len()))]
            }
            Operator::Scan | Operator::Fill | Operator::Census => {
                let demands = chooser.plan.stages[step.stage].demands;
                let all = |it| Vec::from_iter(0..widths.get(&it).copied().unwrap_or(DEMAND_GATE));
                Vec::from_iter(demands.map(|it| (it, all(it))))
            }
            _ => Vec::new(),
        };
        let wanted = wanted.into_iter().map(|(relation, order)| {
            let spread =
                if step.operator == Operator::Star { Spread::By(0) } else { Spread::Everywhere };
            let index = chooser.index(step, relation, order.clone(), spread);
            let is_exact =
                !matches!(step.operator, Operator::Groups | Operator::Star | Operator::Substitute);
            chooser.share(Index { is_exact, ..index }, |other| (other.order == order).then_some(0))
        });
        step.wanted = wanted.collect();
    }
    // Changes can be read from any index, so those that lookups need are made first.
    let joins = steps.iter().filter(|step| step.operator.is_join());
    let drafts: Vec<Vec<Draft>> = joins.map(|step| chooser.drafts(step)).collect();
    for (step, drafts) in steps.iter_mut().filter(|step| step.operator.is_join()).zip(drafts) {
        for Draft { changed, routes } in drafts {
            let changed = chooser.changes(step, changed, &routes[0].1);
            let query = |(order, lookups): (Vec<Var>, _)| {
                Query::new(
                    changed.clone(),
                    lookups,
                    &order,
                    &step.clause,
                    dictionary.datatypes().is_some(),
                )
            };
            let mut others: Vec<Query> = routes.into_iter().map(query).collect();
            let first = others.remove(0);
            step.queries.push(Query { others, ..first });
        }
    }
    plan.steps = steps;
}

/// A query that has yet to be told where to read its changes.
struct Draft {
    changed: usize,
    /// At least one order of the variables, each with its lookups.
    routes: Vec<(Vec<Var>, Vec<Lookup>)>,
}

struct Chooser<'a> {
    plan: &'a mut Plan,
    dictionary: &'a Dictionary,
    usage: Usage,
    by_relation: HashMap<RelationId, Vec<IndexId>>,
}

fn atom_at(Step { clause, .. }: &Step, position: usize) -> &Atom {
    clause.body.get(position).unwrap_or_else(|| &clause.negated[position - clause.body.len()])
}

impl Chooser<'_> {
    fn drafts(&mut self, step: &Step) -> Vec<Draft> {
        let body = &step.clause.body;
        let is_in_loop =
            |at: usize| self.plan.homes[atom_at(step, at).relation.index()] == step.stage;
        let mut sequence: Vec<usize> = (0..body.len() + step.clause.negated.len()).collect();
        sequence.sort_by_key(|&at| (at < body.len(), is_in_loop(at)));
        // In a single commit, all relations from earlier stages change at once, from nothing. Their
        // queries would find the later atoms empty, so only the last of all is needed.
        let first = match self.plan.has_counts {
            true => 0,
            false => sequence.iter().position(|&at| is_in_loop(at)).unwrap_or(sequence.len() - 1),
        };
        let parameters = step.clause.parameters();
        let drafts = (first..sequence.len()).map(|turn| {
            let (changed, given) = (sequence[turn], vars_of([atom_at(step, sequence[turn])]));
            let others = (0..body.len()).filter(|&at| at != changed).map(|at| &body[at]);
            let routes = orders::for_variables(&Vec::from_iter(others), &given, &parameters)
                .into_iter()
                .map(|order| {
                    let others = sequence.iter().enumerate().filter(|&(other, _)| other != turn);
                    let lookups = others.map(|(other, &at)| Lookup {
                        sees_changes: other < turn,
                        ..self.lookup(step, at, &given, &order)
                    });
                    let lookups = lookups.collect();
                    (order, lookups)
                });
            Draft { changed, routes: routes.collect() }
        });
        drafts.collect()
    }

    fn lookup(&mut self, step: &Step, position: usize, given: &Vars, order: &[Var]) -> Lookup {
        let atom = atom_at(step, position);
        let is_negated = position >= step.clause.body.len();
        let turn = |&column: &usize| match atom.columns()[column] {
            Arg::Var(var) if !is_negated && !given.contains(&var) => {
                order.iter().position(|&it| it == var)
            }
            _ => None,
        };
        // The first column picks a shard, so it should have many values: no constant, and rather a
        // late column, as predicates and classes come first.
        let mut columns: Vec<usize> = (0..atom.columns().len()).rev().collect();
        columns.sort_by_key(|column| (turn(column), atom.columns()[*column].var().is_none()));
        let known = columns.iter().filter(|column| turn(column).is_none()).count();
        let (rest, spread) = (columns[known..].to_vec(), self.spread(step, position));
        let index = self.index(step, atom.relation, columns, spread);
        let index = self.share(index, |other| other.order.ends_with(&rest).then_some(0));
        Lookup { known, ..self.read(step, position, index) }
    }

    /// Any index will do that has the atom's constants first. The best is sorted as one of the `lookups` is.
    fn changes(&mut self, step: &Step, position: usize, lookups: &[Lookup]) -> Lookup {
        let atom = atom_at(step, position);
        let is_variable = |&column: &usize| atom.columns()[column].var().is_some();
        let mut columns: Vec<usize> = (0..atom.columns().len()).collect();
        columns.sort_by_key(is_variable);
        let known = columns.iter().filter(|column| !is_variable(column)).count();
        let needs_spread =
            self.usage.has_many_processes && step.clause.body.len() + step.clause.negated.len() > 1;
        let spread = if needs_spread { self.spread(step, position) } else { Spread::InPlace };
        let fits = |other: &Index| {
            let variables =
                Vec::from_iter(other.order[known..].iter().map(|&it| atom.columns()[it]));
            let shared = lookups.iter().map(|it| it.shared_start(&variables)).max().unwrap_or(0);
            (!other.order[..known].iter().any(is_variable)).then_some(shared)
        };
        let wanted = Index { is_stored: false, ..self.index(step, atom.relation, columns, spread) };
        let index = self.share(wanted, fits);
        Lookup { known, ..self.read(step, position, index) }
    }

    /// Each match must be found in exactly one process.
    fn spread(&self, step: &Step, position: usize) -> Spread {
        if !self.usage.has_many_processes {
            return Spread::Everywhere;
        }
        let column = match step.pivot {
            Some(var) => atom_at(step, position).args.iter().position(|&it| it == Arg::Var(var)),
            None => (position == 0).then_some(0),
        };
        column.map_or(Spread::Everywhere, Spread::By)
    }

    fn index(&self, step: &Step, relation: RelationId, order: Vec<usize>, spread: Spread) -> Index {
        let is_in_loop = self.plan.homes[relation.index()] == step.stage;
        debug_assert!(!is_in_loop || self.plan.stages[step.stage].is_loop);
        // Without datatypes all indexes are exact, and any rule can share one.
        let is_exact = step.clause.is_exact && self.dictionary.datatypes().is_some();
        Index { relation, order, spread, is_in_loop, is_exact, is_stored: true }
    }

    /// Of the indexes that there are already, the one that `fits` best, or else `wanted`.
    fn share(&mut self, wanted: Index, fits: impl Fn(&Index) -> Option<usize>) -> IndexId {
        let has_each_row_once =
            |it: &Index| it.spread != Spread::Everywhere || !self.usage.has_many_processes;
        let serves = |other: &Index| {
            (other.is_in_loop, other.is_exact) == (wanted.is_in_loop, wanted.is_exact)
                && (other.is_stored || !wanted.is_stored)
                && (other.spread == wanted.spread
                    || (wanted.spread == Spread::InPlace && has_each_row_once(other)))
        };
        let (all, own) =
            (&mut self.plan.indexes, self.by_relation.entry(wanted.relation).or_default());
        let fitting = own
            .iter()
            .filter(|&&id| serves(&all[id]))
            .filter_map(|&id| Some((id, fits(&all[id])?)));
        fitting.min_by_key(|it| std::cmp::Reverse(it.1)).map(|it| it.0).unwrap_or_else(|| {
            own.push(all.len());
            all.push(wanted.clone());
            all.len() - 1
        })
    }

    fn read(&self, step: &Step, position: usize, index: IndexId) -> Lookup {
        let by_value = |&column: &usize| match atom_at(step, position).columns()[column] {
            Arg::Const(term) if !step.clause.is_exact => Arg::Const(self.dictionary.value(term)),
            arg => arg,
        };
        let args = self.plan.indexes[index].order.iter().map(by_value).collect();
        let is_negated = position >= step.clause.body.len();
        Lookup { atom: position, index, args, is_negated, ..Lookup::default() }
    }
}
