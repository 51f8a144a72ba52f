//! A snapshot, as spareval wants to read it.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::rc::Rc;

use oxrdf::Term;
use spareval::{InternalQuad, QueryableDataset};

use super::budget::{Held, give_up, step};
use crate::limits::{MAX_TERM_BYTES, term_too_long};
use crate::reasoner::View;
use crate::term::TermId;
use crate::{Error, Snapshot};

pub(super) struct Dataset<'a> {
    pub snapshot: &'a Snapshot,
    pub view: &'a View,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum QueryTerm {
    Stored(TermId, Held),
    /// Not in the snapshot. A query adds nothing to the dictionary.
    Other(Rc<(Term, Held)>, Held),
}

impl QueryTerm {
    fn stored(id: TermId) -> Self {
        Self::Stored(id, Held::new(1))
    }

    /// A term that is not stored gets an id that no triple has.
    fn id(&self) -> TermId {
        match self {
            Self::Stored(id, _) => *id,
            Self::Other(..) => TermId::DERIVED,
        }
    }
}

impl<'a> QueryableDataset<'a> for Dataset<'a> {
    type InternalTerm = QueryTerm;
    type Error = Infallible;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&QueryTerm>,
        predicate: Option<&QueryTerm>,
        object: Option<&QueryTerm>,
        graph: Option<Option<&QueryTerm>>,
    ) -> impl Iterator<Item = Result<InternalQuad<QueryTerm>, Infallible>> + use<'a> {
        let Self { snapshot, view } = *self;
        let pattern @ [s, p, o] = [subject, predicate, object].map(|term| term.map(QueryTerm::id));
        let is_default = graph == Some(None);
        let mut triples = is_default.then(|| {
            let shown =
                snapshot.exact_matches(pattern).filter(|&(it, status)| view.shows(it, status));
            shown.map(|([s, p, o], _)| [s, p, o, TermId::NONE])
        });
        let graph = graph.flatten().map(QueryTerm::id);
        let mut named = (!is_default).then(|| Box::new(snapshot.named_quads([s, p, o, graph])));
        let quads = std::iter::from_fn(move || match &mut triples {
            Some(triples) => triples.next(),
            None => named.as_mut()?.next(),
        });
        quads.map(|[subject, predicate, object, graph]| {
            Ok(InternalQuad {
                subject: QueryTerm::stored(subject),
                predicate: QueryTerm::stored(predicate),
                object: QueryTerm::stored(object),
                graph_name: (graph != TermId::NONE).then(|| QueryTerm::stored(graph)),
            })
        })
    }

    fn internal_named_graphs(
        &self,
    ) -> impl Iterator<Item = Result<QueryTerm, Infallible>> + use<'a> {
        let graphs: BTreeSet<_> = self.snapshot.named_quads([None; 4]).map(|it| it[3]).collect();
        graphs.into_iter().map(|graph| Ok(QueryTerm::stored(graph)))
    }

    fn internalize_term(&self, term: Term) -> Result<QueryTerm, Infallible> {
        const BYTES_PER_TERM: usize = 32;
        let bytes = match &term {
            Term::Literal(literal) => literal.value().len(),
            Term::NamedNode(iri) => iri.as_str().len(),
            _ => 0,
        };
        if bytes > MAX_TERM_BYTES {
            give_up(Error::Limit(term_too_long()));
        }
        Ok(match self.snapshot.find(term.as_ref()) {
            Some(id) => QueryTerm::stored(id),
            None => {
                let size = Held::new(4 + (bytes / BYTES_PER_TERM) as u32);
                QueryTerm::Other(Rc::new((term, size)), Held::new(1))
            }
        })
    }

    fn externalize_term(&self, term: QueryTerm) -> Result<Term, Infallible> {
        step();
        Ok(match term {
            QueryTerm::Stored(id, _) => self.snapshot.dictionary.term(id),
            QueryTerm::Other(term, _) => term.0.clone(),
        })
    }
}
