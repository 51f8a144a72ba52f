//! A change to the closure. Its triples stay ids until they are read.

use std::sync::Arc;
use std::{fmt, io};

use oxrdf::Triple;

use super::anonymous::LazyAnonymous;
use super::setup::Setup;
use super::{Fact, News, ValidationResult, View, Warning};
use crate::data::{Anonymous, AnonymousAround, CHUNK, Delta, Deltas, EditLog, Filter, Rows, Side};
use crate::io::{Block, Writer, format_lines};
use crate::snapshot::Indexed;
use crate::term::Prefixes;
use crate::threads::map_in_parallel;
use crate::{Error, Format, Inconsistency};

/// What errors call the writer that a caller gives.
pub(super) const OUTPUT: &str = "<output>";

/// The net change that one commit made to the closure, in no particular order.
///
/// A triple that only went from asserted to inferred, or back, is in neither list, unless the view
/// shows just one of the two.
#[derive(Clone)]
pub struct Change {
    pub(super) setup: Arc<Setup>,
    /// One for each worker.
    pub(super) deltas: Arc<Vec<Deltas>>,
    pub(super) news: Arc<News>,
    pub(super) prefixes: Arc<Prefixes>,
    pub(super) view: View,
    pub(super) anonymous: LazyAnonymous,
    /// The snapshot that it is a part of, which keeps its terms in use.
    pub(super) whole: Option<Indexed>,
}

impl Change {
    /// The change to what `view` shows.
    #[must_use]
    pub fn with_view(self, view: View) -> Self {
        Self { view, ..self }
    }

    /// The triples that entered the closure.
    pub fn added(&self) -> impl Iterator<Item = Triple> {
        self.facts(self.view.with_graphs(false), Side::Added).map(|fact| fact.to_triple())
    }

    /// The triples that left the closure.
    pub fn removed(&self) -> impl Iterator<Item = Triple> {
        self.facts(self.view.with_graphs(false), Side::Removed).map(|fact| fact.to_triple())
    }

