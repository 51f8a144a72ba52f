use super::*;
use crate::Profile;

const ONE_COMMIT: Usage =
    Usage { is_for_one_commit: true, has_many_processes: false, shows_representatives: false };

fn plan(rules: &str, usage: Usage) -> (Plan, String) {
    let rules = Rules::parse(&format!("@prefix : <http://e/> . {rules}")).unwrap();
    plan_of(&rules, usage)
}

fn plan_of(rules: &Rules, usage: Usage) -> (Plan, String) {
    let dictionary = Dictionary::default();
    let plan = Plan::new(rules, &dictionary, usage).unwrap();
    let text = plan.listing(&dictionary, &rules.prefixes).to_text();
    (plan, text.lines().map(|line| line.split("  #").next().unwrap().to_owned() + "\n").collect())
}

fn text(rules: &str) -> String {
    plan(rules, Usage::default()).1
}

/// The lines that start with one of the words.
fn lines<'a>(text: &'a str, words: &[&str]) -> Vec<&'a str> {
    text.lines().filter(|line| words.iter().any(|word| line.starts_with(word))).collect()
}

#[test]
fn rdfs_core_runs_instance_rules_by_shape_and_follows_edges() {
    let (_, text) = plan_of(&Rules::combine(&[Profile::RdfsCore], &[]).unwrap(), Usage::default());
    assert_eq!(lines(&text, &["# "]), ["# stage 1, a loop", "# stage 2", "# stage 3"]);
    assert_eq!(
        lines(&text, &["shape", "join", "paths"]),
        [
            "shape  template[?x, rdf:type, ?c] :- $1(?p, ?c), template[?x, ?p, ?y]",
            "shape  template[?y, rdf:type, ?c] :- $2(?p, ?c), template[?x, ?p, ?y]",
            "paths  path[?s, rdfs:subPropertyOf, ?o] :- $part14(?s, ?p, ?o)",
            "shape  template[?x, ?q, ?y] :- $3(?p, ?q), template[?x, ?p, ?y]",
            "shape  template[?x, rdf:type, ?d] :- $4(?c, ?d), template[?x, rdf:type, ?c]",
            "paths  path[?s, rdfs:subClassOf, ?o] :- $part17(?s, ?p, ?o)",
        ]
    );
    let edges = "scan   $4(?c, ?d) :- edge[?c, rdfs:subClassOf, ?d], notItself(?c, ?d)";
    assert!(text.contains(edges), "{text}");
}

#[test]
fn schema_is_recognised_by_form_in_any_vocabulary_and_order() {
    assert_eq!(
        lines(&text("[?y, ?q, ?x] :- [?x, ?p, ?y], :opposite[?q, ?p] ."), &["scan", "shape"]),
        [
            "scan   $1(?q, ?p) :- [?q, :opposite, ?p]",
            "shape  template[?y, ?q, ?x] :- $1(?q, ?p), template[?x, ?p, ?y]"
        ]
    );
}

#[test]
fn a_rule_is_one_join_whatever_the_order_of_its_atoms() {
    let written = text(":far[?a, ?d] :- :p[?a, ?b], :r[?c, ?d], :q[?b, ?c] .");
    assert_eq!(written, text(":far[?a, ?d] :- :r[?c, ?d], :q[?b, ?c], :p[?a, ?b] ."));
    assert_eq!(
        lines(&written, &["join", "  "]),
        [
            "join   result[?a, :far, ?d] :- $1(?a, ?b), $2(?b, ?c), $3(?c, ?d)",
            "         on $1(?a, ?b): ?c from $2 and $3; ?d from $3",
            "         on $2(?b, ?c): ?a from $1; ?d from $3",
            "         on $3(?c, ?d): ?b from $1 and $2; ?a from $1",
        ]
    );
}

#[test]
fn a_branch_that_only_has_to_exist_is_joined_once() {
    let text = text(":Near[?a] :- :p[?a, ?b], :q[?b, ?c], :r[?c, ?d] .");
    assert_eq!(
        lines(&text, &["join"]),
        [
            "join   $4(?b) :- $2(?b, ?c), $3(?c)",
            "join   result[?a, rdf:type, :Near] :- $1(?a, ?b), $4(?b)"
        ]
    );
}

#[test]
fn a_computed_value_is_looked_up() {
    let text = text(":next[?x, ?y] :- :n[?x, ?a], :n[?y, ?b], BIND(?a + 1 AS ?b) .");
    let queries = lines(&text, &["  "]);
    assert!(queries.len() == 2 && queries.iter().all(|it| !it.contains("; ")), "{text}");
}

