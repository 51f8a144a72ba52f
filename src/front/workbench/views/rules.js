// The active rules as a table, and editors for the user's rules and shapes.

/** @import { Rules, View } from "../types.js" */
import { get } from "../core/api.js";
import { button, card, choice, el } from "../core/dom.js";
import { session } from "../core/session.js";
import { Editor } from "../parts/editor.js";
import { rulesCard } from "../parts/rules.js";
import { shapesCard } from "../parts/shapes.js";

const LANGUAGES = {
  "": "Detect",
  datalog: "Datalog",
  jena: "Jena",
  n3: "Notation3",
  sparql: "SPARQL",
  yaml: "YAML",
  shacl: "SHACL",
  swrl: "SWRL",
};
const EXAMPLE = `# Datalog, Jena, Notation3, SPARQL or YAML. For example:
@prefix : <http://example.org/solar#> .
:hasMoon[?planet, ?moon] :- :moonOf[?moon, ?planet] .`;

/**
 * @param {URLSearchParams} parameters
 * @returns {View}
 */
export function rules(parameters) {
  const table = rulesCard(parameters);
  const editor = new Editor("Your rules", {
    draft: "rules",
    rows: 8,
    placeholder: EXAMPLE,
    syntax: "rules",
  });
  editor.area.readOnly = session.summary.read_only;
  const language = choice("Language", LANGUAGES);
  async function refresh() {
    /** @type {Rules} */
    const loaded = await get("rules");
    if (!editor.hasDraft) editor.reset(loaded.text);
    await table.show(loaded.rules);
  }
  const discard = () => [editor.reset(editor.text), refresh()][1];
  const write = () => ({
    title: "Replace your rules",
    method: "PUT",
    path: "rules",
    parameters: { language: language.select.value || undefined },
    body: editor.text,
  });
  const buttons = el(
    "div",
    "row writes",
    language.element,
    editor.writeButtons(write, discard),
    button("Discard changes", discard, "quiet"),
  );
  const shapes = shapesCard(parameters.get("shape"));
  const own = [card("Your rules", editor.element, buttons), shapes.element];
  if (parameters.has("shape")) own.reverse();
  const isTableFirst = ["filter", "order", "from"].some((name) => parameters.has(name));
  return {
    title: "Rules",
    element: el(
      "div",
      {},
      el("h1", {}, "Rules"),
      isTableFirst ? [table.element, ...own] : [...own, table.element],
    ),
    refresh: () => Promise.all([refresh(), shapes.refresh()]),
  };
}
