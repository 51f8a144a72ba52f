//! Proofs, and the causes that those of inconsistencies share.

use entail::{Cause, Error, Goal, Proof, ProofStep, Reasoner};

use crate::reading::Inconsistency;
use crate::terms::{Table, table_of_statements};

/// Each step's text, rule, sentence and premises, and the steps' conclusions.
type RawSteps = (Vec<(String, Option<String>, Option<String>, Vec<usize>)>, Table);

/// A proof's text, its drawing, its steps, its outline, and whether it is minimal.
pub type RawProof = (String, String, RawSteps, RawSteps, bool);

/// The texts of the shared axioms, their main triples, and the inconsistencies.
pub type RawCause = (Vec<String>, Table, Vec<Inconsistency>);

fn raw_steps(steps: &[ProofStep], text: impl Fn(&ProofStep) -> String) -> RawSteps {
    let described = steps.iter().map(|it| {
        (
            text(it),
            it.rule().map(str::to_owned),
            it.sentence().map(str::to_owned),
            it.premises().to_vec(),
        )
    });
    (described.collect(), table_of_statements(steps.iter().filter_map(ProofStep::conclusion)))
}

fn readable(step: &ProofStep) -> String {
    step.phrase().to_string()
}

pub fn prove(reasoner: &mut Reasoner, goal: Goal<'_>) -> Result<Option<RawProof>, Error> {
    Ok(reasoner.explain_all(&[goal])?.pop().flatten().map(|proof| {
        let in_turtle = |step: &ProofStep| {
            step.conclusion().map_or("false".to_owned(), |it| it.show(proof.prefixes()))
        };
        let (steps, outline) =
            (raw_steps(proof.steps(), in_turtle), raw_steps(proof.outline(), readable));
        (
            proof.to_string(),
            Proof::to_dot(std::slice::from_ref(&proof)),
            steps,
            outline,
            proof.is_minimal(),
        )
    }))
}

pub fn causes(reasoner: &mut Reasoner) -> Result<Vec<RawCause>, Error> {
    let found = reasoner.inconsistencies();
    let proofs = reasoner.explain_all(&Vec::from_iter(found.iter().map(Goal::from)))?;
    let proofs: Vec<Proof> = (proofs.into_iter().collect::<Option<_>>())
        .ok_or_else(|| Error::Engine("an inconsistency has no proof".into()))?;
    let snapshot = (!found.is_empty()).then(|| reasoner.snapshot()).transpose()?;
    let causes = Cause::group(&proofs).into_iter().map(|cause| {
        let members = Vec::from_iter(cause.proofs().iter().map(|&it| found[it].clone()));
        let triples = table_of_statements(cause.axioms().iter().filter_map(ProofStep::conclusion));
        (
            cause.axioms().iter().map(readable).collect(),
            triples,
            Inconsistency::all(&members, snapshot.as_ref()),
        )
    });
    Ok(causes.collect())
}
