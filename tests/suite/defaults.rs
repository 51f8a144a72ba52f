//! Rules that negate what they derive: "if it has no value, give it this one".

use entail::{Profile, Reasoner, Rules};
use proptest::prelude::*;

use crate::random::config;
use crate::support::*;

const WHITE: &str = ":colour[?x, :white] :- :Wall[?x], NOT EXISTS ?c IN (:colour[?x, ?c]) .";

fn build(profile: Profile, rules: Rules) -> Reasoner {
    Reasoner::builder().with_profile(profile).with_rules(rules).with_workers(2).build().unwrap()
}

fn about(reasoner: &mut Reasoner, predicate: &str) -> Graph {
    let predicate = format!(" <http://e/{predicate}> ");
    let is_about = |it: &String| it.contains(&predicate) && it.starts_with("<http://e/");
    reasoner.graph().into_iter().filter(is_about).collect()
}

#[test]
fn a_value_retracts_the_default_in_every_language_and_profile() {
    for text in [
        WHITE,
        "[(?x rdf:type :Wall) noValue(?x :colour) -> (?x :colour :white)]",
        "@prefix log: <http://www.w3.org/2000/10/swap/log#> .
         { ?x a :Wall . ?s log:notIncludes { ?x :colour ?c } } => { ?x :colour :white } .",
        "CONSTRUCT { ?x :colour :white } WHERE { ?x a :Wall FILTER NOT EXISTS { ?x :colour ?c } }",
        "CONSTRUCT { ?x :colour :white } WHERE { ?x a :Wall MINUS { ?x :colour ?c } }",
        "CONSTRUCT { ?x :colour :white }
         WHERE { ?x a :Wall OPTIONAL { ?x :colour ?c } FILTER (!BOUND(?c)) }",
        "CONSTRUCT { ?x :colour :white } { ?x a :Wall FILTER NOT EXISTS { ?x :colour+ ?c } }",
        "CONSTRUCT { ?x :colour :white } { SELECT DISTINCT ?x { ?x a :Wall MINUS { ?x :colour ?c } } }",
        "CONSTRUCT { ?x :colour :white } WHERE { FILTER (?n = 0)
            { SELECT ?x (COUNT(?c) AS ?n) { ?x a :Wall OPTIONAL { ?x :colour ?c } } GROUP BY ?x } }",
        "[?x, ?p, ?d] :- :Wall[?x], usual(?p, ?d), NOT EXISTS ?v IN ([?x, ?p, ?v]) .
         usual(:colour, :white) .",
    ] {
        let printed = Rules::parse(&rules(text).to_string()).unwrap();
        for (profile, rules) in
            [(Profile::None, rules(text)), (Profile::Rdfs, printed), (Profile::OwlRl, rules(text))]
        {
            let mut reasoner = build(profile, rules);
            reasoner.add(":a a :Wall . :b a :Wall ; :colour :red .");
            assert_eq!(
                about(&mut reasoner, "colour"),
                graph(":a :colour :white . :b :colour :red .")
            );
            reasoner.edit(":b :colour :red .", ":a :colour :blue .");
            let expected = graph(":a :colour :blue . :b :colour :white .");
            assert_eq!(about(&mut reasoner, "colour"), expected, "{profile} {text}");
        }
    }
}

#[test]
fn an_inferred_value_counts_unless_it_comes_from_the_default() {
    let mut reasoner = build(Profile::OwlRl, rules(WHITE));
    reasoner.add(":colour owl:inverseOf :colourOf ; owl:equivalentProperty :color . :a a :Wall .");
    assert_eq!(about(&mut reasoner, "color"), graph(":a :color :white ."));
    reasoner.add(":red :colourOf :a .");
    assert_eq!(about(&mut reasoner, "color"), graph(":a :color :red ."));
}

