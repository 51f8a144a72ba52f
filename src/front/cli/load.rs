//! From options to a loaded reasoner: the start of every command.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use entail::oxrdf::{NamedNode, Term};
use entail::{
    Cluster, Error, Origin, Profile, Reasoner, ReasonerBuilder, Shapes, ShapesGraph, Source,
    Transaction, UnusedAxioms, View, Warning,
};

use super::args::{InputOptions, ReasoningOptions, SelectionOptions, ViewOptions};
use super::console::Console;
use crate::front::unused::Reasoning;

pub(super) const STDIN: &str = "<stdin>";

pub(super) fn is_stdio(path: &Path) -> bool {
    path == Path::new("-")
}

impl ReasoningOptions {
    pub fn profiles(&self) -> Vec<Profile> {
        let has_no_rules = self.profiles.is_empty() && !self.has_own_rules();
        if has_no_rules { vec![Profile::Rdfs] } else { self.profiles.clone() }
    }

    pub fn has_own_rules(&self) -> bool {
        !self.rule_files.is_empty() || !self.shape_files.is_empty()
    }

    /// Of all the files of `--shapes`, as one graph.
    fn shapes(&self, base: Option<&NamedNode>) -> Result<Option<Shapes>, Error> {
        let mut graph = ShapesGraph::default();
        for path in &self.shape_files {
            let source = if is_stdio(path) {
                Source::reader(STDIN, std::io::stdin())
            } else {
                Source::file(path)
            };
            let source = self.imports.found.catalog.iter().fold(source, Source::with_catalog);
            graph.load(
                base.iter().fold(source, |source, base| source.with_base_iri(base.as_str())),
            )?;
        }
        (!self.shape_files.is_empty()).then(|| Shapes::new(&graph)).transpose()
    }

    pub fn described(&self) -> Reasoning {
        Reasoning::new(&self.profiles(), self.has_own_rules())
    }

    /// With the workers and the limits.
    pub fn builder_without_rules(&self, console: &Console) -> ReasonerBuilder {
        let mut builder = Reasoner::builder().with_large_group_listener(console.warner_of_groups());
        if console.stats {
            builder = builder.with_rule_costs();
        }
        builder = self.workers.into_iter().fold(builder, ReasonerBuilder::with_workers);
        builder = self.max_triples.into_iter().fold(builder, ReasonerBuilder::with_max_triples);
        self.max_invented.into_iter().fold(builder, ReasonerBuilder::with_max_invented)
    }

    pub fn builder(&self, console: &Console) -> Result<ReasonerBuilder, Error> {
        self.builder_with(self.profiles(), self.shapes(None)?, console)
    }

    pub fn builder_with(
        &self,
        profiles: Vec<Profile>,
        shapes: Option<Shapes>,
        console: &Console,
    ) -> Result<ReasonerBuilder, Error> {
        let mut builder =
            self.builder_without_rules(console).with_datatypes(self.datatypes.unwrap_or_default());
        builder = profiles.into_iter().fold(builder, ReasonerBuilder::with_profile);
        for path in &self.rule_files {
            builder = builder.with_rules(self.read_rules(path, &|_, it| Ok(it), console)?);
        }
        builder = shapes.into_iter().fold(builder, ReasonerBuilder::with_shapes);
        let rules = builder.rules()?;
        rules.warnings().iter().for_each(|warning| console.warn(warning));
        if !rules.compares_by_value()
            && self.datatypes.is_some()
            && self.datatypes != "none".parse().ok()
        {
            console.warn("--datatypes has no effect, as these rules compare literals as terms");
        }
        Ok(builder)
    }
}

impl InputOptions {
    pub fn builder(&self, console: &Console) -> Result<ReasonerBuilder, Error> {
        self.reasoning.builder_with(self.reasoning.profiles(), self.shapes()?, console)
    }

    pub fn shapes(&self) -> Result<Option<Shapes>, Error> {
        let reads_stdin = |files: &[PathBuf]| files.iter().any(|path| is_stdio(path));
        if reads_stdin(&self.reasoning.shape_files) && reads_stdin(&self.files_or_stdin()) {
            return Err(Error::Invalid("the data and --shapes cannot both be stdin".into()));
        }
        self.reasoning.shapes(self.base.as_ref())
    }

    pub fn files_or_stdin(&self) -> Vec<PathBuf> {
        if self.files.is_empty() { vec!["-".into()] } else { self.files.clone() }
    }

    /// Commits all the files at once, so that a bad one leaves nothing loaded. It warns of the axioms
    /// that the rules do not use at all, and returns the kinds of those.
    pub fn load(
        &self,
        files: &[PathBuf],
        cluster: &Cluster,
        reasoner: &mut Reasoner,
        console: &Console,
    ) -> Result<HashSet<String>, Error> {
        let mut told = HashSet::new();
        self.load_with(files, cluster, reasoner, console, &mut |transaction| {
            // In a cluster, one process may be quiet and another not.
            if !console.quiet || cluster.size() > 1 {
                self.warn_of_unused_axioms(&transaction, &mut told, console);
            }
            transaction.commit_without_change()
        })?;
        Ok(told)
    }

