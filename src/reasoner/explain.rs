//! The reasoner's questions about why something holds.

use std::sync::Arc;

use oxrdf::{TermRef, TripleRef};

use super::{Inconsistency, Reasoner};
use crate::plan::{Plan, RelationId};
use crate::proof::{Goal, Prover};
use crate::snapshot::terms_of;
use crate::term::FlatRows;
use crate::{Error, Proof};

impl Reasoner {
    /// A proof of the triple, or nothing if it is not in the closure.
    ///
    /// The reasoner must have been built [`with_proofs`](crate::ReasonerBuilder::with_proofs).
    pub fn explain<'a>(
        &mut self,
        triple: impl Into<TripleRef<'a>>,
    ) -> Result<Option<Proof>, Error> {
        self.explain_terms(terms_of(triple.into()))
    }

    /// A proof of the inconsistency, or nothing if it has been resolved.
    ///
    /// The reasoner must have been built [`with_proofs`](crate::ReasonerBuilder::with_proofs).
    pub fn explain_inconsistency(
        &mut self,
        inconsistency: &Inconsistency,
    ) -> Result<Option<Proof>, Error> {
        Ok(self.explain_inconsistencies(std::slice::from_ref(inconsistency))?.pop().flatten())
    }

    pub(crate) fn explain_terms(
        &mut self,
        terms: [TermRef<'_>; 3],
    ) -> Result<Option<Proof>, Error> {
        Ok(self.prove([Goal::Triple(terms)])?.pop().flatten())
    }

    pub(crate) fn explain_inconsistencies(
        &mut self,
        all: &[Inconsistency],
    ) -> Result<Vec<Option<Proof>>, Error> {
        self.prove(all.iter().map(Goal::Inconsistency))
    }

    fn prove<'a>(
        &mut self,
        goals: impl IntoIterator<Item = Goal<'a>>,
    ) -> Result<Vec<Option<Proof>>, Error> {
        if !self.has_proofs {
            return Err(Error::Invalid("proofs need a reasoner that was built with_proofs".into()));
        }
        let snapshot = &self.snapshot()?;
        let prover =
            Prover { plan: &self.plan, snapshot, prefixes: &self.prefixes, gives_up: &|| false };
        let mut failure = None;
        let proofs = prover.prove(goals, |relation| {
            Arc::new(
                self.engine
                    .rows(relation)
                    .map_err(|error| failure = Some(error))
                    .unwrap_or_default(),
            )
        });
        failure.map_or(Ok(proofs), Err)
    }

    /// For a `Prover` on another thread.
    pub(crate) fn plan(&self) -> Arc<Plan> {
        Arc::clone(&self.plan)
    }

    /// For a `Prover` on another thread.
    pub(crate) fn helper_rows(&mut self, relation: RelationId) -> Result<Arc<FlatRows>, Error> {
        let rows = Arc::new(self.engine.rows(relation)?);
        self.reclaimer.track(&(Arc::clone(&rows) as _));
        Ok(rows)
    }
}
