//! An index of the closure that readers can keep while commits go on.

mod index;
mod run;
mod translate;

use std::sync::Arc;

use oxrdf::TermRef;

use crate::data::{Anonymous, Deltas, Signs, Status};
use crate::term::{Dictionary, HoldsTerms, IdQuad, IdTriple, TermId};
use index::Index;

/// Subject, predicate and object, where given. Literals match by value.
pub(crate) type Pattern = [Option<TermId>; 3];

/// The closure as of one commit, indexed for look-ups. It is cheap to clone and to share.
#[derive(Clone)]
pub(crate) struct Indexed {
    pub dictionary: Arc<Dictionary>,
    triples: Index<3>,
    /// What the named graphs assert.
    quads: Index<4>,
    /// Of the legal triples.
    pub asserted: usize,
    pub inferred: usize,
}

impl Indexed {
    /// By the values of literals.
    pub fn legal_matches<'a>(
        &'a self,
        terms: [Option<TermRef<'_>>; 3],
    ) -> impl Iterator<Item = (IdTriple, Status)> + use<'a> {
        let pattern = ids_of(terms, |term| self.dictionary.find_value(term));
        let found = pattern.map(|pattern| self.matches(pattern)).into_iter().flatten();
        found.filter(|&(triple, _)| TermId::is_legal_triple(triple))
    }

    pub fn empty(dictionary: &Arc<Dictionary>) -> Self {
        Self {
            dictionary: Arc::clone(dictionary),
            triples: Index::default(),
            quads: Index::default(),
            asserted: 0,
            inferred: 0,
        }
    }

    /// Returns the new holders of terms.
    pub fn apply(
        &mut self,
        change: &[Deltas],
    ) -> impl Iterator<Item = Arc<dyn HoldsTerms>> + use<> {
        for delta in change.iter().flat_map(|share| &share.triples) {
            for (status, step) in [(delta.after, 1), (delta.before, -1)] {
                let count =
                    if status.is_inferred() { &mut self.inferred } else { &mut self.asserted };
                if status.is_present() {
                    *count = count.saturating_add_signed(step);
                }
            }
        }
        let deltas = change.iter().flat_map(|share| share.triples.iter().chain(&share.generalized));
        let triples = deltas.map(|delta| (delta.triple, delta.after)).collect();
        let named = change.iter().flat_map(|share| &share.named);
        let quads = named.map(|&(quad, added)| (quad, Status::of_named_quad(added))).collect();
        let runs = [
            self.triples.apply(triples, &self.dictionary),
            self.quads.apply(quads, &self.dictionary),
        ];
        runs.into_iter().flatten()
    }

    /// Does now the sorting that look-ups would otherwise wait for.
    pub fn warm_up(&self) {
        self.triples.sort_all_orders(&self.dictionary);
        self.quads.sort_all_orders(&self.dictionary);
    }

    pub fn matches(&self, pattern: Pattern) -> impl Iterator<Item = (IdTriple, Status)> + use<'_> {
        self.triples.matches(pattern, &self.dictionary)
    }

    /// Only legal triples, and only the given spellings.
    pub fn exact_matches(
        &self,
        pattern: Pattern,
    ) -> impl Iterator<Item = (IdTriple, Status)> + use<'_> {
        self.matches(pattern).filter(move |&(triple, _)| {
            TermId::is_legal_triple(triple) && is_exactly(&pattern, &triple)
        })
    }

    /// Of the given spellings.
    pub fn named_quads(
        &self,
        pattern: [Option<TermId>; 4],
    ) -> impl Iterator<Item = IdQuad> + use<'_> {
        let near = self.quads.matches(pattern, &self.dictionary).map(|(quad, _)| quad);
        near.filter(move |quad| is_exactly(&pattern, quad))
    }

    /// What one graph asserts. `NONE` is the default graph.
    pub fn graph(&self, graph: TermId) -> Box<dyn Iterator<Item = IdQuad> + '_> {
        if graph != TermId::NONE {
            return Box::new(self.named_quads([None, None, None, Some(graph)]));
        }
        let asserted = self.matches([None; 3]).filter(|(_, status)| status.is_in_default_graph());
        Box::new(asserted.map(|([s, p, o], _)| [s, p, o, TermId::NONE]))
    }

    pub fn asserts(&self, quad @ [s, p, o, graph]: IdQuad) -> bool {
        match graph {
            TermId::NONE => self.status([s, p, o]).is_in_default_graph(),
            _ => self.quads.status(quad, &self.dictionary).is_present(),
        }
    }

    /// The term's id, if this snapshot holds it. Any other id may be reclaimed at any moment.
    pub fn find(&self, term: TermRef<'_>) -> Option<TermId> {
        self.dictionary.find(term).filter(|&id| self.holds(id))
    }

    pub fn holds(&self, id: TermId) -> bool {
        let is_at = |position: usize| {
            let pattern = std::array::from_fn(|at| (at == position).then_some(id));
            self.matches(pattern).any(|(triple, _)| triple[position] == id)
        };
        let is_graph = || self.named_quads([None, None, None, Some(id)]).next().is_some();
        if id.is_literal() { is_at(2) } else { is_at(1) || is_at(0) || is_at(2) || is_graph() }
    }

    /// This reads every triple.
    pub fn anonymous(&self, signs: &Signs) -> Anonymous {
        Anonymous::of(self.exact_matches([None; 3]).flat_map(|(triple, _)| signs.marked(triple)))
    }

    /// At least the number of matches.
    pub fn estimate(&self, pattern: Pattern) -> usize {
        self.triples.candidates(pattern, &self.dictionary).map(<[_]>::len).sum()
    }

    /// At least the number of matches in named graphs.
    pub fn estimate_named(&self, pattern: [Option<TermId>; 4]) -> usize {
        self.quads.candidates(pattern, &self.dictionary).map(<[_]>::len).sum()
    }

    /// Of this very spelling.
    pub fn status(&self, triple: IdTriple) -> Status {
        self.triples.status(triple, &self.dictionary)
    }
}

fn is_exactly(pattern: &[Option<TermId>], row: &[TermId]) -> bool {
    pattern.iter().zip(row).all(|(wanted, term)| wanted.is_none_or(|wanted| wanted == *term))
}

/// Nothing, if one of the terms is not found.
pub(crate) fn ids_of(
    terms: [Option<TermRef<'_>>; 3],
    find: impl Fn(TermRef<'_>) -> Option<TermId>,
) -> Option<Pattern> {
    let pattern = terms.map(|term| find(term?));
    terms.iter().zip(pattern).all(|(term, id)| term.is_some() == id.is_some()).then_some(pattern)
}
