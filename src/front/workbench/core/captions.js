// What a term is called where it stands alone: in a picture, a tree or a heading.

/** @import { Reading } from "../types.js" */
import { isExpression, readingOf } from "./readings.js";
import { shortName } from "./terms.js";

/**
 * A name without the quotes that it needs among other words.
 * @param {string} term
 * @param {string} name In Manchester syntax.
 */
export function bareName(term, name) {
  if (name.startsWith("<")) return shortName(term);
  return /^'(.*)'$/s.exec(name)?.[1].replace(/\\(['\\])/g, "$1") ?? name;
}

/**
 * @param {string} term
 * @param {Reading | undefined} reading
 */
export function caption(term, reading) {
  if (!reading) return shortName(term);
  if (reading.label) return reading.label;
  return isExpression(reading) ? reading.readable : bareName(term, reading.readable);
}

/** @param {string} term */
export async function captionOf(term) {
  // Of an IRI without a prefix, a node has room for the last part alone.
  return caption(term, await readingOf(term)).replace(/^…\/.*[/#](?=.)/, "");
}
