//! Data on which a join of two atoms is far larger than the result.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::random::{Edit, Program, check_against, config};
use crate::support::{Shorthand, naive, triples, with_rules};

/// Paths, trees and cycles, over the layers that `layers` draws.
const JOINS: &str = "
    ?a :p ?b, ?b :q ?c, ?c :r ?d => ?a :out ?d
    ?a :p ?b, ?b :q ?c, ?c :r ?d, ?d :s ?e => ?a :out ?e
    ?a :p ?b, ?b :q ?c, ?c :r ?d, ?d :s ?e => ?a a :Out
    ?a :p ?b, ?b :q ?c, ?b :q ?x, ?c :r ?d, ?x :r ?d, ?d :s ?e => ?a :out ?x, ?c :also ?e
    ?a :p ?b, ?b :q ?c, ?c :r ?d, ?d :s ?a => ?a :out ?c
    ?a :p ?b, ?b :q ?c, ?c :r ?d, ?d :s ?e, ?e :p ?b => ?a :out ?d, ?c :also ?e
    ?b :q ?c, ?c :r ?d, ?x :p ?y, ?y :r ?z => ?c :out ?z, ?x :also ?b
    ?a :p ?b, ?b :q ?c, ?c :r ?d, ?d :s ?e => ?e :p ?b";

/// Few nodes have many `:q` links, and most of those lead nowhere, where many `:r` links start.
fn layers() -> impl Strategy<Value = Vec<Vec<Edit>>> {
    let link = |predicate: &'static str, from: std::ops::Range<u32>, to: std::ops::Range<u32>| {
        (from, to)
            .prop_map(move |(a, b)| Edit::Add(naive::atom(&format!(":n{a} :{predicate} :n{b}"))))
    };
    let interleaved =
        (0..70).flat_map(|n| [format!(":n10 :q :m{n}"), format!(":k{n} :r :n{}", 30 + n % 2)]);
    let dead_ends: Vec<Edit> = interleaved.map(|it| Edit::Add(naive::atom(&it))).collect();
    let edit = prop_oneof![
        3 => link("p", 0..6, 10..12),
        2 => link("q", 10..12, 20..23),
        2 => link("r", 20..23, 31..34),
        2 => link("s", 31..34, 0..6),
        1 => any::<Index>().prop_map(Edit::DeleteAsserted),
    ];
    vec(vec(edit, 4..12), 2..4).prop_map(move |commits| [vec![dead_ends.clone()], commits].concat())
}

/// Many middles link the same ends, in either direction.
fn fans() -> impl Strategy<Value = Vec<Vec<Edit>>> {
    let add = |text: String| Edit::Add(naive::atom(&text));
    let outward =
        |n| [format!(":n0 :p :b{n}"), format!(":b{n} :q :n20"), format!(":n20 :r :d{}", n % 3)];
    let inward = |n| {
        [format!(":a{n} :p :n10"), format!(":n10 :q :c{}", n % 3), format!(":c{} :r :n31", n % 3)]
    };
    let (fans, ends) =
        ((0..70).flat_map(outward).chain((0..70).flat_map(inward)), [":n31", ":d0", ":d1"]);
    let first: Vec<Edit> = fans.chain(ends.map(|end| format!("{end} :s :n0"))).map(add).collect();
    let edit = prop_oneof![
        (0..6).prop_map(move |n| add(format!(":n20 :r :d{n}"))),
        (0..6).prop_map(move |n| add(format!(":c{n} :r :n31"))),
        (0..6).prop_map(move |n| add(format!(":n10 :q :c{n}"))),
        any::<Index>().prop_map(Edit::DeleteAsserted),
        select(vec![":n20 :r :d0", ":n20 :r :d1", ":c0 :r :n31", ":c1 :r :n31"])
            .prop_map(|it| Edit::Delete(naive::atom(it))),
    ];
    vec(vec(edit, 3..9), 1..4).prop_map(move |commits| [vec![first.clone()], commits].concat())
}

