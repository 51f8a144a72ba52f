//! Negation, aggregates, invented nodes, and rules that never end.

use entail::{Profile, Reasoner, Rules};

use crate::support::*;

const GROUNDED: &str = "@rule flies\n:Flier[?x] :- :Bird[?x], NOT :Penguin[?x] .";

fn build(profile: Profile, text: &str) -> Result<Reasoner, entail::Error> {
    Reasoner::builder().with_profile(profile).with_rules(rules(text)).with_workers(2).build()
}

fn refusal(reasoner: &mut Reasoner, turtle: &str) -> String {
    let mut transaction = reasoner.transaction();
    triples(turtle).iter().for_each(|triple| transaction.insert(triple).unwrap());
    transaction.commit().unwrap_err().to_string()
}

#[test]
fn negation_sees_what_a_profile_infers() {
    for profile in [Profile::Rdfs, Profile::OwlRl] {
        let mut reasoner = build(profile, GROUNDED).unwrap();
        reasoner.add(":Emperor rdfs:subClassOf :Bird . :Flier rdfs:subClassOf :Traveller . :pip a :Emperor .");
        assert!(reasoner.holds(":pip a :Flier, :Traveller ."));
        let removed = graph_of(reasoner.add(":Emperor rdfs:subClassOf :Penguin .").removed());
        assert_eq!(removed, graph(":pip a :Flier, :Traveller ."));
        reasoner.delete(":Emperor rdfs:subClassOf :Penguin .");
        assert!(reasoner.holds(":pip a :Flier, :Traveller ."));
    }
}

#[test]
fn negation_sees_equality() {
    let mut reasoner = build(Profile::OwlRl, GROUNDED).unwrap();
    reasoner.add(":pip a :Bird . :pingu a :Penguin . :Flier rdfs:label 'flier' .");
    assert_eq!(
        graph_of(reasoner.add(":pip owl:sameAs :pingu .").removed()),
        graph(":pip a :Flier .")
    );
    assert_eq!(
        graph_of(reasoner.delete(":pip owl:sameAs :pingu .").added()),
        graph(":pip a :Flier .")
    );
}

#[test]
fn an_unrelated_rule_with_a_variable_predicate_changes_nothing() {
    let mut reasoner = with_rules(&format!("{GROUNDED} seen(?p) :- [?s, ?p, ?o] ."));
    reasoner.add(":pip a :Bird . :pingu a :Bird, :Penguin .");
    assert_eq!(reasoner.inferred(), graph(":pip a :Flier ."));
}

#[test]
fn a_cycle_in_the_rules_is_refused_by_name() {
    let cycle = format!("{GROUNDED}\n@rule odd\n:Penguin[?x] :- :Flier[?x] .");
    let error = build(Profile::Rdfs, &cycle).unwrap_err().to_string();
    assert!(
        error.contains("through negation") && error.ends_with("flies -> odd -> flies"),
        "{error}"
    );
}

#[test]
fn a_cycle_through_the_data_fails_its_commit_alone() {
    let mut reasoner = build(Profile::RdfsCore, GROUNDED).unwrap();
    reasoner.add(":pip a :Bird .");
    let error = refusal(&mut reasoner, ":Flier rdfs:subClassOf :Penguin .");
    assert!(error.contains("the cycle passes through flies"), "{error}");
    assert_eq!(reasoner.graph(), graph(":pip a :Bird, :Flier ."));
    assert_change(&reasoner.add(":pip a :Penguin ."), ":pip a :Flier .", ":pip a :Penguin .");
}

