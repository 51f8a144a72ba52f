// All that is known of one resource.

/** @import { Fact, Page, Parameters, Triple, View } from "../types.js" */
import { get } from "../core/api.js";
import { card, count, el } from "../core/dom.js";
import { withLabel } from "../core/labels.js";
import { selection } from "../core/session.js";
import { iriOf, shortName, turtlePrefixes } from "../core/terms.js";
import { Editor } from "../parts/editor.js";
import { neighbours } from "../parts/neighbours.js";
import { paged, refreshAll } from "../parts/paged.js";
import { resultsCard } from "../parts/results.js";
import { factList } from "../parts/triples.js";

/**
 * @param {URLSearchParams} parameters
 * @returns {View}
 */
export function resource(parameters) {
  const term = parameters.get("term") ?? "";
  const iri = iriOf(term);
  const heading = el("h1");
  const facts = section("Facts", "subject", { subject: term }, true);
  if (iri) facts.element.append(addForm(term));
  const sections = [
    resultsCard("Problems", term),
    facts,
    neighbours(term),
    section("Mentions", "object", { object: term }, false),
    section("Uses as a property", "predicate", { predicate: term }, false),
  ];
  const isOnWeb = iri && /^https?:\/\//.test(iri);
  const address = isOnWeb
    ? el("a", { href: iri, rel: "noreferrer", target: "_blank" }, iri)
    : (iri ?? term);
  function refresh() {
    withLabel(term, (label) => (heading.textContent = label || shortName(term)));
    return refreshAll(sections);
  }
  const element = el(
    "div",
    {},
    heading,
    el("p", "address", address),
    sections.map((it) => it.element),
  );
  return { title: shortName(term), element, refresh };
}

/**
 * @param {string} title
 * @param {keyof Triple} position The resource's.
 * @param {Parameters} pattern
 * @param {boolean} isAlwaysShown
 */
function section(title, position, pattern, isAlwaysShown) {
  const total = el("span", "uses");
  const list = paged({
    load: async (range) => {
      /** @type {Page<Fact>} */
      const page = await get("browse/triples", { ...pattern, ...selection(), ...range });
      total.textContent = count(page.total ?? 0);
      element.hidden = !isAlwaysShown && page.total === 0;
      return page;
    },
    show: (facts) => factList(facts, position),
    empty: "Nothing is said about it.",
    key: position,
    size: 25,
  });
  const element = card(title, list.element);
  element.firstElementChild?.append(total);
  element.hidden = !isAlwaysShown;
  return { element, refresh: list.refresh };
}

/** @param {string} term */
function addForm(term) {
  const editor = new Editor("A predicate and an object", {
    draft: term,
    rows: 2,
    knowsPrefixes: true,
    placeholder: 'rdfs:comment "A predicate and an object, in Turtle"',
  });
  const write = () => ({
    title: `Add to ${shortName(term)}`,
    method: "POST",
    path: "data",
    type: "text/turtle",
    body: `${turtlePrefixes()}${term}\n${editor.text.replace(/\.\s*$/, "")}\n.`,
    linesBefore: 2,
  });
  const buttons = el(
    "div",
    "row",
    editor.writeButtons(write, () => editor.reset("")),
  );
  return el(
    "details",
    { class: "writes add", open: editor.hasDraft },
    el("summary", {}, "Add a fact"),
    editor.element,
    buttons,
  );
}
