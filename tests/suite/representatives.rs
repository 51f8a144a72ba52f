//! `--representatives`, and the warning about a large group.

use std::collections::{BTreeMap, BTreeSet};

use entail::Profile;
use proptest::prelude::*;

use crate::random::{Edit, Program, config};
use crate::random_graphs::{commits, equality, triple};
use crate::support::command::Folder;
use crate::support::naive::{self, Facts};
use crate::support::{Graph, graph};

const SAME: &str = "<http://e/q>";

/// Fails unless each other member stands only in its one link. Returns what the triples stand for.
fn expanded(shown: &Graph) -> Graph {
    let terms =
        |triple| -> [&str; 3] { Vec::from_iter(str::split(triple, ' ')).try_into().unwrap() };
    let (links, facts): (Vec<_>, Vec<_>) =
        shown.iter().map(|it| terms(it)).partition(|[s, p, o]| *p == SAME && s != o);
    let representatives: BTreeMap<&str, &str> =
        links.iter().map(|&[group, _, member]| (member, group)).collect();
    assert_eq!(representatives.len(), links.len(), "{shown:#?}");
    assert!(
        facts.as_flattened().iter().all(|term| !representatives.contains_key(term)),
        "{shown:#?}"
    );
    let members =
        |term| links.iter().filter(move |link| link[0] == term).map(|link| link[2]).chain([term]);
    let copies = facts.iter().flat_map(|&[s, p, o]| {
        members(s).flat_map(move |s| members(o).map(move |o| format!("{s} {p} {o}")))
    });
    copies.collect()
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn each_block_of_a_stream_stands_for_the_whole_closure(commits in commits(triple(&[":p", ":q", ":r"], &[":n0"]))) {
        let rules = [equality(), naive::rules("?a :r ?k, ?b :r ?k => ?a :q ?b\n?x :p ?y, ?y :r ?z => ?z :p ?x\n:n0 :p ?x => :n1 :p ?x")].concat();
        let (mut asserted, mut patch, mut closures) = (Facts::new(), String::new(), vec![Graph::new()]);
        for edits in commits {
            patch += "TX .\n";
            for edit in edits {
                let (keyword, fact) = match edit {
                    Edit::Add(fact) if !naive::args_text(&fact, "").contains("_:") => ("A", fact),
                    Edit::DeleteAsserted(index) if !asserted.is_empty() => ("D", (*index.get(&Vec::from_iter(&asserted))).clone()),
                    _ => continue,
                };
                patch += &format!("{keyword} {} .\n", naive::args_text(&fact, " "));
                _ = if keyword == "A" { asserted.insert(fact) } else { asserted.remove(&fact) };
            }
            patch += "TC .\n";
            closures.push(naive::legal_triples(&naive::closure(&rules, &asserted)));
        }
        let folder = Folder::new().with("rules.dlog", Program::new(Profile::None, &rules).datalog);
        let options = "--rules rules.dlog --representatives --workers";
        let (output, mut shown) = (folder.pipe(&format!("stream {options} 2"), patch).clean(), BTreeSet::new());
        assert_eq!(output.matches("TC .").count(), closures.len());
        for (block, closure) in output.split("TC .").zip(&closures) {
            for (keyword, triple) in block.lines().filter_map(|line| line.strip_suffix(" .")?.split_once(' ')) {
                assert!(if keyword == "A" { shown.insert(triple.to_owned()) } else { shown.remove(triple) });
            }
            assert_eq!(&expanded(&shown), closure);
        }
        let data: String = asserted.iter().map(|it| naive::args_text(it, " ") + " .\n").collect();
        assert_eq!(folder.pipe(&format!("materialize {options} 3"), data).graph(), shown);
    }
}

#[test]
fn an_iri_represents_a_blank_node_and_a_literal_represents_itself() {
    let data = "_:x owl:sameAs :a, 5 ; :name 'X' . :b :knows _:x .";
    let run = Folder::new()
        .with_prefixed("data.ttl", data)
        .run("materialize data.ttl --profile rdfs-plus --hide-trivial --representatives");
    assert_eq!(run.graph(), graph(":a owl:sameAs _:f1_x, 5 ; :name 'X' . :b :knows :a, 5 ."));
}

fn linked(members: usize) -> String {
    (1..members).map(|n| format!(":n{n} owl:sameAs :n{} ; :code {n} .\n", n - 1)).collect()
}

#[test]
fn a_large_group_is_printed_at_the_size_of_its_data() {
    let by_key = (0..10_000).map(|n| format!(":m{n} :key :k .\n"));
    let data =
        linked(10_000) + ":key a owl:InverseFunctionalProperty ." + &String::from_iter(by_key);
    // The limit on work stops a run that pairs the members.
    let options = "--profile owl-rl --hide-trivial --representatives --max-triples 300000";
    let shown = Folder::new()
        .with_prefixed("data.ttl", &data)
        .run(&format!("materialize data.ttl {options}"))
        .clean();
    let count = |word| shown.lines().filter(|line| line.contains(word)).count();
    assert_eq!(
        [count("sameAs"), count("/code>"), count("/key> <http://e/k>")],
        [2 * 9_999, 9_999, 1]
    );
}

#[test]
fn without_the_option_a_large_group_is_warned_of_before_it_fills_the_memory() {
    let run = |members| {
        let folder = Folder::new().with_prefixed("data.ttl", &linked(members));
        folder.run("materialize data.ttl --profile rdfs-plus --max-triples 20000 -o closure.nt")
    };
    let large = run(10_000);
    large.assert_fails_with("reasoning was stopped");
    let warning = "warning: 10000 terms are all the same as each other, among them <http://e/n0>, <http://e/n1000>, <http://e/n1001>;";
    assert!(
        large.stderr.starts_with(warning) && large.stderr.contains("--representatives"),
        "{large:?}"
    );
    assert_eq!(run(90).clean(), "");
}

#[test]
fn a_group_that_gains_a_member_in_each_round_is_found_whole() {
    let steps = String::from_iter((0..300).map(|n| format!(":x{n} :next :x{} .\n", n + 1)));
    let data = steps + ":next a owl:FunctionalProperty . :x0 owl:sameAs :x1 .";
    let options = "--profile rdfs-plus --representatives --hide-trivial --output-format ntriples";
    let shown = Folder::new()
        .with_prefixed("data.ttl", &data)
        .run(&format!("stream data.ttl {options}"))
        .clean();
    assert_eq!((shown.matches("sameAs").count(), shown.lines().count()), (300, 302));
}
