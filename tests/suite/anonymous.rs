//! The view that hides inferences about anonymous classes, restrictions and lists.

use entail::oxrdf::{Term, Triple};
use entail::{Profile, Reasoner, View};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::random::config;
use crate::support::*;

const TRIPLES: [&str; 14] = [
    "_:x owl:onProperty :p",
    "_:x owl:hasValue :v",
    "_:x rdf:first :v",
    "_:y rdf:rest rdf:nil",
    "_:y a owl:Class",
    ":A rdfs:subClassOf _:x",
    ":i a :A",
    ":i a _:y",
    ":i :p _:x",
    "_:x :p _:y",
    "_:y :p :v",
    ":p rdfs:subPropertyOf :q",
    ":q rdfs:range :B",
    ":p rdfs:subPropertyOf rdf:first",
];

/// By the definition, from the whole closure.
fn expected(reasoner: &mut Reasoner) -> Graph {
    let closure = reasoner.closure().unwrap();
    let all = Vec::from_iter(closure.iter());
    let is_anonymous = |node: Term| {
        node.is_blank_node()
            && all.iter().any(|it| {
                let name = it.predicate.as_str().rsplit('#').next().unwrap();
                let is_class = name == "type" && it.object.to_string().ends_with("#Class>");
                let defines = ["onProperty", "first", "rest", "subClassOf"].contains(&name);
                (is_class || defines) && node == it.subject.clone().into()
                    || ["type", "subClassOf"].contains(&name) && node == it.object
            })
    };
    let is_hidden =
        |it: &Triple| is_anonymous(it.subject.clone().into()) || is_anonymous(it.object.clone());
    &graph_of(all.clone()) - &graph_of(closure.inferred().filter(is_hidden))
}

/// Whether to add or to remove each triple.
type Step<'a> = Vec<(bool, &'a str)>;

/// Each transaction has steps that are previewed, and may then be dropped.
fn check(transactions: &[(Vec<Step<'_>>, bool)]) {
    let view = View::default().with_anonymous(false);
    let builder = Reasoner::builder().with_workers(2);
    let tracking = builder.clone().with_anonymous_tracking();
    let mut reasoners =
        [&tracking, &builder].map(|it| it.clone().with_profile(Profile::OwlRl).build().unwrap());
    for (steps, is_kept) in transactions {
        let before = expected(&mut reasoners[0]);
        let [change, _] = reasoners.each_mut().map(|reasoner| {
            let mut transaction = reasoner.transaction();
            for (at, step) in steps.iter().enumerate() {
                for (adds, text) in step {
                    let triple = &triples(&format!("{text} ."))[0];
                    if *adds { transaction.insert(triple) } else { transaction.remove(triple) }
                        .unwrap();
                }
                if at + 1 < steps.len() {
                    transaction.snapshot().unwrap();
                }
            }
            is_kept.then(|| transaction.commit().unwrap().with_view(view))
        });
        let after = expected(&mut reasoners[0]);
        if let Some(change) = change {
            assert_eq!(graph_of(change.added()), &after - &before);
            assert_eq!(graph_of(change.removed()), &before - &after);
        }
        for reasoner in &mut reasoners {
            assert_eq!(graph_of(reasoner.closure().unwrap().with_view(view).iter()), after);
        }
    }
    let last = expected(&mut reasoners[0]);
    for reasoner in &mut reasoners {
        let snapshot = reasoner.snapshot().unwrap().with_view(view);
        assert_eq!(graph_of(snapshot.triples_matching(None, None, None)), last);
        assert_eq!(snapshot.len(), last.len());
    }
    let mut next = tracking.with_profile(Profile::RdfsCore).build().unwrap();
    let change = next.transaction().take_over(&mut reasoners[0]).unwrap().with_view(view);
    assert_eq!(graph_of(change.added()), &expected(&mut next) - &last);
    assert_eq!(graph_of(change.removed()), &last - &expected(&mut next));
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn random_changes_follow_nodes_that_become_anonymous_or_cease_to(
        transactions in vec(
            (vec(vec((prop::bool::weighted(0.7), select(&TRIPLES[..])), 1..4), 1..3), prop::bool::weighted(0.8)),
            1..8,
        )
    ) {
        check(&transactions);
    }
}

#[test]
#[cfg(feature = "cli")]
fn the_command_keeps_blank_individuals_and_what_is_asserted() {
    let data = ":Chianti rdfs:subClassOf _:red . _:red owl:onProperty :color ; owl:hasValue :Red . \
        :c a :Chianti . _:bottle a :Chianti .";
    let folder = command::Folder::new().with_prefixed("data.ttl", data);
    let run = |command: &str| {
        folder.run(&format!("{command} data.ttl --profile owl-rl --hide-trivial --hide-anonymous"))
    };
    let inferred = graph(":c :color :Red . _:f1_bottle :color :Red .");
    for command in ["materialize", "materialize --sorted", "materialize --output-format turtle"] {
        assert_eq!(run(command).graph(), &graph(&data.replace("_:", "_:f1_")) | &inferred);
    }
    assert_eq!(
        run("query --inferred-only --query 'CONSTRUCT WHERE { ?s ?p ?o }'").graph(),
        inferred
    );
    assert_eq!(run("stream --inferred-only --output-format ntriples").graph(), inferred);
}
