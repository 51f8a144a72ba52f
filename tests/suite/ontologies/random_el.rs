//! `owl-el` under random edits, against the textbook's completion rules on the axioms themselves.

use std::collections::{BTreeSet, HashSet};

use entail::Rules;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use super::*;
use crate::random::config;

const CLASSES: usize = 5;
const ROLES: usize = 4;
const INDIVIDUALS: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Class {
    Thing,
    Nothing,
    Named(usize),
    And(Vec<Class>),
    Some(usize, Box<Class>),
}

/// OWL 2 EL lets no chain lead to a range that its last link lacks. So here the first two properties
/// have the ranges, the others the chains, and a property is only ever below a later one.
#[derive(Clone, Debug)]
enum Axiom {
    Below(Class, Class),
    Equivalent(Class, Class),
    Disjoint(Vec<Class>),
    RoleBelow(usize, usize),
    Chain(Vec<usize>, usize),
    Transitive(usize),
    Reflexive(usize),
    Domain(usize, Class),
    Range(usize, Class),
    Member(usize, Class),
    Link(usize, usize, usize),
}

fn class() -> impl Strategy<Value = Class> {
    let leaf = prop_oneof![30 => (0..CLASSES).prop_map(Class::Named), 3 => Just(Class::Thing), 1 => Just(Class::Nothing)];
    leaf.prop_recursive(2, 5, 3, |inner| {
        prop_oneof![
            1 => vec(inner.clone(), 2..4).prop_map(Class::And),
            2 => (0..ROLES, inner).prop_map(|(role, filler)| Class::Some(role, Box::new(filler))),
        ]
    })
}

fn axiom() -> impl Strategy<Value = Axiom> {
    let named = || (0..CLASSES).prop_map(Class::Named);
    prop_oneof![
        8 => (named(), class()).prop_map(|(a, b)| Axiom::Below(a, b)),
        6 => (class(), named()).prop_map(|(a, b)| Axiom::Below(a, b)),
        2 => (class(), class()).prop_map(|(a, b)| Axiom::Below(a, b)),
        3 => (named(), class()).prop_map(|(a, b)| Axiom::Equivalent(a, b)),
        1 => vec(class(), 2..4).prop_map(Axiom::Disjoint),
        3 => (0..ROLES, 0..ROLES).prop_map(|(a, b)| Axiom::RoleBelow(a.min(b), a.max(b))),
        3 => (vec(0..ROLES, 2..4), 2..ROLES).prop_map(|(links, role)| Axiom::Chain(links, role)),
        2 => (0..ROLES).prop_map(Axiom::Transitive),
        1 => (0..ROLES).prop_map(Axiom::Reflexive),
        1 => (0..ROLES, class()).prop_map(|(role, it)| Axiom::Domain(role, it)),
        2 => (0..2_usize, class()).prop_map(|(role, it)| Axiom::Range(role, it)),
        2 => (0..INDIVIDUALS, class()).prop_map(|(name, it)| Axiom::Member(name, it)),
        3 => (0..INDIVIDUALS, 0..ROLES, 0..INDIVIDUALS).prop_map(|(a, role, b)| Axiom::Link(a, role, b)),
    ]
}

impl Class {
    fn turtle(&self) -> String {
        match self {
            Self::Thing => "owl:Thing".into(),
            Self::Nothing => "owl:Nothing".into(),
            Self::Named(name) => format!(":C{name}"),
            Self::And(parts) => format!("[ owl:intersectionOf {} ]", list(parts)),
            Self::Some(role, filler) => {
                format!("[ owl:onProperty :r{role} ; owl:someValuesFrom {} ]", filler.turtle())
            }
        }
    }

    fn with_parts(&self) -> Vec<&Self> {
        let parts = match self {
            Self::And(parts) => &parts[..],
            Self::Some(_, filler) => std::slice::from_ref(&**filler),
            _ => &[],
        };
        parts.iter().flat_map(Self::with_parts).chain([self]).collect()
    }
}