/// Short lists of values, with many matches behind each.
const LONG_JOINS: &str = "
    ?a :e ?b, ?b :e ?c, ?c :e ?d, ?d :e ?f, ?f :e ?g, ?g :p ?h => ?a :out ?h
    ?a :p ?b, ?b :e ?c, ?c :e ?d, ?d :e ?f, ?f :e ?g, ?g :e ?h => ?a :out ?h, ?d :also ?a
    ?a :p ?b, ?b :e ?c, ?c :e ?d, ?d :e ?f, ?f :e ?g, ?g :e ?h, ?h :e ?b => ?a :out ?f
    ?a :e ?b, ?b :e ?c, ?c :e ?d, ?d :e ?f, ?f :e ?g, ?g :p ?h => ?h :e ?a";

/// Five nodes that all link to each other, until edits thin them out.
fn tangles() -> impl Strategy<Value = Vec<Vec<Edit>>> {
    let link = |predicate: &str, a: u32, b: u32| {
        Edit::Add(naive::atom(&format!(":n{a} :{predicate} :n{b}")))
    };
    let complete = (0..25).map(|n| link("e", n / 5, n % 5));
    let first: Vec<Edit> = complete.chain([link("p", 0, 1), link("p", 2, 1)]).collect();
    let edit = prop_oneof![
        1 => (0..6_u32, 0..6_u32).prop_map(move |(a, b)| link("p", a, b)),
        1 => (0..6_u32, 0..6_u32).prop_map(move |(a, b)| link("e", a, b)),
        3 => any::<Index>().prop_map(Edit::DeleteAsserted),
    ];
    vec(vec(edit, 3..12), 2..4).prop_map(move |commits| [vec![first.clone()], commits].concat())
}

proptest! {
    #![proptest_config(config(30))]

    #[test]
    fn summed_matches_count_as_the_matches_do(rule in select(naive::rules(JOINS)[..3].to_vec()), is_recursive: bool, commits in fans()) {
        let back = naive::rules("?a :out :d1 => :n0 :p :b70, :b70 :q :n20, :n20 :r :d7, :n20 :r :d8");
        let rules = [vec![rule], if is_recursive { back } else { vec![] }].concat();
        check_against(&Program::new(entail::Profile::None, &rules), |it| naive::closure(&rules, it), &commits);
    }

    #[test]
    fn matches_that_were_put_off_count_as_the_others_do(rule in select(naive::rules(LONG_JOINS)), commits in tangles()) {
        let rules = [rule];
        check_against(&Program::new(entail::Profile::None, &rules), |it| naive::closure(&rules, it), &commits);
    }

    #[test]
    fn dead_ends_lose_no_match(rule in select(naive::rules(JOINS)), commits in layers()) {
        let rules = [rule];
        check_against(&Program::new(entail::Profile::None, &rules), |it| naive::closure(&rules, it), &commits);
    }
}

#[test]
fn a_long_path_through_a_dense_graph_is_counted_without_being_listed() {
    let path = |links: usize| {
        let body = Vec::from_iter((0..links).map(|n| format!(":e[?v{n}, ?v{}]", n + 1)));
        with_rules(&format!("@rule path\n:far[?v0, ?v{links}] :- {} .", body.join(", ")))
    };
    let from = |a: usize| String::from_iter((0..20).map(|b| format!(":n{a} :e :n{b} .")));
    let (mut reasoner, complete) = (path(9), String::from_iter((0..20).map(from)));
    reasoner.add(&complete);
    assert_eq!(reasoner.inferred().len(), 400);
    assert_eq!(reasoner.delete(&from(0)).removed().count(), 20 + 20);

    let mut reasoner = path(20);
    let mut transaction = reasoner.transaction();
    triples(&complete).iter().for_each(|triple| transaction.insert(triple).unwrap());
    let error = transaction.commit().unwrap_err().to_string();
    assert!(error.starts_with("the rule path derives one result in more than"), "{error}");
}

#[test]
fn counts_that_together_could_overflow_are_refused() {
    let path = String::from_iter((0..11).map(|n| format!(":e[?v{n}, ?v{}], ", n + 1)));
    let mut reasoner = with_rules(&format!(
        "@rule wide\nfar(?v0, ?v11, ?x) :- {path} :X[?x] . :Y[?a] :- far(?a, ?a, ?a) ."
    ));
    let complete = String::from_iter((0..256).map(|n| format!(":n{} :e :n{} .", n / 16, n % 16)));
    reasoner.add(&complete);
    // Each member has 256 results, and each of those 2^40 derivations.
    let members =
        |range: std::ops::Range<u32>| String::from_iter(range.map(|n| format!(":n{n} a :X .")));
    reasoner.add(&members(0..200));
    reasoner.delete(&members(100..200));
    reasoner.add(&members(200..300));

    let mut transaction = reasoner.transaction();
    triples(&members(300..400)).iter().for_each(|triple| transaction.insert(triple).unwrap());
    let error = transaction.commit().unwrap_err().to_string();
    assert!(error.starts_with("with the rule wide, the rules have more than"), "{error}");
    reasoner.delete(":n0 a :X .");
    assert_eq!(reasoner.inferred().len(), 15);
}

