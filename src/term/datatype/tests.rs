use oxrdf::Literal;

use super::*;

/// `5^int` is `"5"^^xsd:int`.
fn meaning(short: &str) -> (TermClass, String) {
    let (lexical, name) = short.rsplit_once('^').unwrap();
    let datatype =
        SUPPORTED.iter().find(|it| it.0.as_str().ends_with(&format!("#{name}"))).unwrap().0;
    let text = Literal::new_typed_literal(lexical, datatype).to_string();
    let Meaning { class, canonical } = Datatypes::default().meaning(&text);
    (class, canonical.unwrap_or(text))
}

#[test]
fn each_row_is_one_value_and_no_two_rows_are() {
    let rows = [
        "1^integer|+01^byte|1.0^decimal|1.^decimal|1^positiveInteger",
        "0^integer|-0^unsignedByte|-.0^decimal",
        "1^float|10E-1^float|1.00000001^float",
        "1^double",
        "0^double",
        "-0^double|-1e-999^double",
        "INF^float|+INF^float|1e39^float",
        "NaN^double",
        "1^boolean|true^boolean",
        "0.1234567890123456789012345678901234567890123^decimal",
        "0.1234567890123456789012345678901234567890124^decimal",
        "1000000000000000000000000000000000000000000^integer|01000000000000000000000000000000000000000000.0^decimal",
        "en^string|en^language|en@^PlainLiteral|en^NCName",
        "en^anyURI",
        "x@EN^PlainLiteral|x@en^PlainLiteral",
        "0a^hexBinary|0A^hexBinary",
        "Cg==^base64Binary|C g = =^base64Binary",
        "1999-12-31T24:00:00Z^dateTime|2000-01-01T00:00:00.00-00:00^dateTimeStamp",
        "2000-01-01T01:00:00+01:00^dateTime",
        "2000-01-01T00:00:00^dateTime",
        "2000-02-28T24:00:00^dateTime|2000-02-29T00:00:00^dateTime",
        "<a x='1' y=\"2\"/>^XMLLiteral|<a y='2' x='1'></a>^XMLLiteral",
        "<a/><b/>^XMLLiteral",
        "<a><b/></a>^XMLLiteral",
    ];
    let mut values = std::collections::HashSet::new();
    for row in rows {
        let meanings: Vec<_> = row.split('|').map(meaning).collect();
        assert!(
            meanings.iter().all(|it| *it == meanings[0] && ClassSet::VALUES.contains(it.0)),
            "{row}"
        );
        assert!(values.insert(meanings[0].1.clone()), "{row}");
    }
}

#[test]
fn ill_typed_literals_are_known() {
    let literals = "^integer| 1^integer|1.0^integer|.^decimal|1e1^decimal|128^byte|-129^byte|256^unsignedByte|\
        9223372036854775808^long|18446744073709551616^unsignedLong|0^positiveInteger|inf^float|nan^double|\
        1e^double|TRUE^boolean|abc^hexBinary|Ch==^base64Binary|a\0^string|a\t^normalizedString|a  b^token|\
        1a^Name|a:b^NCName|^NMTOKEN|en-^language|abc^PlainLiteral|1900-02-29T00:00:00^dateTime|\
        2000-01-01T00:00:00^dateTimeStamp|2000-01-01^dateTime|<a>^XMLLiteral|<x:a/>^XMLLiteral";
    for literal in literals.split('|') {
        assert_eq!(meaning(literal).0, TermClass::ILL_TYPED, "{literal}");
    }
}

#[test]
fn deep_xml_does_not_overflow_the_stack() {
    for open in ["<a>", "<a><!--</a>-->", "<a b='/>'>"] {
        assert!(is_well_formed_xml(&(open.repeat(100_000) + &"</a>".repeat(100_000))));
    }
}
