// The proof of one triple.

/** @import { Proof, View } from "../types.js" */
import { ApiError, get } from "../core/api.js";
import { el } from "../core/dom.js";
import { paged } from "../parts/paged.js";
import { proofTree } from "../parts/proof.js";

/**
 * @param {URLSearchParams} parameters
 * @returns {View}
 */
export function why(parameters) {
  const { element, refresh } = paged({
    load: async () => {
      try {
        /** @type {Proof} */
        const proof = await get("explain", { triple: parameters.get("triple") ?? "" });
        return { items: [proof] };
      } catch (error) {
        if (error instanceof ApiError && error.status === 404) return { items: [] };
        throw error;
      }
    },
    show: ([proof]) => proofTree(proof, { canDelete: true }),
    empty: "This triple does not hold now.",
  });
  const hint = el(
    "p",
    "muted",
    "Each step follows by its rule from the steps below it. There may be other proofs too.",
  );
  return {
    title: "Why?",
    element: el("div", {}, el("h1", {}, "Why?"), hint, el("section", "card", element)),
    refresh,
  };
}
