//! What a term is called, and that the name leads back to it.

use super::*;

#[test]
fn a_term_shows_as_its_label_or_its_local_name() {
    for (label, name) in [
        (":x rdfs:label 'part of'@en, 'partie de'@fr", "'part of'"),
        (
            ":x rdfs:label 'Tom' ; <http://www.w3.org/2004/02/skos/core#prefLabel> 'Thomas'",
            "Thomas",
        ),
        (":x rdfs:label \"Ann's \\\\ \\n cat\\u001B\"", r"'Ann\'s \\ cat'"),
        (":x rdfs:label 'some'", "'some'"),
        (":x rdfs:label '12'", "'12'"),
        (":x rdfs:label 'Queijo'@pt", "x"),
        (":x rdfs:label ' '", "x"),
        (":x rdfs:label 'two  blanks'", "'two blanks'"),
        (":x :name 'Inferred' . :name rdfs:subPropertyOf rdfs:label", "Inferred"),
        (&format!(":x rdfs:label '{}'", "long ".repeat(30)), "x"),
        (":Wine rdfs:label 'wine'", "Wine"),
        (":tom rdfs:label 'Tom'", "Tom"),
        (":X_0012 rdfs:label 'Queijo'@pt", "Queijo"),
        (":x rdfs:label 'Twin' . :y rdfs:label 'Twin'", "x"),
        ("<http://else/wine> a :A . :Wine rdfs:label 'wine'@en", "wine"),
        (":x rdfs:label 'Twin' . :y rdfs:label 'Twin' . <http://else/z> rdfs:label 'x'", ":x"),
        (":x owl:sameAs :y . :y rdfs:label 'Why'", "x"),
        ("<http://else/x> a :A . :x a :A", "<http://else/x>"),
        ("<http://else/7> a :A", "<http://else/7>"),
        ("<urn:x:y> a :A", "<urn:x:y>"),
    ] {
        let renderer = renderer(&format!("{label} . :p a owl:ObjectProperty ."));
        let term = triples(&format!("{label} .")).remove(0).subject;
        assert_eq!(renderer.term(&term.clone().into()).to_string(), name, "{label}");
        assert_eq!(
            renderer.parse_axioms("typed", &format!("{name} p 1")).unwrap()[0].subject,
            term,
            "{label}"
        );
    }
}

#[test]
fn the_snapshot_chooses_the_language() {
    let snapshot =
        loaded(Profile::None, ":x rdfs:label 'cheese'@en, 'Käse'@de-AT .").snapshot().unwrap();
    let name = |tag| {
        snapshot.clone().with_language(tag).renderer().statement(&statement(":x a :x")).to_string()
    };
    assert_eq!([name("DE-CH"), name("fi")], ["Käse Type Käse", "cheese Type cheese"]);
}

#[test]
fn two_terms_never_get_one_name() {
    assert_eq!(read("<http://a/x> :p <http://b/x> ."), ["x p <http://b/x>"]);
    let linked = "@prefix f: <http://f/> . f:Wine owl:equivalentClass :Wine . f:Red rdfs:subClassOf f:Wine .";
    assert_eq!(read(linked), ["Red SubClassOf Wine", "Wine EquivalentTo :Wine"]);
}