#[cfg(feature = "cli")]
mod work {
    use crate::support::command::Folder;

    fn folder(rules: &str, data: &str) -> Folder {
        Folder::new().with_prefixed("data.ttl", data).with_prefixed("rules.dlog", rules)
    }

    /// The inferred triples, and the most rows or probes that a rule took.
    fn measure(unit: &str, options: &str, rules: &str, data: &str) -> (usize, usize) {
        let run = folder(rules, data)
            .run(&format!("materialize data.ttl --inferred-only --hide-trivial --stats {options}"));
        assert_eq!(run.status, 0, "{}", run.stderr);
        (run.stdout.lines().count(), most(unit, &run.stderr))
    }

    fn most(unit: &str, stats: &str) -> usize {
        let rules = stats.lines().filter(|line| line.starts_with("rule "));
        let count = |line: &str| line.split(unit).next()?.split_whitespace().last()?.parse().ok();
        rules.map(|line| count(line).unwrap()).max().unwrap()
    }

    fn materialize(options: &str, rules: &str, data: &str) -> (usize, usize) {
        measure("rows", options, rules, data)
    }

    /// The triples that one commit changes, and the most probes that a rule took with the load's.
    fn stream(rules: &str, data: &str, patch: &str) -> (usize, usize) {
        let arguments = "stream data.ttl --rules rules.dlog --workers 2 --stats";
        let run = folder(rules, data).pipe(arguments, format!("TX .\n{patch}TC .\n"));
        assert_eq!(run.status, 0, "{}", run.stderr);
        let changes = run.stdout.lines().rev().skip(1).take_while(|line| !line.starts_with("TX"));
        (changes.count(), most("probes", &run.stderr))
    }

    #[test]
    fn the_queries_of_shapes_do_not_pair_each_focus_node_with_each_match() {
        let data = each(1000, |n| {
            format!(":x{n} a :T ; :g0 :G0 ; :p0 :y{n} . :y{n} :q0 :z{n} . :z{n} :r0 1 .")
        });
        let (rule, check) = (
            "sh:rule [ sh:construct 'CONSTRUCT { $this :out# 1 }",
            "sh:sparql [ sh:select 'SELECT $this",
        );
        let for_both = [
            "$this :p# ?y FILTER NOT EXISTS { ?y :q# ?z FILTER EXISTS { ?z :r# ?n } }",
            "$this :p# ?y { ?y :q# ?z FILTER EXISTS { ?z :r# ?n } } UNION { ?y :r# ?z } FILTER isLiteral(?z)",
            "$this :p# ?y OPTIONAL { ?y :q# ?z } OPTIONAL { ?z :r# ?n } FILTER (!BOUND(?n))",
            "$this :g# :G# ; :p# ?y . ?o :g# :G# ; :p# ?y FILTER (?o != $this)",
            "$this :p# ?y { SELECT $this ?y (COUNT(?z) AS ?n) { ?y :q# ?z } GROUP BY $this ?y } FILTER (?n > 1)",
            "$this :p# ?y { SELECT DISTINCT $this ?y { ?y :q# ?z } } FILTER isLiteral(?y)",
            "OPTIONAL { $this :p0 ?y } OPTIONAL { ?y :q0 ?z } FILTER (?z = :z#x)",
        ];
        for (pattern, form, count) in for_both
            .iter()
            .flat_map(|it| [(it, rule, 1), (it, rule, 20), (it, check, 1), (it, check, 20)])
        {
            let shape = format!(":S# sh:targetClass :T ; {form} {{ {pattern} }}' ] .");
            let shapes =
                crate::shacl::SH.to_owned() + &each(count, |n| shape.replace('#', &n.to_string()));
            let (inferred, probes) = measure("probes", "--shapes rules.dlog", &shapes, &data);
            assert!(inferred == 0 && probes < 500_000, "{probes} for {count} of {shape}");
        }
    }

