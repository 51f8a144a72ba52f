//! Validation through the library.

use entail::oxrdf::{BlankNode, NamedNode, Triple};
use entail::{ShapesGraph, Source, Warning};

use super::*;

const NAMED: &str = ":S sh:targetClass :Cat ; sh:property [ sh:path :name ; sh:minCount 1 ; sh:datatype xsd:string ] .";

#[test]
fn a_commit_tells_what_it_broke_and_what_it_mended() {
    let mut reasoner = with_shapes(Profile::RdfsCore, NAMED);
    let change = reasoner.add(":tom :hunts :jerry . :hunts rdfs:domain :Cat .");
    assert_eq!(brief(change.new_validation_results()), [":tom MinCount"]);
    let (before, change) = (reasoner.snapshot().unwrap(), reasoner.add(":tom :name 7 ."));
    assert_eq!(brief(change.new_validation_results()), [":tom 7 Datatype"]);
    assert_eq!(brief(change.resolved_validation_results()), [":tom MinCount"]);
    assert_eq!(brief(before.validation().results()), [":tom MinCount"]);
    reasoner.delete(":hunts rdfs:domain :Cat .");
    assert!(reasoner.validation().conforms());
}

#[test]
fn a_preview_nets_its_results_and_leaves_none_behind() {
    let mut reasoner = with_shapes(Profile::None, NAMED);
    let mut transaction = reasoner.transaction();
    for (added, expected) in [(":a a :Cat .", ":a MinCount"), (":a :name 1 .", ":a 1 Datatype")] {
        transaction.insert(&triples(added)[0]).unwrap();
        let change = transaction.preview().unwrap();
        assert_eq!(brief(change.new_validation_results()), [expected]);
        assert!(change.resolved_validation_results().is_empty());
    }
    assert!(reasoner.validation().conforms());
    assert!(reasoner.add(":b :name 'b' .").resolved_validation_results().is_empty());
    assert!(reasoner.snapshot().unwrap().validation().conforms());
}

#[test]
fn other_shapes_change_only_the_results_that_differ() {
    let mut old = with_shapes(Profile::None, NAMED);
    old.add(":a a :Cat .");
    let mut new =
        with_shapes(Profile::None, &format!("[] sh:targetNode :a ; sh:class :Dog . {NAMED}"));
    let change = new.transaction().take_over(&mut old).unwrap();
    assert_eq!(brief(change.new_validation_results()), [":a Class"]);
    assert!(change.resolved_validation_results().is_empty());
}

#[test]
fn a_profile_does_not_make_equal_values_one_term_or_literals_subjects() {
    let shapes = ":S sh:targetObjectsOf :p ; sh:or ([ sh:datatype xsd:integer ] [ sh:class rdfs:Literal ]) ; sh:closed true .
        :T sh:targetNode :a ; sh:path :p ; sh:maxCount 1 .";
    for profile in [Profile::Rdfs, Profile::OwlRl] {
        let mut reasoner = with_shapes(profile, shapes);
        reasoner.add(":a :p 1, 1.0 .");
        assert_eq!(
            brief(reasoner.validation().results()),
            ["\"1.0\"^^xsd:decimal Or", ":a MaxCount"]
        );
    }
}

#[test]
fn a_recursive_shape_fails_only_for_a_reason_that_ends() {
    let shapes = ":Person sh:targetClass :P ; sh:property [ sh:path :name ; sh:minCount 1 ], [ sh:path :pet ; sh:node :Pet ] .
        :Pet sh:property [ sh:path :owner ; sh:node :Person ] .";
    let mut reasoner = with_shapes(Profile::None, shapes);
    reasoner.add(":a a :P ; :name 'a' ; :pet :x . :x :owner :a, :b . :b :pet :x .");
    assert_eq!(brief(reasoner.validation().results()), [":a :x Node"]);
    reasoner.add(":b :name 'b' .");
    assert!(reasoner.validation().conforms());
    let nested = ":Next sh:targetNode :a ; sh:path :next ; sh:class :C ; sh:property :Next .";
    assert_eq!(results(nested, ":a :next :b . :b :next :a ; a :C ."), [":b :a Class"]);
}

