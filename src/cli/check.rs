//! `entail check`: is the data consistent, and does it entail a graph?

use std::path::Path;

use oxrdf::vocab::{rdf, rdfs};
use serde_json::json;

use super::Answer;
use super::args::{CheckOptions, ReportFormat};
use super::console::Console;
use super::load::is_stdio;
use super::output::Output;
use crate::io::{BlankScope, EditLog};
use crate::proof::entails;
use crate::term::{ClassSet, IdTriple, Kind, TermId, owl};
use crate::{Error, Profile, Proof, Reasoner, Statement};

pub(super) fn run(options: &CheckOptions, console: &Console) -> Result<Answer, Error> {
    let CheckOptions { input, entails: conclusion, report } = options;
    let files = input.files_or_stdin();
    if conclusion.as_deref().is_some_and(is_stdio) && files.iter().any(|path| is_stdio(path)) {
        return Err(Error::Invalid("the data and --entails cannot both be stdin".into()));
    }
    let mut reasoner = input.reasoning.builder(console)?.for_one_commit().with_proofs().build()?;
    let graph =
        conclusion.as_deref().map(|path| read_graph(path, options, &reasoner)).transpose()?;
    input.load(&files, &mut reasoner, console)?;
    let (answer, text) = match graph {
        Some(graph) => entailment(&graph, options, &mut reasoner)?,
        None => consistency(report.output_format, &mut reasoner)?,
    };
    console.final_stats();
    Output::report(report.output.as_deref(), &text, answer)
}

fn consistency(format: ReportFormat, reasoner: &mut Reasoner) -> Result<(Answer, String), Error> {
    let found = reasoner.inconsistencies();
    let proofs =
        if found.is_empty() { Vec::new() } else { reasoner.explain_inconsistencies(&found)? };
    let proofs: Vec<Proof> = (proofs.into_iter().collect::<Option<_>>())
        .ok_or_else(|| Error::Engine("an inconsistency has no proof".into()))?;
    let prefixes = &reasoner.prefixes;
    let text = match format {
        ReportFormat::Dot => Proof::to_dot(&proofs),
        ReportFormat::Json => {
            let described =
                found.iter().zip(&proofs).map(|(it, proof)| it.shown(Some(proof), prefixes));
            let described: Vec<_> = described.collect();
            format!(
                "{:#}\n",
                json!({ "consistent": found.is_empty(), "inconsistencies": described })
            )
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
    Ok((found.is_empty().into(), text))
}

fn read_graph(
    path: &Path,
    options: &CheckOptions,
    reasoner: &Reasoner,
) -> Result<Vec<IdTriple>, Error> {
    let source = options.input.source(path);
    let document = source.read(&reasoner.dictionary, &BlankScope::document(0), reasoner.workers)?;
    reasoner.dictionary.pin_all();
    Ok(document.quads.into_iter().flatten().map(|[s, p, o, _]| [s, p, o]).collect())
}

fn entailment(
    graph: &[IdTriple],
    options: &CheckOptions,
    reasoner: &mut Reasoner,
) -> Result<(Answer, String), Error> {
    let is_consistent = reasoner.inconsistencies().is_empty();
    let mut unmatched = Vec::new();
    if is_consistent {
        reasoner.commit(truisms(graph, &options.input.reasoning.profiles(), reasoner)?, false)?;
        unmatched = entails(&reasoner.snapshot()?, graph).err().unwrap_or_default();
    }
    let unmatched: Vec<_> =
        unmatched.into_iter().map(|it| Statement::new(it, &reasoner.dictionary)).collect();
    let text = match options.report.output_format {
        ReportFormat::Dot => {
            return Err(Error::Invalid("--entails reports as text or json".into()));
        }
        ReportFormat::Json => {
            let shown: Vec<_> = unmatched.iter().map(|it| it.shown(&reasoner.prefixes)).collect();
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
            let lines =
                unmatched.iter().map(|triple| format!("  {} .\n", triple.show(&reasoner.prefixes)));
            format!("not entailed; nothing matches\n{}", lines.collect::<String>())
        }
    };
    Ok((unmatched.is_empty().into(), text))
}

/// A profile has axioms about infinitely many terms, and the closure only those about terms that
/// occur. These triples, true under the profile whatever the data, make the graph's terms occur.
fn truisms(
    graph: &[IdTriple],
    profiles: &[Profile],
    reasoner: &Reasoner,
) -> Result<EditLog, Error> {
    let dictionary = &reasoner.dictionary;
    let id = |iri: oxrdf::NamedNodeRef<'_>| dictionary.intern(iri);
    let (rdf_type, same_as, different_from) =
        (id(rdf::TYPE)?, id(owl::SAME_AS)?, id(owl::DIFFERENT_FROM)?);
    let (property, resource) = (id(rdf::PROPERTY)?, id(rdfs::RESOURCE)?);
    let has = |profile| profiles.contains(&profile);
    let mut edits = EditLog::default();
    let mut add = |[s, p, o]: IdTriple| edits.push([s, p, o, TermId::NONE], true);
    for &[subject, predicate, object] in graph {
        for term in [subject, predicate, object] {
            if term.kind() == Kind::MembershipIri && (has(Profile::Rdf) || has(Profile::Rdfs)) {
                add([term, rdf_type, property]);
            }
            if term.is_iri() && has(Profile::Rdfs) {
                add([term, rdf_type, resource]);
            }
            if term.is_iri() && has(Profile::OwlRl) {
                add([term, same_as, term]);
            }
        }
        // dt-diff covers the literals that something is the same as.
        if predicate == different_from
            && has(Profile::OwlRl)
            && ClassSet::VALUES.contains(dictionary.class(object))
        {
            add([dictionary.intern(&oxrdf::BlankNode::default())?, same_as, object]);
        }
    }
    Ok(edits)
}
