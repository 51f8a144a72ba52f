//! Proofs that are minimal and have a line for each axiom, and inconsistencies by their causes.

use entail::{Cause, Goal, Proof};

use super::*;

fn proof(profile: Profile, turtle: &str, goal: &str) -> Proof {
    loaded(profile, turtle).explain_all(&[(&statement(goal)).into()]).unwrap().remove(0).unwrap()
}

fn without_sentences(proof: &Proof) -> String {
    regex::Regex::new(r"(?m): [^\[]*\]$").unwrap().replace_all(&proof.to_string(), "]").into()
}

#[test]
fn an_axiom_is_one_line_and_plays_a_part() {
    let red = "[ owl:onProperty :color ; owl:hasValue :Red ]";
    let turtle = format!(
        ":Aaa owl:intersectionOf (:Wine :Other) . :RedWine owl:intersectionOf (:Wine {red}) . \
        :Chianti rdfs:subClassOf :Wine, {red} . :color a owl:ObjectProperty . :c a :Chianti ."
    );
    let proof = proof(Profile::OwlRl, &turtle, ":c a :RedWine");
    let expected = "\
c Type RedWine  [cls-int1]
  RedWine EquivalentTo Wine and (color value Red)  [asserted]
  c Type color value Red  [cax-sco]
    Chianti SubClassOf color value Red  [asserted]
    c Type Chianti  [asserted]
  c Type Wine  [cax-sco]
    Chianti SubClassOf Wine  [asserted]
    c Type Chianti  [asserted]
";
    assert_eq!(without_sentences(&proof), expected);
    assert_eq!(
        (proof.axioms().count(), proof.asserted().count(), proof.is_minimal()),
        (4, 12, true)
    );
    assert!(proof.steps().iter().all(|it| !it.phrase().to_string().contains("_:")));
}

#[test]
fn a_triple_that_follows_from_the_others_is_spared() {
    let turtle = ":x a :A, :B . :A rdfs:subClassOf :B .";
    let rules = rules("[?x, :ok, ?b] :- :A[?x], [:A, rdfs:subClassOf, ?b], [?x, rdf:type, ?b] .");
    let builder = Reasoner::builder().with_profile(Profile::RdfsCore).with_rules(rules);
    let mut reasoner = builder.with_proofs().build().unwrap();
    reasoner.add(turtle);
    let proof = reasoner.explain(&triples(":x :ok :B .")[0]).unwrap().unwrap();
    let cited = graph_of(proof.asserted().filter_map(Statement::to_triple));
    assert_eq!(cited, graph(":x a :A . :A rdfs:subClassOf :B ."));
    assert_eq!(proof.outline().last().unwrap().sentence(), None);
}

#[test]
fn a_long_list_is_checked_and_a_long_chain_says_that_it_is_not() {
    let members: String = (0..3000).map(|n| format!(":i{n} ")).collect();
    let listed = proof(Profile::OwlRl, &format!(":A owl:oneOf ({members}) ."), ":i1500 a :A");
    assert_eq!(
        (listed.outline().len(), listed.asserted().count(), listed.is_minimal()),
        (2, 6001, true)
    );
    for (links, is_minimal) in [(50, true), (400, false)] {
        let chain: String = (0..links).map(|n| format!(":n{n} :p :n{} . ", n + 1)).collect();
        let turtle = format!(":p a owl:TransitiveProperty . {chain}");
        let proof = proof(Profile::OwlRl, &turtle, &format!(":n0 :p :n{links}"));
        assert_eq!((proof.axioms().count(), proof.is_minimal()), (links + 1, is_minimal));
    }
}

