//! `entail validate`: does the data conform to SHACL shapes?

use std::fmt::Write;
use std::path::{Path, PathBuf};

use entail::oxrdf::vocab::rdfs;
use entail::{Error, Fact, Format, Reasoner, Shapes, ShapesGraph, ValidationResult};

use super::Answer;
use super::args::{InputOptions, ValidateOptions, ValidationFormat};
use super::console::Console;
use super::load::{reason, report_commit};
use super::output::Output;
use crate::front::json;

pub(super) fn run(options: &ValidateOptions, console: &Console) -> Result<Answer, Error> {
    let ValidateOptions { input, output, output_format } = options;
    let format =
        output_format.or_else(|| format_of(output.as_deref()?)).unwrap_or(ValidationFormat::Text);
    let mut reasoner = loaded(input, console)?;
    console.inconsistencies(&reasoner);
    if !reasoner.closure()?.facts().any(|it| !it.is_inferred()) {
        console.warn("the data is empty");
    }
    let (validation, prefixes) = (reasoner.validation().clone(), reasoner.prefixes().clone());
    let text = console.timed("writing", || match format {
        ValidationFormat::Text => as_text(&mut reasoner),
        ValidationFormat::Json => Ok(format!("{:#}\n", as_json(&mut reasoner)?)),
        ValidationFormat::Rdf(format) => {
            let mut bytes = Vec::new();
            validation.write_report(format, &prefixes, &mut bytes)?;
            Ok(String::from_utf8_lossy(&bytes).into_owned())
        }
    })?;
    console.final_stats();
    let answer = Output::report(output.as_deref(), &text, validation.conforms().into())?;
    answer_unless_in_doubt(answer, &reasoner)
}

/// So that shapes which could not be run as they are written neither pass nor blame the data.
pub(super) fn answer_unless_in_doubt(answer: Answer, reasoner: &Reasoner) -> Result<Answer, Error> {
    let validation = reasoner.validation();
    if let Some(failure) = validation.results().find(|it| it.is_failure()) {
        let failure = failure.show(reasoner.prefixes());
        return Err(Error::Invalid(format!("a constraint's query reports a {failure}")));
    } else if validation.is_empty() && !validation.conforms() {
        return Err(Error::Invalid(
            "the shapes are ill-formed, so no data conforms to them".into(),
        ));
    }
    Ok(answer)
}

fn format_of(path: &Path) -> Option<ValidationFormat> {
    let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
    match Format::from_path(path)? {
        Format::JsonLd if !name.contains(".jsonld") => Some(ValidationFormat::Json),
        _ if name.ends_with(".txt") => None,
        format => Some(ValidationFormat::Rdf(format)),
    }
}

/// Where the shapes' files are data too, they are read once, and so have the same blank nodes in both roles.
fn loaded(input: &InputOptions, console: &Console) -> Result<Reasoner, Error> {
    let (files, reasoning) = (input.files_or_stdin(), &input.reasoning);
    let place = |path: &PathBuf| path.canonicalize().unwrap_or_else(|_| path.clone());
    let is_among = |all: &[PathBuf], path: &PathBuf| all.iter().any(|it| place(it) == place(path));
    let is_shapes =
        |path: &PathBuf| reasoning.shape_files.is_empty() || is_among(&reasoning.shape_files, path);
    if !reasoning.shape_files.iter().all(|path| is_among(&files, path)) {
        return loaded_apart(input, console);
    }
    let ((both, only_data), mut graph): ((Vec<_>, Vec<_>), _) =
        (files.into_iter().partition(is_shapes), ShapesGraph::default());
    if !reasoning.rule_files.is_empty() {
        reasoning.imports.found.prefixes.read()?;
    }
    input.read(&both, console, &mut |sources| {
        sources.into_iter().try_for_each(|it| graph.load(it))
    })?;
    let shapes = console.timed("compiling", || Shapes::new(&graph))?;
    let builder = reasoning.builder_with(reasoning.profiles.clone(), Some(shapes), console)?;
    let mut reasoner = builder.with_single_commit().build()?;
    let mut transaction = reasoner.transaction();
    transaction.load_shapes_graph(&graph)?;
    drop(graph);
    if !only_data.is_empty() {
        let of_shapes = transaction.unmet_imports();
        input.read(&only_data, console, &mut |sources| {
            sources.into_iter().try_for_each(|it| transaction.load(it))
        })?;
        let mut unmet = transaction.unmet_imports();
        unmet.retain(|it| !of_shapes.contains(it));
        input.missing_imports(unmet, console);
    }
    let warnings = reason(transaction, console, &mut |it| it.commit_without_change())?;
    report_commit(&warnings, &reasoner, console);
    Ok(reasoner)
}

