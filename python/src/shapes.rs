//! SHACL: shapes that go in, and results that come out.

use entail::oxrdf::TermRef;
use entail::{Error, Prefixes, Snapshot};
use pyo3::prelude::*;

use crate::interrupt::interruptible;
use crate::reasoner::Document;
use crate::terms::{Table, quad, table_of_terms, table_of_triples, to_term};

#[pyclass(frozen, module = "entail._native")]
pub struct ShapesGraph(pub entail::ShapesGraph);

#[pymethods]
impl ShapesGraph {
    #[new]
    fn new(
        py: Python<'_>,
        documents: Vec<Document>,
        quads: Table,
        declared: Vec<(String, String)>,
    ) -> PyResult<Self> {
        interruptible(py, |_| {
            let (mut graph, mut prefixes) = (entail::ShapesGraph::default(), Prefixes::default());
            // One that Turtle cannot spell is of no use here, and is left out.
            declared.iter().for_each(|(name, iri)| _ = prefixes.insert(name, iri));
            graph.declare(&prefixes);
            documents.iter().try_for_each(|it| graph.load(it.source()?))?;
            let terms = quads.0.into_iter().map(to_term).collect::<Result<Vec<_>, Error>>()?;
            quads.1.as_chunks().0.iter().try_for_each(|it| graph.insert(quad(it, &terms)?))?;
            Ok(Self(graph))
        })
    }
}

/// For each result its focus node, value, shape, component and severity. Then for each its path, its
/// shape's name, its message, its whole text, and whether it tells of a failure.
pub type Results = (Table, Vec<(Option<String>, String, String, String, bool)>);

pub fn results<'a>(
    all: impl IntoIterator<Item = &'a entail::ValidationResult>,
    snapshot: Option<&Snapshot>,
) -> Results {
    let Some(renderer) = snapshot.map(Snapshot::renderer) else { return Results::default() };
    let (mut cells, mut texts) = (Vec::<Option<TermRef<'_>>>::new(), Vec::new());
    for it in all {
        cells.extend(
            [Some(it.focus_node()), it.value(), Some(it.source_shape())]
                .map(|it| it.map(TermRef::from)),
        );
        cells.extend([it.component(), it.severity()].map(|it| Some(it.into())));
        let (path, name) = (it.show_path(renderer.prefixes()), it.shape_name().to_owned());
        texts.push((path, name, it.message(), it.readable(&renderer), it.is_failure()));
    }
    (table_of_terms(cells.into_iter()), texts)
}

/// With a snapshot for the labels, if there are results.
#[pyclass(frozen, module = "entail._native")]
pub struct Validation(pub entail::Validation, pub Option<Snapshot>);

#[pymethods]
impl Validation {
    #[getter]
    fn conforms(&self) -> bool {
        self.0.conforms()
    }

    #[getter]
    fn has_well_formed_shapes(&self) -> bool {
        self.0.has_well_formed_shapes()
    }

    fn results(&self, py: Python<'_>) -> Results {
        py.detach(|| results(self.0.results(), self.1.as_ref()))
    }

    fn report(&self, py: Python<'_>) -> Table {
        py.detach(|| table_of_triples(&Vec::from_iter(self.0.report())))
    }
}
