// Adds axioms, adds and deletes triples, and leads to the other ways of editing.

/** @import { Graph, View } from "../types.js" */
import { get } from "../core/api.js";
import { card, choice, count, el } from "../core/dom.js";
import { href } from "../core/router.js";
import { session } from "../core/session.js";
import { iriOf, shortName, turtlePrefixes } from "../core/terms.js";
import { downloadForm } from "../parts/download.js";
import { Editor } from "../parts/editor.js";
import { filePicker, sampleButton } from "../parts/files.js";
import { axiomForm } from "../parts/manchester.js";
import { paged } from "../parts/paged.js";

const MODES = { add: "Add triples", delete: "Delete triples", update: "SPARQL update" };
let lastMode = "add";

/** @returns {View} */
export function edit() {
  const sample = sampleButton();
  const graphs = paged({
    load: (range) => get("browse/graphs", range),
    show: (/** @type {Graph[]} */ all) => el("ul", "triples", all.map(graphRow)),
    empty: "",
    key: "from",
    size: 10,
  });
  const files = card(
    "Load files",
    el(
      "p",
      "muted",
      "Turtle, TriG, N-Triples, N-Quads, RDF/XML or JSON-LD, also compressed. You can drop them anywhere.",
    ),
    el("div", "row", filePicker(), sample),
  );
  files.classList.add("writes");
  const element = el(
    "div",
    {},
    el("h1", {}, "Edit"),
    session.summary.read_only && el("p", "notice", "This server is read-only."),
    axiomsCard(),
    triplesCard(),
    card("Graphs", graphs.element, newGraphForm()),
    el("div", "pair", files, card("Download", downloadForm())),
  );
  const refresh = () => {
    sample.hidden = session.summary.asserted > 0;
    return graphs.refresh();
  };
  return { title: "Edit", element, refresh };
}

function axiomsCard() {
  const placeholder = `Planet SubClassOf orbits some Star
Class: Host  EquivalentTo: Planet and (inverse moonOf some Moon)`;
  const element = card(
    "Add to the ontology",
    axiomForm({ draft: "axioms", rows: 4, placeholder }).element,
  );
  element.classList.add("writes");
  return element;
}

function triplesCard() {
  const placeholder =
    "# Turtle. The dataset's prefixes need no declaration.\n<urn:example:tom> a <urn:example:Cat> .";
  const editor = new Editor("Triples", {
    draft: "edit",
    rows: 7,
    placeholder,
    knowsPrefixes: true,
  });
  const mode = choice("Action", MODES);
  mode.select.value = lastMode;
  const followMode = () => {
    lastMode = mode.select.value;
    editor.syntax = lastMode === "update" ? "sparql" : "turtle";
  };
  mode.select.addEventListener("change", followMode);
  followMode();
  function write() {
    const update = { method: "POST", path: "update", type: "application/sparql-update" };
    if (mode.select.value === "update")
      return { ...update, title: "Run the update", body: editor.text };
    if (mode.select.value === "delete")
      return { ...update, title: "Delete triples", body: deletion(editor.text), linesBefore: 1 };
    const body = turtlePrefixes() + editor.text;
    return {
      title: "Add triples",
      method: "POST",
      path: "data",
      type: "application/trig",
      body,
      linesBefore: 1,
    };
  }
  const element = card(
    "Add or delete",
    editor.element,
    el(
      "div",
      "row",
      mode.element,
      editor.writeButtons(write, () => editor.reset("")),
    ),
  );
  element.classList.add("writes");
  return element;
}

/**
 * SPARQL's data is Turtle, but its declarations come first. Each line keeps its number, plus one.
 * @param {string} turtle
 */
function deletion(turtle) {
  let declarations = "";
  const triples = turtle.replace(
    /^[ \t]*@?prefix[ \t]+(\S*:[ \t]*<[^>\n]*>)[ \t]*\.?/gim,
    (whole, declared) => {
      declarations += `PREFIX ${declared} `;
      return " ".repeat(whole.length);
    },
  );
  return `${declarations}DELETE DATA {\n${triples}\n}`;
}

/** @param {Graph} listed */
function graphRow({ graph, triples }) {
  const name = graph ? shortName(graph) : "Default graph";
  const iri = graph ? iriOf(graph) : undefined;
  const link = el(
    "a",
    { href: href("graph", { iri }), "aria-label": `Open ${name} as Turtle` },
    "Open as Turtle",
  );
  const tools = el(
    "span",
    "tools",
    el("span", "origin", count(triples, "triple")),
    (!graph || iri) && link,
  );
  return el("li", "triple", el("span", "terms", name), tools);
}

function newGraphForm() {
  const input = el("input", { type: "url", required: true, placeholder: "urn:example:graph" });
  const form = el(
    "form",
    "row writes",
    el("label", "field grow", "New graph", input),
    el("button", {}, "Open"),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    location.assign(href("graph", { iri: input.value }));
  });
  return form;
}
