//! Axioms from triples to Manchester syntax and back, and what deleting one takes.

use entail::oxrdf::dataset::CanonicalizationAlgorithm;

use super::*;

const DECLARATIONS: &str = ":A a owl:Class . :B a owl:Class . :C a owl:Class . :p a owl:ObjectProperty . \
    :q a owl:ObjectProperty . :d a owl:DatatypeProperty . :i a :A . :j a :A . :k a :A . :T a rdfs:Datatype .";

/// Each as it reads, and in Turtle. `R` stands for the start of a restriction on a property.
const AXIOMS: &str = r#"
A SubClassOf B | :A rdfs:subClassOf :B
A SubClassOf p some B | :A rdfs:subClassOf [ R :p ; owl:someValuesFrom :B ]
A SubClassOf p only (B or (not C)) | :A rdfs:subClassOf [ R :p ; owl:allValuesFrom [ a owl:Class ; owl:unionOf (:B [ a owl:Class ; owl:complementOf :C ]) ] ]
A EquivalentTo B and (p value i) | :A owl:equivalentClass [ a owl:Class ; owl:intersectionOf (:B [ R :p ; owl:hasValue :i ]) ]
A EquivalentTo {i, j} | :A owl:equivalentClass [ a owl:Class ; owl:oneOf (:i :j) ]
(p Self) SubClassOf A | [ R :p ; owl:hasSelf true ] rdfs:subClassOf :A
A SubClassOf inverse p min 2 | :A rdfs:subClassOf [ R [ owl:inverseOf :p ] ; owl:minCardinality "2"^^xsd:nonNegativeInteger ]
A SubClassOf p exactly 1 B | :A rdfs:subClassOf [ R :p ; owl:qualifiedCardinality "1"^^xsd:nonNegativeInteger ; owl:onClass :B ]
A SubClassOf d max 1 xsd:int | :A rdfs:subClassOf [ R :d ; owl:maxQualifiedCardinality "1"^^xsd:nonNegativeInteger ; owl:onDataRange xsd:int ]
A SubClassOf d value "a \"b\"\n"@en | :A rdfs:subClassOf [ R :d ; owl:hasValue "a \"b\"\n"@en ]
A SubClassOf d some xsd:decimal[>= -1.5, < 10] | :A rdfs:subClassOf [ R :d ; owl:someValuesFrom [ a rdfs:Datatype ; owl:onDatatype xsd:decimal ; owl:withRestrictions ([ xsd:minInclusive -1.5 ] [ xsd:maxExclusive 10 ]) ] ]
d Range (not T) or {1, true} | :d rdfs:range [ a rdfs:Datatype ; owl:unionOf ([ a rdfs:Datatype ; owl:datatypeComplementOf :T ] [ a rdfs:Datatype ; owl:oneOf (1 true) ]) ]
T EquivalentTo xsd:string[pattern "a+"] | :T owl:equivalentClass [ a rdfs:Datatype ; owl:onDatatype xsd:string ; owl:withRestrictions ([ xsd:pattern "a+" ]) ]
A DisjointWith B | :A owl:disjointWith :B
A DisjointUnionOf B, (p some C) | :A owl:disjointUnionOf (:B [ R :p ; owl:someValuesFrom :C ])
A HasKey p, d | :A owl:hasKey (:p :d)
DisjointClasses: A, B, C | [ a owl:AllDisjointClasses ; owl:members (:A :B :C) ]
DisjointProperties: p, q, d | [ a owl:AllDisjointProperties ; owl:members (:p :q :d) ]
DifferentIndividuals: i, j, k | [ a owl:AllDifferent ; owl:members (:i :j :k) ]
p o (inverse q) SubPropertyOf q | :q owl:propertyChainAxiom (:p [ owl:inverseOf :q ])
p SubPropertyOf q | :p rdfs:subPropertyOf :q
p EquivalentTo q | :p owl:equivalentProperty :q
p DisjointWith q | :p owl:propertyDisjointWith :q
p InverseOf q | :p owl:inverseOf :q
p Domain A or B | :p rdfs:domain [ a owl:Class ; owl:unionOf (:A :B) ]
p Type owl:TransitiveProperty | :p a owl:TransitiveProperty
i Type not B | :i a [ a owl:Class ; owl:complementOf :B ]
i SameAs j | :i owl:sameAs :j
i DifferentFrom j | :i owl:differentFrom :j
i p j | :i :p :j
i d "2020-01-01"^^xsd:date | :i :d "2020-01-01"^^xsd:date
not (i p j) | [ a owl:NegativePropertyAssertion ; owl:sourceIndividual :i ; owl:assertionProperty :p ; owl:targetIndividual :j ]
not (i d 3) | [ a owl:NegativePropertyAssertion ; owl:sourceIndividual :i ; owl:assertionProperty :d ; owl:targetValue 3 ]"#;

