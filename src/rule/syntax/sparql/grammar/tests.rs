use super::*;

fn syntax<T>(read: impl FnOnce(Syntax<'_>) -> T) -> T {
    let mut prefixes = Prefixes::default();
    prefixes.declare("", "http://e/");
    read(Syntax { name: "q", prefixes: &prefixes, base: None })
}

fn query(text: &str) -> Result<Query, String> {
    let parsed = crate::threads::with_large_stack(|| syntax(|it| it.query(text)));
    parsed.map_err(|error| error.to_string())
}

#[test]
fn each_pair_of_spellings_is_one_query() {
    for (usual, other) in [
        ("ASK { <http://e/v1.2.3> ?p true }", "ASK { :v1.2.3 ?p TRUE. }"),
        ("ASK { <http://e/क्या𠀀> ?p <http://e/a..b> }", "ask{:क्या𠀀 $p :a..b.}"),
        (
            "ASK { FILTER(CONCAT(COALESCE(1), BNODE())) }",
            "ASK { FILTER (CONCAT (COALESCE (1), BNODE ( ))) }",
        ),
        ("ASK { FILTER(?a IN ()) }", "ASK { FILTER(?a IN ( # none\n)) }"),
        ("ASK { FILTER((?a - 1) - 2 = (6 / 3) * 2) }", "ASK { FILTER(?a -1-2=6/3*2) }"),
        ("ASK { FILTER((?a < ?b) && (?c > 1)) }", "ASK { FILTER(?a<?b&&?c>1) }"),
        ("ASK { ?s :p '+1'^^xsd:integer, '1.e3'^^xsd:double }", "ASK { ?s :p +1, 1.e3 ;; }"),
        ("ASK { ?s rdf:type :C } OFFSET 2 LIMIT 10", "ASK { ?s a:C } LIMIT10 OFFSET 2"),
        ("ASK { ?s <urn:x> ?o }", "PREFIX graph: <urn:> ASK { ?s graph:x ?o }"),
        ("ASK { <urn:x> ?p ?o }", "VERSION '1.2' PREFIX optional:<urn:> ASK { optional:x ?p ?o }"),
        ("ASK { ?s :p true . :a :q ?z }", "ASK { ?s :p true.:a :q ?z }"),
        (
            "SELECT DISTINCT ?s { ?s :p ?o FILTER NOT EXISTS {} FILTER isIRI(?o) } ORDER BY ?s",
            "SELECTDISTINCT ?s { ?s :p ?o FILTER NOTEXISTS {} FILTERisIRI(?o) } ORDERBY ?s",
        ),
        ("SELECT ?s ?p ?o { ?s ?p ?o }", "SELECT * { ?s ?p ?o }"),
    ] {
        assert_eq!(query(other).unwrap(), query(usual).unwrap(), "{other}");
    }
}

#[test]
fn only_a_key_that_the_pattern_has_takes_a_name_from_as() {
    assert!(query("SELECT (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?s ?n").is_ok());
    let error = query("SELECT (COUNT(*) AS ?o) { ?s ?p ?o } GROUP BY ?s ?o").unwrap_err();
    assert!(error.ends_with("AS needs a new variable"), "{error}");
}

#[test]
fn errors_name_their_place_and_cause() {
    for (text, message) in [
        ("ASK { ?s ?p }", "q:1:13: expected a term, found '}'"),
        ("ASK { ?s ?p ?o ?x }", "q:1:16: expected '.' or '}', found '?x'"),
        ("ASK { ?s ex:p ?o }", "q:1:10: the prefix 'ex:' is not declared"),
        ("ASK { FILTER(STRLN(1)) }", "q:1:14: unknown function STRLN; did you mean STRLEN?"),
        ("ASK { FILTER(SUBSTR(1)) }", "q:1:14: SUBSTR takes 2 or 3 arguments, not 1"),
        (
            "SELECT ?o { ?s ?p ?o } GROUP BY ?s",
            "q:1:8: ?o is neither grouped on nor inside an aggregate",
        ),
        (
            "ASK { ?s ?p ?o BIND(1 AS ?o) }",
            "q:1:16: ?o may have a value already; AS needs a new variable",
        ),
        (
            "ASK { VALUES (?a ?b) { (1) } }",
            "q:1:24: a row needs a value, or UNDEF, for each variable",
        ),
        ("ASK { } }", "q:1:9: expected nothing more, found '}'"),
    ] {
        assert_eq!(query(text).unwrap_err(), message);
    }
}

#[test]
fn nested_calls_are_read_once_and_only_depth_is_limited() {
    let nested = |depth: usize| {
        let call = "REPLACE(".repeat(depth) + "'a'" + &", 'a', 'b')".repeat(depth);
        query(&format!("ASK {{ FILTER({call}) }}"))
    };
    nested(60).unwrap();
    assert!(nested(70).unwrap_err().contains("nested more than 64 deep"));
    for chain in ["1+", "!", "?a||"] {
        let error = query(&format!("ASK {{ FILTER({}1) }}", chain.repeat(5000))).unwrap_err();
        assert!(error.contains("more than 4000 parts"), "{error}");
    }
    query(&format!("ASK {{ FILTER(?a IN ({}1)) }}", "1+1,".repeat(5000))).unwrap();
}

#[test]
fn each_operation_of_an_update_may_declare_prefixes() {
    let text = "PREFIX a: <urn:1:> INSERT DATA { a:s a:p 1 } ; PREFIX a: <urn:2:> INSERT DATA { a:s a:p 1 } ; BASE <urn:x>";
    let subjects = syntax(|it| it.update(text)).unwrap().into_iter().map(|it| match it {
        Operation::Data { quads, adds: true } => quads[0].subject.to_string(),
        _ => panic!("not INSERT DATA"),
    });
    assert_eq!(subjects.collect::<Vec<_>>(), ["<urn:1:s>", "<urn:2:s>"]);
}
