// Fetches the labels of the terms on screen, many in one request.

import { get } from "./api.js";
import { on } from "./session.js";

const LONGEST_REQUEST = 2000;

/** @type {Map<string, ((label: string) => void)[]>} */
let wanted = new Map();
/** @type {Map<string, string>} What was last heard, to show until it is heard again. */
const known = new Map();
/** @type {Set<string>} */
const current = new Set();

on("data", () => {
  current.clear();
  if (known.size > 20_000) known.clear();
});

/**
 * Calls `show` with the term's label, or with "" if it has none, now or soon.
 * @param {string} term
 * @param {(label: string) => void} show
 */
export function withLabel(term, show) {
  show(known.get(term) ?? "");
  if (needsAsking(term)) ask(term, show);
}

/**
 * The term's label, or "" if it has none.
 * @param {string} term
 * @returns {Promise<string>}
 */
export async function labelOf(term) {
  return needsAsking(term) ? new Promise((resolve) => ask(term, resolve)) : (known.get(term) ?? "");
}

/** @param {string} term */
function needsAsking(term) {
  return !current.has(term) && term.length <= LONGEST_REQUEST;
}

/**
 * @param {string} term
 * @param {(label: string) => void} show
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
    /** @type {Record<string, string> | undefined} */
    const labels = await get("browse/labels", { term: batch, language: navigator.language }).catch(
      // The names alone will do, and the header shows that the server is away.
      () => undefined,
    );
    for (const term of batch) {
      if (labels) {
        known.set(term, labels[term] ?? "");
        current.add(term);
      }
      waiting.get(term)?.forEach((show) => show(known.get(term) ?? ""));
    }
  }
}
