//! Random SPARQL constraints, against the query evaluator, which is itself held to a naive one.
//! For that, the focus node is put into each group as VALUES, which is how pre-binding is defined.

use entail::{Parser, QueryResults};
use proptest::prelude::*;
use proptest::sample::select;

use super::random::{commit, edits};
use super::*;
use crate::random::config;

/// Starts each group.
const BOUND: &str = "§";
const TARGETS: [&str; 3] = [":n0", ":n1", ":n2"];

fn variable() -> impl Strategy<Value = &'static str> {
    select(&["$this", "$this", "?a", "?a", "?b"][..])
}

fn triple() -> impl Strategy<Value = String> {
    const VERBS: [&str; 12] = [
        ":p",
        ":p",
        ":q",
        ":q",
        ":d",
        "?v",
        "^:p",
        ":p/:q",
        ":p|:d",
        ":p+",
        "!(:p|a)",
        "(:p/^:q)+",
    ];
    const MAY_STAY: [&str; 4] = [":p*", ":q?", "(:p|:q)*/:d", "^:p*"];
    prop_oneof![
        6 => (variable(), select(&VERBS[..]), prop_oneof![4 => variable(), 1 => Just(":n1")]).prop_map(|(s, p, o)| format!("{s} {p} {o} .")),
        1 => (variable(), select(&MAY_STAY[..]), variable()).prop_map(|(s, p, o)| format!("{s} {p} {o} .")),
        1 => variable().prop_map(|it| format!("{it} a/rdfs:subClassOf* :A .")),
    ]
}

fn test() -> impl Strategy<Value = String> {
    const TESTS: [&str; 8] = [
        "BOUND(?b)",
        "!BOUND(?a)",
        "?a != ?b",
        "isLiteral(?a)",
        "?a > 1 || isIRI(?b)",
        "?a = $this",
        "sameTerm(?b, 1)",
        "COALESCE(?b, ?a) = :n1",
    ];
    select(&TESTS[..]).prop_map(String::from)
}

/// Each may fail.
const BINDS: [&str; 4] = ["?a + 1", "?a", "IF(isIRI(?a), ?a, ?none)", "?none"];

fn group() -> impl Strategy<Value = String> {
    let braces = |parts: Vec<String>| format!("{{ {BOUND} {} }}", parts.join(" "));
    prop::collection::vec(triple(), 1..3).prop_map(braces).prop_recursive(3, 8, 3, move |inner| {
        let inner = || inner.clone();
        let part = prop_oneof![
            2 => triple(),
            2 => inner().prop_map(|it| format!("OPTIONAL {it}")),
            1 => (inner(), inner()).prop_map(|(a, b)| format!("{a} UNION {b}")),
            2 => test().prop_map(|it| format!("FILTER ({it})")),
            3 => (select(&["", "NOT", "NOT"][..]), inner()).prop_map(|(not, it)| format!("FILTER {not} EXISTS {it}")),
            1 => (test(), inner()).prop_map(|(test, it)| format!("FILTER ({test} || NOT EXISTS {it})")),
        ];
        (triple(), prop::option::weighted(0.3, select(&BINDS[..])), prop::collection::vec(part, 1..3))
            .prop_map(move |(first, bind, rest)| {
                // Only a variable that has no value yet can be given one.
                let bind = bind.filter(|_| !first.contains("?b")).map(|it| format!("BIND ({it} AS ?b)"));
                braces([first].into_iter().chain(bind).chain(rest).collect())
            })
    })
}

