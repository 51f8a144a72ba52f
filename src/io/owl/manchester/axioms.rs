//! Frames and one-line axioms. Both are a subject, and then sections that start with a keyword.

use super::super::Mapped;
use super::super::tree::{Content, Tree};
use super::expressions::is_literal;
use super::lexer::{Token, quoted};
use super::{Parser, Sort, form};
use crate::error::did_you_mean;

/// Each keyword with its name in the functional syntax.
const FRAMES: [(&str, &str, Sort); 6] = [
    ("Class", "Class", Sort::Class),
    ("Datatype", "Datatype", Sort::Datatype),
    ("ObjectProperty", "ObjectProperty", Sort::Property),
    ("DataProperty", "DataProperty", Sort::Property),
    ("AnnotationProperty", "AnnotationProperty", Sort::Property),
    ("Individual", "NamedIndividual", Sort::Individual),
];
/// Object and data properties have the same triples, so the forms for the first serve both.
const OF_MANY: [(&str, &str, Sort); 6] = [
    ("EquivalentClasses", "EquivalentClasses", Sort::Class),
    ("DisjointClasses", "DisjointClasses", Sort::Class),
    ("EquivalentProperties", "EquivalentObjectProperties", Sort::Property),
    ("DisjointProperties", "DisjointObjectProperties", Sort::Property),
    ("SameIndividual", "SameIndividual", Sort::Individual),
    ("DifferentIndividuals", "DifferentIndividuals", Sort::Individual),
];
const SECTIONS: &str = "SubClassOf EquivalentTo DisjointWith DisjointUnionOf HasKey Domain Range Characteristics \
    SubPropertyOf InverseOf SubPropertyChain Type Types Facts SameAs DifferentFrom Annotations";
const CHARACTERISTICS: &str =
    "Functional InverseFunctional Reflexive Irreflexive Symmetric Asymmetric Transitive";

