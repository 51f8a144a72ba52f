//! The `sh:rule`s of shapes.

use std::collections::HashSet;

use oxrdf::vocab::rdf;

use super::Compiler;
use super::graph::Node;
use super::program::Scope;
use crate::SyntaxError;
use crate::rule::syntax::sparql::Translator;
use crate::rule::{Arg, Atom, Body, Relation};
use crate::term::sh;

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
        let as_written = |&it: &Node| match graph.term(it) {
            term if term.is_blank_node() || term == sh::iri("this").into() => Arg::from("any"),
            term => term.into(),
        };
        let head =
            Atom { relation: Relation::Triples, args: parts.iter().map(as_written).collect() };
        let (partial, keys) = self.triples(scope, target, &parts, head)?;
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
}
