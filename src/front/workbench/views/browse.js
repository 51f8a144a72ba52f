// The first page: sizes, and the trees of classes and properties.

/** @import { View } from "../types.js" */
import { card, count, el, fill } from "../core/dom.js";
import { href } from "../core/router.js";
import { session } from "../core/session.js";
import { filePicker, sampleButton } from "../parts/files.js";
import { refreshAll } from "../parts/paged.js";
import { tree, treeLegend } from "../parts/tree.js";

/** @returns {View} */
export function browse() {
  const [classes, properties, figures] = [tree("classes"), tree("properties"), el("dl", "figures")];
  const trees = el(
    "div",
    {},
    treeLegend(),
    el("div", "pair", card("Classes", classes.element), card("Properties", properties.element)),
  );
  const welcome = el(
    "section",
    { class: "card welcome", hidden: true },
    el("h2", {}, "Nothing here yet"),
    el(
      "p",
      {},
      "Add some RDF, and watch what follows from it. You can also drop files on this page.",
    ),
    el(
      "div",
      "row writes",
      sampleButton(),
      filePicker(),
      el("a", { href: href("edit") }, "Type triples"),
    ),
  );
  function refresh() {
    const { asserted, triples, inconsistencies, ignored, profiles } = session.summary;
    const shown = {
      Asserted: count(asserted),
      "Inferred, shown or not": count(triples - asserted),
      Inconsistencies: count(inconsistencies),
      ...(ignored.total > 0 && {
        "Ignored axioms": el("a", { href: href("problems") }, count(ignored.total)),
      }),
      ...(session.summary.has_shapes && {
        "Validation results": count(session.summary.validation_results),
      }),
      Profile: profiles.join(", ") || "none",
    };
    fill(
      figures,
      Object.entries(shown).map(([name, value]) =>
        el("div", {}, el("dt", {}, name), el("dd", {}, value)),
      ),
    );
    welcome.hidden = asserted > 0;
    trees.hidden = figures.hidden = asserted === 0;
    return refreshAll([classes, properties]);
  }
  return {
    title: "Browse",
    element: el("div", {}, el("h1", {}, "Browse"), figures, welcome, trees),
    refresh,
  };
}
