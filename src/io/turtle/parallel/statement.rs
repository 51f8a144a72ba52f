//! The fast path for the triples of one statement. They come in oxttl's order, which gives the
//! triples that one token completes from the last to the first.

use oxrdf::NamedNodeRef;
use oxrdf::vocab::rdf;

use super::lexer::{Lexer, Token};
use crate::term::{IdTriple, Kind, TermId};

/// Deeper brackets are left to oxttl, which does not recurse.
const DEEPEST: usize = 100;

pub(super) struct Triples<'a, 'i> {
    pub lexer: Lexer<'a, 'i>,
    pub found: Vec<IdTriple>,
    token: Token,
    /// How many were found before that token.
    earlier: usize,
    /// By its number, the label that each anonymous node gets once it is in a triple.
    anonymous: Vec<TermId>,
}

impl<'a, 'i> Triples<'a, 'i> {
    pub fn new(lexer: Lexer<'a, 'i>) -> Self {
        Self { lexer, found: Vec::new(), token: Token::Graph, earlier: 0, anonymous: Vec::new() }
    }

    /// Given its first two tokens, reads a statement. Returns the mark that ends it.
    pub fn read(&mut self, first: Token, second: Token) -> Option<u8> {
        self.found.clear();
        self.anonymous.clear();
        (self.token, self.earlier) = (second, 0);
        let (subject, needs_more) = match (first, second) {
            (Token::Mark(b'['), Token::Mark(b']')) => {
                (self.new_node(), self.advance().map(|()| true)?)
            }
            (Token::Mark(b'['), _) => {
                let node = self.new_node();
                self.properties(node, 0)?;
                (node, self.take(b']').map(|()| false)?)
            }
            (Token::Mark(b'('), _) => {
                let list = self.list_start()?;
                (list, self.items(list, 0).map(|()| true)?)
            }
            _ => (first.name()?, true),
        };
        if needs_more || !matches!(self.token, Token::Mark(b'.' | b'}')) {
            self.properties(subject, 0)?;
        }
        let Token::Mark(end @ (b'.' | b'}')) = self.token else { return None };
        self.end_token();
        if !self.anonymous.is_empty() {
            for term in
                self.found.as_flattened_mut().iter_mut().filter(|it| it.kind() == Kind::Internal)
            {
                let label = &mut self.anonymous[term.slot()];
                if *label == TermId::NONE {
                    *label = self.lexer.interner.anonymous_node().ok()?;
                }
                *term = *label;
            }
        }
        Some(end)
    }

    #[inline]
    fn end_token(&mut self) {
        self.found[self.earlier..].reverse();
        self.earlier = self.found.len();
    }

    #[inline]
    fn advance(&mut self) -> Option<()> {
        self.end_token();
        self.lexer.next().map(|token| self.token = token)
    }

    fn take(&mut self, mark: u8) -> Option<()> {
        (self.token == Token::Mark(mark)).then(|| self.advance())?
    }

    fn new_node(&mut self) -> TermId {
        self.anonymous.push(TermId::NONE);
        TermId::from_bits(self.anonymous.len() as u32 - 1)
    }

    fn vocabulary(&mut self, iri: NamedNodeRef<'_>) -> Option<TermId> {
        self.lexer.interner.term(iri.into()).ok()
    }

    fn properties(&mut self, subject: TermId, depth: usize) -> Option<()> {
        loop {
            let predicate = match self.token {
                Token::Iri(iri) => iri,
                Token::A => self.vocabulary(rdf::TYPE)?,
                _ => return None,
            };
            self.advance()?;
            self.object(subject, predicate, depth)?;
            while self.token == Token::Mark(b',') {
                self.advance()?;
                self.object(subject, predicate, depth)?;
            }
            if self.token != Token::Mark(b';') {
                return Some(());
            }
            while self.token == Token::Mark(b';') {
                self.advance()?;
            }
            if matches!(self.token, Token::Mark(b'.' | b'}' | b']')) {
                return Some(());
            }
        }
    }

    fn object(&mut self, subject: TermId, predicate: TermId, depth: usize) -> Option<()> {
        match self.token {
            Token::Iri(object)
            | Token::Blank(object)
            | Token::Bare(object)
            | Token::Suffixed(object) => {
                if self.token == Token::Suffixed(object) {
                    self.end_token();
                }
                self.found.push([subject, predicate, object]);
                self.advance()
            }
            // Only the next token shows that it has no language and no datatype.
            Token::String(object) => {
                self.advance().map(|()| self.found.push([subject, predicate, object]))
            }
            Token::Mark(b'[') if depth < DEEPEST => {
                let node = self.new_node();
                self.advance()?;
                if self.token != Token::Mark(b']') {
                    self.properties(node, depth + 1)?;
                }
                self.found.push([subject, predicate, node]);
                self.take(b']')
            }
            Token::Mark(b'(') if depth < DEEPEST => {
                self.advance()?;
                let list = self.list_start()?;
                self.found.push([subject, predicate, list]);
                self.items(list, depth + 1)
            }
            _ => None,
        }
    }

    /// A cell for the item at hand, or else `rdf:nil`.
    fn list_start(&mut self) -> Option<TermId> {
        if self.token == Token::Mark(b')') {
            self.vocabulary(rdf::NIL)
        } else {
            Some(self.new_node())
        }
    }

    fn items(&mut self, mut cell: TermId, depth: usize) -> Option<()> {
        let (first, rest) = (self.vocabulary(rdf::FIRST)?, self.vocabulary(rdf::REST)?);
        while self.token != Token::Mark(b')') {
            self.object(cell, first, depth)?;
            let next = self.list_start()?;
            self.found.push([std::mem::replace(&mut cell, next), rest, next]);
        }
        self.advance()
    }
}
