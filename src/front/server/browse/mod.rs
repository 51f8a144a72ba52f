//! Pages of what an editor shows: `/browse/…`. Unlike SPARQL, these can name a blank node, tell
//! asserted from inferred, and stay quick on any closure.

mod class;
mod names;
mod rules;
mod search;
mod tree;

use std::sync::Arc;

use axum::response::Response;
use entail::oxrdf::{GraphNameRef, Term};
use entail::{Parser, Phrase, Renderer, Snapshot, Statement, View};
use serde_json::{Value, json};

pub(super) use class::class;
pub(super) use names::{labels, readable};
pub(super) use rules::{costs, derived};
pub(super) use search::search;
pub(super) use tree::{Trees, tree};

use super::Problem;
use super::call::{Call, blocking};
use super::media::json_response;
use super::parameters::Parameters;
use crate::front::json::{self, Detail};
use crate::front::live::State;

/// More than this come in the index's order, which keeps like triples together.
const MOST_SORTED: usize = 5000;

/// What a page is made from.
struct Page<'a> {
    state: &'a Arc<State>,
    /// With the view that was asked for.
    snapshot: Snapshot,
    renderer: Renderer,
    parameters: Parameters,
    base: String,
    offset: usize,
    limit: usize,
}

impl Page<'_> {
    async fn answer(
        call: Call,
        make: impl FnOnce(Page<'_>) -> Result<Value, Problem> + Send + 'static,
    ) -> Result<Response, Problem> {
        let (state, (offset, limit)) = (call.app.live.state(), call.parameters.page(100)?);
        let snapshot = call.snapshot(&state)?.with_view(call.selection()?.triples());
        let (base, parameters) = (call.base()?, call.parameters);
        blocking(move || {
            let body = make(Page {
                state: &state,
                renderer: snapshot.renderer(),
                snapshot,
                parameters,
                base,
                offset,
                limit,
            })?;
            Ok(json_response(Some(state.version), &body))
        })
        .await
    }

    fn parse_term(&self, name: &str, text: &str) -> Result<Term, Problem> {
        Ok(Parser::new(self.state.prefixes())
            .with_name(name)
            .with_base_iri(&*self.base)
            .term(text)?)
    }

    fn term(&self, name: &str) -> Result<Option<Term>, Problem> {
        self.parameters.one(name)?.map(|text| self.parse_term(name, text)).transpose()
    }

    fn cut<T>(&self, items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        items.into_iter().skip(self.offset).take(self.limit)
    }

    /// An asserted triple reads as the whole axiom that it helps to spell.
    fn phrase(&self, triple: &Statement, is_inferred: bool) -> Phrase {
        let axiom =
            (!is_inferred).then(|| self.renderer.axioms([triple])).into_iter().flatten().next();
        axiom.map_or_else(|| self.renderer.statement(triple), |it| it.phrase().clone())
    }

    /// A triple with the graphs that assert it, and perhaps with how it reads.
    fn item(&self, triple: &Statement, phrase: Option<&Phrase>) -> Value {
        const MOST_GRAPHS: usize = 1000;
        let asserted = self.state.shown(View::ASSERTED);
        let copies =
            asserted.facts_matching(triple.terms().each_ref().map(|it| Some(it.as_ref())), None);
        let graphs = copies.take(MOST_GRAPHS).map(|it| it.graph().map(|name| name.to_string()));
        let item =
            json::joined(json::triple(triple), json!({ "graphs": Value::from_iter(graphs) }));
        json::joined(item, phrase.map(|it| json::phrase(it, Detail::Parts)).unwrap_or_default())
    }
}

/// Neither case nor quotes count.
fn sort_key(phrase: &Phrase) -> String {
    phrase.to_string().trim_start_matches('\'').to_lowercase()
}

pub(super) async fn summary(call: Call) -> Response {
    let state = call.app.live.state();
    let body = json!({
        "dataset": state.settings.dataset,
        "version": state.version,
        "triples": state.triples(),
        "asserted": state.asserted(),
        "inconsistencies": state.inconsistencies.len(),
        "ignored": tokio::task::block_in_place(|| call.app.unused.of(&state)),
        "validation_results": state.snapshot.validation().len(),
        "has_shapes": !state.settings.shapes.is_empty(),
        "profiles": state.settings.profiles,
        "prefixes": state.prefixes(),
        "read_only": call.app.options.access.is_read_only,
    });
    json_response(Some(state.version), &body)
}

pub(super) async fn graphs(call: Call) -> Result<Response, Problem> {
    Page::answer(call, |page| {
        let asserted = page.state.shown(View::ASSERTED);
        let in_default =
            asserted.facts_matching([None; 3], Some(GraphNameRef::DefaultGraph)).count();
        let named =
            asserted.named_graphs().into_iter().map(|(name, size)| (Some(name.to_string()), size));
        let mut graphs = Vec::from_iter(named.chain([(None, in_default)]));
        graphs.sort_unstable();
        let items = page.cut(&graphs).map(|(name, size)| json!({ "graph": name, "triples": size }));
        Ok(json!({ "total": graphs.len(), "items": items.collect::<Vec<_>>() }))
    })
    .await
}

pub(super) async fn triples(call: Call) -> Result<Response, Problem> {
    let is_readable = call.is_readable()?;
    Page::answer(call, move |page| {
        let pattern = [page.term("subject")?, page.term("predicate")?, page.term("object")?];
        let pattern = pattern.each_ref().map(|term| term.as_ref().map(Term::as_ref));
        let matches = || page.snapshot.facts_matching(pattern, None);
        let total = matches().count();
        let listed: Vec<_> = if total > MOST_SORTED {
            page.cut(matches()).collect()
        } else {
            let mut all: Vec<_> = matches().collect();
            all.sort_by_cached_key(|fact| {
                let [s, p, o] = fact.terms().map(|term| term.to_string());
                (!p.ends_with("-ns#type>"), p, fact.is_inferred(), s, o)
            });
            page.cut(all).collect()
        };
        let items = listed.into_iter().map(|fact| {
            let triple = Statement::from(fact.to_triple());
            let phrase = is_readable.then(|| page.phrase(&triple, fact.is_inferred()));
            page.item(&triple, phrase.as_ref())
        });
        Ok(json!({ "total": total, "items": items.collect::<Vec<_>>() }))
    })
    .await
}
