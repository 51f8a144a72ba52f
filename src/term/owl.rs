//! The OWL terms that the code has to know. Rules know the rest.

use oxrdf::NamedNodeRef;

macro_rules! terms {
    ($($name:ident = $local:literal),* $(,)?) => {$(
        pub(crate) const $name: NamedNodeRef<'_> =
            NamedNodeRef::new_unchecked(concat!("http://www.w3.org/2002/07/owl#", $local));
    )*};
}

terms! {
    CLASS = "Class",
    EQUIVALENT_CLASS = "equivalentClass",
    EQUIVALENT_PROPERTY = "equivalentProperty",
    DIFFERENT_FROM = "differentFrom",
    IMPORTS = "imports",
    ONTOLOGY = "Ontology",
    VERSION_IRI = "versionIRI",
    NOTHING = "Nothing",
    SAME_AS = "sameAs",
    THING = "Thing",
}
