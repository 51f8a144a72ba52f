//! `--hosts`: real processes on loopback, against one process.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Child;
use std::sync::atomic::{AtomicU16, Ordering};

use crate::support::command::{Folder, Run};
use crate::support::with_prefixes;

/// With a file `hosts` of free ports. They lie below the range that the system hands out.
fn with_hosts(folder: Folder, processes: usize) -> Folder {
    static NEXT: AtomicU16 = AtomicU16::new(0);
    let ports = std::iter::repeat_with(|| {
        20_000 + (std::process::id() % 50) as u16 * 200 + NEXT.fetch_add(1, Ordering::Relaxed)
    });
    let free = ports.filter(|&port| TcpListener::bind(("127.0.0.1", port)).is_ok()).take(processes);
    folder.with("hosts", free.map(|port| format!("127.0.0.1:{port}\n")).collect::<String>())
}

fn start(folder: &Folder, process: usize, arguments: &str) -> Child {
    folder.command(&format!("{arguments} --hosts hosts --process {process}")).spawn().unwrap()
}

/// One process for each of `arguments`. The first gets `stdin`.
fn together(folder: &Folder, arguments: &[&str], stdin: &str) -> Vec<Run> {
    std::thread::scope(|scope| {
        let run = |(process, arguments)| {
            let arguments = format!("{arguments} --hosts hosts --process {process}");
            scope.spawn(move || folder.pipe(&arguments, if process == 0 { stdin } else { "" }))
        };
        let running: Vec<_> = arguments.iter().enumerate().map(run).collect();
        running.into_iter().map(|it| it.join().unwrap()).collect()
    })
}

/// Enough for several chunks, with something for each kind of rule and of term.
fn data() -> Folder {
    let schema = ":Planet rdfs:subClassOf :Body . :orbits a owl:TransitiveProperty ; rdfs:domain :Body . \
        :code a owl:InverseFunctionalProperty . :mass a owl:FunctionalProperty ; rdfs:range xsd:integer . \
        :Twin owl:intersectionOf (:Planet [ owl:onProperty :mass ; owl:hasValue 7 ]) . :Star owl:disjointWith :Planet . \
        :b5 a :Star . <urn:o> owl:imports <urn:absent> .";
    let integer = "^^<http://www.w3.org/2001/XMLSchema#integer>";
    let body = |n: usize| {
        let (it, zeros) = (format!("<http://e/b{n}>"), "0".repeat(n % 3));
        [
            format!("{it} <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://e/Planet> .\n"),
            format!("{it} <http://e/orbits> <http://e/b{}> <http://e/g{}> .\n", n / 5, n % 2),
            format!("{it} <http://e/mass> \"{zeros}{}\"{integer} .\n", n % 1980 % 11),
            format!("{it} <http://e/code> \"{zeros}{}\"{integer} .\n", n % 1980),
            format!(
                "{it} <http://e/seen> _:n{} .\n_:n{} <http://e/note> \"note {n}\"@en .\n",
                n % 700,
                n % 700
            ),
        ]
        .concat()
    };
    let rules = "@literals by value . \
        :heavy[?x, ?text] :- :mass[?x, ?m], FILTER(?m > 8), BIND(CONCAT(STR(?x), '/', STR(?m * 2)) AS ?text) . \
        :Leaf[?x] :- :Planet[?x], NOT :orbits[?y, ?x] . \
        :alike[?x, ?y] :- :code[?x, ?c], :mass[?y, ?c], :Leaf[?y], :Star[?x] . \
        :total[?y, ?sum] :- AGGREGATE(:orbits[?x, ?y], :mass[?x, ?m] ON ?y BIND SUM(?m) AS ?sum) .";
    // No variable is in all atoms, so some indexes must be whole in each process.
    let joins = ":around[?x, ?y] :- :orbits[?x, ?y] . :around[?x, ?z] :- :around[?x, ?y], :orbits[?y, ?z] . \
        :kin[?x, ?y] :- :around[?x, ?y], :mass[?x, ?m], :around[?y, ?z], :mass[?z, ?m], NOT :Star[?z] . \
        :Busy[:sky] :- :Star[:b5], :Planet[:b6] .";
    Folder::new()
        .with_prefixed("schema.ttl", schema)
        .with("bodies.nq", (0..2000).map(body).collect::<String>())
        .with_prefixed("rules.dlog", rules)
        .with_prefixed("joins.dlog", joins)
        .with("invent.n3", "@prefix : <http://e/> . { ?x :heavy ?t } => { ?x :has [ :text ?t ] } .")
}

const PROGRAMS: [&str; 6] = [
    "--profile rdfs-core --inferred-only",
    "--profile rdfs --hide-trivial --hide-anonymous",
    "--profile rdfs-plus --inferred-graph urn:inferred",
    "--profile owl-rl --max-triples 900000",
    "--profile rdfs-core --rules rules.dlog --rules invent.n3",
    "--rules joins.dlog",
];

