//! `--store`: kills, restarts, full disks and formats.

use std::sync::atomic::{AtomicU64, Ordering};

use super::*;

fn store_bytes(folder: &Folder) -> u64 {
    std::fs::metadata(folder.path("store/data.redb")).unwrap().len()
}

#[test]
fn every_acknowledged_commit_survives_a_kill_and_no_part_of_another() {
    // Commit n leaves exactly this, with enough text that the log is often rewritten.
    let content = |n: u64| -> Graph {
        let filler = "x".repeat(3000);
        (0..20)
            .map(|k| format!("<e:s{k}> <e:p> \"{n}{filler}\""))
            .chain((2..=n).map(|n| format!("<e:seen> <e:p> <e:{n}>")))
            .collect()
    };
    let (folder, acknowledged) = (Folder::new(), AtomicU64::new(1));
    for round in 0..12 {
        let server = folder.serve("--store store --profile none");
        let version = server.version();
        assert!((0..=1).contains(&(version - acknowledged.swap(version, Ordering::SeqCst))));
        assert!(version == 1 || server.asserted() == content(version), "at version {version}");
        let client = server.client.clone();
        std::thread::scope(|scope| {
            let writer = scope.spawn(|| {
                let document =
                    |n| content(n).into_iter().map(|line| line + " .\n").collect::<String>();
                let put = |n| client.try_send("PUT /data?default&limit=0", &[], document(n)).ok();
                for (n, reply) in (version + 1..).map_while(|n| Some((n, put(n)?))) {
                    assert_eq!(reply.ok().version(), n);
                    acknowledged.store(n, Ordering::SeqCst);
                }
            });
            while acknowledged.load(Ordering::SeqCst) < version + 5 && !writer.is_finished() {
                std::thread::yield_now();
            }
            std::thread::sleep(std::time::Duration::from_micros(1700 * round));
            drop(server);
        });
    }
}

#[test]
fn a_kill_during_the_first_start_leaves_a_store_that_opens() {
    for delay in 0..12 {
        let folder = pets();
        let mut child =
            folder.serve_command("pets.ttl --store store --profile none").spawn().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(3 * delay));
        child.kill().and_then(|()| child.wait()).unwrap();
        let server = folder.serve("pets.ttl --store store --profile none");
        assert_eq!((server.version(), server.asserted().len()), (1, 2));
    }
}

#[test]
fn the_same_command_again_changes_nothing() {
    let folder = Folder::new()
        .with_prefixed("d.ttl", ":a :p [ :q 1 ], _:b . :gone :p 1 . :p rdfs:domain :C .")
        .with_prefixed("r.dlog", ":First[?x] :- :C[?x] .");
    let arguments = "d.ttl --store store --profile rdfs-core --rules r.dlog";
    let server = folder.serve(arguments);
    server
        .update(
            "DELETE DATA { :gone :p 1 } ; INSERT DATA { GRAPH :g { [] :p '''two\n\tlines'''@en } }",
        )
        .ok();
    let inventive = "@prefix : <http://e/> . { ?x a :C } => { ?x :has [ a :Invented ] } .";
    server.send("PUT /rules", &[], inventive).ok();
    let observe = |server: &Server| {
        (server.version(), server.closure(), server.asserted(), server.get("/rules").body)
    };
    let before = observe(&server);
    assert!(before.0 == 3 && before.1.iter().any(|triple| triple.contains("Invented")));
    drop(server);
    for arguments in [arguments, "--store store"] {
        assert_eq!(observe(&folder.serve(arguments)), before);
    }

    let folder =
        folder.with_prefixed("d.ttl", ":changed :p 1 .").with_prefixed("new.ttl", "_:b :q 2 .");
    let server = folder.serve("d.ttl new.ttl --store store --profile none");
    assert!(
        server.log.contains("d.ttl is not loaded again")
            && server.log.contains("replace those in the store")
    );
    assert_eq!(server.rows("SELECT ?n { [] :q ?n MINUS { [] :p [ :q ?n ] } }", ""), ["2"]);
    let changed = observe(&server);
    assert!(changed.0 == 4 && changed.1.len() == before.2.len() + 1);
    drop(server);
    assert_eq!(observe(&folder.serve("--store store")), changed);
}

#[test]
fn rules_that_include_a_file_outlive_it() {
    let folder = pets()
        .with("main.rules", "@include <other.rules>.")
        .with("other.rules", "[swap: (?a rdfs:subClassOf ?b) -> (?b <http://e/above> ?a)]");
    let before = folder.serve("pets.ttl --store store --rules main.rules").closure();
    std::fs::remove_file(folder.path("other.rules")).unwrap();
    assert_eq!((before.len(), folder.serve("--store store").closure()), (3, before));
}

