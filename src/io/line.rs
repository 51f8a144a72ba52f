//! One line of N-Triples or N-Quads.
//!
//! The fast path only ever accepts: it takes lines whose terms are spelled as the dictionary spells
//! them, and checks a term once for each chunk. oxttl gets every other line, so oxttl alone decides
//! what is an error and how anything unusual is normalised.

use memchr::{memchr, memchr2};

use oxrdf::{NamedNodeRef, Quad};
use oxttl::{NQuadsParser, NTriplesParser, TurtleSyntaxError};

use super::Format;
use super::interner::{Interner, map_quad};
use super::turtle::tokens::tokens;
use crate::error::Location;
use crate::limits::{MAX_RULE_NESTING, MAX_TERM_BYTES, too_deep};
use crate::term::{IdQuad, TermId, text};
use crate::{Error, SyntaxError};

/// A syntax error in a line whose number is not yet known.
#[derive(Debug)]
pub(super) struct Fault {
    pub column: u64,
    pub message: String,
}

impl Fault {
    pub fn locate(self, document: &str, number: u64, line: &[u8]) -> SyntaxError {
        Location::new(document, number, self.column)
            .with_excerpt(&String::from_utf8_lossy(line))
            .error(self.message)
    }
}

pub(super) enum Parsed {
    Quad(IdQuad),
    /// Blanks, or a comment.
    Nothing,
    Invalid(Fault),
}

/// The first line of `text` and what follows its end, which is LF, CR or both.
pub(super) fn split_line(text: &[u8]) -> (&[u8], &[u8]) {
    match memchr2(b'\n', b'\r', text) {
        Some(end) if text[end..].starts_with(b"\r\n") => (&text[..end], &text[end + 2..]),
        Some(end) => (&text[..end], &text[end + 1..]),
        None => (text, &[]),
    }
}

pub(super) fn parse(
    line: &[u8],
    format: Format,
    interner: &mut Interner<'_>,
) -> Result<Parsed, Error> {
    let refuse = |message| Ok(Parsed::Invalid(Fault { column: 1, message }));
    if line.len() > MAX_TERM_BYTES {
        return refuse(too_long());
    } else if let Some(quad) = parse_fast(line, format, interner)? {
        return Ok(Parsed::Quad(quad));
    } else if is_too_deep(line) {
        return refuse(too_deep(MAX_RULE_NESTING));
    }
    let parsed = match super::unless_it_panics(|| parse_with_oxttl(line, format)) {
        Ok(parsed) => parsed,
        Err(message) => return refuse(message),
    };
    Ok(match parsed {
        Ok(Some(quad)) => Parsed::Quad(map_quad(quad.as_ref(), |term| interner.term(term))?),
        Ok(None) => Parsed::Nothing,
        Err(error) => Parsed::Invalid(Fault {
            column: error.location().start.column + 1,
            message: with_encoding_hint(
                &error.message().replace("end of file", "end of line"),
                str::from_utf8(line).is_err(),
            ),
        }),
    })
}

/// A triple term can only be an object, so each on a line lies within the one before it.
fn is_too_deep(line: &[u8]) -> bool {
    memchr::memmem::find_iter(line, b"<<(").nth(MAX_RULE_NESTING).is_some()
        && tokens(line).filter(|it| it.text(line) == b"<<(").nth(MAX_RULE_NESTING).is_some()
}

pub(super) fn too_long() -> String {
    format!("the line is longer than {MAX_TERM_BYTES} bytes, which is the limit")
}

pub(super) const NOT_UTF8: &str = "the text is not valid UTF-8; if it is Latin-1 or Windows-1252, convert it with iconv -f windows-1252 -t utf-8";

pub(super) fn with_encoding_hint(message: &str, is_about_encoding: bool) -> String {
    if is_about_encoding { NOT_UTF8 } else { message }.to_owned()
}

fn parse_with_oxttl(line: &[u8], format: Format) -> Result<Option<Quad>, TurtleSyntaxError> {
    let line = [line, b"\n"].concat();
    // oxttl may yield a statement before it objects to the rest of the line.
    if format.has_graphs() {
        NQuadsParser::new().for_slice(&line).try_fold(None, |_, quad| quad.map(Some))
    } else {
        let triple = NTriplesParser::new().for_slice(&line).try_fold(None, |_, t| t.map(Some))?;
        Ok(triple.map(|triple| triple.in_graph(oxrdf::GraphName::DefaultGraph)))
    }
}

