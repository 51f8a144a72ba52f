// Terms in N-Triples syntax, taken apart and shortened.

/** @import { Triple } from "../types.js" */
import { session } from "./session.js";

export const RDF_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";
export const OWL_NOTHING = "<http://www.w3.org/2002/07/owl#Nothing>";

/** @type {Record<string, string>} */
const ESCAPES = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t" };

/** The local names that need no escape in any syntax. Turtle lacks three of Latin-1's letters. */
const PLAIN_LOCAL = /^(?!-|.*[ªµº])[\p{L}\p{Nd}_-]+$/u;

/** @param {string} term */
export function iriOf(term) {
  return /^<[^<]/.test(term) ? term.slice(1, -1) : undefined;
}

/** @param {string} term */
export function isBlank(term) {
  return term.startsWith("_:");
}

/** @param {string} term */
export function literalOf(term) {
  if (!term.startsWith('"')) return undefined;
  const end = term.lastIndexOf('"');
  const value = term
    .slice(1, end)
    .replace(/\\(?:u(.{4})|(.))/g, (_, hex, letter) =>
      hex ? String.fromCharCode(parseInt(hex, 16)) : (ESCAPES[letter] ?? letter),
    );
  const suffix = term.slice(end + 1);
  return {
    value,
    language: suffix.startsWith("@") ? suffix : undefined,
    datatype: suffix.startsWith("^^") ? suffix.slice(2) : undefined,
  };
}

/**
 * An IRI as its prefix, or else the end of its namespace, and the rest.
 * @param {string} iri
 * @returns {[string, string]}
 */
export function split(iri) {
  /** @type {[string, string] | undefined} */
  let best;
  for (const [name, namespace] of Object.entries(session.summary.prefixes)) {
    const local = iri.startsWith(namespace) ? iri.slice(namespace.length) : "/";
    if (!/[/#?]/.test(local) && local.length < (best?.[1].length ?? Infinity)) {
      best = [`${name}:`, local];
    }
  }
  if (best) return best;
  const parts = iri.replace(/^https?:\/\/(www\.)?/, "").split(/(?<=[/#])/);
  const local = parts.pop() ?? "";
  return [(parts.length > 1 ? "…/" : "") + (parts.at(-1) ?? ""), local];
}

/** @param {string} term */
export function shortName(term) {
  const iri = iriOf(term);
  return iri === undefined ? term : split(iri).join("");
}

/**
 * An IRI as it can be typed where only these prefixes are known.
 * @param {string} iri
 * @param {Record<string, string>} prefixes
 * @param {string} [preferred] The prefix to use, if it fits.
 */
export function written(iri, prefixes, preferred) {
  const names = Object.entries(prefixes)
    .filter(([, namespace]) => iri.startsWith(namespace))
    .map(([prefix, namespace]) => ({ prefix, local: iri.slice(namespace.length) }))
    .filter(({ local }) => PLAIN_LOCAL.test(local))
    .sort((a, b) => a.local.length - b.local.length);
  const name = names.find(({ prefix }) => prefix === preferred) ?? names[0];
  return name ? `${name.prefix}:${name.local}` : `<${iri}>`;
}

/** @param {Triple} triple */
export function spell({ subject, predicate, object }, name = (/** @type {string} */ it) => it) {
  return [subject, predicate, object].map(name).join(" ");
}

/** On one line, so that the lines of what follows keep their numbers, less one. */
export function turtlePrefixes() {
  const prefixes = Object.entries(session.summary.prefixes);
  return `${prefixes.map(([name, iri]) => `@prefix ${name}: <${iri}> .`).join(" ")}\n`;
}
