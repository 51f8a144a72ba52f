//! After every commit of a random edit sequence, the engine must equal the naive evaluator.
//! Vocabularies are tiny, so that terms collide and schema terms turn up in every position.
//!
//! The seed is fixed. `PROPTEST_RNG_SEED` and `PROPTEST_CASES` explore further.

use entail::{Change, Error, Profile, Reasoner, ReasonerBuilder, Rules};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select, subsequence};
use proptest::test_runner::RngSeed;

use crate::support::naive::{self, Atom, Facts, Rule, Word, is_variable};
use crate::support::{Graph, Shorthand, graph_of, triples};

pub const RDFS_CORE: &str = "
    ?p rdfs:domain ?c, ?x ?p ?y => ?x a ?c
    ?p rdfs:range ?c, ?x ?p ?y => ?y a ?c
    ?p rdfs:subPropertyOf ?q, ?q rdfs:subPropertyOf ?r => ?p rdfs:subPropertyOf ?r
    ?p rdfs:subPropertyOf ?q, ?x ?p ?y => ?x ?q ?y
    ?c rdfs:subClassOf ?d, ?x a ?c => ?x a ?d
    ?c rdfs:subClassOf ?d, ?d rdfs:subClassOf ?e => ?c rdfs:subClassOf ?e";