impl Parser<'_> {
    pub(super) fn document(&mut self) -> Mapped {
        while self.accept("Prefix") {
            let (Token::Prefixed(name), Token::Iri(iri)) = (self.peek(), self.ahead(1)) else {
                return Err(
                    self.expected("a prefix and its IRI, such as ex: <http://example.org/>")
                );
            };
            let declared = self.prefixes.insert(name.strip_suffix(':').unwrap_or(name), iri);
            declared.map_err(|error| self.place().error(self.document, error.to_string()))?;
            self.at += 2;
        }
        self.declare()?;
        while *self.peek() != Token::End {
            self.frame_or_axiom()?;
        }
        Ok(())
    }

    /// Reads the heads of all frames, as a name may be used before its frame.
    fn declare(&mut self) -> Mapped {
        let start = self.at;
        while *self.peek() != Token::End {
            let Some(&(_, _, sort)) = FRAMES.iter().find(|it| self.accept(it.0)) else {
                self.at += 1;
                continue;
            };
            if let Token::Name(name) = self.peek()
                && self.is_unknown(name)
            {
                let namespace = self.prefixes.get("").filter(|_| quoted(name) == *name);
                let Some(Content::Iri(iri)) =
                    namespace.map(|it| Content::iri(&format!("{it}{name}"), None))
                else {
                    let why =
                        "; a new name must be one word, and there must be a prefix : to give it";
                    return Err(self.expected_with("a prefixed name or an IRI", why));
                };
                self.meanings.insert(name.clone(), Ok(iri));
            }
            let iri = self.iri("a name")?;
            self.declared.get_mut().insert((iri, sort));
        }
        self.at = start;
        Ok(())
    }

    fn is_unknown(&self, name: &str) -> bool {
        self.meanings[name].as_ref().is_err_and(Vec::is_empty)
    }

    fn frame_or_axiom(&mut self) -> Mapped {
        let (place, is_first) = (self.place(), self.at == 0);
        if let Some(&(_, name, sort)) = OF_MANY.iter().find(|it| self.accept(it.0)) {
            let members = self.separated(",", |it| it.member(sort))?;
            if members.len() < 2 {
                return Err(self.expected("','"));
            }
            self.axioms.push(form(place, name, members));
        } else if let Some(&(_, name, sort)) = FRAMES.iter().find(|it| self.accept(it.0)) {
            let subject = self.entity("a name")?;
            self.has_frames = true;
            self.axioms.push(form(place, "Declaration", [form(place, name, [subject.clone()])]));
            while self.section(&subject, sort == Sort::Property)? {}
        } else if !is_first && self.is_on_same_line() {
            return Err(self.expected("',', a keyword or a new line"));
        } else if self.is_denial() {
            self.at += 2;
            let subject = self.entity("an individual")?;
            self.fact(&subject, "Negative").and_then(|()| self.expect(")"))?;
        } else {
            self.axiom()?;
        }
        Ok(())
    }

    /// `not (a p b)`, where a class would have a keyword after its first name.
    fn is_denial(&self) -> bool {
        matches!([0, 1].map(|it| self.ahead(it)), [Token::Keyword("not"), Token::Sign("(")])
            && [2, 3].iter().all(|&it| is_name(self.ahead(it)))
    }

    /// Whether an optional class or property is next, rather than a line that is an axiom of its own.
    pub(super) fn has_operand(&self) -> bool {
        let can_start = is_name(self.peek())
            || matches!(self.peek(), Token::Sign("(" | "{") | Token::Keyword("not" | "inverse"));
        let (line, rest) = (self.place().line, self.tokens[self.at..].windows(2));
        let is_axiom = || {
            rest.take_while(|it| it[0].0.line == line).any(|pair| match [&pair[0].1, &pair[1].1] {
                [Token::Keyword(_), Token::Sign(":")] if self.has_frames => false,
                [Token::Keyword(word), _] => SECTIONS.split(' ').any(|it| it == *word),
                [first, second] => is_name(first) && is_name(second) && pair[1].0.line == line,
            })
        };
        can_start && (self.is_on_same_line() || !is_axiom())
    }

    /// Refuses what would continue a frame, so that it is not taken to be about another subject.
    fn own_section(&mut self, subject: &Tree, is_property: bool) -> Mapped<bool> {
        let is_section = matches!(self.peek(), Token::Keyword(word) if SECTIONS.split(' ').any(|it| it == *word));
        if is_section && self.has_frames && *self.ahead(1) == Token::Sign(":") {
            let message =
                "this is amid a frame: put a comma or 'and' before it, or start a frame for it";
            return Err(subject.place.error(self.document, message));
        }
        self.section(subject, is_property)
    }

    fn axiom(&mut self) -> Mapped {
        let subject = self.expression()?;
        let is_property = subject.name() == Some("ObjectInverseOf")
            || self.is_a(&subject, Sort::Property) && !self.is_a(&subject, Sort::Class);
        if self.accept("o") {
            self.check(&subject, Sort::Property)?;
            let (place, rest) = (subject.place, self.separated("o", Self::property)?);
            self.expect("SubPropertyOf")?;
            let chain = form(place, "ObjectPropertyChain", [subject].into_iter().chain(rest));
            let above = self.property()?;
            self.axioms.push(form(place, "SubObjectPropertyOf", [chain, above]));
        } else if !self.own_section(&subject, is_property)? {
            let misspelt = match self.peek() {
                Token::Name(name) if self.is_unknown(name) => {
                    did_you_mean(name, SECTIONS.split(' '))
                }
                _ => String::new(),
            };
            if subject.name().is_some() || !is_name(self.peek()) || !misspelt.is_empty() {
                return Err(
                    self.expected_with("a keyword such as SubClassOf, or a property", &misspelt)
                );
            }
            self.fact(&subject, "")?;
        } else {
            while self.own_section(&subject, is_property)? {}
        }
        Ok(())
    }

    fn member(&mut self, sort: Sort) -> Mapped<Tree> {
        match sort {
            Sort::Class | Sort::Datatype => self.description(),
            Sort::Property => self.property(),
            Sort::Individual => self.entity("an individual"),
        }
    }

    /// Returns whether one was next.
    fn section(&mut self, subject: &Tree, is_property: bool) -> Mapped<bool> {
        let Some(keyword) = SECTIONS.split(' ').find(|it| self.accept(it)) else {
            return Ok(false);
        };
        let (place, own) = (subject.place, || subject.clone());
        let (name, sort) = match (keyword, is_property) {
            ("SubClassOf", _) => ("SubClassOf", [Sort::Class; 2]),
            ("EquivalentTo", false) if self.is_data(subject) => {
                ("DatatypeDefinition", [Sort::Datatype; 2])
            }
            ("EquivalentTo", false) => ("EquivalentClasses", [Sort::Class; 2]),
            ("EquivalentTo", true) => ("EquivalentObjectProperties", [Sort::Property; 2]),
            ("DisjointWith", false) => ("DisjointClasses", [Sort::Class; 2]),
            ("DisjointWith", true) => ("DisjointObjectProperties", [Sort::Property; 2]),
            ("SubPropertyOf", _) => ("SubObjectPropertyOf", [Sort::Property; 2]),
            ("InverseOf", _) => ("InverseObjectProperties", [Sort::Property; 2]),
            ("Domain", _) => ("ObjectPropertyDomain", [Sort::Property, Sort::Class]),
            ("Range", _) => ("ObjectPropertyRange", [Sort::Property, Sort::Class]),
            ("SameAs", _) => ("SameIndividual", [Sort::Individual; 2]),
            ("DifferentFrom", _) => ("DifferentIndividuals", [Sort::Individual; 2]),
            ("Type" | "Types", _) => ("ClassAssertion", [Sort::Individual, Sort::Class]),
            _ => return self.other_section(subject, keyword).map(|()| true),
        };
        if sort[0] != Sort::Individual {
            self.check(subject, sort[0])?;
        }
        for object in self.separated(",", |it| it.member(sort[1]))? {
            self.axioms.push(match name {
                "ClassAssertion" => form(place, name, [object, own()]),
                "ObjectPropertyRange" if self.is_data(&object) => {
                    form(place, "DataPropertyRange", [own(), object])
                }
                _ => form(place, name, [own(), object]),
            });
        }
        Ok(true)
    }

    fn other_section(&mut self, subject: &Tree, keyword: &str) -> Mapped {
        let (place, own) = (subject.place, subject.clone());
        match keyword {
            "DisjointUnionOf" | "HasKey" => self.check(subject, Sort::Class)?,
            "SubPropertyChain" => self.check(subject, Sort::Property)?,
            _ => {}
        }
        let axiom = match keyword {
            "DisjointUnionOf" => form(
                place,
                "DisjointUnion",
                [own].into_iter().chain(self.separated(",", Self::description)?),
            ),
            "HasKey" => {
                // The W3C has blanks between them, and Protégé commas.
                let mut args = vec![own, self.property()?];
                while self.accept(",") || self.has_operand() {
                    args.push(self.property()?);
                }
                form(place, keyword, args)
            }
            "SubPropertyChain" => {
                let chain =
                    form(place, "ObjectPropertyChain", self.separated("o", Self::property)?);
                form(place, "SubObjectPropertyOf", [chain, own])
            }
            "Characteristics" => {
                return self.separated(",", |it| it.characteristic(subject)).map(drop);
            }
            _ => {
                let fact = |parser: &mut Self| {
                    let kind =
                        if keyword == "Facts" && parser.accept("not") { "Negative" } else { "" };
                    parser.fact(subject, kind)
                };
                return self.separated(",", fact).map(drop);
            }
        };
        self.axioms.push(axiom);
        Ok(())
    }

    fn characteristic(&mut self, subject: &Tree) -> Mapped {
        self.check(subject, Sort::Property)?;
        let name = CHARACTERISTICS.split(' ').find(|it| *self.peek() == Token::Name((*it).into()));
        let name = name.ok_or_else(|| self.expected("a characteristic, such as Transitive"))?;
        self.axioms.push(form(subject.place, &format!("{name}ObjectProperty"), [subject.clone()]));
        self.at += 1;
        Ok(())
    }

    /// A property and its value.
    fn fact(&mut self, subject: &Tree, kind: &str) -> Mapped {
        let (property, value) = (self.property()?, self.value()?);
        let name = format!(
            "{kind}{}PropertyAssertion",
            if is_literal(&value) { "Data" } else { "Object" }
        );
        self.axioms.push(form(subject.place, &name, [property, subject.clone(), value]));
        Ok(())
    }
}

fn is_name(token: &Token) -> bool {
    matches!(token, Token::Name(_) | Token::Prefixed(_) | Token::Iri(_))
}
