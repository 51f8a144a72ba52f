//! The `sh:rule`s of shapes, and their conditions.

use std::collections::HashSet;

use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, Term};

use super::Compiler;
use super::graph::Node;
use super::program::Scope;
use super::shape::{Effect, Read};
use crate::SyntaxError;
use crate::rule::syntax::defaults;
use crate::rule::syntax::sparql::Translator;
use crate::rule::{Arg, Atom, Body, Condition, Relation};

impl Compiler<'_> {
    pub fn add_rules(&mut self) -> Result<(), SyntaxError> {
        let (graph, scope) = (self.graph, Scope::new("rule"));
        let (shapes, targeted) =
            (graph.subjects(&["rule"]), HashSet::<Node>::from_iter(self.shapes_with_targets()));
        let (mut orders, mut untargeted) = (Vec::new(), Vec::new());
        for &shape in &shapes {
            let located = |message| graph.error(shape, message);
            if graph.is_true(shape, "deactivated").map_err(located)? {
                continue;
            } else if !targeted.contains(&shape) {
                untargeted.push(shape);
                continue;
            }
            self.roots(&scope);
            self.add_targets(&scope, shape)?;
            let of_shape = format!("sh:rule of {}", graph.name(shape));
            for rule in graph.values(shape, "rule") {
                if !graph.is_true(rule, "deactivated").map_err(located)? {
                    let order =
                        [shape, rule].map(|it| graph.order(it).ok().flatten().unwrap_or(0.0));
                    orders.push((order, shape));
                    let name =
                        rule.is_iri().then(|| graph.brief(rule)).or_else(|| graph.label(rule));
                    self.translating(shape, name.as_ref().unwrap_or(&of_shape), None, |it| {
                        it.add_rule(&scope, shape, rule)
                    })?;
                }
            }
        }
        if let Some(&(_, shape)) = orders
            .iter()
            .find(|it| it.0 != [0.0; 2])
            .filter(|_| orders.iter().any(|it| it.0 != orders[0].0))
        {
            self.warn(shape, "sh:order has no effect, as all rules run until nothing more follows");
        }
        if let [first, others @ ..] = &untargeted[..] {
            let more = if others.is_empty() {
                String::new()
            } else {
                format!(", like those of {} other shapes", others.len())
            };
            self.warn(*first, format!("it has no target, so its rules never run{more}"));
        }
        Ok(())
    }

    pub(super) fn skip_rules(&mut self) {
        if let Some(&first) = self.graph.subjects(&["rule"]).first() {
            self.warn(first, "its sh:rule is not run, and nor is any other");
        }
    }

    fn add_rule(&mut self, scope: &Scope, shape: Node, rule: Node) -> Result<(), SyntaxError> {
        let (graph, first) = (self.graph, self.draft.rules.rules.len());
        let target = [Arg::from(self.id(shape)), "this".into()];
        let target = self.atom(scope, "target", target);
        if graph.has(rule, "construct") {
            self.add_construct(shape, rule, &target)?;
        } else if ["subject", "predicate", "object"].iter().any(|it| graph.has(rule, it)) {
            self.add_triple_rule(scope, rule, &target)?;
        } else {
            let kind =
                graph.objects(rule, graph.find(rdf::TYPE)).first().map(|&it| graph.brief(it));
            let kind = kind.unwrap_or_else(|| graph.brief(rule));
            return Err(self.draft.error(format!(
                "the rule {kind} cannot be run: only triple rules and SPARQL rules can"
            )));
        }
        self.add_conditions(scope, rule, &target, first)
    }

    fn add_triple_rule(
        &mut self,
        scope: &Scope,
        rule: Node,
        target: &Atom,
    ) -> Result<(), SyntaxError> {
        let graph = self.graph;
        let parts = ["subject", "predicate", "object"].map(|name| graph.required(rule, name));
        let parts: Result<Vec<Node>, _> = parts.into_iter().collect();
        let parts = parts.map_err(|it| self.draft.error(it))?;
        let as_written =
            |&it: &Node| if it.is_iri() { graph.term(it).into() } else { Arg::from("any") };
        let head =
            [Atom { relation: Relation::Triples, args: parts.iter().map(as_written).collect() }];
        // A filter shape can make the rule a default, as a condition can.
        let mut keys = Vec::new();
        for filter in parts.iter().flat_map(|&it| graph.values_within(it, "filterShape")) {
            keys = Some(self.undoing(filter, &head)?).filter(|it| !it.is_empty()).unwrap_or(keys);
        }
        let scope = Scope { without: keys.first().cloned(), ..scope.clone() };
        let mut partial = vec![(Body::of([target.clone()]), Vec::new())];
        for expression in parts {
            partial = self.combined(partial, &scope, target, expression)?;
        }
        let first = self.draft.rules.rules.len();
        let mut translator = Translator::for_shapes(&mut self.draft, self.sparql, None);
        partial.into_iter().for_each(|(body, args)| {
            translator.add(vec![Atom { relation: Relation::Triples, args }], body)
        });
        for rule in &mut self.draft.rules.rules[first..] {
            rule.manner.default_for.clone_from(&keys);
        }
        Ok(())
    }

    fn add_construct(&mut self, shape: Node, rule: Node, target: &Atom) -> Result<(), SyntaxError> {
        let graph = self.graph;
        let query =
            graph.query_text(rule, "construct").and_then(|it| graph.query(rule, "construct", it));
        let query = query.map_err(|it| self.draft.error(it))?;
        let given =
            [("currentShape", graph.term(shape)), ("shapesGraph", super::SHAPES_GRAPH.into())];
        let given = Vec::from_iter(given.into_iter().filter(|it| query.mentions(it.0)));
        let mut seed = target.clone();
        if !given.is_empty() {
            let name = self.draft.fresh_helper("prebound");
            let row =
                [Arg::from("this")].into_iter().chain(given.iter().map(|it| it.1.clone().into()));
            self.draft.add(vec![Atom::helper(&name, row)], Body::of([target.clone()]));
            seed = Atom::helper(&name, ["this"].into_iter().chain(given.iter().map(|it| it.0)));
        }
        Translator::for_shapes(&mut self.draft, self.sparql, Some(seed)).rule(
            &query.template,
            &query.pattern,
            None,
        )
    }

    /// Makes the rules from `first` on that derive triples ask for the conditions of `rule`.
    fn add_conditions(
        &mut self,
        scope: &Scope,
        rule: Node,
        target: &Atom,
        first: usize,
    ) -> Result<(), SyntaxError> {
        let derives_triples = |it: &crate::rule::Rule| it.heads[0].relation == Relation::Triples;
        for condition in self.graph.values(rule, "condition") {
            self.graph.resource(condition, "condition").map_err(|it| self.draft.error(it))?;
            let rules = self.draft.rules.rules[first..].iter().filter(|it| derives_triples(it));
            let heads = Vec::from_iter(rules.flat_map(|it| it.heads.clone()));
            let keys = self.undoing(condition, &heads)?;
            let scope = keys.first().map_or_else(|| scope.clone(), |key| self.scope_without(key));
            let conforms =
                self.conformance(&scope, condition, [Body::of([target.clone()])], &"this".into());
            for rule in self.draft.rules.rules[first..].iter_mut().filter(|it| derives_triples(it))
            {
                rule.body.conditions.push(conforms.clone());
                let new = Vec::from_iter(
                    keys.iter().filter(|it| !rule.manner.default_for.contains(it)).cloned(),
                );
                rule.manner.default_for.extend(new);
            }
        }
        Ok(())
    }

    /// The condition that `node` conforms to a shape. `askers` must give it every value that it can have.
    pub fn conformance(
        &mut self,
        scope: &Scope,
        shape: Node,
        askers: impl IntoIterator<Item = Body>,
        node: &Arg,
    ) -> Condition {
        self.roots(scope).conditions.push(shape);
        let row = [Arg::from(self.id(shape)), node.clone()];
        let [focus, rejected] = ["focus", "rejected"].map(|it| self.atom(scope, it, row.clone()));
        self.draft.opaque.extend([&focus, &rejected].map(|it| it.relation.clone()));
        let mut translator = Translator::for_shapes(&mut self.draft, self.sparql, None);
        askers.into_iter().for_each(|body| translator.add(vec![focus.clone()], body));
        Condition::Not(Body::of([rejected]))
    }

    fn scope_without(&mut self, key: &Term) -> Scope {
        let count = self.default_scopes.len();
        let number = *self.default_scopes.entry(key.clone()).or_insert(count);
        Scope { without: Some(key.clone()), ..Scope::new(&format!("default{number}x")) }
    }

    /// The keys of the heads that could make a node stop conforming to the condition. With one,
    /// the rule is a default.
    fn undoing(&mut self, condition: Node, heads: &[Atom]) -> Result<Vec<Term>, SyntaxError> {
        // Each shape with the effect on it that would break the condition.
        let (mut next, mut seen, mut keys) =
            (vec![(condition, Effect::Breaks)], HashSet::new(), Vec::new());
        while let Some((node, harm)) = next.pop() {
            if !seen.insert((node, harm)) {
                continue;
            }
            let shape = self.shape(node)?;
            let harmful = || {
                shape
                    .reads
                    .iter()
                    .filter(|it| [harm, Effect::Either].contains(&it.1) || harm == Effect::Either)
            };
            for key in heads
                .iter()
                .filter(|head| harmful().any(|it| it.0.includes(head)))
                .map(defaults::key)
            {
                keys.extend((!keys.contains(&key)).then_some(key));
            }
            next.extend(shape.all_inner().map(|inner| match (inner.effect, harm) {
                (Effect::Mends, _) => (inner.node, harm),
                (Effect::Breaks, Effect::Breaks) => (inner.node, Effect::Mends),
                (Effect::Breaks, Effect::Mends) => (inner.node, Effect::Breaks),
                _ => (inner.node, Effect::Either),
            }));
        }
        Ok(keys)
    }
}

impl Read {
    fn includes(&self, head: &Atom) -> bool {
        let Arg::Constant(predicate) = &head.args[1] else { return false };
        match self {
            Self::Predicate(it) => {
                NamedNode::try_from(predicate.clone()).is_ok_and(|own| own == *it)
            }
            Self::Classes => *predicate == rdf::TYPE.into(),
            Self::Query(query) => query.pattern.to_string().contains(&predicate.to_string()),
            Self::Anything => true,
        }
    }
}
