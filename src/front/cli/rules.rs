//! `entail rules`: print the rules or their plan.

use entail::Error;
use serde_json::json;

use super::Answer;
use super::args::{ReportFormat, RulesOptions};
use super::console::Console;
use super::output::Output;

pub(super) fn run(options: &RulesOptions, console: &Console) -> Result<Answer, Error> {
    let builder = options.reasoning.builder(console)?;
    let (rules, plan) = (builder.rules()?, builder.plan()?);
    let text = match (options.report.output_format, options.plan) {
        (ReportFormat::Text, false) => rules.to_string(),
        (ReportFormat::Text, true) => plan.to_text(),
        (ReportFormat::Json, false) => format!("{:#}\n", json!(rules)),
        (ReportFormat::Json, true) => format!("{:#}\n", json!(plan)),
        (ReportFormat::Dot, _) => plan.to_dot(),
    };
    Output::report(options.report.output.as_deref(), &text, Answer::Yes)
}
