//! Random shapes, rules and edits, against the naive validator after each commit.

use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use super::naive::{Constraint, Nodes, Outcome, Path, Shape, Validator, facts_of};
use super::*;
use crate::random::config;
use crate::support::naive::{self as datalog, Facts, term, word};

const NODES: [&str; 4] = [":n0", ":n1", ":n2", ":n3"];
/// The first three have one value, and the fourth is ill typed.
const LITERALS: [&str; 8] = [
    "\"1\"^^xsd:integer",
    "\"01\"^^xsd:integer",
    "\"1\"^^xsd:int",
    "\"x\"^^xsd:int",
    "\"2\"^^xsd:integer",
    "\"a\"",
    "\"ab\"@en",
    "\"b\"@en",
];
const CLASSES: [&str; 3] = [":A", ":B", ":C"];
const GIVEN: &[&str] = &[":p", ":q"];
/// Rules derive `:d`, so their conditions leave it alone, except to make them defaults.
const ALL: &[&str] = &[":p", ":q", ":d"];
/// The first half are validated, and the others are conditions.
const SHAPES: usize = 10;

fn value() -> impl Strategy<Value = &'static str> + Clone {
    prop_oneof![3 => select(&NODES[..]), 2 => select(&LITERALS[..])]
}

pub fn edits() -> impl Strategy<Value = Vec<Vec<String>>> {
    let (node, class) = (|| select(&NODES[..]), || select(&CLASSES[..]));
    let edit = prop_oneof![
        12 => (node(), select(ALL), value()).prop_map(|(s, p, o)| format!("{s} {p} {o}")),
        4 => (node(), class()).prop_map(|(s, c)| format!("{s} a {c}")),
        1 => (class(), class()).prop_map(|(c, d)| format!("{c} rdfs:subClassOf {d}")),
        1 => select(&[":p rdfs:subPropertyOf :q", ":q rdfs:subPropertyOf :d", ":n0 owl:sameAs :n1"][..]).prop_map(String::from),
    ];
    // Drawn from few, so that many are deleted again.
    let some = |count| prop::collection::vec(0..24_usize, count);
    let commits =
        (prop::collection::vec(edit, 24), some(8..20), prop::collection::vec(some(1..4), 1..8));
    commits.prop_map(|(few, first, rest)| {
        [first]
            .iter()
            .chain(&rest)
            .map(|it| it.iter().map(|&at| few[at].clone()).collect())
            .collect()
    })
}

/// Each edit adds its triple, or deletes it if it is there.
pub fn commit(reasoner: &mut Reasoner, asserted: &mut Facts, edits: &[String]) -> entail::Change {
    let mut transaction = reasoner.transaction();
    for text in edits {
        let (fact, triple) = (datalog::atom(text), &triples(&format!("{text} ."))[0]);
        if asserted.remove(&fact) {
            transaction.remove(triple).unwrap();
        } else {
            asserted.insert(fact);
            transaction.insert(triple).unwrap();
        }
    }
    transaction.commit().unwrap()
}

fn path(predicates: &'static [&'static str]) -> impl Strategy<Value = Path> {
    let step = || select(predicates).prop_map(Path::Predicate);
    let longer = step().prop_recursive(3, 6, 2, |inner| {
        let inner = || inner.clone().prop_map(Box::new);
        prop_oneof![
            inner().prop_map(Path::Inverse),
            (inner(), inner()).prop_map(|(a, b)| Path::Sequence(a, b)),
            (inner(), inner()).prop_map(|(a, b)| Path::Alternative(a, b)),
            (inner(), select(&[(true, true), (true, false), (false, true)][..]))
                .prop_map(|(it, (none, more))| Path::Repeated(it, none, more)),
        ]
    });
    prop_oneof![step(), longer]
}

fn targets() -> impl Strategy<Value = Vec<(&'static str, &'static str)>> {
    let all = vec![
        ("targetClass", ":A"),
        ("targetClass", ":B"),
        ("targetNode", ":n0"),
        ("targetNode", LITERALS[0]),
        ("targetSubjectsOf", ":p"),
        ("targetObjectsOf", ":q"),
        ("targetObjectsOf", ":d"),
    ];
    subsequence(all, 0..3)
}

