//! Datalog in the manner of RDFox. `docs/rules.md` has the grammar.

use oxrdf::NamedNode;
use oxrdf::vocab::rdf;

use super::terms::TermParser;
use crate::SyntaxError;
use crate::rule::built_in::NAMESPACE;
use crate::rule::{Arg, Atom, BuiltInRelation, BuiltInTest, Condition, Relation, Rule, Rules};

pub(in crate::rule) fn parse(document: &str, text: &str) -> Result<Rules, SyntaxError> {
    let mut parser = Parser { terms: TermParser::new(document, text) };
    let (mut rules, mut by_value) = (Vec::new(), false);
    while parser.terms.scanner.peek().is_some() {
        if parser.terms.scanner.eat_keyword("@literals") {
            ["by", "value", "."]
                .into_iter()
                .try_for_each(|word| parser.terms.scanner.expect(word))?;
            by_value = true;
        } else if !parser.terms.directive()? {
            rules.push(parser.rule()?);
        }
    }
    Ok(Rules { rules, prefixes: parser.terms.prefixes, by_value })
}

enum Item {
    Atom(Atom),
    Condition(Condition),
}

struct Parser<'a> {
    terms: TermParser<'a>,
}

impl Parser<'_> {
    fn rule(&mut self) -> Result<Rule, SyntaxError> {
        let name = self.terms.scanner.eat_keyword("@rule").then(|| self.rule_name()).transpose()?;
        let start = self.terms.scanner.token_start();
        let location = self.terms.scanner.location(start);
        let mut rule = Rule { name, heads: vec![], body: vec![], conditions: vec![], location };
        if !self.terms.scanner.eat_directive("false") {
            rule.heads.push(self.head()?);
            while self.terms.scanner.eat(",") {
                rule.heads.push(self.head()?);
            }
        }
        let mut separator = ":-";
        while self.terms.scanner.eat(separator) {
            self.body_item(&mut rule)?;
            separator = ",";
        }
        if self.terms.scanner.eat(".") {
            Ok(rule)
        } else if separator == "," {
            Err(self.terms.scanner.expected("',' or '.'"))
        } else {
            Err(self.terms.scanner.expected("',', ':-' or '.'"))
        }
    }

    fn rule_name(&mut self) -> Result<String, SyntaxError> {
        let scanner = &mut self.terms.scanner;
        scanner.take_while(|c| c == ' ' || c == '\t');
        match scanner.take_while(|c| !c.is_whitespace() && c != '[') {
            "" => Err(scanner.error_at(scanner.offset(), "@rule needs a name on the same line")),
            name => Ok(name.to_owned()),
        }
    }

    fn head(&mut self) -> Result<Atom, SyntaxError> {
        let start = self.terms.scanner.token_start();
        match self.item()? {
            Item::Atom(atom) if !matches!(atom.relation, Relation::BuiltIn(it) if it.is_given()) => {
                Ok(atom)
            }
            _ => Err(self.terms.scanner.error_at(start, "no rule can derive this built-in")),
        }
    }

    fn body_item(&mut self, rule: &mut Rule) -> Result<(), SyntaxError> {
        match self.item()? {
            Item::Atom(atom) => rule.body.push(atom),
            Item::Condition(condition) => rule.conditions.push(condition),
        }
        Ok(())
    }

    /// An atom, or a built-in that looks like one.
    fn item(&mut self) -> Result<Item, SyntaxError> {
        let start = self.terms.scanner.token_start();
        let atom = self.atom()?;
        let Some(name) = built_in_name(&atom) else { return Ok(Item::Atom(atom)) };
        let args = atom.args.clone();
        let (item, arity) = match (BuiltInTest::named(name), BuiltInRelation::named(name)) {
            (Some(test), _) => (Item::Condition(Condition::Test(test, args)), test.arity()),
            (_, Some(it)) => {
                (Item::Atom(Atom { relation: Relation::BuiltIn(it), args }), it.arity())
            }
            _ => {
                return Err(self
                    .terms
                    .scanner
                    .error_at(start, format!("unknown built-in entail:{name}")));
            }
        };
        if arity != atom.args.len() {
            return Err(self
                .terms
                .scanner
                .error_at(start, format!("entail:{name} has arity {arity}")));
        }
        Ok(item)
    }

    fn atom(&mut self) -> Result<Atom, SyntaxError> {
        let start = self.terms.scanner.token_start();
        if self.terms.scanner.eat("[") {
            let args = self.args("]")?;
            if args.len() != 3 {
                let message = format!("a triple has three terms, and this has {}", args.len());
                return Err(self.terms.scanner.error_at(start, message));
            }
            return Ok(Atom { relation: Relation::Triples, args });
        }
        let relation = if self.terms.at_iri() {
            let iri = self.terms.iri()?;
            if self.terms.scanner.eat("[") {
                return self.short_form(iri, start);
            }
            Relation::IriHelper(iri)
        } else {
            match self.terms.name() {
                "" => return Err(self.terms.scanner.expected("an atom")),
                name => Relation::Helper(name.to_owned()),
            }
        };
        if !self.terms.scanner.eat("(") {
            let name = relation.name(&self.terms.prefixes);
            let openers =
                if matches!(relation, Relation::Helper(_)) { "'('" } else { "'[' or '('" };
            return Err(self.terms.scanner.expected(&format!("{openers} after {name}")));
        }
        Ok(Atom { relation, args: self.args(")")? })
    }

    /// `:C[?x]` or `:p[?x, ?y]`.
    fn short_form(&mut self, iri: NamedNode, start: usize) -> Result<Atom, SyntaxError> {
        let iri = Arg::Constant(iri.into());
        match self.args("]")?.as_slice() {
            [member] => Ok(Atom::triple(member.clone(), Arg::Constant(rdf::TYPE.into()), iri)),
            [subject, object] => Ok(Atom::triple(subject.clone(), iri, object.clone())),
            _ => Err(self.terms.scanner.error_at(
                start,
                "square brackets take one term after a class and two after a property; \
                 a helper relation takes parentheses",
            )),
        }
    }

    fn args(&mut self, closer: &str) -> Result<Vec<Arg>, SyntaxError> {
        let mut args = Vec::new();
        while !self.terms.scanner.eat(closer) {
            if !args.is_empty() && !self.terms.scanner.eat(",") {
                return Err(self.terms.scanner.expected(&format!("',' or '{closer}'")));
            }
            args.push(self.terms.arg()?);
        }
        Ok(args)
    }
}

fn built_in_name(atom: &Atom) -> Option<&str> {
    match &atom.relation {
        Relation::IriHelper(iri) => iri.as_str().strip_prefix(NAMESPACE),
        _ => None,
    }
}
