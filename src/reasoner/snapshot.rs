//! The closure as of one commit, for look-ups and queries from any thread.

use std::sync::Arc;
use std::{fmt, io};

use oxrdf::{GraphNameRef, NamedNodeRef, NamedOrBlankNodeRef, TermRef, Triple, TripleRef};

use super::anonymous::LazyAnonymous;
use super::setup::Setup;
use super::{Change, Closure, Fact, Statistics, StoredTerm, Validation, View};
use crate::data::{AnonymousAround, Delta, Deltas, Filter, Status};
use crate::query::Evaluation;
use crate::snapshot::{Indexed, ids_of};
use crate::term::{IdTriple, Kind, Prefixes, TermId};
use crate::{Error, Origin, Query, QueryResults, Renderer, ResultFormat};

/// The closure as of one commit, indexed for look-ups. It is cheap to clone and to share.
#[derive(Clone)]
pub struct Snapshot {
    pub(super) setup: Arc<Setup>,
    pub(super) index: Indexed,
    /// Which state of its reasoner it shows.
    pub(super) serial: u64,
    pub(super) validation: Validation,
    pub(super) prefixes: Arc<Prefixes>,
    pub(super) anonymous: LazyAnonymous,
    /// Nothing for English.
    pub(super) language: Option<Arc<str>>,
    pub(super) view: View,
}

impl Snapshot {
    /// Only what `view` shows. A query's `GRAPH` and `FROM` still see what named graphs assert.
    #[must_use]
    pub fn with_view(self, view: View) -> Self {
        Self { view, ..self }
    }

    /// Sets those that its output and its proofs are written with.
    #[must_use]
    pub fn with_prefixes(self, prefixes: Prefixes) -> Self {
        Self { prefixes: Arc::new(prefixes), ..self }
    }

    /// Sets the language of the labels in its proofs and from its renderer. The default is `en`.
    #[must_use]
    pub fn with_language(self, tag: &str) -> Self {
        Self { language: Some(tag.into()), ..self }
    }

    /// For showing its terms and triples to people, whatever the view.
    pub fn renderer(&self) -> Renderer {
        let language = self.language.as_deref().unwrap_or("en");
        Renderer::new(self.index.clone(), Arc::clone(&self.prefixes), language)
    }

    /// By default, the reasoner's at the time.
    pub fn prefixes(&self) -> &Prefixes {
        &self.prefixes
    }

    /// What the reasoner's shapes say of it, whatever the view.
    pub fn validation(&self) -> &Validation {
        &self.validation
    }

    /// The number of triples. It is known at once, unless the view hides some inferences.
    pub fn len(&self) -> usize {
        match self.view.origin {
            _ if self.view.hides_trivial
                || self.view.hides_anonymous
                || self.setup.hides_members =>
            {
                self.shown([None; 3]).count()
            }
            Origin::Any => self.index.asserted + self.index.inferred,
            Origin::Asserted => self.index.asserted,
            Origin::Inferred => self.index.inferred,
        }
    }

