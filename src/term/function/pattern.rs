//! Regular expressions, with XPath's flags and replacements.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use regex::{Captures, Regex, RegexBuilder};
use regex_syntax::hir::{Hir, HirKind};

#[derive(Clone)]
pub(crate) struct Pattern {
    regex: Arc<Regex>,
    width: usize,
    /// The `q` flag, under which nothing in a replacement is special either.
    is_literal: bool,
}

pub(crate) struct BadPattern {
    pub reason: String,
    /// It is valid in XPath or in Java, so its user must not take the lack of a match for an answer.
    pub is_unsupported: bool,
}

impl Pattern {
    /// Compiling one takes about as long as reading so much text.
    pub const BYTES_OF_WORK: usize = 1 << 16;

    pub fn new(source: &str, flags: &str) -> Result<Self, BadPattern> {
        /// `\w` alone takes 50 KB, and `\w{1,1000}` a thousand times that.
        const MOST_BYTES: usize = 64 << 20;
        if let Some(flag) = flags.chars().find(|&flag| !"imqsx".contains(flag)) {
            let reason = format!("there is no flag '{flag}'");
            return Err(BadPattern { reason, is_unsupported: false });
        }
        let is_literal = flags.contains('q');
        let source = if is_literal {
            regex::escape(source)
        } else {
            translated(source, flags.contains('x'))
        };
        let mut builder = RegexBuilder::new(&source);
        builder.case_insensitive(flags.contains('i')).multi_line(flags.contains('m'));
        match builder.dot_matches_new_line(flags.contains('s')).size_limit(MOST_BYTES).build() {
            Ok(regex) => {
                let width = regex_syntax::parse(&source).map_or(source.len(), |it| width(&it));
                Ok(Self { regex: Arc::new(regex), width, is_literal })
            }
            Err(error) => {
                let reason =
                    error.to_string().lines().last().unwrap_or_default().replace("error: ", "");
                Err(BadPattern { reason, is_unsupported: is_unsupported(&source) })
            }
        }
    }

    /// For a pattern that comes from the data, and so may come again for each row.
    pub fn recall(source: &str, flags: &str) -> Option<Self> {
        const MOST_WIDTH: usize = 8192;
        type BySourceAndFlags = HashMap<(String, String), Option<Pattern>>;
        thread_local!(static COMPILED: RefCell<BySourceAndFlags> = RefCell::default());
        COMPILED.with_borrow_mut(|compiled| {
            let key = (source.to_owned(), flags.to_owned());
            if let Some(known) = compiled.get(&key) {
                return known.clone();
            }
            let width = |it: &Option<Self>| it.as_ref().map_or(0, Self::width).max(32);
            if compiled.values().map(width).sum::<usize>() >= MOST_WIDTH {
                compiled.clear();
            }
            compiled.entry(key).or_insert(Self::new(source, flags).ok()).clone()
        })
    }

    pub fn regex(&self) -> &Regex {
        &self.regex
    }

    /// At worst, a search takes so many steps for each byte.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Passes on the result in pieces, so that the caller can refuse one that grows too long.
    pub fn replace<E>(
        &self,
        text: &str,
        replacement: &str,
        mut append: impl FnMut(&str) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut copied = 0;
        for groups in self.regex.captures_iter(text) {
            append(&text[copied..groups.get_match().start()])?;
            copied = groups.get_match().end();
            let mut rest = replacement;
            while let Some(special) = rest.find(['$', '\\']).filter(|_| !self.is_literal) {
                let (inserted, after) = reference(&rest[special..], &self.regex, &groups);
                append(&rest[..special]).and_then(|()| append(inserted))?;
                rest = after;
            }
            append(rest)?;
        }
        append(&text[copied..])
    }
}

/// Of a pattern that does not compile.
fn is_unsupported(source: &str) -> bool {
    use regex_syntax::{Error, ast, hir};
    match regex_syntax::parse(source) {
        Err(Error::Parse(error)) => matches!(
            error.kind(),
            ast::ErrorKind::UnsupportedBackreference
                | ast::ErrorKind::UnsupportedLookAround
                | ast::ErrorKind::NestLimitExceeded(_)
        ),
        Err(Error::Translate(error)) => *error.kind() == hir::ErrorKind::UnicodePropertyNotFound,
        _ => true,
    }
}

