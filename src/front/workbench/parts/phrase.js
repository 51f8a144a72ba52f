// Manchester syntax on screen, with its keywords coloured and its names linked.

/** @import { Phrase, PhrasePart } from "../types.js" */
import { button, el } from "../core/dom.js";
import { href } from "../core/router.js";
import { iriOf, literalOf } from "../core/terms.js";

const LONG_TEXT = 280;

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
