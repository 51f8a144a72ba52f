// The inferred triples that one rule concludes.

/** @import { Derived, View } from "../types.js" */
import { get } from "../core/api.js";
import { el } from "../core/dom.js";
import { href } from "../core/router.js";
import { selection } from "../core/session.js";
import { countedCard } from "../parts/counted.js";
import { axiomList } from "../parts/triples.js";

/**
 * @param {URLSearchParams} parameters
 * @returns {View}
 */
export function derived(parameters) {
  const rule = parameters.get("rule") ?? "";
  const capped = el("p", { class: "notice warn", hidden: true }, "It derives more than these.");
  const list = countedCard("Inferences", {
    load: async (range) => {
      /** @type {Record<string, Derived>} */
      const found = await get("browse/derived", { rule, ...selection(), ...range });
      capped.hidden = found[rule].complete;
      return found[rule];
    },
    show: (facts) => axiomList(facts),
    empty: "It derives nothing, or only inferences that are hidden.",
    key: "from",
    size: 50,
  });
  const element = el(
    "div",
    {},
    el("h1", {}, "Derived by ", el("a", { href: href("rules", { filter: rule }) }, rule)),
    el("p", "muted", "Other rules may derive some of these too, so a proof may use another."),
    capped,
    list.element,
  );
  return { title: `Derived by ${rule}`, element, refresh: list.refresh };
}