/// How many characters it has once its repetitions are written out.
fn width(part: &Hir) -> usize {
    let inner = part.kind().subs().iter().map(width).fold(0, usize::saturating_add);
    match part.kind() {
        HirKind::Literal(text) => text.0.len(),
        HirKind::Repetition(it) => inner.saturating_mul(it.max.unwrap_or(it.min).max(1) as usize),
        _ => inner.max(1),
    }
}

/// What the start of `text` stands for, and the text after it. `$1x` is the first group and an `x`.
fn reference<'a>(text: &'a str, regex: &Regex, groups: &Captures<'a>) -> (&'a str, &'a str) {
    let word = text[1..].split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next();
    let name = || word.filter(|_| regex.capture_names().any(|name| name == word));
    let group = |name: &str| {
        name.parse()
            .map_or_else(|_| groups.name(name), |it| groups.get(it))
            .map_or("", |it| it.as_str())
    };
    match text.as_bytes() {
        [b'\\', b'\\' | b'$', ..] | [b'$', b'$', ..] => (&text[1..2], &text[2..]),
        [b'$', b'0'..=b'9', ..] => {
            let is_group = |end: &usize| {
                let number = text.get(1..*end).and_then(|it| it.parse::<usize>().ok());
                number.is_some_and(|number| number < groups.len())
            };
            let end = (3..8).take_while(is_group).last().unwrap_or(2);
            (group(&text[1..end]), &text[end..])
        }
        [b'$', b'{', ..] if let Some((name, after)) = text[2..].split_once('}') => {
            (group(name), after)
        }
        [b'$', ..] if let Some(name) = name() => (group(name), &text[1 + name.len()..]),
        _ => text.split_at(1),
    }
}

/// From XPath's syntax, where it differs from the regex crate's: `[a-z-[aeiou]]` is a difference,
/// `\i` and `\c` are the characters of XML's names, and the `x` flag drops blanks outside classes but
/// knows no comments. Many write `[\w-.]` or `[\<]` for the plain character, which Java allows.
fn translated(source: &str, drops_blanks: bool) -> String {
    const NAME_START: &str = "A-Z:_a-z\u{c0}-\u{d6}\u{d8}-\u{f6}\u{f8}-\u{2ff}\u{370}-\u{37d}\
        \u{37f}-\u{1fff}\u{200c}\u{200d}\u{2070}-\u{218f}\u{2c00}-\u{2fef}\u{3001}-\u{d7ff}\
        \u{f900}-\u{fdcf}\u{fdf0}-\u{fffd}\u{10000}-\u{effff}";
    const NAME_REST: &str = "\\-.0-9\u{b7}\u{300}-\u{36f}\u{203f}\u{2040}";
    let (mut result, mut classes, mut chars) = (String::new(), 0_usize, source.chars());
    let mut was_set = false;
    while let Some(c) = chars.next() {
        let starts_class = chars.as_str().starts_with('[') && !chars.as_str().starts_with("[:");
        let is_set =
            c == '\\' && chars.as_str().starts_with(['d', 'p', 's', 'w', 'D', 'P', 'S', 'W']);
        let follows_set = std::mem::replace(&mut was_set, is_set);
        match c {
            '\\' => match chars.next() {
                Some('i') => result.extend(["[", NAME_START, "]"]),
                Some('I') => result.extend(["[^", NAME_START, "]"]),
                Some('c') => result.extend(["[", NAME_REST, NAME_START, "]"]),
                Some('C') => result.extend(["[^", NAME_REST, NAME_START, "]"]),
                Some(p @ ('p' | 'P'))
                    if let Some((name, rest)) = chars.as_str().split_once('}')
                        && name.starts_with('{') =>
                {
                    result.push_str(&format!("\\{p}{name}}}"));
                    chars = rest.chars();
                }
                Some(angle @ ('<' | '>')) if classes > 0 => result.push(angle),
                escaped => result.extend(std::iter::once(c).chain(escaped)),
            },
            ' ' | '\t' | '\n' | '\r' if drops_blanks && classes == 0 => {}
            '-' if classes > 0 && starts_class && !result.ends_with('-') => {
                result.push_str("--");
            }
            '-' if classes > 0 && follows_set && !chars.as_str().starts_with('-') => {
                result.push_str("\\-");
            }
            _ => {
                classes = (classes + usize::from(c == '[')).saturating_sub(usize::from(c == ']'));
                result.push(c);
            }
        }
    }
    result
}
