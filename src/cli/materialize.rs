//! `entail materialize`: print the closure.

use super::Answer;
use super::args::MaterializeOptions;
use super::console::Console;
use super::output::Output;
use crate::io::Writer;
use crate::reasoner::Side;
use crate::{Error, Format};

pub(super) fn run(options: &MaterializeOptions, console: &Console) -> Result<Answer, Error> {
    let MaterializeOptions { input, view: shown, output_format } = options;
    let by_extension = || Format::from_path(shown.output.as_ref()?);
    let fallback = if shown.inferred_graph.is_some() { Format::NQuads } else { Format::NTriples };
    let format = output_format.or_else(by_extension).unwrap_or(fallback);

    let mut reasoner = input.reasoning.builder(console)?.build()?;
    let view = shown.view(format.has_graphs(), &mut reasoner)?;
    let mut output = Output::open(shown.output.as_deref())?;
    input.load(&input.files_or_stdin(), &mut reasoner, console)?;

    console.inconsistencies(&reasoner);

    let closure = console.timed("collecting", || reasoner.closure())?;
    let writer = Writer {
        dictionary: &reasoner.dictionary,
        threads: reasoner.workers,
        sorted: shown.sorted,
    };
    let rows = view.rows(&closure.0, Side::Added);
    if shown.output.is_some() {
        console.show_progress("writing", None)
    } else {
        console.end_progress()
    }
    console.timed("writing", || {
        output.write(|out| writer.document(&rows, format, &reasoner.prefixes, out))?;
        output.finish()
    })?;
    console.stat("closure triples", || closure.len());
    console
        .stat("inferred triples", || closure.0.all().filter(|it| it.after.is_inferred()).count());
    console.final_stats();
    Ok(Answer::Yes)
}
