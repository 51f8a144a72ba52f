//! Writes the closure straight out of the engine.

use std::io::{self, Write};
use std::sync::Arc;

use parking_lot::Mutex;

use super::change::OUTPUT;
use super::{Reasoner, View};
use crate::data::{Deltas, Filter, Rows, Side};
use crate::io::format_lines;
use crate::{Cancellation, Error, Format};

/// What [`Reasoner::export`] leaves. The counts are of the closure, whatever the view shows of it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Exported<W> {
    /// The output, flushed.
    pub writer: W,
    /// Asserted or inferred.
    pub triples: usize,
    /// Of those, the ones that no graph asserts.
    pub inferred: usize,
}

struct Output<W: ?Sized> {
    /// The counts so far, or the first error.
    totals: Result<[usize; 2], Error>,
    out: W,
}

struct Cancellable<'a, W>(W, &'a Cancellation);

impl<W: Write> Write for Cancellable<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.check().map_err(io::Error::other)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn counted([triples, inferred]: [usize; 2], part: &Deltas) -> [usize; 2] {
    let more = part.triples.iter().filter(|it| it.after.is_inferred()).count();
    [triples + part.triples.len(), inferred + more]
}

impl Reasoner {
    /// As [`Closure::write`](crate::Closure::write), but for unsorted N-Triples and N-Quads it is
    /// quicker, and never holds the closure a second time. The workers write, so they must own `writer`.
    pub fn export<W: Write + Send + 'static>(
        &mut self,
        view: View,
        format: Format,
        mut writer: W,
    ) -> Result<Exported<W>, Error> {
        self.recover()?;
        self.engine.cancellation.check()?;
        let anonymous = view.hides_anonymous.then(|| self.find_anonymous()).transpose()?;
        if view.is_sorted || !format.is_line_based() {
            let closure = self.closure()?.with_view(view);
            anonymous.into_iter().for_each(|it| _ = closure.0.anonymous.set(it));
            let cancellation = &self.engine.cancellation;
            let written = closure.write(format, Cancellable(&mut writer, cancellation));
            cancellation.check().and(written)?;
            let [triples, inferred] = closure.0.deltas.iter().fold([0, 0], counted);
            return Ok(Exported { writer, triples, inferred });
        }
        let shared = Arc::new(Mutex::new(Output { totals: Ok([0, 0]), out: writer }));
        let filter = self.setup.filter(view.for_format(format), || anonymous.unwrap_or_default());
        self.write_lines(&filter, Arc::clone(&shared) as _)?;
        let shared = Arc::into_inner(shared)
            .ok_or_else(|| Error::Engine("a worker is still writing".into()))?;
        let Output { totals, out: mut writer } = shared.into_inner();
        let [triples, inferred] = totals?;
        writer.flush().map_err(|error| Error::io(OUTPUT, error))?;
        Ok(Exported { writer, triples, inferred })
    }

    /// Each worker writes the lines of its share as it reads them from the indexes.
    fn write_lines(
        &mut self,
        filter: &Filter,
        shared: Arc<Mutex<Output<dyn Write + Send>>>,
    ) -> Result<(), Error> {
        // A worker that finds the output busy formats some more, as sleeping would take longer.
        const MOST_WAITING: usize = 1 << 20;
        let cancellation = self.engine.cancellation.clone();
        self.engine.visit(|| {
            let (shared, dictionary) = (Arc::clone(&shared), Arc::clone(&self.setup.dictionary));
            let (filter, cancellation) = (filter.clone(), cancellation.clone());
            let (mut text, mut counts) = (Vec::new(), [0, 0]);
            Box::new(move |part, is_last| {
                let quads = filter.rows(std::slice::from_ref(part), Side::Added).collect();
                format_lines(&quads, None, &dictionary, &mut text);
                counts = counted(counts, part);
                let must_write = is_last || text.len() > MOST_WAITING;
                let Some(mut output) =
                    (if must_write { Some(shared.lock()) } else { shared.try_lock() })
                else {
                    return true;
                };
                let Output { totals, out } = &mut *output;
                if let Ok([triples, inferred]) = *totals {
                    let written = out.write_all(&text).map_err(|error| Error::io(OUTPUT, error));
                    *totals = written
                        .and(cancellation.check())
                        .map(|()| [triples + counts[0], inferred + counts[1]]);
                }
                text.clear();
                counts = [0, 0];
                totals.is_ok()
            })
        })
    }
}
