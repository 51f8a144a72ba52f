//! `entail rules`: print the rules or their plan.

use serde_json::json;

use super::Answer;
use super::args::{ReportFormat, RulesOptions};
use super::console::Console;
use super::output::Output;
use crate::Error;

pub(super) fn run(options: &RulesOptions, console: &Console) -> Result<Answer, Error> {
    let (rules, dictionary, plan) = options.reasoning.builder(console)?.plan()?;
    let listing = || plan.listing(&dictionary, &rules.prefixes);
    let text = match (options.report.output_format, options.plan) {
        (ReportFormat::Text, false) => rules.to_string(),
        (ReportFormat::Text, true) => listing().to_text(),
        (ReportFormat::Json, false) => format!("{:#}\n", json!(rules.shown())),
        (ReportFormat::Json, true) => format!("{:#}\n", json!(listing())),
        (ReportFormat::Dot, _) => listing().to_dot(),
    };
    Output::report(options.report.output.as_deref(), &text, Answer::Yes)
}
