//! Reads Turtle, TriG and N3 past their faults, and tells of all that is lost.
//!
//! oxttl gets one statement at a time, and its triples count only once the statement is whole. A bad
//! term costs the triples that hold it. Any other fault costs the statement.

pub(super) mod parallel;
mod parser;
mod recognise;
mod repair;
mod statements;
pub(super) mod tokens;

use oxrdf::GraphName;

use self::parser::{Failure, Parsed, Parser};
pub(super) use self::recognise::TurtleTest;
use self::repair::Repaired;
use self::statements::{Ending, Statement, Statements, directive};
use self::tokens::Kind;
use super::collector::Collector;
use super::decode::Input;
use super::place::Place;
use super::{Format, structured};
use crate::limits::{MAX_RULE_NESTING, too_deep};
use crate::{Error, SyntaxError};

/// With `last_end`, the first line only declares what the document did before that place.
pub(super) fn read_skipping(
    input: Input<'_>,
    (start, last_end): (Place, Option<Place>),
    format: Format,
    base: Option<&str>,
    out: &mut Collector<'_>,
) -> Result<(), Error> {
    let mut statements = Statements::new(input, format, start);
    let mut reader = Reader { parser: Parser::new(format, base, &[]), format, graph: None, out };
    let in_document = |place: Place| last_end.filter(|_| place.line == start.line).unwrap_or(place);
    loop {
        match statements.next() {
            Ok(Some(statement)) => reader.read(&statement)?,
            Ok(None) => break,
            Err(error) => {
                return Err(structured::unreadable(
                    reader.out.name,
                    in_document(statements.place),
                    error,
                ));
            }
        }
    }
    for (name, iri) in reader.parser.prefixes() {
        reader.out.prefixes.declare_if_usable(name, iri);
    }
    reader.refuse_open_graph(in_document(statements.place))
}

struct Reader<'a, 'b> {
    parser: Parser,
    format: Format,
    /// The graph whose braces are open, or what is wrong with its name.
    graph: Option<Result<GraphName, SyntaxError>>,
    out: &'b mut Collector<'a>,
}

/// A statement's triples, and the bad terms that some of them stand in for.
type Salvaged = (Vec<Parsed>, Option<Repaired>);

impl Reader<'_, '_> {
    fn read(&mut self, statement: &Statement<'_>) -> Result<(), Error> {
        if statement.ending == Ending::OpensGraph {
            return self.open_graph(statement);
        }
        match self.salvage(statement) {
            Ok(triples) => {
                if self.graph.is_some() && directive(statement.word(0)).is_some() {
                    let fault = statement.place.error(
                        self.out.name,
                        "a directive cannot stand in a graph; is a '}' missing?",
                    );
                    self.out.on_invalid.handle(fault)?;
                }
                self.keep(statement, triples)?;
            }
            Err(failure) => {
                self.undo_directive(statement, failure.offset);
                let (lost, saved) =
                    match statement.split().map(|(head, tail)| (head, tail, self.salvage(&tail))) {
                        Some((head, tail, Ok(triples))) => (head, Some((tail, triples))),
                        _ => (*statement, None),
                    };
                self.refuse(&lost, failure)?;
                saved.map_or(Ok(()), |(tail, triples)| self.keep(&tail, triples))?;
            }
        }
        self.graph.take_if(|_| statement.ending == Ending::ClosesGraph);
        Ok(())
    }

    fn salvage(&mut self, statement: &Statement<'_>) -> Result<Salvaged, Failure> {
        if triple_term_depth(statement) > MAX_RULE_NESTING {
            return Err(Failure { offset: 0, message: too_deep(MAX_RULE_NESTING) });
        }
        let is_whole = statement.ending != Ending::Unfinished
            && statement.tokens.iter().all(|token| token.kind != Kind::Unclosed);
        let parse = |parser: &mut Parser, text: &[u8]| match statement.ending {
            // The last triples of a graph need no dot.
            Ending::ClosesGraph => parser
                .parse(&[b"{ ", text], is_whole)
                .map_err(|failure| Failure { offset: failure.offset.saturating_sub(2), ..failure }),
            _ => parser.parse(&[text], is_whole),
        };
        let failure = match parse(&mut self.parser, statement.text()) {
            Ok(triples) => return Ok((triples, None)),
            Err(failure) if !is_whole || directive(statement.word(0)).is_some() => {
                return Err(failure);
            }
            Err(failure) => failure,
        };
        let repaired = Repaired::new(self.out.name, statement, &mut self.parser);
        let salvaged = repaired.and_then(|repaired| {
            let triples = parse(&mut self.parser, &repaired.text).ok()?;
            // In N3 a term can stand alone, and then no triple would tell of its fault.
            let tells = |it: &Parsed| {
                it.as_ref().map_or(true, |quad| repaired.fault_in(quad.as_ref().into()).is_some())
            };
            triples.iter().any(tells).then_some((triples, Some(repaired)))
        });
        salvaged.ok_or(failure)
    }

