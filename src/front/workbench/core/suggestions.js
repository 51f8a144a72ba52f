// What could complete the text at the caret: keywords, prefixes and the dataset's terms.

/** @import { Hit, Page } from "../types.js" */
/** @import { Phrase, Typing } from "./caret.js" */
/** @import { Syntax } from "./syntax.js" */
import { get } from "./api.js";
import { labelOf } from "./readings.js";
import { selection, session } from "./session.js";
import { KEYWORDS } from "./syntax.js";
import { iriOf, literalOf, split, written } from "./terms.js";

/**
 * @typedef {object} Suggestion
 * @property {"keyword" | "prefix" | "term"} kind
 * @property {string} text What is inserted.
 * @property {string} detail A label, or a namespace.
 * @property {number} start Where the text that it replaces begins.
 * @property {number} rank Lower is better.
 */

/**
 * @typedef {object} Dialect
 * @property {Syntax} syntax
 * @property {boolean} knowsPrefixes Whether the dataset's prefixes need no declaration.
 */

const MOST_SHOWN = 20;
const MOST_HITS = 40;
const LONGEST_SYNONYM = 60;
const RANK = { whole: 0, start: 1, part: 2, synonym: 3, none: 4 };
/** The server lends rules its other prefixes only if all its documents agree on them. */
const PREFIXES_OF_RULES = {
  rdf: "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
  rdfs: "http://www.w3.org/2000/01/rdf-schema#",
  owl: "http://www.w3.org/2002/07/owl#",
  xsd: "http://www.w3.org/2001/XMLSchema#",
};

/** @param {string} text */
const plain = (text) => text.toLowerCase().replaceAll("_", " ");

/**
 * @param {string} typed
 * @param {string[]} names
 */
function rankOf(typed, ...names) {
  const [sought, all] = [plain(typed), names.filter(Boolean).map(plain)];
  if (all.includes(sought)) return RANK.whole;
  if (all.some((it) => it.startsWith(sought))) return RANK.start;
  return all.some((it) => it.includes(sought)) ? RANK.part : RANK.none;
}

/**
 * Whether a suggestion can stay on the list until the answer for the longer text comes.
 * @param {Suggestion} suggestion
 * @param {string} typed
 */
export function stillFits({ text, detail }, typed) {
  return rankOf(typed.replace(/^(?:['<]|[^\s:]*:)/, ""), text, detail) < RANK.none;
}

/**
 * @param {Typing} typing
 * @param {Dialect} dialect
 * @param {AbortSignal} signal
 * @returns {Promise<Suggestion[]>}
 */
export async function suggestions(typing, { syntax, knowsPrefixes }, signal) {
  const { start, text: word } = typing.phrases[typing.phrases.length - 1];
  const lent = syntax === "rules" ? PREFIXES_OF_RULES : {};
  const usable = { ...(knowsPrefixes ? session.summary.prefixes : lent), ...typing.declared };
  /** @type {(kind: Suggestion["kind"], text: string, detail?: string) => Suggestion[]} */
  const ifBegun = (kind, text, detail = "") => {
    const rank = rankOf(word, text);
    return rank <= RANK.start ? [{ kind, text, detail, start, rank }] : [];
  };
  if (typing.kind === "prefix") {
    return Object.entries(session.summary.prefixes)
      .filter(([name]) => !Object.hasOwn(typing.declared, name))
      .flatMap(([name, iri]) => ifBegun("prefix", `${name}: <${iri}>`));
  }
  const keywords = syntax === "manchester" || syntax === "sparql" ? KEYWORDS[syntax] : [];
  const local = [
    ...keywords.flatMap((it) => (word || syntax === "manchester" ? ifBegun("keyword", it) : [])),
    ...Object.entries(usable).flatMap(([name, iri]) => ifBegun("prefix", `${name}:`, iri)),
  ].filter(() => typing.kind === "word");
  const found = await terms(typing, syntax, usable, signal).catch(
    // The header shows that the server is away, and keywords and prefixes need none.
    () => [],
  );
  const all = [...local, ...found].sort((a, b) => a.start - b.start || a.rank - b.rank);
  return word ? all.slice(0, MOST_SHOWN) : all;
}

/**
 * Those of the longest phrase that finds any.
 * @param {Typing} typing
 * @param {Syntax} syntax
 * @param {Record<string, string>} usable
 * @param {AbortSignal} signal
 * @returns {Promise<Suggestion[]>}
 */
async function terms({ kind, phrases, declared }, syntax, usable, signal) {
  for (const phrase of phrases) {
    if (phrase.startsWithKeyword && phrase !== phrases.at(-1)) continue;
    const [, prefix, sought = phrase.text] =
      (kind === "name" && /^(.*?):(.*)$/.exec(phrase.text)) || [];
    const prefixes = new Map(Object.entries({ ...session.summary.prefixes, ...declared }));
    const namespace = kind === "name" ? prefixes.get(prefix) : "";
    if (namespace === undefined) return [];
    const hits = await search([namespace + sought, sought, sought.replaceAll("_", " ")], signal);
    const rated = [...hits].map(async ([iri, hit]) => {
      if (!iri.startsWith(namespace)) return [];
      const label = await labelOf(hit.term);
      const name = kind === "iri" ? iri : split(iri)[1];
      const rank = Math.min(rankOf(sought, name, label), synonymRank(sought, hit));
      if (rank === RANK.none) return [];
      const given = syntax === "manchester" ? hit.name : undefined;
      const text = given ?? (kind === "iri" ? hit.term : written(iri, usable, prefix));
      const isNews = ![name, text.replace(/^'|'$/g, "")].map(plain).includes(plain(label));
      const { start } = phrases.find((it) => begins(label, it, phrase)) ?? phrase;
      return [
        { kind: /** @type {const} */ ("term"), text, detail: isNews ? label : "", start, rank },
      ];
    });
    const found = (await Promise.all(rated)).flat();
    if (found.length > 0) return found;
  }
  return [];
}

/**
 * Whether a longer phrase than the one searched for is part of the label, as "in taxon" is
 * though IN is a keyword.
 * @param {string} label
 * @param {Phrase} longer
 * @param {Phrase} searched
 */
function begins(label, longer, searched) {
  const isOfSyntax = /^(?:a|not|inverse) /.test(longer.text);
  return longer.start < searched.start && !isOfSyntax && rankOf(longer.text, label) <= RANK.start;
}

/**
 * The search also looks in namespaces and in comments, which say little about a name.
 * @param {string} sought
 * @param {Hit} hit
 */
function synonymRank(sought, { term, object }) {
  const text = literalOf(object ?? "")?.value;
  const isOtherLabel = text === undefined && rankOf(sought, term) === RANK.none;
  const isSynonym = text && text.length <= LONGEST_SYNONYM && rankOf(sought, text) <= RANK.start;
  return isOtherLabel || isSynonym ? RANK.synonym : RANK.none;
}

/**
 * The hits by IRI. Blank nodes are left out, as their labels would name new ones in a document.
 * @param {string[]} texts
 * @param {AbortSignal} signal
 */
async function search(texts, signal) {
  /** @type {Page<Hit>[]} */
  const pages = await Promise.all(
    [...new Set(texts)]
      .filter((text) => text.trim())
      .map((text) => get("browse/search", { text, limit: MOST_HITS, ...selection() }, signal)),
  );
  /** @type {Map<string, Hit>} */
  const hits = new Map();
  for (const hit of pages.flatMap((page) => page.items)) {
    const iri = iriOf(hit.term);
    if (iri && !hits.has(iri)) hits.set(iri, hit);
  }
  return hits;
}
