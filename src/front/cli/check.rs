//! `entail check`: is the data consistent, and does it entail a graph?

use std::path::Path;

use entail::{Cluster, Error, Proof, Reasoner};
use serde_json::json;

use super::args::{CheckOptions, ReasoningOptions, ReportFormat};
use super::console::Console;
use super::load::is_stdio;
use super::output::Output;
use super::{Answer, validate};
use crate::front::json;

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
    input.load(&files, &Cluster::default(), &mut reasoner, console)?;
    if !console.quiet {
        warn_of_ignored_axioms(&input.reasoning, &mut reasoner, console)?;
    }
    if conclusion.is_some() || report.output_format == ReportFormat::Dot {
        console.validation(&reasoner);
    }
    let has_shapes = !input.reasoning.shape_files.is_empty();
    let (answer, text) = match conclusion {
        Some(path) => entailment(path, options, &mut reasoner)?,
        None => consistency(report.output_format, has_shapes, &mut reasoner)?,
    };
    console.final_stats();
    let answer = Output::report(report.output.as_deref(), &text, answer)?;
    if conclusion.is_some() {
        Ok(answer)
    } else {
        validate::answer_unless_in_doubt(answer, &reasoner)
    }
}

/// So that "consistent" and "not entailed" do not look surer than they are.
fn warn_of_ignored_axioms(
    options: &ReasoningOptions,
    reasoner: &mut Reasoner,
    console: &Console,
) -> Result<(), Error> {
    let ignored = reasoner.ignored_axioms()?;
    if ignored.is_empty() {
        return Ok(());
    }
    let kinds =
        ignored.iter().map(|(kind, count)| format!("{count} {}", reasoner.prefixes().show(kind)));
    let profiles: Vec<String> = options.profiles().iter().map(ToString::to_string).collect();
    let who = match (&profiles[..], !options.has_own_rules()) {
        ([], _) => "the given rules ignore".to_owned(),
        ([profile], true) => format!("the profile {profile} ignores"),
        (_, true) => format!("the profiles {} ignore", profiles.join(" and ")),
        (_, false) => format!("{} and the given rules ignore", profiles.join(", ")),
    };
    let kinds = kinds.collect::<Vec<_>>().join(", ");
    console.warn(format_args!("{who} these axioms, which --profile owl-rl would use: {kinds}"));
    Ok(())
}

fn consistency(
    format: ReportFormat,
    has_shapes: bool,
    reasoner: &mut Reasoner,
) -> Result<(Answer, String), Error> {
    let found = reasoner.inconsistencies();
    let proofs = reasoner.explain_all(&Vec::from_iter(found.iter().map(Into::into)))?;
    let proofs: Vec<Proof> = (proofs.into_iter().collect::<Option<_>>())
        .ok_or_else(|| Error::Engine("an inconsistency has no proof".into()))?;
    let (prefixes, validation) = (reasoner.prefixes(), reasoner.validation());
    let answer = Answer::from(found.is_empty() && validation.conforms());
    let mut text = match format {
        ReportFormat::Dot => Proof::to_dot(&proofs),
        ReportFormat::Json => {
            let described = found
                .iter()
                .zip(&proofs)
                .map(|(it, proof)| json::inconsistency(it, Some(proof), prefixes));
            let described: Vec<_> = described.collect();
            let mut all = json!({ "consistent": found.is_empty(), "inconsistencies": described });
            if has_shapes {
                let results = (validation.len(), validation.results());
                all["validation"] = json::validation(validation, results, prefixes);
            }
            format!("{all:#}\n")
        }
        ReportFormat::Text if found.is_empty() => "consistent\n".to_owned(),
        ReportFormat::Text => {
            let described = found.iter().zip(&proofs).map(|(inconsistency, proof)| {
                let causes =
                    proof.asserted().map(|triple| format!("\n    {} .", triple.show(prefixes)));
                format!(
                    "\n{}\n  asserted:{}\n",
                    inconsistency.show(prefixes),
                    causes.collect::<String>()
                )
            });
            format!("inconsistent\n{}", described.collect::<String>())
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
    reasoner: &mut Reasoner,
) -> Result<(Answer, String), Error> {
    let entailment = reasoner.entails(options.input.source(path))?;
    let (unmatched, is_consistent) = (entailment.unmatched(), entailment.is_consistent());
    let text = match options.report.output_format {
        ReportFormat::Dot => {
            return Err(Error::Invalid("--entails reports as text or json".into()));
        }
        ReportFormat::Json => {
            let shown: Vec<_> =
                unmatched.iter().map(|it| json::statement(it, reasoner.prefixes())).collect();
            format!(
                "{:#}\n",
                json!({ "entailed": shown.is_empty(), "consistent": is_consistent, "unmatched": shown })
            )
        }
        ReportFormat::Text if !is_consistent => {
            "entailed, because the data is inconsistent\n".to_owned()
        }
        ReportFormat::Text if unmatched.is_empty() => "entailed\n".to_owned(),
        ReportFormat::Text => {
            let lines = unmatched
                .iter()
                .map(|triple| format!("  {} .\n", triple.show(reasoner.prefixes())));
            format!("not entailed; nothing matches\n{}", lines.collect::<String>())
        }
    };
    Ok((unmatched.is_empty().into(), text))
}
