//! `owl:imports` is never followed, so users are told of each one that their files do not meet.

use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;

use oxrdf::vocab::rdf;

use super::EditLog;
use super::source::file_iri;
use crate::term::{Dictionary, owl};

/// An import is met by an ontology with that IRI or version IRI, or by the file that it names.
pub(crate) fn unmet_imports(
    loaded: &EditLog,
    files: &[PathBuf],
    dictionary: &Dictionary,
) -> BTreeSet<String> {
    let [imports, version_iri, rdf_type, ontology] =
        [owl::IMPORTS, owl::VERSION_IRI, rdf::TYPE, owl::ONTOLOGY]
            .map(|iri| dictionary.find(iri.into()));
    let terms = dictionary.terms();
    let stem = |iri: &str| iri.trim_matches(['<', '>']).trim_end_matches(['#', '/']).to_owned();
    let mut given: HashSet<String> = files.iter().filter_map(|path| file_iri(path)).collect();
    let mut wanted = BTreeSet::new();
    for &[subject, predicate, object, _] in loaded.additions().take_while(|_| imports.is_some()) {
        if Some(predicate) == imports {
            wanted.insert(terms.text(object).to_owned());
        } else if Some(predicate) == version_iri {
            given.insert(stem(terms.text(object)));
        } else if (Some(predicate), Some(object)) == (rdf_type, ontology) {
            given.insert(stem(terms.text(subject)));
        }
    }
    wanted.retain(|iri| !given.contains(&stem(iri)));
    wanted
}
