//! `/shapes`, `/validation` and `--reject-invalid`.

use super::*;
use crate::shacl::SH;

const NAMED: &str = "# Names.
    :S sh:targetClass :Pet ; sh:property [ sh:path :name ; sh:minCount 1 ], [ sh:path :age ; sh:maxCount 1 ; sh:severity sh:Warning ] ;
    sh:rule [ sh:subject sh:this ; sh:predicate :legs ; sh:object 4 ] .";

fn with_shapes() -> Folder {
    pets().with_prefixed("s.ttl", &format!("{SH}{NAMED}"))
}

fn foci(list: &serde_json::Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|it| it["focus"].as_str().unwrap()).collect()
}

#[test]
fn answers_previews_and_the_feed_carry_results() {
    let server = with_shapes().serve("pets.ttl --shapes s.ttl --shapes ./s.ttl");
    let mut events = server.subscribe("", None);
    let edit = ":tom :name 'Tom' . :kit a :Cat .";
    for route in ["POST /data?dry-run", "POST /data"] {
        assert_eq!(foci(&server.get("/validation").json()["results"]), ["<http://e/tom>"]);
        let answer = server.prefixed(route, edit).json();
        assert_eq!(foci(&answer["new_validation_results"]["items"]), ["<http://e/kit>"]);
        assert_eq!(foci(&answer["resolved_validation_results"]["items"]), ["<http://e/tom>"]);
    }
    let event = events.next().unwrap();
    assert!(
        event.data[0].starts_with("H resolved \"violation at :tom")
            && event.data[1].starts_with("H invalid \"violation at :kit")
    );
    server.add(":rex a :Pet .");
    let page = server.get("/validation?offset=1&limit=1").json();
    assert_eq!((&page["total"], foci(&page["results"])), (&2.into(), vec!["<http://e/rex>"]));
    assert_eq!(server.get("/validation?focus=:kit").json()["total"], 1);
    let report = server.send("GET /validation", &[("accept", "application/n-triples")], "").lines();
    assert_eq!(report.iter().filter(|it| it.contains("#focusNode>")).count(), 2);
    server.get("/validation?format=turtle&limit=1").assert_fails_with(400, "limit is for JSON");
}

#[test]
fn a_write_that_adds_a_violation_can_be_refused() {
    let server = with_shapes().serve("pets.ttl --shapes s.ttl --reject-invalid");
    let refused = server.prefixed("POST /data", ":kit a :Cat .");
    refused.assert_fails_with(409, "would make the data invalid: violation at :kit :name");
    assert_eq!(server.prefixed("POST /data?dry-run", ":kit a :Cat .").json()["rejected"], true);
    assert_eq!((server.version(), &server.get("/validation").json()["total"]), (1, &1.into()));
    // Neither a warning nor a violation that was there before is in the way.
    server.add(":tom :age 1, 2 .");
    server
        .prefixed("PUT /shapes", &format!("{SH} [] sh:targetNode :tom ; sh:class :Cat . {NAMED}"))
        .ok();
    let reworded = NAMED.replace("sh:minCount 1", "sh:minCount 1 ; sh:message 'Name it'");
    server.prefixed("PUT /shapes", &format!("{SH}{reworded}")).ok();
    server
        .prefixed("PUT /shapes", &format!("{SH} :T sh:targetNode :tom ; sh:class :Dog ."))
        .assert_fails_with(409, ":Dog");
    let failing = ":T sh:targetNode :tom ; sh:severity sh:Info ; sh:sparql [ sh:select 'SELECT $this (true AS ?failure) {}' ] .";
    let refused = server.prefixed("PUT /shapes", &format!("{SH}{failing}"));
    refused.assert_fails_with(409, "failure at :tom");
    assert!(refused.body.contains("\"failure\":true"), "{refused:?}");
}

#[test]
fn merged_shapes_lack_a_prefix_that_their_files_disagree_on() {
    let other = format!(
        "{SH} @prefix : <http://other/> . :S sh:targetNode :a ; sh:sparql [ sh:select 'SELECT $this {{ $this :bad 1 }}' ] ."
    );
    let server = with_shapes().with("o.ttl", other).serve("--shapes o.ttl --shapes s.ttl");
    server
        .send("PUT /shapes", &[], server.get("/shapes").body)
        .assert_fails_with(400, "not declared");
}

#[test]
fn shapes_are_replaced_undone_and_stored() {
    let folder = with_shapes();
    let server = folder.serve("pets.ttl --profile none --store store");
    assert_eq!(
        (server.get("/shapes").body, &server.get("/validation").json()["conforms"]),
        (String::new(), &true.into())
    );
    let answer = server.send("PUT /shapes", &[], folder.read("s.ttl")).json();
    assert_eq!(
        (listed(&answer["added"]), &answer["new_validation_results"]["total"]),
        (graph(":tom :legs 4 ."), &1.into())
    );
    let refused =
        server.prefixed("PUT /shapes", &format!("{SH}\n:S sh:targetNode :a ; sh:js [] ."));
    refused.assert_fails_with(400, "in :S: sh:js is not supported");
    assert!(refused.body.contains("\"line\":2,"), "{refused:?}");
    let json = server.get("/shapes?format=json").body;
    server.send("PUT /shapes", &[], json).assert_fails_with(400, "holds no triples");
    server.prefixed("PUT /rules", ":Known[?x] :- :Cat[?x] .").ok();
    let removed = server.send("PUT /shapes", &[], "").version();
    assert_eq!(server.get("/validation").json()["total"], 0);
    server.send("PUT /rules", &[], "").ok();
    server.send(&format!("POST /undo?version={removed}"), &[], "").ok();
    drop(server);

    let server = folder.serve("--store store");
    assert_eq!(
        (server.get("/shapes").body, server.get("/rules").body),
        (folder.read("s.ttl"), String::new())
    );
    assert_eq!(server.get("/validation").json()["total"], 1);
    assert_eq!(
        server.get(&format!("/explain?triple={}", encoded(":tom :legs 4"))).json()["holds"],
        true
    );
    let as_xml = server.get("/shapes?format=rdfxml").body;
    let again =
        server.send("PUT /shapes", &[("content-type", "application/rdf+xml")], as_xml).json();
    assert_eq!(
        (&again["new_validation_results"]["total"], &again["removed"]["total"]),
        (&0.into(), &0.into())
    );
}
