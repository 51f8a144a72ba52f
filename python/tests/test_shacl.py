import io
import warnings

import pytest
from conftest import PREFIXES, ROOT, E, turtle
from rdflib import RDF, SH, BNode, Dataset, Graph, Literal, URIRef

import entail
from entail.shacl import validate

HEAD = PREFIXES + "@prefix sh: <http://www.w3.org/ns/shacl#> .\n"
SHAPES = """:S sh:targetClass :Pet ; sh:property
    [ sh:path :name ; sh:minCount 1 ; sh:message "Name it" ] ,
    [ sh:path :age ; sh:datatype xsd:integer ; sh:severity sh:Warning ] ."""
RULE = (
    ":R sh:targetClass :Pet ; sh:rule [ sh:subject sh:this ; sh:predicate :name ; sh:object 1 ] ."
)
DATA = ":Cat rdfs:subClassOf :Pet . :tom a :Cat . :rex a :Pet ; :name 'Rex' ; :age 'old' ."


def shapes(text=SHAPES):
    return Graph().parse(data=HEAD + text, format="turtle")


def foci(report):
    return sorted(report.objects(None, SH.focusNode))


@pytest.mark.parametrize(
    "form", ["graph", "dataset", "text", "bytes", "path", "bytes path", "url", "file"]
)
@pytest.mark.parametrize("is_one", [False, True])
def test_each_form_of_input(form, is_one, tmp_path):
    def given(name, text):
        path = tmp_path / name
        path.write_text(HEAD + text)
        return {
            "graph": lambda: shapes(text),
            "dataset": lambda: (it := Dataset(), it.graph(E.g).parse(path))[0],
            "text": path.read_text,
            "bytes": path.read_bytes,
            "path": lambda: str(path),
            "bytes path": lambda: bytes(path),
            "url": path.as_uri,
            "file": lambda: io.BytesIO(path.read_bytes()),
        }[form]()

    if is_one:
        conforms, report, text = validate(given("all.ttl", DATA + SHAPES))
    else:
        conforms, report, text = validate(given("d.ttl", DATA), shacl_graph=given("s.ttl", SHAPES))
    assert (conforms, foci(report)) == (False, [E.rex, E.tom])
    assert text.startswith("Validation Report\nConforms: False\nResults (2):\n")
    assert "\tFocus Node: :tom\n\tResult Path: :name\n\tMessage: Name it\n" in text


def test_an_open_file_is_read_from_its_start():
    turtle(DATA).serialize(file := io.BytesIO(), format="turtle")
    assert not validate(file, shacl_graph=shapes())[0]
    for nothing, error in [([], entail.InvalidError), ("", FileNotFoundError)]:
        with pytest.raises(error):
            validate(nothing, shacl_graph=shapes())


def test_the_report_has_the_nodes_of_the_graphs():
    data, given, odd = Graph(), shapes(), URIRef("not an IRI")
    data += [(node := BNode(), RDF.type, E.Pet), (odd, RDF.type, E.Pet)]
    _, report, text = validate(data, shacl_graph=given)
    assert set(foci(report)) == {node, odd} and "not an IRI" in text
    assert {given.value(it, SH.path) for it in report.objects(None, SH.sourceShape)} == {E.name}
    assert len(foci(report + validate(data, shacl_graph=given)[1])) == 4


def test_a_blank_node_of_one_file_is_both_target_and_data():
    assert validate(HEAD + ":S sh:targetNode _:a ; sh:class :Pet . _:a a :Pet .")[0]


def test_options_that_choose_among_the_results():
    def run(**options):
        conforms, report, _ = validate(turtle(DATA), shacl_graph=shapes(), **options)
        assert list(report.objects(None, SH.conforms)) == [Literal(conforms)]
        assert len(list(report.objects(None, SH.result))) == len(foci(report))
        return conforms, foci(report)

    assert run(focus_nodes=[":rex"]) == run(focus_nodes=E.rex) == (False, [E.rex])
    assert run(focus_nodes=[E.rex], allow_infos=True) == (False, [E.rex])
    assert run(focus_nodes=["http://e/rex"], allow_warnings=True) == (True, [E.rex])
    assert run(abort_on_first=True, allow_warnings=True) == (False, [E.tom])


