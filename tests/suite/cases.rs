//! Small inputs that reasoners are known to get wrong.

use entail::Profile;

use crate::support::*;

#[test]
fn deleting_one_link_of_a_chain_keeps_the_rest() {
    let mut reasoner = with_profile(Profile::RdfsCore);
    reasoner.add(":A rdfs:subClassOf :B . :B rdfs:subClassOf :C . :C rdfs:subClassOf :D .");
    let whole = reasoner.graph();
    assert_change(
        &reasoner.delete(":A rdfs:subClassOf :B ."),
        ":A rdfs:subClassOf :B, :C, :D .",
        "",
    );
    assert_eq!(reasoner.inferred(), graph(":B rdfs:subClassOf :D ."));
    reasoner.add(":A rdfs:subClassOf :B .");
    assert_eq!(reasoner.graph(), whole);
}

#[test]
fn a_deleted_triple_that_still_follows_becomes_inferred() {
    let mut reasoner = with_profile(Profile::RdfsCore);
    reasoner.add(":x a :A, :B . :A rdfs:subClassOf :B .");
    assert_eq!(reasoner.inferred(), graph(""));
    assert!(reasoner.delete(":x a :B .").is_empty());
    assert_eq!(reasoner.inferred(), graph(":x a :B ."));
}

#[test]
fn a_cycle_does_not_support_itself() {
    let mut reasoner = with_profile(Profile::RdfsCore);
    reasoner.add(":A rdfs:subClassOf :B . :B rdfs:subClassOf :A . :x a :A .");
    assert_change(&reasoner.delete(":x a :A ."), ":x a :A, :B .", "");
}

#[test]
fn replacing_a_literal_changes_nothing_else() {
    let mut reasoner = with_profile(Profile::Rdfs);
    reasoner.add(":name rdfs:domain :Person . :x :name 'old' .");
    assert_change(
        &reasoner.edit(":x :name 'old' .", ":x :name 'new' ."),
        ":x :name 'old' .",
        ":x :name 'new' .",
    );
}

#[test]
fn dropping_a_graph_with_blank_nodes_restores_the_closure() {
    let mut reasoner = with_profile(Profile::Rdfs);
    reasoner.add(":p rdfs:range :C . :x :p :y .");
    let earlier = reasoner.graph();
    let extra = "_:a :p _:b . _:b a _:c . _:c rdfs:subClassOf :C . :x rdf:_3 _:a .";
    reasoner.add(extra);
    assert!(reasoner.holds("_:b a :C . :x rdfs:member _:a ."));
    reasoner.delete(extra);
    assert_eq!(reasoner.graph(), earlier);
}

#[test]
fn a_literal_subject_takes_part_but_is_not_listed() {
    let mut reasoner = with_rules("[?y, :of, ?x] :- :p[?x, ?y] . :has[?x, ?y] :- [?y, :of, ?x] .");
    reasoner.add(":s :p 'x' .");
    assert_eq!(reasoner.inferred(), graph(":s :has 'x' ."));

    let mut reasoner = with_profile(Profile::RdfsCore);
    reasoner.add(":p rdfs:range xsd:string . :s :p 'x' .");
    assert_eq!(reasoner.inferred(), graph(""));
}

#[test]
fn no_value_moves_to_another_subject() {
    let mut reasoner = with_profile(Profile::Rdfs);
    let values = ":a :p false . :b :p 0 . :c :p '42'^^:T . :d :p '22'^^:T .";
    reasoner.add(&format!("{values} :p rdfs:subPropertyOf :q ."));
    let with_q = reasoner.graph().into_iter().filter(|triple| triple.contains("> <http://e/q> \""));
    assert_eq!(with_q.collect::<Graph>(), graph(&values.replace(":p", ":q")));
}

#[test]
fn a_repeated_variable_is_an_equality_test() {
    let mut reasoner = with_rules(
        ":Loop[?x] :- [?x, :p, ?x] . :Own[?x] :- [?x, ?x, ?y] . :Self[?x] :- [?x, a, ?x] .",
    );
    reasoner.add(":a :p :a, :b . :b :p :c . :q :q :c . :C a :C .");
    assert_eq!(reasoner.inferred(), graph(":a a :Loop . :q a :Own . :C a :Self ."));
}

#[test]
fn the_order_of_rules_and_atoms_does_not_matter() {
    let atoms = [":parent[?x, ?y]", ":sibling[?y, ?z]", ":Man[?z]"];
    for [a, b, c] in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let uncle = format!(":uncle[?x, ?z] :- {}, {}, {} .", atoms[a], atoms[b], atoms[c]);
        let sibling = ":sibling[?y, ?x] :- :sibling[?x, ?y] .";
        for program in [format!("{uncle} {sibling}"), format!("{sibling} {uncle}")] {
            let mut reasoner = with_rules(&program);
            reasoner.add(":kid :parent :mum . :bob :sibling :mum ; a :Man .");
            assert_eq!(reasoner.inferred(), graph(":mum :sibling :bob . :kid :uncle :bob ."));
        }
    }
}