/// Forms that the planner treats specially, and near misses of them.
const SPECIAL_FORMS: &str = "
    ?x :p ?y, ?y :p ?z => ?x :p ?z
    ?y :q ?z, ?x :q ?y => ?x :q ?z
    ?x a ?y, ?y a ?z => ?x a ?z
    ?p a :a, ?x ?p ?y, ?y ?p ?z => ?x ?p ?z
    ?x ?p ?y, ?y ?p ?z => ?x ?p ?z
    ?x :p ?y, ?y :p ?z, ?x a :a => ?x :p ?z
    ?x :p ?y, ?y :p ?z, entail:membershipProperty( ?y => ?x :p ?z
    ?x :q ?y, ?y :p ?z => ?x :q ?z
    ?x :q ?z, ?y :p ?z => ?x :q ?y
    ?x a ?c, ?c :p ?d => ?x a ?d
    ?x ?p ?y, ?p :p ?q => ?x ?q ?y
    ?x ?p ?y, ?p :q ?q => ?y ?q ?x
    ?x :p ?y => ?y :q ?x
    ?x :q ?y => ?x :p ?y
    ?x :p ?y => ?x a ?y
    ?x a ?y => ?x :p ?y
    ?x :p ?y, entail:membershipProperty( ?y => ?x :q ?y
    ?x :q ?y, entail:membershipProperty( ?x => ?x :p ?y
    ?x ?p ?y => ?x ?y ?p
    ?x ?p ?y => ?p a :a, ?x :p ?x
    ?c :p ?p, ?c :q ?d, ?x ?p ?y, ?y a ?d => ?x a ?c
    ?c :p ?p, ?c :q ?y, ?x ?p ?y => ?x a ?c";

/// An equivalence from two inclusions, with rules that may and may not skip its echoes.
const ECHOES: &str = "
    ?x :p ?y, ?y :p ?x => ?x :q ?y
    ?x :q ?y => ?x :p ?y, ?y :p ?x
    ?x :q ?y => ?y :q ?x
    ?x :p ?y, ?y :p ?z => ?x :p ?z
    ?c :p ?d, ?x a ?c => ?x a ?d
    ?c :q ?d, ?x a ?c => ?x a ?d
    ?c :q ?d, ?x a ?d => ?x a ?c
    ?x :q ?y => ?x :a ?y
    ?x :p ?y => ?x :a ?y
    ?p :p ?q, ?x ?p ?y => ?x ?q ?y
    ?p :q ?q, ?x ?p ?y => ?x ?q ?y";

pub const EQUALITY: &str = "
    ?x :q ?y => ?y :q ?x
    ?x :q ?y, ?y :q ?z => ?x :q ?z
    ?s :q ?n, ?s ?p ?o => ?n ?p ?o
    ?p :q ?n, ?s ?p ?o => ?s ?n ?o
    ?o :q ?n, ?s ?p ?o => ?s ?p ?n
    ?s ?p ?o => ?s :q ?s, ?p :q ?p, ?o :q ?o";

const PLAIN_TERMS: &[&str] = &[":a", ":b", ":p", ":q", "a", "rdf:_1"];
const RDFS_TERMS: &[&str] =
    &[":a", ":b", ":p", "a", "rdfs:subClassOf", "rdfs:subPropertyOf", "rdfs:domain", "rdfs:range"];

#[derive(Clone, Debug)]
pub enum Edit {
    Add(Atom),
    /// Mostly of a triple that is not asserted.
    Delete(Atom),
    DeleteAsserted(Index),
}

pub fn config(cases: u32) -> ProptestConfig {
    let given = ProptestConfig::default();
    ProptestConfig {
        cases: if std::env::var_os("PROPTEST_CASES").is_some() { given.cases } else { cases },
        rng_seed: if given.rng_seed == RngSeed::Random {
            RngSeed::Fixed(7)
        } else {
            given.rng_seed
        },
        failure_persistence: None,
        ..given
    }
}

pub fn triple(terms: &'static [&str]) -> impl Strategy<Value = Atom> + Clone {
    let node = prop_oneof![9 => select(terms), 1 => Just("_:n")];
    let object = prop_oneof![9 => node.clone(), 1 => Just("\"v\"")];
    (node, select(terms), object).prop_map(|(s, p, o)| naive::atom(&format!("{s} {p} {o}")))
}

pub fn commits(
    triple: impl Strategy<Value = Atom> + Clone,
) -> impl Strategy<Value = Vec<Vec<Edit>>> {
    let edit = prop_oneof![
        6 => triple.clone().prop_map(Edit::Add),
        1 => triple.prop_map(Edit::Delete),
        3 => any::<Index>().prop_map(Edit::DeleteAsserted),
    ];
    vec(vec(edit, 1..6), 1..10)
}

fn random_atom() -> impl Strategy<Value = Atom> {
    let variable = || select(&["?x", "?y", "?z", "?w"][..]);
    let arg = move || prop_oneof![5 => variable(), 1 => select(PLAIN_TERMS)];
    let predicate = prop_oneof![1 => variable(), 3 => select(PLAIN_TERMS)];
    prop_oneof![
        12 => (arg(), predicate, arg()).prop_map(|(s, p, o)| naive::atom(&format!("{s} {p} {o}"))),
        4 => select(&[0, 1, 2, 2, 2, 3, 7][..]).prop_flat_map(move |arity| vec(arg(), arity))
            .prop_map(|args| naive::atom(&format!("h{}( {}", args.len(), args.join(" ")))),
    ]
}

fn random_rule() -> impl Strategy<Value = Rule> {
    let test = proptest::option::weighted(0.1, any::<Index>());
    (vec(random_atom(), 1..3), vec(random_atom(), 0..4), test).prop_map(
        |(mut heads, mut body, test)| {
            let bound: Vec<Word> = body.iter().flatten().copied().filter(is_variable).collect();
            for arg in
                heads.iter_mut().flatten().filter(|arg| is_variable(arg) && !bound.contains(arg))
            {
                *arg = bound.last().copied().unwrap_or(naive::term(":b"));
            }
            if let Some(index) = test.filter(|_| !bound.is_empty()) {
                body.push(vec![naive::word("entail:membershipProperty"), *index.get(&bound)]);
            }
            Rule { name: String::new(), heads, body }
        },
    )
}

/// What the library and the command are both given.
pub struct Program {
    pub profile: Profile,
    pub datalog: String,
}

impl Program {
    pub fn new(profile: Profile, rules: &[Rule]) -> Self {
        Self { profile, datalog: rules.iter().map(Rule::to_datalog).collect() }
    }

    pub fn builder(&self) -> ReasonerBuilder {
        let rules =
            (!self.datalog.is_empty()).then(|| Rules::parse(&self.datalog).expect(&self.datalog));
        rules
            .into_iter()
            .fold(Reasoner::builder().with_profile(self.profile), ReasonerBuilder::with_rules)
    }

    /// Only the command runs without counts. `expected` is nothing if the data must be refused.
    #[cfg(feature = "cli")]
    #[track_caller]
    pub fn check_batch_run(&self, options: &str, asserted: &Facts, expected: Option<&Graph>) {
        let data: String = asserted.iter().map(|it| naive::args_text(it, " ") + " .\n").collect();
        let folder = crate::support::command::Folder::new().with("data.nt", data);
        let rules =
            if self.datalog.is_empty() { "" } else { "--rules rules.dlog --rules-format datalog" };
        let arguments =
            format!("materialize data.nt {rules} --profile {} --workers 2 {options}", self.profile);
        let run = folder.with("rules.dlog", &self.datalog).run(&arguments);
        let found = (run.status == 0).then(|| without_labels(run.stdout.lines()));
        let expected = expected.map(|graph| without_labels(graph.iter().map(String::as_str)));
        assert_eq!(found, expected, "{}", run.stderr);
    }

    #[cfg(not(feature = "cli"))]
    pub fn check_batch_run(&self, _: &str, _: &Facts, _: Option<&Graph>) {}
}

/// The command relabels blank nodes.
#[cfg(feature = "cli")]
fn without_labels<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<Vec<&'a str>> {
    let terms = |line: &'a str| line.trim_end_matches(" .").split(' ');
    let unlabelled = |term: &'a str| if term.starts_with("_:") { "_:" } else { term };
    let mut triples: Vec<Vec<&str>> =
        lines.map(|line| terms(line).map(unlabelled).collect()).collect();
    triples.sort();
    triples
}

fn as_user_rules(rules: &[Rule]) -> Program {
    Program::new(Profile::None, rules)
}

/// Commits the edits, and makes them to `asserted` too.
pub fn apply(reasoner: &mut Reasoner, edits: &[Edit], asserted: &mut Facts) -> Change {
    try_to_apply(reasoner, edits, asserted).unwrap()
}

pub fn try_to_apply(
    reasoner: &mut Reasoner,
    edits: &[Edit],
    asserted: &mut Facts,
) -> Result<Change, Error> {
    let mut transaction = reasoner.transaction();
    for edit in edits {
        let (fact, add) = match edit {
            Edit::Add(fact) => (fact.clone(), true),
            Edit::Delete(fact) => (fact.clone(), false),
            Edit::DeleteAsserted(_) if asserted.is_empty() => continue,
            Edit::DeleteAsserted(index) => {
                ((*index.get(&Vec::from_iter(&*asserted))).clone(), false)
            }
        };

        let triple = &triples(&format!("{} .", naive::args_text(&fact, " ")))[0];
        if add {
            transaction.insert(triple).unwrap();
            asserted.insert(fact);
        } else {
            transaction.remove(triple).unwrap();
            asserted.remove(&fact);
        }
    }
    transaction.commit()
}

fn check(program: &Program, rules: &[Rule], commits: &[Vec<Edit>]) {
    check_against(program, |asserted| naive::closure(rules, asserted), commits);
    let mut proving = program.builder().with_workers(1).with_proofs().build().unwrap();
    apply(&mut proving, &commits.concat(), &mut Facts::new());
    crate::random_owl::check_minimal(&mut proving, 3, rules);
}

pub fn check_against(program: &Program, closure: impl Fn(&Facts) -> Facts, commits: &[Vec<Edit>]) {
    let mut runs = [1, 2, 3]
        .map(|workers| (program.builder().with_workers(workers).build().unwrap(), Facts::new()));
    let mut before = naive::legal_triples(&closure(&Facts::new()));
    for edits in commits {
        let changes = runs.each_mut().map(|(reasoner, asserted)| apply(reasoner, edits, asserted));
        let after = naive::legal_triples(&closure(&runs[0].1));
        for ((reasoner, asserted), change) in runs.iter_mut().zip(changes) {
            assert_eq!(reasoner.graph(), after, "{reasoner:?}");
            assert_eq!(reasoner.inferred(), &after - &naive::legal_triples(asserted));
            assert_eq!(graph_of(change.added()), &after - &before);
            assert_eq!(graph_of(change.removed()), &before - &after);
        }
        before = after;
    }
    program.check_batch_run("", &runs[0].1, Some(&before));
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn rdfs_core(commits in commits(triple(RDFS_TERMS))) {
        check(&Program::new(Profile::RdfsCore, &[]), &naive::rules(RDFS_CORE), &commits);
    }

    #[test]
    fn random_programs(rules in vec(random_rule(), 1..6), commits in commits(triple(PLAIN_TERMS))) {
        check(&as_user_rules(&rules), &rules, &commits);
    }

    #[test]
    fn special_forms(rules in vec(select(naive::rules(SPECIAL_FORMS)), 1..6), commits in commits(triple(PLAIN_TERMS))) {
        check(&as_user_rules(&rules), &rules, &commits);
    }

    #[test]
    fn echoes(others in subsequence(naive::rules(ECHOES)[1..].to_vec(), 2..8), commits in commits(triple(&[":a", ":p", ":q", "a"]))) {
        let rules = [&naive::rules(ECHOES)[..1], &others].concat();
        check(&as_user_rules(&rules), &rules, &commits);
    }

    #[test]
    fn equality_with_random_rules(extra in vec(random_rule(), 0..4), is_reflexive: bool, commits in commits(triple(PLAIN_TERMS))) {
        let mut equality = naive::rules(EQUALITY);
        equality.truncate(5 + usize::from(is_reflexive));
        let rules = [equality, extra].concat();
        check(&as_user_rules(&rules), &rules, &commits);
    }

    #[test]
    fn rdfs_core_with_random_rules(extra in vec(random_rule(), 1..3), commits in commits(triple(RDFS_TERMS))) {
        check(&Program::new(Profile::RdfsCore, &extra), &[naive::rules(RDFS_CORE), extra].concat(), &commits);
    }
}