    /// As [`added`](Self::added), but undecoded, and in their graphs if the view keeps those.
    pub fn added_facts(&self) -> impl Iterator<Item = Fact<'_>> {
        self.facts(self.view, Side::Added)
    }

    /// As [`removed`](Self::removed), but undecoded, and in their graphs if the view keeps those.
    pub fn removed_facts(&self) -> impl Iterator<Item = Fact<'_>> {
        self.facts(self.view, Side::Removed)
    }

    /// The inconsistencies that the commit brought about.
    pub fn new_inconsistencies(&self) -> &[Inconsistency] {
        &self.news.found
    }

    /// The inconsistencies that the commit ended.
    pub fn resolved_inconsistencies(&self) -> &[Inconsistency] {
        &self.news.resolved
    }

    /// The results of validation that the commit brought about.
    pub fn new_validation_results(&self) -> &[ValidationResult] {
        &self.news.results.new
    }

    /// The results of validation that the commit ended.
    pub fn resolved_validation_results(&self) -> &[ValidationResult] {
        &self.news.results.resolved
    }

    /// What the commit did not do that its author may have expected.
    pub fn warnings(&self) -> &[Warning] {
        &self.news.warnings
    }

    /// Whether the view shows the same as before.
    pub fn is_empty(&self) -> bool {
        self.added_facts().chain(self.removed_facts()).next().is_none()
    }

    /// The size of all of it as text, whatever the view. It measures the memory that it keeps in use.
    pub fn text_bytes(&self) -> usize {
        let size = |ids: Vec<_>| {
            let texts = self.setup.dictionary.texts(ids.iter().copied());
            ids.iter().map(|&id| texts.bytes(id).len() + 1).sum::<usize>()
        };
        let shares = self.deltas.iter().flat_map(|share| {
            let triples = share
                .triples
                .chunks(CHUNK)
                .map(|part| part.iter().flat_map(|it| it.triple).collect());
            triples.chain(
                share.named.chunks(CHUNK).map(|part| part.iter().flat_map(|it| it.0).collect()),
            )
        });
        shares.map(size).sum()
    }

    /// Writes it as one transaction of RDF Patch, removals first.
    pub fn write_patch(&self, mut out: impl io::Write + Send) -> Result<(), Error> {
        let filter = self.filter(self.view);
        self.write_with(&mut out, &|writer, out| {
            out.write_all(b"TX .\n")?;
            writer.lines(&filter.rows(&self.deltas, Side::Removed), Some(b'D'), out)?;
            writer.lines(&filter.rows(&self.deltas, Side::Added), Some(b'A'), out)?;
            out.write_all(b"TC .\n")
        })
    }

    /// The same text, unsorted, in pieces of whole lines that are made as they are asked for.
    pub fn into_patch(self) -> impl Iterator<Item = Vec<u8>> + Send + 'static {
        const PIECE_BYTES: usize = 1 << 17;
        let filter = self.filter(self.view);
        let chunks = filter.rows(&self.deltas, Side::Added).chunks();
        let sides = [(Side::Removed, b'D'), (Side::Added, b'A')].into_iter();
        let mut parts = sides.flat_map(move |side| (0..chunks).map(move |index| (side, index)));
        let mut begun = Some(b"TX .\n".to_vec());
        std::iter::from_fn(move || {
            let mut text = begun.take()?;
            while text.len() < PIECE_BYTES {
                let Some(((side, keyword), index)) = parts.next() else {
                    text.extend(b"TC .\n");
                    return Some(text);
                };
                let mut quads = Vec::new();
                filter.rows(&self.deltas, side).chunk(index, &mut quads);
                format_lines(&quads, Some(keyword), &self.setup.dictionary, &mut text);
            }
            begun = Some(Vec::new());
            Some(text)
        })
    }

    /// Writes what was added as a document.
    pub fn write_added(&self, format: Format, mut out: impl io::Write + Send) -> Result<(), Error> {
        let filter = self.filter(self.view.for_format(format));
        let rows = filter.rows(&self.deltas, Side::Added);
        self.write_with(&mut out, &|writer, out| {
            writer.document(&rows, format, &self.prefixes, out)
        })
    }

    /// The edits of the asserted data, whatever the view, for storing.
    pub fn to_blocks(&self) -> Result<Vec<Block>, Error> {
        let sides = [(Side::Removed, false), (Side::Added, true)]
            .map(|(side, adds)| (Filter::ASSERTED.rows(&self.deltas, side).collect(), adds));
        let runs = sides
            .iter()
            .flat_map(|(all, adds)| all[..].chunks(EditLog::LONGEST_RUN).map(|it| (it, *adds)));
        let runs = Vec::from_iter(runs);
        let threads = self.setup.workers.min(runs.len() / 4);
        map_in_parallel(&runs, threads, |&(run, adds)| {
            Block::encode(run, adds, &self.setup.dictionary)
        })
        .into_iter()
        .collect()
    }

    fn write_with(
        &self,
        out: &mut Sink<'_>,
        write: &dyn Fn(Writer<'_>, &mut Sink<'_>) -> io::Result<()>,
    ) -> Result<(), Error> {
        let (dictionary, threads) = (&*self.setup.dictionary, self.setup.workers);
        write(Writer { dictionary, threads, sorted: self.view.is_sorted }, out)
            .and_then(|()| out.flush())
            .map_err(|error| Error::io(OUTPUT, error))
    }

    pub(super) fn around(self, anonymous: Option<AnonymousAround>) -> Self {
        Self { anonymous: anonymous.map_or(self.anonymous, |it| Arc::new(it.into())), ..self }
    }

    fn filter(&self, view: View) -> Filter {
        let from_own_triples = || {
            let marked = self.all().flat_map(|it| self.setup.signs.marked(it.triple));
            AnonymousAround::constant(match &self.whole {
                Some(index) => index.anonymous(&self.setup.signs),
                None => Anonymous::of(marked),
            })
        };
        self.setup.filter(view, || self.anonymous.get_or_init(from_own_triples).clone())
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Delta> {
        self.deltas.iter().flat_map(|share| &share.triples)
    }

    pub(super) fn facts(&self, view: View, side: Side) -> impl Iterator<Item = Fact<'_>> {
        let (filter, dictionary) = (self.filter(view), &*self.setup.dictionary);
        let shares = filter.shows_named().then(|| self.deltas.iter()).into_iter().flatten();
        let named =
            shares.flat_map(|share| &share.named).filter(move |it| it.1 == (side == Side::Added));
        (filter.deltas(&self.deltas).flatten().filter_map(move |delta| filter.side(delta, side)))
            .map(|(quad, status)| Fact::new(quad, status.is_inferred(), dictionary))
            .chain(named.map(|it| Fact::new(it.0, false, dictionary)))
    }
}

type Sink<'a> = dyn io::Write + Send + 'a;

impl fmt::Debug for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (added, removed): (Vec<_>, Vec<_>) = (self.added().collect(), self.removed().collect());
        f.debug_struct("Change").field("added", &added).field("removed", &removed).finish()
    }
}
