//! Proofs as text: inconsistencies by their causes, and the IRIs behind the labels.

use std::collections::{BTreeSet, HashSet};
use std::fmt::Write;

use entail::{Cause, Proof, ProofStep, Renderer};

pub(super) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// A total, and then each group.
pub(super) fn inconsistencies(proofs: &[Proof], renderer: &Renderer) -> String {
    const MOST_LISTED: usize = 10;
    let (causes, mut shown) = (Cause::group(proofs), Vec::new());
    let total = counted(proofs.len(), "inconsistency", "inconsistencies");
    let mut text = format!("{total}, with {}\n", counted(causes.len(), "cause", "causes"));
    for cause in &causes {
        let Some((&first, others)) = cause.proofs().split_first() else { continue };
        shown.extend(proofs[first].outline());
        if others.is_empty() {
            _ = write!(text, "\n{}", proofs[first]);
            continue;
        }
        _ = writeln!(text, "\n{} inconsistencies rest on:", others.len() + 1);
        cause.axioms().iter().for_each(|it| _ = writeln!(text, "  {}", it.phrase()));
        text += "one of them:\n";
        proofs[first].to_string().lines().for_each(|line| _ = writeln!(text, "  {line}"));
        text += "each of the others adds:\n";
        let shared = HashSet::<_>::from_iter(cause.axioms().iter().map(ProofStep::conclusion));
        let mut listed = HashSet::new();
        let lines = others.iter().map(|&other| {
            let own = Vec::from_iter(
                proofs[other].axioms().filter(|it| !shared.contains(&it.conclusion())),
            );
            (Vec::from_iter(own.iter().map(|it| it.phrase().to_string())).join("; "), own)
        });
        let lines = lines.filter(|it| !it.0.is_empty() && listed.insert(it.0.clone()));
        let mut left = others.len();
        for (line, own) in lines.take(MOST_LISTED) {
            _ = writeln!(text, "  {line}");
            shown.extend(own);
            left -= 1;
        }
        if left == others.len() {
            text += "  nothing\n";
        } else if left > 0 {
            _ = writeln!(text, "  … and {left} more, which --output-format json lists");
        }
    }
    text + &legend(shown, renderer)
}

/// The terms that are shown by a label, so that a reader can find them in the files.
pub(super) fn legend<'a>(
    steps: impl IntoIterator<Item = &'a ProofStep>,
    renderer: &Renderer,
) -> String {
    let letters = |text: &str| text.replace(|c: char| !c.is_alphanumeric(), "").to_lowercase();
    let parts = steps.into_iter().flat_map(|step| step.phrase().parts());
    let entries = parts.filter_map(|part| {
        let name = renderer.prefixes().show(part.term().filter(|it| it.is_named_node())?);
        let is_evident = letters(&name).ends_with(&letters(part.text()));
        (!is_evident).then(|| format!("  {} is {name}\n", part.text()))
    });
    let entries = String::from_iter(BTreeSet::from_iter(entries));
    if entries.is_empty() { entries } else { format!("\nwhere\n{entries}") }
}
