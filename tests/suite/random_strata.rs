//! The random edit test, for negation, aggregates and computed terms.
//!
//! Each level has its own classes and properties. A rule derives those of its level, and negates or
//! aggregates only lower ones. Schema triples in the data link a level to itself or a higher one, so
//! the reference can go level by level, while the engine has to find that order from the data.
//!
//! One test also links levels downwards, which can close a cycle.

use std::collections::BTreeMap;

use entail::Profile;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::random::{
    EQUALITY, Edit, Program, RDFS_CORE, check_against, commits, config, try_to_apply,
};
use crate::support::Shorthand;
use crate::support::naive::{self, Atom, Bindings, Facts, Rule, Word, word};

const TOP: usize = 2;
const INDIVIDUALS: &[&str] = &[":a", ":b", ":c"];

/// Each may read `?x` and `?y`, and may bind `?n`.
#[derive(Clone, Debug)]
enum Condition {
    /// `?e` is the negation's own variable.
    Not(Vec<Atom>),
    Less,
    Successor,
    /// Over the numbers `?v` that the property gives `?x`.
    Aggregate(&'static str, String),
    CountAll(String),
}

#[derive(Clone, Debug)]
struct LeveledRule {
    level: usize,
    rule: Rule,
    condition: Option<Condition>,
}

fn integer(value: i64) -> Word {
    naive::term(&format!("\"{value}\"^^xsd:integer"))
}

fn value(term: Word) -> Option<i64> {
    term.0.strip_prefix('"')?.split('"').next()?.parse().ok()
}

impl Condition {
    fn to_datalog(&self) -> String {
        let show = |property: &str| naive::term(property).0;
        match self {
            Self::Not(atoms) => {
                let atoms = Rule { name: String::new(), heads: atoms.clone(), body: vec![] };
                format!("NOT EXISTS ?e IN ({})", atoms.to_datalog().trim_end_matches(['.', '\n']))
            }
            Self::Less => "FILTER(?y < 2)".into(),
            Self::Successor => "BIND(?y + 1 AS ?n), FILTER(?n < 5)".into(),
            Self::Aggregate(function, property) => format!(
                "AGGREGATE([?x, {}, ?v], FILTER(isNumeric(?v)) ON ?x BIND {function}(?v) AS ?n)",
                show(property)
            ),
            Self::CountAll(property) => {
                format!("AGGREGATE([?x, {}, ?v] ON ?x BIND COUNT(*) AS ?n)", show(property))
            }
        }
    }

