//! The reasoner itself.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufWriter, Cursor};
use std::path::PathBuf;

use entail::{Error, Parser, ReasonerBuilder, RuleReader, Shapes, Source, Statement, Transaction};
use parking_lot::Mutex;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors::exception;
use crate::interrupt::interruptible;
use crate::proofs::{RawCause, RawProof, causes, prove};
use crate::reading::{Change, Inconsistency, RawView, Snapshot, view};
use crate::shapes::{ShapesGraph, Validation};
use crate::terms::{Facts, RawTerm, graph_name, quad, table_of_facts, to_term};

#[derive(FromPyObject)]
struct Settings {
    profiles: Vec<String>,
    rule_files: Vec<PathBuf>,
    rule_texts: Vec<String>,
    rules_format: Option<String>,
    prefixes: BTreeMap<String, String>,
    datatypes: Option<String>,
    workers: Option<usize>,
    max_triples: Option<usize>,
    max_invented: Option<usize>,
    proofs: bool,
    single_commit: bool,
    shapes: Option<Py<ShapesGraph>>,
    runs_shape_rules: bool,
}

impl Settings {
    fn builder(self) -> Result<ReasonerBuilder, Error> {
        let mut builder = entail::Reasoner::builder();
        for name in self.profiles {
            builder = builder.with_profile(name.parse()?);
        }
        let language = self.rules_format.map(|name| name.parse()).transpose()?;
        let reader = RuleReader::default()
            .with_language(language)
            .with_prefixes(|name| Ok(self.prefixes.get(name).cloned()));
        for path in &self.rule_files {
            builder = builder.with_rules(reader.file(path)?);
        }
        for text in &self.rule_texts {
            builder = builder.with_rules(reader.text("<rules>", text)?);
        }
        if let Some(graph) = &self.shapes {
            let compile = if self.runs_shape_rules { Shapes::new } else { Shapes::without_rules };
            builder = builder.with_shapes(compile(&graph.get().0)?);
        }
        if let Some(list) = self.datatypes {
            builder = builder.with_datatypes(list.parse()?);
        }
        builder = self.workers.into_iter().fold(builder, ReasonerBuilder::with_workers);
        builder = self.max_triples.into_iter().fold(builder, ReasonerBuilder::with_max_triples);
        builder = self.max_invented.into_iter().fold(builder, ReasonerBuilder::with_max_invented);
        builder = if self.proofs { builder.with_proofs() } else { builder };
        Ok(if self.single_commit { builder.with_single_commit() } else { builder })
    }
}

/// A file, unless it has `content`.
#[derive(FromPyObject)]
pub struct Document {
    name: PathBuf,
    content: Option<PyBackedBytes>,
    format: Option<String>,
    base: Option<String>,
}

impl Document {
    pub fn source(&self) -> Result<Source<'_>, Error> {
        let source = match &self.content {
            Some(bytes) => Source::reader(self.name.display().to_string(), Cursor::new(&**bytes)),
            None => Source::file(&self.name),
        };
        let format = self.format.as_deref().map(str::parse).transpose()?;
        Ok(self
            .base
            .iter()
            .fold(format.into_iter().fold(source, Source::with_format), Source::with_base_iri))
    }
}

/// What one transaction does, in this order.
#[derive(FromPyObject)]
struct Edits {
    /// Shapes that are data too.
    shapes: Option<Py<ShapesGraph>>,
    documents: Vec<Document>,
    /// For the documents.
    graph: Option<RawTerm>,
    skip_invalid: bool,
    terms: Vec<RawTerm>,
    /// Four numbers of terms for each quad, where -1 is the default graph.
    removed: Vec<i32>,
    added: Vec<i32>,
    patch: Option<String>,
    update: Option<String>,
    base: Option<String>,
}