pub(super) fn parse_fast(
    line: &[u8],
    format: Format,
    interner: &mut Interner<'_>,
) -> Result<Option<IdQuad>, Error> {
    Ok(take_line(line, format, interner, None)?.map(|(quad, _)| quad))
}

/// Dumps repeat the last subject, and the order of predicates. Comparing with a guess spares
/// finding the term's end, hashing it and looking it up.
pub(super) struct Guesses<'a> {
    subject: Guess<'a>,
    /// What last followed each predicate, by the low bits of its id.
    after_predicate: [Guess<'a>; 64],
    last_predicate: TermId,
}

/// An IRI with its brackets, so that no other term starts with it.
type Guess<'a> = Option<(&'a [u8], TermId)>;

impl Default for Guesses<'_> {
    fn default() -> Self {
        Self { subject: None, after_predicate: [None; 64], last_predicate: TermId::NONE }
    }
}

/// The quad of the first line, if the fast path takes it, and what follows that line's end.
/// No valid term holds a line end, so the text need not be split first.
#[inline]
pub(super) fn take_line<'a>(
    text: &'a [u8],
    format: Format,
    interner: &mut Interner<'_>,
    guesses: Option<&mut Guesses<'a>>,
) -> Result<Option<(IdQuad, &'a [u8])>, Error> {
    let (mut rest, mut quad) = (skip_blanks(text), [TermId::NONE; 4]);
    let (mut by_position, last_predicate) = match guesses {
        Some(Guesses { subject, after_predicate, last_predicate }) => {
            let predicate = &mut after_predicate[last_predicate.slot() % 64];
            ([Some(subject), Some(predicate)], Some(last_predicate))
        }
        None => ([None, None], None),
    };
    for (position, term) in quad.iter_mut().enumerate().take(3 + usize::from(format.has_graphs())) {
        let guess = by_position.get_mut(position).and_then(Option::take);
        let (token, id) = match (guess.as_deref().copied().flatten(), position) {
            (Some((token, id)), _) if rest.starts_with(token) => (token, id),
            (_, 3) if rest.starts_with(b".") => break,
            _ => {
                let length = match position {
                    1 => iri_length(rest),
                    2 => node_length(rest).or_else(|| literal_length(rest)),
                    _ => node_length(rest),
                };
                let Some(token) = length.map(|length| &rest[..length]) else { return Ok(None) };
                let Some(id) = intern(token, interner)? else { return Ok(None) };
                if let Some(guess) = guess.filter(|_| token[0] == b'<') {
                    *guess = Some((token, id));
                }
                (token, id)
            }
        };
        (*term, rest) = (id, skip_blanks(&rest[token.len()..]));
    }
    last_predicate.into_iter().for_each(|last| *last = quad[1]);
    let is_short = |end: &&[u8]| text.len() - end.len() <= MAX_TERM_BYTES;
    Ok(match rest.strip_prefix(b".").map(skip_blanks).filter(is_short) {
        Some([b'\r', b'\n', after @ ..] | [b'\n' | b'\r', after @ ..] | after @ []) => {
            Some((quad, after))
        }
        _ => None,
    })
}

#[inline]
fn intern(token: &[u8], interner: &mut Interner<'_>) -> Result<Option<TermId>, Error> {
    match token[0] {
        b'<' => interner.staging.intern_raw(token, canonical_iri),
        b'"' => interner.staging.intern_raw(without_string_datatype(token), canonical_literal),
        _ => str::from_utf8(&token[2..]).ok().map(|label| interner.blank(label)).transpose(),
    }
}

pub(super) fn skip_blanks(mut text: &[u8]) -> &[u8] {
    while let [b' ' | b'\t', rest @ ..] = text {
        text = rest;
    }
    text
}

fn node_length(text: &[u8]) -> Option<usize> {
    iri_length(text).or_else(|| blank_length(text))
}

fn iri_length(text: &[u8]) -> Option<usize> {
    text.starts_with(b"<").then(|| Some(memchr(b'>', text)? + 1))?
}

