import io
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading

import pytest
from conftest import PREFIXES, ROOT, E, turtle
from rdflib import RDF, RDFS, Dataset, Graph, Literal

import entail
from entail import Reasoner

ENDLESS = PREFIXES + ":n[?x, ?m] :- :n[?x, ?n], BIND(?n + 1 AS ?m) ."


@pytest.fixture
def ctrl_c_raises():
    # A shell's background job ignores SIGINT, and Python then installs no handler.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def test_a_commit_returns_the_change_and_a_preview_makes_none():
    reasoner = Reasoner("rdfs-core")
    reasoner.load(turtle(":tom a :Cat ."))
    link, pet = (E.Cat, RDFS.subClassOf, E.Pet), (E.tom, RDF.type, E.Pet)
    assert reasoner.preview(add=[link]).added == {link, pet}
    assert pet not in reasoner and len(reasoner) == 1
    assert reasoner.commit(add=[link]).view("inferred").added == {pet}
    assert set(reasoner.triples((E.tom, None, None), origin="inferred")) == {pet}
    change = reasoner.commit(remove=[link])
    assert (change.added, change.removed) == (set(), {link, pet})


def test_files_text_and_datasets_load_in_one_commit(tmp_path):
    (tmp_path / "a.ttl").write_text(PREFIXES + ":a :p 1 .")
    dataset = Dataset()
    dataset.add((E.a, E.p, Literal(2), E.g))
    reasoner = Reasoner("none")
    with pytest.raises(FileNotFoundError) as missing:
        reasoner.load(tmp_path / "a.ttl", dataset, tmp_path / "missing.ttl")
    assert missing.value.filename.endswith("missing.ttl") and len(reasoner) == 0
    reasoner.load(tmp_path / "a.ttl", dataset, io.StringIO(PREFIXES + ":a :p 3 ."))
    reasoner.load(data=PREFIXES + ":a :p 4 .", graph=E.h)
    assert sorted(o.value for _, _, o in reasoner) == [1, 2, 3, 4]
    assert set(reasoner.graphs()) == {E.g, E.h}
    assert list(reasoner.triples(graph=E.g)) == [(E.a, E.p, Literal(2))]


def test_sparql_and_patches():
    reasoner = Reasoner("rdfs-core")
    reasoner.load(data=PREFIXES + ":tom a :Cat . :Cat rdfs:subClassOf :Pet .")
    rows = reasoner.query("SELECT ?x ?none { ?x a :Pet }")
    assert [(row.x, row.none) for row in rows] == [(E.tom, None)]
    assert not reasoner.query("ASK { ?x a :Pet }", origin="asserted")
    assert len(reasoner.query("CONSTRUCT WHERE { ?s ?p ?o }").graph) == 3
    assert reasoner.update("INSERT { ?x :fed true } WHERE { ?x a :Pet }").added == {
        (E.tom, E.fed, Literal(True))
    }
    assert len(reasoner.patch(f"D <{E.tom}> <{RDF.type}> <{E.Cat}> .").removed) == 2


def test_axioms_read_as_they_were_written(tmp_path):
    path = tmp_path / "wines.ttl"
    path.write_text("""
        @prefix : <http://e/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
        @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
        :Chianti rdfs:subClassOf _:red . _:red owl:onProperty :p1 ; owl:hasValue :Red .
        :p1 rdfs:label "has color" . :White owl:disjointWith _:red . :a a :Chianti . :b a :Chianti .
    """)
    reasoner, red = entail.Reasoner(profile="owl-rl"), "'has color' value Red"
    reasoner.load(path)
    proof = reasoner.explain((E.a, E.p1, E.Red))
    assert (len(proof.steps), len(proof.outline), proof.is_minimal) == (6, 4, True)
    assert proof.outline[0].text == reasoner.readable(proof.outline[0].triple)
    assert reasoner.readable(proof.outline[0].triple[2]) == red
    assert "cls-hv1: a member" in proof._repr_html_() and "_:" not in proof._repr_html_()
    types = reasoner.triples((E.a, RDF.type, None), hide_trivial=True, hide_anonymous=True)
    assert list(types) == [(E.a, RDF.type, E.Chianti)]

    change = reasoner.commit(add=[(it, RDF.type, E.White) for it in (E.a, E.b)])
    text = f"cax-dw: White DisjointWith {red}; a Type White; a Type {red}"
    assert str(change.new_inconsistencies[0]) == text
    (cause,) = reasoner.causes()
    assert cause.axioms == [f"White DisjointWith {red}", f"Chianti SubClassOf {red}"]
    assert cause.inconsistencies == reasoner.inconsistencies() and len(cause.triples) == 2


