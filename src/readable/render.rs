//! Expressions and triples in Manchester syntax, with the brackets and the keywords of Protégé.

use oxrdf::Term;

use super::form::{Form, Spelled, standard_name};
use super::{Phrase, Renderer};
use crate::Statement;

/// Expressions that share their parts can be exponentially long, and lists can have any length.
const MOST_PARTS: usize = 400;
const MOST_NESTED: usize = 32;

/// A phrase that is being written.
struct Writing<'a> {
    renderer: &'a Renderer,
    phrase: Phrase,
    /// The nodes that are being spelled out, outermost first.
    open: Vec<Term>,
}

impl Renderer {
    /// Its name. A blank node that is an expression or a list is spelled out.
    pub fn term(&self, term: &Term) -> Phrase {
        self.write(|it| it.term(term))
    }

    /// Such as `Chianti SubClassOf hasColor value Red`, or `Io orbits Jupiter`.
    pub fn statement(&self, statement: &Statement) -> Phrase {
        self.write(|it| it.statement(statement))
    }

    /// What one form says of its node.
    pub(super) fn definition(&self, node: &Term, spelled: &Spelled) -> Phrase {
        self.write(|it| it.definition(node, &spelled.form))
    }

    fn write(&self, write: impl FnOnce(&mut Writing<'_>)) -> Phrase {
        let mut writing = Writing { renderer: self, phrase: Phrase::default(), open: Vec::new() };
        write(&mut writing);
        writing.phrase
    }
}

impl Writing<'_> {
    fn statement(&mut self, statement: &Statement) {
        let [subject, predicate, object] = statement.terms();
        let list = || self.renderer.items(object, &mut Vec::new()).filter(|it| !it.is_empty());
        let keyword = match standard_name(predicate) {
            "type" => "Type",
            "subClassOf" => "SubClassOf",
            "subPropertyOf" => "SubPropertyOf",
            "equivalentClass" | "equivalentProperty" => "EquivalentTo",
            "disjointWith" | "propertyDisjointWith" => "DisjointWith",
            "domain" => "Domain",
            "range" => "Range",
            "inverseOf" => "InverseOf",
            "sameAs" => "SameAs",
            "differentFrom" => "DifferentFrom",
            "propertyChainAxiom" if let Some(links) = list() => {
                self.joined(&links, |it| it.infix("o"));
                self.phrase.infix("SubPropertyOf");
                return self.operand(subject);
            }
            name @ ("hasKey" | "disjointUnionOf") if let Some(items) = list() => {
                self.operand(subject);
                self.phrase.infix(if name == "hasKey" { "HasKey" } else { "DisjointUnionOf" });
                return self.listed(&items);
            }
            _ if !self.renderer.is_part(statement)
                && let Some(spelled) = self.renderer.told_by(statement) =>
            {
                return self.definition(subject, &spelled.form);
            }
            _ => return self.triple(statement.terms()),
        };
        self.operand(subject);
        self.phrase.infix(keyword);
        self.term(object);
    }

    fn definition(&mut self, node: &Term, form: &Form) {
        if node.is_named_node() && !form.is_axiom() && !matches!(form, Form::List(_)) {
            self.name(node);
            self.phrase.infix("EquivalentTo");
        }
        self.open.push(node.clone());
        self.form(form);
        self.open.pop();
    }

    fn triple(&mut self, terms: &[Term; 3]) {
        self.joined(terms, |it| it.text(" "));
    }

    fn name(&mut self, term: &Term) {
        self.phrase.name(self.renderer.name(term), term);
    }

    fn term(&mut self, term: &Term) {
        self.expression(term, false);
    }

    /// In brackets, unless it is a name or has its own.
    fn operand(&mut self, term: &Term) {
        self.expression(term, true);
    }

    fn expression(&mut self, term: &Term, is_operand: bool) {
        let can_open =
            term.is_blank_node() && self.open.len() < MOST_NESTED && !self.open.contains(term);
        let forms = if can_open { self.renderer.forms(term) } else { Default::default() };
        let needs_brackets = match &forms[..] {
            [] => return self.name(term),
            [only] => {
                is_operand
                    && !matches!(
                        only.form,
                        Form::List(_) | Form::OneOf(_) | Form::Facets(..) | Form::Annotated(_)
                    )
            }
            _ => is_operand,
        };
        self.open.push(term.clone());
        self.bracketed(needs_brackets, |writing| {
            for (at, spelled) in forms.iter().enumerate() {
                (at > 0).then(|| writing.phrase.infix("and"));
                if writing.is_cut_short(forms.len() - at) {
                    break;
                }
                writing.bracketed(forms.len() > 1, |it| it.form(&spelled.form));
            }
        });
        self.open.pop();
    }

    fn form(&mut self, form: &Form) {
        match form {
            Form::List(items) => self.bracketed(true, |it| it.listed(items)),
            Form::Junction(keyword, parts) => self.joined(parts, |it| it.infix(keyword)),
            Form::OneOf(members) => {
                self.phrase.text("{");
                self.listed(members);
                self.phrase.text("}");
            }
            Form::Prefixed(keyword, inner) => {
                self.phrase.keyword(keyword);
                self.phrase.text(" ");
                self.operand(inner);
            }
            Form::Restriction { property, keyword, count, filler } => {
                self.term(property);
                self.phrase.text(" ");
                self.phrase.keyword(keyword);
                count.iter().for_each(|count| self.phrase.text(&format!(" {count}")));
                if let Some(filler) = filler {
                    self.phrase.text(" ");
                    self.operand(filler);
                }
            }
            Form::Facets(datatype, facets) => {
                self.operand(datatype);
                for (at, (facet, bound)) in facets.iter().enumerate() {
                    self.phrase.text(&format!("{}{facet} ", if at == 0 { "[" } else { ", " }));
                    self.name(bound);
                }
                self.phrase.text(if facets.is_empty() { "[]" } else { "]" });
            }
            Form::Apart(keyword, members) => {
                self.phrase.keyword(keyword);
                self.phrase.text(": ");
                self.listed(members);
            }
            Form::Annotated(terms) => {
                self.phrase.keyword("axiom");
                self.phrase.text(" ");
                self.bracketed(true, |it| it.statement(&terms.clone().into()));
            }
            Form::Denial(terms) => {
                self.phrase.keyword("not");
                self.phrase.text(" ");
                self.bracketed(true, |it| it.triple(terms));
            }
        }
    }

    fn listed(&mut self, items: &[Term]) {
        self.joined(items, |it| it.text(", "));
    }

    fn joined(&mut self, items: &[Term], separate: impl Fn(&mut Phrase)) {
        for (at, item) in items.iter().enumerate() {
            (at > 0).then(|| separate(&mut self.phrase));
            if self.is_cut_short(items.len() - at) {
                break;
            }
            self.operand(item);
        }
    }

    /// If the phrase is long enough, says how many items are left out.
    fn is_cut_short(&mut self, left: usize) -> bool {
        let is_full = self.phrase.parts().len() > MOST_PARTS;
        is_full.then(|| self.phrase.text(&format!("… {left} more"))).is_some()
    }

    fn bracketed(&mut self, has_brackets: bool, write: impl FnOnce(&mut Self)) {
        has_brackets.then(|| self.phrase.text("("));
        write(self);
        has_brackets.then(|| self.phrase.text(")"));
    }
}
