//! The Datalog syntax.

use entail::{Reasoner, Rules};

use crate::support::*;

const EVERY_FORM: &str = r#"
    PREFIX ex: <http://e/>   # SPARQL's spelling
    @base <http://e/> .
    @rule facts
    :Person[:ann], :age[:ann, 41], [<bob>, a, ex:Person] .
    :note[:ann, "tab\t\u00e9"@EN-gb], :note[:ann, '''two
lines'''], :note[:ann, -1.5], :note[:ann, 1e3], :note[:ann, true], :note[:ann, "x"^^:T] .
    wide(:a, :b, :c, :d, :e, :f, :g, :h.i) . prefix() .
    @rule pairs&more
    :pair(?x, ?y), :Paired[?x] :- :Person[?x], :Person[?y], :age[?x, 41] .
    :knows[?x, ?y]:-:pair(?x,?y),prefix().
    :last[?a, ?h] :- wide(?a, ?b, ?c, ?d, ?e, ?f, ?g, ?h) .
"#;

#[test]
fn every_form_gives_its_triples_and_helpers_stay_hidden() {
    let expected = graph(
        r#":ann a :Person, :Paired ; :age 41 ; :knows :ann, :bob ;
            :note "tab\té"@en-gb, "two\nlines", -1.5, 1e3, true, "x"^^:T .
        :bob a :Person . :a :last :h.i ."#,
    );
    assert_eq!(with_rules(EVERY_FORM).inferred(), expected);
}

#[test]
fn printed_rules_parse_back_to_the_same() {
    let printed = rules(EVERY_FORM).to_string();
    assert!(printed.contains("@rule pairs&more\n"), "{printed}");
    assert_eq!(Rules::parse(&printed).unwrap().to_string(), printed);
    assert_eq!(with_rules(&printed).graph(), with_rules(EVERY_FORM).graph());
}

#[test]
fn documents_share_helpers_and_must_agree_on_them() {
    let build = |first, second| {
        Reasoner::builder().with_rules(rules(first)).with_rules(rules(second)).build()
    };
    assert_eq!(build("h(:a) .", ":C[?x] :- h(?x) .").unwrap().graph(), graph(":a a :C ."));
    let error = build("h(:a) .", ":C[?x] :- h(?x, ?x) .").unwrap_err().to_string();
    assert!(error.contains("has arity 2 here, but 1 at"), "{error}");
}

#[test]
fn errors_name_the_place_and_the_cause() {
    for (text, expected) in [
        ("# nothing", "1:1: the file holds no rules"),
        (
            "h(?x) :- g(?y) .",
            "1:1: the variable ?x is unsafe: no atom of the rule's body gives it a value",
        ),
        ("h(1) .\r\n  [1, ex:p, 2] .", "2:7: the prefix 'ex:' is not declared"),
        ("h(1) :- g(1)\n\n", "1:13: expected ',' or '.', found the end of the file"),
        ("h(1)\ng(1) .", "2:1: expected ',', ':-' or '.', found 'g(1)'"),
        ("[1, 2] .", "1:1: a triple has three terms, and this has 2"),
        ("h('é', \"open) .", "1:8: no closing \""),
        ("h(\"\\q\") .", "1:4: invalid escape"),
        ("h(<relative>) .", "1:3: invalid IRI: No scheme found in an absolute IRI"),
        ("h(1 2) .", "1:5: expected ',' or ')', found '2)'"),
        ("Person[?x] :- g(?x) .", "1:7: expected '(' after Person, found '[?x]'"),
        ("h(?x) :- g(?x), entail:odd(?x) .", "1:17: unknown built-in entail:odd"),
    ] {
        assert_eq!(Rules::parse(text).unwrap_err().to_string(), format!("<rules>:{expected}"));
    }
}

proptest::proptest! {
    #![proptest_config(crate::random::config(3000))]

    #[test]
    fn damaged_rules_are_refused_or_print_faithfully(at in 0..EVERY_FORM.len(), cut in 0..4_usize, noise in "[ -~é\n]{0,2}") {
        let text = format!("{}{noise}{}", &EVERY_FORM[..at], EVERY_FORM.get(at + cut..).unwrap_or(""));
        if let Ok(rules) = Rules::parse(&with_prefixes(&text)) {
            let printed = rules.to_string();
            assert_eq!(Rules::parse(&printed).expect(&printed).to_string(), printed);
        }
    }
}