def test_inconsistencies_proofs_and_entailment():
    reasoner = Reasoner("owl-rl")
    reasoner.load(data=PREFIXES + ':a a :C ; :p "<b>" . :p rdfs:domain :D .')
    change = reasoner.commit(turtle(":C owl:disjointWith :D ."))
    (found,) = reasoner.inconsistencies()
    assert change.new_inconsistencies == [found] and found.rule == "cax-dw"
    proof = reasoner.explain(found)
    assert proof.steps[-1].triple is None and (E.a, E.p, Literal("<b>")) in proof.asserted
    assert "&lt;b&gt;" in proof._repr_html_() and "<b>" not in proof._repr_html_()
    assert str(reasoner.explain((E.a, RDF.type, E.D))).startswith("a Type D  [prp-dom: ")
    assert reasoner.explain((E.a, RDF.type, E.Other)) is None
    assert reasoner.commit(remove=[(E.a, RDF.type, E.C)]).resolved_inconsistencies == [found]
    assert reasoner.entails(turtle("[] a :D .")) and not reasoner.entails(turtle("[] a :C ."))


def test_errors_say_where_and_what(tmp_path):
    (path := tmp_path / "bad.ttl").write_text("<e:a> <e:p> 1 .\n<e:a> <e:p> oops .")
    with pytest.raises(entail.ParseError) as caught:
        Reasoner().load(path)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line, error.column) == (str(path), 2, 13)
    with pytest.raises(entail.ParseError, match="query:1:"):
        Reasoner().query("SELECT {")
    with pytest.raises(entail.InvalidError, match="unknown profile"):
        Reasoner("owl")
    with pytest.raises(entail.LimitError) as caught:
        Reasoner(rules_text=ENDLESS, max_invented=10).commit([(E.a, E.n, Literal(0))])
    assert caught.value.limit == "Invented"
    with pytest.raises(entail.RefusedError) as caught:
        Reasoner().update("LOAD <http://e/>")
    assert caught.value.refusal == "Load"
    for rows in [(E.a, E.p, E.b), [(E.a, E.p)], [(E.a, E.p, "text")], [(E.a, E.p, None)]]:
        with pytest.raises(TypeError):
            Reasoner().commit(rows)


def test_rules_take_the_prefixes_that_are_given():
    reasoner = Reasoner(rules_text="e:q[?x, ?y] :- e:p[?x, ?y] .", prefixes={"e": E})
    reasoner.commit([(E.a, E.p, E.b)])
    assert (E.a, E.q, E.b) in reasoner


def test_nothing_is_skipped_in_silence():
    with pytest.warns(entail.EntailWarning, match="missing"):
        Reasoner(rules_text="[?x, <e:p>, ?x] :- missing(?x) .")
    with pytest.warns(entail.EntailWarning, match="skipped") as caught:
        Reasoner().load(data="<e:a> <e:p> oops .\n", format="nt", skip_invalid=True)
    assert caught[0].filename == __file__


def test_a_file_is_replaced_only_by_complete_output(tmp_path):
    reasoner, path = Reasoner("none"), tmp_path / "out.rdf"
    path.write_text("old")
    reasoner.load(data="<e:a> <e:1> <e:b> .")
    with pytest.raises(entail.InvalidError, match="RDF/XML cannot hold"):
        reasoner.write(path)
    assert path.read_text() == "old" and os.listdir(tmp_path) == ["out.rdf"]
    reasoner.write(path, format="turtle")
    assert len(Graph().parse(path, format="turtle")) == 1


