//! The random edit test, for negation, aggregates and computed terms.
//!
//! Each level has its own classes and properties. A rule derives those of its level, and negates or
//! aggregates only lower ones. Schema triples in the data link a level to itself or a higher one, so
//! the reference can go level by level, while the engine has to find that order from the data.

use std::collections::BTreeMap;

use entail::{Profile, Reasoner, ReasonerBuilder, Rules};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::random::{EQUALITY, Edit, RDFS_CORE, check_against, commits, config};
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
        let body = (property(0..=level), vec(atom(0..=level, &["?x", "?y"]), 0..2));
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

fn builder(rules: &[LeveledRule], plain: &[Rule]) -> ReasonerBuilder {
    let leveled = rules.iter().map(|LeveledRule { rule, condition, .. }| match condition {
        Some(it) => rule.to_datalog().replace(" .\n", &format!(", {} .\n", it.to_datalog())),
        None => rule.to_datalog(),
    });
    let text: String = leveled.chain(plain.iter().map(Rule::to_datalog)).collect();
    Reasoner::builder().with_rules(Rules::parse(&text).expect(&text))
}

fn check(builder: &ReasonerBuilder, rules: &[LeveledRule], always: &[Rule], commits: &[Vec<Edit>]) {
    check_against(builder, |asserted| closure(rules, always, asserted), commits);
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn alone(rules in vec(leveled_rule(), 1..7), commits in commits(instance_triple())) {
        check(&builder(&rules, &[]), &rules, &[], &commits);
    }

    #[test]
    fn with_rdfs_core(
        rules in vec(leveled_rule(), 1..7),
        commits in commits(prop_oneof![2 => instance_triple(), 1 => schema_triple()]),
    ) {
        let builder = builder(&rules, &[]).with_profile(Profile::RdfsCore);
        check(&builder, &rules, &naive::rules(RDFS_CORE), &commits);
    }

    #[test]
    fn with_equality(
        rules in vec(leveled_rule(), 1..7),
        commits in commits(prop_oneof![4 => instance_triple(), 1 => same_individuals()]),
    ) {
        let equality = &naive::rules(EQUALITY)[..5];
        check(&builder(&rules, equality), &rules, equality, &commits);
    }
}
