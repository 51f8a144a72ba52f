use super::*;
use crate::Profile;

fn plan_text(rules: &Rules) -> String {
    let dictionary = Dictionary::default();
    Plan::new(rules, &dictionary).unwrap().listing(&dictionary, &rules.prefixes).to_text()
}

fn steps(rules: &str) -> Vec<String> {
    let rules = Rules::parse(&format!("@prefix : <http://e/> . {rules}")).unwrap();
    plan_text(&rules).lines().map(|line| line.split("  #").next().unwrap().to_owned()).collect()
}

#[test]
fn rdfs_core_runs_instance_rules_by_shape_and_follows_edges() {
    let rules = Rules::combine(&[Profile::RdfsCore], &[]).unwrap();
    assert_eq!(
        plan_text(&rules),
        "\
scan   $1(?p, ?c) :- [?p, rdfs:domain, ?c]  # rdfs2
shape  [?x, rdf:type, ?c] :- $1(?p, ?c), [?x, ?p, ?y]  # rdfs2
scan   $2(?p, ?c) :- [?p, rdfs:range, ?c]  # rdfs3
shape  [?y, rdf:type, ?c] :- $2(?p, ?c), [?x, ?p, ?y]  # rdfs3
scan   $3(?p, ?q) :- [?p, rdfs:subPropertyOf, ?q]  # rdfs5
scan   $4(?q, ?r) :- edge[?q, rdfs:subPropertyOf, ?r]  # rdfs5, rdfs7
join   path[?p, rdfs:subPropertyOf, ?r] :- $3(?p, ?q), $4(?q, ?r)  # rdfs5
shape  [?x, ?q, ?y] :- $4(?p, ?q), [?x, ?p, ?y]  # rdfs7
scan   $5(?c, ?d) :- edge[?c, rdfs:subClassOf, ?d]  # rdfs9, rdfs11
shape  [?x, rdf:type, ?d] :- $5(?c, ?d), [?x, rdf:type, ?c]  # rdfs9
scan   $6(?c, ?d) :- [?c, rdfs:subClassOf, ?d]  # rdfs11
join   path[?c, rdfs:subClassOf, ?e] :- $6(?c, ?d), $5(?d, ?e)  # rdfs11
"
    );
}

#[test]
fn schema_is_recognised_by_form_in_any_vocabulary_and_order() {
    assert_eq!(
        steps("[?y, ?q, ?x] :- [?x, ?p, ?y], :opposite[?q, ?p] ."),
        [
            "scan   $1(?q, ?p) :- [?q, :opposite, ?p]",
            "shape  [?y, ?q, ?x] :- $1(?q, ?p), [?x, ?p, ?y]"
        ]
    );
}

#[test]
fn joins_are_ordered_to_avoid_a_cross_product() {
    let steps = steps(":far[?a, ?d] :- :p[?a, ?b], :r[?c, ?d], :q[?b, ?c] .");
    assert_eq!(
        steps[3..],
        [
            "join   $4(?a, ?c) :- $1(?a, ?b), $3(?b, ?c)",
            "join   [?a, :far, ?d] :- $4(?a, ?c), $2(?c, ?d)"
        ]
    );
}

#[test]
fn a_condition_on_the_nodes_is_not_transitivity() {
    for condition in [":C[?a]", ":C[?b]", ":C[?c]"] {
        let steps = steps(&format!(":p[?a, ?c] :- :p[?a, ?b], :p[?b, ?c], {condition} ."));
        assert!(steps.iter().all(|step| !step.contains("path[")), "{steps:#?}");
    }
}

#[test]
fn built_in_profiles_fit_narrow_rows() {
    for profile in Profile::ALL {
        let (_, _, plan) = crate::Reasoner::builder().with_profile(profile).plan().unwrap();
        assert!(plan.width() <= 5, "{profile}");
    }
}

#[test]
fn equality_is_recognised_by_form() {
    let rules = ":is[?b, ?a] :- :is[?a, ?b] . :is[?a, ?c] :- :is[?b, ?c], :is[?a, ?b] .
        [?n, ?p, ?o] :- [?s, ?p, ?o], :is[?s, ?n] . [?s, ?p, ?n] :- [?s, ?p, ?o], :is[?o, ?n] .";
    let chooses = |rules: &str| steps(rules).iter().any(|step| step.starts_with("choose"));
    assert!(!chooses(rules));
    assert!(chooses(&format!("{rules} [?s, ?n, ?o] :- [?s, ?p, ?o], :is[?p, ?n] .")));
}