fn list(classes: &[Class]) -> String {
    format!("({})", Vec::from_iter(classes.iter().map(Class::turtle)).join(" "))
}

impl Axiom {
    fn triples(&self) -> Vec<Triple> {
        let statement = match self {
            Self::Below(a, b) => format!("{} rdfs:subClassOf {}", a.turtle(), b.turtle()),
            Self::Equivalent(a, b) => format!("{} owl:equivalentClass {}", a.turtle(), b.turtle()),
            Self::Disjoint(all) if all.len() == 2 => {
                format!("{} owl:disjointWith {}", all[0].turtle(), all[1].turtle())
            }
            Self::Disjoint(all) => {
                format!("[] a owl:AllDisjointClasses ; owl:members {}", list(all))
            }
            Self::RoleBelow(a, b) => format!(":r{a} rdfs:subPropertyOf :r{b}"),
            Self::Chain(links, role) => {
                format!(
                    ":r{role} owl:propertyChainAxiom ({})",
                    links.iter().map(|it| format!(":r{it} ")).collect::<String>()
                )
            }
            Self::Transitive(role) => format!(":r{role} a owl:TransitiveProperty"),
            Self::Reflexive(role) => format!(":r{role} a owl:ReflexiveProperty"),
            Self::Domain(role, class) => format!(":r{role} rdfs:domain {}", class.turtle()),
            Self::Range(role, class) => format!(":r{role} rdfs:range {}", class.turtle()),
            Self::Member(name, class) => format!(":i{name} a {}", class.turtle()),
            Self::Link(a, role, b) => format!(":i{a} :r{role} :i{b}"),
        };
        triples(&(statement + " ."))
    }

    fn classes(&self) -> Vec<&Class> {
        match self {
            Self::Below(a, b) | Self::Equivalent(a, b) => vec![a, b],
            Self::Disjoint(all) => all.iter().collect(),
            Self::Domain(_, it) | Self::Range(_, it) | Self::Member(_, it) => vec![it],
            _ => Vec::new(),
        }
    }
}

/// One element of a canonical model.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Element {
    Individual(usize),
    Typical(Class),
    /// The witness of an existential. It is apart from `Typical`, as it gains the ranges.
    Value(usize, Class),
}

#[derive(Default)]
struct Model {
    types: HashSet<(Element, Class)>,
    links: HashSet<(Element, usize, Element)>,
}

impl Model {
    fn of(axioms: &[&Axiom]) -> Self {
        let expressions: HashSet<&Class> =
            axioms.iter().flat_map(|it| it.classes()).flat_map(Class::with_parts).collect();
        let mut model = Self::default();
        model.types.extend(
            (0..CLASSES)
                .map(Class::Named)
                .chain([Class::Thing])
                .map(|it| (Element::Typical(it.clone()), it)),
        );
        model.types.extend((0..INDIVIDUALS).map(|it| (Element::Individual(it), Class::Thing)));
        loop {
            let (size, mut more) = (model.types.len() + model.links.len(), Self::default());
            for element in model.types.iter().map(|it| &it.0).collect::<HashSet<_>>() {
                more.types.insert((element.clone(), Class::Thing));
                expressions.iter().for_each(|it| model.spell_out(element, it, &mut more));
                axioms.iter().for_each(|it| model.apply(element, it, &mut more));
                if (0..ROLES)
                    .flat_map(|role| model.values(element, role))
                    .any(|it| model.is(it, &Class::Nothing))
                {
                    more.types.insert((element.clone(), Class::Nothing));
                }
            }
            model.types.extend(more.types);
            model.links.extend(more.links);
            if model.types.len() + model.links.len() == size {
                return model;
            }
        }
    }

    fn is(&self, element: &Element, class: &Class) -> bool {
        self.types.contains(&(element.clone(), class.clone()))
    }

