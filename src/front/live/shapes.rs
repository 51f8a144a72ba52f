//! A dataset's SHACL shapes, kept as Turtle that needs nothing but its text.

use entail::{Error, Format, Prefixes, Reasoner, Shapes, ShapesGraph, Source};
use serde::{Deserialize, Serialize};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct ShapesDocument {
    name: String,
    pub text: String,
}

impl ShapesDocument {
    /// Turtle stays as it was written, with its comments. Any other format is converted.
    pub fn new(name: &str, text: &[u8], format: Option<Format>, base: &str) -> Result<Self, Error> {
        let is_turtle = |text: &String| {
            let source = Source::text(name, text.as_bytes()).with_format(Format::Turtle);
            ShapesGraph::default().load(source).is_ok()
        };
        let may_be_turtle =
            format.is_none_or(|it| [Format::Turtle, Format::NTriples].contains(&it));
        let written = str::from_utf8(text).ok().filter(|_| may_be_turtle);
        let written = written.map(|it| it.trim_start_matches('\u{feff}'));
        // On the first line, so that errors keep their line numbers.
        let spellings =
            written.into_iter().flat_map(|it| [it.to_owned(), format!("@base <{base}> . {it}")]);
        let text = match spellings.into_iter().find(is_turtle) {
            Some(text) => text,
            None => {
                let source = Source::reader(name, text).with_base_iri(base);
                let source = format.into_iter().fold(source, Source::with_format);
                let mut graph = merged([source])?;
                // Any JSON is JSON-LD, and would take the place of the shapes without a word.
                if graph.closure()?.is_empty() {
                    return Err(Error::Invalid(format!(
                        "{name} holds no triples, and so no shapes"
                    )));
                }
                written_as(Format::Turtle, graph)?
            }
        };
        Ok(Self { name: name.to_owned(), text })
    }

    fn source(&self) -> Source<'_> {
        Source::text(&self.name, self.text.as_bytes()).with_format(Format::Turtle)
    }

    /// Nothing, if there is no document.
    pub(super) fn compile(all: &[Self]) -> Result<Option<Shapes>, Error> {
        let mut graph = ShapesGraph::default();
        all.iter().try_for_each(|it| graph.load(it.source()))?;
        (!all.is_empty()).then(|| Shapes::new(&graph)).transpose()
    }

    /// As one document.
    pub fn show(all: &[Self], format: Format) -> Result<String, Error> {
        match (all, format) {
            ([], Format::Turtle) => Ok(String::new()),
            ([only], Format::Turtle) => Ok(only.text.clone()),
            _ => written_as(format, merged(all.iter().map(Self::source))?),
        }
    }
}

fn merged<'a>(sources: impl IntoIterator<Item = Source<'a>>) -> Result<Reasoner, Error> {
    let mut reasoner = Reasoner::builder().with_workers(1).with_single_commit().build()?;
    let (mut transaction, mut declared) = (reasoner.transaction(), Vec::new());
    for source in sources {
        transaction.load(source)?;
        declared.extend(transaction.declared_prefixes().cloned());
    }
    transaction.commit_without_change()?;
    // A query may use its document's prefixes, and must not get another's in their place.
    let mut agreed = Prefixes::default();
    for (name, iri) in reasoner.prefixes().iter() {
        if declared.iter().all(|other| other.get(name).is_none_or(|it| it == iri)) {
            agreed.insert(name, iri)?;
        }
    }
    reasoner.set_prefixes(agreed);
    Ok(reasoner)
}

fn written_as(format: Format, mut reasoner: Reasoner) -> Result<String, Error> {
    let mut bytes = Vec::new();
    let view = entail::View::default().with_graphs(false).with_sorting(true);
    reasoner.closure()?.with_view(view).write(format, &mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
