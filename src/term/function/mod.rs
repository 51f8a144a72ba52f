//! The functions in the `entail:` namespace: what Jena and N3 rules need and SPARQL lacks.
//! A function that returns nothing has no value for those arguments.

mod aggregate;
mod number;

use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::HashMap;
use std::rc::Rc;

use oxrdf::vocab::{rdfs, xsd};
use oxrdf::{BlankNode, Literal, NamedNodeRef, Term};
use oxsdatatypes::{Date, DateTime, Time};
use regex::{Regex, RegexBuilder};
use sha2::{Digest, Sha256};

pub(crate) use aggregate::aggregate;
use number::Number;

use super::{Datatypes, TermClass, datatype};

/// Fills the column of a variable that has no value. Aggregates skip it.
pub(crate) const UNBOUND: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("urn:entail:unbound");

pub(crate) type Function = fn(&[Term]) -> Option<Term>;

pub(crate) fn named(name: &str) -> Option<Function> {
    Some(match name {
        "skolem" => |args| {
            let key: Vec<String> = args.iter().map(Term::to_string).collect();
            Some(BlankNode::new_unchecked(format!("s{}", digest(&key.join(" ")))).into())
        },
        "blankNode" => |args| Some(BlankNode::new(text(args.first()?)).ok()?.into()),
        "text" => |args| literal(text(args.first()?)),
        "number" => |args| {
            Number::of(args.first()?)
                .map(|_| args[0].clone())
                .or_else(|| Some(Number::from_text(&args[0])?.into()))
        },
        "min" => |args| extreme(args, Ordering::Less),
        "max" => |args| extreme(args, Ordering::Greater),
        "quotient" => {
            |args| number::binary(args, Number::divide).map(|it| it.whole_if_exact().into())
        }
        "integerQuotient" => |args| number::binary(args, Number::divide_down).map(Into::into),
        "remainder" => |args| {
            number::binary(args, |a, b| a.subtract(a.divide_down(b)?.multiply(b)?)).map(Into::into)
        },
        "exponentiation" => |args| number::binary(args, Number::power).map(Into::into),
        "scrape" => |args| {
            literal(pattern(&text(args.get(1)?), "")?.captures(&text(&args[0]))?.get(1)?.as_str())
        },
        "isWellFormedXML" => |args| {
            let is_xml = |it: &Literal| {
                it.datatype() == oxrdf::vocab::rdf::XML_LITERAL
                    && datatype::is_well_formed_xml(it.value())
            };
            literal(matches!(args.first()?, Term::Literal(it) if is_xml(it)))
        },
        "jenaSum" => |args| jena(args, Number::add),
        "jenaDifference" => |args| jena(args, Number::subtract),
        "jenaProduct" => |args| jena(args, Number::multiply),
        "jenaQuotient" => |args| jena(args, Number::divide_as_jena),
        "jenaCompare" => |args| literal(compare(args.first()?, args.get(1)?)? as i64),
        "jenaEqual" => |args| {
            let (a, b) = (args.first()?, args.get(1)?);
            literal(compare(a, b).map_or_else(|| value_text(a) == value_text(b), Ordering::is_eq))
        },
        "jenaIsDType" => |args| literal(is_of_datatype(args.first()?, args.get(1)?)),
        "jenaGroup" => |args| {
            let (whole, subject) =
                (pattern(&format!("^(?:{})$", text(args.get(1)?)), "")?, text(&args[0]));
            let group =
                text(args.get(2)?).parse().ok().filter(|&group| group < whole.captures_len())?;
            literal(whole.captures(&subject)?.get(group).map_or("", |it| it.as_str()))
        },
        _ => return None,
    })
}

/// 128 bits in hexadecimal, the same on every machine.
pub(crate) fn digest(text: &str) -> String {
    hexadecimal(&Sha256::digest(text)[..16])
}

pub(crate) fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn literal(value: impl Into<Literal>) -> Option<Term> {
    Some(value.into().into())
}

fn text(term: &Term) -> String {
    match term {
        Term::NamedNode(iri) => iri.as_str().to_owned(),
        Term::BlankNode(node) => node.as_str().to_owned(),
        Term::Literal(literal) => literal.value().to_owned(),
        Term::Triple(_) => term.to_string(),
    }
}

