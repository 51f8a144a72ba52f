//! Statements, proofs, inconsistencies and results of validation as JSON, the same from the command and the server.

use entail::{
    Cause, Inconsistency, Phrase, Proof, ProofStep, Renderer, Statement, Validation,
    ValidationResult,
};
use serde_json::{Value, json};

/// Whether a readable text comes with its parts, which a page needs for its links and colours.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    Text,
    #[cfg_attr(not(feature = "server"), expect(dead_code))]
    Parts,
}

/// `value` with the members of `more` at its end.
pub(super) fn joined(mut value: Value, more: Value) -> Value {
    if let (Some(members), Value::Object(more)) = (value.as_object_mut(), more) {
        members.extend(more);
    }
    value
}

/// Each term in N-Triples syntax.
pub(super) fn triple(statement: &Statement) -> Value {
    let [subject, predicate, object] = statement.terms().each_ref().map(ToString::to_string);
    json!({ "subject": subject, "predicate": predicate, "object": object })
}

/// As `triple`, and the whole with prefixed names and as people read it.
pub(super) fn statement(statement: &Statement, renderer: &Renderer, detail: Detail) -> Value {
    let (text, readable) = (statement.show(renderer.prefixes()), renderer.statement(statement));
    joined(joined(triple(statement), json!({ "text": text })), phrase(&readable, detail))
}

pub(super) fn phrase(phrase: &Phrase, detail: Detail) -> Value {
    if detail == Detail::Text {
        return json!({ "readable": phrase.to_string() });
    }
    let parts = phrase.parts().iter().map(|part| match part.term() {
        Some(term) => json!({ "text": part.text(), "term": term.to_string() }),
        None if part.is_keyword() => json!({ "text": part.text(), "keyword": true }),
        None => json!({ "text": part.text() }),
    });
    json!({ "readable": phrase.to_string(), "parts": Value::from_iter(parts) })
}

/// A triple, and how its axiom reads.
pub(super) fn axiom(main: &Statement, reading: &Phrase, detail: Detail) -> Value {
    joined(json!({ "triple": triple(main) }), phrase(reading, detail))
}

fn conclusion(step: &ProofStep, proof: &Proof) -> Option<Value> {
    let (it, readable) = (step.conclusion()?, step.phrase().to_string());
    Some(joined(triple(it), json!({ "text": it.show(proof.prefixes()), "readable": readable })))
}

/// The lists are flat, so that no depth troubles a reader's parser.
pub(super) fn proof(proof: &Proof, detail: Detail) -> Value {
    let step = |step: &ProofStep| {
        json!({
            "triple": conclusion(step, proof),
            "asserted": step.rule().is_none(),
            "rule": step.rule(),
            "premises": step.premises(),
            "sentence": step.sentence(),
            "readable": step.phrase().to_string(),
        })
    };
    json!({
        "steps": Value::from_iter(proof.steps().iter().map(step)),
        "outline": Value::from_iter(proof.outline().iter().map(|it| joined(step(it), phrase(it.phrase(), detail)))),
        "minimal": proof.is_minimal(),
    })
}

pub(super) fn explanation(found: Option<&Proof>, detail: Detail) -> Value {
    match found {
        Some(it) => joined(json!({ "holds": true }), proof(it, detail)),
        None => json!({ "holds": false, "steps": [], "outline": [] }),
    }
}

pub(super) fn inconsistency(
    it: &Inconsistency,
    found: Option<&Proof>,
    renderer: &Renderer,
    detail: Detail,
) -> Value {
    let mut described = json!({
        "rule": it.rule(),
        "triples": Value::from_iter(it.triples().iter().map(|it| statement(it, renderer, detail))),
        "sentence": it.sentence(),
        "readable": it.readable(renderer),
    });
    let Some(found) = found else { return described };
    let asserted = found.steps().iter().filter(|step| step.rule().is_none());
    described["asserted"] = asserted.filter_map(|step| conclusion(step, found)).collect();
    joined(described, proof(found, detail))
}

/// `inconsistencies` are places in the list of all.
pub(super) fn cause(cause: &Cause, detail: Detail) -> Value {
    let axioms =
        cause.axioms().iter().filter_map(|it| Some(axiom(it.conclusion()?, it.phrase(), detail)));
    json!({ "count": cause.proofs().len(), "axioms": Value::from_iter(axioms), "inconsistencies": cause.proofs() })
}

pub(super) fn validation_result(it: &ValidationResult, renderer: &Renderer) -> Value {
    json!({
        "focus": it.focus_node().to_string(),
        "path": it.path(),
        "value": it.value().map(ToString::to_string),
        "severity": it.severity().to_string(),
        "failure": it.is_failure(),
        "component": it.component().to_string(),
        "shape": it.source_shape().to_string(),
        "shape_name": it.shape_name(),
        "shape_label": it.shape_label(),
        "message": it.message(),
        "text": it.show(renderer.prefixes()),
        "readable": it.readable(renderer),
        "readable_message": it.readable_message(renderer),
    })
}

/// `listed` are some or all of the `total` results that were asked for.
pub(super) fn validation(
    all: &Validation,
    total: usize,
    listed: impl Iterator<Item = Value>,
) -> Value {
    json!({
        "conforms": all.conforms(),
        "shapes_well_formed": all.has_well_formed_shapes(),
        "total": total,
        "results": Value::from_iter(listed),
    })
}