fn shape(number: usize) -> BoxedStrategy<Shape> {
    use Constraint::*;
    let is_condition = number >= SHAPES / 2;
    let (predicates, end) = if is_condition { (GIVEN, SHAPES) } else { (ALL, SHAPES / 2) };
    let other = move || select(predicates);
    let of_terms = prop_oneof![
        3 => select(&CLASSES[..]).prop_map(Class),
        2 => select(&["xsd:integer", "xsd:int", "xsd:string"][..]).prop_map(Datatype),
        1 => select(&["IRI", "Literal"][..]).prop_map(NodeKind),
        2 => select(vec![MinInclusive(2), MaxExclusive(2), MaxLength(1), StartsWithA, English]),
        1 => prop_oneof![other().prop_map(Equals), other().prop_map(Disjoint)],
        1 => value().prop_map(HasValue),
        1 => prop::collection::vec(value(), 0..4).prop_map(In),
        4 => prop_oneof![(0..4_usize).prop_map(MinCount), (0..3_usize).prop_map(MaxCount)],
        1 => prop_oneof![Just(UniqueLang), other().prop_map(LessThan)],
        1 => Just(if is_condition { English } else { Closed }),
    ];
    let later = move || (number + 1).min(end - 1)..end;
    let any = move || prop_oneof![1 => Just(number), 4 => later()];
    let of_shapes = prop_oneof![
        1 => any().prop_map(Node),
        1 => later().prop_map(Not),
        1 => prop::collection::vec(any(), 0..3).prop_map(And),
        2 => prop::collection::vec(any(), 0..4).prop_map(Or),
        1 => prop::collection::vec(later(), 0..4).prop_map(Xone),
        4 => later().prop_map(Property),
        3 => (later(), 0..3_usize, 0..3_usize, prop::bool::ANY).prop_map(|(it, a, b, apart)| Qualified(it, a, b, apart)),
    ];
    let constraint =
        if number + 1 == end { of_terms.boxed() } else { prop_oneof![of_terms, of_shapes].boxed() };
    let parts = (
        targets(),
        prop::option::weighted(0.6, path(predicates)),
        prop::collection::vec(constraint, 1..4),
    );
    let build = move |(targets, path, constraints)| Shape {
        targets: if is_condition { Vec::new() } else { targets },
        path,
        constraints,
    };
    parts.prop_map(build).boxed()
}

/// Drops what would make the shapes ill-formed, or recursive through a sibling.
fn well_formed(mut shapes: Vec<Shape>) -> Vec<Shape> {
    use Constraint::*;
    let have_paths = Vec::from_iter(shapes.iter().map(|it| it.path.is_some()));
    let qualified =
        |it: &Constraint| if let Qualified(inner, ..) = it { Some(*inner) } else { None };
    let inner = Vec::from_iter(shapes.iter().flat_map(|it| &it.constraints).filter_map(qualified));
    for (number, shape) in shapes.iter_mut().enumerate() {
        let mut seen = Vec::new();
        shape.constraints.retain_mut(|constraint| {
            if let Qualified(.., is_disjoint) = constraint {
                *is_disjoint &= !inner
                    .iter()
                    .any(|&it| it <= number && it / (SHAPES / 2) == number / (SHAPES / 2));
            }
            let fits = match constraint {
                MinCount(_) | MaxCount(_) | UniqueLang | LessThan(_) | Qualified(..) => {
                    have_paths[number]
                }
                Property(inner) => have_paths[*inner],
                _ => true,
            };
            let kind = (
                std::mem::discriminant(constraint),
                if let Property(it) = constraint { *it } else { 0 },
            );
            let is_new = !seen.contains(&kind);
            seen.push(kind);
            fits && is_new
        });
    }
    shapes
}

#[derive(Clone, Debug)]
struct Rule {
    targets: Vec<(&'static str, &'static str)>,
    /// Or else a constant.
    object: Result<Path, &'static str>,
    condition: Option<usize>,
    /// A condition that says, in one way or another, that the node has no `:d`.
    lacks: Option<&'static str>,
}

fn rule() -> impl Strategy<Value = Rule> {
    const LACKS: [&str; 4] = [
        "[ sh:path :d ; sh:maxCount 0 ]",
        "[ sh:not [ sh:property [ sh:path :d ; sh:minCount 1 ] ] ]",
        "[ sh:path :d ; sh:qualifiedValueShape [] ; sh:qualifiedMaxCount 0 ]",
        "[ sh:sparql [ sh:select 'SELECT $this { $this :d ?any }' ] ]",
    ];
    let object = prop_oneof![path(ALL).prop_map(Ok), value().prop_map(Err)];
    (
        targets(),
        object,
        prop::option::of(SHAPES / 2..SHAPES),
        prop::option::weighted(0.3, select(&LACKS[..])),
    )
        .prop_map(|(targets, object, condition, lacks)| Rule {
            targets,
            object,
            condition,
            lacks,
        })
}