/// Has far too many alternatives to unfold them all.
fn long_group() -> impl Strategy<Value = String> {
    let small = || {
        (triple(), prop::option::weighted(0.2, test())).prop_map(|(triple, test)| {
            format!(
                "{{ {BOUND} {triple} {} }}",
                String::from_iter(test.map(|it| format!("FILTER ({it})")))
            )
        })
    };
    let exists = || {
        prop::collection::vec(
            (select(&["", "NOT"][..]), small(), select(&["||", "||", "&&"][..])),
            3..6,
        )
        .prop_map(|all| {
            String::from_iter(
                all.iter().map(|(not, it, then)| format!("{not} EXISTS {it} {then} ")),
            )
        })
    };
    let part = prop_oneof![
        8 => small().prop_map(|it| format!("OPTIONAL {it}")),
        2 => (select(&[":p", ":q", ":d"][..]), 0..3).prop_map(|(p, n)| format!("OPTIONAL {{ {BOUND} $this {p} ?x{n} }}")),
        2 => (small(), small()).prop_map(|(a, b)| format!("{a} UNION {b} UNION {{ {BOUND} }}")),
        1 => (exists(), test()).prop_map(|(it, test)| format!("FILTER ({it} {test})")),
    ];
    let long =
        prop::collection::vec(part, 3..9).prop_map(|it| format!("{{ {BOUND} {} }}", it.join(" ")));
    (long, triple(), select(&["", "", "OPTIONAL", "FILTER EXISTS", "FILTER NOT EXISTS"][..]))
        .prop_map(
            |(long, first, how)| {
                if how.is_empty() { long } else { format!("{{ {BOUND} {first} {how} {long} }}") }
            },
        )
}

fn query(group: impl Strategy<Value = String> + 'static) -> impl Strategy<Value = String> {
    let group = group.boxed();
    let group = || group.clone();
    const TOTALS: [&str; 10] = [
        "COUNT(*)",
        "COUNT(DISTINCT *)",
        "COUNT(?a)",
        "COUNT(DISTINCT ?b)",
        "SUM(?a)",
        "MIN(?a)",
        "MAX(?b)",
        "SUM(IF(BOUND(?b), 1, 0))",
        "SUM(IF(EXISTS { ?a :p ?z } || EXISTS { ?b :q ?z } || EXISTS { ?z :d ?a }, 1, 0))",
        "STRLEN(GROUP_CONCAT(STR(?a); SEPARATOR = ', '))",
    ];
    let (total, keys) = (|| select(&TOTALS[..]), || select(&["", "", "?b"][..]));
    prop_oneof![
        3 => (select(&["", "DISTINCT"][..]), select(&["?a", "?b", "?a + 1"][..]), group())
            .prop_map(|(distinct, value, it)| format!("SELECT {distinct} $this ({value} AS ?value) {it}")),
        2 => (total(), group(), keys(), select(&["", "HAVING (COUNT(*) > 1)"][..]))
            .prop_map(|(total, it, keys, having)| format!("SELECT $this ({total} AS ?value) {it} GROUP BY $this {keys} {having}")),
        1 => (total(), group(), triple()).prop_map(|(total, it, triple)| {
            format!("SELECT $this ?value {{ {BOUND} {triple} OPTIONAL {{ SELECT $this ({total} AS ?value) {it} GROUP BY $this }} }}")
        }),
        1 => (total(), group(), select(&["", "OPTIONAL"][..]), triple()).prop_map(|(total, it, optional, triple)| {
            let totals = format!("{{ SELECT $this ({total} AS ?t) {it} GROUP BY $this }}").replace("?b", "?c").replace("?t)", "?b)");
            // A total need not be in the graph, so a path from it must take a step.
            let triple = triple.replace('*', "+").replace(":q?", ":q");
            format!("SELECT $this (?a AS ?value) {{ {BOUND} {totals} {optional} {{ {BOUND} {triple} }} }}")
        }),
        1 => (group(), select(&["?a", "?b", "?a + 1"][..])).prop_map(|(it, value)| {
            format!("SELECT $this (COUNT(*) AS ?value) {{ SELECT DISTINCT $this ({value} AS ?c) {it} }} GROUP BY $this")
        }),
    ]
}

/// The same text with other constants, often enough for its rules to become rows.
fn variations(text: &str) -> Vec<String> {
    const ORDERS: [[&str; 3]; 6] = [
        [":p", ":q", ":d"],
        [":p", ":d", ":q"],
        [":q", ":p", ":d"],
        [":q", ":d", ":p"],
        [":d", ":p", ":q"],
        [":d", ":q", ":p"],
    ];
    let places = [":p", ":q", ":d", ":n1", "> 1", "+ 1"];
    let vary = |number: usize| {
        let ([p, q, d], n) = (ORDERS[number % 6], number / 6);
        let others = [p, q, d, TARGETS[n], &format!("> {n}"), &format!("+ {n}")];
        let marked = places
            .iter()
            .zip('①'..)
            .fold(text.to_owned(), |text, (it, mark)| text.replace(it, &mark.to_string()));
        let varied =
            others.iter().zip('①'..).fold(marked, |text, (it, mark)| text.replace(mark, it));
        format!("{varied} # {number}")
    };
    (0..18).map(vary).collect()
}

