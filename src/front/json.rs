//! Statements, proofs, inconsistencies and results of validation as JSON, the same from the command and the server.

use entail::{Inconsistency, Prefixes, Proof, Statement, Validation, ValidationResult};
use serde_json::{Value, json};

/// Each term in N-Triples syntax, and the whole with prefixed names.
pub(super) fn statement(statement: &Statement, prefixes: &Prefixes) -> Value {
    let [subject, predicate, object] = statement.terms().each_ref().map(ToString::to_string);
    let text = statement.show(prefixes);
    json!({ "subject": subject, "predicate": predicate, "object": object, "text": text })
}

/// A flat list, so that no depth troubles a reader's parser.
pub(super) fn steps(proof: &Proof) -> Value {
    let steps = proof.steps().iter().map(|step| {
        json!({
            "triple": step.conclusion().map(|it| statement(it, proof.prefixes())),
            "asserted": step.rule().is_none(),
            "rule": step.rule(),
            "premises": step.premises(),
        })
    });
    steps.collect()
}

pub(super) fn inconsistency(
    it: &Inconsistency,
    proof: Option<&Proof>,
    prefixes: &Prefixes,
) -> Value {
    let shown = |triple| statement(triple, prefixes);
    let triples: Value = it.triples().iter().map(shown).collect();
    let mut described = json!({ "rule": it.rule(), "triples": triples });
    if let Some(proof) = proof {
        described["asserted"] = proof.asserted().map(shown).collect();
        described["steps"] = steps(proof);
    }
    described
}

pub(super) fn validation_result(it: &ValidationResult, prefixes: &Prefixes) -> Value {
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
        "text": it.show(prefixes),
    })
}

/// `listed` are some or all of the `total` results that were asked for.
pub(super) fn validation<'a>(
    all: &Validation,
    (total, listed): (usize, impl Iterator<Item = &'a ValidationResult>),
    prefixes: &Prefixes,
) -> Value {
    json!({
        "conforms": all.conforms(),
        "shapes_well_formed": all.has_well_formed_shapes(),
        "total": total,
        "results": Value::from_iter(listed.map(|it| validation_result(it, prefixes))),
    })
}
