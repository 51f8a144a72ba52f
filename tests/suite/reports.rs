//! `check` and `explain`, and what the other commands say about faults in the data.

use crate::support::command::Folder;

const CLASH: &str =
    ":Cat owl:disjointWith :Dog . :Tabby rdfs:subClassOf :Cat . :tom a :Tabby, :Dog ; :age 3 .";

fn folder(data: &str) -> Folder {
    Folder::new().with_prefixed("data.ttl", data)
}

#[test]
fn check_names_the_rule_and_the_asserted_causes() {
    let run = folder(CLASH).run("check data.ttl --profile owl-rl");
    let expected = "inconsistent
1 inconsistency, with 1 cause

contradiction  [cax-dw: disjoint classes share no member]
  Cat DisjointWith Dog  [asserted]
  tom Type Cat  [cax-sco: a member of a class is a member of its superclasses]
    Tabby SubClassOf Cat  [asserted]
    tom Type Tabby  [asserted]
  tom Type Dog  [asserted]
";
    assert_eq!((run.status, run.stdout.as_str()), (1, expected));

    let json = folder(CLASH).run("check data.ttl --profile owl-rl --output-format json").stdout;
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!(json["inconsistencies"][0]["rule"], "cax-dw");
    assert_eq!(json["inconsistencies"][0]["asserted"][1]["subject"], "<http://e/Tabby>");
}

#[test]
fn an_inconsistency_is_reported_and_stops_nothing() {
    let run = folder(CLASH).run("materialize data.ttl --profile owl-rl");
    assert!(
        run.status == 0
            && run.stdout.contains("<http://e/Cat> .")
            && run.stderr.contains("inconsistent: cax-dw")
    );

    let row = "<http://e/Tabby> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <http://e/Cat> .";
    let run = folder(CLASH)
        .pipe("stream data.ttl --profile owl-rl", format!("TX .\nD {row}\nTC .\nA {row}\n"));
    let reports: Vec<&str> =
        run.stderr.lines().map(|line| line.split(" cax-dw").next().unwrap()).collect();
    assert_eq!(
        (run.status, reports),
        (0, vec!["warning: inconsistent:", "resolved:", "warning: inconsistent:"])
    );
}

#[test]
fn entailment_takes_blank_nodes_as_variables_and_literals_by_value() {
    for (conclusion, profile, status) in [
        ("_:x a :Cat ; :age 03 .", "rdfs", 0),
        (":tom :age 03 .", "rdfs-core", 1),
        (":tom :age [ a xsd:byte ] .", "rdf", 0),
        ("_:x a :Cat ; rdfs:subClassOf :Cat .", "rdfs", 1),
        (":unheard a rdfs:Resource . rdf:_9 rdfs:subPropertyOf rdfs:member .", "rdfs", 0),
        (":anything :at :all .", "owl-rl", 0),
        ("", "none", 0),
    ] {
        let run = folder(CLASH)
            .with_prefixed("g.ttl", conclusion)
            .run(&format!("check data.ttl --entails g.ttl --profile {profile}"));
        assert_eq!(run.status, status, "{conclusion} {run:?}");
    }
}

#[test]
fn explain_prints_a_tree_without_helpers() {
    let folder = folder(
        ":s owl:propertyChainAxiom :l . :l rdf:first :p ; rdf:rest rdf:nil . :q rdfs:subPropertyOf :p . :a :q :b .",
    );
    let explain =
        |options| folder.run(&format!("explain data.ttl --profile owl-rl --triple {options}"));
    let expected = "\
a s b  [prp-spo2: the steps of a chain make its superproperty]
  p SubPropertyOf s  [asserted]
  a p b  [prp-spo1: what a property links, its superproperties link too]
    q SubPropertyOf p  [asserted]
    a q b  [asserted]
";
    assert_eq!(explain("':a :s :b'").clean(), expected);
    assert!(explain("':a :s :b .' --output-format dot").clean().contains("p0_3 -> p0_4;"));
    let json: serde_json::Value =
        serde_json::from_str(&explain("':a :s :b' --output-format json").clean()).unwrap();
    assert_eq!(json["steps"][5]["premises"], serde_json::json!([3, 4]));
    assert_eq!(explain("'a s b'").clean(), expected);
    explain("'a s bb'").assert_fails_with("--triple:1:5: nothing is called bb; did you mean b?");
    assert_eq!(explain("':b :s :a'").status, 1);
    explain("':a ex:s :b'").assert_fails_with("--triple:1:4: the prefix 'ex:' is not declared");
}

