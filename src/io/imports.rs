//! `owl:imports` is never followed, so users are told of each one that their files do not meet.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use oxrdf::Term;
use oxrdf::vocab::rdf;

use super::file_iri;
use crate::term::{Dictionary, IdQuad, TermId, owl};

/// An import is met by an ontology with that IRI or version IRI, or by the file that it names.
/// `gather` adds the terms that other processes have found.
pub(crate) fn unmet_imports<'a>(
    loaded: impl Iterator<Item = &'a IdQuad>,
    files: &[PathBuf],
    dictionary: &Dictionary,
    gather: impl Fn(Vec<TermId>) -> Vec<TermId>,
) -> Vec<Term> {
    let [imports, version_iri, rdf_type, ontology] =
        [owl::IMPORTS, owl::VERSION_IRI, rdf::TYPE, owl::ONTOLOGY]
            .map(|iri| dictionary.find(iri.into()));
    let (mut wanted, mut declared) = (Vec::new(), Vec::new());
    for &[subject, predicate, object, _] in loaded.take_while(|_| imports.is_some()) {
        if Some(predicate) == imports {
            wanted.push(object);
        } else if Some(predicate) == version_iri {
            declared.push(object);
        } else if (Some(predicate), Some(object)) == (rdf_type, ontology) {
            declared.push(subject);
        }
    }
    let [wanted, declared] =
        [wanted, declared].map(|ids| gather(ids).into_iter().map(|id| dictionary.term(id)));
    let stem = |iri: &str| iri.trim_matches(['<', '>']).trim_end_matches(['#', '/']).to_owned();
    let mut given: HashSet<String> = files.iter().filter_map(|path| file_iri(path)).collect();
    given.extend(declared.map(|iri| stem(&iri.to_string())));
    let wanted = BTreeMap::from_iter(wanted.map(|term| (term.to_string(), term)));
    wanted.into_iter().filter(|(iri, _)| !given.contains(&stem(iri))).map(|it| it.1).collect()
}