#[test]
fn an_inconsistency_is_proved_under_the_name_that_has_it() {
    let turtle = ":A owl:disjointWith :B . :d a :A, :B ; owl:sameAs :c . :c owl:sameAs :b .";
    let mut reasoner = loaded(Profile::OwlRl, turtle);
    let proof = reasoner.explain_inconsistency(&reasoner.inconsistencies()[0]).unwrap().unwrap();
    let cited = graph_of(proof.asserted().filter_map(Statement::to_triple));
    assert_eq!(cited, graph(":A owl:disjointWith :B . :d a :A, :B ."));
}

const CLASHES: &str = ":age a owl:FunctionalProperty . :a :age 1, 2 . :b :age 1, 3 . :c :age 4, 5 . \
    [] a owl:AllDisjointClasses ; owl:members (:Cat :Dog :Eel) . :x a :Cat, :Eel . :Eel rdfs:label 'moray eel' .";

#[test]
fn inconsistencies_are_grouped_by_the_axiom_that_most_of_them_cite() {
    let mut reasoner = loaded(Profile::OwlRl, CLASHES);
    let found = reasoner.inconsistencies();
    let proofs = reasoner.explain_all(&Vec::from_iter(found.iter().map(Goal::from))).unwrap();
    let causes = Cause::group(&Vec::from_iter(proofs.into_iter().flatten()));
    let told = causes.iter().map(|it| {
        let axioms = Vec::from_iter(it.axioms().iter().map(|it| it.phrase().to_string()));
        (it.proofs().len(), axioms.join("; "))
    });
    let alone = "DisjointClasses: Cat, Dog, 'moray eel'; x Type Cat; x Type 'moray eel'";
    assert_eq!(
        Vec::from_iter(told),
        [(3, "age Type owl:FunctionalProperty".into()), (1, alone.into())]
    );
}

#[test]
#[cfg(feature = "cli")]
fn check_counts_the_inconsistencies_of_each_cause() {
    let more: String = (10..20).map(|n| format!(":d{n} :age 1, {n} . ")).collect();
    let folder = command::Folder::new().with_prefixed("data.ttl", &format!("{CLASHES} {more}"));
    let text = folder.run("check data.ttl --profile owl-rl").stdout;
    let start = "\
inconsistent
14 inconsistencies, with 2 causes

13 inconsistencies rest on:
  age Type owl:FunctionalProperty
one of them:
  contradiction  [eq-diff1: things that differ cannot be the same]
    age Type owl:FunctionalProperty  [asserted]
    a age 1  [asserted]
    a age 2  [asserted]
each of the others adds:
  b age 1; b age 3
";
    assert!(text.starts_with(start), "{text}");
    assert!(
        text.contains("\n  … and 2 more,") && text.ends_with("\nwhere\n  'moray eel' is :Eel\n"),
        "{text}"
    );

    let json = folder.run("check data.ttl --profile owl-rl --output-format json").stdout;
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!((&json["total"], &json["causes"][0]["count"]), (&14.into(), &13.into()));
    let alone = &json["inconsistencies"]
        [json["causes"][1]["inconsistencies"][0].as_u64().unwrap() as usize];
    assert_eq!(alone["readable"], "cax-adc: x Type Cat; x Type 'moray eel'");
    assert_eq!(
        (&alone["triples"][0]["text"], &alone["minimal"]),
        (&":x rdf:type :Cat".into(), &true.into())
    );
}

#[test]
#[cfg(feature = "cli")]
fn validate_shows_labels_and_expressions() {
    let turtle = "@prefix sh: <http://www.w3.org/ns/shacl#> . :R_01 rdfs:label 'part of' . :C_02 rdfs:label 'cell' . \
        :S sh:targetNode :x ; sh:property [ sh:path :R_01 ; sh:class :C_02 ] . :x :R_01 [ owl:complementOf :C_02 ] .";
    let text =
        command::Folder::new().with_prefixed("data.ttl", turtle).run("validate data.ttl").stdout;
    assert!(
        text.ends_with(
            "  The value is not an instance of :C_02 (cell)\n    :x :R_01 (part of) not cell\n"
        ),
        "{text}"
    );
}
