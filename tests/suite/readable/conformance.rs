//! Real ontologies. See `crate::conformance`.

use super::*;
use crate::conformance::suite;

fn ontology(name: &str, profile: Profile) -> Reasoner {
    let mut reasoner = Reasoner::builder().with_profile(profile).with_proofs().build().unwrap();
    let mut transaction = reasoner.transaction();
    let mut files = Vec::from_iter(
        suite("ontologies").join(name).read_dir().unwrap().map(|it| it.unwrap().path()),
    );
    files.sort();
    files.into_iter().for_each(|it| transaction.load(Source::file(it)).unwrap());
    transaction.commit().unwrap();
    reasoner
}

#[test]
#[ignore = "needs ENTAIL_SUITES"]
fn each_axiom_of_an_ontology_is_read_back_from_its_line() {
    for name in ["wine", "pizza", "gocam", "family"] {
        let mut reasoner = ontology(name, Profile::OwlRl);
        let snapshot = reasoner.snapshot().unwrap();
        let (renderer, mut count) = (snapshot.renderer(), 0);
        for axiom in renderer.axioms(&asserted(&mut reasoner)) {
            let (line, parts) = (axiom.phrase().to_string(), axiom.phrase().parts());
            // SWRL rules are blank nodes that are no expressions.
            if parts.iter().any(|it| it.term().is_some_and(|it| it.is_blank_node()))
                || line.contains("… ")
            {
                assert!(
                    !line.contains("SubClassOf") && !line.contains("EquivalentTo"),
                    "{name}: {line}"
                );
                continue;
            } else if axiom.main_triple().terms()[2].is_literal() || line.starts_with("axiom (") {
                continue;
            }
            let parsed = match renderer.parse_axioms(name, &line) {
                // Two IRIs without a prefix may share their local name.
                Err(error) if error.to_string().contains("could be <") => continue,
                parsed => parsed.unwrap_or_else(|it| panic!("{line}: {it}")),
            };
            let statements = Vec::from_iter(parsed.iter().cloned().map(Statement::from));
            assert_eq!(lines(&snapshot.renderer().with_triples(parsed), &statements), [line]);
            count += 1;
        }
        assert!(count > 800, "{name}: {count}");
    }
}

#[test]
#[ignore = "needs ENTAIL_SUITES"]
fn the_proofs_in_an_ontology_are_minimal() {
    for name in ["wine", "pizza", "gocam", "brick-soda"] {
        let mut reasoner = ontology(name, Profile::OwlRl);
        let view = View::default().with_trivial(false).with_anonymous(false);
        let mut all = Vec::from_iter(reasoner.closure().unwrap().with_view(view).inferred());
        all.sort_by_cached_key(ToString::to_string);
        let mut small = with_profile(Profile::OwlRl);
        for triple in all.iter().step_by(all.len() / 100) {
            let proof = reasoner.explain(triple).unwrap().unwrap();
            assert!(triple.subject.is_blank_node() || !proof.to_string().contains("_:"), "{proof}");
            assert_minimal(&proof, |given| {
                let mut transaction = small.transaction();
                given.iter().for_each(|it| transaction.insert(&it.to_triple().unwrap()).unwrap());
                transaction.snapshot().unwrap().contains(triple)
            });
        }
    }
}
