//! Axioms in Manchester syntax, as an ontology's editor types them: the frames of the W3C's note,
//! and the one-line forms that Protégé shows. Their names are those of a dataset.

mod axioms;
mod expressions;
mod lexer;

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

pub(crate) use expressions::FACETS;
use lexer::Token;
pub(crate) use lexer::{bare_literal, quoted};
use oxrdf::{NamedNode, Triple};

use super::tree::{Content, Tree};
use super::{Mapped, Mapping};
use crate::SyntaxError;
use crate::io::place::Place;
use crate::term::{Prefixes, owl};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Class,
    Datatype,
    Property,
    Individual,
}

/// What is known already.
pub(crate) trait Vocabulary {
    /// For each name its term, or else all that it could mean.
    fn meanings(&self, names: &[&str]) -> HashMap<String, Result<NamedNode, Vec<NamedNode>>>;
    /// Such as "; did you mean Wine?".
    fn suggestion(&self, unknown: &str) -> String;
    fn is_a(&self, iri: &NamedNode, sort: Sort) -> bool;
}

struct Parser<'a> {
    document: &'a str,
    tokens: &'a [(Place, Token)],
    at: usize,
    prefixes: Prefixes,
    vocabulary: &'a dyn Vocabulary,
    meanings: HashMap<String, Result<NamedNode, Vec<NamedNode>>>,
    /// What the frames of this text are about, and what it has used its new names as.
    declared: RefCell<HashSet<(NamedNode, Sort)>>,
    /// Once a frame has begun, a keyword with a colon can only be a part of one.
    has_frames: bool,
    depth: usize,
    axioms: Vec<Tree>,
}