#[test]
fn rules_can_derive_schema_and_rewire_the_vocabulary() {
    for (schema, data, inferred) in [
        (
            ":kindOf rdfs:subPropertyOf rdfs:subClassOf .",
            ":A :kindOf :B . :x a :A .",
            ":A rdfs:subClassOf :B . :x a :B .",
        ),
        (
            ":is rdfs:subPropertyOf rdf:type .",
            ":x :is :A . :A rdfs:subClassOf :B .",
            ":x a :A, :B .",
        ),
        (
            "rdf:type rdfs:subPropertyOf :isA .",
            ":x a :A . :A rdfs:subClassOf :B .",
            ":x a :B ; :isA :A, :B .",
        ),
        (
            "rdf:type rdfs:range rdfs:Class .",
            ":x a :A .",
            ":A a rdfs:Class . rdfs:Class a rdfs:Class .",
        ),
    ] {
        let mut reasoner = with_profile(Profile::RdfsCore);
        reasoner.add(data);
        let before = reasoner.graph();
        reasoner.add(schema);
        assert_eq!(reasoner.inferred(), graph(inferred), "{schema}");
        reasoner.delete(schema);
        assert_eq!(reasoner.graph(), before, "{schema}");
    }
}

#[test]
fn each_rdfs_rule_fires_and_retracts() {
    for (premise, conclusion) in [
        (":x :p :y .", ":p a rdf:Property ."),
        (":p rdfs:domain :C . :x :p :y .", ":x a :C ."),
        (":p rdfs:range :C . :x :p :y .", ":y a :C ."),
        (":x :p :y .", ":x a rdfs:Resource ."),
        (":x :p :y .", ":y a rdfs:Resource ."),
        (":p rdfs:subPropertyOf :q . :q rdfs:subPropertyOf :r .", ":p rdfs:subPropertyOf :r ."),
        (":p a rdf:Property .", ":p rdfs:subPropertyOf :p ."),
        (":p rdfs:subPropertyOf :q . :x :p :y .", ":x :q :y ."),
        (":C a rdfs:Class .", ":C rdfs:subClassOf rdfs:Resource ."),
        (":C rdfs:subClassOf :D . :x a :C .", ":x a :D ."),
        (":C a rdfs:Class .", ":C rdfs:subClassOf :C ."),
        (":C rdfs:subClassOf :D . :D rdfs:subClassOf :E .", ":C rdfs:subClassOf :E ."),
        (":p a rdfs:ContainerMembershipProperty .", ":p rdfs:subPropertyOf rdfs:member ."),
        (":D a rdfs:Datatype .", ":D rdfs:subClassOf rdfs:Literal ."),
        (":x rdf:_7 :y .", "rdf:_7 a rdfs:ContainerMembershipProperty ."),
        (":x :p rdf:_7 .", "rdf:_7 rdfs:domain rdfs:Resource ."),
        ("rdf:_7 :p :y .", "rdf:_7 rdfs:range rdfs:Resource ."),
    ] {
        let mut reasoner = with_profile(Profile::Rdfs);
        assert!(
            graph_of(reasoner.add(premise).added()).is_superset(&graph(conclusion)),
            "{conclusion}"
        );
        assert!(
            graph_of(reasoner.delete(premise).removed()).is_superset(&graph(conclusion)),
            "{conclusion}"
        );
    }
}

#[test]
fn counts_of_derivations_do_not_wrap() {
    // 256^8 derivations of one triple: a count of them would be 0 in 64 bits.
    let body: Vec<String> = (0..8).map(|n| format!(":p[?x, ?y{n}]")).collect();
    let mut reasoner = with_rules(&format!(":Hub[?x] :- {} .", body.join(", ")));
    reasoner.add(&(0..256).map(|n| format!(":a :p {n} . ")).collect::<String>());
    assert_eq!(reasoner.inferred(), graph(":a a :Hub ."));
}

#[test]
fn a_deep_class_chain_is_followed_and_cut() {
    let mut reasoner = with_rules("[?x, a, ?d] :- [?x, a, ?c], [?c, rdfs:subClassOf, ?d] .");
    let chain: String =
        (0..2000).map(|n| format!(":C{n} rdfs:subClassOf :C{} . ", n + 1)).collect();
    reasoner.add(&format!("{chain} :x a :C0 ."));
    assert_eq!(reasoner.inferred().len(), 2000);
    assert_eq!(reasoner.delete(":C500 rdfs:subClassOf :C501 .").removed().count(), 1 + 1500);
}