#[test]
fn the_shares_make_up_the_closure_of_one_process() {
    for (number, program) in PROGRAMS.iter().enumerate() {
        let (processes, workers) = [(2, 1), (3, 2), (2, 2)][number % 3];
        let folder = with_hosts(data(), processes);
        let arguments = format!("materialize schema.ttl bodies.nq {program} --workers {workers}");
        let (alone, runs) =
            (folder.run(&arguments), together(&folder, &vec![arguments.as_str(); processes], ""));
        let mut expected: Vec<&str> = alone.stdout.lines().collect();
        let mut found: Vec<&str> = runs.iter().flat_map(|run| run.stdout.lines()).collect();
        expected.sort_unstable();
        found.sort_unstable();
        assert!(expected.len() > 1000 && found == expected, "{program}: {}", runs[0].stderr);
        assert_eq!(runs.iter().map(|run| run.stderr.as_str()).collect::<String>(), alone.stderr);
        assert!(runs.iter().all(|run| run.status == 0 && run.stdout.len() * 2 * processes > alone.stdout.len()));
    }
}

#[test]
fn all_processes_learn_that_a_node_has_become_anonymous() {
    let links: String = (0..40).map(|n| format!(":a{n} :p _:cell . ")).collect();
    let data = format!(":p rdfs:subPropertyOf :q . {links}");
    let folder = with_hosts(Folder::new().with_prefixed("data.ttl", &data), 2);
    let row = "_:f1_cell <http://www.w3.org/1999/02/22-rdf-syntax-ns#first> <urn:x> .";
    let edits = format!("TX .\nA {row}\nTC .\nTX .\nD {row}\nTC .\n");
    let arguments = "stream data.ttl --profile rdfs-core --inferred-only --hide-anonymous --sorted";
    let printed = together(&folder, &[arguments; 2], &edits).remove(0).clean();
    assert_eq!(printed, folder.pipe(arguments, &edits).clean());
    let rows = Vec::from_iter(printed.split_terminator("TC .\n").map(|it| it.lines().count() - 1));
    assert_eq!((rows, printed.matches("\nD ").count()), (vec![40; 3], 40));
}

#[test]
fn a_stream_prints_what_one_process_prints_while_terms_are_reclaimed() {
    let fresh = |round: usize, keyword: &str| -> String {
        let datatype = ["integer", "decimal", "string"][round % 3];
        let row = |n| {
            format!(
                "{keyword} <http://e/r{round}n{n}> <http://e/size> \"0{round}{n}\"^^<http://www.w3.org/2001/XMLSchema#{datatype}> .\n"
            )
        };
        (0..2000).map(row).collect()
    };
    let edit = |round: usize| {
        let keyword = ["A", "D"][round % 2];
        let same = format!(
            "{keyword} <http://e/b{}> <http://www.w3.org/2002/07/owl#sameAs> <http://e/b77> .",
            round / 2 + 9
        );
        let mass = format!(
            "{keyword} <http://e/new> <http://e/mass> \"0{}\"^^<http://www.w3.org/2001/XMLSchema#integer> .",
            round / 2 + 9
        );
        format!(
            "TX .\n{}{}{same}\n{mass}\nD <http://e/b{round}> <http://e/orbits> <http://e/b0> <http://e/g1> .\nTC .\n",
            fresh(round + 1, "A"),
            fresh(round, "D")
        )
    };
    let edits: String = (0..8).map(edit).collect();
    for program in &PROGRAMS[3..] {
        let typed = ":whole[?x, ?m] :- :size[?x, ?n], FILTER(isNumeric(?n)), BIND(?n + 1 AS ?m) .";
        let folder = with_hosts(data().with_prefixed("typed.dlog", typed), 2);
        let folder = folder.with_prefixed("range.ttl", ":size rdfs:range rdfs:Literal .");
        let arguments = format!(
            "stream schema.ttl range.ttl bodies.nq {program} --rules typed.dlog --sorted --workers 1"
        );
        let (alone, runs) =
            (folder.pipe(&arguments, &edits), together(&folder, &[&arguments, &arguments], &edits));
        assert_eq!(
            (runs[0].status, runs[1].status, &runs[0].stderr, runs[1].stdout.as_str()),
            (0, 0, &alone.stderr, "")
        );
        assert!(
            alone.stdout.matches("TC .").count() == 9 && runs[0].stdout == alone.stdout,
            "{program}"
        );
    }
}

#[test]
fn each_process_needs_a_file_of_its_own() {
    let folder = with_hosts(data(), 2);
    let names = folder.names();
    for run in together(&folder, &["materialize schema.ttl -q -o out.ttl"; 2], "") {
        run.assert_fails_with("put {process} in the name");
    }
    assert_eq!(folder.names(), names);
    together(
        &folder,
        &["materialize - -q --profile none -o out{process}.nt"; 2],
        "<e:a> <e:b> <e:c> .",
    )
    .into_iter()
    .for_each(|run| drop(run.clean()));
    assert_eq!(folder.read("out0.nt") + &folder.read("out1.nt"), "<e:a> <e:b> <e:c> .\n");
}

