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
fn work_after_a_recursion_has_ended_is_not_blamed_on_it() {
    let text =
        "count(0) :- :On[:it] . count(?m) :- count(?n), FILTER(?n < 3599), BIND(?n + 1 AS ?m) .
        pair(?a, ?b) :- count(?a), count(?b), NOT :Off[:it] .
        :Paired[:it] :- pair(?a, ?a) .";
    let builder = Reasoner::builder().with_rules(rules(text)).with_single_commit();
    let mut reasoner = builder.build().unwrap();
    reasoner.add(":it a :On .");
    assert_eq!(reasoner.inferred(), graph(":it a :Paired ."));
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

const EXCLUSIVE: &str =
    "@rule p\n:P[?x] :- :Item[?x], NOT :Q2[?x] .\n@rule q\n:Q[?x] :- :Item[?x], NOT :P2[?x] .";

#[test]
fn the_commit_that_closes_a_cycle_is_refused_in_any_order() {
    let parts = [":i a :Item .", ":P rdfs:subClassOf :P2 .", ":Q rdfs:subClassOf :Q2 ."];
    for [first, second, last] in [[0, 1, 2], [0, 2, 1], [1, 2, 0]].map(|it| it.map(|at| parts[at]))
    {
        let mut reasoner = build(Profile::RdfsCore, EXCLUSIVE).unwrap();
        reasoner.add(first);
        reasoner.add(second);
        let error = refusal(&mut reasoner, last);
        assert!(error.ends_with("the cycle passes through p, q"), "{error}");
    }
    // Here the rules spell out one half of the cycle.
    let mut reasoner = build(Profile::RdfsCore, &EXCLUSIVE.replace(":P2", ":P")).unwrap();
    reasoner.add(parts[0]);
    assert!(refusal(&mut reasoner, parts[2]).ends_with("through p, q"));
}

#[test]
fn a_chain_of_negations_in_the_data_has_one_meaning_by_every_route() {
    let rule = "[?x, rdf:type, ?d] :- [?d, :complementOf, ?c], [?x, rdf:type, :Item], NOT [?x, rdf:type, ?c] .";
    let links: Vec<String> = (0..9).map(|n| format!(":C{} :complementOf :C{n} .", n + 1)).collect();
    let backwards = links.iter().rev().cloned().collect();
    for commits in [vec![links.concat()], links.clone(), backwards] {
        let mut reasoner = with_rules(rule);
        reasoner.add(":i a :Item .");
        commits.iter().for_each(|commit| drop(reasoner.add(commit)));
        assert_eq!(reasoner.inferred(), graph(":i a :C1, :C3, :C5, :C7, :C9 ."));
        reasoner.add(":i a :C0 .");
        assert_eq!(reasoner.inferred(), graph(":i a :C2, :C4, :C6, :C8 ."));
    }
}

#[test]
fn a_cycle_is_refused_in_any_namespace() {
    let cycle = "@prefix prov: <http://www.w3.org/ns/prov#> .
        prov:Agent[?x] :- prov:Entity[?x], NOT prov:Plan[?x] . prov:Plan[?x] :- prov:Agent[?x] .";
    let error = build(Profile::None, cycle).unwrap_err().to_string();
    assert!(error.contains("through negation"), "{error}");
}

#[test]
fn an_aggregate_that_feeds_itself_new_values_is_refused() {
    let sum = "@rule sum\n:sum[?x, ?s] :- AGGREGATE(:part[?x, ?v] ON ?x BIND SUM(?v) AS ?s) .";
    let mut reasoner = build(Profile::RdfsCore, sum).unwrap();
    reasoner.add(":a :part 1, 2 .");
    let error = refusal(&mut reasoner, ":sum rdfs:subPropertyOf :part .");
    assert!(error.ends_with("the cycle passes through sum"), "{error}");
}

#[test]
fn a_recursion_that_only_a_negation_ends_is_not_started_too_early() {
    let text = ":Last[?n] :- :limit[?x, ?n], NOT :Open[?x] .
        :n[?x, ?m] :- :n[?x, ?n], NOT :Last[?n], BIND(?n + 1 AS ?m) .";
    let mut reasoner = build(Profile::RdfsCore, text).unwrap();
    reasoner.add(":a :n 0 ; :limit 2 .");
    assert_eq!(reasoner.inferred(), graph(":a :n 1, 2 ."));
}

#[test]
fn an_aggregate_counts_values_and_keeps_spellings() {
    let mut reasoner = with_rules(
        "@literals by value . :n[?k, ?n], :sum[?k, ?sum], :max[?k, ?max] :- AGGREGATE(:v[?i, ?v], :in[?i, ?k] ON ?k
            BIND COUNT(DISTINCT ?v) AS ?n BIND SUM(DISTINCT ?v) AS ?sum BIND MAX(?v) AS ?max) .",
    );
    reasoner.add(":i :in :g ; :v 02 . :j :in :g ; :v 2.0 . :k :in :g ; :v 1 .");
    assert_eq!(reasoner.inferred(), graph(":g :n 2 ; :sum 3 ; :max 2.0 ."));
    reasoner.delete(":j :v 2.0 .");
    assert_eq!(reasoner.inferred(), graph(":g :n 2 ; :sum 3 ; :max 02 ."));
    reasoner.edit(":i :v 02 .", ":j :v 'text' .");
    assert_eq!(reasoner.inferred(), graph(""));
}

