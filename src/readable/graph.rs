//! Look-ups among the asserted triples, by term.

use std::collections::HashMap;

use oxrdf::{Term, TermRef, Triple};

use crate::Statement;
use crate::snapshot::{Indexed, ids_of};

pub(super) struct Graph {
    pub index: Indexed,
    /// Triples that the index need not have, under their subjects and under their objects.
    further: HashMap<Term, Vec<Statement>>,
}

pub(super) type Pattern<'a> = [Option<TermRef<'a>>; 3];

impl Graph {
    pub fn new(index: Indexed) -> Self {
        Self { index, further: HashMap::new() }
    }

    pub fn add(&mut self, triple: Triple) {
        let statement = Statement::from(triple);
        if !self.asserts(&statement) {
            let [subject, _, object] = statement.terms().clone();
            let ends = [(subject != object).then_some(subject), Some(object)];
            for end in ends.into_iter().flatten() {
                self.further.entry(end).or_default().push(statement.clone());
            }
        }
    }

    pub fn asserts(&self, triple: &Statement) -> bool {
        self.asserted(triple.terms().each_ref().map(|it| Some(it.as_ref()))).next().is_some()
    }

    /// The pattern must have a subject or an object.
    pub fn asserted<'a>(&'a self, pattern: Pattern<'a>) -> impl Iterator<Item = Statement> + 'a {
        let end = pattern[0].or(pattern[2]).filter(|_| !self.further.is_empty());
        let further = end.and_then(|it| self.further.get(&it.into_owned())).into_iter().flatten();
        let fits = move |it: &&Statement| {
            pattern
                .iter()
                .zip(it.terms())
                .all(|(wanted, term)| wanted.is_none_or(|it| it == term.as_ref()))
        };
        self.indexed(pattern, true).chain(further.filter(fits).cloned())
    }

    pub fn inferred<'a>(&'a self, pattern: Pattern<'a>) -> impl Iterator<Item = Statement> + 'a {
        self.indexed(pattern, false)
    }

    pub fn holds(&self, pattern: Pattern<'_>) -> bool {
        self.index.legal_matches(pattern).next().is_some()
    }

    fn indexed(
        &self,
        pattern: Pattern<'_>,
        is_asserted: bool,
    ) -> impl Iterator<Item = Statement> + use<'_> {
        let ids = ids_of(pattern, |term| self.index.dictionary.find(term));
        (ids.into_iter().flat_map(|ids| self.index.exact_matches(ids)))
            .filter(move |it| it.1.is_asserted() == is_asserted)
            .map(|it| Statement::new(it.0, &self.index.dictionary))
    }

    pub fn about<'a>(&'a self, subject: &'a Term) -> impl Iterator<Item = Statement> + 'a {
        self.asserted([Some(subject.as_ref()), None, None])
    }

    pub fn mentions<'a>(&'a self, object: &'a Term) -> impl Iterator<Item = Statement> + 'a {
        self.asserted([None, None, Some(object.as_ref())])
    }
}
