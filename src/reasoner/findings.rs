//! Inconsistencies and warnings, kept up to date from the rows that the engine reports.
//!
//! Where terms are equal, one fault shows under several names. Rows that are the same up to equality
//! form a class, and the one that names the most terms speaks for it.

use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::Hash;

use super::ValidationResult;
use super::setup::Setup;
use super::warning::{IllegalCounts, Warning, equated_literals};
use crate::data::Statement;
use crate::engine::RowUpdate;
use crate::plan::{Atom, Plan, RelationId, Report};
use crate::proof::Inconsistency;
use crate::term::{Dictionary, Prefixes, TermId};
use oxrdf::vocab::rdf;

/// What one commit changed.
#[derive(Clone, Default)]
pub(super) struct News {
    pub found: Vec<Inconsistency>,
    pub resolved: Vec<Inconsistency>,
    pub results: Turnover<ValidationResult>,
    pub warnings: Vec<Warning>,
}

/// What has come and what has gone.
#[derive(Clone)]
pub(super) struct Turnover<T> {
    pub new: Vec<T>,
    pub resolved: Vec<T>,
}

impl<T> Default for Turnover<T> {
    fn default() -> Self {
        Self { new: Vec::new(), resolved: Vec::new() }
    }
}

impl<T> Turnover<T> {
    pub fn between(before: Vec<T>, after: Vec<T>) -> Self
    where
        T: Clone + Eq + Hash,
    {
        Self::between_by(before, after, T::clone)
    }

    /// Items with the same key are one. If there are several, their numbers count.
    pub fn between_by<K: Eq + Hash>(
        mut before: Vec<T>,
        mut after: Vec<T>,
        key: impl Fn(&T) -> K,
    ) -> Self {
        if !before.is_empty() && !after.is_empty() {
            let mut growth: HashMap<K, isize> = HashMap::new();
            for (items, sign) in [(&before, -1), (&after, 1)] {
                items.iter().for_each(|it| *growth.entry(key(it)).or_default() += sign);
            }
            for (items, sign) in [(&mut before, -1), (&mut after, 1)] {
                items.retain(|it| {
                    let left = growth.get_mut(&key(it)).filter(|left| **left * sign > 0);
                    left.map(|left| *left -= sign).is_some()
                });
            }
        }
        Self { new: after, resolved: before }
    }
}

impl News {
    /// Keeps to one warning for each rule or datatype.
    pub(super) fn add_warnings(&mut self, warnings: Vec<Warning>) {
        let known = self.warnings.len();
        for warning in warnings {
            if !self.warnings[..known].iter_mut().any(|it| it.absorb(&warning)) {
                self.warnings.push(warning);
            }
        }
    }
}

type Row = (RelationId, Box<[TermId]>);
/// A rule's name and the atoms that it matched, or no name and a list.
type Class = (String, BTreeSet<Vec<TermId>>);

#[derive(Default)]
pub(super) struct Findings {
    /// By the value of a member, that of its representative, and in how many spellings the two are paired.
    representatives: HashMap<TermId, (TermId, usize), foldhash::fast::RandomState>,
    class_of: HashMap<Row, Class>,
    classes: HashMap<Class, BTreeSet<Row>>,
    speakers: HashMap<Class, Row>,
    illegal: IllegalCounts,
}

pub(super) struct Context<'a> {
    pub plan: &'a Plan,
    pub dictionary: &'a Dictionary,
}

impl Findings {
    pub fn update(&mut self, updates: Vec<RowUpdate>, context: &Context<'_>) -> News {
        let mut regrouped = Vec::new();
        let (mut leaving, mut entering) = (Vec::new(), Vec::new());
        let (mut illegal, mut equated) = (Vec::new(), Vec::new());
        for (relation, row, diff) in updates {
            match context.plan.reports[&relation] {
                Report::Representative | Report::NamedLiteral => {
                    let [representative, member] =
                        [0, 1].map(|at| context.dictionary.value(row[at]));
                    regrouped.push((member, representative, diff > 0));
                }
                Report::Validation(_) => {}
                Report::IllegalConclusion => illegal.push((relation, row, diff)),
                Report::EquatedLiterals => equated.push((relation, row, diff)),
                Report::Inconsistency(_) | Report::NeedsList | Report::List => {
                    if diff > 0 { &mut entering } else { &mut leaving }.push((relation, row));
                }
            }
        }
        let mut touched = BTreeSet::new();
        leaving.iter().for_each(|row| self.file(row, None, &mut touched));
        self.regroup(&regrouped);
        if !regrouped.is_empty() && !self.class_of.is_empty() {
            let regrouped: HashSet<TermId> = regrouped.iter().map(|it| it.0).collect();
            let is_regrouped = |&term: &TermId| regrouped.contains(&context.dictionary.value(term));
            entering
                .extend(self.class_of.keys().filter(|row| row.1.iter().any(is_regrouped)).cloned());
        }
        entering
            .iter()
            .for_each(|row| self.file(row, Some(self.class(row, context)), &mut touched));

        let (mut before, mut after) = (BTreeSet::new(), BTreeSet::new());
        for class in touched {
            before.extend(self.speakers.remove(&class));
            if let Some(speaker) = self.classes.get(&class).and_then(|rows| context.speaker(rows)) {
                after.insert(speaker.clone());
                self.speakers.insert(class, speaker.clone());
            }
        }
        let mut malformed_lists: Vec<_> = context.list_users(after.difference(&before)).collect();
        malformed_lists.retain(|it| it.terms()[2].as_ref() != rdf::NIL.into());
        malformed_lists.sort_by_cached_key(Statement::to_string);
        let warnings = (malformed_lists.into_iter().map(Warning::MalformedList))
            .chain(self.illegal.update(&illegal, context))
            .chain(equated_literals(&equated, context));
        News {
            found: context.inconsistencies(after.difference(&before)),
            resolved: context.inconsistencies(before.difference(&after)),
            warnings: warnings.collect(),
            ..News::default()
        }
    }

