//! `entail check`: is the data consistent, and does it entail a graph?

use std::path::Path;

use entail::{Cause, Cluster, Error, Proof, Reasoner, Statement};
use serde_json::{Value, json};

use super::args::{CheckOptions, ReportFormat};
use super::console::Console;
use super::load::is_stdio;
use super::output::Output;
use super::{Answer, proofs, validate};
use crate::front::json::{self, Detail};

pub(super) fn run(options: &CheckOptions, console: &Console) -> Result<Answer, Error> {
    let CheckOptions { input, entails: conclusion, report } = options;
    let files = input.files_or_stdin();
    if conclusion.as_deref().is_some_and(is_stdio) && files.iter().any(|path| is_stdio(path)) {
        return Err(Error::Invalid("the data and --entails cannot both be stdin".into()));
    }
    let builder = input.builder(console)?.with_proofs();
    // To decide entailment, more triples are asserted afterwards.
    let mut reasoner =
        if conclusion.is_some() { builder } else { builder.with_single_commit() }.build()?;
    if let Some(path) = conclusion.as_deref().filter(|path| !is_stdio(path)) {
        path.metadata().map_err(|error| Error::io(path.display(), error))?;
    }
    let mut unused = Vec::new();
    let missing = input.load_with(
        &files,
        &Cluster::default(),
        &mut reasoner,
        console,
        &mut |transaction| {
            unused = transaction.unused_axioms();
            transaction.commit_without_change()
        },
    )?;
    let empty = if conclusion.is_some() { Vec::new() } else { reasoner.empty_classes()? };
    let reasoning = input.reasoning.described();
    let mut caveats = json!({
        "ignored": reasoning.json(&unused),
        "missing_imports": Vec::from_iter(missing.iter().map(ToString::to_string)),
    });
    if conclusion.is_none() {
        caveats["empty_classes"] = empty.iter().map(ToString::to_string).collect();
    }
    if conclusion.is_some() || report.output_format == ReportFormat::Dot {
        console.validation(&reasoner);
    }
    let has_shapes = !input.reasoning.shape_files.is_empty();
    let (answer, text) = match conclusion {
        Some(path) => entailment(path, options, caveats, &mut reasoner)?,
        None => consistency(report.output_format, has_shapes, caveats, &mut reasoner)?,
    };
    // More axioms could undo "consistent" or "not entailed", even those that are used in part.
    let is_sure = !reasoner.inconsistencies().is_empty()
        || conclusion.is_some() && matches!(answer, Answer::Yes);
    let warning =
        reasoning.warning(&unused, |it| it.count() - if is_sure { it.partly_used() } else { 0 });
    warning.into_iter().for_each(|it| console.warn(it));
    if !empty.is_empty() {
        let (classes, renderer) =
            (proofs::counted(empty.len(), "class", "classes"), reasoner.snapshot()?.renderer());
        let names = Vec::from_iter(empty.into_iter().map(|it| renderer.identified(&it.into())));
        console.warn(format_args!("{classes} can have no member: {}", names.join(", ")));
    }
    console.final_stats();
    let answer = Output::report(report.output.as_deref(), &text, answer)?;
    if conclusion.is_some() {
        Ok(answer)
    } else {
        validate::answer_unless_in_doubt(answer, &reasoner)
    }
}

/// With the members of `caveats` at its end.
fn as_json(answer: Value, caveats: Value) -> String {
    format!("{:#}\n", json::joined(answer, caveats))
}

fn consistency(
    format: ReportFormat,
    has_shapes: bool,
    caveats: Value,
    reasoner: &mut Reasoner,
) -> Result<(Answer, String), Error> {
    let found = reasoner.inconsistencies();
    let proofs = reasoner.explain_all(&Vec::from_iter(found.iter().map(Into::into)))?;
    let proofs: Vec<Proof> = (proofs.into_iter().collect::<Option<_>>())
        .ok_or_else(|| Error::Engine("an inconsistency has no proof".into()))?;
    let answer = Answer::from(found.is_empty() && reasoner.validation().conforms());
    // Consistent data needs no index.
    let renderer =
        (!found.is_empty()).then(|| reasoner.snapshot()).transpose()?.map(|it| it.renderer());
    let mut text = match (format, &renderer) {
        (ReportFormat::Dot, _) => Proof::to_dot(&proofs),
        (ReportFormat::Json, _) => {
            let described = renderer.iter().flat_map(|renderer| {
                found
                    .iter()
                    .zip(&proofs)
                    .map(|(it, proof)| json::inconsistency(it, Some(proof), renderer, Detail::Text))
            });
            let mut all = json!({
                "consistent": found.is_empty(),
                "inconsistencies": Value::from_iter(described),
                "total": found.len(),
                "causes": Value::from_iter(Cause::group(&proofs).iter().map(|it| json::cause(it, Detail::Text))),
            });
            if has_shapes {
                all["validation"] = validate::as_json(reasoner)?;
            }
            as_json(all, caveats)
        }
        (ReportFormat::Text, None) => "consistent\n".to_owned(),
        (ReportFormat::Text, Some(renderer)) => {
            format!("inconsistent\n{}", proofs::inconsistencies(&proofs, renderer))
        }
    };
    if has_shapes && format == ReportFormat::Text {
        text.extend([if found.is_empty() { "" } else { "\n" }, &validate::as_text(reasoner)?]);
    }
    Ok((answer, text))
}

fn entailment(
    path: &Path,
    options: &CheckOptions,
    caveats: Value,
    reasoner: &mut Reasoner,
) -> Result<(Answer, String), Error> {
    let entailment = reasoner.entails(options.input.source(path))?;
    let (unmatched, is_consistent) = (entailment.unmatched(), entailment.is_consistent());
    let renderer = reasoner
        .snapshot()?
        .renderer()
        .with_triples(unmatched.iter().filter_map(Statement::to_triple));
    let text = match options.report.output_format {
        ReportFormat::Dot => {
            return Err(Error::Invalid("--entails reports as text or json".into()));
        }
        ReportFormat::Json => {
            let shown: Vec<_> =
                unmatched.iter().map(|it| json::statement(it, &renderer, Detail::Text)).collect();
            as_json(
                json!({ "entailed": shown.is_empty(), "consistent": is_consistent, "unmatched": shown }),
                caveats,
            )
        }
        ReportFormat::Text if !is_consistent => {
            "entailed, because the data is inconsistent\n".to_owned()
        }
        ReportFormat::Text if unmatched.is_empty() => "entailed\n".to_owned(),
        ReportFormat::Text => {
            let lines =
                renderer.axioms(unmatched).into_iter().map(|it| format!("  {}\n", it.phrase()));
            format!("not entailed; nothing matches\n{}", lines.collect::<String>())
        }
    };
    Ok((unmatched.is_empty().into(), text))
}
