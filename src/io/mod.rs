//! RDF and RDF Patch, in and out, as term ids.

mod block;
mod chunks;
mod collector;
mod content;
mod cutter;
mod decode;
mod export;
mod format;
mod imports;
mod interner;
mod json_ld;
mod line;
mod open_ended;
mod owl;
#[cfg(any(test, fuzzing))]
pub mod parity;
pub(crate) mod patch;
mod place;
mod rdf_xml;
mod sniff;
mod source;
mod structured;
mod turtle;
mod watch;
mod write;
mod xml;
mod xml_text;

pub use block::Block;
pub(crate) use export::{GraphWriter, TableWriter, write_boolean};
pub use format::Format;
pub use imports::{Catalog, Imports};
pub(crate) use imports::{mere_mentions, unmet_imports};
pub(crate) use interner::{BlankScope, map_quad};
pub(crate) use owl::manchester;
pub use source::Source;
pub(crate) use source::{Document, Share, file_iri, read_text};
pub(crate) use write::{Writer, format_lines};

fn regex(pattern: &str) -> regex::bytes::Regex {
    regex::bytes::Regex::new(pattern).expect("the pattern is valid")
}

fn bad_iri(written: &str, error: &oxiri::IriParseError) -> String {
    let shown: String = written.chars().take(200).flat_map(char::escape_debug).collect();
    match oxiri::IriRef::parse(written) {
        Ok(iri) if !iri.is_absolute() => {
            format!("<{shown}> is relative, and the document has no base IRI")
        }
        _ => format!("<{shown}> is not a valid IRI: {error}"),
    }
}

/// A parsing library that panics fails one document, with this message.
fn unless_it_panics<T>(parse: impl FnOnce() -> T) -> Result<T, String> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(parse)).map_err(|panic| {
        let cause = crate::error::panic_message(&*panic);
        format!("the parser failed on this input: {}", cause.unwrap_or("no message"))
    })
}

#[cfg(test)]
mod tests;
