//! The routes that an ontology's editor needs: whole axioms, the merged tree, a class's parts, causes and rules.

use serde_json::{Value, json};

use super::*;

const WINES: &str = ":Red a :Color . :color a owl:ObjectProperty . :Wine rdfs:label 'vin'@fr ; rdfs:subClassOf owl:Thing . \
    :Chianti rdfs:subClassOf :Wine, [ owl:onProperty :color ; owl:hasValue :Red ] . :Vino owl:equivalentClass :Wine . \
    :Wine owl:disjointWith :Color . :c a :Chianti .";

fn serve(profile: &str) -> Server {
    Folder::new()
        .with_prefixed("wines.ttl", WINES)
        .serve(&format!("wines.ttl --profile {profile} --hide-trivial"))
}

fn texts(list: &Value) -> Vec<&str> {
    list["items"].as_array().unwrap().iter().map(|it| it["readable"].as_str().unwrap()).collect()
}

/// `*` marks a link that is only inferred, and `!` a class that can have no member.
fn tree(server: &Server, parent: &str) -> Vec<String> {
    let page = server.get(&format!("/browse/tree?of=classes&merge=true{parent}")).json();
    let items = page["items"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|it| it["own"] == true || it["empty"] == true);
    let items = items.map(|it| {
        let names = [it].into_iter().chain(it["equivalents"].as_array().unwrap());
        let names = Vec::from_iter(names.map(|it| it["readable"].as_str().unwrap())).join("=");
        names
            + ["", "*"][usize::from(it["inferred"].is_object())]
            + ["", "!"][usize::from(it["empty"] == true)]
    });
    items.collect()
}

#[test]
fn an_axiom_is_previewed_added_and_deleted_whole() {
    let (server, typed) =
        (serve("owl-el"), "Class: RedWine EquivalentTo: Wine and color value Red");
    let (before, line) = (server.asserted(), "RedWine EquivalentTo Wine and (color value Red)");
    let preview = server.send("POST /axioms?readable=true&dry-run=true", &[], typed).ok().json();
    assert_eq!(texts(&preview["axioms_added"]), ["RedWine Type owl:Class", line]);
    assert_eq!(
        texts(&preview["hierarchy_added"]),
        ["Chianti SubClassOf RedWine", "RedWine SubClassOf Wine"]
    );
    assert_eq!(texts(&preview["hierarchy_removed"]), ["Chianti SubClassOf Wine"]);
    assert!(
        texts(&preview["added"]).contains(&"c Type RedWine")
            && texts(&preview["added"]).contains(&line)
    );
    assert_eq!(server.asserted(), before);

    server.send("POST /axioms?graph=urn:g", &[], typed).ok();
    assert_eq!(server.send("POST /axioms?graph=urn:g", &[], typed).ok().version(), 2);
    let ignored = server
        .send("POST /axioms?readable=true&dry-run=true", &[], "Wine SubClassOf color only Color")
        .json();
    assert!(ignored["warnings"][0].as_str().unwrap().contains("1 owl:allValuesFrom"), "{ignored}");
    assert_eq!(preview["warnings"], json!([]));
    assert_eq!(tree(&server, "&parent=:RedWine"), ["Chianti*"]);
    let definitions = server.get("/browse/class?term=:RedWine&part=definitions").json();
    assert_eq!(
        (texts(&definitions), &definitions["items"][0]["graphs"]),
        (vec![&line[21..]], &json!(["<urn:g>"]))
    );
    let triple = format!(
        ":RedWine owl:equivalentClass {}",
        definitions["items"][0]["object"].as_str().unwrap()
    );
    assert_eq!(
        texts(
            &server.send("POST /axioms/delete?readable=true", &[], &triple).ok().json()["axioms_removed"]
        ),
        [line]
    );
    assert_eq!(server.send("POST /axioms/delete", &[], &triple).ok().version(), 3);
    assert_eq!(
        Vec::from_iter(&server.asserted() - &before),
        [format!("{} <urn:g>", triples(":RedWine a owl:Class .")[0])]
    );

    let refusal = server.send("POST /axioms", &[], "\nChianti SubClassOf Wyne");
    refusal.assert_fails_with(400, "did you mean Wine?");
    assert_eq!((&refusal.json()["line"], &refusal.json()["column"]), (&json!(2), &json!(20)));
}

