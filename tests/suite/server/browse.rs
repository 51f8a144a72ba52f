//! `/browse/…`, which the workbench is built on.

use serde_json::{Value, json};

use super::*;

fn column(page: &Value, key: &str) -> Vec<String> {
    let items = page["items"].as_array().unwrap().iter();
    items
        .map(|item| item[key].to_string().replace("http://e/", "").replace(['"', '<', '>'], ""))
        .collect()
}

#[test]
fn triples_come_in_pages_with_the_graphs_that_assert_them() {
    let server = pets().serve("pets.ttl --hide-trivial");
    server
        .send(
            "PATCH /data",
            &[],
            "A <http://e/tom> <http://e/owns> _:toy <http://e/g> .\nA _:toy <http://e/n> \"1\" .",
        )
        .ok();
    let page = server.get("/browse/triples?subject=:tom").json();
    assert_eq!(column(&page, "object"), ["Cat", "Pet", "_:toy"]);
    assert_eq!(column(&page, "graphs"), ["[null]", "[]", "[g]"]);
    let page = server.get("/browse/triples?subject=:tom&offset=1&limit=1").json();
    assert_eq!(
        (page["total"].as_u64(), column(&page, "object")),
        (Some(3), vec!["Pet".to_owned()])
    );
    assert_eq!(server.get("/browse/triples?subject=_:toy").json()["total"], 1);
    assert_eq!(server.get("/browse/triples?object=:absent").json()["total"], 0);
    assert_eq!(column(&server.get("/browse/graphs").json(), "triples"), ["3", "1"]);
}

#[test]
fn search_ranks_names_and_labels_and_finds_nothing_that_is_gone() {
    let server = pets().serve("pets.ttl --hide-trivial");
    server.add(r#":Bobcat a :Wild . :Catfish a :Fish . :n1 rdfs:label "Cat", "Chat"@fr . :Cattle a :Gone ."#);
    server.update("DELETE DATA { :Cattle a :Gone }").ok();
    assert_eq!(
        column(&server.get("/browse/search?text=cat").json(), "term"),
        ["Cat", "n1", "Catfish", "Bobcat"]
    );
    let page = server.get("/browse/search?text=:Cat&limit=1").json();
    assert_eq!((column(&page, "term"), &page["more"]), (vec!["Cat".to_owned()], &json!(true)));
    assert_eq!(
        server.get("/browse/labels?term=:n1&term=:tom&language=fr-CH").json(),
        json!({ ":n1": "Chat" })
    );
    assert_eq!(server.get("/browse/labels?term=:n1").json(), json!({ ":n1": "Cat" }));
}

#[test]
fn a_tree_has_direct_links_only_and_loses_no_cycle() {
    let data = ":Kitten rdfs:subClassOf :Cat, :Pet . :kit a :Kitten . :A rdfs:subClassOf :B . \
        :B rdfs:subClassOf :C . :C rdfs:subClassOf :A . :likes rdfs:subPropertyOf :knows . :kit :likes :tom .";
    let folder = pets().with_prefixed("more.ttl", data);
    let server = folder.serve("pets.ttl more.ttl --hide-trivial --profile rdfs-core");
    let tree = |parameters: &str| {
        let page = server.get(&format!("/browse/tree?{parameters}")).json();
        let [terms, uses, children] = ["term", "uses", "children"].map(|key| column(&page, key));
        (0..terms.len())
            .map(|at| format!("{} {} {}", terms[at], uses[at], children[at]))
            .collect::<Vec<_>>()
    };
    assert_eq!(tree("of=classes"), ["A 0 0", "B 0 0", "C 0 0", "Pet 2 1"]);
    assert_eq!(tree("of=classes&parent=:Pet"), ["Cat 2 1"]);
    assert_eq!(tree("of=properties&limit=1"), ["knows 1 1"]);
    assert_eq!(tree("of=classes&infer=false"), ["Pet 0 1", "A 0 1"]);
    server.add(":rex a :Pet .");
    assert_eq!(tree("of=classes&offset=3"), ["Pet 3 1"]);
}
