// Manchester syntax on screen, with its keywords coloured and its names linked.

/** @import { Phrase, PhrasePart, Triple } from "../types.js" */
import { button, el, fill } from "../core/dom.js";
import { isExpression, withReading } from "../core/readings.js";
import { href } from "../core/router.js";
import { iriOf, isBlank, literalOf, shortName } from "../core/terms.js";

const LONG_TEXT = 280;

const STANDARD = /^<http:\/\/www\.w3\.org\/[\d/]+(?:22-rdf-syntax-ns|rdf-schema|owl)#(\w+)>$/;
/** By the local name of a predicate, as the server has them. */
const KEYWORDS = new Map(
  Object.entries({
    type: "Type",
    subClassOf: "SubClassOf",
    subPropertyOf: "SubPropertyOf",
    equivalentClass: "EquivalentTo",
    equivalentProperty: "EquivalentTo",
    disjointWith: "DisjointWith",
    propertyDisjointWith: "DisjointWith",
    domain: "Domain",
    range: "Range",
    inverseOf: "InverseOf",
    sameAs: "SameAs",
    differentFrom: "DifferentFrom",
  }),
);

/** @param {string} predicate */
export function keywordOf(predicate) {
  return KEYWORDS.get(STANDARD.exec(predicate)?.[1] ?? "");
}

/**
 * The start of a long text, with a button for the rest.
 * @param {string} whole
 */
export function clipped(whole) {
  const text = el("bdi", {}, whole.slice(0, LONG_TEXT));
  const showAll = () => [text.append(whole.slice(LONG_TEXT)), more.remove()];
  const more = button("… more", showAll, "quiet");
  return whole.length > LONG_TEXT ? [text, more] : [text];
}

/**
 * A resource links to its page here, and never to its IRI.
 * @param {string} term
 * @param {(Node | string)[]} content
 */
export function resourceLink(term, ...content) {
  const link = href("resource", { term });
  return el("a", { class: "term", href: link, title: iriOf(term) ?? term }, content);
}

/** @param {PhrasePart} part */
function partView({ text, term, keyword }) {
  if (keyword) return el("span", "is-keyword", text);
  if (term === undefined) return text;
  return literalOf(term) ? el("span", "value", clipped(text)) : resourceLink(term, text);
}

/** @param {Pick<Phrase, "parts">} phrase */
export function phraseView({ parts }) {
  return el("span", "phrase", parts.map(partView));
}

/**
 * A triple of a change, which comes without a phrase, in the words of one.
 * @param {Triple} triple
 */
export function statementView({ subject, predicate, object }) {
  const keyword = keywordOf(predicate);
  const verb = keyword ? partView({ text: keyword, keyword: true }) : operand(predicate);
  return el("span", "phrase", operand(subject), " ", verb, " ", operand(object, Boolean(keyword)));
}

/**
 * @param {string} term
 * @param {boolean} [standsAlone] Whether an expression needs no brackets.
 */
function operand(term, standsAlone = false) {
  const literal = literalOf(term);
  if (literal) {
    const { value, datatype, language = "" } = literal;
    const isBare = datatype && /#(?:integer|decimal|boolean)>$/.test(datatype);
    const suffix = datatype ? `^^${shortName(datatype)}` : language;
    return partView({ term, text: isBare ? value : `"${value}"${suffix}` });
  }
  const element = el("span", {}, isBlank(term) ? "…" : resourceLink(term, shortName(term)));
  withReading(term, (reading) => {
    if (isExpression(reading)) {
      const isBare = standsAlone || /^(?:\([^()]*\)|\{[^{}]*\})$/.test(reading.readable);
      fill(element, !isBare && "(", phraseView(reading), !isBare && ")");
    }
    // An expression that is only previewed, or is deleted, cannot be told from another blank node.
    else if (isBlank(term)) fill(element, resourceLink(term, reading?.label ?? "[unnamed]"));
    else if (reading) fill(element, phraseView(reading));
  });
  return element;
}
