//! The tokens of Manchester syntax, and how a name or a literal must be written to be read as one.

use std::sync::LazyLock;

use oxrdf::Literal;
use oxrdf::vocab::xsd;
use regex::Regex;

use super::super::Mapped;
use crate::io::place::Place;

/// They may have a colon after them.
const KEYWORDS: &str = "and or not that some only value min max exactly Self inverse o Prefix Ontology Import \
    Class ObjectProperty DataProperty AnnotationProperty Individual Datatype Annotations SubClassOf \
    EquivalentTo DisjointWith DisjointUnionOf HasKey Domain Range Characteristics SubPropertyOf InverseOf \
    SubPropertyChain Type Types Facts SameAs DifferentFrom EquivalentClasses DisjointClasses \
    EquivalentProperties DisjointProperties SameIndividual DifferentIndividuals";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Keyword(&'static str),
    /// A bracket, a comma, the colon after a keyword, a comparison or `^^`.
    Sign(&'static str),
    /// A label or a local name, without any quotes.
    Name(String),
    Prefixed(String),
    Iri(String),
    /// Without its quotes and escapes, and with its language tag.
    Text(String, Option<String>),
    /// A number or a truth value.
    Bare(Literal),
    End,
}

pub(crate) fn bare_literal(word: &str) -> Option<Literal> {
    static NUMBER: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = r"^[+-]?(?:([0-9]+)|([0-9]+\.[0-9]+)|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?[fF])$";
        Regex::new(pattern).expect("it is valid")
    });
    if ["true", "false"].contains(&word) {
        return Some(Literal::new_typed_literal(word, xsd::BOOLEAN));
    }
    let found = NUMBER.captures(word)?;
    Some(match (found.get(1), found.get(2)) {
        (Some(_), _) => Literal::new_typed_literal(word, xsd::INTEGER),
        (_, Some(_)) => Literal::new_typed_literal(word, xsd::DECIMAL),
        _ => Literal::new_typed_literal(&word[..word.len() - 1], xsd::FLOAT),
    })
}

/// In single quotes, unless it reads as a name without them.
pub(crate) fn quoted(name: &str) -> String {
    let is_plain =
        !name.ends_with('.') && name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
    match word(name) {
        Token::Name(_) if is_plain && !name.is_empty() => name.to_owned(),
        _ => format!("'{}'", name.replace('\\', "\\\\").replace('\'', "\\'")),
    }
}

fn word(word: &str) -> Token {
    let keyword = KEYWORDS.split(' ').find(|it| {
        *it == word || it.starts_with(char::is_uppercase) && Some(*it) == word.strip_suffix(':')
    });
    match (keyword, bare_literal(word)) {
        (Some(keyword), _) => Token::Keyword(keyword),
        (_, Some(literal)) => Token::Bare(literal),
        _ if word.contains(':') => Token::Prefixed(word.to_owned()),
        _ => Token::Name(word.to_owned()),
    }
}

/// Each with its place. The last is `End`.
pub(super) fn tokens(document: &str, text: &str) -> Mapped<Vec<(Place, Token)>> {
    const SIGNS: [&str; 13] = [";", "^^", "<=", ">=", "<", ">", "(", ")", "{", "}", "[", "]", ","];
    let ends_word = |c: char| c.is_whitespace() || "^<>(){}[],;\"".contains(c);
    let (mut all, mut rest, mut place) = (Vec::new(), text, Place::default());
    while let Some(first) = rest.chars().next() {
        let until = |text: &str, ends: &dyn Fn(char) -> bool| text.find(ends).unwrap_or(text.len());
        let unclosed = |what| place.error(document, format!("this {what} is never closed"));
        let (token, length) = match first {
            '#' => (None, until(rest, &|c| "\r\n".contains(c))),
            _ if first.is_whitespace() => (None, first.len_utf8()),
            '<' if rest[1..].starts_with(char::is_alphabetic) => {
                let end = until(rest, &|c| c == '>' || c.is_whitespace());
                rest[end..].starts_with('>').then_some(()).ok_or_else(|| unclosed("IRI"))?;
                (Some(Token::Iri(rest[1..end].to_owned())), end + 1)
            }
            '\'' => {
                let (name, length) = unquoted(rest, first).ok_or_else(|| unclosed("name"))?;
                (Some(Token::Name(name)), length)
            }
            '"' => {
                let (text, end) = unquoted(rest, first).ok_or_else(|| unclosed("string"))?;
                let tag = rest[end..].strip_prefix('@').map(|it| &it[..until(it, &ends_word)]);
                (
                    Some(Token::Text(text, tag.map(String::from))),
                    end + tag.map_or(0, |it| it.len() + 1),
                )
            }
            _ if let Some(sign) = SIGNS.iter().find(|it| rest.starts_with(**it)) => {
                (Some(Token::Sign(sign)), sign.len())
            }
            _ => {
                let length = until(rest, &ends_word).max(first.len_utf8());
                (Some(word(&rest[..length])), length)
            }
        };
        let has_colon = matches!(token, Some(Token::Keyword(_))) && rest[..length].ends_with(':');
        all.extend(
            token.into_iter().chain(has_colon.then_some(Token::Sign(":"))).map(|it| (place, it)),
        );
        (place, rest) = (place.after(&rest.as_bytes()[..length]), &rest[length..]);
    }
    all.push((place, Token::End));
    Ok(all)
}

/// What stands between the quote that `text` starts with and the next, and the length of it all.
fn unquoted(text: &str, quote: char) -> Option<(String, usize)> {
    let (mut plain, mut chars) = (String::new(), text.char_indices().skip(1));
    loop {
        match chars.next()? {
            (at, c) if c == quote => return Some((plain, at + 1)),
            (_, '\\') => match chars.next()?.1 {
                'n' => plain.push('\n'),
                'r' => plain.push('\r'),
                't' => plain.push('\t'),
                'u' if let Some(c) = code_point(chars.clone().take(4).map(|it| it.1).collect()) => {
                    chars.nth(3);
                    plain.push(c);
                }
                c @ ('\\' | '"' | '\'') => plain.push(c),
                c => plain.extend(['\\', c]),
            },
            (_, c) => plain.push(c),
        }
    }
}

fn code_point(digits: String) -> Option<char> {
    u32::from_str_radix(&digits, 16).ok().filter(|_| digits.len() == 4).and_then(char::from_u32)
}
