//! What the built-in rules say, in plain words.

use std::collections::HashMap;
use std::sync::LazyLock;

pub(crate) fn sentence(rule: &str) -> Option<&'static str> {
    static BY_RULE: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
        let lines = include_str!("../../dataflows/sentences.txt").lines();
        let entries = lines.filter(|it| !it.starts_with('#')).filter_map(|it| it.split_once(": "));
        entries.flat_map(|(names, text)| names.split(' ').map(move |name| (name, text))).collect()
    });
    BY_RULE.get(rule).copied()
}

#[cfg(test)]
mod tests {
    use crate::Profile;
    use crate::rule::Relation;

    #[test]
    fn each_rule_that_a_proof_can_cite_has_one() {
        let files = Profile::all().flat_map(|it| it.files().unwrap());
        let cited = files.flat_map(|it| it.rules).filter(|rule| {
            rule.heads.is_empty() || rule.heads.iter().any(|it| it.relation == Relation::Triples)
        });
        let names = Vec::from_iter(cited.map(|it| it.label()));
        assert!(names.len() > 150);
        assert_eq!(
            Vec::from_iter(names.iter().filter(|it| super::sentence(it).is_none())),
            [""; 0]
        );
    }
}
