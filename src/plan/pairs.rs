//! `entail:withPair`: a set of pairs as one term, so that equal sets meet in one join.
//!
//! The term is a blank node whose label lists a digest of each member, in order. So it is the same
//! however the set was built up. A set takes only one pair for each first term, or a list that loops
//! would make one of every subset of a property's values.

use std::collections::BTreeSet;

use crate::term::function::digest;
use crate::term::{Dictionary, TermId};

const PREFIX: &str = "_:pairs-";

/// Any term that is not such a set stands for the set of just itself. Literals count by value.
pub(super) fn with_pair(terms: [TermId; 3], dictionary: &Dictionary) -> String {
    let values = terms.map(|term| dictionary.value(term));
    let texts = dictionary.texts(values);
    let [set, first, second] = values.map(|value| texts.text(value));
    let known = set.strip_prefix(PREFIX).map_or_else(|| digest(set), str::to_owned);
    let first = digest(first) + "_";
    let pair = first.clone() + &digest(second);
    drop(texts);
    let mut members: BTreeSet<&str> = known.split('-').collect();
    if !members.iter().any(|member| member.starts_with(&first)) {
        members.insert(&pair);
    }
    format!("{PREFIX}{}", Vec::from_iter(members).join("-"))
}
