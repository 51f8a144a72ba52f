//! The index and the join order, against spareval without optimisation on oxrdf's own dataset.

use oxrdf::{GraphName, Literal, NamedNode, Quad, Term};
use proptest::prelude::*;
use sparesults::QueryResultsFormat;

use super::*;
use crate::{Profile, Reasoner};

const TERMS: [&str; 9] = ["?a", "?b", "?c", "_:x", "<e:0>", "<e:1>", "<e:2>", "<e:absent>", "01"];

fn quad([s, p, o, g]: [u8; 4]) -> Quad {
    let iri = |n: u8| NamedNode::new_unchecked(format!("e:{n}"));
    let integer = |text| Literal::new_typed_literal(text, oxrdf::vocab::xsd::INTEGER).into();
    let object: Term = match o {
        3 => integer("01"),
        4 => integer("1"),
        n => iri(n).into(),
    };
    Quad::new(iri(s), iri(p), object, if g == 2 { GraphName::DefaultGraph } else { iri(g).into() })
}

fn patterns() -> impl Strategy<Value = String> {
    let predicates = prop::sample::select(&["?p", "?a", "<e:0>", "<e:1>"]);
    let term = || prop::sample::select(&TERMS);
    let pattern = (term(), predicates, term()).prop_map(|(s, p, o)| format!("{s} {p} {o} . "));
    prop::collection::vec(pattern, 1..4).prop_map(|all| all.concat())
}

fn query() -> impl Strategy<Value = String> {
    let forms = [
        "$1 $2",
        "$1 OPTIONAL { $2 }",
        "{ $1 } UNION { $2 }",
        "$1 MINUS { $2 }",
        "$1 FILTER NOT EXISTS { $2 }",
        "GRAPH ?g { $1 } $2",
        "GRAPH <e:0> { $1 $2 }",
        "GRAPH ?a { $1 $2 }",
        "VALUES ?a { <e:0> <e:other> 1 } $1 BIND(?a AS ?d) $2",
    ];
    (prop::sample::select(forms.to_vec()), patterns(), patterns()).prop_map(|(form, a, b)| {
        let body = form.replace("$1", &a).replace("$2", &b.replace("_:x", "_:y"));
        format!("SELECT ?a ?b ?c ?d ?g ?p {{ {body} }}")
    })
}

fn sorted_lines(text: Vec<u8>) -> Vec<String> {
    let mut lines: Vec<String> = String::from_utf8(text).unwrap().lines().map(Into::into).collect();
    lines.sort();
    lines
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, failure_persistence: None, ..Default::default() })]

    #[test]
    fn queries_give_what_plain_evaluation_gives(
        start in prop::collection::vec([0..3_u8, 0..2, 0..5, 0..3], 0..90),
        edits in prop::collection::vec(([0..3_u8, 0..2, 0..5, 0..3], any::<bool>()), 0..8),
        queries in prop::collection::vec(query(), 12),
    ) {
        let mut reasoner = Reasoner::builder().with_profile(Profile::Rdf).with_workers(1).build().unwrap();
        let mut plain = oxrdf::Dataset::new();
        reasoner.snapshot().unwrap();
        let start = start.into_iter().map(|it| (it, true)).collect();
        for commit in std::iter::once(start).chain(edits.into_iter().map(|it| vec![it])) {
            let mut transaction = reasoner.transaction();
            for (quad, add) in commit.into_iter().map(|(it, add)| (quad(it), add)) {
                if add { transaction.insert_quad(&quad) } else { transaction.remove_quad(&quad) }.unwrap();
                if add { plain.insert(&quad) } else { plain.remove(&quad) };
            }
            transaction.commit().unwrap();
        }
        plain.extend(reasoner.closure().unwrap().iter().map(|it| it.in_graph(GraphName::DefaultGraph)));

        let (snapshot, prefixes) = (&reasoner.snapshot().unwrap(), &Prefixes::default());
        let evaluation = Evaluation { snapshot, view: &View::default(), prefixes, budget: Budget::default() };
        let format = ResultFormat::Table(QueryResultsFormat::Tsv);
        for text in queries {
            let query = Syntax { name: "query", prefixes, base: None }.query(&text).unwrap();
            let (mut ours, mut expected) = (Vec::new(), Vec::new());
            let results = QueryEvaluator::new().without_optimizations().prepare(&query).execute(&plain);
            results::write(results.unwrap(), format, prefixes, &mut expected).unwrap();
            evaluation.write(query, format, &mut ours).unwrap();
            prop_assert_eq!(sorted_lines(ours), sorted_lines(expected), "{}", text);
        }
    }
}

#[test]
fn a_query_that_holds_too_much_is_stopped() {
    let snapshot =
        &Reasoner::builder().with_profile(Profile::Rdfs).build().unwrap().snapshot().unwrap();
    let prefixes = &Prefixes::default();
    let budget = Budget { terms: Some(10_000), ..Budget::default() };
    let evaluation = Evaluation { snapshot, view: &View::default(), prefixes, budget };
    let run = |modifier: &str| {
        let text = format!("SELECT * {{ ?a ?b ?c . ?d ?e ?f }} {modifier}");
        let query = Syntax { name: "query", prefixes, base: None }.query(&text).unwrap();
        evaluation.write(query, ResultFormat::Table(QueryResultsFormat::Tsv), &mut std::io::sink())
    };
    assert!(run("ORDER BY ?f").unwrap_err().to_string().contains("more than 10000 terms at once"));
    run("").unwrap();
}
