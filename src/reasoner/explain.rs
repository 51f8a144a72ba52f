//! The reasoner's questions about why something holds.

use oxrdf::{TermRef, TripleRef};

use super::{Inconsistency, Reasoner};
use crate::plan::RelationId;
use crate::proof::{Facts, Search};
use crate::snapshot::terms_of;
use crate::term::TermId;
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
        let snapshot = self.snapshot()?;
        let values = terms.map(|term| self.dictionary.find_value(term));
        let spellings = values
            .iter()
            .all(Option::is_some)
            .then(|| snapshot.matches(values))
            .into_iter()
            .flatten();
        let is_as_asked = |triple: &[TermId; 3]| {
            (0..3).all(|at| self.dictionary.term(triple[at]).as_ref() == terms[at])
        };
        let goal = spellings.map(|(triple, _)| triple).max_by_key(is_as_asked);
        Ok(self
            .prove(vec![goal.map(|triple| (RelationId::TRIPLES, triple.into()))])?
            .pop()
            .flatten())
    }

    pub(crate) fn explain_inconsistencies(
        &mut self,
        all: &[Inconsistency],
    ) -> Result<Vec<Option<Proof>>, Error> {
        let goals = all.iter().map(|inconsistency| {
            let row = inconsistency.row.iter().map(|term| self.dictionary.find(term.as_ref()));
            Some((inconsistency.relation, row.collect::<Option<_>>()?))
        });
        self.prove(goals.collect())
    }

    fn prove(
        &mut self,
        goals: Vec<Option<(RelationId, Vec<TermId>)>>,
    ) -> Result<Vec<Option<Proof>>, Error> {
        if !self.has_proofs {
            return Err(Error::Invalid("proofs need a reasoner that was built with_proofs".into()));
        }
        let snapshot = self.snapshot()?;
        let mut failure = None;
        let mut helpers = |relation| {
            self.engine.rows(relation).map_err(|error| failure = Some(error)).unwrap_or_default()
        };
        let facts = Facts::new(&snapshot, &mut helpers);
        let proofs = goals.into_iter().map(|goal| {
            goal.and_then(|(relation, row)| {
                Search::new(&self.plan, &facts).prove(relation, &row, &self.prefixes)
            })
        });
        let proofs = proofs.collect();
        failure.map_or(Ok(proofs), Err)
    }
}