// spareval would read a number first, and so lose its spelling and its exact datatype. It would also
// compile a pattern anew for each row.
pub(crate) const STR: Function = |args| {
    matches!(args.first()?, Term::NamedNode(_) | Term::Literal(_))
        .then(|| literal(text(&args[0])))?
};
pub(crate) const DATATYPE: Function = |args| {
    if let Term::Literal(it) = args.first()? {
        Some(it.datatype().into_owned().into())
    } else {
        None
    }
};
pub(crate) const SAME_TERM: Function = |args| literal(args.first()? == args.get(1)?);
pub(crate) const STRDT: Function = |args| match args {
    [Term::Literal(value), Term::NamedNode(datatype)] if value.datatype() == xsd::STRING => {
        literal(Literal::new_typed_literal(value.value(), datatype.clone()))
    }
    _ => None,
};
pub(crate) const REGEX: Function = |args| {
    let is_string = |it: &Term| matches!(it, Term::Literal(it) if it.language().is_some() || it.datatype() == xsd::STRING);
    let flags = args.get(2).map(text).unwrap_or_default();
    args.iter()
        .all(is_string)
        .then(|| literal(pattern(&text(args.get(1)?), &flags)?.is_match(&text(&args[0]))))?
};

fn pattern(source: &str, flags: &str) -> Option<Rc<Regex>> {
    const MOST_KEPT: usize = 256;
    type BySourceAndFlags = HashMap<(String, String), Option<Rc<Regex>>>;
    thread_local!(static COMPILED: RefCell<BySourceAndFlags> = RefCell::default());
    let compile = || {
        let source = if flags.contains('q') { regex::escape(source) } else { source.to_owned() };
        let mut builder = RegexBuilder::new(&source);
        builder.case_insensitive(flags.contains('i')).multi_line(flags.contains('m'));
        builder.dot_matches_new_line(flags.contains('s')).ignore_whitespace(flags.contains('x'));
        builder
            .build()
            .ok()
            .filter(|_| flags.chars().all(|flag| "imqsx".contains(flag)))
            .map(Rc::new)
    };
    COMPILED.with_borrow_mut(|compiled| {
        if compiled.len() >= MOST_KEPT {
            compiled.clear();
        }
        compiled.entry((source.to_owned(), flags.to_owned())).or_insert_with(compile).clone()
    })
}

/// For two numbers, or two dates or times. A date is its first instant.
fn compare(a: &Term, b: &Term) -> Option<Ordering> {
    let instant = |term: &Term| -> Option<DateTime> {
        let Term::Literal(it) = term else { return None };
        match it.datatype() {
            xsd::DATE_TIME | xsd::DATE_TIME_STAMP => it.value().parse().ok(),
            xsd::DATE => it.value().parse::<Date>().ok()?.try_into().ok(),
            xsd::G_YEAR => format!("{}-01-01T00:00:00", it.value()).parse().ok(),
            xsd::G_YEAR_MONTH => format!("{}-01T00:00:00", it.value()).parse().ok(),
            _ => None,
        }
    };
    let time = |term: &Term| {
        matches!(term, Term::Literal(it) if it.datatype() == xsd::TIME)
            .then(|| text(term).parse::<Time>().ok())?
    };
    match (Number::of(a), Number::of(b)) {
        (Some(a), Some(b)) => a.compare(b),
        _ => instant(a)
            .and_then(|a| a.partial_cmp(&instant(b)?))
            .or_else(|| time(a)?.partial_cmp(&time(b)?)),
    }
}

/// The argument itself, in its own spelling.
fn extreme(args: &[Term], wanted: Ordering) -> Option<Term> {
    let (first, rest) = args.split_first()?;
    rest.iter()
        .try_fold(first, |best, next| {
            Some(if compare(next, best)? == wanted { next } else { best })
        })
        .cloned()
}

fn value_text(term: &Term) -> String {
    let text = term.to_string();
    term.is_literal()
        .then(|| Datatypes::default().meaning(&text).canonical)
        .flatten()
        .unwrap_or(text)
}

/// As in Jena, a blank node might be anything.
fn is_of_datatype(term: &Term, datatype: &Term) -> bool {
    let Term::Literal(literal) = term else { return term.is_blank_node() };
    let class = Datatypes::default().meaning(&literal.to_string()).class;
    let space = Datatypes::default().value_spaces().find(|(iri, _)| *datatype == (*iri).into());
    *datatype == rdfs::LITERAL.into()
        || space.map_or(
            class != TermClass::ILL_TYPED && *datatype == literal.datatype().into(),
            |(_, space)| space.contains(class),
        )
}

fn jena(args: &[Term], operation: fn(Number, Number) -> Option<Number>) -> Option<Term> {
    number::binary(args, |a, b| operation(a.widened(), b.widened())).map(Number::into_jena)
}
