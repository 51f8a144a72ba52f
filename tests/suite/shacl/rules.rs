//! The rules of shapes.

use entail::{RuleLanguage, Rules};

use super::*;

fn inferred(text: &str, data: &str) -> Graph {
    let mut reasoner = with_shapes(Profile::None, text);
    reasoner.add(data);
    // What `entail rules` prints must do the same.
    let printed = Reasoner::builder().with_shapes(shapes(text)).rules().unwrap().to_string();
    let mut again =
        Reasoner::builder().with_rules(Rules::parse(&printed).unwrap()).build().unwrap();
    again.add(data);
    assert_eq!(again.inferred(), reasoner.inferred(), "{printed}");
    reasoner.inferred()
}

#[test]
fn node_expressions() {
    let data = ":a :p :x, :y ; :q :y, :z ; :n 1, 2 . :x a :C ; :name 'x' . :z a :C .";
    for (expression, objects) in [
        ("[ sh:path :name ; sh:nodes [ sh:path :p ] ]", "'x'"),
        ("[ sh:union ([ sh:path :p ] sh:this 3) ]", ":x, :y, :a, 3"),
        ("[ sh:intersection ([ sh:path :p ] [ sh:path :q ]) ]", ":y"),
        (
            "[ sh:filterShape [ sh:class :C ] ; sh:nodes [ sh:filterShape [ sh:not [ sh:hasValue :z ] ] ; sh:nodes [ sh:path [ sh:alternativePath (:p :q) ] ] ] ]",
            ":x",
        ),
        ("[ sh:minus [ sh:path :q ] ; sh:nodes [ sh:path :p ] ]", ":x"),
        (
            "[ sh:if [ sh:exists [ sh:path :none ] ] ; sh:then 1 ; sh:else [ sh:count [ sh:path :p ] ] ]",
            "2",
        ),
        (
            "[ sh:union ([ sh:sum [ sh:path :n ] ] [ sh:count [ sh:path :none ] ] [ sh:max [ sh:path :n ] ] [ sh:sum [ sh:path :p ] ]) ]",
            "3, 0, 2",
        ),
        (
            "[ <http://datashapes.org/sparql#multiply> ([ sh:path :n ] [ :plus ([ sh:path :n ] 4) ]) ]",
            "5, 6, 10, 12",
        ),
        ("[ :plus (3 [ sh:path :none ]) ]", "3"),
    ] {
        let shapes = format!(
            ":plus a sh:SPARQLFunction ; sh:parameter [ sh:path :b ; sh:optional true ], [ sh:path :a ] ; sh:select 'SELECT ($a + COALESCE($b, 0) AS ?r) {{}}' .
             :S sh:targetNode :a ; sh:rule [ a sh:TripleRule ; sh:subject sh:this ; sh:predicate :r ; sh:object {expression} ] ."
        );
        assert_eq!(inferred(&shapes, data), graph(&format!(":a :r {objects} .")), "{expression}");
    }
}

#[test]
fn rules_run_to_a_fixed_point_whatever_their_order() {
    let text = ":S sh:targetSubjectsOf :parent ;
        sh:rule [ sh:order 1 ; sh:construct 'CONSTRUCT { $this :above ?z } WHERE { $this :above/:parent ?z }' ],
                [ sh:order 2 ; sh:construct 'CONSTRUCT { $this :above ?y } WHERE { $this :parent ?y }' ] .";
    assert_eq!(
        inferred(text, ":a :parent :b . :b :parent :c ."),
        graph(":a :above :b, :c . :b :above :c .")
    );
    assert!(shapes(text).warnings()[0].message().contains("sh:order has no effect"));
}

#[test]
fn a_condition_sees_what_its_rule_has_derived_but_cannot_prove_itself() {
    let text = ":S sh:targetSubjectsOf :parent ; sh:rule [ sh:subject sh:this ; sh:predicate rdf:type ; sh:object :Royal ;
        sh:condition [ sh:path :parent ; sh:qualifiedValueShape [ sh:class :Royal ] ; sh:qualifiedMinCount 1 ] ] .";
    let mut reasoner = with_shapes(Profile::None, text);
    reasoner.add(":c :parent :b . :b :parent :a, :c . :a a :Royal .");
    assert_eq!(reasoner.inferred(), graph(":b a :Royal . :c a :Royal ."));
    reasoner.delete(":a a :Royal .");
    assert_eq!(reasoner.inferred(), graph(""));
}