fn assert_agreement(
    queries: &[String],
    commits: &[Vec<String>],
    workers: usize,
) -> Result<(), TestCaseError> {
    let shape = |(number, query): (usize, &String)| {
        let (targets, select) = (TARGETS.join(", "), query.replace(BOUND, ""));
        format!(
            ":s{number} sh:targetNode {targets} ; sh:path :p ; sh:sparql [ sh:select \"{select}\" ] ."
        )
    };
    let compiled = try_shapes(&String::from_iter(queries.iter().enumerate().map(shape)));
    prop_assume!(!compiled.as_ref().is_err_and(|it| it.to_string().contains("which is the limit")));
    let mut reasoner =
        Reasoner::builder().with_shapes(compiled.unwrap()).with_workers(workers).build().unwrap();
    // Whether a path of no steps reaches a node that is not in the graph is left open.
    reasoner.add(":n0 :in :n1 . :n1 :in :n2 .");
    let mut asserted = Default::default();
    for edits in commits {
        commit(&mut reasoner, &mut asserted, edits);
        let (snapshot, mut expected) = (reasoner.snapshot().unwrap(), Vec::new());
        for (number, query) in queries.iter().enumerate() {
            for target in TARGETS {
                let bound = Parser::new(snapshot.prefixes())
                    .query(&query.replace(BOUND, &format!("VALUES $this {{ {target} }}")));
                let QueryResults::Solutions(solutions) = snapshot.query(&bound.unwrap()).unwrap()
                else {
                    unreachable!()
                };
                expected.extend(
                    solutions.rows().iter().map(|it| format!("<http://e/s{number}> {it:?}")),
                );
            }
        }
        let found = reasoner
            .validation()
            .results()
            .map(|it| format!("{} {:?}", it.source_shape(), [Some(it.focus_node()), it.value()]));
        prop_assert_eq!(sorted(found.collect()), sorted(expected));
    }
    Ok(())
}

proptest! {
    #![proptest_config(config(250))]

    #[test]
    fn sparql_constraints_agree_with_queries(query in query(group()), commits in edits(), workers in 1..3_usize) {
        assert_agreement(&[query], &commits, workers)?;
    }
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn long_constraints_agree_with_queries(query in query(long_group()), commits in edits(), workers in 1..3_usize) {
        assert_agreement(&[query], &commits, workers)?;
    }

    #[test]
    fn constraints_that_are_rows_agree_with_queries(query in query(group()), commits in edits(), workers in 1..3_usize) {
        assert_agreement(&variations(&query), &commits, workers)?;
    }

    #[test]
    fn rules_that_are_rows_agree_with_rules_that_are_not(
        group in group(),
        head in select(&["$this :out ?a", "?a :out ?b", "$this a :A"][..]),
        commits in edits(),
        profile in select(&[Profile::None, Profile::RdfsCore, Profile::RdfsPlus][..]),
    ) {
        let queries = variations(&format!("CONSTRUCT {{ {head} }} {}", group.replace(BOUND, "").replace("?v", ":q").replace("!(:p|a)", ":d")));
        let shape = |(number, query): (usize, &String)| {
            let query = query.replace(":out", &format!(":out{number}"));
            format!(":s{number} sh:targetNode {} ; sh:rule [ sh:construct \"{query}\" ] .", TARGETS.join(", "))
        };
        let texts = Vec::from_iter(queries.iter().enumerate().map(shape));
        prop_assume!(!(head.ends_with(":A") && group.contains(":A")) && try_shapes(&texts[0]).is_ok());
        let builder = || Reasoner::builder().with_profile(profile).with_workers(2);
        let apart = texts.iter().fold(builder(), |builder, it| builder.with_shapes(shapes(it)));
        let mut both = [apart, builder().with_shapes(shapes(&texts.concat()))].map(|it| (it.build().unwrap(), Default::default()));
        for edits in &commits {
            both.iter_mut().for_each(|(reasoner, asserted)| drop(commit(reasoner, asserted, edits)));
            prop_assert_eq!(both[0].0.graph(), both[1].0.graph());
        }
    }
}