fn cases() -> impl Iterator<Item = (&'static str, String)> {
    let pairs = AXIOMS.lines().filter_map(|line| line.split_once(" | "));
    pairs.map(|(text, turtle)| {
        (text, turtle.replace(" R ", " a owl:Restriction ; owl:onProperty ") + " .")
    })
}

fn canonical(triples: Vec<entail::oxrdf::Triple>) -> entail::oxrdf::Graph {
    let mut graph = entail::oxrdf::Graph::from_iter(triples);
    graph.canonicalize(CanonicalizationAlgorithm::Unstable);
    graph
}

#[test]
fn each_kind_of_axiom_is_one_line() {
    for (text, turtle) in cases() {
        assert_eq!(read(&turtle), [text]);
    }
}

#[test]
fn each_line_is_read_as_its_triples() {
    let renderer = renderer(DECLARATIONS);
    for (text, turtle) in cases() {
        let parsed =
            renderer.parse_axioms("typed", text).unwrap_or_else(|it| panic!("{text}: {it}"));
        assert_eq!(canonical(parsed), canonical(triples(&turtle)), "{text}");
    }
    let (texts, turtle): (Vec<_>, String) = cases().unzip();
    assert_eq!(
        renderer.parse_axioms("typed", &texts.join("\r\n")).unwrap().len(),
        triples(&turtle).len()
    );
}

#[test]
fn any_triple_of_an_axiom_leads_to_all_of_it() {
    for (text, turtle) in cases() {
        let mut reasoner = loaded(Profile::OwlRl, &turtle);
        let (mut all, renderer) =
            (asserted(&mut reasoner), reasoner.snapshot().unwrap().renderer());
        all.sort_by_key(Statement::to_string);
        for triple in &all {
            assert_eq!(lines(&renderer, std::slice::from_ref(triple)), [text], "{triple}");
            assert_eq!(renderer.triples_of_axiom(triple), all, "{triple}");
        }
    }
}

#[test]
fn frames_may_use_what_they_declare() {
    let text = "Prefix: x: <http://x/>
        Class: New  # It is in the default namespace.
          Annotations: rdfs:label \"new one\"@en
          SubClassOf: A, x:has some B and not C or B that q min 1
        ObjectProperty: x:has Characteristics: Functional, Transitive SubPropertyChain: p o q
        Individual: i Types: New Facts: x:has j, not d 1.5f";
    let renderer = renderer(DECLARATIONS);
    let parsed = renderer.parse_axioms("typed", text).unwrap();
    let statements = Vec::from_iter(parsed.iter().cloned().map(Statement::from));
    let expected = [
        "'new one' SubClassOf ((has some B) and (not C)) or (B and (q min 1))",
        "'new one' SubClassOf A",
        "'new one' Type owl:Class",
        "'new one' rdfs:label \"new one\"@en",
        "has Type owl:FunctionalProperty",
        "has Type owl:ObjectProperty",
        "has Type owl:TransitiveProperty",
        "i Type 'new one'",
        "i Type owl:NamedIndividual",
        "i has j",
        "not (i d \"1.5\"^^xsd:float)",
        "p o q SubPropertyOf has",
    ];
    assert_eq!(lines(&renderer.with_triples(parsed), &statements), expected);
}

#[test]
fn a_frame_may_break_its_lines_anywhere() {
    let renderer = renderer(DECLARATIONS);
    let text = "Class: A SubClassOf: p min 2\n B\n DisjointWith: C HasKey: p\n q Annotations: rdfs:comment \"\\u00e9\"\n\
        B SubClassOf d max 1\nC SubClassOf d some integer";
    let parsed = renderer.parse_axioms("typed", text).unwrap();
    let statements = Vec::from_iter(parsed.iter().cloned().map(Statement::from));
    assert_eq!(
        lines(&renderer.with_triples(parsed), &statements).join("; "),
        "A DisjointWith C; A HasKey p, q; A SubClassOf p min 2 B; A Type owl:Class; A rdfs:comment \"é\"; \
        B SubClassOf d max 1; C SubClassOf d some xsd:integer"
    );
}

#[test]
fn an_annotation_names_its_axiom() {
    let turtle = "[] a owl:Axiom ; owl:annotatedSource :A ; owl:annotatedProperty rdfs:subClassOf ; \
        owl:annotatedTarget [ owl:complementOf :B ] ; rdfs:comment 'why' .";
    assert_eq!(read(turtle), ["axiom (A SubClassOf not B) rdfs:comment \"why\""]);
    let mut reasoner = loaded(Profile::OwlRl, turtle);
    let (all, renderer) = (asserted(&mut reasoner), reasoner.snapshot().unwrap().renderer());
    for triple in &all {
        let is_comment = triple.terms()[2].is_literal();
        assert_eq!(
            renderer.triples_of_axiom(triple).len(),
            if is_comment { 1 } else { all.len() },
            "{triple}"
        );
    }
}