fn loaded_apart(input: &InputOptions, console: &Console) -> Result<Reasoner, Error> {
    let (shapes, reasoning) = (input.shapes()?, &input.reasoning);
    let has_hierarchy = shapes.as_ref().is_some_and(Shapes::has_class_hierarchy);
    let builder = reasoning.builder_with(reasoning.profiles(), shapes, console)?;
    let mut reasoner = builder.with_single_commit().build()?;
    // SHACL has no use for OWL's axioms, so none is said to be ignored.
    let commit = &mut |it: entail::Transaction<'_>| it.commit_without_change();
    input.load_with(
        &input.files_or_stdin(),
        &Default::default(),
        &mut reasoner,
        console,
        commit,
    )?;
    let is_link =
        |it: Fact<'_>| !it.is_inferred() && it.terms()[1].to_term() == rdfs::SUB_CLASS_OF.into();
    if has_hierarchy && !reasoner.closure()?.facts().any(is_link) {
        console.warn(
            "the shapes have subclasses and the data has none; SHACL reads them only from the data, so give their file as data too",
        );
    }
    Ok(reasoner)
}

pub(super) fn as_json(reasoner: &mut Reasoner) -> Result<serde_json::Value, Error> {
    let all = reasoner.validation().clone();
    // Without results there is no need of an index.
    let renderer =
        (!all.is_empty()).then(|| reasoner.snapshot()).transpose()?.map(|it| it.renderer());
    let results = renderer
        .iter()
        .flat_map(|renderer| all.results().map(|it| json::validation_result(it, renderer)));
    Ok(json::validation(&all, all.len(), results))
}

/// A line that sums up, and then the results of each shape, by their message.
pub(super) fn as_text(reasoner: &mut Reasoner) -> Result<String, Error> {
    let validation = reasoner.validation().clone();
    if validation.is_empty() {
        return Ok(if validation.conforms() {
            "conforms\n"
        } else {
            "no results, but the shapes are ill-formed\n"
        }
        .into());
    }
    let (snapshot, all) = (reasoner.snapshot()?, Vec::from_iter(validation.results()));
    let (prefixes, renderer) = (snapshot.prefixes(), snapshot.renderer());
    let mut text = format!("does not conform: {}\n", counts(&all, prefixes));
    let mut by_shape = Vec::from_iter(all.chunk_by(|a, b| a.source_shape() == b.source_shape()));
    by_shape.sort_by_key(|it| (!it.iter().any(|it| it.is_violation()), it[0].shape_name()));
    for results in by_shape {
        let label =
            results[0].shape_label().map(|it| format!(" ({})", one_line(it))).unwrap_or_default();
        _ = writeln!(text, "\n{}{label}: {}", results[0].shape_name(), counts(results, prefixes));
        let lines =
            results.iter().map(|it| (it.readable_message(&renderer), it.readable_place(&renderer)));
        let mut lines = Vec::from_iter(lines);
        lines.sort();
        for same in lines.chunk_by(|a, b| a.0 == b.0) {
            _ = writeln!(text, "  {}", same[0].0);
            same.iter().for_each(|(_, terms)| _ = writeln!(text, "    {terms}"));
        }
    }
    Ok(text)
}

/// Such as "2 violations, 1 warning".
fn counts(results: &[&ValidationResult], prefixes: &entail::Prefixes) -> String {
    const NOUNS: [(&str, &str); 3] =
        [("Violation", "violation"), ("Warning", "warning"), ("Info", "info")];
    let mut by_severity = std::collections::BTreeMap::new();
    for severity in results.iter().map(|it| it.severity()) {
        let name = severity.as_str().strip_prefix("http://www.w3.org/ns/shacl#");
        let rank = NOUNS.iter().position(|it| Some(it.0) == name).unwrap_or(NOUNS.len());
        *by_severity.entry((rank, severity)).or_insert(0) += 1;
    }
    let counted = by_severity.into_iter().map(|((rank, severity), count)| match NOUNS.get(rank) {
        Some((_, noun)) => format!("{count} {noun}{}", if count == 1 { "" } else { "s" }),
        None => format!("{count} of severity {}", prefixes.show(severity)),
    });
    Vec::from_iter(counted).join(", ")
}

fn one_line(text: &str) -> String {
    Vec::from_iter(
        text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|it| !it.is_empty()),
    )
    .join(" ")
}