fn path_text(path: &Path) -> String {
    match path {
        Path::Predicate(it) => it.to_string(),
        Path::Inverse(it) => format!("[ sh:inversePath {} ]", path_text(it)),
        Path::Sequence(a, b) => format!("({} {})", path_text(a), path_text(b)),
        Path::Alternative(a, b) => {
            format!("[ sh:alternativePath ({} {}) ]", path_text(a), path_text(b))
        }
        Path::Repeated(it, may_be_none, repeats) => {
            let [least, most] = [
                ["one", "zero"][usize::from(*may_be_none)],
                ["One", "More"][usize::from(*repeats)],
            ];
            format!("[ sh:{least}Or{most}Path {} ]", path_text(it))
        }
    }
}

fn constraint_text(constraint: &Constraint) -> String {
    use Constraint::*;
    let list = |all: &[usize]| String::from_iter(all.iter().map(|it| format!(" :s{it}")));
    match constraint {
        Class(it) => format!("class {it}"),
        Datatype(it) => format!("datatype {it}"),
        NodeKind(it) => format!("nodeKind sh:{it}"),
        MinCount(it) => format!("minCount {it}"),
        MaxCount(it) => format!("maxCount {it}"),
        MinInclusive(it) => format!("minInclusive {it}"),
        MaxExclusive(it) => format!("maxExclusive {it}"),
        MaxLength(it) => format!("maxLength {it}"),
        StartsWithA => "pattern '^A' ; sh:flags 'i'".into(),
        English => "languageIn ('de' 'en')".into(),
        UniqueLang => "uniqueLang true".into(),
        Equals(it) => format!("equals {it}"),
        Disjoint(it) => format!("disjoint {it}"),
        LessThan(it) => format!("lessThan {it}"),
        HasValue(it) => format!("hasValue {it}"),
        In(all) => format!("in ({})", all.join(" ")),
        Closed => "closed true ; sh:ignoredProperties (rdf:type)".into(),
        Node(it) => format!("node :s{it}"),
        Not(it) => format!("not :s{it}"),
        And(all) => format!("and ({})", list(all)),
        Or(all) => format!("or ({})", list(all)),
        Xone(all) => format!("xone ({})", list(all)),
        Property(it) => format!("property :s{it}"),
        Qualified(it, least, most, is_disjoint) => format!(
            "qualifiedValueShape :s{it} ; sh:qualifiedMinCount {least} ; sh:qualifiedMaxCount {most} ; \
             sh:qualifiedValueShapesDisjoint {is_disjoint}"
        ),
    }
}

fn turtle(shapes: &[Shape], rules: &[Rule]) -> String {
    let targets = |all: &[(&str, &str)]| {
        String::from_iter(all.iter().map(|(name, value)| format!("sh:{name} {value} ; ")))
    };
    let shapes = shapes.iter().enumerate().map(|(number, it)| {
        let path =
            String::from_iter(it.path.iter().map(|it| format!("sh:path {} ; ", path_text(it))));
        let constraints = String::from_iter(
            it.constraints.iter().map(|it| format!("sh:{} ; ", constraint_text(it))),
        );
        format!(":s{number} {}{path}{constraints}rdfs:label 's' .\n", targets(&it.targets))
    });
    let rules = rules.iter().map(|it| {
        let object = it.object.as_ref().map_or_else(|it| it.to_string(), |it| format!("[ sh:path {} ]", path_text(it)));
        let conditions = it.condition.map(|it| format!(":s{it}")).into_iter().chain(it.lacks.map(String::from));
        let conditions = String::from_iter(conditions.map(|it| format!("; sh:condition {it} ")));
        format!("[] {}sh:rule [ sh:subject sh:this ; sh:predicate :d ; sh:object {object} {conditions}] .\n", targets(&it.targets))
    });
    shapes.chain(rules).collect()
}

fn terms_of(facts: &Facts) -> Nodes {
    facts
        .iter()
        .flat_map(|it| [it[1], it[3]])
        .chain(NODES.into_iter().chain(LITERALS).map(term))
        .collect()
}

