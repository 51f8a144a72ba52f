//! Rules that compute thousands of terms in one commit, which are stored many at a time.

use entail::Reasoner;

use crate::support::*;

fn each(count: usize, statement: impl Fn(usize) -> String) -> String {
    (0..count).map(statement).collect()
}

#[test]
fn each_new_term_counts_once_whichever_workers_compute_it() {
    let data = each(3000, |n| format!(":x{n} :n {} .", n / 2));
    let rule = "@rule name\n:name[?x, ?s] :- :n[?x, ?n], BIND(CONCAT('n', STR(?n)) AS ?s) .";
    let commit = |limit| {
        let builder = Reasoner::builder().with_rules(rules(rule)).with_workers(8);
        let mut reasoner = builder.with_max_invented(limit).build().unwrap();
        let mut transaction = reasoner.transaction();
        triples(&data).iter().for_each(|triple| transaction.insert(triple).unwrap());
        transaction.commit().map(|_| reasoner.inferred())
    };
    assert_eq!(
        commit(1500).unwrap(),
        graph(&each(3000, |n| format!(":x{n} :name 'n{}' .", n / 2)))
    );
    assert!(commit(1499).unwrap_err().to_string().contains("1499 new terms"));
}

#[test]
fn each_match_gets_its_own_values() {
    let mut reasoner = with_rules(
        ":sum[?x, ?d] :- :a[?x, ?a], :b[?x, ?b], BIND(?a + ?b AS ?c), FILTER(?c < 15000), BIND(-?c AS ?d) .",
    );
    let b = |n: usize| if n.is_multiple_of(7) { "'no number'".into() } else { (2 * n).to_string() };
    let sums = each(5000, |n| match n % 7 {
        0 => String::new(),
        _ => format!(":x{n} :sum -{} .", 3 * n),
    });
    reasoner.add(&each(6000, |n| format!(":x{n} :a {n} ; :b {} .", b(n))));
    assert_eq!(reasoner.inferred(), graph(&sums));
    let first_halves = each(6000, |n| format!(":x{n} :a {n} ."));
    assert_change(&reasoner.delete(&first_halves), &(first_halves.clone() + &sums), "");
}

#[test]
fn each_group_gets_its_own_result() {
    let mut reasoner =
        with_rules(":total[?x, ?t] :- AGGREGATE(:n[?x, ?n] ON ?x BIND SUM(?n) AS ?t) .");
    let second = |n: usize| if n.is_multiple_of(7) { "'no number'" } else { "10000" };
    let seconds = each(5000, |n| format!(":x{n} :n {} .", second(n)));
    reasoner.add(&(each(5000, |n| format!(":x{n} :n {n} .")) + &seconds));
    let totals = each(5000, |n| match n % 7 {
        0 => String::new(),
        _ => format!(":x{n} :total {} .", n + 10000),
    });
    assert_eq!(reasoner.inferred(), graph(&totals));
    reasoner.delete(&seconds);
    assert_eq!(reasoner.inferred(), graph(&each(5000, |n| format!(":x{n} :total {n} ."))));
}