#[test]
fn the_merged_tree_has_equivalents_together_and_empty_classes_first() {
    for profile in ["owl-rl", "owl-el"] {
        let server = serve(profile);
        assert_eq!(tree(&server, ""), ["Wine=Vino", "Color"]);
        let change = server
            .send("POST /axioms?readable=true", &[], ":Odd SubClassOf Chianti, Color")
            .ok()
            .json();
        assert!(texts(&change["hierarchy_added"]).contains(&"Odd SubClassOf owl:Nothing"));
        assert_eq!(tree(&server, ""), ["owl:Nothing!", "Color", "Wine=Vino"]);
        assert_eq!(
            [tree(&server, "&parent=owl:Nothing"), tree(&server, "&parent=:Chianti")],
            [["Odd!"]; 2]
        );
        let reasons = json!({ "items": server.get("/browse/class?term=:Odd").json()["reasons"] });
        assert_eq!(
            texts(&reasons).last(),
            Some(if profile == "owl-rl" {
                &"Wine DisjointWith Color"
            } else {
                &"Odd SubClassOf owl:Nothing"
            })
        );
    }
}

#[test]
fn a_class_and_its_expressions_read_as_they_were_written() {
    let server = serve("owl-rl");
    let above = server.get("/browse/class?term=:Chianti&part=superclasses&language=fr").json();
    assert_eq!(texts(&above), ["vin", "color value Red", "Vino"]);
    assert_eq!(texts(&server.get("/browse/class?term=:Vino&part=members").json()), ["c"]);
    let node = above["items"][1]["object"].as_str().unwrap();
    assert_eq!(
        server.get(&format!("/browse/readable?term={node}")).json()[node]["parts"][2],
        json!({ "text": "value", "keyword": true })
    );
    let mentions = |hides| {
        server
            .get(&format!(
                "/browse/triples?readable=true&subject=:c&predicate=rdf:type&hide-anonymous={hides}"
            ))
            .json()
    };
    assert_eq!([texts(&mentions(true)).len(), texts(&mentions(false)).len()], [3, 4]);
    let uses = server.get("/browse/triples?readable=true&object=:Red&infer=false").json();
    assert_eq!(texts(&uses), ["Chianti SubClassOf color value Red"]);
    server
        .send("POST /axioms", &[], "DisjointClasses: :X, Color, :Y\n:Z EquivalentTo Color or Wine")
        .ok();
    let disjoint = server.get("/browse/class?term=:Color&part=disjoint").json();
    assert_eq!(texts(&disjoint), ["Wine", "DisjointClasses: X, Color, Y"]);
    assert_eq!(disjoint["items"][0]["axiom"], "Wine DisjointWith Color");
    assert_eq!(server.get("/browse/class?term=:c").json()["is_class"], false);
}

#[test]
fn inconsistencies_come_in_groups() {
    let server = serve("owl-rl");
    server.add(":a a :Wine, :Color . :b a :Wine, :Color . :c a :Color .");
    let causes = server.get("/causes").json();
    assert_eq!(
        (&causes["total"], &causes["items"][0]["count"], &causes["ungrouped"]),
        (&json!(1), &json!(3), &json!(0))
    );
    assert_eq!(causes["items"][0]["axioms"][0]["readable"], "Wine DisjointWith Color");
}

#[test]
fn a_rule_tells_what_it_costs_and_derives() {
    let server = serve("rdfs-core");
    server.prefixed("PUT /rules", "@rule drunk\n:Drunk[?x] :- :Wine[?x] .").ok();
    let derived =
        server.get("/browse/derived?rule=drunk&rule=rdfs9&rule=absent&hide-anonymous=true").json();
    assert_eq!(
        ["drunk", "rdfs9", "absent"].map(|it| texts(&derived[it])),
        [vec!["c Type Drunk"], vec!["c Type Wine"], vec![]]
    );
    let costs = server.get("/browse/costs").json();
    let own = costs["items"].as_array().unwrap().iter().find(|it| it["rule"] == "drunk").unwrap();
    assert!(own["rows"].as_u64() > Some(0), "{own}");
}
