//! The statements of one chunk: directives, graphs, and triples by the fast path or else by oxttl.

use std::collections::BTreeSet;
use std::sync::Arc;

use oxrdf::Quad;

use super::Names;
use super::lexer::{Lexer, Token};
use super::statement::Triples;
use crate::Error;
use crate::io::interner::{Interner, map_quad};
use crate::io::place::Place;
use crate::io::turtle::parser::Parser;
use crate::io::turtle::statements::directive;
use crate::io::turtle::tokens::{Kind, tokens};
use crate::io::{Format, unless_it_panics};
use crate::limits::MAX_RULE_NESTING;
use crate::term::{IdQuad, TermId, text};

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Braces {
    /// As they were before the chunk.
    Inherited,
    Closed,
    /// Of this graph, whose name is written so.
    Open(TermId, String),
}

/// Its whole statements, up to any that it cannot read.
pub(super) struct Chunk {
    pub assumed: Arc<Names>,
    /// If its text tells.
    pub starts_in_graph: Option<bool>,
    pub quads: Vec<IdQuad>,
    /// So many of the first are in the graph that the chunk starts in.
    pub inheriting: usize,
    /// Where its last statement ends, if it has one.
    pub last_end: Option<Place>,
    /// These four are about the start of the next.
    pub length: usize,
    pub lines: Place,
    pub names: Arc<Names>,
    pub braces: Braces,
    /// More text would not help with the next statement.
    pub has_fault: bool,
}

struct Reader<'a, 'i> {
    chunk: Chunk,
    triples: Triples<'a, 'i>,
    has_graphs: bool,
}

impl Chunk {
    pub fn parse(
        text: &[u8],
        number: usize,
        names: Arc<Names>,
        format: Format,
        interner: &mut Interner<'_>,
    ) -> Result<Self, Error> {
        interner.begin_part(number);
        let chunk = Self {
            assumed: Arc::clone(&names),
            starts_in_graph: None,
            quads: Vec::new(),
            inheriting: 0,
            last_end: None,
            length: 0,
            lines: Place::default(),
            names: Arc::clone(&names),
            braces: if format.has_graphs() { Braces::Inherited } else { Braces::Closed },
            has_fault: false,
        };
        let triples = Triples::new(Lexer::new(text, names, interner));
        let mut reader = Reader { chunk, triples, has_graphs: format.has_graphs() };
        let mut end = 0;
        while reader.triples.lexer.has_more() {
            let start = reader.triples.lexer.at;
            if reader
                .directive()
                .or_else(|| reader.statement(start))
                .or_else(|| reader.unusual_statement(start))
                .is_none()
            {
                reader.triples.lexer.at = start;
                break;
            }
            end = reader.triples.lexer.at;
        }
        let Reader { mut chunk, triples: Triples { lexer, .. }, .. } = reader;
        let last_end = Place::default().after(&text[..end]);
        (chunk.last_end, chunk.lines) =
            ((end > 0).then_some(last_end), last_end.after(&text[end..lexer.at]));
        (chunk.length, chunk.names) = (lexer.at, lexer.names);
        // The open graph needs its real id too.
        chunk.quads.push([chunk.graph(); 4]);
        chunk.quads = interner.publish(chunk.quads)?;
        if let (Some([real, ..]), Braces::Open(graph, _)) = (chunk.quads.pop(), &mut chunk.braces) {
            *graph = real;
        }
        chunk.quads.shrink_to_fit();
        Ok(chunk)
    }

    fn graph(&self) -> TermId {
        if let Braces::Open(graph, _) = self.braces { graph } else { TermId::NONE }
    }

    /// Nothing, if the braces are known to be otherwise.
    fn change_braces(&mut self, must_be_open: bool, to: Braces) -> Option<()> {
        match self.braces {
            Braces::Inherited => self.starts_in_graph = Some(must_be_open),
            ref known if (*known != Braces::Closed) != must_be_open => return None,
            _ => {}
        }
        self.braces = to;
        Some(())
    }

    /// `end` is the mark after them.
    fn add(&mut self, triples: &[[TermId; 3]], end: u8) -> Option<()> {
        let (graph, is_inheriting) = (self.graph(), self.braces == Braces::Inherited);
        if end == b'}' {
            self.change_braces(true, Braces::Closed)?;
        }
        self.quads.extend(triples.iter().map(|&[s, p, o]| [s, p, o, graph]));
        self.inheriting += if is_inheriting { triples.len() } else { 0 };
        Some(())
    }
}