#[test]
fn deleting_leaves_what_is_not_a_part_of_the_axiom() {
    let note = "a owl:Axiom ; owl:annotatedSource :A ; owl:annotatedProperty rdfs:subClassOf ; owl:annotatedTarget";
    for (turtle, deleted, count) in [
        (":a a _:c . _:c a owl:Class ; rdfs:label 'Kind' ; :madeBy :me .", ":a a _:f1_c", 1),
        (
            ":A rdfs:subClassOf _:x . _:x owl:unionOf (:B) ; owl:disjointUnionOf (:D :E) .",
            ":A rdfs:subClassOf _:f1_x",
            1,
        ),
        (
            "_:x a owl:AllDifferent ; owl:members (:a :b) ; rdfs:comment 'x' .",
            "_:f1_x rdfs:comment 'x'",
            1,
        ),
        (
            &format!(
                ":A rdfs:subClassOf _:x, _:y . _:x owl:complementOf :B . _:y owl:complementOf :B . [] {note} _:x . [] {note} _:y ."
            ),
            ":A rdfs:subClassOf _:f1_x",
            6,
        ),
    ] {
        assert_eq!(renderer(turtle).triples_of_axiom(&statement(deleted)).len(), count, "{turtle}");
    }
}

#[test]
fn a_mistake_gets_its_place() {
    let renderer = renderer(&format!(
        "{DECLARATIONS} :Pizza a owl:Class . <http://x/Twin> a :A . <http://y/Twin> a :A ."
    ));
    let deep = format!("A SubClassOf {}B", "not (".repeat(100_000));
    for (text, message) in [
        ("A SubClassOf Piza", "1:14: nothing is called Piza; did you mean Pizza?"),
        ("A SubClassOf Calzone", "1:14: nothing is called Calzone; for something new"),
        (
            "A subClassOf B",
            "1:3: expected a keyword such as SubClassOf, or a property, found 'subClassOf'; did you mean SubClassOf?",
        ),
        ("A SubClassOf\n  p some i", "2:10: expected a class, but :i is an individual"),
        ("A SubClassOf B some C", "1:14: expected a property, but :B is a class"),
        ("p SubClassOf A", "1:1: expected a class, but :p is a property"),
        ("i p Twin", "1:5: Twin could be <http://x/Twin> or <http://y/Twin>"),
        ("A SubClassOf (B and C", "1:22: expected ')', found the end"),
        ("A SubClassOf p min -1", "1:20: expected a whole number that is not negative"),
        ("A SubClassOf 'B", "1:14: this name is never closed"),
        ("A SubClassOf ex:B", "1:14: the prefix ex: has not been declared"),
        ("i p _:b", "1:5: a blank node cannot be named here"),
        ("d Range xsd:int[about 3]", "1:17: expected a facet"),
        ("A SubClassOf B and xsd:int[> 3]", "1:20: expected a class expression"),
        ("Class: 'two words'", "1:8: expected a prefixed name or an IRI"),
        ("DisjointClasses: A", "1:19: expected ','"),
        ("Class: A SubClassOf: B C DisjointWith: A", "1:24: expected ',', a keyword or a new line"),
        ("Class: A SubClassOf: B\nC DisjointWith: A", "2:1: this is amid a frame"),
        ("i p :j.", "1:5: an axiom does not end with a dot"),
        ("i p :j; q :k", "1:7: expected ',', a keyword or a new line, found ';'"),
        (":n EquivalentTo :m\n:n Domain A", "2:1: expected a property, but :n is a class"),
        ("p HasKey q", "1:1: expected a class"),
        ("A SubClassOf p value B", "1:22: expected an individual, but :B is a class"),
        ("A SubClassOf d some B[> 1]", "1:21: only a datatype can have facets"),
        ("Class: A Annotations: not p j", "1:23: expected a property"),
        ("A", "1:2: expected a keyword"),
        (&deep, "nested more than 64 deep"),
    ] {
        let error = renderer.parse_axioms("typed", text).expect_err(text).to_string();
        assert!(error.starts_with("typed:") && error.contains(message), "{error}");
    }
}

#[test]
fn no_part_of_a_text_makes_the_parser_panic() {
    let renderer = renderer(DECLARATIONS);
    let (mut refused, mut tried) = (0, 0);
    for (text, _) in cases() {
        for part in (0..text.len()).flat_map(|at| [&text[..at], &text[at..]]) {
            refused += usize::from(renderer.parse_axioms("typed", part).is_err());
            tried += 1;
        }
    }
    assert!(refused > tried / 2 && refused < tried);
}

