//! A proof's steps as people read them, with one for each axiom.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::{ProofStep, without_repeats};
use crate::Statement;
use crate::readable::{Phrase, Renderer, is_syntax};

/// Gives the steps their phrases, and returns their outline.
///
/// A triple that spells a part of an expression is left out if some line shows that expression.
/// If none does, its axiom takes its place, so every triple of the proof is in some line.
pub(super) fn outline(steps: &mut [ProofStep], renderer: &Renderer) -> Vec<ProofStep> {
    let spells =
        |step: &ProofStep| step.rule.is_none() && step.conclusion.as_ref().is_some_and(is_syntax);
    let is_part =
        |step: &ProofStep| spells(step) && step.conclusion.iter().any(|it| renderer.is_part(it));
    let mut order = Vec::from_iter(0..steps.len());
    order.sort_by_cached_key(|&at| (is_part(&steps[at]), spells(&steps[at])));

    // The step whose line shows each triple, and for the steps that have a line, its main triple.
    let mut shown_by: HashMap<Statement, usize> = HashMap::new();
    let mut mains: HashMap<usize, Option<Statement>> = HashMap::new();
    for at in order {
        let (mut shown, step) = (HashSet::new(), &steps[at]);
        let (main, phrase) = match &step.conclusion {
            None => (None, Phrase::of_text("contradiction")),
            Some(triple)
                if spells(step)
                    && let Some(&other) = shown_by.get(triple) =>
            {
                steps[at].phrase = Arc::clone(&steps[other].phrase);
                continue;
            }
            Some(triple) if spells(step) => {
                let axiom = renderer.axiom(triple, &mut shown);
                (Some(axiom.main_triple().clone()), axiom.phrase().clone())
            }
            Some(triple) => {
                shown = renderer.spelling(triple);
                (Some(triple.clone()), renderer.statement(triple))
            }
        };
        shown.into_iter().for_each(|triple| _ = shown_by.entry(triple).or_insert(at));
        mains.insert(at, main);
        steps[at].phrase = Arc::new(phrase);
    }

    let (mut lines, mut line_of) = (Vec::new(), HashMap::new());
    for (at, step) in steps.iter().enumerate() {
        // Where the first of an axiom's triples stands is the place of its line.
        let own = match step.conclusion.as_ref().and_then(|it| shown_by.get(it)) {
            _ if mains.contains_key(&at) => at,
            Some(&other) if spells(&steps[other]) && !is_part(step) => other,
            _ => continue,
        };
        let line = *line_of.entry(own).or_insert_with(|| {
            lines.push(ProofStep { conclusion: mains[&own].clone(), ..steps[own].clone() });
            lines.len() - 1
        });
        line_of.insert(at, line);
    }
    for line in &mut lines {
        line.premises =
            without_repeats(line.premises.iter().filter_map(|it| line_of.get(it).copied()));
    }
    without_detours(lines)
}

/// An expression that two axioms spell is two blank nodes, and the rules go from one to the other by
/// way of its values. Read as OWL, that is a line which follows from itself, so the earlier stands for both.
fn without_detours(mut lines: Vec<ProofStep>) -> Vec<ProofStep> {
    const LONGEST: usize = 4;
    let mut stand_ins = Vec::from_iter(0..lines.len());
    for at in 0..lines.len() {
        lines[at].premises = without_repeats(lines[at].premises.iter().map(|&it| stand_ins[it]));
        let only_premise =
            |&line: &usize| <[usize; 1]>::try_from(&lines[line].premises[..]).ok().map(|it| it[0]);
        let mut below = std::iter::successors(only_premise(&at), only_premise).take(LONGEST);
        stand_ins[at] = below.find(|&it| lines[it].phrase == lines[at].phrase).unwrap_or(at);
    }
    let mut is_used = Vec::from_iter((1..=lines.len()).map(|it| it == lines.len()));
    for at in (0..lines.len()).rev() {
        if is_used[at] {
            lines[at].premises.iter().for_each(|&it| is_used[it] = true);
        }
    }
    let (mut kept, mut numbers) = (Vec::new(), Vec::new());
    for (mut line, is_used) in lines.into_iter().zip(is_used) {
        numbers.push(kept.len());
        line.premises.iter_mut().for_each(|it| *it = numbers[*it]);
        kept.extend(is_used.then_some(line));
    }
    kept
}