#[test]
fn aggregates_follow_their_groups() {
    let mut reasoner = with_rules(
        ":n[?s, ?n], :sum[?s, ?sum], :min[?s, ?min], :max[?s, ?max], :avg[?s, ?avg] :-
            AGGREGATE(:sold[?s, ?i], :price[?i, ?p] ON ?s BIND COUNT(*) AS ?n BIND SUM(?p) AS ?sum
                BIND MIN(?p) AS ?min BIND MAX(?p) AS ?max BIND AVG(?p) AS ?avg) .",
    );
    reasoner.add(":s :sold :i, :j, :k . :i :price 2 . :j :price 2 . :k :price 6.5 .");
    assert_eq!(reasoner.inferred(), graph(":s :n 3 ; :sum 10.5 ; :min 2 ; :max 6.5 ; :avg 3.5 ."));
    reasoner.edit(":k :price 6.5 . :i :price 2 .", ":k :price 1 .");
    assert_eq!(reasoner.inferred(), graph(":s :n 2 ; :sum 3 ; :min 1 ; :max 2 ; :avg 1.5 ."));
    reasoner.delete(":s :sold :j, :k .");
    assert_eq!(reasoner.inferred(), graph(""));
}

#[test]
fn an_invented_node_is_the_same_everywhere_and_goes_with_its_cause() {
    for text in [
        ":has[?x, _:m], :Mother[_:m] :- :Person[?x] .",
        "[(?x rdf:type :Person) makeTemp(?m) -> (?x :has ?m) (?m rdf:type :Mother)]",
        "{ ?x a :Person } => { ?x :has [ a :Mother ] } .",
        "CONSTRUCT { ?x :has [ a :Mother ] } WHERE { ?x a :Person }",
    ] {
        let [one, three] = [1, 3].map(|workers| {
            let builder = Reasoner::builder().with_rules(rules(text)).with_workers(workers);
            let mut reasoner = builder.build().unwrap();
            let added = graph_of(reasoner.add(":ann a :Person . :bob a :Person .").added());
            assert_eq!(reasoner.delete(":ann a :Person .").removed().count(), 3, "{text}");
            added
        });
        assert!(one == three && one.len() == 6, "{text}: {one:#?} {three:#?}");
    }
}

#[test]
fn rules_that_never_end_are_named_and_leave_no_trace() {
    for (rule, start) in [
        (":n[?x, ?m] :- :n[?x, ?n], BIND(?n + 1 AS ?m) .", ":a :n 0 ."),
        (":parent[?x, _:p], :Person[_:p] :- :Person[?x] .", ":a a :Person ."),
        (":l[?x, _:l], :r[?x, _:r], :Tree[_:l], :Tree[_:r] :- :Tree[?x] .", ":a a :Tree ."),
        (":s[?x, ?t] :- :s[?x, ?s], BIND(CONCAT(?s, ?s) AS ?t) .", ":a :s 'ab' ."),
    ] {
        let builder = Reasoner::builder().with_rules(rules(&format!("@rule endless\n{rule}")));
        let mut reasoner = builder.with_max_invented(1000).with_workers(2).build().unwrap();
        reasoner.add(":kept :p :o .");
        let error = refusal(&mut reasoner, start);
        assert!(error.contains("the rule endless"), "{error}");
        assert_eq!(reasoner.graph(), graph(":kept :p :o ."));
    }
}

#[test]
fn a_rule_whose_work_grows_faster_than_its_terms_is_stopped_too() {
    let mut reasoner =
        with_rules("@rule sums\n:n[?x, ?c] :- :n[?x, ?a], :n[?x, ?b], BIND(?a + ?b + 1 AS ?c) .");
    let error = refusal(&mut reasoner, ":a :n 0 .");
    assert!(error.contains("the rule sums") && error.contains("derivations"), "{error}");
}

#[test]
fn a_proof_names_the_rule_that_negates_or_computes() {
    let text = "@rule next\n:next[?x, ?m] :- :age[?x, ?n], NOT :Gone[?x], BIND(?n + 1 AS ?m) .";
    let builder = Reasoner::builder().with_rules(Rules::parse(&with_prefixes(text)).unwrap());
    let mut reasoner = builder.with_proofs().build().unwrap();
    reasoner.add(":a :age 1 .");
    let proof = reasoner.explain(&triples(":a :next 2 .")[0]).unwrap().unwrap().to_string();
    assert!(proof.contains("next") && proof.contains("age"), "{proof}");
}
