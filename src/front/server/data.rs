//! The Graph Store Protocol and RDF Patch: `/data`.

use axum::response::Response;
use entail::{Format, Origin};

use super::call::Call;
use super::write::Writing;
use super::{Problem, media, spool};
use crate::front::live::{DataEdit, Document, Edit, State, Target};

type Offer = (&'static str, Format);

pub(super) const TARGET: [&str; 2] = ["default", "graph"];

pub(super) fn target(call: &Call) -> Result<Target, Problem> {
    match (call.parameters.one("default")?, call.parameters.iri("graph")?) {
        (None, None) => Ok(Target::Dataset),
        (Some(_), None) => Ok(Target::DefaultGraph),
        (None, Some(iri)) => Ok(Target::Named(iri)),
        (Some(_), Some(_)) => Err(Problem::bad_request("give ?default or ?graph=IRI, not both")),
    }
}

/// For a write that would otherwise wipe all graphs by an oversight.
fn one_graph(call: &Call) -> Result<Target, Problem> {
    let target = Some(target(call)?).filter(|target| *target != Target::Dataset);
    target.ok_or_else(|| Problem::bad_request("name the graph, with ?default or ?graph=IRI"))
}

pub(super) async fn read(call: Call) -> Result<Response, Problem> {
    const HELD_BACK: usize = 1 << 20;
    let (state, target, selection) =
        (call.app.live.state(), target(&call)?, call.selection_or(Origin::Asserted)?);
    if matches!(target, Target::Named(_)) && selection.origin != Origin::Asserted {
        return Err(Problem::bad_request(
            "a named graph holds no inferences; leave out graph or infer",
        ));
    }
    let (media_type, format) = match target {
        Target::Dataset => dataset_format(&call, &state, selection.origin)?,
        _ => chosen_format(&call, &media::RDF)?,
    };
    tokio::task::block_in_place(|| target.check_exists(&state.snapshot))?;
    let version = state.version;
    let body = spool::body(HELD_BACK, (), move |out| {
        let snapshot = state.shown(selection.triples().with_graphs(target == Target::Dataset));
        let is_one_graph = target != Target::Dataset && selection.origin == Origin::Asserted;
        if is_one_graph { snapshot.graph(target.graph()) } else { snapshot.closure() }
            .write(format, out)
    });
    Ok(media::response(Some(version), media_type, body.await?))
}

/// Graphs are merged only for a client that takes no format which has them.
fn dataset_format(call: &Call, state: &State, origin: Origin) -> Result<Offer, Problem> {
    let mut offers = media::RDF;
    offers.sort_by_key(|&(_, format)| (!format.has_graphs(), format != Format::NQuads));
    let has_names = origin != Origin::Inferred
        && tokio::task::block_in_place(|| state.snapshot.has_named_graphs());
    let lossless: Vec<Offer> =
        offers.into_iter().filter(|it| it.1.has_graphs() || !has_names).collect();
    chosen_format(call, &lossless).or_else(|_| chosen_format(call, &offers))
}

pub(super) fn chosen_format(call: &Call, offers: &[Offer]) -> Result<Offer, Problem> {
    // A link cannot set `Accept`.
    let Some(name) = call.parameters.one("format")? else {
        return media::negotiate(&call.headers, offers);
    };
    offers.iter().copied().find(|offer| name.parse().ok() == Some(offer.1)).ok_or_else(|| {
        Problem::bad_request("format is ntriples, nquads, turtle, trig, rdfxml or jsonld")
    })
}

pub(super) async fn add(call: Call) -> Result<Response, Problem> {
    let target = target(&call)?;
    send_document(call, target, DataEdit::Add).await
}

pub(super) async fn replace(call: Call) -> Result<Response, Problem> {
    let target = one_graph(&call)?;
    send_document(call, target, DataEdit::Replace).await
}

async fn send_document(
    call: Call,
    target: Target,
    edit: fn(Document, Target) -> DataEdit,
) -> Result<Response, Problem> {
    let writing = Writing::new(&call, &[&TARGET[..], &["base"]].concat())?;
    let text = call.marked_body().await?;
    let bytes = text.len();
    let base = call.given_base()?.unwrap_or_else(|| match &target {
        Target::Named(iri) => iri.as_str().to_owned(),
        _ => call.root(),
    });
    let document = Document { text, format: declared_format(&call)?, base };
    writing.submit(Edit::Data(edit(document, target)), bytes).await
}

pub(super) fn declared_format(call: &Call) -> Result<Option<Format>, Problem> {
    let format = media::content_type(&call.headers).map(|given| {
        let known = media::RDF.iter().chain(&media::ONLY_READ).find(|(name, _)| *name == given);
        known.map(|it| it.1).ok_or_else(|| media::unsupported(&given, "RDF, such as text/turtle"))
    });
    format.transpose()
}

pub(super) async fn delete(call: Call) -> Result<Response, Problem> {
    Writing::new(&call, &TARGET)?.submit(Edit::Data(DataEdit::Drop(one_graph(&call)?)), 0).await
}

pub(super) async fn patch(call: Call) -> Result<Response, Problem> {
    // A row without a graph is about the default one, so `?default` says nothing new.
    let writing = Writing::new(&call, &["default"])?;
    let text = call.body().await?;
    if let Some(given) =
        media::content_type(&call.headers).filter(|it| it != media::PATCH && it != "text/rdf-patch")
    {
        return Err(media::unsupported(&given, media::PATCH));
    }
    let bytes = text.len();
    writing.submit(Edit::Data(DataEdit::Patch(text)), bytes).await
}
