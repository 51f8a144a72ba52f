//! The public SHACL suites. See `conformance.rs` in the folder above for how to run them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use entail::Source;
use entail::oxrdf::{Graph, NamedNode, NamedOrBlankNodeRef, TermRef};
use oxttl::TurtleParser;

use super::sorted;
use crate::conformance::suite;
use crate::support::command::Folder;

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

fn parsed(text: &str, base: &str) -> Graph {
    TurtleParser::new().with_base_iri(base).unwrap().for_slice(text).map(Result::unwrap).collect()
}

fn read(path: &Path) -> Graph {
    parsed(&std::fs::read_to_string(path).unwrap(), &Source::file(path).base_iri().unwrap())
}

fn local_name(iri: &str) -> &str {
    iri.rsplit(['#', '/']).next().unwrap()
}

fn pairs<'g>(graph: &'g Graph, node: TermRef<'g>) -> Vec<(&'g str, TermRef<'g>)> {
    let subject: NamedOrBlankNodeRef<'_> = match node {
        TermRef::NamedNode(it) => it.into(),
        TermRef::BlankNode(it) => it.into(),
        _ => return Vec::new(),
    };
    graph
        .triples_for_subject(subject)
        .map(|it| (local_name(it.predicate.as_str()), it.object))
        .collect()
}

fn values<'g>(graph: &'g Graph, node: TermRef<'g>, name: &str) -> Vec<TermRef<'g>> {
    pairs(graph, node).into_iter().filter(|it| it.0 == name).map(|it| it.1).collect()
}

fn objects<'g>(graph: &'g Graph, name: &str) -> Vec<TermRef<'g>> {
    graph
        .iter()
        .filter(|it| local_name(it.predicate.as_str()) == name)
        .map(|it| it.object)
        .collect()
}

/// A report as text, with the whole of each path. Other blank nodes all look alike. As the suite
/// says, only the `expected` messages count.
fn described(graph: &Graph, node: TermRef<'_>, expected: &[TermRef<'_>]) -> String {
    const OPAQUE: [&str; 4] = ["focusNode", "value", "sourceShape", "sourceConstraint"];
    if !node.is_blank_node() {
        return node.to_string();
    }
    let counted = pairs(graph, node)
        .into_iter()
        .filter(|it| it.0 != "resultMessage" || expected.contains(&it.1));
    let parts =
        counted.map(|(name, object)| match OPAQUE.contains(&name) && object.is_blank_node() {
            true => format!("{name} []"),
            false => format!("{name} {}", described(graph, object, expected)),
        });
    format!("[{}]", sorted(parts.collect()).join("; "))
}

/// What is wrong, if anything.
fn compare(manifest: &Graph, expected: TermRef<'_>, arguments: &str) -> Option<String> {
    let run = Folder::new().run(&format!("validate --output-format turtle {arguments}"));
    if expected.is_named_node() {
        let is_refused = run.status == 2 && run.stderr.contains("SHACL does not allow");
        return (!is_refused).then(|| format!("{arguments}: should fail, but {run:?}"));
    }
    let (report, messages) =
        (parsed(&run.stdout, "urn:report"), objects(manifest, "resultMessage"));
    let kind = NamedNode::new_unchecked("http://www.w3.org/ns/shacl#ValidationReport");
    let found = report
        .triples_for_object(&kind)
        .next()
        .map(|it| described(&report, it.subject.into(), &messages));
    let (wanted, status) = (
        described(manifest, expected, &messages),
        values(manifest, expected, "result").len().min(1),
    );
    let is_right = found.as_ref() == Some(&wanted) && run.status as usize == status;
    (!is_right).then(|| {
        format!(
            "{arguments}:\nwanted {wanted}\nfound  {}\n{}",
            found.unwrap_or_default(),
            run.stderr
        )
    })
}

#[test]
#[ignore = "needs ENTAIL_SUITES"]
fn w3c() {
    let (mut count, mut failures) = (0, Vec::new());
    for path in files(&suite("shacl/w3c")) {
        let manifest = read(&path);
        for test in manifest.iter().filter(|it| local_name(it.predicate.as_str()) == "action") {
            let [data, shapes] = ["dataGraph", "shapesGraph"].map(|name| {
                let TermRef::NamedNode(iri) = values(&manifest, test.object, name)[0] else {
                    panic!("{path:?}")
                };
                path.with_file_name(local_name(iri.as_str())).display().to_string()
            });
            let expected = values(&manifest, test.subject.into(), "result")[0];
            failures.extend(compare(&manifest, expected, &format!("'{data}' --shapes '{shapes}'")));
            count += 1;
        }
    }
    assert!(
        failures.is_empty() && count >= 85,
        "{} of {count}:\n{}",
        failures.len(),
        failures.join("\n")
    );
}

#[test]
#[ignore = "needs ENTAIL_SUITES"]
fn advanced_features() {
    let paths = files(&suite("shacl/advanced"));
    assert!(paths.len() >= 4);
    for path in paths {
        let (manifest, name) = (read(&path), format!("'{}'", path.display()));
        let expected = objects(&manifest, "expectedResult");
        if !values(&manifest, expected[0], "conforms").is_empty() {
            assert_eq!(compare(&manifest, expected[0], &name), None);
            continue;
        }
        let line = |&it: &_| {
            ["subject", "predicate", "object"]
                .map(|name| format!("{} ", values(&manifest, it, name)[0]))
                .concat()
                + "."
        };
        for option in ["--shapes", "--rules"] {
            let run =
                Folder::new().run(&format!("materialize --inferred-only {name} {option} {name}"));
            assert_eq!(
                sorted(run.stdout.lines().map(String::from).collect()),
                sorted(expected.iter().map(line).collect()),
                "{run:?}"
            );
        }
    }
}

fn unpacked(name: &str) -> String {
    Source::file(suite(name)).into_string(u64::MAX).unwrap()
}

#[test]
#[ignore = "needs ENTAIL_SUITES"]
fn brick_with_soda_hall() {
    let paths = sorted(files(&suite("ontologies/brick-soda")));
    let each = |option: &str| {
        String::from_iter(paths.iter().map(|it| format!(" {option} '{}'", it.display())))
    };
    let inferred =
        Folder::new().run(&format!("materialize --inferred-only{}{}", each(""), each("--shapes")));
    let named =
        inferred.stdout.lines().filter(|line| !line.starts_with("_:") && !line.contains(" _:"));
    let (found, expected) =
        (BTreeSet::from_iter(named), unpacked("shacl/brick-soda.inferred.nt.gz"));
    let expected = BTreeSet::from_iter(expected.lines());
    assert_eq!(Vec::from_iter(found.symmetric_difference(&expected)), [] as [&&str; 0]);

    let run = Folder::new().run(&format!("validate --output-format json{}", each("")));
    let report: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    let row = |it: &serde_json::Value| {
        let iri = |name: &str| it[name].as_str().unwrap().trim_matches(['<', '>']).to_owned();
        format!(
            "{}\t{}\t{}",
            iri("focus"),
            local_name(&iri("component")),
            local_name(&iri("severity"))
        )
    };
    let expected = unpacked("shacl/brick-soda.results.tsv.gz");
    assert_eq!(
        sorted(report["results"].as_array().unwrap().iter().map(row).collect()),
        sorted(expected.lines().map(String::from).collect())
    );
    assert_eq!((run.status, &report["shapes_well_formed"]), (1, &true.into()));
}