#[test]
fn what_cannot_be_run_is_refused_by_name() {
    let select = |query: &str| format!("sh:sparql [ sh:select '{query}' ]");
    for (constraint, reason) in [
        (
            "sh:not [ sh:node :S ]".into(),
            "through sh:not, sh:xone or a qualified shape, so it has no one meaning; the cycle is :S",
        ),
        ("sh:js [ sh:jsFunctionName 'f' ]".into(), "sh:js is not supported"),
        (
            "sh:property [ sh:path :p ; sh:minCount 'one' ]".into(),
            "in :S / :p: the value of sh:minCount must be an integer",
        ),
        ("sh:property [ sh:path :p, :q ]".into(), "sh:path may have only one value"),
        ("sh:path _:p ; sh:minCount 1 . _:p sh:inversePath _:p".into(), "a path contains itself"),
        ("sh:in :notAList".into(), "must be a well-formed list"),
        ("sh:pattern '(?=a)'".into(), "cannot be used"),
        ("sh:nodeKind :Other".into(), "not a node kind"),
        ("sh:target [ a :Strange ] ; sh:class :C".into(), "the type :Strange and no sh:select"),
        ("sh:rule [ a sh:JSRule ]".into(), "the rule sh:JSRule cannot be run"),
        (
            "sh:rule [ sh:subject sh:this ; sh:predicate :p ; sh:object [ sh:limit 1 ] ]".into(),
            "[sh:limit 1] is not supported",
        ),
        ("sh:entailment :Odd".into(), "the entailment regime <http://e/Odd> is not supported"),
        (
            select("SELECT $this { FILTER (:nowhere($this)) }"),
            "unknown function <http://e/nowhere>",
        ),
        (select("SELECT $this { $this ?p }"), "sh:select:1:25"),
        (select("SELECT $this { VALUES ?a { 1 } }"), "does not allow VALUES"),
        (
            select("SELECT $this { FILTER EXISTS { $this ?p ?o MINUS { ?o ?p ?p } } }"),
            "does not allow MINUS",
        ),
        (
            select("SELECT $this { { SELECT * { FILTER ($this) } } }"),
            "a subquery that does not select $this",
        ),
        (select("SELECT $this { FILTER (RAND() > 0) }"), "RAND"),
    ] {
        let error =
            try_shapes(&format!("\n:S sh:targetNode :a ; {constraint} .")).unwrap_err().to_string();
        assert!(error.starts_with("<shapes>:2:1: in :S") && error.contains(reason), "{error}");
    }
}

#[test]
fn ill_formed_shapes_that_can_be_run_let_no_data_conform() {
    for (constraint, warning) in [
        (
            "sh:property [ sh:path :p ; sh:minCont 1 ]",
            "SHACL has no sh:minCont; did you mean sh:minCount?",
        ),
        ("sh:maxCount 1", "sh:maxCount needs an sh:path"),
        ("sh:path :p ; sh:datatype xsd:int, xsd:long", "sh:datatype may have only one value"),
    ] {
        let text = format!(":S sh:targetNode :a ; {constraint} .");
        assert!(shapes(&text).warnings()[0].message().contains(warning), "{text}");
        let validation = with_shapes(Profile::None, &text).validation().clone();
        assert!(
            validation.is_empty() && !validation.conforms() && !validation.has_well_formed_shapes()
        );
    }
}

#[test]
fn a_component_takes_parameters_paths_and_messages() {
    let mut reasoner = with_shapes(
        Profile::None,
        ":Long a sh:ConstraintComponent ; sh:parameter [ sh:path :longest ], [ sh:path :unit ; sh:optional true ] ;
            sh:message '{$value} passes {?longest} {$unit} {?other}'@en ;
            sh:propertyValidator [ sh:select 'SELECT $this ?value { $this $PATH ?value FILTER (?value > $longest * IF(BOUND($unit), 10, 1)) }' ] ;
            sh:validator [ sh:ask 'ASK { FILTER (STRLEN($value) <= $longest) }' ] .
        :S sh:targetNode :a ; sh:property [ sh:path :p ; :longest 1 ], [ sh:path (:q :p) ; :longest 1 ; :unit :dm ] .
        :T sh:targetObjectsOf :name ; :longest 2 .",
    );
    reasoner.add(":a :p 1, 2 ; :q :b ; :name 'ab', 'abc' . :b :p 10, 11 .");
    let messages = sorted(reasoner.validation().results().map(|it| it.message()).collect());
    assert_eq!(
        messages,
        [
            "11 passes 1 :dm {?other}",
            "2 passes 1 {$unit} {?other}",
            "abc passes 2 {$unit} {?other}"
        ]
    );
}