#[test]
fn a_term_longer_than_a_line_may_be_is_read_back() {
    let folder = Folder::new();
    let document = format!("<e:a> <e:b> '''{}''' .", "\n".repeat(9 << 20));
    folder
        .serve("--store store --profile none")
        .send("POST /data?limit=0", &[("content-type", "text/turtle")], document)
        .ok();
    assert_eq!(
        folder.serve("--store store").rows("SELECT (STRLEN(?o) AS ?n) { ?s ?p ?o }", ""),
        [(9 << 20).to_string()]
    );
}

#[test]
fn churn_does_not_grow_the_store() {
    let folder = Folder::new();
    let server = folder.serve("--store store --profile none");
    let churn = |rounds: std::ops::Range<u64>| {
        let sizes = rounds.map(|n| {
            server.send("PUT /data?default&limit=0", &[], noise(n, 50_000)).ok();
            store_bytes(&folder)
        });
        sizes.max().unwrap()
    };
    let (early, late) = (churn(0..60), churn(60..400));
    assert!(late <= 2 * early && late < 5_000_000, "{early} and then {late} bytes");
}

/// A triple that does not compress well.
fn noise(seed: u64, bytes: usize) -> String {
    let step = |it: &u64| Some(it.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    let letters = std::iter::successors(Some(seed), step)
        .map(|it| char::from(b'a' + ((it >> 40) % 26) as u8));
    format!("<e:{seed}> <e:p> \"{}\" .", letters.take(bytes).collect::<String>())
}

#[cfg(unix)]
#[test]
fn a_full_disk_fails_the_write_and_harms_nothing() {
    let folder = pets();
    let server = folder.serve_limited("-f 4000", "pets.ttl --store store");
    let mut events = server.subscribe("", None);
    for _ in 0..2 {
        let before = (server.closure(), server.version());
        server.send("POST /data", &[], noise(1, 9_000_000)).assert_fails_with(507, "the store");
        assert_eq!((server.closure(), server.version()), before);
        let version = server.add(&format!(":kit{} a :Cat .", before.1)).version();
        assert_eq!((version, events.next().unwrap().id), (before.1 + 1, before.1 + 1));
    }
    let after = server.closure();
    drop(server);
    assert_eq!(folder.serve("--store store").closure(), after);
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn syncs_that_keep_failing_stop_writes_and_leave_the_outcome_unknown() {
    let folder = pets().with("shim.c", include_str!("failing_sync.c"));
    let mut compiler = std::process::Command::new("cc");
    compiler.args(["-shared", "-fPIC", "-o", "shim.so", "shim.c"]).current_dir(folder.path(""));
    assert!(compiler.status().unwrap().success());
    let mut command = folder.serve_command("pets.ttl --store store --profile rdfs-core");
    command.env("LD_PRELOAD", folder.path("shim.so"));
    let server = Server::start(command);
    server.add(":kit a :Cat .");
    let folder = folder.with("failing", "");
    server.prefixed("POST /data", ":doubtful a :Cat .").assert_fails_with(500, "unknown");
    server.get("/health").assert_fails_with(503, "unknown");
    std::fs::remove_file(folder.path("failing")).unwrap();
    server.prefixed("POST /data", ":late a :Cat .").assert_fails_with(503, "writes have stopped");
    assert_eq!(server.rows("SELECT ?x { ?x a :Pet }", ""), ["<kit>", "<tom>"]);
    drop(server);

    let server = folder.serve("--store store");
    let pets = server.rows("SELECT ?x { ?x a :Pet }", "");
    assert_eq!(pets, ["<doubtful>", "<kit>", "<tom>"][3 - server.version() as usize..]);
    server.add(":late a :Cat .");
}

#[test]
fn a_flipped_bit_in_the_last_commit_before_a_kill_is_reported() {
    let folder = pets();
    // Too short to be compressed.
    folder.serve("pets.ttl --store store").send("POST /data", &[], "<e:last> <f:b> <g:c> .").ok();
    let mut bytes = std::fs::read(folder.path("store/data.redb")).unwrap();
    let place = bytes.windows(8).position(|it| it == b"<e:last>").unwrap();
    bytes[place + 3] ^= 1;
    let folder = folder.with("store/data.redb", bytes);
    for _ in 0..2 {
        folder.run("serve --store store --listen 127.0.0.1:0").assert_fails_with("is damaged");
    }
}

#[test]
fn a_store_that_is_in_use_newer_or_damaged_is_refused() {
    let folder = pets();
    let refused =
        |message| folder.run("serve --store store --listen 127.0.0.1:0").assert_fails_with(message);
    let server = folder.serve("pets.ttl --store store");
    refused("in use by another server");
    server.add(":kit a :Cat .");
    drop(server);
    let [format, database] = ["store/format", "store/data.redb"].map(|name| folder.path(name));
    let whole = std::fs::read(&database).unwrap();
    std::fs::write(&format, "entail store format 2\n").unwrap();
    refused("has format version 2");
    std::fs::remove_file(&format).unwrap();
    refused("damaged");
    assert!(std::fs::read(&database).unwrap() == whole);
    std::fs::write(&format, "entail store format 1\n").unwrap();
    for damaged in [&whole[..whole.len() / 8], &whole[..100], &[]] {
        std::fs::write(&database, damaged).unwrap();
        refused("the store store");
    }
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Never write these fixtures again: they stand for what users have stored.
fn with_store(name: &str) -> Folder {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("store")).unwrap();
    let database = zstd::decode_all(&fixture(&format!("{name}/data.redb.zst"))[..]).unwrap();
    folder
        .with("store/format", fixture(&format!("{name}/format")))
        .with("store/data.redb", database)
}

#[test]
fn a_store_of_format_1_opens_whole() {
    let read = |name| fixture(&format!("store-1/{name}"));
    let folder = with_store("store-1");
    let server = folder.serve("--store store");
    let expected = |name| {
        String::from_utf8(read(name))
            .unwrap()
            .lines()
            .map(|it| it.trim_end_matches(" .").to_owned())
            .collect::<Graph>()
    };
    assert_eq!(
        (server.asserted(), server.closure()),
        (expected("asserted.nq"), expected("closure.nt"))
    );
    assert_eq!((server.version(), server.get("/rules").body.into_bytes()), (4, read("rules.n3")));
    assert_eq!(server.rows("SELECT ?x { ?x a sky:Moon }", "").len(), 1);
    assert_eq!(server.add(":a :b :c .").version(), 5);
}

/// In this store, the rules p and q negate each other through two subclass links.
const CYCLE: &str = ":i a :Item . :P rdfs:subClassOf :P2 . :Q rdfs:subClassOf :Q2 .";

#[test]
fn a_store_whose_data_is_now_refused_starts_and_takes_the_write_that_mends_it() {
    let folder = with_store("store-1-cycle");
    let why = "the cycle passes through p, q";
    let server = folder.serve("--store store");
    assert!(server.log.contains("the rules are suspended") && server.log.contains(why));
    assert_eq!((server.asserted(), server.closure()), (graph(CYCLE), graph(CYCLE)));
    assert!(server.get("/health").json()["warning"].is_string());
    let rules = server.send("GET /rules", &[("accept", "application/json")], "").json();
    assert!(rules["suspended"].as_str().unwrap().contains(why), "{rules}");
    assert!(server.add(":j a :Item .").body.contains(why));
    drop(server);

    let server = folder.serve("--store store");
    let mended = server.update("DELETE DATA { :Q rdfs:subClassOf :Q2 }").ok();
    assert!(!mended.body.contains(why), "{mended:?}");
    let closure = graph(":i a :Item, :P, :P2 . :j a :Item, :P, :P2 . :P rdfs:subClassOf :P2 .");
    assert_eq!(server.closure(), closure);
    assert!(server.get("/health").json()["warning"].is_null());
    drop(server);
    assert_eq!(folder.serve("--store store").closure(), closure);
}

#[test]
fn other_rules_mend_such_a_store_too() {
    let folder = with_store("store-1-cycle");
    let server = folder.serve("--store store");
    server.send("PUT /rules", &[], "@prefix : <http://e/> . :P[?x] :- :Item[?x] .").ok();
    assert_eq!(server.closure(), graph(&format!("{CYCLE} :i a :P, :P2 .")));
}

#[test]
fn data_that_the_suspended_rules_never_tried_cannot_keep_a_store_from_starting() {
    let folder = with_store("store-1-cycle");
    let server = folder.serve("--store store --max-triples 6");
    // This mends the cycle, and has a larger closure than is allowed.
    let mend = "DELETE DATA { :Q rdfs:subClassOf :Q2 } ; INSERT DATA { :j a :Item . :k a :Item }";
    assert!(server.update(mend).ok().body.contains("suspended"));
    drop(server);
    assert!(folder.serve("--store store --max-triples 6").log.contains("suspended"));
    assert_eq!(folder.serve("--store store").closure().len(), 10);
}
