// The inconsistencies, the classes that can have no member, what the rules ignore, and what the
// shapes find.

/** @import { TreeNode, View } from "../types.js" */
import { el } from "../core/dom.js";
import { href } from "../core/router.js";
import { OWL_NOTHING } from "../core/terms.js";
import { countedCard } from "../parts/counted.js";
import { ignoredCard } from "../parts/ignored.js";
import { inconsistencies } from "../parts/inconsistencies.js";
import { refreshAll } from "../parts/paged.js";
import { resultsCard } from "../parts/results.js";
import { childrenOf, nodeNames } from "../parts/tree.js";
import { row } from "../parts/triples.js";

/** @returns {View} */
export function problems() {
  const emptyClasses = countedCard("Classes that can have no member", {
    load: (range) => childrenOf("classes", OWL_NOTHING, range),
    show: (nodes) => el("ul", "triples", nodes.map(emptyClass)),
    key: "empty",
    size: 20,
  });
  const parts = [inconsistencies(), emptyClasses, ignoredCard(), resultsCard("Validation")];
  const element = el(
    "div",
    {},
    el("h1", {}, "Problems"),
    parts.map((it) => it.element),
  );
  return { title: "Problems", element, refresh: () => refreshAll(parts) };
}

/** @param {TreeNode} node Its page has the reasons. */
function emptyClass(node) {
  const link = href("resource", { term: node.term });
  const label = `Why ${node.readable} can have no member`;
  const why = el("a", { class: "tag inferred why", href: link, "aria-label": label }, "why?");
  return row(nodeNames(node), { tools: [why] });
}