#[test]
fn a_long_proof_is_found() {
    let chain: String = (0..400).map(|n| format!(":n{n} :p :n{} . ", n + 1)).collect();
    let run = folder(&format!(":p a owl:TransitiveProperty . {chain}"))
        .run("explain data.ttl --profile owl-rl --triple ':n0 :p :n400'");
    assert_eq!(run.clean().matches("[prp-trp:").count(), 399);
}

#[test]
fn malformed_lists_and_unmet_imports_get_one_warning_each() {
    let run = folder(
        ":Loop owl:unionOf :l . :l rdf:first :A ; rdf:rest :l . :Cut owl:oneOf :m . :m rdf:first :a .
         :Fine owl:oneOf (:a) . :Empty owl:unionOf () .
         :here a owl:Ontology ; owl:imports :absent, :here . :other owl:imports :absent .",
    )
    .run("materialize data.ttl --profile owl-rl");
    let warnings: Vec<&str> = run.stderr.lines().collect();
    assert_eq!((run.status, warnings.len()), (0, 3), "{warnings:#?}");
    for (warning, about) in
        warnings.iter().zip(["<http://e/absent>", ":Cut owl:oneOf :m", ":Loop owl:unionOf :l"])
    {
        assert!(warning.contains(about), "{warning}");
    }
}

#[test]
fn entailment_looks_into_triple_terms() {
    let data = ":a :p <<( _:x :b :c )>>, <<( :s :q <<( :t :n 01 )>> )>> . _:x :name 'x' . :s owl:sameAs :same .
        :u :says <<( :t :n 1 )>> . :v :says <<( :t :n 1.0 )>> .";
    for (conclusion, profile, status) in [
        (data, "none", 0),
        (":a :p <<( _:y :b _:z )>> . _:y :name 'x' .", "none", 0),
        (":a :p <<( _:y :b _:y )>> .", "none", 1),
        (":a :p <<( _:y :q _:z )>> . _:y :name 'x' .", "none", 1),
        (":a :p <<( :s :q <<( _:t :n _:v )>> )>> . :u :says <<( _:t :n 1 )>> .", "none", 0),
        (":a :p <<( :s :q _:t )>> . :u :says _:t .", "none", 1),
        (":a :p <<( :s :q _:t )>> . :u :says _:t . :v :says _:t .", "rdf", 0),
        (":a :p <<( :s :q <<( :t :n 1 )>> )>> .", "none", 1),
        (":a :p <<( :s :q <<( :t :n '1'^^xsd:byte )>> )>> .", "rdfs", 0),
        (":a :p <<( :s :q <<( :t :n 2 )>> )>> .", "rdfs", 1),
        (":u :says <<( _:t :n _:v )>> . _:v a xsd:byte . _:t a rdfs:Resource .", "rdfs", 0),
        (":u :says <<( _:t :n _:v )>> . _:v a xsd:string .", "rdfs", 1),
        (":a :p <<( :same :q _:t )>> .", "rdfs", 1),
        (":a :p <<( :same :q _:t )>> .", "rdfs-plus", 0),
        (":a :p <<( _:s :q _:t )>> . _:s owl:sameAs :s, :same .", "owl-rl", 0),
        (":t :n 1 .", "owl-rl", 1),
    ] {
        let run = folder(data)
            .with_prefixed("g.ttl", conclusion)
            .run(&format!("check data.ttl --entails g.ttl --profile {profile}"));
        assert!(
            run.status == status && !run.stdout.contains("inconsistent"),
            "{conclusion} {run:?}"
        );
    }
}

#[test]
fn check_counts_the_axioms_that_it_ignores() {
    let folder = folder(&format!(
        "{CLASH} :Dog owl:disjointWith :Fish . :age a owl:FunctionalProperty . :R owl:maxCardinality 5 ."
    ))
    .with_prefixed("plain.ttl", ":Cat a owl:Class ; rdfs:subClassOf :Pet . :tom a :Cat .")
    .with_prefixed("r.dlog", ":apart[?a, ?b] :- owl:disjointWith[?a, ?b] .");
    let (disjoint, functional) = ("2 owl:disjointWith", "1 owl:FunctionalProperty");
    for (options, who, kinds) in [
        ("", "the profile rdfs ignores", vec![disjoint, functional]),
        ("--entails data.ttl", "the profile rdfs ignores", vec![disjoint, functional]),
        ("--profile rdfs-plus", "the profile rdfs-plus ignores", vec![disjoint]),
        (
            "--profile none",
            "the profile none ignores",
            vec!["1 rdfs:subClassOf", disjoint, functional],
        ),
        ("--rules r.dlog", "the given rules ignore", vec!["1 rdfs:subClassOf", functional]),
    ] {
        let run = folder.run(&format!("check data.ttl {options}"));
        let kinds = kinds.join(", ");
        let warning =
            format!("warning: {who} these axioms, which --profile owl-rl would use: {kinds}\n");
        assert_eq!((run.status, run.stderr), (0, warning));
    }
    assert_eq!(folder.run("check data.ttl --profile owl-rl").stderr, "");
    assert_eq!(folder.run("check plain.ttl").clean(), "consistent\n");
}