def test_ctrl_c_stops_reasoning_while_other_threads_run(ctrl_c_raises):
    reasoner = Reasoner(rules_text=ENDLESS, max_invented=10**12)
    reasoner.commit([(E.a, E.p, E.b)])
    # The timer's thread needs the GIL, or this would never end.
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        reasoner.commit([(E.a, E.n, Literal(0))])
    assert list(reasoner) == [(E.a, E.p, E.b)]


def test_threads_share_a_reasoner():
    reasoner = Reasoner("rdfs-core")
    reasoner.load(turtle(":p rdfs:domain :C ."))

    def add(thread):
        for number in range(20):
            reasoner.commit([(E[f"{thread}-{number}"], E.p, E.o)])
            assert (E[f"{thread}-{number}"], RDF.type, E.C) in reasoner

    threads = [threading.Thread(target=add, args=[it]) for it in range(4)]
    [it.start() for it in threads], [it.join() for it in threads]
    assert len(reasoner) == 161


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_or_closed_reasoner_refuses():
    def in_child():
        with pytest.raises(entail.InvalidError, match="fork"):
            reasoner.inconsistencies()

    with Reasoner() as reasoner:
        child = multiprocessing.get_context("fork").Process(target=in_child)
        child.start(), child.join()
        assert child.exitcode == 0
    with pytest.raises(entail.InvalidError, match="closed"):
        len(reasoner)


def test_work_on_files_does_not_import_rdflib(tmp_path):
    code = f"""import entail, sys
r = entail.Reasoner(single_commit=True); r.load({str(ROOT / "data/solar.ttl")!r}); r.write("out.nt")
assert "rdflib" not in sys.modules"""
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


def test_the_command():
    def run(*arguments):
        command = [os.path.join(os.path.dirname(sys.executable), "entail"), *arguments]
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)

    assert run("--version").stdout == f"entail {entail.__version__}\n"
    assert run("check", "-q", "data/solar.ttl").stdout == "consistent\n"
    assert run("explain", "data/solar.ttl", "--triple", ":Io a :Io").returncode == 1
    assert "Usage: entail serve" in run("serve", "--nonsense").stderr


def test_a_graph_does_not_overwrite_declared_prefixes_with_its_defaults():
    reasoner = Reasoner("none")
    reasoner.load(data="@prefix schema: <http://schema.org/> . @prefix : <e:> . :a schema:b 1 .")
    reasoner.load(turtle(":a :b :c ."))
    assert (reasoner.prefixes["schema"], reasoner.prefixes[""]) == ("http://schema.org/", str(E))


def test_an_open_file_is_read_as_its_path_is(tmp_path):
    (path := tmp_path / "a b.ttl").write_text("<a> <b> <#c> .")
    by_path, by_file = Reasoner("none"), Reasoner("none")
    by_path.load(path)
    with open(path) as file:
        by_file.load(file, format="text/turtle")
    assert list(by_file) == list(by_path)


def test_matches_come_in_batches_from_one_state():
    reasoner, triples = Reasoner("none"), {(E.s, E.p, Literal(it)) for it in range(2500)}
    reasoner.commit(triples)
    matches = reasoner.triples()
    reasoner.commit(remove=triples)
    assert sorted(matches) == sorted(triples)


def test_a_conclusion_with_a_literal_as_subject_is_explained():
    reasoner = Reasoner("owl-rl")
    reasoner.load(turtle(':p rdfs:range xsd:integer . :a :p "x" .'))
    assert all(map(reasoner.explain, reasoner.inconsistencies()[0].triples))


def test_ctrl_c_stops_reading_an_idle_pipe(ctrl_c_raises):
    ends = os.pipe()
    threading.Timer(0.3, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        Reasoner("none").load(f"/dev/fd/{ends[0]}")
    [os.close(it) for it in ends]
