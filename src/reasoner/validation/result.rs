//! One result of validation, from its row and what the shapes say of its constraint.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use oxrdf::{Literal, NamedNode, Term};

use crate::Renderer;
use crate::rule::{Check, Checks, Detail, Path};
use crate::term::function::UNBOUND;
use crate::term::{Prefixes, sh, text};

/// One way in which a node fails a SHACL constraint. Two are equal if they say the same.
#[derive(Clone)]
pub struct ValidationResult(Arc<Parts>);

struct Parts {
    checks: Arc<Checks>,
    constraint: usize,
    focus: Term,
    value: Option<Term>,
    /// In place of the shape's own.
    path: Option<Path>,
    /// For the constraint's columns, if it is a SELECT query.
    solution: Vec<Option<Term>>,
}

impl ValidationResult {
    /// The terms are in N-Triples syntax.
    pub(super) fn new(
        checks: &Arc<Checks>,
        constraint: usize,
        [focus, value, detail]: [&str; 3],
    ) -> Self {
        let term = |text: &str| Some(text::to_term(text)).filter(|it| *it != UNBOUND.into());
        let as_path = |term: Option<Term>| Some(Path::Predicate(term?.try_into().ok()?));
        let (checks, focus, value) = (Arc::clone(checks), text::to_term(focus), term(value));
        let mut parts =
            Parts { checks, constraint, focus, value, path: None, solution: Vec::new() };
        match (&parts.checks.constraints[constraint].detail, term(detail)) {
            (Detail::Predicate, Some(Term::Literal(terms))) => {
                parts.path = as_path(terms.value().split('\n').next().and_then(term));
            }
            (Detail::Solution(columns), Some(Term::Literal(terms))) => {
                parts.solution = terms.value().split('\n').take(columns.len()).map(term).collect();
                let of_node_shape = parts.check().path.is_none().then_some(&parts.focus);
                parts.value = parts.in_solution("value").or(of_node_shape).cloned();
                parts.path = as_path(parts.in_solution("path").cloned());
            }
            _ => {}
        }
        Self(Arc::new(parts))
    }

    /// The node that was validated.
    pub fn focus_node(&self) -> &Term {
        &self.0.focus
    }

    /// The value that is at fault, if one is.
    pub fn value(&self) -> Option<&Term> {
        self.0.value.as_ref()
    }

    /// The path from the focus node to the values, in SPARQL's syntax with whole IRIs.
    pub fn path(&self) -> Option<String> {
        Some(self.result_path()?.show(&ToString::to_string))
    }

    /// As [`path`](Self::path), with prefixed names.
    pub fn show_path(&self, prefixes: &Prefixes) -> Option<String> {
        Some(self.result_path()?.show(&|iri| prefixes.show(iri)))
    }

    pub(super) fn result_path(&self) -> Option<&Path> {
        self.0.path.as_ref().or(self.check().path.as_ref())
    }

    /// The shape that has the constraint.
    pub fn source_shape(&self) -> &Term {
        &self.check().shape
    }

    /// What to call that shape. A blank one is named after the shape that it is a part of, and its path.
    pub fn shape_name(&self) -> &str {
        &self.check().shape_name
    }

    /// That shape's `sh:name` or `rdfs:label`.
    pub fn shape_label(&self) -> Option<&str> {
        self.check().shape_label.as_deref()
    }

    /// The kind of constraint, such as `sh:MinCountConstraintComponent`.
    pub fn component(&self) -> &NamedNode {
        &self.check().component
    }

    /// `sh:Violation`, unless the shape names another.
    pub fn severity(&self) -> &NamedNode {
        &self.check().severity
    }

    /// Whether the severity is `sh:Violation`.
    pub fn is_violation(&self) -> bool {
        sh::local_name(self.severity()) == Some("Violation")
    }

    /// Whether a query says, by binding `?failure` to true, that it could not check the node.
    pub fn is_failure(&self) -> bool {
        self.0.in_solution("failure") == Some(&Literal::from(true).into())
    }

    /// Those of the shape, with their variables filled in. If it has none, one that tells what is wrong.
    pub fn messages(&self) -> Vec<Literal> {
        let check = self.check();
        if let Some(Term::Literal(message)) = self.0.in_solution("message") {
            return vec![message.clone()];
        } else if check.messages.is_empty() {
            return vec![check.description.as_str().into()];
        }
        let filled =
            check.messages.iter().map(|it| match (it.language(), self.filled(it.value())) {
                (_, text) if text == it.value() => it.clone(),
                (Some(language), text) => {
                    Literal::new_language_tagged_literal_unchecked(text, language)
                }
                (None, text) => text.into(),
            });
        filled.collect()
    }

    /// One of the messages, in English if there is a choice.
    pub fn message(&self) -> String {
        let is_foreign = |it: &Literal| it.language().is_some_and(|tag| !tag.starts_with("en"));
        self.messages()
            .into_iter()
            .min_by_key(is_foreign)
            .map(|it| it.value().to_owned())
            .unwrap_or_default()
    }