    fn values<'a>(
        &'a self,
        element: &'a Element,
        role: usize,
    ) -> impl Iterator<Item = &'a Element> {
        self.links.iter().filter(move |it| it.1 == role && it.0 == *element).map(|it| &it.2)
    }

    fn spell_out(&self, x: &Element, class: &Class, more: &mut Self) {
        let is_met = match class {
            Class::And(parts) => parts.iter().all(|it| self.is(x, it)),
            Class::Some(role, filler) => self.values(x, *role).any(|it| self.is(it, filler)),
            _ => false,
        };
        more.types.extend(is_met.then(|| (x.clone(), class.clone())));
        match class {
            _ if !self.is(x, class) => {}
            Class::And(parts) => more.types.extend(parts.iter().map(|it| (x.clone(), it.clone()))),
            Class::Some(role, filler) => {
                let value = Element::Value(*role, (**filler).clone());
                more.types.insert((value.clone(), (**filler).clone()));
                more.links.insert((x.clone(), *role, value));
            }
            _ => {}
        }
    }

    fn apply(&self, x: &Element, axiom: &Axiom, more: &mut Self) {
        let along = |links: &[usize]| {
            let step = |ends: HashSet<Element>, &role| {
                ends.iter().flat_map(|it| self.values(it, role)).cloned().collect()
            };
            links.iter().fold(HashSet::from([x.clone()]), step)
        };
        let mut link = |role: usize, ends: HashSet<Element>| {
            more.links.extend(ends.into_iter().map(|it| (x.clone(), role, it)))
        };
        let mut is = |holds: bool, class: &Class| {
            more.types.extend(holds.then(|| (x.clone(), class.clone())))
        };
        match axiom {
            Axiom::Below(a, b) => is(self.is(x, a), b),
            Axiom::Equivalent(a, b) => {
                [(a, b), (b, a)].into_iter().for_each(|(a, b)| is(self.is(x, a), b))
            }
            Axiom::Disjoint(all) => {
                is(all.iter().filter(|it| self.is(x, it)).count() > 1, &Class::Nothing)
            }
            Axiom::RoleBelow(a, b) => link(*b, along(&[*a])),
            Axiom::Chain(links, role) => link(*role, along(links)),
            Axiom::Transitive(role) => link(*role, along(&[*role; 2])),
            Axiom::Reflexive(role) => link(*role, along(&[])),
            Axiom::Domain(role, class) => is(self.values(x, *role).next().is_some(), class),
            Axiom::Range(role, class) => {
                is(self.links.iter().any(|it| it.1 == *role && it.2 == *x), class)
            }
            Axiom::Member(name, class) => is(*x == Element::Individual(*name), class),
            Axiom::Link(a, role, b) if *x == Element::Individual(*a) => {
                link(*role, [Element::Individual(*b)].into())
            }
            Axiom::Link(..) => {}
        }
    }
}

/// Each question as a triple, with the model's answer. Nothing, if the axioms are inconsistent.
fn answers(model: &Model) -> Option<Vec<(Triple, bool)>> {
    let typical = |class| Element::Typical(Class::Named(class));
    let members = (0..INDIVIDUALS).map(|it| (format!(":i{it} a"), Element::Individual(it)));
    let surely_there = Vec::from_iter(
        members.chain([("owl:Thing rdfs:subClassOf".into(), Element::Typical(Class::Thing))]),
    );
    if surely_there.iter().any(|it| model.is(&it.1, &Class::Nothing)) {
        return None;
    }
    let mut answers = Vec::new();
    for (start, element) in
        (0..CLASSES).map(|it| (format!(":C{it} rdfs:subClassOf"), typical(it))).chain(surely_there)
    {
        let asked = if model.is(&element, &Class::Nothing) { 0 } else { CLASSES };
        for class in (0..asked).map(Class::Named).chain([Class::Nothing]) {
            answers.push((
                triples(&format!("{start} {} .", class.turtle())).remove(0),
                model.is(&element, &class),
            ));
        }
    }
    Some(answers)
}

