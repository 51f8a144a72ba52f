//! What a reasoner hands out: snapshots, changes and inconsistencies.

use std::time::Duration;

use entail::oxrdf::Term;
use entail::{Budget, Error, Fact, Origin, Parser, Prefixes, QueryResults, View};
use pyo3::prelude::*;

use crate::errors::exception;
use crate::interrupt::interruptible;
use crate::shapes::{Results, results};
use crate::terms::{
    Facts, RawTerm, Table, graph_name, table_of_facts, table_of_statements, table_of_terms,
    table_of_triples, to_term,
};

/// An origin, and whether trivial inferences and those about anonymous classes are hidden.
pub type RawView = (String, bool, bool);

pub fn view((origin, hides_trivial, hides_anonymous): RawView) -> Result<View, Error> {
    let origin = match origin.as_str() {
        "any" => Origin::Any,
        "asserted" => Origin::Asserted,
        "inferred" => Origin::Inferred,
        _ => {
            return Err(Error::Invalid(format!(
                "origin is any, asserted or inferred, not '{origin}'"
            )));
        }
    };
    Ok(View::default()
        .with_origin(origin)
        .with_trivial(!hides_trivial)
        .with_anonymous(!hides_anonymous))
}

/// Which facts are wanted.
#[derive(FromPyObject)]
struct Selection {
    pattern: [Option<RawTerm>; 3],
    view: RawView,
    keeps_graphs: bool,
    /// Whether only `graph` is, in which nothing is the default graph.
    is_of_graph: bool,
    graph: Option<RawTerm>,
    /// How many of them to pass over, and how many to take then.
    skipped: usize,
    most: Option<usize>,
}

#[pyclass(frozen, module = "entail._native")]
pub struct Snapshot(pub entail::Snapshot);

impl Snapshot {
    fn read<T: Send>(
        &self,
        py: Python<'_>,
        selection: Selection,
        read: fn(&mut dyn Iterator<Item = Fact<'_>>) -> T,
    ) -> PyResult<T> {
        let read = || {
            let snapshot =
                self.0.clone().with_view(view(selection.view)?.with_graphs(selection.keeps_graphs));
            let [s, p, o] = selection.pattern.map(|term| term.map(to_term).transpose());
            let (pattern, graph) = ([s?, p?, o?], selection.graph.map(to_term).transpose()?);
            let graph = selection.is_of_graph.then_some(graph_name(graph.as_ref())?);
            let pattern = pattern.each_ref().map(|term| term.as_ref().map(Term::as_ref));
            let facts = snapshot.facts_matching(pattern, graph).skip(selection.skipped);
            Ok(read(&mut facts.take(selection.most.unwrap_or(usize::MAX))))
        };
        py.detach(read).map_err(exception)
    }
}

#[pymethods]
impl Snapshot {
    fn facts(&self, py: Python<'_>, selection: Selection) -> PyResult<Facts> {
        self.read(py, selection, |facts| table_of_facts(facts))
    }

    fn count(&self, py: Python<'_>, selection: Selection) -> PyResult<usize> {
        self.read(py, selection, |facts| facts.count())
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    /// Of one term, or of the three of a triple.
    fn readable(&self, terms: Vec<RawTerm>) -> PyResult<String> {
        let terms =
            terms.into_iter().map(to_term).collect::<Result<Vec<_>, _>>().map_err(exception)?;
        let renderer = self.0.renderer();
        Ok(match <[Term; 3]>::try_from(terms) {
            Ok(triple) => renderer.statement(&triple.into()).to_string(),
            Err(others) => others.iter().map(|it| renderer.term(it).to_string()).collect(),
        })
    }

    fn named_graphs(&self, py: Python<'_>) -> Table {
        py.detach(|| {
            let names = Vec::from_iter(self.0.named_graphs().iter().map(|it| it.0.to_term()));
            table_of_terms(names.iter().map(|name| Some(name.as_ref())))
        })
    }

    /// The form of the query, its variables, how many rows it gives, and those rows.
    fn query(
        &self,
        py: Python<'_>,
        text: &str,
        base: Option<&str>,
        shown: RawView,
        seconds: Option<f64>,
    ) -> PyResult<(&'static str, Vec<String>, usize, Table)> {
        interruptible(py, |cancellation| {
            let time = seconds.map(Duration::try_from_secs_f64).transpose();
            let time = time.map_err(|error| Error::Invalid(format!("the timeout: {error}")))?;
            let budget = time.into_iter().fold(Budget::default(), Budget::with_timeout);
            let query = Parser::new(self.0.prefixes()).with_base_iri(base).query(text)?;
            let query = query.with_budget(budget.with_cancellation(cancellation));
            Ok(match self.0.clone().with_view(view(shown)?).query(&query)? {
                QueryResults::Boolean(holds) => ("ASK", Vec::new(), holds.into(), Table::default()),
                QueryResults::Solutions(it) => {
                    let names = it.variables().iter().map(|it| it.as_str().to_owned()).collect();
                    let cells =
                        it.rows().iter().flatten().map(|cell| cell.as_ref().map(Term::as_ref));
                    ("SELECT", names, it.rows().len(), table_of_terms(cells))
                }
                QueryResults::Graph(triples) => {
                    ("CONSTRUCT", Vec::new(), triples.len(), table_of_triples(&triples))
                }
                _ => return Err(Error::Invalid("this form of query is not supported".into())),
            })
        })
    }
}

/// The snapshot gives the labels. It takes an index, so there is one only if there are problems to tell of.
#[pyclass(frozen, module = "entail._native")]
pub struct Change(pub entail::Change, pub Prefixes, pub Option<entail::Snapshot>);

#[pymethods]
impl Change {
    fn facts(&self, py: Python<'_>, are_added: bool, shown: RawView) -> PyResult<Facts> {
        let change = self.0.clone().with_view(view(shown).map_err(exception)?);
        Ok(py.detach(|| match are_added {
            true => table_of_facts(change.added_facts()),
            false => table_of_facts(change.removed_facts()),
        }))
    }

    fn inconsistencies(&self, are_new: bool) -> Vec<Inconsistency> {
        let all =
            if are_new { self.0.new_inconsistencies() } else { self.0.resolved_inconsistencies() };
        Inconsistency::all(all, self.2.as_ref())
    }

    fn validation_results(&self, are_new: bool) -> Results {
        match are_new {
            true => results(self.0.new_validation_results(), self.2.as_ref()),
            false => results(self.0.resolved_validation_results(), self.2.as_ref()),
        }
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().iter().map(|it| it.show(&self.1)).collect()
    }
}

#[pyclass(frozen, module = "entail._native")]
pub struct Inconsistency {
    pub inner: entail::Inconsistency,
    #[pyo3(get)]
    text: String,
    #[pyo3(get)]
    in_turtle: String,
}

impl Inconsistency {
    pub fn all(all: &[entail::Inconsistency], snapshot: Option<&entail::Snapshot>) -> Vec<Self> {
        let Some(renderer) = snapshot.map(entail::Snapshot::renderer) else { return Vec::new() };
        all.iter()
            .map(|it| Self {
                text: it.readable(&renderer),
                in_turtle: it.show(renderer.prefixes()),
                inner: it.clone(),
            })
            .collect()
    }
}

#[pymethods]
impl Inconsistency {
    #[getter]
    fn rule(&self) -> &str {
        self.inner.rule()
    }

    fn triples(&self) -> Table {
        table_of_statements(self.inner.triples())
    }
}
