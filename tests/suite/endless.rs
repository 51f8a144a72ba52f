//! Streams that go on: reclaimed terms, back-pressure, idling and signals.

use crate::support::*;

#[test]
fn reclaiming_terms_spares_those_still_in_use() {
    let text = ":label[?x, ?t] :- :n[?x, ?n], BIND(CONCAT('#', STR(?n)) AS ?t) . :Late[?x] :- :late[?x, 'x'] .";
    let mut reasoner = with_rules(text);
    let batch = |round: usize| -> String {
        (round * 3000..(round + 1) * 3000).map(|n| format!(":s{n} :n {n} . ")).collect()
    };
    reasoner.add(":kept :n -1 . :gone :n -2 .");
    let held = reasoner.delete(":gone :n -2 .");
    for round in 0..8 {
        let added = graph_of(reasoner.add(&batch(round)).added());
        assert!(
            added.len() == 6000
                && added.is_superset(&graph(&format!(":s{0} :label '#{0}' .", round * 3000)))
        );
        assert_eq!(graph_of(reasoner.delete(&batch(round)).removed()), added);
    }
    reasoner.add(":a :late 'x' . :s0 :n 0 .");
    assert_eq!(reasoner.inferred(), graph(":kept :label '#-1' . :a a :Late . :s0 :label '#0' ."));
    assert_change(&held, ":gone :n -2 ; :label '#-2' .", "");
}

#[cfg(all(feature = "cli", target_os = "linux"))]
mod process {
    use std::io::{BufRead, BufReader, Read, Write};
    use std::process::{Child, Command};
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};
    use std::thread::sleep;
    use std::time::Duration;

    use crate::support::command::Folder;

    /// A stream that has printed its first block, and has an endless writer. Counts the lines sent.
    fn flooded(folder: &Folder) -> (Child, impl Read + use<>, Arc<AtomicUsize>) {
        let mut child = folder.command("stream --profile none").spawn().unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap());
        output.read_exact(&mut [0; "TX .\nTC .\n".len()]).unwrap();
        let (mut input, sent) = (child.stdin.take().unwrap(), Arc::new(AtomicUsize::new(0)));
        let count = Arc::clone(&sent);
        std::thread::spawn(move || {
            let line = || format!("<e:s{}> <e:p> <e:o> .\n", count.fetch_add(1, Ordering::Relaxed));
            while input.write_all(line().as_bytes()).is_ok() {}
        });
        output.fill_buf().unwrap();
        (child, output, sent)
    }

    /// Waits until the reading has stood still for a moment, and returns it.
    fn settled<T: PartialEq>(read: impl Fn() -> T) -> Option<T> {
        (0..60).find_map(|_| {
            let before = read();
            sleep(Duration::from_millis(500));
            (read() == before).then_some(before)
        })
    }

    #[test]
    fn a_reader_that_stops_holds_the_writer_back() {
        let (mut child, _unread, sent) = flooded(&Folder::new());
        let sent = settled(|| sent.load(Ordering::Relaxed));
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(sent.is_some_and(|lines| lines < 1_000_000), "{sent:?}");
    }

    #[test]
    fn a_signal_ends_the_stream_after_a_whole_block() {
        for signal in ["INT", "TERM"] {
            let (child, mut output, _) = flooded(&Folder::new());
            let kill = format!("kill -{signal} {}", child.id());
            assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
            let mut text = String::new();
            output.read_to_string(&mut text).unwrap();
            assert!(
                text.ends_with(" .\nTC .\n") && child.wait_with_output().unwrap().status.success()
            );
        }
    }

    #[test]
    fn no_thread_of_an_idle_stream_runs() {
        let folder = Folder::new();
        let mut child = folder.command("stream --workers 2").spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        lines.find(|line| line.as_ref().unwrap() == "TC .").unwrap().unwrap();
        let schedules = settled(|| {
            let threads = std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap();
            let statuses =
                threads.flat_map(|it| std::fs::read_to_string(it?.path().join("status")));
            let text: String = statuses.collect();
            let kept =
                text.lines().filter(|it| it.contains("ctxt_switches") || it.starts_with("State"));
            kept.collect::<String>()
        });
        assert!(schedules.is_some_and(|it| it.contains("sleeping") && !it.contains("running")));
        assert!(child.wait().unwrap().success());
    }
}