#[test]
fn functions_compute_and_look_up() {
    let functions = ":twice a sh:SPARQLFunction ; sh:parameter [ sh:path :n ] ; sh:select 'SELECT ($n * 2 AS ?r) {}' .
        :size a sh:SPARQLFunction ; sh:parameter [ sh:path :of ] ; sh:select 'SELECT (:twice(COUNT(?p)) AS ?r) { $of :part ?p }' .
        :isKnown a sh:SPARQLFunction ; sh:parameter [ sh:path :x ] ; sh:ask 'ASK { $x a ?any }' .
        :S sh:targetSubjectsOf :p ; sh:sparql [ sh:select
            'SELECT $this ?value { $this :p ?x FILTER NOT EXISTS { FILTER (:isKnown(?x)) } BIND (:size(?x) AS ?value) }' ] .";
    let data = ":a :p :x, :y, :z . :x :part 1, 2 . :z a :C .";
    assert_eq!(results(functions, data), [":a 0 SPARQL", ":a 4 SPARQL"]);
    let expression = ":S sh:targetNode :a, :b, :c ; sh:expression [ <http://datashapes.org/sparql#lt> ([ sh:path :p ] 2) ] .";
    assert_eq!(results(expression, ":a :p 1 . :b :p 1, 2 ."), [":b Expression", ":c Expression"]);
}

#[test]
fn a_type_of_target_takes_parameters() {
    let shapes = ":From a sh:SPARQLTargetType ; sh:parameter [ sh:path :place ] ; sh:select 'SELECT ?this { ?this :from $place }' .
        :S sh:target [ a :From ; :place :here ] ; sh:class :Local .";
    assert_eq!(results(shapes, ":a :from :here . :b :from :there ."), [":a Class"]);
}

#[test]
fn thousands_of_shapes_of_one_form_have_the_plan_of_a_few() {
    let steps = |count: usize| {
        let shape = |n| {
            format!(
                ":C{n} a rdfs:Class, sh:NodeShape ; sh:sparql [ sh:select 'SELECT $this {{ $this :bad ?x }}' ],
                    [ sh:select 'SELECT $this {{ $this :p{n}+ ?x FILTER NOT EXISTS {{ ?x a/rdfs:subClassOf* :D{n} }} }}' ],
                    [ sh:select 'SELECT $this {{ OPTIONAL {{ $this :p{n} ?x }} }} GROUP BY $this HAVING (SUM(?x) > {n})' ] ;
                 sh:property [ sh:path :p{n} ; sh:qualifiedValueShape [ sh:class :D{n} ] ; sh:qualifiedMinCount 1 ] ;
                 sh:rule [ sh:subject sh:this ; sh:predicate :tag ; sh:object :t{n} ; sh:condition [ sh:class :E{n} ] ],
                    [ sh:subject sh:this ; sh:predicate rdf:type ; sh:object :F{n} ; sh:condition [ sh:not [ sh:class :G{n} ] ] ],
                    [ sh:construct 'CONSTRUCT {{ ?y :r{n} $this }} WHERE {{ $this :p{n}/:q* ?y FILTER (?y != :t{n}) }}' ] ."
            )
        };
        let builder =
            Reasoner::builder().with_shapes(shapes(&String::from_iter((0..count).map(shape))));
        builder
            .plan()
            .unwrap()
            .to_text()
            .lines()
            .filter(|it| it.starts_with("join") || it.starts_with("scan"))
            .count()
    };
    assert_eq!(steps(2000), steps(20));
}

