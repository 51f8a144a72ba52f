//! Classes and data ranges, which look alike. One is a data range if its first name or value says so.

use oxrdf::NamedNode;

use super::super::Mapped;
use super::super::tree::{Content, Tree};
use super::lexer::Token;
use super::{Parser, Sort, form};
use crate::limits::MAX_RULE_NESTING;
use crate::term::owl;

/// Each as it is written, and its local name.
pub(crate) const FACETS: [(&str, &str); 11] = [
    ("<", "maxExclusive"),
    ("<=", "maxInclusive"),
    (">", "minExclusive"),
    (">=", "minInclusive"),
    ("length", "length"),
    ("minLength", "minLength"),
    ("maxLength", "maxLength"),
    ("pattern", "pattern"),
    ("langRange", "langRange"),
    ("totalDigits", "totalDigits"),
    ("fractionDigits", "fractionDigits"),
];

const RESTRICTIONS: [(&str, &str); 7] = [
    ("some", "SomeValuesFrom"),
    ("only", "AllValuesFrom"),
    ("value", "HasValue"),
    ("Self", "HasSelf"),
    ("min", "MinCardinality"),
    ("max", "MaxCardinality"),
    ("exactly", "ExactCardinality"),
];

impl Parser<'_> {
    /// A class or a data range.
    pub(super) fn description(&mut self) -> Mapped<Tree> {
        let tree = self.expression()?;
        self.checked(tree)
    }

    pub(super) fn checked(&self, tree: Tree) -> Mapped<Tree> {
        if self.is_data(&tree) { Ok(tree) } else { self.check(&tree, Sort::Class).map(|()| tree) }
    }

    /// A description, or any one name or inverse.
    pub(super) fn expression(&mut self) -> Mapped<Tree> {
        let conjunction = |parser: &mut Self| {
            let mut parts = vec![parser.primary()?];
            while parser.accept("and") || parser.accept("that") {
                parts.push(parser.primary()?);
            }
            parser.junction("IntersectionOf", parts)
        };
        let parts = self.separated("or", conjunction)?;
        self.junction("UnionOf", parts)
    }

    fn junction(&self, kind: &str, mut parts: Vec<Tree>) -> Mapped<Tree> {
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        let parts = parts.into_iter().map(|it| self.checked(it)).collect::<Mapped<Vec<_>>>()?;
        Ok(form(parts[0].place, &self.name_for(kind, parts.first()), parts))
    }

    fn name_for(&self, kind: &str, inner: Option<&Tree>) -> String {
        format!(
            "{}{kind}",
            if inner.is_some_and(|it| self.is_data(it)) { "Data" } else { "Object" }
        )
    }

    pub(super) fn is_data(&self, tree: &Tree) -> bool {
        const RANGES: [&str; 5] = [
            "DataIntersectionOf",
            "DataUnionOf",
            "DataComplementOf",
            "DataOneOf",
            "DatatypeRestriction",
        ];
        const STANDARD: &str =
            "rdfs:Literal rdf:PlainLiteral rdf:langString rdf:XMLLiteral owl:real owl:rational";
        match &tree.content {
            Content::Form(name, _) => RANGES.contains(&&**name),
            Content::Iri(iri) => {
                iri.as_str().starts_with(owl::expanded("xsd:").as_str())
                    || STANDARD.split(' ').any(|it| owl::expanded(it) == *iri)
                    || self.is_a(tree, Sort::Datatype)
            }
            _ => true,
        }
    }

    fn primary(&mut self) -> Mapped<Tree> {
        self.depth += 1;
        if self.depth > MAX_RULE_NESTING {
            let message = format!("this is nested more than {MAX_RULE_NESTING} deep");
            return Err(self.place().error(self.document, message));
        }
        let place = self.place();
        let tree = if self.accept("not") {
            let inner = self.primary().and_then(|it| self.checked(it))?;
            form(place, &self.name_for("ComplementOf", Some(&inner)), [inner])
        } else if self.accept("{") {
            let members = self.separated(",", Self::member_value)?;
            self.expect("}")?;
            form(
                place,
                &self.name_for("OneOf", members.first().filter(|it| is_literal(it))),
                members,
            )
        } else {
            let first = if self.accept("(") {
                self.expression().and_then(|inner| self.expect(")").map(|()| inner))?
            } else {
                self.name_or_inverse("a class, a property or an individual")?
            };
            if self.accept("[") { self.facets(first)? } else { self.restriction(first)? }
        };
        self.depth -= 1;
        Ok(tree)
    }

    fn name_or_inverse(&mut self, what: &str) -> Mapped<Tree> {
        let place = self.place();
        if !self.accept("inverse") {
            return self.entity(what);
        }
        let has_brackets = self.accept("(");
        let inner = self.entity("a property")?;
        self.check(&inner, Sort::Property)?;
        has_brackets.then(|| self.expect(")")).transpose()?;
        Ok(form(place, "ObjectInverseOf", [inner]))
    }

    pub(super) fn property(&mut self) -> Mapped<Tree> {
        let has_brackets = self.accept("(");
        let tree = self.name_or_inverse("a property")?;
        has_brackets.then(|| self.expect(")")).transpose()?;
        self.check(&tree, Sort::Property).map(|()| tree)
    }

    /// Just `property`, unless the keyword of a restriction is next.
    fn restriction(&mut self, property: Tree) -> Mapped<Tree> {
        let Some(&(keyword, kind)) = RESTRICTIONS.iter().find(|it| self.accept(it.0)) else {
            return Ok(property);
        };
        self.check(&property, Sort::Property)?;
        let count = kind.ends_with("Cardinality").then(|| self.cardinality()).transpose()?;
        let filler = match keyword {
            "Self" => None,
            "value" => Some(self.member_value()?),
            _ if count.is_some() && !self.has_operand() => None,
            _ => Some(self.primary().and_then(|it| self.checked(it))?),
        };
        let name =
            self.name_for(kind, filler.as_ref().filter(|it| keyword != "value" || is_literal(it)));
        Ok(form(property.place, &name, count.into_iter().chain([property]).chain(filler)))
    }

    fn cardinality(&mut self) -> Mapped<Tree> {
        let Token::Bare(number) = self.peek() else { return Err(self.expected("a number")) };
        let tree =
            Tree { place: self.place(), content: Content::Cardinality(number.value().to_owned()) };
        self.at += 1;
        Ok(tree)
    }

    fn facets(&mut self, datatype: Tree) -> Mapped<Tree> {
        if !self.is_data(&datatype) {
            return Err(datatype.place.error(self.document, "only a datatype can have facets"));
        }
        let facets = self.separated(",", |parser| {
            let (place, written) = (
                parser.place(),
                match parser.peek() {
                    Token::Sign(it) => it,
                    Token::Name(it) => it.as_str(),
                    _ => "",
                },
            );
            let facet = FACETS.iter().find(|it| it.0 == written);
            let (_, name) =
                facet.ok_or_else(|| parser.expected("a facet, such as >= or pattern"))?;
            let iri: NamedNode = owl::expanded(&format!(
                "{}:{name}",
                if *name == "langRange" { "rdf" } else { "xsd" }
            ));
            parser.at += 1;
            Ok([Tree { place, content: Content::Iri(iri) }, parser.value()?])
        })?;
        self.expect("]")?;
        Ok(form(
            datatype.place,
            "DatatypeRestriction",
            [datatype].into_iter().chain(facets.into_iter().flatten()),
        ))
    }

    /// A class in the place of an individual is most likely a mistake for `some`.
    fn member_value(&mut self) -> Mapped<Tree> {
        let tree = self.value()?;
        let is_doubtful = self.is_a(&tree, Sort::Class);
        if is_doubtful { self.check(&tree, Sort::Individual).map(|()| tree) } else { Ok(tree) }
    }

    /// An individual or a literal.
    pub(super) fn value(&mut self) -> Mapped<Tree> {
        let (place, token) = (self.place(), self.peek());
        if !matches!(token, Token::Bare(_) | Token::Text(..)) {
            return self.entity("an individual or a literal");
        }
        self.at += 1;
        let content = match token {
            Token::Text(text, Some(tag)) => Content::tagged(text.clone(), tag),
            Token::Text(text, None) if self.accept("^^") => {
                Content::typed(text.clone(), self.entity("a datatype")?.content)
            }
            Token::Text(text, None) => Content::Literal(text.as_str().into()),
            Token::Bare(literal) => Content::Literal(literal.clone()),
            _ => Content::Fault(String::new()),
        };
        Ok(Tree { place, content })
    }
}

pub(super) fn is_literal(tree: &Tree) -> bool {
    !matches!(tree.content, Content::Iri(_) | Content::Form(..))
}