#[test]
fn hundreds_of_strata_are_taken_in_turn() {
    let text: String =
        (0..300).map(|n| format!(":N{}[?x] :- :Item[?x], NOT :N{n}[?x] .", n + 1)).collect();
    let every_other = |first| {
        graph(&String::from_iter((first..=300).step_by(2).map(|n| format!(":i a :N{n} ."))))
    };
    for profile in [Profile::None, Profile::RdfsCore] {
        let mut reasoner = build(profile, &text).unwrap();
        reasoner.add(":i a :Item .");
        assert_eq!(reasoner.inferred(), every_other(1));
        reasoner.add(":i a :N0 .");
        assert_eq!(reasoner.inferred(), every_other(2));
    }
}

#[test]
fn a_computed_value_that_an_atom_matches_has_one_spelling() {
    let mut reasoner = with_rules(
        "@literals by value . :r[?a, ?y], :s[?a, ?s] :- :v[?a, ?x], BIND(?x + 1 AS ?y), :w[?a, ?y], BIND(STR(?y) AS ?s) .",
    );
    reasoner.add(":a :v 1 ; :w 02 .");
    assert_eq!(reasoner.inferred(), graph(":a :r 02 ; :s '02' ."));
}

#[test]
fn a_deleted_triple_whose_terms_were_reclaimed_leads_to_nothing() {
    let rule = ":out[?x, ?n] :- :Watched[?p], [?x, ?p, ?v], BIND(CONCAT(STR(?v), '!') AS ?n) .";
    let mut reasoner = Reasoner::builder().with_rules(rules(rule)).with_workers(1).build().unwrap();
    let each = |count, predicate| {
        String::from_iter((0..count).map(|n| format!(":s {predicate} '{predicate}{n}' .")))
    };
    // Batches of very different sizes stay apart, so these two do not cancel in the store.
    reasoner.add(&(each(50, ":p") + &each(20_000, ":kept")));
    reasoner.delete(&each(50, ":p"));
    reasoner
        .transaction()
        .load(entail::Source::reader("unused", with_prefixes(&each(20_000, ":unused")).as_bytes()))
        .unwrap();
    reasoner.add(":a :b :c .");
    reasoner.add(":p a :Watched .");
    assert_eq!(reasoner.inferred(), graph(""));
}

#[test]
fn a_filter_reads_the_one_spelling_of_a_variable_that_several_atoms_match() {
    for (head, expected) in [(":r[?x, ?y]", ":a :r :b ."), (":R[?x]", ":a a :R .")] {
        for (spelling, expected) in [("01", expected), ("1", "")] {
            let mut reasoner = with_rules(&format!(
                "@literals by value . {head} :- :p[?x, ?n], :q[?y, ?n], :C[?x], FILTER(STR(?n) = '{spelling}') ."
            ));
            reasoner.add(":a a :C ; :p 01 . :b :q 1 .");
            assert_eq!(reasoner.inferred(), graph(expected), "{head} {spelling}");
        }
    }
}