    fn each(count: usize, text: impl Fn(usize) -> String) -> String {
        (0..count).map(text).collect()
    }

    #[test]
    fn a_key_pairs_only_equal_keys_in_any_order_of_its_parts() {
        let seats = each(1600, |n| {
            format!(":s{n} a :Seat ; :hall :h ; :row {} ; :place {} .", n / 40, n % 40)
        });
        for parts in [":hall :row :place", ":place :hall :row"] {
            let twin = ":twin a :Seat ; :hall :h ; :row 03 ; :place 4.0 .";
            let data = format!(":Seat owl:hasKey ({parts}) . {seats} {twin}");
            let (inferred, rows) = materialize("--profile owl-rl", "", &data);
            // Two links, and each one's two spellings for the other.
            assert!(inferred == 6 && rows < 50_000, "{parts}: {inferred} {rows}");
        }
    }

    #[test]
    fn a_key_whose_list_loops_takes_one_value_of_each_part() {
        let values = each(40, |n| format!(":a :p {n} ."));
        let data = format!(
            ":C owl:hasKey :l . :l rdf:first :p ; rdf:rest :l, rdf:nil . :a a :C . :b a :C ; :p 7 . {values}"
        );
        assert_eq!(materialize("--profile owl-rl", "", &data).0, 2 + 39);
    }

    #[test]
    fn a_chain_costs_no_more_than_its_rarest_link_allows() {
        let bus = each(1000, |n| format!(":d{n} :on :bus . :bus :has :d{n} ."));
        for (links, rare, expected) in [
            (":rare :on :has", ":a :rare :d0 .", 1000),
            (":on :has :rare", ":d0 :rare :z .", 1000),
            (":on :has :rare :on :has", ":d0 :rare :z .", 0),
        ] {
            let data = format!(":p owl:propertyChainAxiom ({links}) . {bus} {rare}");
            let (inferred, rows) = materialize("--profile owl-rl", "", &data);
            assert!(inferred == expected && rows < 50_000, "{links}: {inferred} {rows}");
        }
    }

    #[test]
    fn a_triangle_through_a_hub_derives_only_triangles() {
        let rule = ":n[?a, ?b] :- :p[?h, ?a], :q[?h, ?b], :r[?a, ?b] .";
        let data = each(3000, |n| format!(":h :p :a{n} ; :q :b{n} . :a{n} :r :b{n} ."));
        assert_eq!(materialize("--rules rules.dlog", rule, &data), (3000, 12_000));
    }

    #[test]
    fn many_middles_between_the_same_ends_are_not_all_paired() {
        let rule = "@literals by value . :h[?a, ?d] :- :p[?a, ?b], :q[?b, ?c], :r[?c, ?d] .";
        let outward = each(2000, |n| format!(":a :p :b{n} . :c :r :d{n} . :b{n} :q :c ."));
        let inward = each(2000, |n| format!(":a{n} :p :b . :b :q :c{n} . :c{n} :r 1 ."));
        for (data, expected) in [(outward, 2000), (format!("{inward} :c0 :r 01 ."), 4000)] {
            let (inferred, rows) = materialize("--rules rules.dlog", rule, &data);
            assert!(inferred == expected && rows < 100_000, "{inferred} {rows}");
        }
    }

    #[test]
    fn a_hub_with_two_spellings_does_not_pair_its_sides() {
        let data = each(2000, |n| format!(":a{n} :p 1 . :c{n} :q 01 ; :r :d ."));
        for head in [":h[?a, ?d]", "[?a, ?d, ?v]"] {
            let rule =
                format!("@literals by value . {head} :- :p[?a, ?v], :q[?c, ?v], :r[?c, ?d] .");
            let (inferred, rows) = materialize("--rules rules.dlog", &rule, &data);
            assert!(inferred == 2000 && rows < 100_000, "{head}: {inferred} {rows}");
        }
    }