#[test]
fn only_a_valid_literal_is_at_most_itself() {
    let shapes = ":S sh:targetSubjectsOf :p ; sh:path :p ; sh:lessThanOrEquals :p .";
    let data = ":a :p :a . :b :p 'x'^^xsd:date . :c :p 1 . :d :p 'x'@en .";
    assert_eq!(
        results(shapes, data),
        [":a LessThanOrEquals", ":b \"x\"^^xsd:date LessThanOrEquals"]
    );
}

#[test]
fn equal_solutions_count_once_if_they_must_be_distinct() {
    for pattern in
        ["{ $this :p ?x } UNION { $this :q ?x }", "$this (:p|:q)/:r ?x", "$this :p [ :r ?x ]"]
    {
        let shapes = format!(
            ":S sh:targetNode :a ; sh:sparql [ sh:select 'SELECT $this (COUNT(DISTINCT *) AS ?value) {{ {pattern} }} GROUP BY $this' ] ."
        );
        let data = ":a :p :x, :y ; :q :x . :x :r 1, 2 . :y :r 1 .";
        assert_eq!(results(&shapes, data), [":a 2 SPARQL"], "{pattern}");
    }
}

#[test]
fn a_hyphen_after_a_set_of_characters_is_itself() {
    let shapes = r":S sh:targetNode 'a-b.<', 'a,' ; sh:pattern '^[\\w-\\.\\<\\p{L}-.]+$' .";
    assert_eq!(results(shapes, ""), ["\"a,\" Pattern"]);
}

#[test]
fn an_argument_without_a_value_counts_as_left_out() {
    let shapes = ":f a sh:SPARQLFunction ; sh:parameter [ sh:path :x ], [ sh:path :y ; sh:optional true ] ;
            sh:select 'SELECT (COALESCE($y, ?v, 0) AS ?r) { OPTIONAL { $x :p ?v } }' .
        :S sh:targetSubjectsOf :p ; sh:sparql [ sh:select
            'SELECT $this (:f(?x, ?y) AS ?value) { OPTIONAL { $this :x ?x } OPTIONAL { $this :y ?y } }' ] .";
    let data = ":a :p 5 ; :x :a . :b :p 5 ; :x :b ; :y 7 . :c :p 5 .";
    assert_eq!(results(shapes, data), [":a 5 SPARQL", ":b 7 SPARQL", ":c SPARQL"]);
}

#[test]
fn a_query_may_have_dozens_of_optional_parts() {
    let each = |part: &str| String::from_iter((0..40).map(|n| part.replace('#', &n.to_string())));
    let data = ":a :p3 1 ; :p39 2 . :b :p7 3 .";
    for (pattern, expected) in [
        (each("OPTIONAL { $this :p# ?value }"), &[":a 1 SPARQL", ":b 3 SPARQL", ":c SPARQL"][..]),
        (
            format!("{} FILTER ({} false)", each("OPTIONAL { $this :p# ?v# }"), each("?v# = 2 ||")),
            &[":a SPARQL"],
        ),
        (
            format!("FILTER ({} true)", each("!EXISTS { $this :p# 2 } = true &&")),
            &[":b SPARQL", ":c SPARQL"],
        ),
        (format!("FILTER ({} false)", each("EXISTS { $this :p# 3 } ||")), &[":b SPARQL"]),
    ] {
        let shapes = format!(
            ":S sh:targetNode :a, :b, :c ; sh:sparql [ sh:select 'SELECT $this ?value {{ {pattern} }}' ] ."
        );
        assert_eq!(results(&shapes, data), expected, "{pattern}");
    }
}

