//! `entail explain`: print a proof.

use entail::{Cluster, Error, Parser, Proof, Renderer, Statement};

use super::args::{ExplainOptions, ReportFormat};
use super::console::Console;
use super::output::Output;
use super::{Answer, proofs};
use crate::front::json::{self, Detail};

const OPTION: &str = "--triple";

pub(super) fn run(options: &ExplainOptions, console: &Console) -> Result<Answer, Error> {
    let ExplainOptions { input, triple, report } = options;
    let mut reasoner = input.builder(console)?.with_single_commit().with_proofs().build()?;
    input.load(&input.files_or_stdin(), &Cluster::default(), &mut reasoner, console)?;
    let renderer = console.timed("indexing", || reasoner.snapshot())?.renderer();
    let triple = goal(triple, input.base.as_ref().map(|base| base.as_str()), &renderer)?;
    let proof =
        console.timed("proving", || reasoner.explain_all(&[(&triple).into()]))?.pop().flatten();
    let text = match (report.output_format, &proof) {
        (ReportFormat::Text, Some(proof)) => {
            format!("{proof}{}", proofs::legend(proof.outline(), &renderer))
        }
        (ReportFormat::Text, None) => {
            let triple = triple.show(reasoner.prefixes());
            format!("no proof: {triple} is not in the closure\n")
        }
        (ReportFormat::Json, _) => {
            format!("{:#}\n", json::explanation(proof.as_ref(), Detail::Text))
        }
        (ReportFormat::Dot, _) => Proof::to_dot(proof.as_slice()),
    };
    console.final_stats();
    Output::report(report.output.as_deref(), &text, proof.is_some().into())
}

/// In Turtle, or else as a line of a proof has it.
fn goal(text: &str, base: Option<&str>, renderer: &Renderer) -> Result<Statement, Error> {
    let parser = Parser::new(renderer.prefixes()).with_name(OPTION).with_base_iri(base);
    let is_bare = |word: &str| {
        word != "a"
            && word.starts_with(|c: char| c.is_alphabetic() || c == '\'')
            && !word.contains(':')
    };
    let triples = match parser.statement(text) {
        Err(_) if text.split('"').next().unwrap_or_default().split_whitespace().any(is_bare) => {
            renderer.parse_axioms(OPTION, text)?
        }
        in_turtle => return in_turtle,
    };
    match <[_; 1]>::try_from(triples) {
        Ok([triple]) => Ok(triple.into()),
        Err(_) => Err(Error::Invalid(format!(
            "{OPTION} takes one triple of names and literals; to ask about an expression, define a class that is equivalent to it"
        ))),
    }
}
