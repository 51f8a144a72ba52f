//! SPARQL Update, as edits of the asserted data.

use oxrdf::{BlankNode, GraphName, NamedOrBlankNode, Quad, Term, TermRef};
use spareval::{DeleteInsertQuad, QueryEvaluator};
use spargebra::algebra::{GraphPattern, GraphTarget, QueryDataset};
use spargebra::term::{self, GraphNamePattern, TermPattern};
use spargebra::{GraphUpdateOperation as Operation, SparqlParser};

use super::dataset::Dataset;
use super::{Budget, Syntax, order, refused};
use crate::Error;
use crate::io::{BlankScope, EditLog, map_quad, sparql};
use crate::reasoner::{Trial, View};
use crate::term::{Dictionary, TermId};

pub(crate) struct Update {
    parsed: spargebra::Update,
    /// Whether it has ADD, COPY or MOVE.
    has_transfers: bool,
}

impl Update {
    pub fn parse(text: &str, syntax: &Syntax<'_>) -> Result<Self, Error> {
        let mut parsed = syntax.parse(text, SparqlParser::parse_update)?;
        let is_transfer = |token: &[u8]| {
            ["ADD", "COPY", "MOVE"].iter().any(|it| it.as_bytes().eq_ignore_ascii_case(token))
        };
        let has_transfers = sparql::tokens(text).any(|(_, token)| is_transfer(token));
        // spargebra rewrites a transfer to an INSERT of `?s ?p ?o`, which would see the closure.
        // With the text's own `?s` renamed, the two can be told apart.
        if has_transfers {
            let (mut renamed, mut copied) = (String::new(), 0);
            for (offset, _) in sparql::tokens(text).filter(|it| matches!(it.1, b"?s" | b"$s")) {
                renamed.extend([&text[copied..offset], "?s\u{b7}written"]);
                copied = offset + "?s".len();
            }
            parsed = syntax.parse(&(renamed + &text[copied..]), SparqlParser::parse_update)?;
        }
        Ok(Self { parsed, has_transfers })
    }

    /// For the protocol's `using-graph-uri` and `using-named-graph-uri`.
    pub fn use_dataset(&mut self, dataset: &QueryDataset) -> Result<(), Error> {
        for operation in &mut self.parsed.operations {
            if let Operation::DeleteInsert { using, .. } = operation
                && using.replace(dataset.clone()).is_some()
            {
                let message =
                    "an update with USING or WITH cannot be given graphs as parameters too";
                return Err(Error::Invalid(message.to_owned()));
            }
        }
        Ok(())
    }

    /// Each operation sees the closure after those before it.
    pub fn apply(self, trial: &mut Trial<'_>, budget: &Budget) -> Result<(), Error> {
        let dictionary = &*trial.reasoner.dictionary.clone();
        let blanks = BlankScope::document(BlankScope::unused_number());
        for operation in self.parsed.operations {
            match operation {
                Operation::InsertData { data } => data.into_iter().try_for_each(|it| {
                    let quad =
                        Quad::new(it.subject, it.predicate, it.object, graph_name(it.graph_name));
                    let id = |term: TermRef<'_>| {
                        dictionary.intern_checked(scoped(term, &blanks).as_ref())
                    };
                    map_quad(quad.as_ref(), id).map(|quad| trial.edits.push(quad, true))
                })?,
                Operation::DeleteData { data } => data.into_iter().try_for_each(|it| {
                    let quad =
                        Quad::new(it.subject, it.predicate, it.object, graph_name(it.graph_name));
                    push(&mut trial.edits, &quad, false, dictionary)
                })?,
                Operation::DeleteInsert { insert, pattern, .. }
                    if self.has_transfers && reads_default_graph_for_transfer(&pattern) =>
                {
                    let snapshot = trial.snapshot()?;
                    let target = match insert.first().map(|quad| &quad.graph_name) {
                        Some(GraphNamePattern::NamedNode(graph)) => dictionary.intern(graph)?,
                        _ => TermId::NONE,
                    };
                    let quads = snapshot.graph(TermId::NONE);
                    quads.for_each(|[s, p, o, _]| trial.edits.push([s, p, o, target], true));
                }
                Operation::DeleteInsert { delete, insert, using, mut pattern } => {
                    let snapshot = &trial.snapshot()?;
                    let base = self.parsed.base_iri.clone();
                    // All deletions come first, though spareval yields them mixed with insertions.
                    let mut insertions = EditLog::default();
                    budget.enforce(|| {
                        order::order_joins(&mut pattern, snapshot);
                        let evaluator = QueryEvaluator::new();
                        let prepared =
                            evaluator.prepare_delete_insert(delete, insert, base, using, &pattern);
                        for edit in prepared
                            .execute(Dataset { snapshot, view: &View::default() })
                            .map_err(refused)?
                        {
                            match edit.map_err(refused)? {
                                DeleteInsertQuad::Delete(quad) => {
                                    push(&mut trial.edits, &quad, false, dictionary)?
                                }
                                DeleteInsertQuad::Insert(quad) => {
                                    push(&mut insertions, &quad, true, dictionary)?
                                }
                            }
                        }
                        Ok(())
                    })?;
                    trial.edits.append(insertions);
                }
                Operation::Clear { graph, .. } | Operation::Drop { graph, .. } => {
                    clear(trial, &graph)?
                }
                // Empty graphs are not recorded.
                Operation::Create { .. } | Operation::Load { silent: true, .. } => {}
                Operation::Load { source, .. } => {
                    return Err(Error::Invalid(format!(
                        "LOAD {source} is refused, as the server reads neither the network nor its own files; send the document to /data"
                    )));
                }
            }
        }
        Ok(())
    }
}