    /// With `{$name}` and `{?name}` replaced, in the message of a query.
    fn filled(&self, template: &str) -> String {
        let (mut text, mut rest) = (String::new(), template);
        while let Some((before, after)) =
            rest.split_once('{').filter(|_| !self.check().parameters.is_empty())
        {
            let block = after.strip_prefix(['$', '?']).and_then(|it| it.split_once('}'));
            let (filling, after) =
                match block.and_then(|(name, after)| Some((self.variable(name)?, after))) {
                    Some((Term::Literal(it), after)) => (it.value().to_owned(), after),
                    Some((term, after)) => (self.0.checks.prefixes.show(term), after),
                    None => ("{".to_owned(), after),
                };
            text.extend([before, &filling]);
            rest = after;
        }
        text + rest
    }

    pub(super) fn variable(&self, name: &str) -> Option<&Term> {
        self.0.in_solution(name).or_else(|| match name {
            "this" => Some(self.focus_node()),
            "value" => self.value(),
            _ => self.check().parameters.iter().find(|it| it.0 == name).map(|it| &it.1),
        })
    }

    pub(super) fn check(&self) -> &Check {
        self.0.check()
    }

    /// One line: the severity, the focus node, its path and value, the message and the shape.
    pub fn show(&self, prefixes: &Prefixes) -> String {
        let value =
            self.value().filter(|&it| self.result_path().is_some() || it != self.focus_node());
        let terms = [
            Some(prefixes.show(self.focus_node())),
            self.show_path(prefixes),
            value.map(|it| prefixes.show(it)),
        ];
        let (terms, message) =
            (Vec::from_iter(terms.into_iter().flatten()).join(" "), self.message());
        let message = Vec::from_iter(message.split_whitespace()).join(" ");
        self.line(&terms, &message, prefixes)
    }

    /// As [`show`](Self::show), with labels, and with expressions spelled out.
    pub fn readable(&self, renderer: &Renderer) -> String {
        self.line(
            &self.readable_place(renderer),
            &self.readable_message(renderer),
            renderer.prefixes(),
        )
    }

    fn line(&self, place: &str, message: &str, prefixes: &Prefixes) -> String {
        let severity = match sh::local_name(self.severity()) {
            _ if self.is_failure() => "failure".into(),
            Some(name) => name.to_lowercase(),
            None => prefixes.show(self.severity()),
        };
        format!("{severity} at {place}: {message} [{}]", self.shape_name())
    }

    /// The focus node, its path and its value, each with its label.
    pub fn readable_place(&self, renderer: &Renderer) -> String {
        let path =
            self.result_path().map(|it| it.show(&|iri| renderer.identified(&iri.clone().into())));
        let value = self.value().filter(|&it| path.is_some() || it != self.focus_node());
        let terms = [
            Some(renderer.identified(self.focus_node())),
            path,
            value.map(|it| renderer.identified(it)),
        ];
        Vec::from_iter(terms.into_iter().flatten()).join(" ")
    }

    /// The [`message`](Self::message) on one line. Unless it is the shape's own, the terms in it have their labels.
    pub fn readable_message(&self, renderer: &Renderer) -> String {
        let (message, prefixes) = (self.message(), &self.0.checks.prefixes);
        let is_ours = message == self.check().description;
        let words = message
            .split(|c: char| c.is_whitespace() || c.is_control())
            .filter(|it| !it.is_empty());
        let labelled = words.map(|word| {
            let name = word.trim_matches(['(', ')', '[', ']', ';', ',']);
            let iri = match name.strip_prefix('<').and_then(|it| it.strip_suffix('>')) {
                Some(whole) => Some(whole.to_owned()),
                None => name
                    .split_once(':')
                    .and_then(|(prefix, local)| Some(format!("{}{local}", prefixes.get(prefix)?))),
            };
            let label = iri
                .filter(|_| is_ours)
                .and_then(|it| renderer.telling_label(&NamedNode::new(it).ok()?.into()));
            label.map_or_else(
                || word.to_owned(),
                |label| word.replacen(name, &format!("{name} ({label})"), 1),
            )
        });
        Vec::from_iter(labelled).join(" ")
    }

    /// What stays the same when the shapes are only worded otherwise.
    pub(in crate::reasoner) fn finding(&self) -> impl Eq + Hash + use<> {
        let about = (self.focus_node().clone(), self.result_path().cloned(), self.value().cloned());
        let shape = Some(self.source_shape().clone()).filter(|it| !it.is_blank_node());
        (about, shape, self.component().clone(), self.severity().clone())
    }

    /// The labels of blank shapes are left out, as they change when a document is edited.
    fn what_it_says(&self) -> impl Eq + Hash {
        let about = (self.focus_node(), self.result_path(), self.value());
        (about, self.shape_name(), self.component(), self.severity(), self.messages())
    }
}

impl Parts {
    fn check(&self) -> &Check {
        &self.checks.constraints[self.constraint]
    }

    fn in_solution(&self, name: &str) -> Option<&Term> {
        let Detail::Solution(columns) = &self.check().detail else { return None };
        self.solution.get(columns.iter().position(|it| it == name)?)?.as_ref()
    }
}

impl PartialEq for ValidationResult {
    fn eq(&self, other: &Self) -> bool {
        self.what_it_says() == other.what_it_says()
    }
}

impl Eq for ValidationResult {}

impl Hash for ValidationResult {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.what_it_says().hash(hasher);
    }
}

impl fmt::Display for ValidationResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.show(&self.0.checks.prefixes))
    }
}

impl fmt::Debug for ValidationResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ValidationResult").field(&self.to_string()).finish()
    }
}
