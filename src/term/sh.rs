//! SHACL's vocabulary.

use oxrdf::NamedNode;

pub(crate) const NAMESPACE: &str = "http://www.w3.org/ns/shacl#";

/// The properties of a shape that have no bearing on what conforms.
pub(crate) const ANNOTATIONS: [&str; 8] = [
    "name",
    "description",
    "order",
    "group",
    "defaultValue",
    "message",
    "severity",
    "labelTemplate",
];

pub(crate) fn iri(name: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("{NAMESPACE}{name}"))
}

pub(crate) fn local_name(iri: &NamedNode) -> Option<&str> {
    iri.as_str().strip_prefix(NAMESPACE)
}
