//! Questions about why something holds.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use oxrdf::TripleRef;

use super::{Reasoner, Snapshot, Transaction};
use crate::plan::RelationId;
use crate::proof::Inquiry;
use crate::term::FlatRows;
use crate::{Budget, Conclusions, Error, Goal, Inconsistency, Proof};

impl Reasoner {
    /// A proof of the triple, or nothing if it is not in the closure.
    ///
    /// The reasoner must have been built [`with_proofs`](crate::ReasonerBuilder::with_proofs).
    pub fn explain<'a>(
        &mut self,
        triple: impl Into<TripleRef<'a>>,
    ) -> Result<Option<Proof>, Error> {
        Ok(self.explain_all(&[triple.into().into()])?.pop().flatten())
    }

    /// A proof of the inconsistency, or nothing if it has been resolved.
    ///
    /// The reasoner must have been built [`with_proofs`](crate::ReasonerBuilder::with_proofs).
    pub fn explain_inconsistency(
        &mut self,
        inconsistency: &Inconsistency,
    ) -> Result<Option<Proof>, Error> {
        Ok(self.explain_all(&[inconsistency.into()])?.pop().flatten())
    }

    /// A proof of each goal that holds. It is quicker than asking for one after the other.
    pub fn explain_all(&mut self, goals: &[Goal<'_>]) -> Result<Vec<Option<Proof>>, Error> {
        self.end_trial()?;
        self.prove(goals)
    }

    fn prove(&mut self, goals: &[Goal<'_>]) -> Result<Vec<Option<Proof>>, Error> {
        check_proofs(self.setup.has_proofs)?;
        if goals.is_empty() {
            return Ok(Vec::new());
        }
        let budget = Budget::default().with_cancellation(&self.engine.cancellation);
        let mut prover = Prover::new(self.present_snapshot()?).with_budget(budget);
        prover.explain_all(goals, |prover| self.supply_now(prover))
    }

    /// Gives a [`Prover`] what it lacks, and moves it to the last commit.
    pub fn supply(&mut self, prover: Prover) -> Result<Prover, Error> {
        self.end_trial()?;
        self.supply_now(prover)
    }

    fn supply_now(&mut self, mut prover: Prover) -> Result<Prover, Error> {
        let mut wanted = Vec::from_iter(prover.wanted.take());
        if prover.snapshot.serial != self.serial {
            wanted.extend(std::mem::take(&mut prover.helpers).into_keys());
            // Other rules have other relations.
            wanted.retain(|_| Arc::ptr_eq(&prover.snapshot.setup, &self.setup));
            let Snapshot { prefixes, language, view, .. } = prover.snapshot;
            prover.snapshot = Snapshot { prefixes, language, view, ..self.present_snapshot()? };
        }
        for relation in wanted {
            let rows = Arc::new(self.engine.rows(relation)?);
            self.reclaimer.track(&(Arc::clone(&rows) as _));
            prover.helpers.insert(relation, rows);
        }
        Ok(prover)
    }
}

impl Transaction<'_> {
    /// As [`Reasoner::explain_all`], in the closure that a commit would leave now.
    /// This reasons as [`preview`](Self::preview) does.
    pub fn explain_all(&mut self, goals: &[Goal<'_>]) -> Result<Vec<Option<Proof>>, Error> {
        self.look_ahead()?;
        self.reasoner.prove(goals)
    }
}

pub(super) fn check_proofs(has_proofs: bool) -> Result<(), Error> {
    let message = "proofs need a reasoner that was built with_proofs, and not with_representatives";
    if has_proofs { Ok(()) } else { Err(Error::Invalid(message.into())) }
}

/// Searches for proofs on one thread, while another goes on committing.
///
/// A snapshot has the triples, but only the reasoner has the rows of helper relations, and only as
/// of its last commit. So a prover sends itself to [`Reasoner::supply`] when it needs some.
#[derive(Clone)]
#[must_use]
pub struct Prover {
    snapshot: Snapshot,
    budget: Budget,
    /// When its time began.
    began: Instant,
    helpers: HashMap<RelationId, Arc<FlatRows>>,
    wanted: Option<RelationId>,
}

type Supply<'a> = &'a mut dyn FnMut(Prover) -> Result<Prover, Error>;
type Question<'a, T> = &'a dyn Fn(Inquiry<'_>, &Snapshot) -> T;

impl Prover {
    /// The snapshot's view plays no part in proofs.
    pub fn new(snapshot: Snapshot) -> Self {
        Self {
            snapshot,
            budget: Budget::default(),
            began: Instant::now(),
            helpers: HashMap::new(),
            wanted: None,
        }
    }

    /// Bounds all its searches together, from now.
    pub fn with_budget(self, budget: Budget) -> Self {
        Self { budget, began: Instant::now(), ..self }
    }

    /// The closure that its latest proofs are of.
    pub fn snapshot(&self) -> &Snapshot {
        &self.snapshot
    }

    /// A proof of each goal that holds. `supply` must return what [`Reasoner::supply`] makes of its
    /// argument. If a commit has come between, the search starts again on the newer closure.
    pub fn explain_all(
        &mut self,
        goals: &[Goal<'_>],
        mut supply: impl FnMut(Self) -> Result<Self, Error>,
    ) -> Result<Vec<Option<Proof>>, Error> {
        self.ask(&mut supply, &|inquiry, snapshot| inquiry.prove(goals, &snapshot.renderer()))
    }

    /// For each rule, by the name that proofs give it, the inferred triples in the snapshot's view
    /// that it concludes. `supply` is as for [`explain_all`](Self::explain_all).
    pub fn conclusions(
        &mut self,
        rules: &[&str],
        mut supply: impl FnMut(Self) -> Result<Self, Error>,
    ) -> Result<Vec<Conclusions>, Error> {
        self.ask(&mut supply, &|inquiry, snapshot| {
            inquiry.conclusions(rules, &snapshot.merging_filter())
        })
    }

    fn ask<T>(&mut self, supply: Supply<'_>, question: Question<'_, T>) -> Result<T, Error> {
        loop {
            if let Some(answer) = self.attempt(supply, question)? {
                return Ok(answer);
            }
        }
    }

    /// Nothing, if it has been moved to a newer closure.
    fn attempt<T>(
        &mut self,
        supply: Supply<'_>,
        question: Question<'_, T>,
    ) -> Result<Option<T>, Error> {
        check_proofs(self.snapshot.setup.has_proofs)?;
        let (Self { snapshot, budget, began, .. }, interruption) =
            (self.clone(), RefCell::new(None));
        let mut helpers = |relation| {
            if !self.helpers.contains_key(&relation) && interruption.borrow().is_none() {
                match supply(Self { wanted: Some(relation), ..self.clone() }) {
                    Ok(it) if it.snapshot.serial != snapshot.serial => {
                        *interruption.borrow_mut() = Some(Ok(it))
                    }
                    Ok(it) if it.helpers.contains_key(&relation) => self.helpers = it.helpers,
                    other => {
                        let unsupplied = Error::Invalid("the prover was not supplied".into());
                        *interruption.borrow_mut() = Some(other.and(Err(unsupplied)));
                    }
                }
            }
            self.helpers.get(&relation).cloned().unwrap_or_default()
        };
        let inquiry = Inquiry {
            plan: &snapshot.setup.plan,
            snapshot: &snapshot.index,
            prefixes: &snapshot.prefixes,
            helpers: &mut helpers,
            gives_up: &|| interruption.borrow().is_some() || budget.check(began).is_err(),
        };
        let answer = question(inquiry, &snapshot);
        budget.check(began)?;
        let Some(moved) = interruption.into_inner() else { return Ok(Some(answer)) };
        *self = moved?;
        Ok(None)
    }
}

impl fmt::Debug for Prover {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prover").finish_non_exhaustive()
    }
}