#[test]
fn processes_with_different_jobs_refuse_each_other() {
    let folder = with_hosts(data(), 2);
    for (other, cause) in [
        ("materialize schema.ttl --workers 1 --profile owl-rl", "differ in their rules"),
        ("materialize schema.ttl --workers 2", "differ in their number of workers"),
        ("materialize schema.ttl --workers 1 --inferred-only", "differ in their output options"),
        ("stream schema.ttl --workers 1", "differ in their command"),
        ("materialize bodies.nq --workers 1", "is not the same file"),
    ] {
        for run in together(&folder, &["materialize schema.ttl --workers 1", other], "") {
            run.assert_fails_with(cause);
            assert_eq!(run.stdout, "");
        }
    }
}

#[test]
fn another_version_is_refused_and_a_stranger_is_ignored() {
    let folder = with_hosts(data(), 2);
    let first = start(&folder, 0, "materialize schema.ttl");
    let call = |text: &str| {
        let address = folder.read("hosts").lines().next().unwrap().to_owned();
        let attempts = (0..2000).map(|_| {
            TcpStream::connect(&address)
                .inspect_err(|_| std::thread::sleep(std::time::Duration::from_millis(10)))
        });
        let mut socket = attempts.flatten().next().unwrap();
        socket.write_all(text.as_bytes()).unwrap();
        let mut answer = String::new();
        drop(socket.read_to_string(&mut answer));
        answer
    };
    assert_eq!(call("GET / HTTP/1.1\r\n\r\n"), "");
    assert!(
        call("entail cluster\nprocess=1\nlane=0\nversion=0.0.1\n\n")
            .contains(env!("CARGO_PKG_VERSION"))
    );
    Run::of(first).assert_fails_with("differ in their version: 0.0.1 there");
}

#[test]
fn an_error_in_one_process_ends_all_and_leaves_no_file() {
    let folder = data().with_prefixed(
        "endless.dlog",
        ":n[:a, 0] :- :Star[?x] . :n[?x, ?m] :- :n[?x, ?k], BIND(?k + 1 AS ?m) .",
    );
    let bodies = folder.read("bodies.nq");
    let folder = with_hosts(folder, 2).with("bad.nq", format!("{bodies}<e:a> oops .\n"));
    let names = folder.names();
    for (arguments, cause) in [
        ("bad.nq", "bad.nq:12001:7"),
        ("absent.nt", "absent.nt"),
        ("bodies.nq --max-triples 12000", "--max-triples"),
        ("schema.ttl --rules endless.dlog --max-invented 300", "never to end"),
    ] {
        let arguments = format!("materialize {arguments} -o out{{process}}.nt");
        together(&folder, &[&arguments, &arguments], "")
            .iter()
            .for_each(|run| run.assert_fails_with(cause));
        assert_eq!(folder.names(), names);
    }
}

#[test]
fn a_missing_peer_ends_the_others() {
    let folder = with_hosts(data(), 3);
    let arguments = "materialize schema.ttl --peer-timeout 1";
    together(&folder, &[arguments; 2], "")
        .iter()
        .for_each(|run| run.assert_fails_with("did not join within 1 s"));
    Run::of(start(&folder, 2, arguments)).assert_fails_with("process 0 (127.0.0.1:");
}

#[cfg(unix)]
#[test]
fn a_killed_or_silent_peer_ends_the_others_but_an_idle_one_does_not() {
    for (signal, cause) in [("KILL", "was lost"), ("STOP", "has been silent for 2 s")] {
        let folder = with_hosts(Folder::new(), 2);
        let [mut first, mut second] =
            [0, 1].map(|process| start(&folder, process, "stream --profile none --peer-timeout 2"));
        let (mut input, mut output) =
            (first.stdin.take().unwrap(), BufReader::new(first.stdout.take().unwrap()).lines());
        let mut block = || output.by_ref().map(Result::unwrap).position(|line| line == "TC .");
        assert_eq!(block(), Some(1));
        std::thread::sleep(std::time::Duration::from_millis(2500));
        input.write_all(b"<e:a> <e:b> <e:c> .\n").unwrap();
        assert_eq!(block(), Some(2));

        let kill = format!("kill -{signal} {}", second.id());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        assert_eq!(block(), None);
        Run::of(first).assert_fails_with(cause);
        second.kill().and_then(|()| second.wait()).unwrap();
    }
}

#[test]
fn a_bad_hosts_file_is_located() {
    let run = |hosts: &str, process| {
        Folder::new().with("hosts", hosts).pipe(
            &format!(
                "materialize --input-format turtle --profile none --hosts hosts --process {process}"
            ),
            with_prefixes(":a :b :c ."),
        )
    };
    run("# two\r\nlocalhost:2101\r\nlocalhost\r\n", 0)
        .assert_fails_with("hosts:3:1: expected host:port");
    run("localhost:2101\nlocalhost:2101\n", 0)
        .assert_fails_with("hosts:2:1: each process needs an address");
    run("localhost:2101\n", 1).assert_fails_with("processes 0 to 0");
    assert_eq!(run("localhost:2101\n", 0).graph().len(), 1);
}