#[test]
fn only_recursion_runs_in_a_loop() {
    let text = text(
        ":reach[?x, ?y] :- :edge[?x, ?y] . :reach[?x, ?z] :- :reach[?x, ?y], :edge[?y, ?z] .
        :Open[?x] :- :edge[?x, ?y], NOT :reach[?x, ?x] .",
    );
    let in_loops =
        text.split("\n\n").filter(|stage| stage.lines().next().unwrap().ends_with("a loop"));
    let steps: Vec<&str> =
        in_loops.flat_map(|stage| lines(stage, &["join", "map", "scan", "seal"])).collect();
    assert_eq!(steps, ["join   :reach(?x, ?z) :- :reach(?x, ?y), $1(?y, ?z)"], "{text}");
}

#[test]
fn a_long_chain_of_rules_has_few_stages() {
    let rules: String = (0..200).map(|n| format!(":C{}[?x] :- :C{n}[?x] .", n + 1)).collect();
    assert!(plan(&rules, Usage::default()).0.stages.len() < 20);
}

#[test]
fn one_commit_needs_no_counts_and_fewer_indexes() {
    let triangle = ":t[?a, ?c] :- :p[?a, ?b], :p[?b, ?c], :p[?a, ?c] .";
    let facts = |usage| {
        let (plan, text) = plan(triangle, usage);
        (plan.has_counts, lines(&text, &["  "]).len(), lines(&text, &["index"]).len())
    };
    assert_eq!([facts(Usage::default()), facts(ONE_COMMIT)], [(true, 3, 2), (false, 1, 1)]);
    let sealed = "[?x, ?q, ?y] :- :below[?p, ?q], [?x, ?p, ?y] . :A[?x] :- :B[?x], NOT :C[?x] .";
    assert!(plan(sealed, ONE_COMMIT).0.has_counts);
}

#[test]
fn a_condition_on_the_nodes_is_not_transitivity() {
    assert!(text(":p[?a, ?c] :- :p[?a, ?b], :p[?b, ?c] .").contains("path["));
    for condition in [":C[?a]", ":C[?b]", ":C[?c]", "NOT :C[?b]"] {
        let text = text(&format!(":p[?a, ?c] :- :p[?a, ?b], :p[?b, ?c], {condition} ."));
        assert!(!text.contains("path["), "{text}");
    }
}

#[test]
fn only_a_rule_that_gains_nothing_from_echoes_skips_them() {
    let rules =
        ":eq[?a, ?b] :- :sub[?a, ?b], :sub[?b, ?a] . :in[?x, ?d] :- :eq[?c, ?d], :in[?x, ?c] .";
    assert!(!text(rules).contains("original["));
    let open = "[?x, ?q, ?y] :- :below[?p, ?q], [?x, ?p, ?y] .";
    let covered = format!("{rules} {open} :in[?x, ?d] :- :sub[?c, ?d], :in[?x, ?c] .");
    assert!(text(&covered).contains("original[?c, :eq, ?d]"));
    assert!(!text(&format!("{rules} {open}")).contains("original["));
}

#[test]
fn equality_is_recognised_by_form() {
    let rules = ":is[?b, ?a] :- :is[?a, ?b] . :is[?a, ?c] :- :is[?b, ?c], :is[?a, ?b] .
        [?n, ?p, ?o] :- [?s, ?p, ?o], :is[?s, ?n] . [?s, ?p, ?n] :- [?s, ?p, ?o], :is[?o, ?n] .";
    let chooses = |rules: &str| !lines(&text(rules), &["groups"]).is_empty();
    assert!(!chooses(rules));
    assert!(chooses(&format!("{rules} [?s, ?n, ?o] :- [?s, ?p, ?o], :is[?p, ?n] .")));
}

#[test]
fn the_holders_of_a_key_are_linked_to_one_of_them() {
    let (_, text) = plan_of(&Rules::combine(&[Profile::RdfsPlus], &[]).unwrap(), Usage::default());
    assert_eq!(lines(&text, &["star"]).len(), 2, "{text}");
}

#[test]
fn a_cycle_of_four_or_more_can_be_followed_from_either_end() {
    let routes =
        |rules| plan(rules, ONE_COMMIT).0.steps.last().unwrap().queries[0].routes().count();
    assert_eq!(routes(":t[?a, ?c] :- :p[?a, ?b], :p[?b, ?c], :p[?a, ?c] ."), 1);
    assert_eq!(routes(":t[?a, ?e] :- :p[?a, ?b], :q[?b, ?c], :s[?c, ?d], :r[?d, ?e] ."), 1);
    assert_eq!(routes(":t[?a, ?c] :- :p[?a, ?b], :p[?b, ?c], :p[?c, ?d], :p[?d, ?a] ."), 2);
}