    /// Whether there are no triples.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The triples with the given terms, in no particular order. If the rules compare literals by
    /// value, so does this.
    pub fn triples_matching<'a>(
        &'a self,
        subject: Option<NamedOrBlankNodeRef<'_>>,
        predicate: Option<NamedNodeRef<'_>>,
        object: Option<TermRef<'_>>,
    ) -> impl Iterator<Item = Triple> + use<'a> {
        let found = self.shown([subject.map(Into::into), predicate.map(Into::into), object]);
        found.map(|(triple, _)| self.setup.dictionary.triple(triple))
    }

    /// Whether the triple is asserted or inferred.
    pub fn contains<'a>(&self, triple: impl Into<TripleRef<'a>>) -> bool {
        self.shown(pattern_of(triple.into())).next().is_some()
    }

    /// Whether some graph asserts the triple.
    pub fn is_asserted<'a>(&self, triple: impl Into<TripleRef<'a>>) -> bool {
        self.index.legal_matches(pattern_of(triple.into())).any(|(_, status)| status.is_asserted())
    }

    fn shown<'a>(
        &'a self,
        terms: [Option<TermRef<'_>>; 3],
    ) -> impl Iterator<Item = (IdTriple, Status)> + use<'a> {
        let filter = self.merging_filter();
        self.index
            .legal_matches(terms)
            .filter(move |&(triple, status)| filter.shows(triple, status))
    }

    pub(super) fn merging_filter(&self) -> Filter {
        self.filter(self.view.with_graphs(false))
    }

    fn filter(&self, view: View) -> Filter {
        let find = || AnonymousAround::constant(self.index.anonymous(&self.setup.signs));
        self.setup.filter(view, || self.anonymous.get_or_init(find).clone())
    }

    /// The facts with this very subject, predicate and object, where given. Unlike in
    /// [`triples_matching`](Self::triples_matching), a literal matches only its own spelling.
    ///
    /// Given a graph, they are what that graph asserts, and for the graph of inferences, those too.
    pub fn facts_matching<'a>(
        &'a self,
        terms: [Option<TermRef<'_>>; 3],
        graph: Option<GraphNameRef<'_>>,
    ) -> impl Iterator<Item = Fact<'a>> + use<'a> {
        let dictionary = &*self.setup.dictionary;
        let filter =
            self.filter(if graph.is_some() { self.view.with_graphs(true) } else { self.view });
        // A graph that is not known gets an id that no quad has.
        let graph = graph.map(|name| match term_of(name) {
            Some(name) => dictionary.find(name).unwrap_or(TermId::DERIVED),
            None => TermId::NONE,
        });
        let pattern = ids_of(terms, |term| dictionary.find(term));
        let for_named = pattern.filter(|_| filter.shows_named() && graph != Some(TermId::NONE));
        let named = for_named
            .into_iter()
            .flat_map(move |[s, p, o]| self.index.named_quads([s, p, o, graph]));
        let for_triples = pattern.filter(|_| {
            graph.is_none_or(|it| [TermId::NONE, self.setup.inferred_graph].contains(&it))
        });
        let triples = for_triples.into_iter().flat_map(|pattern| self.index.exact_matches(pattern));
        let triples = triples.filter_map(move |(triple @ [s, p, o], status)| {
            let own =
                filter.graph(triple, status).filter(|&it| graph.is_none_or(|graph| graph == it))?;
            Some(Fact::new([s, p, o, own], status.is_inferred(), dictionary))
        });
        triples.chain(named.map(|quad| Fact::new(quad, false, dictionary)))
    }

    /// The named graphs that assert something, each with how many triples, in no particular order.
    pub fn named_graphs(&self) -> Vec<(StoredTerm<'_>, usize)> {
        let mut sizes = foldhash::HashMap::<TermId, usize>::default();
        self.index.named_quads([None; 4]).for_each(|quad| *sizes.entry(quad[3]).or_default() += 1);
        sizes
            .into_iter()
            .map(|(id, size)| (StoredTerm::new(id, &self.setup.dictionary), size))
            .collect()
    }

    /// Whether any named graph asserts something.
    pub fn has_named_graphs(&self) -> bool {
        self.index.named_quads([None; 4]).next().is_some()
    }

    /// The terms that `rank` gives a rank, lowest first, whatever the view.
    ///
    /// `rank` sees each term once, in N-Triples syntax. It must not use the reasoner or this snapshot.
    pub fn search_terms(
        &self,
        mut rank: impl FnMut(&str) -> Option<u64>,
    ) -> impl Iterator<Item = StoredTerm<'_>> {
        let (dictionary, mut hits) = (&*self.setup.dictionary, Vec::new());
        dictionary.scan(|slot, text| {
            let rank = text.starts_with(['<', '_', '"']).then(|| rank(text)).flatten();
            hits.extend(rank.map(|rank| (rank, slot)));
        });
        hits.sort_unstable();
        (hits.into_iter().filter_map(|(_, slot)| dictionary.terms().id_at(slot)))
            .filter(|&id| id.kind() != Kind::BareValue && self.index.holds(id))
            .map(|id| StoredTerm::new(id, dictionary))
    }

    /// Runs a query, whose default graph is what the view shows, and holds all its results.
    pub fn query(&self, query: &Query) -> Result<QueryResults, Error> {
        self.evaluate(query, |evaluation| evaluation.collect())
    }

    /// As [`query`](Self::query), but it writes each result as it is found.
    pub fn write_query(
        &self,
        query: &Query,
        format: ResultFormat,
        mut out: impl io::Write,
    ) -> Result<(), Error> {
        self.evaluate(query, |evaluation| evaluation.write(format, &self.prefixes, &mut out))
    }

    fn evaluate<T>(
        &self,
        query: &Query,
        run: impl FnOnce(Evaluation<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let filter = &self.merging_filter();
        if !self.view.is_sorted {
            return run(Evaluation { query, closure: &self.index, filter });
        }
        // The order of rows follows the ids, and these are the same on every run.
        let mut renumbered = Indexed::empty(&Arc::default());
        let closure = self.index.translated(Some(filter), &renumbered.dictionary)?;
        renumbered.apply(&[closure]).for_each(drop);
        let filter = &Filter { origin: filter.origin, ..Filter::default() };
        run(Evaluation { query, closure: &renumbered, filter })
    }

    /// A list of what the view shows, for writing or storing.
    pub fn closure(&self) -> Closure {
        let (filter, before) = (self.merging_filter(), Status::default());
        // The list hides the members of groups itself, but what they assert must be stored.
        let all = self.index.exact_matches([None; 3]);
        let shown = all.filter(|&(it, status)| filter.shows(it, status.unhidden()));
        let has_named =
            self.view.origin != Origin::Inferred && self.view.keeps_graphs != Some(false);
        let named = has_named.then(|| self.index.named_quads([None; 4])).into_iter().flatten();
        self.closure_of(Deltas {
            triples: shown.map(|(triple, after)| Delta { triple, before, after }).collect(),
            named: named.map(|quad| (quad, true)).collect(),
            ..Deltas::default()
        })
    }

    /// What one graph asserts, as if it were the default graph and there were no rules.
    pub fn graph(&self, name: GraphNameRef<'_>) -> Closure {
        let graph =
            term_of(name).map_or(Some(TermId::NONE), |name| self.setup.dictionary.find(name));
        let (before, after) = (Status::default(), Status(Status::IN_DEFAULT_GRAPH));
        let quads = graph.into_iter().flat_map(|graph| self.index.graph(graph));
        let triples = quads.map(|[s, p, o, _]| Delta { triple: [s, p, o], before, after });
        let graph = self.closure_of(Deltas { triples: triples.collect(), ..Deltas::default() });
        graph.with_view(self.view.with_origin(Origin::Any))
    }

    fn closure_of(&self, deltas: Deltas) -> Closure {
        Closure(Change {
            setup: Arc::clone(&self.setup),
            deltas: Arc::new(vec![deltas]),
            news: Arc::default(),
            prefixes: Arc::clone(&self.prefixes),
            view: self.view,
            anonymous: Arc::clone(&self.anonymous),
            whole: Some(self.index.clone()),
        })
    }

    /// Does now the sorting that the first look-ups would otherwise wait for.
    pub fn warm_up(&self) {
        self.index.warm_up();
    }

    /// Of its reasoner, as that is now.
    pub fn statistics(&self) -> Statistics {
        Statistics::of(&self.setup.dictionary)
    }
}

fn pattern_of(triple: TripleRef<'_>) -> [Option<TermRef<'_>>; 3] {
    [triple.subject.into(), triple.predicate.into(), triple.object].map(Some)
}

pub(super) fn term_of(graph: GraphNameRef<'_>) -> Option<TermRef<'_>> {
    match graph {
        GraphNameRef::NamedNode(iri) => Some(iri.into()),
        GraphNameRef::BlankNode(node) => Some(node.into()),
        GraphNameRef::DefaultGraph => None,
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").finish_non_exhaustive()
    }
}