#[test]
fn defaults_give_way_to_values() {
    let text = ":Station sh:targetClass :Station ; sh:rule [ sh:construct '''CONSTRUCT { $this :way [ :value 1 ] } WHERE {
            FILTER NOT EXISTS { $this :way ?own } FILTER NOT EXISTS { ?port :of $this ; :way ?other } }''' ] .
        :Port sh:targetSubjectsOf :of ; sh:rule [ sh:construct
            'CONSTRUCT { $this :way ?way } WHERE { $this :of/:way ?way FILTER NOT EXISTS { $this :way ?own } }' ] .";
    for profile in [Profile::None, Profile::RdfsCore] {
        let mut reasoner = with_shapes(profile, text);
        reasoner.add(":s a :Station . :p :of :s . :q :of :s .");
        assert_eq!(reasoner.inferred().len(), 4);
        reasoner.add(":p :way :both .");
        assert_eq!(reasoner.inferred(), graph(""));
        reasoner.add(":s :way :one .");
        assert_eq!(reasoner.inferred(), graph(":q :way :one ."));
    }
    let family = ":S sh:targetClass :Item ; sh:rule [ sh:subject sh:this ; sh:predicate rdf:type ; sh:object :Car ;
        sh:condition [ sh:not [ sh:class :Vehicle ] ] ] . :Car rdfs:subClassOf :Vehicle .";
    let data = ":Car rdfs:subClassOf :Vehicle . :a a :Item . :b a :Item, :Vehicle .";
    assert_eq!(inferred(family, data), graph(":a a :Car ."));
}

#[test]
fn a_node_expression_can_make_a_default() {
    for rest in [
        "sh:subject [ sh:filterShape [ sh:path :colour ; sh:maxCount 0 ] ; sh:nodes sh:this ]",
        "sh:subject [ sh:minus [ sh:path (:colour [ sh:inversePath :colour ]) ] ; sh:nodes sh:this ]",
        "sh:subject sh:this ; sh:condition [ sh:expression [ sh:if [ sh:exists [ sh:path :colour ] ] ; sh:then false ; sh:else true ] ]",
    ] {
        let text = format!(
            ":S sh:targetNode :a, :b ; sh:rule [ sh:predicate :colour ; sh:object :white ; {rest} ] ."
        );
        assert_eq!(inferred(&text, ":b :colour :red ."), graph(":a :colour :white ."), "{rest}");
    }
}

#[test]
fn only_the_negation_of_a_condition_is_blind_to_its_rule() {
    let (lacks, inherits) =
        ("[ sh:path :on ; sh:maxCount 0 ]", "[ sh:path (:parent :on) ; sh:minCount 1 ]");
    let query = "SELECT $this { FILTER NOT EXISTS { $this :parent/:on true } }";
    for condition in [
        format!("sh:property {lacks}, {inherits}"),
        format!("sh:property {lacks} ; sh:expression [ sh:exists [ sh:path (:parent :on) ] ]"),
        format!("sh:and ({inherits} [ sh:node [ sh:not [ sh:path :on ; sh:minCount 1 ] ] ])"),
        format!("sh:sparql [ sh:select '{query}' ] ; sh:not [ sh:hasValue :d ]"),
        format!("sh:sparql [ sh:select '{query}' ] ; sh:property {lacks}"),
        format!(
            "sh:property {lacks}, [ sh:path :parent ; sh:property [ sh:path :on ; sh:hasValue true ] ]"
        ),
    ] {
        let text = format!(
            ":S sh:targetSubjectsOf :parent ; sh:rule [ sh:subject sh:this ; sh:predicate :on ; sh:object true ; sh:condition [ {condition} ] ] ."
        );
        let mut reasoner = with_shapes(Profile::None, &text);
        reasoner.add(":a :on true . :b :parent :a . :c :parent :b . :d :parent :c ; :on false . :e :parent :f . :f :parent :e .");
        assert_eq!(reasoner.inferred(), graph(":b :on true . :c :on true ."), "{condition}");
        reasoner.edit(":a :on true .", ":e :on true .");
        assert_eq!(reasoner.inferred(), graph(":f :on true ."), "{condition}");
    }
}

#[test]
fn only_the_negation_of_a_filter_shape_is_blind_to_its_rule() {
    let text = ":S sh:targetSubjectsOf :parent ; sh:rule [ sh:predicate :on ; sh:object true ; sh:subject [ sh:filterShape
        [ sh:property [ sh:path :on ; sh:maxCount 0 ], [ sh:path (:parent :on) ; sh:minCount 1 ] ] ] ] .";
    let data = ":a :on true . :b :parent :a . :c :parent :b . :d :parent :c ; :on false .";
    assert_eq!(inferred(text, data), graph(":b :on true . :c :on true ."));
}

#[test]
fn to_negate_another_value_or_class_makes_no_default() {
    for (predicate, lacks) in [
        (":status", "sh:not [ sh:path :status ; sh:hasValue # ]"),
        ("rdf:type", "sh:not [ sh:class # ]"),
        ("rdf:type", "sh:sparql [ sh:select 'SELECT $this { $this a # }' ]"),
    ] {
        let rule = |value: &str, unless: &str| {
            let condition = lacks.replace('#', unless);
            format!(
                ":S sh:targetNode :a ; sh:rule [ sh:subject sh:this ; sh:predicate {predicate} ; sh:object {value} ; sh:condition [ {condition} ] ] ."
            )
        };
        let text = rule(":paid", ":cancelled") + &rule(":overdue", ":paid");
        assert_eq!(inferred(&text, ""), graph(&format!(":a {predicate} :paid .")), "{lacks}");
    }
    let spreads = ":S sh:targetSubjectsOf :parent ; sh:rule [ sh:subject sh:this ; sh:predicate rdf:type ; sh:object :Bad ;
        sh:condition [ sh:path :parent ; sh:node [ sh:class :Bad ; sh:not [ sh:class :Exempt ] ] ] ] .";
    assert_eq!(
        inferred(spreads, ":a a :Bad . :b :parent :a . :c :parent :b ."),
        graph(":b a :Bad . :c a :Bad .")
    );
}

#[test]
fn a_uuid_is_the_same_for_the_same_solution() {
    let text = ":S sh:targetClass :C ; sh:rule [ sh:construct 'CONSTRUCT { $this :id ?id } WHERE { BIND (STRUUID() AS ?id) }' ] .";
    let ids = inferred(text, ":a a :C . :b a :C .");
    let ids = Graph::from_iter(ids.iter().map(|it| it.split('"').nth(1).unwrap().to_owned()));
    assert!(ids.len() == 2 && ids.iter().all(|it| it.len() == 36), "{ids:?}");
}

#[test]
fn a_proof_names_the_shape_even_where_its_rule_is_a_row() {
    let shape = |n| {
        format!(
            ":C{n} a owl:Class, sh:NodeShape ; sh:rule [ sh:subject sh:this ; sh:predicate :tag ; sh:object :t{n} ] ."
        )
    };
    for count in [8, 100] {
        let mut reasoner = with_shapes(Profile::None, &String::from_iter((0..count).map(shape)));
        reasoner.add(":a a :D . :D rdfs:subClassOf :C7 .");
        let proof = reasoner.explain(&triples(":a :tag :t7 .")[0]).unwrap().unwrap();
        assert_eq!(proof.steps().last().unwrap().rule(), Some("sh:rule of :C7"));
        let asserted = sorted(proof.asserted().map(|it| it.show(reasoner.prefixes())).collect());
        assert_eq!(asserted, [":D rdfs:subClassOf :C7", ":a rdf:type :D"]);
    }
}

#[test]
fn a_rule_that_is_a_row_may_give_its_variables_any_names() {
    let shape = |n| {
        format!(
            ":S{n} sh:targetNode :a ; sh:rule [ sh:construct 'CONSTRUCT {{ $this :q{n} ?ruleName }} {{ $this :p{n} ?ruleName }}' ] ."
        )
    };
    assert_eq!(inferred(&String::from_iter((0..20).map(shape)), ":a :p3 1 ."), graph(":a :q3 1 ."));
}

#[test]
fn a_rule_with_dozens_of_optional_parts_can_be_a_default() {
    let optional = String::from_iter((0..20).map(|n| format!("OPTIONAL {{ $this :p{n} ?v{n} }}")));
    let text = format!(
        ":S sh:targetNode :a, :b ; sh:rule [ sh:construct 'CONSTRUCT {{ $this :p0 ?v19 }} {{ {optional} FILTER (!BOUND(?v0)) }}' ] ."
    );
    assert_eq!(inferred(&text, ":a :p19 1 . :b :p0 2 ; :p19 3 ."), graph(":a :p0 1 ."));
}

#[test]
fn a_shapes_file_as_rules_checks_nothing() {
    let read = rules(&format!(
        "{SH} :S sh:targetNode :a ; sh:class :C ; sh:rule [ sh:construct 'CONSTRUCT {{ $this :p 1 }} WHERE {{}}' ] ."
    ));
    assert_eq!(read.language(), Some(RuleLanguage::Shacl));
    let mut reasoner = Reasoner::builder().with_rules(read).build().unwrap();
    assert!(reasoner.holds(":a :p 1 .") && reasoner.validation().conforms());
    for (text, language) in [
        (":R[?r] :- sh:rule[?s, ?r] .", RuleLanguage::Datalog),
        ("{ ?s sh:rule ?r } => { ?r a :R } .", RuleLanguage::N3),
    ] {
        assert_eq!(rules(&format!("{SH}{text}")).language(), Some(language));
    }
}

#[test]
fn a_shapes_graph_can_ask_for_rdfs() {
    let text = ":G sh:entailment <http://www.w3.org/ns/entailment/RDFS> . :S sh:targetClass :C ; sh:hasValue :b .";
    assert_eq!(results(text, ":p rdfs:domain :C . :a :p 1 ."), [":a HasValue"]);
}

#[test]
fn a_default_may_hide_its_negation_in_any_part_of_its_shape() {
    let query = |pattern| {
        format!(
            "sh:targetClass :C ; sh:rule [ sh:construct 'CONSTRUCT {{ $this :p 0 }} {{ {pattern} }}' ]"
        )
    };
    let rule =
        |object| format!("sh:rule [ sh:subject sh:this ; sh:predicate :p ; sh:object {object} ]");
    for text in [
        query(
            "{ SELECT $this (COUNT(*) AS ?n) { $this a ?c FILTER NOT EXISTS { $this :p ?v } } GROUP BY $this } FILTER (?n > 0)",
        ),
        query(
            "{ SELECT $this (COUNT(?v) AS ?n) { OPTIONAL { $this :p ?v } } GROUP BY $this } FILTER (?n = 0)",
        ),
        query("{ SELECT DISTINCT $this { FILTER NOT EXISTS { $this :p ?v } } }"),
        query("FILTER NOT EXISTS { $this :p+ ?v }"),
        format!(
            "sh:targetClass :C ; {}",
            rule("[ sh:if [ sh:exists [ sh:path :p ] ] ; sh:else 0 ]")
        ),
        format!(
            "sh:target [ sh:select 'SELECT ?this {{ ?this a :C FILTER NOT EXISTS {{ ?this :p ?v }} }}' ] ; {}",
            rule("0")
        ),
    ] {
        let (text, data) = (format!(":S {text} ."), ":a a :C . :b a :C ; :p 1 .");
        assert_eq!(inferred(&text, data), graph(":a :p 0 ."), "{text}");
        let mut reasoner = with_shapes(Profile::RdfsCore, &text);
        reasoner.add(data);
        reasoner.edit(":b :p 1 .", ":a :p 2 .");
        assert_eq!(reasoner.inferred(), graph(":b :p 0 ."), "{text}");
    }
}

#[test]
fn a_total_of_the_same_predicate_of_other_nodes_is_no_default() {
    let total = ":S sh:targetSubjectsOf :part ; sh:rule [ sh:construct 'CONSTRUCT { $this :cost ?sum } \
        { SELECT $this (SUM(?cost) AS ?sum) { $this :part/:cost ?cost } GROUP BY $this }' ] .";
    let data = ":a :part :b, :c . :b :part :c, :d . :c :cost 1 . :d :cost 2 .";
    assert_eq!(inferred(total, data), graph(":a :cost 4 . :b :cost 3 ."));
}
