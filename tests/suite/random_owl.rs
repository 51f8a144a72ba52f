//! The random edit test for OWL 2 RL: closures, inconsistencies, snapshots and every proof.

use std::collections::{BTreeSet, HashSet};

use entail::{Profile, Proof, Reasoner, ReasonerBuilder, Statement};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::random::{Edit, Program, apply, config};
use crate::support::naive::{self, Atom, Facts, Rule, TRIPLE};
use crate::support::{
    Graph, Shorthand, assert_minimal, goal_of, graph_of, largest, proofs_of_inferences,
};

pub fn owl_rules() -> Vec<Rule> {
    naive::rules(include_str!("support/owl_rules.txt"))
}

/// I stands for an individual, C a class, P a property, L a list cell, V a value, X anything.
const AXIOMS: &[&str] = &[
    "I P I",
    "I P I",
    "I P I, I P I",
    "I P V",
    "I a C",
    "I a C",
    "I a C, I a C",
    "I owl:sameAs I",
    "C owl:sameAs C",
    "P owl:sameAs P",
    "L owl:sameAs L",
    "I owl:sameAs V",
    "X owl:sameAs X",
    "I owl:differentFrom I",
    "C rdfs:subClassOf C",
    "C owl:equivalentClass C",
    "C owl:disjointWith C",
    "C a owl:Class",
    "P rdfs:subPropertyOf P",
    "P rdfs:subPropertyOf X",
    "P owl:inverseOf P",
    "P rdfs:domain C",
    "P rdfs:range C",
    "P rdfs:range xsd:string",
    "xsd:integer rdfs:subClassOf C",
    "P a owl:TransitiveProperty",
    "P a owl:SymmetricProperty",
    "P a owl:FunctionalProperty",
    "P a owl:InverseFunctionalProperty",
    "P a owl:AsymmetricProperty",
    "P a owl:IrreflexiveProperty",
    ":A owl:onProperty P, :A owl:someValuesFrom C",
    ":B owl:onProperty P, :B owl:allValuesFrom C",
    ":C owl:onProperty P, :C owl:hasValue V",
    ":A owl:onProperty P, :A owl:maxCardinality \"1\"^^xsd:integer",
    ":B owl:onProperty P, :B owl:onClass C, :B owl:maxQualifiedCardinality \"1\"^^xsd:integer",
    "C owl:intersectionOf :l, :l rdf:first C, :l rdf:rest :m, :m rdf:first C, :m rdf:rest rdf:nil",
    "P owl:propertyChainAxiom :l, :l rdf:first P, :l rdf:rest :m, :m rdf:first P, :m rdf:rest rdf:nil",
    "P owl:propertyChainAxiom :l, :l rdf:first P, :l rdf:rest :m, :m rdf:first P, :m rdf:rest :n, :n rdf:first P, :n rdf:rest rdf:nil",
    "C owl:hasKey L, :l rdf:first P, :l rdf:rest :m, :m rdf:first P, :m rdf:rest rdf:nil",
    "_:d a owl:AllDifferent, _:d owl:members :l, :l rdf:first I, :l rdf:rest :m, :m rdf:first I, :m rdf:rest rdf:nil",
    "_:d a owl:AllDisjointClasses, _:d owl:members :l, :l rdf:first C, :l rdf:rest :m, :m rdf:first C, :m rdf:rest rdf:nil",
    "_:d a owl:AllDisjointProperties, _:d owl:members :l, :l rdf:first P, :l rdf:rest :m, :m rdf:first P, :m rdf:rest rdf:nil",
    "C owl:unionOf L",
    "C owl:oneOf L",
    "L rdf:rest L",
    "L rdf:rest rdf:nil",
    "L rdf:first X",
];

/// Those that bring literals together.
const AXIOMS_ABOUT_VALUES: &[&str] = &[
    "I P V",
    "I P V, I P V",
    ":i :p V, :i :p V, :j :p V",
    ":i :p V, :i :p V, :j :q V",
    ":p a owl:FunctionalProperty",
    "P a owl:InverseFunctionalProperty",
    "P rdfs:subPropertyOf P",
    "I owl:sameAs I",
    "I owl:sameAs V",
    ":q owl:inverseOf :r, :r rdfs:subPropertyOf owl:sameAs",
    ":q rdfs:range :A, :A owl:onProperty owl:sameAs, :A owl:hasValue V",
    ":i a :A, :A owl:onProperty :p, :A owl:maxCardinality \"1\"^^xsd:integer",
    ":i a :B, :B owl:onProperty :p, :B owl:onClass rdfs:Literal, :B owl:maxQualifiedCardinality \"1\"^^xsd:integer",
    ":C owl:onProperty P, :C owl:hasValue V",
    ":C owl:hasKey :l, :l rdf:first P, :l rdf:rest rdf:nil, :i a :C, :j a :C",
];

