//! A proof as a tree of text and as a Graphviz drawing.

use std::fmt;

use super::{Proof, ProofStep};
use crate::term::text::dot_string;

/// Deeper steps are not indented further, or a long chain would print a square of blanks.
const MAX_INDENT: usize = 30;

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut is_shown = vec![false; self.outline.len()];
        let mut stack = vec![(self.outline.len() - 1, 0)];
        while let Some((index, depth)) = stack.pop() {
            let step = &self.outline[index];
            let is_repeat =
                std::mem::replace(&mut is_shown[index], true) && !step.premises.is_empty();
            let reason = if is_repeat { "shown above".into() } else { step.reason() };
            let level = if depth > MAX_INDENT { format!("({depth}) ") } else { String::new() };
            let indent = 2 * depth.min(MAX_INDENT);
            writeln!(f, "{:indent$}{level}{}  [{reason}]", "", step.phrase)?;
            if !is_repeat {
                stack.extend(step.premises.iter().rev().map(|&premise| (premise, depth + 1)));
            }
        }
        Ok(())
    }
}

impl ProofStep {
    fn reason(&self) -> String {
        let rule = self.rule().unwrap_or("asserted");
        self.sentence.map_or_else(|| rule.to_owned(), |sentence| format!("{rule}: {sentence}"))
    }
}

impl Proof {
    /// One drawing of all the proofs, for Graphviz.
    pub fn to_dot(proofs: &[Self]) -> String {
        let mut dot = String::from("digraph proof {\n  rankdir=BT;\n  node [shape=box];\n");
        for (number, proof) in proofs.iter().enumerate() {
            for (index, step) in proof.outline.iter().enumerate() {
                let label = dot_string(&format!("{}\n{}", step.phrase, step.reason()));
                let style = if step.rule.is_some() { "rounded" } else { "filled" };
                dot += &format!("  p{number}_{index} [label={label}, style={style}];\n");
                dot.extend(
                    step.premises
                        .iter()
                        .map(|from| format!("  p{number}_{from} -> p{number}_{index};\n")),
                );
            }
        }
        dot + "}\n"
    }
}
