//! `entail validate`, and `--shapes` in the other commands.

use super::SH;
use crate::support::command::Folder;

const SHAPES: &str =
    ":CatShape sh:targetClass :Cat ; rdfs:label 'cats' ; sh:class :Pet ; sh:severity sh:Warning ;
    sh:property [ sh:path :name ; sh:name 'name' ; sh:minCount 1 ; sh:message 'A cat has a name' ] ;
    sh:rule [ sh:subject sh:this ; sh:predicate :legs ; sh:object 4 ] .";
const DATA: &str = ":tom a :Cat ; rdfs:label 'Tom' . :kit a :Cat, :Pet .";

fn folder() -> Folder {
    let folder = Folder::new().with_prefixed("s.ttl", &format!("{SH}{SHAPES}"));
    folder
        .with_prefixed("d.ttl", DATA)
        .with_prefixed("good.ttl", ":kit a :Cat, :Pet ; :name 'Kit' .")
}

#[test]
fn results_are_grouped_by_shape_with_counts_labels_and_messages() {
    let expected = "does not conform: 2 violations, 1 warning

:CatShape / :name (name): 2 violations
  A cat has a name
    :kit :name
    :tom (Tom) :name

:CatShape (cats): 1 warning
  The value is not an instance of :Pet
    :tom (Tom)
";
    for arguments in ["d.ttl --shapes s.ttl", "s.ttl d.ttl", "d.ttl s.ttl --shapes s.ttl"] {
        let run = folder().run(&format!("validate {arguments}"));
        assert_eq!((run.status, &*run.stdout, &*run.stderr), (1, expected, ""), "{arguments}");
    }
    assert_eq!(
        folder().pipe("validate", folder().read("s.ttl") + &folder().read("good.ttl")).clean(),
        "conforms\n"
    );
}

#[test]
fn a_query_has_the_prefixes_of_its_own_file() {
    let shape = |space: &str| {
        format!(
            "{SH} @prefix : <http://{space}/> .
             :S sh:targetNode :a ; sh:sparql [ sh:select 'SELECT $this {{ $this :bad 1 }}' ] ."
        )
    };
    let folder = Folder::new().with("x.ttl", shape("x")).with("y.ttl", shape("y"));
    let data =
        "@prefix : <http://z/> . <http://x/a> <http://x/bad> 1 . <http://y/a> <http://y/bad> 1 .";
    let folder = folder.with("d.ttl", data).with(
        "z.ttl",
        shape("z")
            .replace("@prefix : <http://z/> .", "")
            .replace(" :S", " <urn:S>")
            .replace(" :a", " <urn:a>"),
    );
    for arguments in ["x.ttl y.ttl d.ttl", "d.ttl --shapes x.ttl --shapes y.ttl"] {
        let found = folder.run(&format!("validate {arguments}")).stdout;
        assert!(found.starts_with("does not conform: 2 violations"), "{found}");
    }
    folder.run("validate x.ttl y.ttl z.ttl").assert_fails_with("not declared");
}

#[test]
fn a_file_in_both_roles_is_read_once_under_any_name() {
    let text = format!("{SH} :S sh:targetNode :a ; sh:path :p ; sh:hasValue _:x . :a :p _:x .");
    let folder = Folder::new().with_prefixed("both.ttl", &text);
    assert_eq!(folder.run("validate both.ttl --shapes ./both.ttl").clean(), "conforms\n");
}

#[test]
fn subclasses_that_only_the_shapes_have_get_a_warning() {
    let folder = folder().with_prefixed("tree.ttl", ":Lion rdfs:subClassOf :Cat .");
    let arguments = "validate good.ttl --shapes s.ttl --shapes tree.ttl";
    assert!(folder.run(arguments).stderr.contains("give their file as data too"));
    assert_eq!(folder.run(&format!("{arguments} tree.ttl")).clean(), "conforms\n");
}

#[test]
fn the_report_comes_as_json_or_rdf() {
    let folder = folder();
    assert_eq!(folder.run("validate d.ttl --shapes s.ttl -o r.json").status, 1);
    let report: serde_json::Value = serde_json::from_str(&folder.read("r.json")).unwrap();
    assert_eq!((&report["conforms"], &report["total"]), (&false.into(), &3.into()));
    assert_eq!(report["results"][1]["path"], "<http://e/name>");
    for name in ["r.ttl", "r.rdf", "r.jsonld"] {
        assert_eq!(folder.run(&format!("validate d.ttl --shapes s.ttl -o {name}")).status, 1);
        let query = "SELECT ?x { ?r <http://www.w3.org/ns/shacl#focusNode> ?x } ORDER BY ?x";
        let nodes = folder.run(&format!("query --profile none {name} --query '{query}'")).clean();
        assert_eq!(nodes, "?x\n<http://e/kit>\n<http://e/tom>\n<http://e/tom>\n");
    }
}

#[test]
fn shapes_that_cannot_be_run_have_a_status_of_their_own() {
    for (shape, message) in [
        ("sh:js []", "bad.ttl:2:1: in :S: sh:js is not supported"),
        ("sh:minCount 1", "the shapes are ill-formed"),
        ("sh:sparql [ sh:select 'SELECT $this (true AS ?failure) {}' ]", "reports a failure"),
    ] {
        let folder =
            folder().with_prefixed("bad.ttl", &format!("{SH}\n:S sh:targetNode :a ; {shape} ."));
        folder.run("validate good.ttl --shapes bad.ttl").assert_fails_with(message);
    }
    assert!(
        folder()
            .run("validate d.ttl")
            .stderr
            .contains("no shape has both a target and a constraint")
    );
}

#[test]
fn other_commands_run_the_rules_and_report_the_results() {
    let folder = folder();
    let run = folder.run("materialize d.ttl --shapes s.ttl --inferred-only");
    assert_eq!(
        (run.status, run.stdout.lines().count(), run.stderr.matches("warning: invalid: ").count()),
        (0, 2, 3)
    );
    let run = folder.run("check d.ttl --shapes s.ttl");
    assert!(run.status == 1 && run.stdout.starts_with("consistent\ndoes not conform"), "{run:?}");
    assert_eq!(folder.run("check good.ttl --shapes s.ttl").clean(), "consistent\nconforms\n");
    let proof = folder.run("explain good.ttl --shapes s.ttl --triple ':kit :legs 4'").clean();
    assert_eq!(proof, "kit legs 4  [sh:rule of :CatShape]\n  kit Type Cat  [asserted]\n");
    let warned = folder.run("materialize s.ttl").stderr;
    assert!(
        warned.lines().count() == 1 && warned.contains("1 sh:rule") && warned.contains("--shapes"),
        "{warned}"
    );
}

#[test]
fn a_stream_reports_results_as_they_come_and_go() {
    let edit = |row: &str| format!("TX .\n{row} <http://e/kit> <http://e/name> \"Kit\" .\nTC .\n");
    let run = folder().pipe("stream good.ttl --shapes s.ttl", edit("D") + &edit("A"));
    let result = "violation at :kit :name: A cat has a name [:CatShape / :name]";
    assert_eq!(run.stderr, format!("warning: invalid: {result}\nresolved: {result}\n"));
}
