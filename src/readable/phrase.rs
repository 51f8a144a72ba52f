//! Text whose names can be linked, and whose keywords can be coloured.

use std::fmt;

use oxrdf::Term;

/// A term or an axiom, on one line. It prints as its text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Phrase(Vec<PhrasePart>);

/// A name, a literal, a keyword, or what stands between those.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PhrasePart {
    text: String,
    term: Option<Term>,
    is_keyword: bool,
}

impl Phrase {
    /// Their texts make up the whole.
    pub fn parts(&self) -> &[PhrasePart] {
        &self.0
    }

    pub(crate) fn of_text(text: &str) -> Self {
        let mut phrase = Self::default();
        phrase.text(text);
        phrase
    }

    pub(super) fn text(&mut self, text: &str) {
        match self.0.last_mut().filter(|it| it.term.is_none() && !it.is_keyword) {
            Some(last) => last.text += text,
            None => self.0.push(PhrasePart { text: text.into(), term: None, is_keyword: false }),
        }
    }

    pub(super) fn keyword(&mut self, word: &str) {
        self.0.push(PhrasePart { text: word.into(), term: None, is_keyword: true });
    }

    /// A keyword between blanks.
    pub(super) fn infix(&mut self, word: &str) {
        self.text(" ");
        self.keyword(word);
        self.text(" ");
    }

    pub(super) fn name(&mut self, text: String, term: &Term) {
        self.0.push(PhrasePart { text, term: Some(term.clone()), is_keyword: false });
    }
}

impl PhrasePart {
    /// What is shown.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The term that it names.
    pub fn term(&self) -> Option<&Term> {
        self.term.as_ref()
    }

    /// Whether it is a word of the syntax, such as `some` or `SubClassOf`.
    pub fn is_keyword(&self) -> bool {
        self.is_keyword
    }
}

impl fmt::Display for Phrase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|part| f.write_str(&part.text))
    }
}