    fn keep(
        &mut self,
        statement: &Statement<'_>,
        (triples, repaired): Salvaged,
    ) -> Result<(), Error> {
        for parsed in triples {
            let quad = match parsed {
                Ok(quad) => quad,
                Err(cause) => {
                    self.out.refuse_triple(statement.place.error(self.out.name, cause), None)?;
                    continue;
                }
            };
            let triple = oxrdf::TripleRef::from(quad.as_ref());
            let graph = self.graph.as_ref().map_or(Ok(&quad.graph_name), Result::as_ref);
            match repaired.as_ref().and_then(|it| it.fault_in(triple)).map_or(graph, Err) {
                Ok(graph) => self.out.push(triple.in_graph(graph))?,
                Err(fault) => {
                    let is_bad = |it: &Repaired| it.fault_of(triple.predicate.into()).is_some();
                    let property =
                        (!repaired.as_ref().is_some_and(is_bad)).then_some(triple.predicate);
                    self.out.refuse_triple(fault.clone(), property)?;
                }
            }
        }
        Ok(())
    }

    fn refuse(&mut self, statement: &Statement<'_>, failure: Failure) -> Result<(), Error> {
        let mut fault = self.locate(statement, failure);
        let first = statement.place.line + 1;
        fault.message += &match statement.place.after(statement.text().trim_ascii_end()).line + 1 {
            _ if directive(statement.word(0)).is_some() && statement.tokens.len() <= 3 => {
                String::new()
            }
            last if last == first => format!(" (the whole statement, on line {first})"),
            last => format!(" (the whole statement, on lines {first} to {last})"),
        };
        self.out.on_invalid.handle(fault)
    }

    /// oxttl obeys a directive that is sound up to its IRI. Any other must not leave in force what it
    /// was to replace.
    fn undo_directive(&mut self, statement: &Statement<'_>, fault_offset: usize) {
        let name = statement.word(1);
        let (iri, prefix) = match directive(statement.word(0)) {
            Some("prefix") => (2, Some(name.strip_suffix(b":").unwrap_or(name))),
            Some("base") => (1, None),
            _ => return,
        };
        let is_obeyed = (statement.tokens.get(iri)).is_some_and(|it| {
            it.kind == Kind::Iri && it.span.end <= statement.start() + fault_offset
        });
        if !is_obeyed {
            self.parser.restart(prefix.is_some(), prefix);
        }
    }

    fn locate(&self, statement: &Statement<'_>, failure: Failure) -> SyntaxError {
        let text = statement.text();
        // oxttl was told that the file ends here.
        let unclosed = statement.tokens.iter().find(|it| it.kind == Kind::Unclosed);
        if let Some(token) = unclosed.filter(|_| failure.message.contains("end of file")) {
            let place = statement.place.after(&text[..token.span.start - statement.start()]);
            return place.error(self.out.name, "this term is not closed");
        }
        match text.get(..failure.offset).filter(|before| before.len() < text.len()) {
            Some(before) => statement.place.after(before).error(self.out.name, failure.message),
            None => statement
                .place
                .after(text)
                .error(self.out.name, "the statement is cut short, or lacks its dot"),
        }
    }

    fn open_graph(&mut self, statement: &Statement<'_>) -> Result<(), Error> {
        if self.format == Format::N3 {
            return Err(structured::formula_in_data(self.out.name));
        }
        self.refuse_open_graph(statement.place)?;
        let mut name = self.graph_name(statement);
        if let (Err(_), Some((head, tail))) = (&name, statement.split()) {
            self.read(&head)?;
            name = self.graph_name(&tail);
        } else if let (Err(fault), 4..) = (&name, statement.tokens.len()) {
            // More than a name is lost.
            self.out.on_invalid.handle(fault.clone())?;
        }
        self.graph = Some(name);
        Ok(())
    }

    fn graph_name(&mut self, statement: &Statement<'_>) -> Result<GraphName, SyntaxError> {
        if self.format == Format::Turtle {
            return Err(statement
                .place
                .error(self.out.name, "Turtle has no graphs; read this as TriG"));
        }
        let is_whole = statement.tokens.iter().all(|token| token.kind != Kind::Unclosed);
        let parsed = match triple_term_depth(statement) {
            0 => self.parser.parse(&[statement.text(), b" <e:s> <e:p> <e:o> }"], is_whole),
            _ => Err(Failure {
                offset: 0,
                message: "a graph's name is an IRI or a blank node".into(),
            }),
        };
        let last = parsed.map_err(|failure| self.locate(statement, failure))?.pop();
        Ok(last.and_then(Result::ok).map(|quad| quad.graph_name).unwrap_or_default())
    }

    fn refuse_open_graph(&mut self, place: Place) -> Result<(), Error> {
        let message = "the graph before this is cut short, or lacks its '}'";
        self.graph
            .take()
            .map_or(Ok(()), |_| self.out.on_invalid.handle(place.error(self.out.name, message)))
    }
}

fn triple_term_depth(statement: &Statement<'_>) -> usize {
    let depths = statement.tokens.iter().scan(0_usize, |depth, token| {
        match token.text(statement.buffer) {
            b"<<" | b"<<(" => *depth += 1,
            b">>" | b")>>" => *depth = depth.saturating_sub(1),
            _ => {}
        }
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}
