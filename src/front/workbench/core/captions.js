// What a picture calls a term.

import { labelOf } from "./labels.js";
import { shortName } from "./terms.js";

/**
 * @param {string} term
 * @returns {Promise<string>}
 */
export async function captionOf(term) {
  // Of an IRI without a prefix, a node has room for the last part alone.
  return (await labelOf(term)).trim() || shortName(term).replace(/^…\/.*[/#](?=.)/, "");
}
