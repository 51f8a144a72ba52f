// Fetches how the terms on screen read, many in one request: their labels, and the Manchester
// syntax of those that are expressions.

/** @import { Reading } from "../types.js" */
import { get } from "./api.js";
import { on } from "./session.js";

/** @typedef {(reading: Reading | undefined) => void} Listener */

const LONGEST_REQUEST = 2000;

/** @type {Map<string, Listener[]>} */
let wanted = new Map();
/** @type {Map<string, Reading | undefined>} What was last heard, to show until it is heard again. */
const known = new Map();
/** @type {Set<string>} */
const current = new Set();

on("data", () => {
  current.clear();
  if (known.size > 20_000) known.clear();
});

/**
 * Calls `show` at once with what is known, and again if the server has to be asked.
 * @param {string} term
 * @param {Listener} show Gets nothing if the server cannot tell.
 */
export function withReading(term, show) {
  if (known.has(term) || !needsAsking(term)) show(known.get(term));
  if (needsAsking(term)) ask(term, show);
}

/**
 * @param {string} term
 * @returns {Promise<Reading | undefined>}
 */
export async function readingOf(term) {
  return needsAsking(term) ? new Promise((resolve) => ask(term, resolve)) : known.get(term);
}

/**
 * The term's label, or "" if it has none that tells more than its IRI.
 * @param {string} term
 */
export async function labelOf(term) {
  return (await readingOf(term))?.label ?? "";
}

/**
 * Whether it spells out an expression or a list, where other terms have just a name.
 * @param {Reading | undefined} reading
 * @returns {reading is Reading & { parts: { 1: object } }}
 */
export function isExpression(reading) {
  return reading !== undefined && reading.parts.length > 1;
}

/** @param {string} term */
function needsAsking(term) {
  return !current.has(term) && term.length <= LONGEST_REQUEST;
}

/**
 * @param {string} term
 * @param {Listener} show
 */
function ask(term, show) {
  if (wanted.size === 0) setTimeout(fetchWanted);
  wanted.set(term, [...(wanted.get(term) ?? []), show]);
}

async function fetchWanted() {
  const waiting = wanted;
  wanted = new Map();
  const terms = [...waiting.keys()];
  while (terms.length > 0) {
    let length = 0;
    const end = terms.findIndex((term) => (length += term.length) > LONGEST_REQUEST);
    const batch = terms.splice(0, end < 0 ? terms.length : end);
    /** @type {Record<string, Reading> | undefined} */
    const readings = await get("browse/readable", { term: batch }).catch(
      // The names alone will do, and the header shows that the server is away.
      () => undefined,
    );
    for (const term of batch) {
      if (readings) {
        known.set(term, readings[term]);
        current.add(term);
      }
      waiting.get(term)?.forEach((show) => show(known.get(term)));
    }
  }
}
