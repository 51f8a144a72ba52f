"""Real clients against the real server. The variable ENTAIL names the binary."""

import json
import os
import subprocess
import unittest
from pathlib import Path

from rdflib import RDF, XSD, Dataset, Graph, Literal, Namespace
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.plugins.stores.sparqlstore import SPARQLUpdateStore
from SPARQLWrapper import CSV, GET, JSON, POST, POSTDIRECTLY, TURTLE, XML, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed, Unauthorized

SAMPLE = Path(__file__).parents[2] / "data" / "solar.ttl"
S = Namespace("http://example.org/solar#")
TOKEN = "a-test-token"


class Clients(unittest.TestCase):
    def setUp(self):
        command = [os.environ["ENTAIL"], "serve", SAMPLE, "--listen", "127.0.0.1:0"]
        environment = {**os.environ, "ENTAIL_TOKEN": TOKEN}
        server = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment)
        self.enterContext(server)
        self.addCleanup(server.terminate)
        self.url = next(line for line in server.stderr if "listening on" in line).split()[-1]

    def store(self, **options):
        endpoints = (f"{self.url}/sparql", f"{self.url}/update")
        return SPARQLUpdateStore(*endpoints, auth=("anyone", TOKEN), **options)

    def test_rdflib_edits_the_default_graph_and_sees_inferences(self):
        for options in [{}, {"method": "POST"}, {"method": "POST_FORM", "returnFormat": "json"}]:
            graph = Graph(self.store(**options), identifier=DATASET_DEFAULT_GRAPH_ID)
            note = Literal('icy, "young"\nand smooth ☾', lang="en")
            graph.add((S.Europa, S.moonOf, S.Jupiter))
            graph.add((S.Europa, S.note, note))
            self.assertIn((S.Europa, RDF.type, S.Body), graph)
            self.assertEqual(graph.value(S.Europa, S.note), note)
            self.assertEqual(graph.value(S.Earth, S.radiusKm).datatype, XSD.integer)
            self.assertEqual(len(graph.query(f"CONSTRUCT WHERE {{ ?x a <{S.Moon}> }}")), 3)
            size = len(graph)
            graph.remove((S.Europa, None, None))
            self.assertNotIn((S.Europa, RDF.type, S.Body), graph)
            self.assertLess(len(graph), size)

    def test_rdflib_batches_edits_of_a_named_graph(self):
        store = self.store(autocommit=False)
        dataset = Dataset(store)
        graph = dataset.graph(S.survey)
        for number in range(50):
            graph.add((S[f"Moon{number}"], S.moonOf, S.Jupiter))
        store.commit()
        self.assertEqual(len(graph), 50)
        self.assertIn(S.survey, [it.identifier for it in dataset.graphs()])
        self.assertTrue(store.query(f"ASK {{ <{S.Moon7}> a <{S.Body}> }}").askAnswer)
        dataset.remove_graph(graph)
        store.commit()
        self.assertEqual(len(graph), 0)

    def test_sparqlwrapper_queries_and_updates(self):
        client = SPARQLWrapper(f"{self.url}/sparql", f"{self.url}/update")

        def run(text, answer=JSON):
            client.setQuery(f"PREFIX s: <{S}> {text}")
            client.setReturnFormat(answer)
            return client.query()

        self.assertRaises(Unauthorized, run, "ASK {}")
        client.setCredentials("anyone", TOKEN)
        client.setMethod(POST)
        run("INSERT DATA { s:Europa s:moonOf s:Jupiter }")
        moons = "SELECT ?x { ?x a s:Moon } ORDER BY ?x"
        for method in (GET, POST):
            client.setMethod(method)
            rows = run(moons).convert()["results"]["bindings"]
            self.assertEqual(rows[1]["x"]["value"], str(S.Europa))
        client.setRequestMethod(POSTDIRECTLY)
        run("DELETE WHERE { s:Europa ?p ?o }")
        self.assertEqual(len(run(moons, XML).convert().getElementsByTagName("result")), 2)
        self.assertEqual(len(run(moons, CSV).convert().splitlines()), 3)
        self.assertIn((S.Io, RDF.type, S.Moon), run("DESCRIBE s:Io", XML).convert())
        described = Graph().parse(data=run("DESCRIBE s:Io", TURTLE).convert(), format="turtle")
        self.assertIn((S.Io, RDF.type, S.Moon), described)
        self.assertRaises(QueryBadFormed, run, "SELECT {")

    def test_curl_needs_no_headers_but_the_token(self):
        def curl(path, *arguments):
            command = ["curl", "-sSf", "--noproxy", "*", "--oauth2-bearer", TOKEN, *arguments]
            return subprocess.check_output([*command, self.url + path], text=True)

        curl("/data?graph=urn:copy", "-T", SAMPLE)
        curl("/data", "--data-binary", f"<{S.Europa}> <{S.moonOf}> <{S.Jupiter}> .")
        curl("/update", "--data-urlencode", "update=INSERT DATA { :Titan :moonOf :Saturn }")
        answer = curl("/sparql", "-G", "--data-urlencode", "query=SELECT * { ?x a :Moon }")
        self.assertEqual(len(json.loads(answer)["results"]["bindings"]), 4)


if __name__ == "__main__":
    unittest.main()
