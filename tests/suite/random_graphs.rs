//! The random edit test, for paths and groups among enough nodes to form long ones.
//!
//! Edges also come of other edges, so they arrive in different rounds, and may hold each other up.

use entail::Profile;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select, subsequence};

use crate::random::{EQUALITY, Edit, Program, check_against, config};
use crate::support::naive::{self, Atom, Facts, Rule};

const TRANSITIVITY: &str = "?x :p ?y, ?y :p ?z => ?x :p ?z";

const EDGES: &str = "
    ?x :r ?y, ?y :s ?z => ?x :p ?z
    ?x :p ?y, ?y :s ?z => ?z :p ?x
    ?x :p ?y, ?x :s ?z => ?y :r ?z
    ?x :s ?y => ?y :p ?x
    ?x :p ?x, ?x :r ?y => ?y :p ?y";

/// Keys that equate their holders, and near misses of that form.
const LINKS: &str = "
    ?a :p ?k, ?b :p ?k => ?a :q ?b
    ?k :r ?a, ?k :r ?b => ?a :q ?b
    ?a :p ?k, ?b :p ?k, ?a :r ?l, ?b :r ?l, ?k :s ?m => ?b :q ?a
    ?a :s :n0, ?b :s :n0 => ?a :q ?b
    ?a :p ?k, ?b :r ?k => ?a :q ?b
    ?a :p ?k, ?b :p ?k, ?a :s ?m => ?a :q ?b
    ?x :q ?y, ?x :s ?z, ?y :r ?z => seen( ?z, ?z :r :n1";

fn node() -> impl Strategy<Value = String> + Clone {
    prop_oneof![12 => (0..8).prop_map(|n| format!(":n{n}")), 1 => Just("_:n".to_owned())]
}

pub fn triple(
    predicates: &'static [&str],
    literals: &'static [&str],
) -> impl Strategy<Value = Atom> + Clone {
    let object = prop_oneof![6 => node(), 1 => select(literals).prop_map(String::from)];
    (node(), select(predicates), object).prop_map(|(s, p, o)| naive::atom(&format!("{s} {p} {o}")))
}

pub fn commits(
    triple: impl Strategy<Value = Atom> + Clone,
) -> impl Strategy<Value = Vec<Vec<Edit>>> {
    let edit = prop_oneof![
        triple.clone().prop_map(Edit::Add),
        any::<Index>().prop_map(Edit::DeleteAsserted)
    ];
    (vec(triple.prop_map(Edit::Add), 6..14), vec(vec(edit, 1..4), 2..8))
        .prop_map(|(first, rest)| [vec![first], rest].concat())
}

fn check(rules: &[Rule], commits: &[Vec<Edit>]) {
    check_against(&Program::new(Profile::None, rules), |it| naive::closure(rules, it), commits);
}

/// `:s` gives `derived` where a gate is open, which takes two negations, and so more than one pass.
fn check_behind_gates(rules: &[Rule], derived: &str, commits: &[Vec<Edit>]) {
    let open = naive::rules("?p :below ?q, ?x ?p ?y => ?x ?q ?y");
    let mut program = Program::new(Profile::None, &[rules, &open].concat());
    program.datalog += &format!(
        "@prefix : <http://e/> . :Closed[?g] :- :gate[?x, ?g], NOT :Open[?g] .
        {derived}[?x, ?y] :- :s[?x, ?y], :gate[?x, ?g], NOT :Closed[?g] ."
    );
    let rules =
        [rules, &naive::rules(&format!("?x :s ?y, ?x :gate ?g, ?g a :Open => ?x {derived} ?y"))]
            .concat();
    let closure = |asserted: &Facts| {
        let mut facts = naive::closure(&rules, asserted);
        for gate in naive::matches(&naive::atoms("?x :gate ?g"), &facts) {
            let [open, closed] =
                ["?g a :Open", "?g a :Closed"].map(|it| naive::substitute(&naive::atom(it), &gate));
            facts.extend((!facts.contains(&open)).then_some(closed));
        }
        facts
    };
    check_against(&program, closure, commits);
}

fn gated(predicates: &'static [&str]) -> impl Strategy<Value = Atom> + Clone {
    prop_oneof![
        3 => triple(predicates, &[":n0"]),
        2 => (node(), 0..2).prop_map(|(x, g)| naive::atom(&format!("{x} :gate :g{g}"))),
        1 => (0..2).prop_map(|g| naive::atom(&format!(":g{g} a :Open"))),
    ]
}

pub fn equality() -> Vec<Rule> {
    naive::rules(EQUALITY)[..5].to_vec()
}

const SPELLINGS: &[&str] = &["\"1\"^^xsd:integer", "\"01\"^^xsd:integer"];

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn paths(edges in subsequence(naive::rules(EDGES), 0..4), commits in commits(triple(&[":p", ":p", ":r", ":s"], &["\"v\""]))) {
        check(&[naive::rules(TRANSITIVITY), edges].concat(), &commits);
    }

    #[test]
    fn paths_through_two_spellings_of_a_value(commits in commits(triple(&[":p", ":s"], SPELLINGS))) {
        let rules = naive::rules(&format!("{TRANSITIVITY}\n?x :s ?y => ?y :p ?x"));
        let [a, b] = [SPELLINGS[0], SPELLINGS[1]];
        let across = naive::rules(&format!("?x :p {a}, {b} :p ?z => ?x :p ?z\n?x :p {b}, {a} :p ?z => ?x :p ?z"));
        let mut program = Program::new(Profile::None, &rules);
        program.datalog.insert_str(0, "@literals by value .\n");
        check_against(&program, |it| naive::closure(&[&rules[..], &across].concat(), it), &commits);
    }

    #[test]
    fn paths_over_passes(commits in commits(gated(&[":p", ":s", ":s"]))) {
        check_behind_gates(&naive::rules(TRANSITIVITY), ":p", &commits);
    }

    #[test]
    fn groups(links in subsequence(naive::rules(LINKS), 0..3), commits in commits(triple(&[":p", ":q", ":r", ":s"], &["\"v\"", "\"w\""]))) {
        check(&[equality(), links].concat(), &commits);
    }

    #[test]
    fn groups_over_passes(is_by_key: bool, commits in commits(gated(&[":q", ":s", ":s"]))) {
        let rules = [&equality()[..], &naive::rules(LINKS)[..1]].concat();
        check_behind_gates(&rules, if is_by_key { ":p" } else { ":q" }, &commits);
    }
}