/// Each method reads one statement, or changes nothing but the lexer's place.
impl Reader<'_, '_> {
    fn directive(&mut self) -> Option<()> {
        let directive = self.triples.lexer.directive()?;
        self.chunk.change_braces(false, Braces::Closed)?;
        self.triples.lexer.obey(directive);
        Some(())
    }

    fn statement(&mut self, start: usize) -> Option<()> {
        let Self { chunk, triples, has_graphs, .. } = self;
        triples.lexer.at = start;
        let graph = match triples.lexer.next()? {
            Token::Mark(b'{') => TermId::NONE,
            Token::Mark(b'}') => return chunk.add(&[], b'}'),
            Token::Graph => triples
                .lexer
                .next()?
                .name()
                .filter(|_| triples.lexer.next() == Some(Token::Mark(b'{')))?,
            first => match (first.name(), triples.lexer.next()?) {
                (Some(graph), Token::Mark(b'{')) => graph,
                (_, second) => {
                    return triples
                        .read(first, second)
                        .and_then(|end| chunk.add(&triples.found, end));
                }
            },
        };
        // Written again after a base, the name would lose its dot segments.
        let written =
            Some(triples.lexer.interner.written(graph)).filter(|it| !it.contains("/."))?;
        has_graphs.then(|| chunk.change_braces(false, Braces::Open(graph, written)))?
    }

    fn unusual_statement(&mut self, start: usize) -> Option<()> {
        let text = &self.triples.lexer.text[start..];
        let (mut depth, mut is_for_oxttl) = (0_usize, true);
        let last = tokens(text).find(|token| {
            let word = token.text(text);
            depth = (depth + usize::from(word.starts_with(b"<<")))
                .saturating_sub(usize::from(word.ends_with(b">>")));
            is_for_oxttl &= depth <= MAX_RULE_NESTING
                && word != b"{"
                && !(token.kind == Kind::Word && may_declare(word, token.span.start == 0));
            !is_for_oxttl || matches!(word, b"." | b"}")
        })?;
        self.chunk.has_fault = true;
        let (text, end) = (&text[..last.span.end], text[last.span.start]);
        let quads = is_for_oxttl.then(|| self.parse_with_oxttl(text, end))??;
        let interner = &mut *self.triples.lexer.interner;
        interner.keep_labels_in(text);
        let ids = quads.iter().map(|quad| {
            map_quad(quad.as_ref(), |term| interner.term(term)).map(|[s, p, o, _]| [s, p, o])
        });
        self.chunk.add(&ids.collect::<Result<Vec<_>, _>>().ok()?, end)?;
        (self.chunk.has_fault, self.triples.lexer.at) = (false, start + text.len());
        Some(())
    }

    fn parse_with_oxttl(&self, statement: &[u8], end: u8) -> Option<Vec<Quad>> {
        let names = &self.triples.lexer.names;
        // A document may have thousands of prefixes.
        let words = tokens(statement).filter(|token| token.kind == Kind::Word);
        let used = words.filter_map(|word| {
            names.prefix(word.text(statement).split(|&byte| byte == b':').next()?)
        });
        let used = Vec::from_iter(BTreeSet::from_iter(used));
        let mut parser = Parser::new(Format::TriG, names.base.as_deref(), &used);
        // A graph of its own is legal only if oxttl too takes the statement to have ended.
        let opening: &[u8] = if end == b'}' { b"{ " } else { b"" };
        let parts = [opening, statement, b"\n<e:g> { <e:s> <e:p> <e:o> }"];
        let quads = unless_it_panics(|| parser.parse(&parts, true)).ok()?.ok()?;
        let mut quads: Vec<Quad> = quads.into_iter().collect::<Result<_, _>>().ok()?;
        quads.pop().filter(|last| !last.graph_name.is_default_graph())?;
        // The fast path takes a term that it has met for valid, which a prefixed name need not be.
        let is_plain = |quad: &Quad| {
            let terms = [
                quad.subject.as_ref().into(),
                quad.predicate.as_ref().into(),
                quad.object.as_ref(),
            ];
            quad.graph_name.is_default_graph()
                && terms.into_iter().all(|term| text::validate(term).is_ok())
        };
        quads.iter().all(is_plain).then_some(quads)
    }
}

/// A word may hide the end of one statement and the start of a directive, as `1.@prefix` does.
fn may_declare(word: &[u8], is_first: bool) -> bool {
    let mut parts = word.split(|&byte| byte == b'.').skip(usize::from(!is_first));
    parts.any(|part| part.starts_with(b"@") || directive(part).is_some())
}