    pub fn inconsistencies(&self, context: &Context<'_>) -> Vec<Inconsistency> {
        context.inconsistencies(self.speakers.values())
    }

    /// The axioms whose lists are malformed now.
    pub fn malformed_lists(&self, context: &Context<'_>) -> HashSet<Statement> {
        context.list_users(self.speakers.values()).collect()
    }

    fn regroup(&mut self, pairs: &[(TermId, TermId, bool)]) {
        self.representatives.reserve(pairs.len());
        for &(member, representative, _) in pairs.iter().filter(|it| it.2) {
            let known = self.representatives.entry(member).or_default();
            *known = (representative, known.1 + 1);
        }
        for &(member, ..) in pairs.iter().filter(|it| !it.2) {
            if let Entry::Occupied(mut known) = self.representatives.entry(member) {
                known.get_mut().1 -= 1;
                if known.get().1 == 0 {
                    known.remove();
                }
            }
        }
    }

    /// Moves a row to a class, or out of all.
    fn file(&mut self, row: &Row, class: Option<Class>, touched: &mut BTreeSet<Class>) {
        if let Some(old) = self.class_of.remove(row) {
            touched.insert(old.clone());
            toggle(&mut self.classes, old, row.clone(), false);
        }
        if let Some(class) = class {
            touched.insert(class.clone());
            toggle(&mut self.classes, class.clone(), row.clone(), true);
            self.class_of.insert(row.clone(), class);
        }
    }

    fn class(&self, (relation, row): &Row, context: &Context<'_>) -> Class {
        let canonical = |term: TermId| {
            let value = context.dictionary.value(term);
            self.representatives.get(&value).map_or(value, |it| it.0)
        };
        let Report::Inconsistency(index) = context.plan.reports[relation] else {
            return (String::new(), BTreeSet::from([vec![canonical(row[row.len() - 1])]]));
        };
        let rule = &context.plan.rules[index];
        let has_triples = rule.body.iter().any(|atom| atom.relation.is_graph());
        let atoms = rule.body.iter().filter(|atom| atom.relation.is_graph() == has_triples);
        let terms = |atom: &Atom| {
            let mut terms: Vec<_> =
                atom.args.iter().map(|arg| canonical(arg.resolve(row))).collect();
            // Equal literals share no representative, so their equality shows in both directions.
            if has_triples && Some(terms[1]) == context.plan.equality && terms[0] > terms[2] {
                terms.swap(0, 2);
            }
            terms
        };
        (rule.rules[0].clone(), atoms.map(terms).collect())
    }
}

/// Adds to or removes from a map of sets, which keeps no empty set.
fn toggle(sets: &mut HashMap<Class, BTreeSet<Row>>, key: Class, row: Row, add: bool) {
    let set = sets.entry(key.clone()).or_default();
    if add {
        set.insert(row)
    } else {
        set.remove(&row)
    };
    if set.is_empty() {
        sets.remove(&key);
    }
}

impl<'a> Context<'a> {
    pub fn of(setup: &'a Setup) -> Self {
        Self { plan: &setup.plan, dictionary: &setup.dictionary }
    }

    fn speaker<'r>(&self, rows: &'r BTreeSet<Row>) -> Option<&'r Row> {
        if rows.iter().any(|row| self.plan.reports[&row.0] == Report::List) {
            return None;
        }
        let terms = self.dictionary.texts(rows.iter().flat_map(|(_, row)| row.iter().copied()));
        rows.iter().min_by_key(|(relation, row)| {
            let distinct = row.iter().collect::<BTreeSet<_>>().len();
            (
                std::cmp::Reverse(distinct),
                *relation,
                row.iter().map(|&id| terms.bytes(id)).collect::<Vec<_>>(),
            )
        })
    }

    fn list_users<'r>(
        &self,
        rows: impl Iterator<Item = &'r Row>,
    ) -> impl Iterator<Item = Statement> {
        rows.filter(|row| self.plan.reports[&row.0] == Report::NeedsList)
            .map(|(_, row)| Statement::new([row[0], row[1], row[2]], self.dictionary))
    }

    fn inconsistencies<'r>(&self, rows: impl Iterator<Item = &'r Row>) -> Vec<Inconsistency> {
        let described = rows.filter_map(|(relation, row)| {
            let Report::Inconsistency(index) = self.plan.reports[relation] else { return None };
            let rule = &self.plan.rules[index];
            let triples = rule.body.iter().filter(|atom| atom.relation.is_graph());
            let statement = |atom: &Atom| {
                Statement::new([0, 1, 2].map(|at| atom.args[at].resolve(row)), self.dictionary)
            };
            Some(Inconsistency {
                rule: rule.rules[0].clone(),
                sentence: rule.sentence(),
                triples: triples.map(statement).collect(),
                relation: *relation,
                row: row.iter().map(|&id| self.dictionary.term(id)).collect(),
            })
        });
        let mut all: Vec<Inconsistency> = described.collect();
        sort_inconsistencies(&mut all);
        all
    }
}

pub(super) fn sort_inconsistencies(all: &mut [Inconsistency]) {
    if all.len() > 1 {
        let prefixes = Prefixes::default();
        all.sort_by_cached_key(|it| it.show(&prefixes));
    }
}