/// ASCII labels without dots only: where any other ends is oxttl's to say.
fn blank_length(text: &[u8]) -> Option<usize> {
    let label = text.strip_prefix(b"_:").filter(|label| !label.starts_with(b"-"))?;
    let length =
        label.iter().position(|&b| !b.is_ascii_alphanumeric() && b != b'_' && b != b'-')?;
    (length > 0 && matches!(label[length], b' ' | b'\t')).then_some(length + 2)
}

/// The length of a quoted string, without any tag or datatype.
pub(super) fn string_length(text: &[u8]) -> Option<usize> {
    let mut end = text.starts_with(b"\"").then_some(1)?;
    loop {
        end += memchr2(b'"', b'\\', text.get(end..)?)?;
        if text[end] == b'"' {
            return Some(end + 1);
        }
        end += 2;
    }
}

fn literal_length(text: &[u8]) -> Option<usize> {
    let end = string_length(text)?;
    let suffix = match &text[end..] {
        [b'@', tag @ ..] => {
            1 + tag.iter().position(|&b| !b.is_ascii_alphanumeric() && b != b'-')?
        }
        [b'^', b'^', datatype @ ..] => 2 + iri_length(datatype)?,
        _ => 0,
    };
    Some(end + suffix)
}

fn without_string_datatype(literal: &[u8]) -> &[u8] {
    let plain = literal.strip_suffix(b"^^<http://www.w3.org/2001/XMLSchema#string>");
    plain.filter(|plain| string_length(plain) == Some(plain.len())).unwrap_or(literal)
}

pub(super) fn canonical_iri(raw: &[u8]) -> Option<&str> {
    let text = str::from_utf8(raw).ok()?;
    let iri = &text[1..text.len() - 1];
    (is_plain_web_iri(iri) || NamedNodeRef::new(iri).is_ok()).then_some(text)
}

/// A subset of the valid IRIs that holds most real ones, and is far quicker to recognise.
fn is_plain_web_iri(iri: &str) -> bool {
    let Some(rest) = iri.strip_prefix("http://").or_else(|| iri.strip_prefix("https://")) else {
        return false;
    };
    // One `#` is allowed, and no byte that is not plain.
    const WEIGHTS: [u8; 256] = {
        let (mut weights, mut byte) = ([2; 256], 0_u8);
        while byte < 128 {
            let is_plain =
                byte.is_ascii_alphanumeric() || matches!(byte, b'-'..=b'/' | b'_' | b'~');
            weights[byte as usize] = if is_plain { 0 } else { 2 - (byte == b'#') as u8 };
            byte += 1;
        }
        weights
    };
    rest.bytes().map(|byte| usize::from(WEIGHTS[usize::from(byte)])).sum::<usize>() <= 1
}

pub(super) fn canonical_literal(raw: &[u8]) -> Option<&str> {
    let text = str::from_utf8(raw).ok()?;
    let (quoted, suffix) = text.split_at_checked(string_length(raw)?)?;
    // No early exit, so that the loop is vectorised. U+FFFE and U+FFFF start with 0xEF.
    let is_suspect =
        quoted.bytes().fold(false, |any, b| any | (b < 0x20) | matches!(b, b'\\' | 0x7f | 0xef));
    let mut chars = if is_suspect { quoted } else { "" }.chars();
    while let Some(c) = chars.next() {
        let is_canonical = match c {
            '\\' => matches!(chars.next(), Some('"' | '\\' | 'b' | 'f' | 'n' | 'r' | 't')),
            _ => !matches!(c, '\0'..='\u{1f}' | '\u{7f}' | '\u{fffe}' | '\u{ffff}'),
        };
        if !is_canonical {
            return None;
        }
    }
    let suffix_is_canonical = match (suffix.strip_prefix('@'), suffix.strip_prefix("^^")) {
        (Some(tag), _) => text::is_canonical_language_tag(tag),
        (_, Some(datatype)) => canonical_iri(datatype.as_bytes())
            .is_some_and(|iri| !text::needs_language_tag(&iri[1..iri.len() - 1])),
        _ => true,
    };
    suffix_is_canonical.then_some(text)
}