    /// Leaves out the kinds that have been told of.
    pub fn warn_of_unused_axioms(
        &self,
        transaction: &Transaction<'_>,
        told: &mut HashSet<String>,
        console: &Console,
    ) {
        // To ask for no profile is to ask that axioms be ignored, unless the rules are an ontology's.
        let has_profile = self.reasoning.profiles().iter().any(|&it| it != Profile::None);
        if !has_profile && !self.reasoning.imports.found.has_swrl_rules.load(Ordering::Relaxed) {
            return;
        }
        let mut unused = transaction.unused_axioms();
        unused.retain(|it| it.count() > it.partly_used() && !told.contains(&it.kind()));
        if !unused.is_empty() {
            told.extend(unused.iter().map(UnusedAxioms::kind));
            let warning =
                self.reasoning.described().warning(&unused, |it| it.count() - it.partly_used());
            warning.into_iter().for_each(|it| console.warn(it));
        }
    }

    /// Returns the imports that are missing.
    pub fn load_with(
        &self,
        files: &[PathBuf],
        cluster: &Cluster,
        reasoner: &mut Reasoner,
        console: &Console,
        commit: &mut dyn FnMut(Transaction<'_>) -> Result<Vec<Warning>, Error>,
    ) -> Result<Vec<Term>, Error> {
        let (mut transaction, mut files) = (reasoner.transaction(), files.to_vec());
        let missing = loop {
            self.read(&files, console, &mut |sources| {
                cluster.divide(sources)?.into_iter().try_for_each(|it| transaction.load(it))
            })?;
            let unmet = transaction.unmet_imports();
            files = self.further_files(&unmet, console);
            if self.reasoning.imports.found.catalog.is_some() {
                files = cluster.exchange(files).swap_remove(0);
            }
            if files.is_empty() {
                break self.missing_imports(unmet, console);
            }
        };
        let warnings = reason(transaction, console, commit)?;
        report_commit(&warnings, reasoner, console);
        Ok(missing)
    }

    /// Hands the files to `take`, which reads them.
    pub fn read(
        &self,
        files: &[PathBuf],
        console: &Console,
        take: &mut dyn FnMut(Vec<Source<'_>>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let skipped = AtomicU64::new(0);
        console.show_progress(
            "reading",
            Some(files.iter().filter_map(|path| Some(path.metadata().ok()?.len())).sum()),
        );
        let sources = files.iter().map(|path| {
            let source = self.source(path).with_progress(|bytes| console.progress.inc(bytes));
            match self.skip_invalid {
                true => source.with_skip_invalid(|error| {
                    skipped.fetch_add(1, Ordering::Relaxed);
                    console.skipped(&error);
                }),
                false => source,
            }
        });
        console.timed("reading", || take(sources.collect()))?;
        let skipped = skipped.into_inner();
        if skipped > 0 {
            console.warn(format_args!("invalid statements skipped: {skipped}"));
        }
        Ok(())
    }

    pub fn source<'a>(&self, path: &Path) -> Source<'a> {
        let mut source = self.reasoning.imports.found.prefixes.source(path);
        if let Some(imports) = &self.reasoning.imports.found.of_data {
            source = source.with_catalog(imports.lock().catalog());
        }
        if self.reasoning.imports.found.imported.lock().contains(path) {
            return source;
        }
        if let Some(format) = self.input_format {
            source = source.with_format(format);
        }
        if let Some(base) = &self.base {
            source = source.with_base_iri(base.as_str());
        }
        source
    }
}

pub(super) fn reason(
    transaction: Transaction<'_>,
    console: &Console,
    commit: &mut dyn FnMut(Transaction<'_>) -> Result<Vec<Warning>, Error>,
) -> Result<Vec<Warning>, Error> {
    console.stat("statements read", || transaction.pending_edits());
    console.show_progress("reasoning", None);
    console.timed("reasoning", || commit(transaction))
}

pub(super) fn report_commit(warnings: &[Warning], reasoner: &Reasoner, console: &Console) {
    console.warnings(warnings, reasoner.prefixes());
    console.stat("distinct terms", || reasoner.statistics().terms);
    console.rule_costs(reasoner);
}

impl ViewOptions {
    pub fn configure(&self, mut builder: ReasonerBuilder) -> ReasonerBuilder {
        if self.representatives {
            builder = builder.with_representatives();
        }
        if self.selection.hide_anonymous {
            builder = builder.with_anonymous_tracking();
        }
        self.inferred_graph.iter().cloned().fold(builder, ReasonerBuilder::with_inferred_graph)
    }

    pub fn view(&self, with_graphs: bool) -> Result<View, Error> {
        if self.inferred_graph.is_some() && !with_graphs {
            let message = "--inferred-graph needs an output format with graphs, such as nquads";
            return Err(Error::Invalid(message.to_owned()));
        }
        Ok(self.selection.view().with_graphs(with_graphs).with_sorting(self.sorted))
    }
}

impl SelectionOptions {
    pub fn view(&self) -> View {
        let origin = if self.inferred_only { Origin::Inferred } else { Origin::Any };
        View::default()
            .with_origin(origin)
            .with_trivial(!self.hide_trivial)
            .with_anonymous(!self.hide_anonymous)
    }
}
