//! A reader's way into the dictionary. It keeps the blank nodes of one document apart from others.

use std::collections::{HashMap, HashSet};
use std::fmt::Write as _;
use std::ops::Deref;

use oxrdf::{BlankNode, BlankNodeRef, GraphNameRef, QuadRef, Term, TermRef};

use crate::Error;
use crate::term::{Dictionary, IdQuad, Kind, Staging, TermId};

/// What goes before the labels of a document's blank nodes.
#[derive(Clone)]
pub(crate) struct BlankScope(String);

impl BlankScope {
    /// Labels stay as they are.
    pub const GLOBAL: Self = Self(String::new());

    pub fn document(number: u64) -> Self {
        Self(format!("f{number}_"))
    }

    /// For a document of a shapes graph, which may be data too.
    pub fn of_shapes(number: usize) -> Self {
        Self(format!("s{number}_"))
    }

    /// The number of the document that could give a node this label.
    pub fn number_in(label: &str) -> Option<u32> {
        label.strip_prefix('f')?.split_once(['_', 'n', 'x'])?.0.parse().ok()
    }

    /// For a document that joins data whose labels anyone may have chosen.
    pub fn unused_number() -> u64 {
        const DIGITS: u32 = 14;
        let random = BlankNode::default().as_ref().unique_id().unwrap_or_default();
        (random % 10_u128.pow(DIGITS)) as u64
    }

    pub fn prefix(&self) -> &str {
        &self.0
    }
}

/// The ids that it returns are provisional, until `publish` replaces them.
pub(super) struct Interner<'a> {
    dictionary: Box<dyn Deref<Target = Dictionary> + Send + Sync + 'a>,
    blanks: BlankScope,
    pub staging: Staging,
    text: String,
    /// The number of each node that had no label, if the format has such nodes.
    anonymous: Option<HashMap<u128, usize>>,
    /// How many of those there are, and which part of the document they are in.
    anonymous_count: usize,
    part: usize,
    /// Labels that look random, but that earlier lines of the document have kept.
    kept_labels: HashSet<u128>,
}

impl<'a> Interner<'a> {
    pub fn new(dictionary: &'a Dictionary, blanks: BlankScope) -> Self {
        Self::holding(dictionary, blanks)
    }

    pub fn holding(
        dictionary: impl Deref<Target = Dictionary> + Send + Sync + 'a,
        blanks: BlankScope,
    ) -> Self {
        Self {
            dictionary: Box::new(dictionary),
            blanks,
            staging: Staging::default(),
            text: String::new(),
            anonymous: None,
            anonymous_count: 0,
            part: 0,
            kept_labels: HashSet::new(),
        }
    }

    pub fn publish(&mut self, mut quads: Vec<IdQuad>) -> Result<Vec<IdQuad>, Error> {
        self.staging.publish(&mut quads, &self.dictionary)?;
        Ok(quads)
    }

    pub fn blank(&mut self, label: &str) -> Result<TermId, Error> {
        self.text.clear();
        self.text.extend(["_:", &self.blanks.0, label]);
        self.staging.intern_text(&self.text)
    }

    /// oxrdfio labels `[]` with 128 random bits. Numbering those nodes makes output repeatable.
    pub fn number_anonymous_nodes(&mut self, earlier: &[Vec<IdQuad>]) {
        self.begin_part(self.part);
        let ids = earlier.iter().flatten().flatten();
        for &id in ids.filter(|id| matches!(id.kind(), Kind::Blank | Kind::Triple)) {
            self.keep_labels(self.dictionary.term(id));
        }
    }

    /// Each part numbers its anonymous nodes by itself, so that it need not wait for the others.
    pub fn begin_part(&mut self, part: usize) {
        (self.anonymous, self.anonymous_count, self.part) = (Some(HashMap::new()), 0, part);
        self.kept_labels.clear();
    }

    pub fn anonymous_node(&mut self) -> Result<TermId, Error> {
        self.text.clear();
        self.anonymous_count += 1;
        self.spell_anonymous(self.anonymous_count);
        self.staging.intern_text(&self.text)
    }