fn declarations() -> Vec<Triple> {
    let classes = (0..CLASSES).map(|it| format!(":C{it} a owl:Class ."));
    triples(
        &classes
            .chain((0..INDIVIDUALS).map(|it| format!(":i{it} a owl:NamedIndividual .")))
            .collect::<String>(),
    )
}

/// The profile as plain rules, which read their own conclusions as any others do.
fn unmarked() -> Rules {
    let printed = proving(&[Profile::OwlEl]).rules().unwrap().to_string();
    assert!(printed.contains("@restates"));
    Rules::parse(&printed.replace("@restates", "")).unwrap()
}

pub fn set_to(reasoner: &mut Reasoner, before: &[Triple], after: &[Triple]) {
    let mut transaction = reasoner.transaction();
    before.iter().filter(|it| !after.contains(it)).for_each(|it| transaction.remove(it).unwrap());
    after.iter().for_each(|it| transaction.insert(it).unwrap());
    transaction.commit().unwrap();
}

fn check(axioms: &[Axiom], commits: &[Vec<Index>], workers: usize) {
    let spelt = Vec::from_iter(axioms.iter().map(Axiom::triples));
    let mut reasoner = proving(&[Profile::OwlEl]).with_workers(workers).build().unwrap();
    let mut plain = Reasoner::builder().with_rules(unmarked()).with_workers(1).build().unwrap();
    let (mut present, mut before) = (BTreeSet::from_iter(0..axioms.len()), Vec::new());
    for toggled in [&Vec::new()].into_iter().chain(commits) {
        present = &present ^ &toggled.iter().map(|it| it.index(axioms.len())).collect();
        let after =
            Vec::from_iter(present.iter().flat_map(|&it| spelt[it].clone()).chain(declarations()));
        [&mut reasoner, &mut plain].into_iter().for_each(|it| set_to(it, &before, &after));
        let (closure, found) = (reasoner.graph(), reasoner.inconsistencies());
        assert_eq!(closure, plain.graph());
        let answers = answers(&Model::of(&Vec::from_iter(present.iter().map(|&it| &axioms[it]))));
        assert_eq!(answers.is_some(), found.is_empty(), "{present:?}");
        for (triple, holds) in answers.into_iter().flatten() {
            assert_eq!(closure.contains(&triple.to_string()), holds, "{triple} from {present:?}");
        }
        before = after;
    }
    let mut batch = proving(&[Profile::OwlEl]).with_single_commit().build().unwrap();
    set_to(&mut batch, &[], &before);
    assert_eq!(batch.graph(), reasoner.graph());

    // A proof needs each axiom that it cites, and does not cite declarations.
    for proof in largest(4, proofs_of_inferences(&mut reasoner)) {
        let cited = Vec::from_iter(proof.asserted().filter_map(|it| it.to_triple()));
        let mut follows_without = |spared: &[Triple]| {
            let given = Vec::from_iter(
                cited.iter().filter(|it| !spared.contains(it)).cloned().chain(declarations()),
            );
            set_to(&mut plain, &std::mem::replace(&mut before, given.clone()), &given);
            plain.graph().contains(&goal_of(&proof).to_string())
        };
        assert!(proof.is_minimal() && follows_without(&[]), "{proof}");
        for axiom in spelt.iter().filter(|it| it.iter().any(|triple| cited.contains(triple))) {
            assert!(!follows_without(axiom), "{axiom:?} can be spared in\n{proof}");
        }
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn classification_follows_edits(
        axioms in vec(axiom(), 4..16),
        commits in vec(vec(any::<Index>(), 1..4), 1..6),
        workers in 1..4_usize,
    ) {
        check(&axioms, &commits, workers);
    }
}