    fn apply(&self, mut bindings: Bindings, facts: &Facts) -> Option<Bindings> {
        let solutions = |atoms: &[Atom]| {
            let atoms: Vec<_> = atoms.iter().map(|it| naive::substitute(it, &bindings)).collect();
            naive::matches(&atoms, facts)
        };
        let objects = |property: &str| {
            let found = solutions(&naive::atoms(&format!("?x {property} ?v")));
            found.into_iter().map(|it| it[&word("?v")])
        };
        let y = value(bindings[&word("?y")]);
        let result = match self {
            Self::Not(atoms) => return solutions(atoms).is_empty().then_some(bindings),
            Self::Less => return (y? < 2).then_some(bindings),
            Self::Successor => Some(y? + 1).filter(|&next| next < 5)?,
            Self::CountAll(property) => {
                Some(objects(property).count() as i64).filter(|&n| n > 0)?
            }
            Self::Aggregate(function, property) => {
                let numbers = objects(property).filter_map(value);
                match *function {
                    "MIN" => numbers.min()?,
                    "MAX" => numbers.max()?,
                    _ => numbers.reduce(|a, b| a + b)?,
                }
            }
        };
        bindings.insert(word("?n"), integer(result));
        Some(bindings)
    }
}

fn property(levels: std::ops::RangeInclusive<usize>) -> impl Strategy<Value = String> + Clone {
    (select(&[":p", ":r"][..]), levels).prop_map(|(name, level)| format!("{name}{level}"))
}

fn class(levels: std::ops::RangeInclusive<usize>) -> impl Strategy<Value = String> + Clone {
    (select(&[":A", ":B"][..]), levels).prop_map(|(name, level)| format!("{name}{level}"))
}

fn atom(
    levels: std::ops::RangeInclusive<usize>,
    args: &'static [&str],
) -> impl Strategy<Value = Atom> + Clone {
    prop_oneof![
        (select(args), property(levels.clone()), select(args))
            .prop_map(|(s, p, o)| format!("{s} {p} {o}")),
        (select(args), class(levels)).prop_map(|(s, class)| format!("{s} a {class}")),
    ]
    .prop_map(|text| naive::atom(&text))
}

fn leveled_rule() -> impl Strategy<Value = LeveledRule> {
    (1..=TOP).prop_flat_map(|level| {
        let lower = 0..=level - 1;
        let condition = prop_oneof![
            6 => vec(atom(lower.clone(), &["?x", "?y", "?e", ":a"]), 1..3).prop_map(Condition::Not),
            1 => Just(Condition::Less),
            1 => Just(Condition::Successor),
            2 => (select(&["SUM", "MIN", "MAX"][..]), property(lower.clone()))
                .prop_map(|(function, property)| Condition::Aggregate(function, property)),
            2 => property(lower).prop_map(Condition::CountAll),
        ];
        let body = (property(0..=level), vec(atom(0..=level, &["?x", "?y", "?z"]), 0..3));
        let head = atom(level..=level, &["?x", "?y", "?n"]);
        (head, body, proptest::option::weighted(0.85, condition)).prop_map(
            move |(mut head, (first, mut body), condition)| {
                body.push(naive::atom(&format!("?x {first} ?y")));
                if matches!(condition, None | Some(Condition::Not(_) | Condition::Less)) {
                    head = naive::substitute(&head, &BTreeMap::from([(word("?n"), word("?y"))]));
                }
                let rule = Rule { name: String::new(), heads: vec![head], body };
                LeveledRule { level, rule, condition }
            },
        )
    })
}

fn instance_triple() -> impl Strategy<Value = Atom> + Clone {
    let levels = prop_oneof![3 => Just(0..=0), 1 => Just(0..=TOP)];
    levels.prop_flat_map(|levels| {
        let object = prop_oneof![
            select(INDIVIDUALS).prop_map(String::from),
            (1..4_i64).prop_map(|n| integer(n).0.to_owned())
        ];
        prop_oneof![
            3 => (select(INDIVIDUALS), property(levels.clone()), object).prop_map(|(s, p, o)| format!("{s} {p} {o}")),
            1 => (select(INDIVIDUALS), class(levels)).prop_map(|(s, class)| format!("{s} a {class}")),
        ]
        .prop_map(|text| naive::atom(&text))
    })
}

fn schema_triple() -> impl Strategy<Value = Atom> + Clone {
    (0..=TOP).prop_flat_map(|level| {
        let (here, up) = (level..=level, level..=TOP);
        prop_oneof![
            (class(here.clone()), Just("subClassOf"), class(up.clone())),
            (property(here.clone()), Just("subPropertyOf"), property(up.clone())),
            (property(here), select(&["domain", "range"][..]), class(up)),
        ]
        .prop_map(|(s, p, o)| naive::atom(&format!("{s} rdfs:{p} {o}")))
    })
}

fn same_individuals() -> impl Strategy<Value = Atom> + Clone {
    (select(INDIVIDUALS), select(INDIVIDUALS))
        .prop_map(|(a, b)| naive::atom(&format!("{a} :q {b}")))
}

/// `always` are rules that apply on every level.
fn closure(rules: &[LeveledRule], always: &[Rule], asserted: &Facts) -> Facts {
    let mut facts = asserted.clone();
    for level in 1..=TOP {
        loop {
            facts = naive::closure(always, &facts);
            let mut derived = Facts::new();
            for LeveledRule { rule, condition, .. } in rules.iter().filter(|it| it.level <= level) {
                let all = naive::matches(&rule.body, &facts).into_iter().filter_map(|bindings| {
                    condition.iter().try_fold(bindings, |bindings, it| it.apply(bindings, &facts))
                });
                derived.extend(all.map(|bindings| naive::substitute(&rule.heads[0], &bindings)));
            }
            if derived.is_subset(&facts) {
                break;
            }
            facts.extend(derived);
        }
    }
    facts
}

fn program(profile: Profile, rules: &[LeveledRule], plain: &[Rule]) -> Program {
    let leveled = rules.iter().map(|LeveledRule { rule, condition, .. }| match condition {
        Some(it) => rule.to_datalog().replace(" .\n", &format!(", {} .\n", it.to_datalog())),
        None => rule.to_datalog(),
    });
    Program { profile, datalog: leveled.chain(plain.iter().map(Rule::to_datalog)).collect() }
}

fn check(program: &Program, rules: &[LeveledRule], always: &[Rule], commits: &[Vec<Edit>]) {
    check_against(program, |asserted| closure(rules, always, asserted), commits);
}

/// Each pass takes its negations and aggregates from the last. Nothing, if that never comes to rest.
fn closure_in_passes(rules: &[LeveledRule], always: &[Rule], asserted: &Facts) -> Option<Facts> {
    let pass = |last: Option<&Facts>| {
        let mut facts = asserted.clone();
        loop {
            facts = naive::closure(always, &facts);
            let mut derived = Facts::new();
            for LeveledRule { rule, condition, .. } in rules {
                let all =
                    naive::matches(&rule.body, &facts).into_iter().filter_map(
                        |it| match condition {
                            None => Some(it),
                            Some(Condition::Less) => Condition::Less.apply(it, &facts),
                            Some(condition) => condition.apply(it, last?),
                        },
                    );
                derived.extend(all.map(|bindings| naive::substitute(&rule.heads[0], &bindings)));
            }
            if derived.is_subset(&facts) {
                return facts;
            }
            facts.extend(derived);
        }
    };
    let mut passes = vec![pass(None)];
    loop {
        let next = pass(passes.last());
        if passes.contains(&next) {
            return passes.pop().filter(|last| *last == next);
        }
        passes.push(next);
    }
}

/// It invents only so many terms.
fn finite_rule() -> impl Strategy<Value = LeveledRule> {
    leveled_rule().prop_filter("", |it| {
        !matches!(it.condition, Some(Condition::Successor | Condition::Aggregate("SUM", _)))
    })
}

impl LeveledRule {
    /// The schema triple that leads from the rule's head to what it negates or aggregates.
    fn link_to_its_condition(&self) -> Option<Atom> {
        let (head, is_class) = (&self.rule.heads[0], |atom: &Atom| atom[2] == naive::term("a"));
        let read = match self.condition.as_ref()? {
            Condition::Not(atoms) => atoms[0].clone(),
            Condition::Aggregate(_, it) | Condition::CountAll(it) => {
                naive::atom(&format!("?x {it} ?v"))
            }
            _ => return None,
        };
        let (from, link, to) = match (is_class(head), is_class(&read)) {
            (true, true) => (head[3], "subClassOf", read[3]),
            (false, true) => (head[2], "domain", read[3]),
            (false, false) => (head[2], "subPropertyOf", read[2]),
            (true, false) => return None,
        };
        Some(naive::atom(&format!("{} rdfs:{link} {}", from.0, to.0)))
    }
}

fn link_to_any_level() -> impl Strategy<Value = Atom> + Clone {
    prop_oneof![
        3 => (class(1..=TOP), Just("subClassOf"), class(0..=TOP - 1)),
        3 => (property(1..=TOP), Just("subPropertyOf"), property(0..=TOP - 1)),
        1 => (property(0..=TOP), select(&["domain", "range"][..]), class(0..=TOP)),
    ]
    .prop_map(|(s, p, o)| naive::atom(&format!("{s} rdfs:{p} {o}")))
}

/// After any commits, the reasoner accepts or refuses just what a fresh run does. Returns the refusals.
fn check_refusals(rules: &[LeveledRule], commits: &[Vec<Edit>]) -> usize {
    let (program, always) = (program(Profile::RdfsCore, rules, &[]), naive::rules(RDFS_CORE));
    let mut reasoners =
        [1, 3].map(|workers| program.builder().with_workers(workers).build().unwrap());
    let (mut asserted, mut closure, mut refusals) = (Facts::new(), Default::default(), 0);
    for edits in commits {
        let results = reasoners.each_mut().map(|reasoner| {
            let mut edited = asserted.clone();
            (try_to_apply(reasoner, edits, &mut edited).map_err(|it| it.to_string()), edited)
        });
        let edited = &results[0].1;
        let expected =
            closure_in_passes(rules, &always, edited).map(|it| naive::legal_triples(&it));
        for (result, _) in &results {
            assert_eq!(result.is_ok(), expected.is_some(), "{result:?}");
            assert!(result.as_ref().err().is_none_or(|it| it.contains("the cycle passes through")));
        }
        match expected {
            Some(expected) => (asserted, closure) = (edited.clone(), expected),
            None => {
                program.check_batch_run("", edited, None);
                refusals += 1;
            }
        }
        reasoners.iter_mut().for_each(|reasoner| assert_eq!(reasoner.graph(), closure));
    }
    program.check_batch_run("", &asserted, Some(&closure));
    refusals
}

#[test]
fn with_cycles_through_the_data() {
    let triple = prop_oneof![instance_triple(), link_to_any_level()];
    let (cases, refusals) = (
        (vec(finite_rule(), 3..9), commits(triple), vec(any::<Index>(), 0..3)),
        std::cell::Cell::new(0),
    );
    let run = proptest::test_runner::TestRunner::new(config(200)).run(
        &cases,
        |(rules, commits, cycles)| {
            // So that most rules have something to fire on.
            let first = naive::atoms(":a :p0 :a, :a :r0 :b, :b :p0 :c, :c :r0 :c")
                .into_iter()
                .map(Edit::Add);
            let aimed = cycles.iter().filter_map(|it| it.get(&rules).link_to_its_condition());
            let mut commits = [vec![first.collect()], commits].concat();
            commits.insert(commits.len() / 2, aimed.map(Edit::Add).collect());
            refusals.set(refusals.get() + check_refusals(&rules, &commits));
            Ok(())
        },
    );
    run.unwrap();
    assert!(refusals.get() >= 10, "only {} commits closed a cycle", refusals.get());
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn alone(rules in vec(leveled_rule(), 1..7), commits in commits(instance_triple())) {
        check(&program(Profile::None, &rules, &[]), &rules, &[], &commits);
    }

    #[test]
    fn with_rdfs_core(
        rules in vec(leveled_rule(), 1..7),
        commits in commits(prop_oneof![2 => instance_triple(), 1 => schema_triple()]),
    ) {
        check(&program(Profile::RdfsCore, &rules, &[]), &rules, &naive::rules(RDFS_CORE), &commits);
    }

    #[test]
    fn with_equality(
        rules in vec(leveled_rule(), 1..7),
        commits in commits(prop_oneof![4 => instance_triple(), 1 => same_individuals()]),
    ) {
        let equality = &naive::rules(EQUALITY)[..5];
        check(&program(Profile::None, &rules, equality), &rules, equality, &commits);
    }
}
