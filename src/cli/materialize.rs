//! `entail materialize`: print the closure, or in a cluster this process's share of it.

use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;

use super::Answer;
use super::args::MaterializeOptions;
use super::cluster::refuse_shared_output;
use super::console::Console;
use super::output::Output;
use crate::engine::Deltas;
use crate::io::{Rows, Writer, format_lines};
use crate::reasoner::{Side, View};
use crate::{Error, Format, Reasoner};

pub(super) fn run(options: &MaterializeOptions, console: &Console) -> Result<Answer, Error> {
    let MaterializeOptions { input, view: shown, output_format, cluster } = options;
    let by_extension = || Format::from_path(shown.output.as_ref()?);
    let fallback = if shown.inferred_graph.is_some() { Format::NQuads } else { Format::NTriples };
    let format = output_format.or_else(by_extension).unwrap_or(fallback);
    let job = format!("materialize to {}", format.names()[0]);
    cluster.run(job, (input, shown), input.reasoning.builder(console)?, |builder, path| {
        materialize(builder.for_one_commit().build()?, options, (path.as_deref(), format), console)
    })
}

fn materialize(
    mut reasoner: Reasoner,
    MaterializeOptions { input, view: shown, .. }: &MaterializeOptions,
    (path, format): (Option<&Path>, Format),
    console: &Console,
) -> Result<Answer, Error> {
    let view = shown.view(format.has_graphs(), &mut reasoner)?;
    refuse_shared_output(path, &reasoner.cluster)?;
    let output = Output::open(path)?;
    input.load(&input.files_or_stdin(), &mut reasoner, console)?;
    console.inconsistencies(&reasoner);

    if path.is_some() {
        console.show_progress("writing", None)
    } else {
        console.end_progress()
    }
    let written = console.timed("writing", || {
        let mut written = Written { output, outcome: Ok(()), triples: 0, inferred: 0 };
        if format.is_line_based() && !shown.sorted {
            return write_as_read(&mut reasoner, &view, written);
        }
        let closure = reasoner.closure()?.0.deltas;
        let writer = Writer {
            dictionary: &reasoner.dictionary,
            threads: reasoner.workers,
            sorted: shown.sorted,
        };
        let rows = view.rows(&closure, Side::Added);
        written.outcome =
            written.output.write(|out| writer.document(&rows, format, &reasoner.prefixes, out));
        closure.iter().for_each(|share| written.count(counts(share)));
        Ok(written)
    })?;
    written.outcome?;
    written.output.finish_with(|| reasoner.cluster.meet())?;
    reasoner.cluster.leave();
    console.stat("closure triples", || written.triples);
    console.stat("inferred triples", || written.inferred);
    console.traffic(&reasoner.cluster);
    console.final_stats();
    // The system frees it all sooner than its parts could.
    std::mem::forget(reasoner);
    Ok(Answer::Yes)
}

struct Written {
    output: Output,
    outcome: Result<(), Error>,
    triples: usize,
    inferred: usize,
}

impl Written {
    fn count(&mut self, (triples, inferred): (usize, usize)) {
        self.triples += triples;
        self.inferred += inferred;
    }
}

fn counts(part: &Deltas) -> (usize, usize) {
    (part.triples.len(), part.triples.iter().filter(|it| it.after.is_inferred()).count())
}

/// Each worker writes its share as it reads it from the indexes.
fn write_as_read(reasoner: &mut Reasoner, view: &View, written: Written) -> Result<Written, Error> {
    let (shared, dictionary) = (Arc::new(Mutex::new(written)), Arc::clone(&reasoner.dictionary));
    reasoner.visit_closure(|| {
        let (shared, dictionary, view, mut text) =
            (Arc::clone(&shared), Arc::clone(&dictionary), view.clone(), Vec::new());
        Box::new(move |part| {
            text.clear();
            format_lines(
                &view.rows(std::slice::from_ref(part), Side::Added).collect(),
                None,
                &dictionary,
                &mut text,
            );
            let (counts, written) = (counts(part), &mut *shared.lock());
            written.count(counts);
            if written.outcome.is_ok() {
                written.outcome = written.output.write(|out| out.write_all(&text));
            }
            written.outcome.is_ok()
        })
    })?;
    Arc::into_inner(shared)
        .map(Mutex::into_inner)
        .ok_or_else(|| Error::Engine("a worker is still writing".into()))
}
