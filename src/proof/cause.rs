//! Groups inconsistencies by the axioms that their proofs share.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

use super::{Proof, ProofStep};

/// Some proofs that all rest on the same axioms. Without any one of these, none of the proofs stands.
#[derive(Clone, Debug)]
pub struct Cause {
    axioms: Vec<ProofStep>,
    proofs: Vec<usize>,
}

impl Cause {
    /// Puts each proof in one group. The axiom that most of them cite makes the first group, and so
    /// on for the rest.
    pub fn group(proofs: &[Proof]) -> Vec<Self> {
        let (mut numbers, mut citers) = (HashMap::new(), Vec::<Vec<usize>>::new());
        for (at, proof) in proofs.iter().enumerate() {
            for axiom in proof.axioms() {
                let number = *numbers.entry(axiom.conclusion()).or_insert(citers.len());
                citers.resize(citers.len().max(number + 1), Vec::new());
                citers[number].push(at);
            }
        }
        // A proof from the rules alone cites nothing.
        citers.extend(
            (0..proofs.len()).filter(|&it| proofs[it].axioms().next().is_none()).map(|it| vec![it]),
        );
        let mut most_cited = BinaryHeap::from_iter(
            citers.iter().enumerate().map(|(at, it)| (it.len(), Reverse(at))),
        );
        let (mut groups, mut is_placed) = (Vec::new(), vec![false; proofs.len()]);
        while let Some((count, Reverse(number))) = most_cited.pop() {
            citers[number].retain(|&it| !is_placed[it]);
            match citers[number].len() {
                0 => {}
                left if left < count => most_cited.push((left, Reverse(number))),
                _ => {
                    citers[number].iter().for_each(|&it| is_placed[it] = true);
                    groups.push(Self::of(std::mem::take(&mut citers[number]), proofs));
                }
            }
        }
        groups
    }

    fn of(mut members: Vec<usize>, proofs: &[Proof]) -> Self {
        members.sort_by_key(|&it| proofs[it].outline().len());
        let mut axioms = Vec::from_iter(proofs[members[0]].axioms().cloned());
        for &other in &members[1..] {
            let cited = HashSet::<_>::from_iter(proofs[other].axioms().map(ProofStep::conclusion));
            axioms.retain(|it| cited.contains(&it.conclusion()));
        }
        Self { axioms, proofs: members }
    }

    /// Those that every proof of the group cites.
    pub fn axioms(&self) -> &[ProofStep] {
        &self.axioms
    }

    /// Indexes into the proofs that were grouped, the shortest first.
    pub fn proofs(&self) -> &[usize] {
        &self.proofs
    }
}