impl Edits {
    /// Returns warnings.
    fn apply<'r>(
        self,
        reasoner: &'r mut entail::Reasoner,
    ) -> Result<(Transaction<'r>, Vec<String>), Error> {
        let parser = Parser::new(reasoner.prefixes()).with_base_iri(self.base.as_deref());
        let update = self.update.map(|text| parser.update(&text)).transpose()?;
        let (mut transaction, mut warnings) = (reasoner.transaction(), Vec::new());
        self.shapes.iter().try_for_each(|it| transaction.load_shapes_graph(&it.get().0))?;
        let graph = self.graph.map(to_term).transpose()?;
        for document in &self.documents {
            let mut source = document.source()?;
            if self.skip_invalid {
                source =
                    source.with_skip_invalid(|error| warnings.push(format!("{error}; skipped")));
            }
            match &graph {
                Some(graph) => transaction.load_graph(graph_name(Some(graph))?, source)?,
                None => transaction.load(source)?,
            }
        }
        if !self.documents.is_empty() {
            warnings.extend(entail::Imports::summary(
                &transaction.unmet_imports(),
                "not among the files given",
            ));
        }
        let terms = self.terms.into_iter().map(to_term).collect::<Result<Vec<_>, _>>()?;
        for numbers in self.removed.as_chunks().0 {
            transaction.remove_quad(quad(numbers, &terms)?)?;
        }
        for numbers in self.added.as_chunks().0 {
            transaction.insert_quad(quad(numbers, &terms)?)?;
        }
        if let Some(text) = &self.patch {
            transaction.apply_patch(Source::text("<patch>", text.as_bytes()))?;
        }
        update.map_or(Ok(()), |update| transaction.update(update))?;
        Ok((transaction, warnings))
    }
}

#[pyclass(frozen, module = "entail._native")]
pub struct Reasoner {
    /// Nothing, once it is closed.
    inner: Mutex<Option<entail::Reasoner>>,
    /// A forked child has none of the worker threads.
    process: u32,
    #[pyo3(get)]
    warnings: Vec<String>,
}

impl Reasoner {
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut entail::Reasoner) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        if self.process != std::process::id() {
            let message = "this reasoner was made before a fork; make one in each process";
            return Err(exception(Error::Invalid(message.into())));
        }
        interruptible(py, |cancellation| {
            let mut inner = self.inner.lock();
            let reasoner = inner.as_mut().ok_or(Error::Invalid("the reasoner is closed".into()))?;
            reasoner.set_cancellation(cancellation);
            work(reasoner)
        })
    }
}

impl Drop for Reasoner {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            std::mem::forget(self.inner.get_mut().take());
        }
    }
}

#[pymethods]
impl Reasoner {
    #[new]
    fn new(py: Python<'_>, settings: Settings) -> PyResult<Self> {
        interruptible(py, |cancellation| {
            let builder = settings.builder()?.with_cancellation(cancellation);
            let warnings = builder.rules()?.warnings().iter().map(ToString::to_string).collect();
            Ok(Self {
                inner: Mutex::new(Some(builder.build()?)),
                process: std::process::id(),
                warnings,
            })
        })
    }

    /// Returns warnings.
    fn load(&self, py: Python<'_>, edits: Edits) -> PyResult<Vec<String>> {
        self.with(py, |reasoner| {
            let (transaction, mut warnings) = edits.apply(reasoner)?;
            let more = transaction.commit_without_change()?;
            warnings.extend(more.iter().map(|it| it.show(reasoner.prefixes())));
            Ok(warnings)
        })
    }

    fn commit(&self, py: Python<'_>, edits: Edits, is_preview: bool) -> PyResult<Change> {
        self.with(py, |reasoner| {
            let (mut transaction, _) = edits.apply(reasoner)?;
            let has_problems = |it: &entail::Change| {
                it.new_inconsistencies().len()
                    + it.resolved_inconsistencies().len()
                    + it.new_validation_results().len()
                    + it.resolved_validation_results().len()
                    > 0
            };
            let (change, snapshot) = if is_preview {
                let change = transaction.preview()?;
                let snapshot = has_problems(&change).then(|| transaction.snapshot());
                (change, snapshot)
            } else {
                let change = transaction.commit()?;
                let snapshot = has_problems(&change).then(|| reasoner.snapshot());
                (change, snapshot)
            };
            Ok(Change(change, reasoner.prefixes().clone(), snapshot.transpose()?))
        })
    }

