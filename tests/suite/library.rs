//! The library's promises, apart from what it infers.

use entail::oxrdf::{BlankNode, GraphName, Literal, NamedNode, Term, Triple};
use entail::{Error, Format, Profile, Reasoner, Source};

use crate::support::*;

fn turtle(text: &str) -> Source<'static> {
    Source::reader("doc.ttl", std::io::Cursor::new(with_prefixes(text))).with_format(Format::Turtle)
}

#[test]
fn graphs_are_sets_and_edits_apply_in_order() {
    let mut reasoner = with_profile(Profile::None);
    let triple = &triples(":a :p :b .")[0];
    reasoner.add(":a :p :b .");
    assert!(reasoner.add(":a :p :b .").is_empty());
    assert_change(&reasoner.delete(":a :p :b ."), ":a :p :b .", "");
    assert!(reasoner.delete(":a :p :b .").is_empty());

    let mut transaction = reasoner.transaction();
    transaction.load(turtle(":a :p :b, :c .")).unwrap();
    transaction.insert(triple).unwrap();
    transaction.remove(triple).unwrap();
    assert_change(&transaction.commit().unwrap(), "", ":a :p :c .");
    assert_change(&reasoner.edit(":a :p :b .", ":a :p :b ."), "", ":a :p :b .");
}

#[test]
fn a_triple_is_asserted_while_any_graph_holds_it() {
    let mut reasoner = with_profile(Profile::None);
    let named = |name| GraphName::from(NamedNode::new(name).unwrap());
    let quads = [named("e:g"), named("e:h"), GraphName::DefaultGraph]
        .map(|graph| triples(":a :p :b .").remove(0).in_graph(graph));
    let mut transaction = reasoner.transaction();
    quads.iter().for_each(|quad| transaction.insert_quad(quad).unwrap());
    assert_change(&transaction.commit().unwrap(), "", ":a :p :b .");
    for (quad, removed) in quads.iter().zip(["", "", ":a :p :b ."]) {
        let mut transaction = reasoner.transaction();
        transaction.remove_quad(quad).unwrap();
        assert_change(&transaction.commit().unwrap(), removed, "");
    }
}

#[test]
fn a_failed_load_or_a_dropped_transaction_changes_nothing() {
    let mut reasoner = with_profile(Profile::None);
    reasoner.transaction().load(turtle(":dropped :p :b .")).unwrap();

    let mut transaction = reasoner.transaction();
    transaction.load(turtle(":kept :p :b .")).unwrap();
    let Err(Error::Syntax(error)) = transaction.load(turtle("\n:lost :p :b .\n:a :p oops ."))
    else {
        panic!("the document is invalid");
    };
    assert_eq!((error.document(), error.line(), error.column()), ("doc.ttl", 3, 7));
    assert_change(&transaction.commit().unwrap(), "", ":kept :p :b .");
}

#[test]
fn invalid_terms_are_refused() {
    let mut reasoner = with_profile(Profile::None);
    let iri = NamedNode::new_unchecked;
    let objects: [Term; 5] = [
        iri("no scheme").into(),
        BlankNode::new_unchecked("a b").into(),
        Literal::new_typed_literal("x", iri("e:\"")).into(),
        Literal::new_typed_literal("x", entail::oxrdf::vocab::rdf::LANG_STRING).into(),
        Literal::new_language_tagged_literal_unchecked("x", "\"").into(),
    ];
    for object in objects {
        let refused = reasoner.transaction().insert(&Triple::new(iri("e:s"), iri("e:p"), object));
        assert!(matches!(refused, Err(Error::Invalid(_))), "{refused:?}");
    }
}

#[test]
fn a_closure_and_a_change_outlive_later_commits_and_the_reasoner() {
    let mut reasoner = with_profile(Profile::None);
    let change = reasoner.add(":a :p 'one' .");
    let closure = reasoner.closure().unwrap();
    reasoner.edit(":a :p 'one' .", ":a :p 'two' .");
    std::thread::spawn(move || drop(reasoner)).join().unwrap();

    assert_change(&change, "", ":a :p 'one' .");
    let mut text = Vec::new();
    closure.write(Format::NTriples, &mut text).unwrap();
    assert_eq!(text, b"<http://e/a> <http://e/p> \"one\" .\n");
}

#[test]
fn an_impossible_worker_count_is_an_error() {
    for workers in [0, usize::MAX] {
        assert!(matches!(
            Reasoner::builder().with_workers(workers).build(),
            Err(Error::Invalid(_))
        ));
    }
}
