//! `entail explain`: print a proof.

use entail::{Cluster, Error, Parser, Proof};
use serde_json::json;

use super::Answer;
use super::args::{ExplainOptions, ReportFormat};
use super::console::Console;
use super::output::Output;
use crate::front::json;

pub(super) fn run(options: &ExplainOptions, console: &Console) -> Result<Answer, Error> {
    let ExplainOptions { input, triple, report } = options;
    let mut reasoner = input.builder(console)?.with_single_commit().with_proofs().build()?;
    input.load(&input.files_or_stdin(), &Cluster::default(), &mut reasoner, console)?;
    let base = input.base.as_ref().map(|base| base.as_str());
    let parser = Parser::new(reasoner.prefixes()).with_name("--triple").with_base_iri(base);
    let triple = parser.statement(triple)?;
    let proof =
        console.timed("proving", || reasoner.explain_all(&[(&triple).into()]))?.pop().flatten();
    let text = match (report.output_format, &proof) {
        (ReportFormat::Text, Some(proof)) => proof.to_string(),
        (ReportFormat::Text, None) => {
            let triple = triple.show(reasoner.prefixes());
            format!("no proof: {triple} is not in the closure\n")
        }
        (ReportFormat::Json, _) => {
            let steps = proof.as_ref().map_or(json!([]), json::steps);
            format!("{:#}\n", json!({ "holds": proof.is_some(), "steps": steps }))
        }
        (ReportFormat::Dot, _) => Proof::to_dot(proof.as_slice()),
    };
    console.final_stats();
    Output::report(report.output.as_deref(), &text, proof.is_some().into())
}
