//! An axiom as both syntaxes spell it: names with arguments, down to IRIs and literals.

use oxiri::Iri;
use oxrdf::{BlankNode, Literal, NamedNode};

use super::{Mapped, Mapping};
use crate::SyntaxError;
use crate::io::bad_iri;
use crate::io::place::Place;
use crate::term::Prefixes;
use crate::term::datatype::PLAIN_LITERAL;
use crate::term::text::needs_language_tag;

#[derive(Clone)]
pub(super) struct Tree {
    pub place: Place,
    pub content: Content,
}

#[derive(Clone)]
pub(super) enum Content {
    /// The brackets in `HasKey` have the empty name.
    Form(String, Vec<Tree>),
    Iri(NamedNode),
    Anonymous(BlankNode),
    Literal(Literal),
    Cardinality(String),
    /// Why this is no term. It costs its axiom, and the reading can go on.
    Fault(String),
}

impl Content {
    pub fn iri(written: &str, base: Option<&Iri<String>>) -> Self {
        let resolved = match base {
            Some(base) => base.resolve(written),
            None => Iri::parse(written.to_owned()),
        };
        match resolved {
            Ok(iri) => Self::Iri(NamedNode::new_unchecked(iri.into_inner())),
            Err(error) => Self::Fault(bad_iri(written, &error)),
        }
    }

    /// `namespace` looks up a prefix that the document declares.
    pub fn prefixed<'n>(name: &str, namespace: impl FnOnce(&str) -> Option<&'n str>) -> Self {
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        let whole = |namespace: &str| Self::iri(&format!("{namespace}{local}"), None);
        let standard = || Prefixes::default().get(prefix).filter(|_| prefix != "entail").map(whole);
        let undeclared = || Self::Fault(format!("the prefix {prefix:.60}: has not been declared"));
        namespace(prefix).map(whole).or_else(standard).unwrap_or_else(undeclared)
    }

    pub fn tagged(text: String, tag: &str) -> Self {
        let literal = Literal::new_language_tagged_literal(text, tag).map(Self::Literal);
        literal.unwrap_or_else(|_| Self::Fault(format!("'{tag:.60}' is not a valid language tag")))
    }

    /// An `rdf:PlainLiteral` has no tag in its text by now.
    pub fn typed(text: String, datatype: Self) -> Self {
        match datatype {
            Self::Iri(iri) if iri == PLAIN_LITERAL => Self::Literal(text.into()),
            Self::Iri(iri) if needs_language_tag(iri.as_str()) => {
                Self::Fault(format!("the datatype {iri} needs a language tag"))
            }
            Self::Iri(iri) => Self::Literal(Literal::new_typed_literal(text, iri)),
            Self::Fault(_) => datatype,
            _ => Self::Fault("a datatype must be an IRI".into()),
        }
    }
}

/// Those of one form that have not been taken yet.
pub(super) struct Arguments<'t> {
    document: String,
    name: &'t str,
    place: Place,
    left: &'t [Tree],
}

impl<'t> Arguments<'t> {
    pub fn take(&mut self, what: &str) -> Mapped<&'t Tree> {
        self.optional().ok_or_else(|| self.error(format!("{} lacks {what}", self.name)))
    }

    pub fn optional(&mut self) -> Option<&'t Tree> {
        self.left.split_off_first()
    }

    pub fn rest(&mut self) -> &'t [Tree] {
        std::mem::take(&mut self.left)
    }

    pub fn count(&self) -> usize {
        self.left.len()
    }

    pub fn annotations(&mut self) -> &'t [Tree] {
        let count = self.left.iter().take_while(|it| it.name() == Some("Annotation")).count();
        self.left.split_off(..count).unwrap_or_default()
    }

    pub fn end(mut self) -> Mapped {
        let Some(extra) = self.optional() else { return Ok(()) };
        Err(extra.place.error(&self.document, format!("{} takes no more arguments", self.name)))
    }

    pub fn error(&self, message: String) -> SyntaxError {
        self.place.error(&self.document, message)
    }
}

impl Tree {
    pub fn name(&self) -> Option<&str> {
        if let Content::Form(name, _) = &self.content { Some(name) } else { None }
    }
}

impl Mapping<'_> {
    pub fn form<'t>(&self, tree: &'t Tree, what: &str) -> Mapped<(&'t str, Arguments<'t>)> {
        let Content::Form(name, left) = &tree.content else {
            return Err(self.expected(tree, what));
        };
        Ok((name, Arguments { document: self.document.to_owned(), name, place: tree.place, left }))
    }

    pub fn iri(&self, tree: &Tree, what: &str) -> Mapped<NamedNode> {
        match &tree.content {
            Content::Iri(iri) => Ok(iri.clone()),
            _ => Err(self.expected(tree, what)),
        }
    }

    /// A bare IRI, or one in a form named `kind`, as OWL/XML has every entity.
    pub fn entity(&self, tree: &Tree, kind: &str, what: &str) -> Mapped<NamedNode> {
        match &tree.content {
            Content::Form(name, args) if name == kind && args.len() == 1 => {
                self.iri(&args[0], what)
            }
            _ => self.iri(tree, what),
        }
    }

    pub fn expected(&self, tree: &Tree, what: &str) -> SyntaxError {
        let found = match &tree.content {
            Content::Fault(cause) => return tree.place.error(self.document, cause),
            Content::Form(name, _) if name.is_empty() => "brackets without a name".to_owned(),
            Content::Form(name, _) | Content::Cardinality(name) => format!("{name:.60}"),
            Content::Iri(iri) => format!("<{:.200}>", iri.as_str()),
            Content::Anonymous(_) => "an anonymous individual".to_owned(),
            Content::Literal(_) => "a literal".to_owned(),
        };
        tree.place.error(self.document, format!("expected {what}, found {found}"))
    }
}
