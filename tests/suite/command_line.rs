//! `materialize` and `rules`, as a user runs them.

use std::io::Read;

use crate::support::command::Folder;
use crate::support::*;

const CATS: &str = ":Cat rdfs:subClassOf :Pet . :tom a :Cat .";

fn cats() -> Folder {
    Folder::new().with_prefixed("cats.ttl", CATS)
}

fn many_triples() -> String {
    (0..80_000).map(|n| format!("<e:s{}> <e:p{}> \"{n}\" .\n", n % 977, n % 7)).collect()
}

#[test]
fn the_default_profile_is_rdfs_unless_rules_are_given() {
    let folder =
        cats().with_prefixed("my.dlog", ":Loved[?x] :- :Pet[?x] . :Cute[?x] :- :Cat[?x] .");
    assert!(
        folder
            .run("materialize cats.ttl")
            .graph()
            .is_superset(&graph(":tom a :Pet, rdfs:Resource ."))
    );
    let inferred =
        |options| folder.run(&format!("materialise cats.ttl --inferred-only {options}")).graph();
    assert_eq!(inferred("--rules my.dlog"), graph(":tom a :Cute ."));
    assert_eq!(
        inferred("--rules my.dlog --profile rdfs-core"),
        graph(":tom a :Cute, :Pet, :Loved .")
    );
    assert_eq!(
        inferred("--hide-trivial"),
        graph(":tom a :Pet . :Cat a rdfs:Class . :Pet a rdfs:Class .")
    );
}

#[test]
fn stdin_is_read_without_files_or_for_a_dash() {
    let line =
        "<http://e/kit> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://e/Cat> .\n";
    assert_eq!(cats().pipe("materialize --profile none", line).clean(), line);
    let both = cats().pipe("materialize cats.ttl - --profile rdfs-core --inferred-only", line);
    assert_eq!(both.graph(), graph(":tom a :Pet . :kit a :Pet ."));
    let relative = cats()
        .pipe("materialize --profile none --input-format turtle --base http://e/", "<a> <p> <b> .");
    assert_eq!(relative.graph(), graph(":a :p :b ."));
}

#[test]
fn blank_nodes_of_separate_files_stay_separate() {
    let folder = Folder::new()
        .with("one.nt", "_:b <e:p> <e:o> .\n_:f2_b <e:p> <e:o> .\n_:f2n1 <e:p> <e:o> .\n")
        .with("two.ttl", "_:b <e:p> <e:o> . [] <e:p> <e:o> . _:n1 <e:p> <e:o> . _:b <e:p> <e:o> .");
    assert_eq!(folder.run("materialize --profile none one.nt two.ttl").graph().len(), 6);
}

#[test]
fn asserted_quads_keep_their_graphs_and_get_no_inferred_copy() {
    let quads = "<e:a> <e:p> <e:b> <e:g> .\n<e:a> <e:q> <e:b> <e:h> .\n<e:c> <e:p> <e:b> .\n";
    let folder =
        Folder::new().with("data.nq", quads).with("r.dlog", "[?x, <e:q>, ?y] :- [?x, <e:p>, ?y] .");
    let run =
        |options| folder.run(&format!("materialize data.nq --rules r.dlog --sorted {options}"));
    assert_eq!(run("--output-format nquads").clean(), format!("{quads}<e:c> <e:q> <e:b> .\n"));
    assert_eq!(run("--inferred-graph e:i").clean(), format!("{quads}<e:c> <e:q> <e:b> <e:i> .\n"));
    assert_eq!(
        run("").graph(),
        graph("<e:a> <e:p> <e:b> ; <e:q> <e:b> . <e:c> <e:p> <e:b> ; <e:q> <e:b> .")
    );
    run("--inferred-graph e:i --output-format turtle")
        .assert_fails_with("needs an output format with graphs");
}

#[test]
fn sorted_output_is_the_same_for_any_number_of_workers() {
    let folder = Folder::new()
        .with("many.nt", many_triples())
        .with_prefixed("b.ttl", "[ :p [ :q (1 2) ] ] .");
    let [one, three] = [1, 3]
        .map(|n| folder.run(&format!("materialize many.nt b.ttl --sorted --workers {n}")).clean());
    assert!(one == three && one.lines().is_sorted() && one.lines().count() > 80_000);
}

