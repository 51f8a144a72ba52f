//! The fast path for directives, and the names that they declare.

use std::collections::HashMap;
use std::sync::Arc;

use oxiri::Iri;

use super::lexer::{IN_ANY_NAME, IN_LOCAL_NAME, Lexer, Token};

/// What directives have declared.
#[derive(Clone, Default, PartialEq, Eq)]
pub(in crate::io) struct Names {
    pub(super) base: Option<Iri<String>>,
    pub(super) prefixes: HashMap<Vec<u8>, String, foldhash::fast::RandomState>,
}

impl Names {
    pub fn new(base: Option<Iri<String>>) -> Self {
        Self { base, ..Self::default() }
    }

    pub fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.prefixes.keys().filter_map(|name| self.prefix(name))
    }

    pub(super) fn prefix(&self, name: &[u8]) -> Option<(&str, &str)> {
        let (name, iri) = self.prefixes.get_key_value(name)?;
        Some((str::from_utf8(name).ok()?, iri))
    }
}

pub(super) enum Directive<'a> {
    Prefix(&'a [u8], String),
    Base(Iri<String>),
    Version,
}

impl<'a> Lexer<'a, '_> {
    pub fn directive(&mut self) -> Option<Directive<'a>> {
        let has_dot = match self.rest() {
            [b'@', ..] => true,
            [b'p' | b'P' | b'b' | b'B' | b'v' | b'V', ..] => false,
            _ => return None,
        };
        self.at += usize::from(has_dot);
        let keyword = self.name(IN_LOCAL_NAME).filter(|_| self.has_more())?;
        let is = |word: &[u8]| keyword == word || (!has_dot && keyword.eq_ignore_ascii_case(word));
        let directive = if is(b"prefix") {
            let name = self
                .name(IN_ANY_NAME)
                .filter(|name| name.first().is_none_or(u8::is_ascii_alphabetic));
            let name = name.filter(|_| self.rest().starts_with(b":"))?;
            self.at += 1;
            Directive::Prefix(name, self.has_more().then(|| self.resolved_iri())??.into_inner())
        } else if is(b"base") {
            Directive::Base(self.resolved_iri()?)
        } else {
            let is_short = matches!(*self.rest(), [b'"' | b'\'', b'0'..=b'9', ..]);
            (is(b"version") && is_short && matches!(self.next()?, Token::String(_)))
                .then_some(Directive::Version)?
        };
        (!has_dot || self.next()? == Token::Mark(b'.')).then_some(directive)
    }

    pub fn obey(&mut self, directive: Directive<'_>) {
        match directive {
            Directive::Prefix(name, iri) if self.names.prefixes.get(name) != Some(&iri) => {
                Arc::make_mut(&mut self.names).prefixes.insert(name.into(), iri);
            }
            Directive::Base(iri) => Arc::make_mut(&mut self.names).base = Some(iri),
            Directive::Prefix(..) | Directive::Version => {}
        }
    }
}
