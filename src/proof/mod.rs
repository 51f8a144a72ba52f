//! Proofs and entailment, searched for on demand. The engine stores no justifications.

mod cause;
mod conclusions;
mod consequences;
mod derivation;
mod entails;
mod facts;
mod inconsistency;
mod minimal;
mod outline;
mod print;
mod prover;
mod search;
mod triple_terms;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use cause::Cause;
pub use conclusions::Conclusions;
pub(crate) use entails::unmatched;
use facts::Facts;
pub use inconsistency::Inconsistency;
pub use prover::Goal;
pub(crate) use prover::Inquiry;
pub(crate) use triple_terms::TripleTerms;

use crate::Statement;
use crate::readable::Phrase;
use crate::term::Prefixes;

/// Why a statement holds, down to asserted triples. Its [outline](Self::outline) prints as a tree.
#[derive(Clone, Debug)]
pub struct Proof {
    steps: Vec<ProofStep>,
    outline: Vec<ProofStep>,
    is_minimal: bool,
    prefixes: Arc<Prefixes>,
}

/// A triple that is asserted, or one use of a rule. Helper relations are folded away: their own
/// premises count as premises of the rule that reads them.
#[derive(Clone, Debug)]
pub struct ProofStep {
    conclusion: Option<Statement>,
    rule: Option<String>,
    sentence: Option<&'static str>,
    premises: Vec<usize>,
    phrase: Arc<Phrase>,
}

impl Proof {
    /// Each step comes after its premises, so the last is what was to be shown.
    pub fn steps(&self) -> &[ProofStep] {
        &self.steps
    }

    /// The steps for people to read. An axiom is one step, however many triples spell it, and has
    /// its main triple as its conclusion.
    pub fn outline(&self) -> &[ProofStep] {
        &self.outline
    }

    /// The steps of the outline that are asserted.
    pub fn axioms(&self) -> impl Iterator<Item = &ProofStep> {
        self.outline.iter().filter(|step| step.rule.is_none())
    }

    /// Whether it is sure that none of its asserted triples can be spared. That is so, unless they
    /// have too many consequences to check, as a transitive chain of some hundred links has.
    /// A negation is judged by the whole closure, and an aggregate needs its whole group.
    pub fn is_minimal(&self) -> bool {
        self.is_minimal
    }

    /// Those that it prints with.
    pub fn prefixes(&self) -> &Prefixes {
        &self.prefixes
    }

    /// The asserted triples that the proof rests on.
    pub fn asserted(&self) -> impl Iterator<Item = &Statement> {
        self.steps.iter().filter(|step| step.rule.is_none()).filter_map(ProofStep::conclusion)
    }
}

impl ProofStep {
    /// Nothing, if the step concludes that the data is inconsistent.
    pub fn conclusion(&self) -> Option<&Statement> {
        self.conclusion.as_ref()
    }

    /// The rule's name, or its place if it has none. Nothing, if the triple is asserted.
    pub fn rule(&self) -> Option<&str> {
        self.rule.as_deref()
    }

    /// What the rule says in plain words, if it is one of a profile.
    pub fn sentence(&self) -> Option<&str> {
        self.sentence
    }

    /// The conclusion as people read it. For a triple that spells a part of an expression, it is
    /// that of a step which shows the expression.
    pub fn phrase(&self) -> &Phrase {
        &self.phrase
    }

    /// Indexes into [`Proof::steps`], or into [`Proof::outline`] for a step of that.
    pub fn premises(&self) -> &[usize] {
        &self.premises
    }
}

/// The items in their order, each once.
fn without_repeats(items: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut seen = BTreeSet::new();
    items.into_iter().filter(|&item| seen.insert(item)).collect()
}
