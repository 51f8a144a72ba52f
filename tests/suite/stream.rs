//! The stream protocol.

use std::io::{BufRead, BufReader, Write};

use crate::support::command::{Folder, Run};

/// Whatever has `p` has `q`.
fn folder() -> Folder {
    Folder::new().with("r.dlog", "[?x, <e:q>, ?y] :- [?x, <e:p>, ?y] .")
}

/// `a p b` is short for `<e:a> <e:p> <e:b> .`, and `|` for a line end.
fn rows(short: &str) -> String {
    let word = |word: &str| match word.as_bytes() {
        [b'a'..=b'z'] => format!("<e:{word}> "),
        _ => format!("{word} "),
    };
    short
        .split('|')
        .map(|row| row.split_whitespace().map(word).collect::<String>() + ".\n")
        .collect()
}

fn stream(options: &str, input: &str) -> Run {
    folder().pipe(&format!("stream --rules r.dlog --sorted {options}"), rows(input))
}

#[test]
fn each_transaction_gets_a_block_with_its_net_change() {
    let output = stream(
        "",
        "H id x|TX|PA \"e\" \"e:\"|A a p b|A a p c|D a p c|TC|TX|TC|TX|A a p b|TC|TX|D a p b|TC",
    );
    assert_eq!(
        output.clean(),
        rows("TX|TC|TX|A a p b|A a q b|TC|TX|TC|TX|TC|TX|D a p b|D a q b|TC")
    );
}

#[test]
fn an_aborted_or_unfinished_transaction_is_dropped() {
    let run = stream("", "a q b|TX|A a p c|TA|TX|A a q d|TC|TX|A a p e");
    assert_eq!((run.status, run.stdout), (0, rows("TX|TC|TX|A a q b|TC|TX|A a q d|TC")));
    assert!(run.stderr.contains("ended inside a transaction"));
}

#[test]
fn inferred_only_reports_a_change_of_status() {
    let output = stream("--inferred-only", "TX|A a p b|A a q b|TC|TX|D a q b|TC|TX|A a q b g|TC");
    assert_eq!(output.clean(), rows("TX|TC|TX|TC|TX|A a q b|TC|TX|D a q b|TC"));
}

#[test]
fn graphs_show_only_with_an_inferred_graph() {
    let input = "TX|A a p b g|A a p b h|TC|TX|D a p b g|A a q b|TC";
    assert_eq!(stream("", input).clean(), rows("TX|TC|TX|A a p b|A a q b|TC|TX|TC"));
    assert_eq!(
        stream("--inferred-graph e:i", input).clean(),
        rows("TX|TC|TX|A a p b g|A a p b h|A a q b i|TC|TX|D a p b g|D a q b i|A a q b|TC")
    );
}

#[test]
fn a_bad_row_costs_only_its_own_transaction() {
    let input = "a q b|TX|A a q c|A a q oops|A a q d|TC|bad|TX|A a q e|TC";
    let stopped = stream("", input);
    stopped.assert_fails_with("<stdin>:4:15: ");
    assert_eq!(stopped.stdout, rows("TX|TC|TX|A a q b|TC"));

    let skipped = stream("--skip-invalid", input);
    assert_eq!(
        (skipped.status, skipped.stdout),
        (0, rows("TX|TC|TX|A a q b|TC|TX|TC|TX|A a q e|TC"))
    );
    assert!(skipped.stderr.contains("<stdin>:4:15") && skipped.stderr.contains("<stdin>:7:1"));

    let after_loose_row = stream("", "a q b|TC");
    after_loose_row.assert_fails_with("<stdin>:2:1: no transaction is open");
    assert_eq!(after_loose_row.stdout, rows("TX|TC|TX|A a q b|TC"));
    stream("", "TX|TX").assert_fails_with("<stdin>:2:1: TX inside a transaction");
}

#[test]
fn plain_lines_stop_at_a_retraction() {
    let run = stream("--output-format ntriples", "TX|A a p b|TC|TX|D a p b|A a q c|TC");
    run.assert_fails_with("commit 2 retracts <e:a>");
    assert_eq!(run.stdout, rows("a p b|a q b"));
}

#[test]
fn line_ends_comments_and_a_byte_order_mark_do_not_matter() {
    let input = "\u{feff}TX.\r\n# note\r\rA\t<e:a><e:q>\"<_:x>\". # note\rTC . # done";
    assert_eq!(
        folder().pipe("stream --profile none", input).clean(),
        rows("TX|TC|TX|A a q \"<_:x>\"|TC")
    );
}

#[test]
fn a_live_stream_answers_at_once_and_takes_its_labels_back() {
    let folder = folder().with("start.ttl", "[] <e:p> <e:b> .");
    let mut child = folder.command("stream start.ttl --rules r.dlog --sorted").spawn().unwrap();
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let mut exchange = |sent: &str| {
        input.write_all(sent.as_bytes()).unwrap();
        let mut block = String::new();
        while !block.ends_with("TC .\n") {
            assert!(output.read_line(&mut block).unwrap() > 0);
        }
        block
    };
    let first = exchange("");
    let label = first.split_whitespace().find(|word| word.starts_with("<_:")).unwrap();
    assert_eq!(
        exchange(&rows(&format!("D {label} p b"))),
        rows(&format!("TX|D {label} p b|D {label} q b|TC"))
    );
    assert_eq!(exchange(&rows("_:x q b")), rows("TX|A <_:x> q b|TC"));
    assert_eq!(exchange(&rows("D <_:x> q b")), rows("TX|D <_:x> q b|TC"));
    drop(input);
    assert!(child.wait().unwrap().success());
}
