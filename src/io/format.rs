//! The RDF syntaxes.

use std::path::Path;

/// A syntax for RDF data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// [N-Triples](https://www.w3.org/TR/n-triples/).
    NTriples,
    /// [N-Quads](https://www.w3.org/TR/n-quads/), which includes N-Triples.
    NQuads,
    /// [Turtle](https://www.w3.org/TR/turtle/).
    Turtle,
}

impl Format {
    pub(crate) fn from_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "nt" => Some(Self::NTriples),
            "nq" => Some(Self::NQuads),
            "ttl" => Some(Self::Turtle),
            _ => None,
        }
    }

    pub(crate) fn has_graphs(self) -> bool {
        self == Self::NQuads
    }
}