#[test]
fn equated_literals_of_an_unknown_datatype_get_a_warning() {
    for data in [
        ":p a owl:FunctionalProperty . :ann :p 'a'^^:Code, 'b'^^:Code .",
        ":ann owl:sameAs 'a'^^:Code, 'b'^^:Code .",
    ] {
        for profile in ["rdfs-plus", "owl-rl"] {
            let run = folder(data).run(&format!("check data.ttl --profile {profile}"));
            let warning = "warning: the rules equate 1 pair of literals, such as \"a\"^^:Code and \"b\"^^:Code, \
                but the datatype :Code is not recognised";
            assert!(run.stderr.starts_with(warning) && run.stderr.lines().count() == 1, "{run:?}");
            assert_eq!(run.stdout, "consistent\n");
        }
    }
}

#[test]
fn a_rule_with_illegal_conclusions_is_named_once_with_their_number() {
    let data = ":a :p 'x', 'y', :b, _:n, <<( :s :p :o )>> ; a :C .";
    for (rule, expected) in [
        ("@rule flip [?y, :of, ?x] :- :p[?x, ?y] .", "flip concludes 3 triples"),
        ("@rule joined [?y, :of, ?x] :- :p[?x, ?y], :C[?x] .", "joined concludes 3 triples"),
        ("@rule verb [?x, ?y, ?x] :- :p[?x, ?y] .", "verb concludes 4 triples"),
        ("@rule made [?n, :of, ?x] :- :C[?x], BIND(STR(?x) AS ?n) .", "made concludes 1 triple "),
        ("@rule fact ['x', :of, :a] .", "fact concludes 1 triple "),
        ("[jena: (?x :p ?y) -> (?y :of ?x)]", "jena concludes 3 triples"),
        ("{ ?x :p ?y } => { ?y :of ?x } .", "r:1 concludes 3 triples"),
    ] {
        let folder = folder(data).with_prefixed("r", rule);
        for command in [
            "materialize",
            "stream",
            "check",
            "explain --triple ':a :p :b'",
            "query --query 'ASK {}'",
        ] {
            let run = folder.run(&format!("{command} data.ttl --rules r"));
            let is_right = run.stderr.contains(expected) && run.stderr.lines().count() == 1;
            assert!(run.status == 0 && is_right, "{rule} {command}: {run:?}");
        }
    }
}

#[test]
fn typing_literals_is_reported_once_for_a_users_rule_and_never_for_a_profile() {
    let folder = folder(":p rdfs:range :C . :a :p 1 .")
        .with_prefixed("copy.dlog", "@rule range [?y, a, ?c] :- rdfs:range[?p, ?c], [?x, ?p, ?y] .")
        .with_prefixed("flip.dlog", "@rule flip [?y, :of, ?x] :- :p[?x, ?y] .")
        .with_prefixed("all.rules", "@include <OWL> . [r: (?x :q ?y) -> (?x :r ?y)]");
    let commits = (2..5).map(|n| format!("TX .\nA <http://e/a> <http://e/p> \"{n}\" .\nTC .\n"));
    let commits: String = commits.collect();
    for (rules, warnings) in [("copy.dlog", 1), ("flip.dlog", 4), ("all.rules", 0)] {
        let run = folder.pipe(&format!("stream data.ttl --rules {rules}"), &commits);
        assert_eq!((run.status, run.stderr.lines().count()), (0, warnings), "{}", run.stderr);
    }
}

#[test]
fn max_triples_blames_helper_relations_and_not_a_small_closure() {
    let data: String = (0..3000).map(|n| format!(":n{n} a :C . ")).collect();
    let run = folder(&data)
        .with_prefixed("r.dlog", "pair(?x, ?y) :- :C[?x], :C[?y] . :D[?x] :- pair(?x, ?x) .")
        .run("materialize data.ttl --rules r.dlog --max-triples 10000");
    run.assert_fails_with(
        "rows of the helper relation pair; make the rules match less, or raise the limit on triples (--max-triples)",
    );
    assert!(!run.stderr.contains("closure"), "{run:?}");
}
