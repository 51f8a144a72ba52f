//! The random edit test, for joins on literals that match by value.

use entail::Profile;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::random::{Edit, Program, check_against, config};
use crate::support::naive::{self, Atom, Facts, Rule, Word};

/// Every object is a number.
const RULES: &str = "
    ?a :p ?u, ?b :q ?u, ?b :r ?v, ?c :s ?v => ?a :out ?c
    ?a :p ?u, ?b :q ?u, ?b :r ?v, ?c :s ?v => ?a :out ?u
    ?a :p ?u, ?b :q ?u, ?b :r ?v, ?c :s ?v => ?c :out ?u, ?c :also ?v
    ?a :p ?u, ?b :q ?u, ?b :r ?v, ?c :s ?v, ?c :p ?w => ?a :out ?w, ?a :also ?u
    ?a :s ?u, ?b :q ?u, ?b :r ?v, ?c :s ?v, ?a :p ?v => ?c :out ?u, ?c :also ?v";

/// In byte order, one before the canonical spelling and one after it.
fn spellings(number: u32) -> [Word; 3] {
    [
        format!("\"0{number}\"^^xsd:integer"),
        format!("\"{number}\"^^xsd:integer"),
        format!("\"{number}.0\"^^xsd:decimal"),
    ]
    .map(|text| naive::term(&text))
}

fn value(term: Word) -> Word {
    (1..=2).map(spellings).find(|all| all.contains(&term)).unwrap()[1]
}

fn with_object(fact: &Atom, object: Word) -> Atom {
    [&fact[..3], &[object]].concat()
}

/// Each choice of a fact for each atom gives a variable the first of its spellings there.
fn closure(rule: &Rule, asserted: &Facts) -> Facts {
    let by_value: Facts = asserted.iter().map(|it| with_object(it, value(it[3]))).collect();
    let mut facts = asserted.clone();
    for values in naive::matches(&rule.body, &by_value) {
        let mut choices = vec![naive::Bindings::new()];
        for atom in &rule.body {
            let matched = naive::substitute(atom, &values);
            let written = (1..=2).flat_map(spellings).filter(|&it| {
                value(it) == matched[3] && asserted.contains(&with_object(&matched, it))
            });
            let with = |term: Word| {
                choices.iter().cloned().map(move |mut choice| {
                    let known = choice.entry(atom[3]).or_insert(term);
                    *known = std::cmp::min_by_key(*known, term, |it| it.0);
                    choice
                })
            };
            choices = written.flat_map(with).collect();
        }
        for choice in choices {
            let spelled = |head| naive::substitute(&naive::substitute(head, &choice), &values);
            facts.extend(rule.heads.iter().map(spelled));
        }
    }
    facts
}

/// There are enough middles for their matches to be put off and summed.
fn commits() -> impl Strategy<Value = Vec<Vec<Edit>>> {
    let fact = |subject: String, predicate: &str, object: Word| -> Atom {
        vec![naive::word(naive::TRIPLE), naive::term(&subject), naive::term(predicate), object]
    };
    let number = || (1..=2_u32, 0..3_usize).prop_map(|(number, way)| spellings(number)[way]);
    let middles = vec([0..3_usize, 0..3], 70).prop_map(move |ways| {
        let both = |(n, [q, r]): (usize, [usize; 2])| {
            [(":q", spellings(1)[q]), (":r", spellings(2)[r])]
                .map(|(p, o)| Edit::Add(fact(format!(":b{n}"), p, o)))
        };
        ways.into_iter().enumerate().flat_map(both).collect()
    });
    let edit = prop_oneof![
        6 => (0..3, select(&[":p", ":s"][..]), number()).prop_map(move |(n, p, o)| Edit::Add(fact(format!(":a{n}"), p, o))),
        2 => (0..3, select(&[":p", ":s"][..]), number()).prop_map(move |(n, p, o)| Edit::Delete(fact(format!(":a{n}"), p, o))),
        1 => any::<Index>().prop_map(Edit::DeleteAsserted),
    ];
    (middles, vec(vec(edit, 6..16), 2..4)).prop_map(|(first, rest)| [vec![first], rest].concat())
}

proptest! {
    #![proptest_config(config(30))]

    #[test]
    fn summed_matches_keep_their_spellings(rule in select(naive::rules(RULES)), commits in commits()) {
        let datalog = format!("@literals by value .\n{}", rule.to_datalog());
        check_against(&Program { profile: Profile::None, datalog }, |it| closure(&rule, it), &commits);
    }
}
