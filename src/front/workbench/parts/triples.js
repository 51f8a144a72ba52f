// Terms, triples and axioms as rows.

/** @import { Child } from "../core/dom.js" */
/** @import { Deletion, Fact, ReadFact, Triple } from "../types.js" */
import { button, el, fill } from "../core/dom.js";
import { isExpression, withReading } from "../core/readings.js";
import { href } from "../core/router.js";
import { RDF_TYPE, iriOf, isBlank, literalOf, shortName, spell, split } from "../core/terms.js";
import { clipped, phraseView, resourceLink } from "./phrase.js";

/** @typedef {{ kind?: string, tools?: Child[], tag?: "li" | "div" }} RowOptions */

const LONGEST_NAME = 200;

/**
 * A prefixed name with its label, a literal, or an expression in Manchester syntax.
 * @param {string} term
 * @returns {HTMLElement}
 */
export function termView(term, { showsLabel = true } = {}) {
  const literal = literalOf(term);
  if (literal) return literalView(literal);
  if (isBlank(term)) return blankView(term);
  const iri = iriOf(term);
  const [lead, local] = iri === undefined ? ["", term] : split(iri);
  const link = resourceLink(term, lead && el("span", "lead", el("bdi", {}, lead)), local);
  if (!showsLabel || iri === undefined) return link;
  const label = el("span", "label");
  const plain = (/** @type {string} */ text) => text.toLowerCase().replace(/[\s_-]/g, "");
  withReading(term, (reading) => {
    const text = reading?.label ?? "";
    label.textContent = plain(text) === plain(local) ? "" : text.slice(0, 80);
  });
  return el("span", "named", link, label);
}

/** @param {string} term */
function blankView(term) {
  const element = el("span", "named", "…");
  withReading(term, (reading) =>
    fill(
      element,
      isExpression(reading)
        ? phraseView(reading)
        : resourceLink(term, term.replace(/^(_:.{6}).{4,}(.{6})$/, "$1…$2")),
      el("span", "label", reading?.label?.slice(0, 80)),
    ),
  );
  return element;
}

/** @param {{ value: string, language?: string, datatype?: string }} literal */
function literalView({ value, language, datatype }) {
  const note = language ?? (datatype && shortName(datatype));
  const kind = datatype ? "literal typed" : "literal";
  return el("span", kind, clipped(value), note && el("span", "note", note));
}

/**
 * @param {Triple} triple
 * @param {string} [name] How it reads.
 */
export function whyLink(triple, name = spell(triple, shortName)) {
  const link = href("why", { triple: spell(triple) });
  const label = `Why ${name.slice(0, LONGEST_NAME)}`;
  return el("a", { class: "tag inferred why", href: link, "aria-label": label }, "why?");
}

/**
 * Deletes the triple's whole axiom. The page handles the event, so that rows need know nothing of writing.
 * @param {Triple} triple
 * @param {string} [name] How it reads.
 */
export function deleteButton(triple, name = spell(triple, shortName)) {
  /** @type {Deletion} */
  const detail = { triple, title: `Delete ${name.slice(0, LONGEST_NAME)}` };
  const ask = () => dispatchEvent(new CustomEvent("delete-axiom", { detail }));
  return button("Delete", ask, { class: "quiet danger writes", "aria-label": detail.title });
}

/**
 * A row that holds a `whyLink` can be clicked anywhere.
 * @param {Child | Child[]} content
 * @param {RowOptions} [options]
 */
export function row(content, { kind = "", tools = [], tag = "li" } = {}) {
  const element = el(
    tag,
    `triple ${kind}`,
    el("span", "terms", content),
    el("span", "tools", tools),
  );
  element.addEventListener("click", (event) => {
    const isOnControl = event.target instanceof Element && event.target.closest("a, button");
    const why = element.querySelector("a.why");
    if (why instanceof HTMLElement && !isOnControl && getSelection()?.isCollapsed) why.click();
  });
  return element;
}

/**
 * @param {Triple} triple
 * @param {RowOptions & { omit?: keyof Triple }} [options]
 */
export function tripleRow(triple, options = {}) {
  /** @type {(keyof Triple)[]} */
  const positions = ["subject", "predicate", "object"];
  const cells = positions
    .filter((position) => position !== options.omit)
    .map((position) => {
      const showsLabel = position !== "predicate" || triple.predicate !== RDF_TYPE;
      return el("span", position, termView(triple[position], { showsLabel }), " ");
    });
  return row(cells, options);
}

/**
 * Says where a fact comes from, with "why?" if it is inferred and Delete if it is asserted.
 * @param {Fact} fact
 * @param {string} [name] How it reads.
 * @returns {RowOptions}
 */
function origin(fact, name) {
  if (fact.graphs.length === 0) {
    return { kind: "inferred", tools: [el("span", "origin", "inferred"), whyLink(fact, name)] };
  }
  const graphs = fact.graphs.flatMap((graph) => (graph ? [shortName(graph)] : [])).join(", ");
  const text = graphs ? `asserted in ${graphs}` : "asserted";
  const where = el("span", { class: "origin", title: graphs }, text);
  return { kind: "asserted", tools: [where, deleteButton(fact, name)] };
}

/**
 * Facts by their phrases.
 * @param {ReadFact[]} facts
 */
export function axiomList(facts) {
  const rows = facts.map((fact) =>
    row(phraseView(fact), origin(fact, fact.axiom ?? fact.readable)),
  );
  return el("ul", "triples facts", rows);
}

/**
 * Facts in two columns. A mention in or of an expression reads as its axiom, once.
 * @param {ReadFact[]} facts
 * @param {keyof Triple} omit The position of the resource that they are about.
 */
export function factList(facts, omit) {
  /** @type {Set<string>} */
  const axioms = new Set();
  const rows = facts.map((fact) => {
    const hasBlank = isBlank(fact.subject) || isBlank(fact.object);
    const options = origin(fact, hasBlank ? fact.readable : undefined);
    if (omit !== "object" || !hasBlank) return tripleRow(fact, { ...options, omit });
    const key = `${fact.graphs.length} ${fact.readable}`;
    return !axioms.has(key) && axioms.add(key) && row(phraseView(fact), options);
  });
  return el("ul", `triples facts columns without-${omit}`, rows);
}
