// All that is known of one resource.

/** @import { ClassSummary, Part, ReadFact, Triple, View } from "../types.js" */
import { get } from "../core/api.js";
import { caption } from "../core/captions.js";
import { el, fill } from "../core/dom.js";
import { isExpression, readingOf } from "../core/readings.js";
import { selection } from "../core/session.js";
import { iriOf, isBlank, shortName, turtlePrefixes } from "../core/terms.js";
import { classCards, emptinessNotice } from "../parts/class.js";
import { countedCard } from "../parts/counted.js";
import { Editor } from "../parts/editor.js";
import { neighbours } from "../parts/neighbours.js";
import { refreshAll } from "../parts/paged.js";
import { phraseView } from "../parts/phrase.js";
import { resultsCard } from "../parts/results.js";
import { factList } from "../parts/triples.js";

/**
 * @param {URLSearchParams} parameters
 * @returns {View}
 */
export function resource(parameters) {
  const term = parameters.get("term") ?? "";
  const iri = iriOf(term);
  const title = isBlank(term) ? "Blank node" : shortName(term);
  const [heading, address] = [el("h1", {}, title), el("p", "address", iri && addressOf(iri))];
  const [emptiness, description] = [emptinessNotice(), el("div")];
  const problems = resultsCard("Problems", term);
  const facts = section("Facts", "subject", term, "Nothing is said about it.");
  if (iri) facts.fold.append(addForm(term));
  const mentions = section("Mentions", "object", term);
  const sections = [
    facts,
    neighbours(term),
    mentions,
    section("Uses as a property", "predicate", term),
  ];
  const body = el(
    "div",
    { hidden: true },
    emptiness.element,
    problems.element,
    description,
    sections.map((it) => it.element),
  );
  /** @type {Part | undefined} */
  let asClass;

  async function showName() {
    const reading = await readingOf(term);
    const name = caption(term, reading);
    fill(heading, isExpression(reading) ? phraseView(reading) : name);
    if (!iri) fill(address, isExpression(reading) ? "It has no name of its own." : term);
    if (heading.isConnected) document.title = `${name} · entail`;
  }

  async function showClass() {
    if (!iri) return;
    /** @type {ClassSummary} */
    const summary = await get("browse/class", { term, ...selection() });
    await emptiness.show(summary);
    if (summary.is_class === Boolean(asClass)) return;
    asClass = summary.is_class ? classCards(term) : undefined;
    fill(description, asClass?.element);
    // On a class's page, these mostly repeat what is above them.
    facts.fold.open = !asClass || parameters.has("subject");
    mentions.fold.open = !asClass || parameters.has("object");
  }

  async function refresh() {
    await Promise.all([showName(), showClass()]).finally(() => (body.hidden = false));
    await refreshAll([...(asClass ? [asClass] : []), problems, ...sections]);
  }
  return { title, element: el("div", {}, heading, address, body), refresh };
}

/** @param {string} iri */
function addressOf(iri) {
  const isOnWeb = /^https?:\/\//.test(iri);
  return isOnWeb ? el("a", { href: iri, rel: "noreferrer", target: "_blank" }, iri) : iri;
}

/**
 * @param {string} title
 * @param {keyof Triple} position The resource's.
 * @param {string} term
 * @param {string} [empty]
 */
function section(title, position, term, empty) {
  return countedCard(title, {
    load: (range) =>
      get("browse/triples", { [position]: term, readable: true, ...selection(), ...range }),
    show: (/** @type {ReadFact[]} */ facts) => factList(facts, position),
    empty,
    key: position,
    size: 25,
  });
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