#[test]
fn bad_input_is_located_and_prints_nothing() {
    let folder = cats()
        .with("bad.nt", "<e:a> <e:p> <e:b> .\n<e:é> <e:p> oops .\n<e:c> <e:p> <e:d> .\n")
        .with("bad.ttl", "<e:a> <e:p>\n  ex:b .")
        .with("bad.dlog", b"h(1) .\nh('\xe9') .");
    for (arguments, message) in [
        ("cats.ttl bad.nt", "error: bad.nt:2:13: The object of a triple must be"),
        ("bad.ttl", "error: bad.ttl:2:3: The prefix ex: has not been declared"),
        ("cats.ttl --rules bad.dlog", "error: bad.dlog:2:4: the text is not valid UTF-8"),
        ("missing.nt", "error: missing.nt: "),
        ("cats.ttl --workers 0", "from 1 to 256"),
        ("cats.ttl --profile rdsf", "rdfs-core"),
    ] {
        let run = folder.run(&format!("materialize {arguments}"));
        run.assert_fails_with(message);
        assert_eq!(run.stdout, "");
    }
    let skipping = folder.run("materialize bad.nt --profile none --skip-invalid --sorted");
    assert_eq!(
        (skipping.status, skipping.stdout.as_str()),
        (0, "<e:a> <e:p> <e:b> .\n<e:c> <e:p> <e:d> .\n")
    );
    assert!(skipping.stderr.contains("bad.nt:2:13") && skipping.stderr.contains("skipped: 1"));
    folder.run("materialize bad.nt --skip-invalid --quiet").clean();
}

#[test]
fn an_output_file_is_complete_or_untouched() {
    let folder = cats().with("bad.nt", "oops").with("old.nt", "precious");
    for target in ["old.nt", "new.nt"] {
        folder
            .run(&format!("materialize cats.ttl bad.nt -o {target}"))
            .assert_fails_with("bad.nt:1:1");
        let mut killed = folder.command(&format!("stream cats.ttl -o {target}")).spawn().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(100));
        killed.kill().unwrap();
        killed.wait().unwrap();
    }
    assert_eq!(folder.read("old.nt"), "precious");
    assert!(!cfg!(target_os = "linux") || folder.names() == ["bad.nt", "cats.ttl", "old.nt"]);
    folder.run("materialize cats.ttl -o no/such/folder.nt").assert_fails_with("no/such/folder.nt");

    assert_eq!(folder.run("materialize cats.ttl --profile rdfs-core -o cats.ttl").clean(), "");
    assert!(
        folder.read("cats.ttl").contains(":tom a :Cat , :Pet ."),
        "{}",
        folder.read("cats.ttl")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn output_keeps_links_permissions_and_devices() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = cats().with("real.nt", "old");
    std::fs::set_permissions(folder.path("real.nt"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("real.nt", folder.path("link.nt")).unwrap();
    folder.run("materialize cats.ttl --profile none -o link.nt").clean();
    assert!(folder.path("link.nt").is_symlink());
    assert_eq!(graph(&folder.read("real.nt")), graph(CATS));
    assert_eq!(folder.path("real.nt").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(
        folder.run("materialize cats.ttl --profile none -o /dev/stdout").graph(),
        graph(CATS)
    );
    folder.run("materialize cats.ttl -o /dev/full").assert_fails_with("No space left");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::new().with("many.nt", many_triples());
    for arguments in ["materialize many.nt", "materialize many.nt --sorted", "stream many.nt"] {
        let mut child = folder.command(arguments).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()), "{arguments}");
    }
}

#[test]
fn printed_rules_load_back_to_the_same_closure() {
    let printed = cats().run("rules --profile rdfs --profile rdfs-core").clean();
    assert_eq!(printed.matches("@rule rdfs9\n").count(), 1);
    let folder = cats().with("printed.dlog", printed);
    let reloaded = folder.run("materialize cats.ttl --rules printed.dlog").graph();
    assert_eq!(reloaded, folder.run("materialize cats.ttl").graph());
}

#[test]
fn the_plan_prints_as_text_json_and_dot() {
    let folder =
        Folder::new().with("r.dlog", "@rule say\n<e:said>[?x, 'a \"b\"'] :- missing(?x) .");
    let run = |options| folder.run(&format!("rules --rules r.dlog {options}"));
    assert!(
        run("")
            .stderr
            .contains("warning: r.dlog:2:1: no rule or fact defines the helper relation missing")
    );
    assert_eq!(
        run("--plan").stdout,
        "# stage 1\nmap    result[?x, <e:said>, \"a \\\"b\\\"\"] :- missing(?x)  # say\n"
    );
    assert!(run("--plan --output-format json").stdout.contains(r#""operator": "map""#));
    assert!(run("--output-format dot").stdout.contains(r#""missing" -> "step 0";"#));
}
