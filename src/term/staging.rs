//! Threads do most of their interning on their own, and take the dictionary's lock once for many terms.

use super::terms::{Terms, hash};
use super::{Dictionary, IdQuad, Kind, TermId};
use crate::Error;

/// A small private dictionary. Its ids are provisional, and tell no kind, until `publish` replaces them.
#[derive(Default)]
pub(crate) struct Staging {
    terms: Terms,
    hashes: Vec<u32>,
}

impl Staging {
    /// Only a new term is checked: `canonical` returns it as a string if it is valid and spelled
    /// as the dictionary spells it.
    #[inline]
    pub fn intern_raw(
        &mut self,
        raw: &[u8],
        canonical: impl FnOnce(&[u8]) -> Option<&str>,
    ) -> Result<Option<TermId>, Error> {
        let hash = hash(raw);
        match self.terms.find(hash, raw) {
            Some(id) => Ok(Some(id)),
            None => canonical(raw).map(|text| self.push(hash, text)).transpose(),
        }
    }

    /// `text` must be the canonical text of a valid term.
    pub fn intern_text(&mut self, text: &str) -> Result<TermId, Error> {
        let hash = hash(text.as_bytes());
        self.terms.find(hash, text.as_bytes()).map_or_else(|| self.push(hash, text), Ok)
    }

    pub fn text(&self, id: TermId) -> &str {
        self.terms.text(id)
    }

    fn push(&mut self, hash: u32, text: &str) -> Result<TermId, Error> {
        self.hashes.push(hash);
        self.terms.push(hash, text, Kind::Iri)
    }

    /// Moves the terms to `dictionary`, and gives `quads` their real ids.
    pub fn publish(&mut self, quads: &mut [IdQuad], dictionary: &Dictionary) -> Result<(), Error> {
        let texts =
            self.hashes.iter().enumerate().map(|(index, &hash)| (hash, self.terms.text_at(index)));
        let (ids, _) = dictionary.intern_all(&texts.collect::<Vec<_>>())?;
        for id in quads.as_flattened_mut().iter_mut().filter(|id| **id != TermId::NONE) {
            *id = ids[id.slot()];
        }
        self.clear();
        Ok(())
    }

    pub fn clear(&mut self) {
        self.hashes.clear();
        self.terms.clear();
    }
}