/// With `without`, the defaults run too, for the nodes that have no `:d` there.
fn closure(
    shapes: &[Shape],
    rules: &[Rule],
    profile: &[datalog::Rule],
    mut facts: Facts,
    without: Option<&Facts>,
) -> Facts {
    loop {
        facts = datalog::closure(profile, &facts);
        let (validator, mut more) =
            (Validator::new(shapes, &facts, &terms_of(&facts)), facts.clone());
        for rule in rules {
            let lacks = |node| {
                without
                    .is_some_and(|all| !all.iter().any(|it| it[1] == node && it[2] == term(":d")))
            };
            let meets = |&node: &_| {
                rule.condition.is_none_or(|it| validator.conforms(it, node))
                    && (rule.lacks.is_none() || lacks(node))
            };
            for node in validator
                .targets(&rule.targets)
                .into_iter()
                .filter(meets)
                .filter(|it| it.0.starts_with('<'))
            {
                let objects = rule
                    .object
                    .as_ref()
                    .map_or_else(|it| [term(it)].into(), |it| validator.follow(it, node, false));
                more.extend(
                    objects.into_iter().map(|it| vec![word(datalog::TRIPLE), node, term(":d"), it]),
                );
            }
        }
        if more == facts {
            return facts;
        }
        facts = more;
    }
}

fn outcomes<'a>(results: impl IntoIterator<Item = &'a ValidationResult>) -> Vec<Outcome> {
    let outcome = |it: &ValidationResult| {
        let shape = it
            .source_shape()
            .to_string()
            .trim_matches(|c: char| !c.is_ascii_digit())
            .parse()
            .unwrap();
        let component = it
            .component()
            .as_str()
            .split('#')
            .nth(1)
            .unwrap()
            .trim_end_matches("ConstraintComponent");
        (
            shape,
            word(&it.focus_node().to_string()),
            word(component).0,
            it.value().map(|it| word(&it.to_string())),
        )
    };
    sorted(results.into_iter().map(outcome).collect())
}

const RDFS_CORE: &str = "
    ?p rdfs:subPropertyOf ?q, ?x ?p ?y => ?x ?q ?y
    ?p rdfs:subPropertyOf ?q, ?q rdfs:subPropertyOf ?r => ?p rdfs:subPropertyOf ?r
    ?c rdfs:subClassOf ?d, ?x a ?c => ?x a ?d
    ?c rdfs:subClassOf ?d, ?d rdfs:subClassOf ?e => ?c rdfs:subClassOf ?e";

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn shapes_and_rules_agree_with_the_naive_validator(
        drawn in Vec::from_iter((0..SHAPES).map(shape)).prop_map(well_formed),
        rules in prop::collection::vec(rule(), 0..4),
        commits in edits(),
        profile in select(&[Profile::None, Profile::None, Profile::RdfsCore, Profile::Rdfs, Profile::RdfsPlus][..]),
        workers in 1..4_usize,
    ) {
        let text = turtle(&drawn, &rules);
        let builder = Reasoner::builder().with_profile(profile).with_shapes(shapes(&text)).with_workers(workers);
        let (mut reasoner, mut asserted) = (builder.clone().build().unwrap(), Facts::new());
        prop_assert!(reasoner.validation().has_well_formed_shapes(), "{text}");
        for edits in &commits {
            let before = outcomes(reasoner.validation().results());
            let change = commit(&mut reasoner, &mut asserted, edits);
            let facts = facts_of(reasoner.closure().unwrap().iter());
            if matches!(profile, Profile::None | Profile::RdfsCore) {
                let profile = datalog::rules(if profile == Profile::None { "" } else { RDFS_CORE });
                let without = closure(&drawn, &rules, &profile, asserted.clone(), None);
                prop_assert_eq!(&facts, &closure(&drawn, &rules, &profile, asserted.clone(), Some(&without)), "{}", text);
            }
            let after = outcomes(reasoner.validation().results());
            prop_assert_eq!(&after, &sorted(Validator::new(&drawn, &facts, &terms_of(&facts)).results()), "{}", text);
            let [new, resolved] = [change.new_validation_results(), change.resolved_validation_results()].map(outcomes);
            prop_assert_eq!(sorted([before, new].concat()), sorted([after, resolved].concat()));
        }
        let mut batch = builder.with_single_commit().build().unwrap();
        batch.add(&String::from_iter(asserted.iter().map(|it| datalog::args_text(it, " ") + " .")));
        prop_assert_eq!(outcomes(batch.validation().results()), outcomes(reasoner.validation().results()));
        prop_assert_eq!(batch.graph(), reasoner.graph());
    }
}