def test_inference_and_an_ontology():
    data, ontology = turtle(":kit :owner :ann ."), turtle(":owner rdfs:domain :Pet .")
    for inference, expected in [
        (None, []),
        ("rdfs", [E.kit]),
        ("owlrl", [E.kit]),
        ("both", [E.kit]),
    ]:
        report = validate(data, shacl_graph=shapes(), ont_graph=ontology, inference=inference)[1]
        assert (foci(report), len(data)) == (expected, 1)


def test_inconsistent_data_gets_a_warning():
    with pytest.warns(entail.EntailWarning, match="inconsistent"):
        validate(turtle(":a a owl:Nothing ."), shacl_graph=shapes(), inference="owlrl")


def test_relative_iris_in_a_text_start_from_the_working_directory():
    assert not validate(HEAD + "<tom> a :Pet .", shacl_graph=shapes())[0]


def test_rules_run_only_if_advanced():
    data, given = turtle(":tom a :Pet ."), shapes(SHAPES + RULE)
    with pytest.warns(entail.EntailWarning, match="advanced=True") as caught:
        assert not validate(data + given)[0]
    assert len(caught) == 1
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert validate(data, shacl_graph=given, advanced=True)[0] and len(data) == 1
        validate([data], shacl_graph=given, advanced=True, inplace=True, iterate_rules=True)
    assert data.value(E.tom, E.name) == Literal(1)


def test_a_serialized_report():
    report = validate(turtle(DATA), shacl_graph=shapes(), serialize_report_graph="nt")[1]
    assert foci(Graph().parse(data=report, format="nt")) == [E.rex, E.tom]


def test_what_cannot_be_run_never_conforms():
    with pytest.raises(entail.ParseError, match="sh:js"):
        validate(Graph(), shacl_graph=shapes(":S sh:targetNode :a ; sh:js [] ."), js=True)
    misspelt = shapes(":S sh:targetNode :a ; sh:property [ sh:path :p ; sh:mincount 1 ] .")
    with pytest.warns(entail.EntailWarning, match="mincount"):
        assert not validate(Graph(), shacl_graph=misspelt, allow_warnings=True)[0]
    with pytest.raises(entail.InvalidError, match="mincount"):
        validate(Graph(), shacl_graph=misspelt, meta_shacl=True)
    for options in [{"use_shapes": [E.S]}, {"inference": "owl"}]:
        with pytest.raises(entail.InvalidError, match=next(iter(options))):
            validate(Graph(), **options)
    with pytest.raises(TypeError, match="shape_graph"):
        validate(Graph(), shape_graph=misspelt)
    with pytest.raises(FileNotFoundError):
        validate("no such file.ttl")


def test_a_reasoner_keeps_its_results_up_to_date():
    reasoner = entail.Reasoner(shapes=shapes())
    reasoner.load(turtle(DATA))
    before = reasoner.validation()
    change = reasoner.commit(add=[(E.tom, E.name, Literal("Tom")), (E.kit, RDF.type, E.Cat)])
    (new,), (resolved,) = change.new_validation_results, change.resolved_validation_results
    assert (new.focus_node, new.path, new.message) == (E.kit, ":name", "Name it")
    assert resolved in before.results and resolved not in reasoner.validation().results
    assert foci(before.report()) == [E.rex, E.tom]
    assert reasoner.update("DELETE WHERE { ?pet a ?class }") and reasoner.validation().conforms


def test_shapes_from_files_and_text_are_one_graph():
    extra = HEAD + ":T sh:targetNode :Io ; sh:node <http://example.org/solar#PlanetShape> ."
    reasoner = entail.Reasoner(shapes=ROOT / "data/solar-shapes.ttl", shapes_text=extra)
    assert [it.component for it in reasoner.validation().results] == [SH.NodeConstraintComponent]