#[test]
fn shapes_can_be_data_with_the_same_blank_nodes() {
    let text = with_prefixes(&format!(
        "{SH} :S sh:targetNode :a ; sh:path :p ; sh:hasValue _:x . :a :p _:x ."
    ));
    let (mut graph, own) = (ShapesGraph::default(), BlankNode::new_unchecked("own"));
    graph.load(Source::text("both", text.as_bytes())).unwrap();
    let [shape, has_value] =
        ["http://e/S", "http://www.w3.org/ns/shacl#hasValue"].map(NamedNode::new_unchecked);
    graph.insert(&Triple::new(shape, has_value, own)).unwrap();
    let mut reasoner =
        Reasoner::builder().with_shapes(Shapes::new(&graph).unwrap()).build().unwrap();
    let mut transaction = reasoner.transaction();
    transaction.load_shapes_graph(&graph).unwrap();
    assert_eq!(brief(transaction.commit().unwrap().resolved_validation_results()), [":a HasValue"]);
    assert_eq!(brief(reasoner.add(":a :p _:own .").resolved_validation_results()), [":a HasValue"]);
    assert!(reasoner.validation().conforms());
}

#[test]
fn rules_in_the_data_get_one_warning_unless_they_run() {
    let text = ":S sh:targetNode :a ; sh:rule [ sh:subject :a ; sh:predicate :p ; sh:object 1 ], :other . :other sh:deactivated true .";
    let change = with_profile(Profile::Rdfs).add(&format!("{SH}{text}"));
    assert!(
        matches!(change.warnings(), [Warning::UnrunRules { count: 2, .. }]),
        "{:?}",
        change.warnings()
    );
    let described = format!("{SH}{text} :other rdfs:comment 'x' .");
    assert_eq!(with_shapes(Profile::None, text).add(&described).warnings(), []);
    for text in [text, &text.replace(":S", "[]")] {
        let other = format!("{SH}{}", text.replace("sh:object 1", "sh:object 2"));
        let change = with_shapes(Profile::None, text).add(&other);
        assert!(matches!(change.warnings(), [Warning::UnrunRules { count: 1, .. }]), "{text}");
    }
}

#[test]
fn forms_of_query_that_other_tools_let_through() {
    let twice = ":o sh:declare [ sh:prefix 'here' ; sh:namespace './'^^xsd:anyURI ] .
        :S sh:targetNode :a, :b ; sh:sparql [ sh:prefixes :o ;
        sh:select 'SELECT $this ?value { $this :p/:q ?value } GROUP BY ?value HAVING (COUNT(*) > 1)' ] .";
    let data = ":a :p :x, :y . :b :p :x . :x :q :k . :y :q :k .";
    assert_eq!(results(twice, data), [":a :k SPARQL"]);
    let error = try_shapes(&twice.replace(":q", "here:q")).unwrap_err().to_string();
    assert!(error.contains("here: is not an absolute IRI"), "{error}");
}

#[test]
fn a_nested_failure_or_a_misspelt_target_lets_no_data_conform() {
    let failing = ":S sh:targetNode :a ; sh:not [ sh:sparql [ sh:select 'SELECT $this (true AS ?failure) {}' ] ] .";
    let reasoner = with_shapes(Profile::None, failing);
    assert_eq!(Vec::from_iter(reasoner.validation().results().map(|it| it.is_failure())), [true]);
    let misspelt =
        ":S sh:targetclass :C ; sh:class :D . :T sh:targetNode :a ; sh:nodeKind sh:IRI .";
    assert!(!with_shapes(Profile::None, misspelt).validation().conforms());
    assert!(shapes(misspelt).warnings()[0].to_string().contains("did you mean sh:targetClass?"));
}

#[test]
fn a_query_starts_from_its_focus_nodes_under_equality_and_along_paths() {
    const NODES: usize = 3000;
    let shapes = shapes(
        ":S sh:targetNode :start ; sh:sparql [ sh:select 'SELECT $this ?value { $this :first/:next+ ?value . $this a ?c . ?value a ?c }' ] .",
    );
    // Pairing all members of the class, or all nodes of the chain, would take more work than this allows.
    let builder = Reasoner::builder().with_profile(Profile::OwlRl).with_max_triples(10 * NODES);
    let mut reasoner = builder.with_shapes(shapes).build().unwrap();
    let chain = String::from_iter((0..NODES).map(|n| format!(":n{n} a :C ; :next :n{} . ", n + 1)));
    reasoner.add(&format!("{chain} :start a :C ; :first :n{} .", NODES - 2));
    assert_eq!(brief(reasoner.validation().results()), [":start :n2999 SPARQL"]);
}
