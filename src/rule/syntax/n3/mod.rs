//! Notation3: implications between formulas are rules, and the other statements are facts.

mod built_ins;
mod grammar;

use oxrdf::Literal;
use oxrdf::vocab::rdf;

use super::Document;
use super::draft::Draft;
use super::scanner::Scanner;
use crate::SyntaxError;
use crate::rule::{Arg, Atom, Body, Condition, Rules, Variables};
use grammar::{IMPLIES, Node, Parser, Statement};

pub(super) fn parse(document: &Document<'_>) -> Result<Rules, SyntaxError> {
    let mut terms = document.terms();
    terms.prefixes.declare(
        "",
        terms.resolve("#", 0).map_or("urn:n3:".to_owned(), |iri| iri.into_string()).as_str(),
    );
    let mut parser = Parser::new(terms, Draft::new(document.text));
    let statements = parser.statements()?;
    let mut translator = Translator {
        draft: parser.draft,
        scanner: &parser.terms.scanner,
        blanks: Variables::new(),
    };
    let (rules, facts): (Vec<_>, Vec<_>) = statements.into_iter().partition(is_rule);
    if rules.is_empty() {
        return Ok(Rules::default());
    }
    for fact in facts {
        translator.start(&fact);
        let mut heads = translator.atoms(&fact)?;
        let blanks = heads.iter_mut().flat_map(|head| &mut head.args);
        for arg in
            blanks.filter(|arg| arg.variable().is_some_and(|name| translator.blanks.contains(name)))
        {
            *arg = translator.draft.blank_node(arg.variable().unwrap_or_default());
        }
        translator.draft.add(heads, Body::default());
    }
    rules.iter().try_for_each(|rule| translator.rule(rule, &[]))?;
    Ok(translator.draft.finish(&parser.terms.prefixes))
}

fn is_rule(statement: &Statement) -> bool {
    matches!(&statement.nodes[1], Node::Arg(predicate) if *predicate == IMPLIES.into())
}

fn is_boolean(node: &Node, value: bool) -> bool {
    matches!(node, Node::Arg(arg) if *arg == Literal::from(value).into())
}

struct Translator<'a> {
    draft: Draft,
    scanner: &'a Scanner<'a>,
    /// The variables that stand for blank nodes.
    blanks: Variables,
}

impl Translator<'_> {
    fn start(&mut self, statement: &Statement) {
        self.draft.location = self.scanner.location(statement.offset);
    }

    /// `enclosing` is the premise of the rules in whose conclusion this one stands.
    fn rule(&mut self, rule: &Statement, enclosing: &[Statement]) -> Result<(), SyntaxError> {
        self.start(rule);
        let formula = |node: &Node| match node {
            Node::Formula(statements) => Ok(statements.clone()),
            _ if is_boolean(node, true) => Ok(Vec::new()),
            _ => Err(self.draft.error(
                "both sides of an implication must be formulas, true, or as a conclusion false",
            )),
        };
        let premise = [enclosing, &formula(&rule.nodes[0])?].concat();
        let is_constraint = is_boolean(&rule.nodes[2], false);
        let conclusion = if is_constraint { Vec::new() } else { formula(&rule.nodes[2])? };
        let (nested, conclusion): (Vec<_>, Vec<_>) = conclusion.into_iter().partition(is_rule);
        let bodies = self.alternatives(&premise)?;
        let heads =
            conclusion.iter().map(|it| self.atoms(it)).collect::<Result<Vec<_>, _>>()?.concat();
        let in_heads: Variables =
            heads.iter().flat_map(Atom::variables).map(String::from).collect();
        let frontier = &in_heads - &self.blanks;
        let nodes = (&in_heads & &self.blanks)
            .into_iter()
            .map(|name| Condition::Bind(self.draft.invent(&frontier), name));
        let nodes = nodes.fold(Body::default(), Body::with);
        for body in bodies.into_iter().filter(|_| is_constraint || !heads.is_empty()) {
            self.draft.add(heads.clone(), body.and(nodes.clone()));
        }
        nested.iter().try_for_each(|rule| self.rule(rule, &premise))
    }

    fn alternatives(&mut self, formula: &[Statement]) -> Result<Vec<Body>, SyntaxError> {
        let (calls, plain): (Vec<_>, Vec<_>) =
            formula.iter().partition(|it| built_ins::name(it).is_some());
        let mut context =
            plain.into_iter().map(|it| self.atoms(it)).collect::<Result<Vec<_>, _>>()?.concat();
        let mut bodies = vec![Body::of(context.clone())];
        for call in calls {
            let known = bodies.iter().flat_map(Body::bound).collect();
            let alternatives = self.built_in(call, &context, &known)?;
            // A list may be found through an earlier built-in.
            if let [only] = alternatives.as_slice() {
                context.extend(only.atoms.iter().cloned());
            }
            bodies = self.draft.product(&bodies, &alternatives)?;
        }
        Ok(bodies)
    }

    /// The statement as a triple, after those of any lists in it.
    fn atoms(&mut self, statement: &Statement) -> Result<Vec<Atom>, SyntaxError> {
        let mut atoms = Vec::new();
        let [subject, predicate, object] =
            statement.nodes.each_ref().map(|node| self.arg(node, &mut atoms));
        let refuse = || {
            self.scanner.error_at(
                statement.offset,
                "a quoted formula is used as data here, which RDF triples cannot hold",
            )
        };
        atoms.push(Atom::triple(
            subject.ok_or_else(refuse)?,
            predicate.ok_or_else(refuse)?,
            object.ok_or_else(refuse)?,
        ));
        Ok(atoms)
    }

    /// Nothing for a formula.
    fn arg(&mut self, node: &Node, atoms: &mut Vec<Atom>) -> Option<Arg> {
        match node {
            Node::Arg(arg) => Some(arg.clone()),
            Node::Blank(name) => {
                self.blanks.insert(name.clone());
                Some(name.into())
            }
            Node::List(items) => items.iter().rev().try_fold(rdf::NIL.into(), |rest: Arg, item| {
                let cell = Node::Blank(self.draft.fresh_variable());
                let (cell, item) = (self.arg(&cell, atoms)?, self.arg(item, atoms)?);
                atoms.extend([
                    Atom::triple(&cell, rdf::FIRST, item),
                    Atom::triple(&cell, rdf::REST, rest),
                ]);
                Some(cell)
            }),
            Node::Formula(_) => None,
        }
    }
}