    fn snapshot(&self, py: Python<'_>) -> PyResult<Snapshot> {
        self.with(py, |reasoner| reasoner.snapshot().map(Snapshot))
    }

    /// It needs no index.
    fn inferred(&self, py: Python<'_>) -> PyResult<Facts> {
        self.with(py, |it| Ok(table_of_facts(it.closure()?.facts().filter(|it| it.is_inferred()))))
    }

    fn inconsistencies(&self, py: Python<'_>) -> PyResult<Vec<Inconsistency>> {
        self.with(py, |reasoner| {
            let found = reasoner.inconsistencies();
            let snapshot = (!found.is_empty()).then(|| reasoner.snapshot()).transpose()?;
            Ok(Inconsistency::all(&found, snapshot.as_ref()))
        })
    }

    fn causes(&self, py: Python<'_>) -> PyResult<Vec<RawCause>> {
        self.with(py, causes)
    }

    fn ignored_axioms(
        &self,
        py: Python<'_>,
    ) -> PyResult<Vec<(String, usize, Option<&'static str>)>> {
        self.with(py, |reasoner| {
            let unused = reasoner.snapshot()?.unused_axioms().into_iter();
            Ok(unused
                .map(|it| (it.kind(), it.count(), it.profile().map(entail::Profile::name)))
                .collect())
        })
    }

    fn validation(&self, py: Python<'_>) -> PyResult<Validation> {
        self.with(py, |reasoner| {
            let all = reasoner.validation().clone();
            let snapshot = (!all.is_empty()).then(|| reasoner.snapshot()).transpose()?;
            Ok(Validation(all, snapshot))
        })
    }

    fn explain(&self, py: Python<'_>, triple: [RawTerm; 3]) -> PyResult<Option<RawProof>> {
        self.with(py, |reasoner| {
            let [subject, predicate, object] = triple.map(to_term);
            prove(reasoner, (&Statement::from([subject?, predicate?, object?])).into())
        })
    }

    fn explain_inconsistency(
        &self,
        py: Python<'_>,
        it: &Inconsistency,
    ) -> PyResult<Option<RawProof>> {
        self.with(py, |reasoner| prove(reasoner, (&it.inner).into()))
    }

    fn entails(&self, py: Python<'_>, graph: Document) -> PyResult<bool> {
        self.with(py, |reasoner| Ok(reasoner.entails(graph.source()?)?.holds()))
    }

    fn write(
        &self,
        py: Python<'_>,
        path: PathBuf,
        format: &str,
        shown: RawView,
        sorts: bool,
    ) -> PyResult<()> {
        self.with(py, |reasoner| {
            let (format, view) = (format.parse()?, view(shown)?.with_sorting(sorts));
            let file = File::create(&path).map_err(|error| Error::io(path.display(), error))?;
            reasoner.export(view, format, BufWriter::new(file)).map(drop)
        })
    }

    fn prefixes(&self, py: Python<'_>) -> PyResult<BTreeMap<String, String>> {
        self.with(py, |it| Ok(it.prefixes().iter().map(|it| (it.0.into(), it.1.into())).collect()))
    }

    /// Returns the names that Turtle cannot spell, which are left out.
    fn bind(&self, py: Python<'_>, declared: Vec<(String, String)>) -> PyResult<Vec<String>> {
        self.with(py, |reasoner| {
            let mut prefixes = reasoner.prefixes().clone();
            let refused = declared.into_iter().filter(|it| prefixes.insert(&it.0, &it.1).is_err());
            let refused = refused.map(|it| it.0).collect();
            reasoner.set_prefixes(prefixes);
            Ok(refused)
        })
    }

    fn close(&self, py: Python<'_>) {
        if self.process == std::process::id() {
            py.detach(|| drop(self.inner.lock().take()));
        }
    }
}