const VALUES: &[&str] = &[
    "\"1\"^^xsd:integer",
    "\"2\"^^xsd:integer",
    "\"v\"",
    "\"2000-01-01\"^^xsd:date",
    "\"a\"^^:Unknown",
    "\"b\"^^:Unknown",
    ":i",
];

fn axiom(axioms: &'static [&str]) -> impl Strategy<Value = Vec<Edit>> {
    (select(axioms), vec(any::<Index>(), 8)).prop_map(|(axiom, mut picks)| {
        let words = axiom.replace(',', " ,");
        let words = words.split(' ').map(|word| {
            let choices: &[&str] = match word {
                "I" => &[":i", ":j", ":k", "_:n"],
                "C" => &[":A", ":B", ":C"],
                "P" => &[":p", ":q", ":r"],
                "L" => &[":l", ":m"],
                "V" => VALUES,
                "X" => {
                    &[":i", ":A", ":p", ":q", "a", "rdfs:subClassOf", "owl:sameAs", "xsd:integer"]
                }
                _ => return word.to_owned(),
            };
            (*picks.pop().unwrap().get(choices)).to_owned()
        });
        naive::atoms(&words.collect::<Vec<_>>().join(" ")).into_iter().map(Edit::Add).collect()
    })
}

pub fn fact(statement: &Statement) -> Atom {
    let terms = statement.terms().iter().map(|term| naive::word(&term.to_string()));
    std::iter::once(naive::word(TRIPLE)).chain(terms).collect()
}

/// Each step must be asserted, or follow from earlier steps by its rule alone.
pub fn check_proof(proof: &Proof, rules: &[Rule], asserted: &Facts) {
    for (index, step) in proof.steps().iter().enumerate() {
        let conclusion = step.conclusion().map_or(naive::atom("false("), fact);
        let Some(name) = step.rule() else {
            assert!(asserted.contains(&conclusion), "step {index} of\n{proof}");
            continue;
        };
        assert!(step.premises().iter().all(|&premise| premise < index));
        let premises = step
            .premises()
            .iter()
            .map(|&at| fact(proof.steps()[at].conclusion().unwrap()))
            .collect();
        let is_helper =
            |rule: &Rule| rule.heads.iter().all(|head| ![TRIPLE, "false"].contains(&head[0].0));
        let helpers: Vec<Rule> = rules.iter().filter(|rule| is_helper(rule)).cloned().collect();
        let premises = naive::closure(&helpers, &premises);
        let follows = rules.iter().filter(|rule| rule.name == name).any(|rule| {
            let matches = naive::matches(&rule.body, &premises);
            matches.iter().any(|bindings| {
                rule.heads.iter().any(|head| naive::substitute(head, bindings) == conclusion)
            })
        });
        assert!(follows, "step {index} of\n{proof}");
    }
}

/// The largest proofs, against the naive evaluator.
pub fn check_minimal(reasoner: &mut Reasoner, count: usize, rules: &[Rule]) {
    for proof in largest(count, proofs_of_inferences(reasoner)) {
        let goal = fact(goal_of(&proof));
        assert_minimal(&proof, |given| {
            naive::closure(rules, &given.into_iter().map(fact).collect()).contains(&goal)
        });
    }
}

/// Whether a term that is not a literal is the same as two literals.
fn has_ambiguous_name(closure: &Facts) -> bool {
    let body = "?x owl:sameAs ?a, entail:notLiteral( ?x, entail:literal( ?a";
    let named = naive::matches(&naive::atoms(body), closure);
    let names: BTreeSet<_> = named.iter().map(|bindings| bindings[&naive::word("?x")]).collect();
    names.len() < named.len()
}

/// The rules with another condition in place of `test:linked`, given its arguments.
fn with_links(condition: impl Fn(&Atom) -> Option<Atom>) -> Vec<Rule> {
    let mut rules = owl_rules();
    for rule in &mut rules {
        let replaced = |atom: &Atom| match atom[0].0 {
            "test:linked" => condition(atom),
            _ => Some(atom.clone()),
        };
        rule.body = rule.body.iter().filter_map(replaced).collect();
    }
    rules
}

/// Rules that read the graph would take a literal to its name, and the name to its other literal.
/// So there the closure lies between theirs and that of rules which replace no literal at all, and
/// must not depend on the commits that led to it.
fn closure_between(most: &Graph, builder: &ReasonerBuilder, asserted: &Facts) -> Graph {
    let mut fresh = builder.clone().build().unwrap();
    let edits: Vec<Edit> = asserted.iter().cloned().map(Edit::Add).collect();
    apply(&mut fresh, &edits, &mut Facts::new());
    let rules = with_links(|link| Some(vec![naive::word("entail:notLiteral"), link[1]]));
    let (least, ours) = (naive::legal_triples(&naive::closure(&rules, asserted)), fresh.graph());
    assert!(least.is_subset(&ours), "missing {:#?}", &least - &ours);
    assert!(ours.is_subset(most), "extra {:#?}", &ours - most);
    ours
}