#[test]
fn a_default_for_another_predicate_counts_in_either_order() {
    let paint = ":paint[?x, :lime] :- :Old[?x], NOT EXISTS ?c IN (:paint[?x, ?c]) .";
    for text in [format!("{WHITE} {paint}"), format!("{paint} {WHITE}")] {
        let mut reasoner = build(Profile::RdfsCore, rules(&text));
        reasoner.add(":a a :Wall, :Old .");
        assert_eq!(about(&mut reasoner, "colour"), graph(":a :colour :white ."));
        reasoner.add(":paint rdfs:subPropertyOf :colour .");
        assert_eq!(about(&mut reasoner, "colour"), graph(":a :colour :lime ."));
    }
}

#[test]
fn one_default_can_lead_to_another_in_either_order() {
    let matt = ":finish[?x, :matt] :- :shade[?x, :white], NOT EXISTS ?f IN (:finish[?x, ?f]) .";
    for text in [format!("{WHITE} {matt}"), format!("{matt} {WHITE}")] {
        let mut reasoner = build(Profile::RdfsCore, rules(&text));
        reasoner
            .add(":colour rdfs:subPropertyOf :shade . :a a :Wall . :b a :Wall ; :finish :gloss .");
        assert_eq!(about(&mut reasoner, "finish"), graph(":a :finish :matt . :b :finish :gloss ."));
        reasoner.edit(":b :finish :gloss .", ":a :colour :red .");
        assert_eq!(about(&mut reasoner, "finish"), graph(":b :finish :matt ."));
    }
}

#[test]
fn one_query_can_compute_the_defaults_of_several_predicates() {
    let data = ":a a :Wall . :b a :Wall ; :colour :red . :c a :Wall ; :size 2 .";
    for (pattern, expected) in [
        (
            "OPTIONAL { ?x :colour ?c } OPTIONAL { ?x :size ?s }
             BIND (COALESCE(?c, :white) AS ?colour) BIND (COALESCE(?s, 1) AS ?size)",
            ":a :colour :white ; :size 1 . :b :size 1 . :c :colour :white .",
        ),
        (
            "BIND (IF(EXISTS { ?x :colour ?c }, ?none, :white) AS ?colour)
             BIND (IF(EXISTS { ?x :size ?s }, ?none, 1) AS ?size)",
            ":a :colour :white ; :size 1 . :b :size 1 . :c :colour :white .",
        ),
        (
            "FILTER NOT EXISTS { ?x :colour ?c } BIND (:white AS ?colour) BIND (1 AS ?size)",
            ":a :colour :white ; :size 1 . :c :colour :white ; :size 1 .",
        ),
    ] {
        let text =
            format!("CONSTRUCT {{ ?x :colour ?colour ; :size ?size }} {{ ?x a :Wall {pattern} }}");
        let mut reasoner = with_rules(&text);
        reasoner.add(data);
        assert_eq!(reasoner.inferred(), graph(expected), "{pattern}");
    }
}

#[test]
fn a_default_can_give_its_node_a_subject() {
    for path in [":has", ":has+"] {
        let mut reasoner = with_rules(&format!(
            "CONSTRUCT {{ :root :has ?x }} {{ ?x a :Part FILTER NOT EXISTS {{ ?any {path} ?x }} }}"
        ));
        reasoner.add(":a a :Part ; :has :b . :b a :Part .");
        assert_eq!(reasoner.inferred(), graph(":root :has :a ."));
    }
}

#[test]
fn a_helper_relation_can_have_a_default() {
    let mut reasoner = with_rules(
        "size(?x, ?n) :- :size[?x, ?n] . :shown[?x, ?n] :- size(?x, ?n) .
         size(?x, 0) :- :Item[?x], NOT EXISTS ?n IN (size(?x, ?n)) .",
    );
    reasoner.add(":a a :Item . :b a :Item ; :size 2 .");
    assert_eq!(reasoner.inferred(), graph(":a :shown 0 . :b :shown 2 ."));
}

#[test]
fn a_default_has_a_proof() {
    let builder = Reasoner::builder().with_rules(rules(&format!("@rule white\n{WHITE}")));
    let mut reasoner = builder.with_proofs().build().unwrap();
    reasoner.add(":a a :Wall .");
    let proof = reasoner.explain(&triples(":a :colour :white .")[0]).unwrap().unwrap();
    assert_eq!(proof.to_string(), "a colour white  [white]\n  a Type Wall  [asserted]\n");
}