    #[test]
    fn a_condition_on_the_middles_does_not_pair_them_with_the_ends() {
        let data = each(2000, |n| format!(":a{n} :p :h . :c{n} :q :h ; :r :m{n} . :m{n} :s :d ."));
        for condition in ["FILTER(?c != ?d)", "NOT :bad[?c, ?m]"] {
            let rule = format!(
                ":h[?a, ?d] :- :p[?a, ?h], :q[?c, ?h], :r[?c, ?m], :s[?m, ?d], {condition} ."
            );
            let (inferred, rows) = materialize("--rules rules.dlog", &rule, &data);
            assert!(inferred == 2000 && rows < 100_000, "{condition}: {inferred} {rows}");
        }
    }

    #[test]
    fn a_cycle_is_followed_from_the_end_that_has_no_hub() {
        let rule = ":r[?a, ?b] :- :v[?a, ?x], :w[?b, ?x], :k[?a, ?k], :l[?b, ?k] .";
        let data = each(6000, |n| {
            let [x, k] = if n % 2 == 0 {
                [":x".into(), format!(":n{n}")]
            } else {
                [format!(":n{n}"), ":k".into()]
            };
            format!(":a{n} :v {x} ; :k {k} . :b{n} :w {x} ; :l {k} .")
        });
        // Through the hubs, it takes over 9 million.
        let (inferred, probes) = measure("probes", "--rules rules.dlog", rule, &data);
        assert!(inferred == 6000 && probes < 2_000_000, "{inferred} {probes}");
    }

    #[test]
    fn many_middles_with_the_same_long_list_are_summed_once() {
        let rule = ":h[?a, ?d] :- :p[?a, ?b], :q[?b, ?c], :r[?c, ?d] .";
        let middles =
            each(150, |b| format!(":b{b} :q :c . ") + &each(150, |a| format!(":a{a} :p :b{b} .")));
        let patch = each(150, |d| format!("A <http://e/c> <http://e/r> <http://e/d{d}> .\n"));
        let (changes, probes) = stream(rule, &middles, &patch);
        // Without sums, it takes 10 million.
        assert!(changes == 150 + 150 * 150 && probes < 1_500_000, "{changes} {probes}");
    }

    #[test]
    fn an_edit_under_a_long_path_through_a_dense_graph_goes_link_by_link() {
        let body = Vec::from_iter((0..9).map(|n| format!(":e[?v{n}, ?v{}]", n + 1)));
        let rule = format!(":far[?v0, ?v9] :- {} .", body.join(", "));
        let complete = each(400, |n| format!(":n{} :e :n{} .", n / 20, n % 20));
        let patch = each(20, |n| format!("D <http://e/n0> <http://e/e> <http://e/n{n}> .\n"));
        let (changes, probes) = stream(&rule, &complete, &patch);
        // With sums for each pair of ends, it takes hundreds of millions.
        assert!(changes == 20 + 20 && probes < 20_000_000, "{changes} {probes}");
    }

    #[test]
    fn the_two_sides_of_a_hub_are_not_paired_unless_a_head_does() {
        let data = each(1000, |n| format!(":a{n} :p :h . :h :q {n} ."));
        for (rule, expected) in [
            (":A[?a], :v[?h, ?b] :- :p[?a, ?h], :q[?h, ?b] .", 2000),
            (":v[?a, ?h] :- :p[?a, ?h], :q[?h, ?b], NOT :bad[?h, ?b] .", 1000),
            (
                ":n[?h, ?n] :- AGGREGATE(:p[?a, ?h], :q[?h, ?b] ON ?h BIND COUNT(DISTINCT ?a) AS ?n) .",
                1,
            ),
            (":n[?h, ?n] :- AGGREGATE(:p[?a, ?h], :q[?h, ?b] ON ?h BIND MAX(?b) AS ?n) .", 1),
        ] {
            let (inferred, rows) = materialize("--rules rules.dlog", rule, &data);
            assert!(inferred == expected && rows < 10_000, "{rule}: {inferred} {rows}");
        }
    }

    #[test]
    fn a_row_of_equivalent_classes_takes_no_cubic_work() {
        let data =
            each(150, |n| format!(":C{n} owl:equivalentClass :C{} . :i{n} a :C{n} .", n + 1));
        let (inferred, rows) = materialize("--profile owl-rl", "", &data);
        assert!(
            inferred == 2 * 151 * 150 + 150 * 150 - 150 && rows < 10 * inferred,
            "{inferred} {rows}"
        );
    }
}