fn check(commits: &[Vec<Edit>]) {
    let (rules, w3c_rules) = (owl_rules(), with_links(|_| None));
    let builder = Reasoner::builder().with_profile(Profile::OwlRl);
    let builder =
        builder.with_datatypes("xsd:integer,xsd:nonNegativeInteger,xsd:date".parse().unwrap());
    let builders = [
        builder.clone().with_workers(1).with_proofs(),
        builder.clone().with_workers(2),
        builder.clone().with_workers(3),
    ];
    let mut runs = builders.map(|builder| (builder.build().unwrap(), Facts::new(), HashSet::new()));
    let mut before = runs[0].0.graph();
    for edits in commits {
        let earlier = runs[0].0.snapshot().unwrap();
        let changes =
            runs.each_mut().map(|(reasoner, asserted, _)| apply(reasoner, edits, asserted));
        // Where nearly everything is equal, the naive evaluator would take minutes.
        let Some(closure) = naive::closure_within(700, &rules, &runs[0].1) else { return };
        let mut after = naive::legal_triples(&closure);
        let violated = rules.iter().filter(|rule| {
            rule.heads[0][0].0 == "false" && !naive::matches(&rule.body, &closure).is_empty()
        });
        let violated: BTreeSet<&str> = violated.map(|rule| rule.name.as_str()).collect();
        let inconsistencies = runs[0].0.inconsistencies();
        let found: BTreeSet<&str> = inconsistencies.iter().map(|it| it.rule()).collect();
        if has_ambiguous_name(&closure) {
            after = closure_between(&after, &builder, &runs[0].1);
            assert!(found.is_subset(&violated), "{found:?} {violated:?}");
        } else {
            assert_eq!(found, violated);
        }
        for ((reasoner, _, reported), change) in runs.iter_mut().zip(changes) {
            let ours = reasoner.graph();
            assert!(ours == after, "missing {:#?}, extra {:#?}", &after - &ours, &ours - &after);
            assert_eq!(graph_of(change.added()), &after - &before);
            assert_eq!(graph_of(change.removed()), &before - &after);
            assert!(change.resolved_inconsistencies().iter().all(|it| reported.remove(it)));
            assert!(change.new_inconsistencies().iter().all(|it| reported.insert(it.clone())));
            assert_eq!(*reported, inconsistencies.iter().cloned().collect());
        }
        let (reasoner, asserted, _) = &mut runs[0];
        assert_eq!(graph_of(earlier.triples_matching(None, None, None)), before);
        assert_eq!(
            graph_of(reasoner.snapshot().unwrap().triples_matching(None, None, None)),
            after
        );
        for triple in reasoner.closure().unwrap().iter() {
            let proof = reasoner
                .explain(&triple)
                .unwrap()
                .unwrap_or_else(|| panic!("no proof of {triple}"));
            assert_eq!(
                proof.steps().last().unwrap().conclusion().unwrap().to_triple(),
                Some(triple)
            );
            check_proof(&proof, &w3c_rules, asserted);
        }
        for inconsistency in &inconsistencies {
            assert!(inconsistency.triples().iter().all(|triple| closure.contains(&fact(triple))));
            check_proof(
                &reasoner.explain_inconsistency(inconsistency).unwrap().unwrap(),
                &w3c_rules,
                asserted,
            );
        }
        before = after;
    }
    let (reasoner, asserted, _) = &mut runs[0];
    if !has_ambiguous_name(&naive::closure(&rules, asserted)) {
        check_minimal(reasoner, 2, &rules);
    }
    let options = "--datatypes xsd:integer,xsd:nonNegativeInteger,xsd:date";
    Program::new(Profile::OwlRl, &[]).check_batch_run(options, &runs[0].1, Some(&before));
}

fn commits(axioms: &'static [&str]) -> impl Strategy<Value = Vec<Vec<Edit>>> {
    let deletion = any::<Index>().prop_map(|it| vec![Edit::DeleteAsserted(it)]);
    let commit = vec(prop_oneof![3 => axiom(axioms), 1 => deletion], 1..5);
    vec(commit.prop_map(|edits| edits.concat()), 1..8)
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn owl_rl(commits in commits(AXIOMS)) {
        check(&commits);
    }

    #[test]
    fn owl_rl_with_equated_literals(commits in commits(AXIOMS_ABOUT_VALUES)) {
        check(&commits);
    }
}