    /// No label can give this text, as it lacks the scope's underscore.
    fn spell_anonymous(&mut self, number: usize) {
        _ = write!(self.text, "_:{}n{number}", self.blanks.0.trim_end_matches('_'));
        if self.part > 0 {
            _ = write!(self.text, "p{}", self.part);
        }
    }

    /// A provisional IRI or labelled node as the document could write it, or else nothing.
    pub fn written(&self, term: TermId) -> String {
        let text = if term == TermId::NONE { "" } else { self.staging.text(term) };
        text.strip_prefix("_:")
            .map_or(text.to_owned(), |label| format!("_:{}", &label[self.blanks.0.len()..]))
    }

    /// So that no label in this Turtle is taken for one that oxttl has made up.
    pub fn keep_labels_in(&mut self, text: &[u8]) {
        for label in memchr::memmem::find_iter(text, b"_:").map(|at| &text[at + 2..]) {
            let digits = &label[..label.iter().take_while(|byte| byte.is_ascii_hexdigit()).count()];
            self.kept_labels
                .extend(random_id(BlankNodeRef::new_unchecked(&String::from_utf8_lossy(digits))));
        }
    }

    fn keep_labels(&mut self, term: Term) {
        match term {
            Term::BlankNode(node) => {
                let label = node.as_str().strip_prefix(&self.blanks.0).unwrap_or_default();
                self.kept_labels.extend(random_id(BlankNodeRef::new_unchecked(label)));
            }
            Term::Triple(triple) => {
                self.keep_labels(triple.subject.into());
                self.keep_labels(triple.object);
            }
            _ => {}
        }
    }

    pub fn term(&mut self, term: TermRef<'_>) -> Result<TermId, Error> {
        self.text.clear();
        self.spell(term);
        self.staging.intern_text(&self.text)
    }

    fn spell(&mut self, term: TermRef<'_>) {
        match term {
            TermRef::BlankNode(node) => self.spell_blank(node),
            TermRef::NamedNode(node) => self.text.extend(["<", node.as_str(), ">"]),
            TermRef::Literal(literal) => _ = write!(self.text, "{literal}"),
            TermRef::Triple(triple) => {
                self.text.push_str("<<( ");
                self.spell(triple.subject.as_ref().into());
                _ = write!(self.text, " {} ", triple.predicate);
                self.spell(triple.object.as_ref());
                self.text.push_str(" )>>");
            }
        }
    }

    fn spell_blank(&mut self, node: BlankNodeRef<'_>) {
        let random = random_id(node).filter(|id| !self.kept_labels.contains(id));
        match random.zip(self.anonymous.as_mut()) {
            Some((random, numbers)) => {
                let number = *numbers.entry(random).or_insert(self.anonymous_count + 1);
                self.anonymous_count = self.anonymous_count.max(number);
                self.spell_anonymous(number);
            }
            // RDF/XML and JSON-LD allow labels that N-Triples does not.
            None if node.as_str().contains(':') || BlankNodeRef::new(node.as_str()).is_err() => {
                _ = write!(
                    self.text,
                    "_:{}x{}",
                    self.blanks.0.trim_end_matches('_'),
                    crate::term::function::digest(node.as_str())
                );
            }
            None => self.text.extend(["_:", &self.blanks.0, node.as_str()]),
        }
    }
}

fn random_id(node: BlankNodeRef<'_>) -> Option<u128> {
    node.unique_id().filter(|&id| id > u128::from(u64::MAX))
}

pub(crate) fn map_quad(
    quad: QuadRef<'_>,
    mut id: impl FnMut(TermRef<'_>) -> Result<TermId, Error>,
) -> Result<IdQuad, Error> {
    Ok([
        id(quad.subject.into())?,
        id(quad.predicate.into())?,
        id(quad.object)?,
        match quad.graph_name {
            GraphNameRef::DefaultGraph => TermId::NONE,
            GraphNameRef::NamedNode(node) => id(node.into())?,
            GraphNameRef::BlankNode(node) => id(node.into())?,
        },
    ])
}