#[test]
fn a_named_class_may_be_an_expression_itself() {
    let turtle = ":A owl:intersectionOf (:B :R) ; owl:oneOf (:i) . :R a owl:Restriction ; owl:onProperty :p ; owl:hasValue :i .";
    assert_eq!(
        read(turtle),
        ["A EquivalentTo B and R", "A EquivalentTo {i}", "R EquivalentTo p value i"]
    );
    assert_eq!(read(":book :authors (:ann (:bob)) ."), ["book authors (ann, (bob))"]);
    let both =
        ":A rdfs:subClassOf [ owl:onProperty :p ; owl:minCardinality 1 ; owl:maxCardinality 2 ] .";
    assert_eq!(read(both), ["A SubClassOf (p max 2) and (p min 1)"]);
}

#[test]
fn what_is_malformed_shows_as_its_triples() {
    assert_eq!(
        read(":A rdfs:subClassOf _:r . _:r owl:onProperty :p, :q ; owl:someValuesFrom :B ."),
        [
            "A SubClassOf _:f1_r",
            "_:f1_r owl:onProperty p",
            "_:f1_r owl:onProperty q",
            "_:f1_r owl:someValuesFrom B"
        ]
    );
    assert_eq!(read("_:i owl:inverseOf :p, :q ."), ["_:f1_i InverseOf p", "_:f1_i InverseOf q"]);
    assert_eq!(
        read(":A owl:unionOf _:l . _:l rdf:first :B ; rdf:rest _:l ."),
        ["A owl:unionOf _:f1_l", "_:f1_l rdf:first B", "_:f1_l rdf:rest _:f1_l"]
    );
    assert_eq!(
        read(":A rdfs:subClassOf _:c . _:c owl:complementOf _:c ."),
        ["A SubClassOf not _:f1_c"]
    );
}

#[test]
fn a_line_is_cut_short_however_large_its_expression() {
    let doubling: String =
        (0..60).map(|n| format!("_:c{n} owl:unionOf (_:c{0} _:c{0}) . ", n + 1)).collect();
    let members: String = (0..5000).map(|n| format!(":i{n} ")).collect();
    for (turtle, end) in [
        (format!(":A rdfs:subClassOf _:c0 . {doubling}"), "or … 1 more"),
        (format!(":A owl:equivalentClass [ owl:oneOf ({members}) ] ."), ", … 4801 more}"),
    ] {
        let mut reasoner = loaded(Profile::None, &turtle);
        let (all, renderer) = (asserted(&mut reasoner), reasoner.snapshot().unwrap().renderer());
        let [line] = &lines(&renderer, &all)[..] else { panic!("{turtle:.60}") };
        assert!(line.len() < 5000 && line.ends_with(end), "{line}");
        assert_eq!(renderer.triples_of_axiom(&all[all.len() / 2]).len(), all.len());
    }
}

#[test]
fn deleting_takes_annotations_and_leaves_what_others_share() {
    let some = "owl:onProperty :p ; owl:someValuesFrom";
    let kept = format!(
        ":B rdfs:subClassOf _:shared . _:shared {some} :C . _:someone a :C . \
        [] a owl:Axiom ; owl:annotatedSource :A ; owl:annotatedProperty rdfs:subClassOf ; owl:annotatedTarget [ {some} :D ] ."
    );
    let expression = "owl:intersectionOf (_:shared [ owl:onProperty :p ; owl:hasValue _:someone ; rdfs:comment 'x' ])";
    let mut reasoner = loaded(
        Profile::OwlRl,
        &format!(
            "{kept} :A rdfs:subClassOf [ {expression} ] . _:note a owl:Axiom ; owl:annotatedSource :A ; \
            owl:annotatedProperty rdfs:subClassOf ; owl:annotatedTarget [ {expression} ] ; rdfs:comment 'why' . \
            [] a owl:Annotation ; owl:annotatedSource _:note ; owl:annotatedProperty rdfs:comment ; owl:annotatedTarget 'why' ."
        ),
    );
    let (all, renderer) = (asserted(&mut reasoner), reasoner.snapshot().unwrap().renderer());
    let main = all.iter().find(|it| it.to_string().starts_with("<http://e/A>")).unwrap();
    let gone = renderer.triples_of_axiom(main);
    let left = all.iter().filter(|it| !gone.contains(it)).filter_map(Statement::to_triple);
    assert_eq!(canonical(left.collect()), canonical(triples(&kept)));
    assert_eq!(renderer.triples_of_axiom(&statement(":A rdfs:subClassOf :C")), []);
}