fn reads_default_graph_for_transfer(pattern: &GraphPattern) -> bool {
    let GraphPattern::Bgp { patterns } = pattern else { return false };
    patterns
        .iter()
        .any(|it| matches!(&it.subject, TermPattern::Variable(name) if name.as_str() == "s"))
}

fn push(edits: &mut EditLog, quad: &Quad, add: bool, dictionary: &Dictionary) -> Result<(), Error> {
    map_quad(quad.as_ref(), |term| dictionary.intern_checked(term))
        .map(|quad| edits.push(quad, add))
}

fn graph_name(name: term::GraphName) -> GraphName {
    match name {
        term::GraphName::NamedNode(iri) => iri.into(),
        term::GraphName::DefaultGraph => GraphName::DefaultGraph,
    }
}

/// The blank nodes of INSERT DATA are new ones.
fn scoped(term: TermRef<'_>, blanks: &BlankScope) -> Term {
    let node = |label: &str| BlankNode::new_unchecked(format!("{}{label}", blanks.prefix()));
    match term {
        TermRef::BlankNode(blank) => node(blank.as_str()).into(),
        TermRef::Triple(triple) => {
            let subject: NamedOrBlankNode = match &triple.subject {
                NamedOrBlankNode::BlankNode(blank) => node(blank.as_str()).into(),
                iri => iri.clone(),
            };
            let object = scoped(triple.object.as_ref(), blanks);
            oxrdf::Triple::new(subject, triple.predicate.clone(), object).into()
        }
        other => other.into_owned(),
    }
}

fn clear(trial: &mut Trial<'_>, target: &GraphTarget) -> Result<(), Error> {
    let snapshot = trial.snapshot()?;
    match target {
        GraphTarget::NamedNode(iri) => {
            snapshot.find(iri.into()).map_or(Ok(()), |graph| clear_graph(trial, graph))
        }
        GraphTarget::DefaultGraph => clear_graph(trial, TermId::NONE),
        GraphTarget::NamedGraphs | GraphTarget::AllGraphs => {
            let default = (*target == GraphTarget::AllGraphs).then(|| snapshot.graph(TermId::NONE));
            let quads = snapshot.named_quads([None; 4]).chain(default.into_iter().flatten());
            quads.for_each(|quad| trial.edits.push(quad, false));
            Ok(())
        }
    }
}

pub(crate) fn clear_graph(trial: &mut Trial<'_>, graph: TermId) -> Result<(), Error> {
    trial.snapshot()?.graph(graph).for_each(|quad| trial.edits.push(quad, false));
    Ok(())
}
