//! From a triple to the whole axiom that it helps to spell.

use std::collections::HashSet;

use oxrdf::{Term, TermRef};

use super::form::{is_syntax, standard_name};
use super::{Phrase, Renderer};
use crate::Statement;
use crate::term::owl;

/// One thing that an ontology says, however many triples spell it. A plain triple is one too.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Axiom {
    main: Statement,
    phrase: Phrase,
}

impl Axiom {
    /// The triple that stands for it, such as the one with `rdfs:subClassOf`.
    pub fn main_triple(&self) -> &Statement {
        &self.main
    }

    /// How it reads.
    pub fn phrase(&self) -> &Phrase {
        &self.phrase
    }
}

impl Renderer {
    /// The axioms that these asserted triples spell, or help to, each once.
    pub fn axioms<'a>(&self, triples: impl IntoIterator<Item = &'a Statement>) -> Vec<Axiom> {
        let (syntax, others): (Vec<_>, Vec<_>) = triples.into_iter().partition(|it| is_syntax(it));
        let mut shown = HashSet::new();
        let all = others.into_iter().chain(syntax);
        all.filter_map(
            |it| if shown.contains(it) { None } else { Some(self.axiom(it, &mut shown)) },
        )
        .collect()
    }

    /// Adds to `shown` the triples that the axiom's phrase accounts for.
    pub(crate) fn axiom(&self, triple: &Statement, shown: &mut HashSet<Statement>) -> Axiom {
        let main = self.main_triple(triple);
        let mut spelled = self.spelling(&main);
        if !spelled.contains(triple) {
            // It is a stray or malformed part, which the axiom would not show.
            shown.insert(triple.clone());
            return Axiom { main: triple.clone(), phrase: self.statement(triple) };
        }
        shown.extend(spelled.drain());
        let phrase = match self.told_by(&main) {
            Some(spelled) => self.definition(&main.terms()[0], &spelled),
            None => self.statement(&main),
        };
        Axiom { main, phrase }
    }

    /// The triple, and those that spell the expressions in it.
    pub(crate) fn spelling(&self, triple: &Statement) -> HashSet<Statement> {
        let mut all = HashSet::from([triple.clone()]);
        let [subject, predicate, object] = triple.terms().clone();
        let mut open = vec![predicate.clone(), object.clone()];
        if let Some(spelled) = self.told_by(triple) {
            all.extend(spelled.triples.iter().cloned());
            open = spelled.form.parts().into_iter().cloned().collect();
        } else {
            open.push(subject);
            if ["propertyChainAxiom", "hasKey", "disjointUnionOf"]
                .contains(&standard_name(&predicate))
            {
                let mut cells = Vec::new();
                if let Some(items) = self.items(&object, &mut cells) {
                    all.extend(cells);
                    open.extend(items);
                }
            }
        }
        let mut seen = HashSet::new();
        while let Some(node) = open.pop() {
            if node.is_blank_node() && seen.insert(node.clone()) {
                for spelled in self.forms(&node).iter() {
                    all.extend(spelled.triples.iter().cloned());
                    open.extend(spelled.form.parts().into_iter().cloned());
                }
            }
        }
        all
    }

    /// Climbs from a part of an expression to the triple that uses the expression.
    fn main_triple(&self, triple: &Statement) -> Statement {
        let (mut main, mut seen) = (triple.clone(), HashSet::new());
        while is_syntax(&main) && seen.insert(main.terms()[0].clone()) {
            let node = main.terms()[0].clone();
            // The node of an annotated axiom is as far as it goes.
            let is_top = node.is_blank_node() && self.graph.about(&node).any(|it| annotates(&it));
            let uses = (!is_top && (node.is_blank_node() || is_of_list(&main)))
                .then(|| self.uses(&node))
                .into_iter()
                .flatten();
            match uses.min_by_key(|it| (annotates(it), it.to_string())) {
                Some(user) => main = user,
                None => {
                    let forms = self.forms(&node);
                    let own = forms.iter().find(|it| it.triples.contains(&main));
                    return own.map_or(main, |it| it.triples[0].clone());
                }
            }
        }
        main
    }

    /// The asserted triples that would lose their meaning without the node's own.
    fn uses<'a>(&'a self, node: &'a Term) -> impl Iterator<Item = Statement> + 'a {
        self.graph
            .mentions(node)
            .chain(self.graph.about(node).filter(|it| !is_syntax(it) && !is_remark(it)))
    }

    /// What to delete so that the axiom of this triple is gone: its triples and its annotations,
    /// but no expression that another axiom shares. It is empty if the triple is not asserted.
    pub fn triples_of_axiom(&self, triple: &Statement) -> Vec<Statement> {
        if !self.graph.asserts(triple) {
            return Vec::new();
        }
        let main = self.axiom(triple, &mut HashSet::new()).main;
        let mut due = vec![main.clone()];
        let [subject, ..] = main.terms();
        if let Some(own) = self.told_by(&main) {
            let forms = self.forms(subject);
            let is_shared = |triple: &Statement| {
                forms.iter().any(|it| it.triples[0] != main && it.triples.contains(triple))
            };
            let about = own.triples.iter().filter(|it| it.terms()[0] == *subject && !is_shared(it));
            due.extend(about.cloned());
        }
        let (mut gone, mut emptied) = (HashSet::new(), HashSet::new());
        while let Some(triple) = due.pop() {
            if !gone.insert(triple.clone()) {
                continue;
            }
            let [subject, _, object] = triple.terms().clone();
            let is_unused = |node: &Term| {
                node.is_blank_node()
                    && self
                        .graph
                        .about(node)
                        .any(|it| is_syntax(&it) && standard_name(&it.terms()[1]) != "type")
                    && self.uses(node).all(|it| gone.contains(&it))
            };
            let ends = (!is_remark(&triple)).then_some(subject).into_iter().chain([object]);
            let unused = ends.filter(is_unused);
            let annotations =
                (triple == main || !is_syntax(&triple)).then(|| self.annotations(&triple));
            for node in unused.chain(annotations.into_iter().flatten()) {
                if emptied.insert(node.clone()) {
                    due.extend(self.graph.about(&node));
                }
            }
        }
        let mut all = Vec::from_iter(gone);
        all.sort_by_cached_key(Statement::to_string);
        all
    }

    /// The `owl:Axiom` nodes that annotate the triple. They may have their own copy of an expression.
    fn annotations(&self, triple: &Statement) -> Vec<Term> {
        let links = ["annotatedSource", "annotatedProperty", "annotatedTarget"].map(owl::iri);
        let link = |at: usize| Some(TermRef::from(&links[at]));
        let terms = triple.terms();
        let is_copied = |term: &Term| term.is_blank_node() && !self.forms(term).is_empty();
        let known = (0..3).find(|&at| at != 1 && !is_copied(&terms[at])).unwrap_or(1);
        let nodes = self.graph.asserted([None, link(known), Some(terms[known].as_ref())]);
        let names = |node: &Term, at: usize| {
            self.graph.asserted([Some(node.as_ref()), link(at), None]).any(|it| {
                let named = &it.terms()[2];
                let is_only_copy = || is_copied(named) && self.uses(named).all(|it| annotates(&it));
                *named == terms[at] || is_only_copy() && self.term(named) == self.term(&terms[at])
            })
        };
        let nodes = nodes.map(|it| it.terms()[0].clone());
        nodes.filter(|node| (0..3).all(|at| names(node, at))).collect()
    }

    /// Whether the triple is a part of an expression or a list, rather than an axiom of its own.
    pub(crate) fn is_part(&self, triple: &Statement) -> bool {
        let [subject, ..] = triple.terms();
        is_syntax(triple)
            && (is_of_list(triple)
                || subject.is_blank_node()
                    && !self.forms(subject).iter().any(|it| it.form.is_axiom()))
    }
}

fn is_of_list(triple: &Statement) -> bool {
    ["first", "rest"].contains(&standard_name(&triple.terms()[1]))
}

fn annotates(triple: &Statement) -> bool {
    standard_name(&triple.terms()[1]).starts_with("annotated")
}

/// Whether the triple only says something about its subject, as a comment does.
fn is_remark(triple: &Statement) -> bool {
    const STANDARD: [&str; 7] =
        ["", "label", "comment", "seeAlso", "isDefinedBy", "deprecated", "versionInfo"];
    STANDARD.contains(&standard_name(&triple.terms()[1]))
}