#[test]
fn to_negate_the_same_of_another_node_is_no_default() {
    let game = rules(":Won[?x] :- :move[?x, ?y], NOT :Won[?y] .");
    let error = Reasoner::builder().with_rules(game).build().unwrap_err().to_string();
    assert!(error.contains("through negation"), "{error}");
}

#[test]
fn a_default_that_reads_like_a_recursion_gets_a_warning() {
    let game = rules(":wins[?x, ?y] :- :move[?x, ?y], NOT EXISTS ?z IN (:wins[?y, ?z]) .");
    assert!(game.warnings()[0].message().contains("it is taken for a default"));
    assert_eq!(rules(WHITE).warnings(), []);
}

/// Rules that both feed and read the two defaults for `:p`, and the one for `:q`, which comes after.
const AROUND: &str = "
    ?x :next ?y, ?x :p ?v => ?y :p ?v
    ?x :r ?v => ?x :p ?v
    ?x :p ?v => ?x :r ?v
    ?x :p :n0 => ?x :q :n0
    ?x :p :n1 => ?x a :B";
const DEFAULTS: [(&str, &str); 2] = [
    ("p", "?x a :A => ?x :p :n0\n?y :p ?v, ?x :up ?y => ?x :p :n1"),
    ("q", "?x a :B => ?x :q :n1"),
];

/// The definition: the defaults of a predicate hold of the nodes that have no value without them.
fn by_definition(asserted: &naive::Facts) -> naive::Facts {
    let (mut rules, mut facts) = (naive::rules(AROUND), asserted.clone());
    for (predicate, defaults) in DEFAULTS {
        let (without, lacks) = (naive::closure(&rules, &facts), format!("lacks_{predicate}( "));
        for node in (0..4).map(|n| format!(":n{n}")) {
            if naive::matches(&naive::atoms(&format!("{node} :{predicate} ?v")), &without)
                .is_empty()
            {
                facts.insert(naive::atom(&format!("{lacks}{node}")));
            }
        }
        rules.extend(naive::rules(&defaults.replace(" =>", &format!(", {lacks}?x =>"))));
    }
    naive::closure(&rules, &facts)
}

fn edit() -> impl Strategy<Value = String> {
    let node = || (0..4).prop_map(|n| format!(":n{n}"));
    let predicate = prop::sample::select(vec![":next", ":up", ":p", ":q", ":r"]);
    prop_oneof![
        (node(), predicate, node()).prop_map(|(s, p, o)| format!("{s} {p} {o}")),
        (node(), prop::sample::select(vec![":A", ":B"])).prop_map(|(s, c)| format!("{s} a {c}")),
    ]
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn random_edits_agree_with_the_definition_of_defaults(
        commits in prop::collection::vec(prop::collection::vec(edit(), 1..4), 1..10),
        workers in 1..4_usize,
        has_variable_predicates: bool,
        written in Just(DEFAULTS).prop_shuffle(),
    ) {
        let mut text: String = naive::rules(AROUND).iter().map(naive::Rule::to_datalog).collect();
        for (predicate, defaults) in written {
            let negation = format!(", NOT EXISTS ?any IN (:{predicate}[?x, ?any]) .");
            text.extend(naive::rules(defaults).iter().map(|it| it.to_datalog().replace(" .", &negation)));
        }
        let profile = if has_variable_predicates { Profile::RdfsCore } else { Profile::None };
        let builder = Reasoner::builder().with_profile(profile).with_rules(rules(&text));
        let (mut reasoner, mut asserted) = (builder.with_workers(workers).build().unwrap(), naive::Facts::new());
        for commit in commits {
            let mut transaction = reasoner.transaction();
            for text in commit {
                let (fact, triple) = (naive::atom(&text), &triples(&format!("{text} ."))[0]);
                if asserted.remove(&fact) {
                    transaction.remove(triple).unwrap();
                } else {
                    asserted.insert(fact);
                    transaction.insert(triple).unwrap();
                }
            }
            transaction.commit().unwrap();
            prop_assert_eq!(reasoner.graph(), naive::legal_triples(&by_definition(&asserted)));
        }
    }
}