pub(crate) fn parse(
    document: &str,
    text: &str,
    prefixes: &Prefixes,
    vocabulary: &dyn Vocabulary,
) -> Mapped<Vec<Triple>> {
    let tokens = lexer::tokens(document, text)?;
    let names = tokens
        .iter()
        .filter_map(|it| if let Token::Name(name) = &it.1 { Some(&**name) } else { None });
    let mut parser = Parser {
        document,
        tokens: &tokens,
        at: 0,
        prefixes: prefixes.clone(),
        vocabulary,
        meanings: vocabulary.meanings(&Vec::from_iter(names)),
        declared: RefCell::default(),
        has_frames: false,
        depth: 0,
        axioms: Vec::new(),
    };
    parser.document()?;
    let mut mapping = Mapping { document, triples: Vec::new() };
    for axiom in &parser.axioms {
        let (name, mut args) = mapping.form(axiom, "an axiom")?;
        mapping.axiom(name, &mut args).and_then(|()| args.end())?;
    }
    Ok(mapping.triples)
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a Token {
        self.ahead(0)
    }

    fn ahead(&self, steps: usize) -> &'a Token {
        self.tokens.get(self.at + steps).map_or(&Token::End, |it| &it.1)
    }

    fn place(&self) -> Place {
        self.tokens[self.at.min(self.tokens.len() - 1)].0
    }

    fn is_on_same_line(&self) -> bool {
        self.tokens[self.at - 1].0.line == self.place().line
    }

    /// Takes the keyword or the sign, if it is next.
    fn accept(&mut self, wanted: &str) -> bool {
        let is_next = matches!(self.peek(), Token::Keyword(it) | Token::Sign(it) if *it == wanted);
        self.at += usize::from(is_next);
        self.at += usize::from(is_next && *self.peek() == Token::Sign(":"));
        is_next
    }

    fn expect(&mut self, sign: &str) -> Mapped {
        if self.accept(sign) { Ok(()) } else { Err(self.expected(&format!("'{sign}'"))) }
    }

    fn expected(&self, what: &str) -> SyntaxError {
        self.expected_with(what, "")
    }

    fn expected_with(&self, what: &str, hint: &str) -> SyntaxError {
        let found = match self.peek() {
            Token::Keyword(it) | Token::Sign(it) => format!("'{it}'"),
            Token::Name(it) | Token::Prefixed(it) => format!("'{it:.60}'"),
            Token::Iri(it) => format!("<{it:.200}>"),
            Token::Text(..) | Token::Bare(_) => "a literal".to_owned(),
            Token::End => "the end".to_owned(),
        };
        self.place().error(self.document, format!("expected {what}, found {found}{hint}"))
    }

    fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Mapped<T>,
    ) -> Mapped<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn iri(&mut self, what: &str) -> Mapped<NamedNode> {
        let content = match self.peek() {
            Token::Iri(written) => Content::iri(written, None),
            Token::Prefixed(name) if name.starts_with("_:") => {
                Content::Fault("a blank node cannot be named here".into())
            }
            Token::Prefixed(name) if name.ends_with('.') => {
                Content::Fault("an axiom does not end with a dot".into())
            }
            Token::Prefixed(name) => Content::prefixed(name, |prefix| self.prefixes.get(prefix)),
            Token::Name(name) => self.meaning(name),
            _ => return Err(self.expected(what)),
        };
        match content {
            Content::Iri(iri) => {
                self.at += 1;
                Ok(iri)
            }
            Content::Fault(cause) => Err(self.place().error(self.document, cause)),
            _ => Err(self.expected(what)),
        }
    }

    fn meaning(&self, name: &str) -> Content {
        const DATATYPES: &str = "integer decimal float string";
        let shown = format!("{:.60}", quoted(name));
        Content::Fault(match &self.meanings[name] {
            Ok(iri) => return Content::Iri(iri.clone()),
            Err(all) if all.is_empty() && DATATYPES.split(' ').any(|it| it == name) => {
                return Content::Iri(owl::expanded(&format!("xsd:{name}")));
            }
            Err(all) if all.is_empty() => match self.vocabulary.suggestion(name) {
                hint if hint.is_empty() => format!(
                    "nothing is called {shown}; for something new, use a prefixed name or a frame such as Class: {shown}"
                ),
                hint => format!(
                    "nothing is called {shown}{hint} If it is new, write Class: {shown} first"
                ),
            },
            Err(all) => {
                let some = Vec::from_iter(all.iter().take(5).map(|it| self.prefixes.show(it)));
                format!("{shown} could be {}", some.join(" or "))
            }
        })
    }

    fn entity(&mut self, what: &str) -> Mapped<Tree> {
        Ok(Tree { place: self.place(), content: Content::Iri(self.iri(what)?) })
    }

    fn is_a(&self, tree: &Tree, sort: Sort) -> bool {
        let Content::Iri(iri) = &tree.content else { return false };
        self.declared.borrow().contains(&(iri.clone(), sort)) || self.vocabulary.is_a(iri, sort)
    }

    /// Refuses a name that is known only as something else. In RDF that would pass, and mean nothing.
    fn check(&self, tree: &Tree, wanted: Sort) -> Mapped {
        const NOUNS: [(Sort, &str); 3] = [
            (Sort::Class, "a class"),
            (Sort::Property, "a property"),
            (Sort::Individual, "an individual"),
        ];
        let actual = NOUNS.iter().find(|it| self.is_a(tree, it.0));
        match (&tree.content, actual, NOUNS.iter().find(|it| it.0 == wanted)) {
            (Content::Iri(iri), Some(actual), Some(noun)) if !self.is_a(tree, wanted) => {
                let message =
                    format!("expected {}, but {} is {}", noun.1, self.prefixes.show(iri), actual.1);
                Err(tree.place.error(self.document, message))
            }
            (Content::Iri(iri), None, _) => {
                self.declared.borrow_mut().insert((iri.clone(), wanted));
                Ok(())
            }
            _ => Ok(()),
        }
    }
}

fn form(place: Place, name: &str, args: impl IntoIterator<Item = Tree>) -> Tree {
    Tree { place, content: Content::Form(name.to_owned(), args.into_iter().collect()) }
}
