// The active rules as a table, and editors for the user's rules and shapes.

/** @import { Rule, Rules, View } from "../types.js" */
import { get } from "../core/api.js";
import { button, card, choice, el } from "../core/dom.js";
import { remember } from "../core/router.js";
import { session } from "../core/session.js";
import { Editor } from "../parts/editor.js";
import { paged } from "../parts/paged.js";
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
  /** @type {Rule[]} */
  let active = [];
  const filter = el("input", {
    type: "search",
    "aria-label": "Filter the rules",
    placeholder: "Filter",
    value: parameters.get("filter") ?? "",
  });
  const list = paged({
    load: async ({ offset, limit }) => {
      const matching = filtered(active, filter.value.trim());
      return { total: matching.length, items: matching.slice(offset, offset + limit) };
    },
    show: table,
    empty: "No rule matches. The rules of shapes are not listed here.",
    key: "from",
  });
  filter.addEventListener("input", () => [
    remember({ filter: filter.value || undefined }),
    list.refresh(),
  ]);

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
    active = loaded.rules.toSorted((a, b) => rank(a) - rank(b));
    if (!editor.hasDraft) editor.reset(loaded.text);
    await list.refresh();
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
  const all = card("Active rules", filter, list.element);
  return {
    title: "Rules",
    element: el("div", {}, el("h1", {}, "Rules"), filter.value ? [all, ...own] : [...own, all]),
    refresh: () => Promise.all([refresh(), shapes.refresh()]),
  };
}

/**
 * The user's rules come first, then a profile's named rules, its helpers and its axioms.
 * @param {Rule} rule
 */
function rank({ document, name, given }) {
  if (!document.startsWith("dataflows/")) return 0;
  return given.length === 0 ? 3 : name ? 1 : 2;
}

/** @param {Rule} rule */
function nameOf({ name, document, line }) {
  return name ?? `${document}:${line}`;
}

/**
 * A rule's whole name finds that rule alone.
 * @param {Rule[]} all
 * @param {string} text
 */
function filtered(all, text) {
  const named = all.filter((rule) => nameOf(rule) === text);
  const has = (/** @type {Rule} */ rule) =>
    [nameOf(rule), ...rule.given, ...rule.inferred]
      .join(" ")
      .toLowerCase()
      .includes(text.toLowerCase());
  return named.length > 0 ? named : all.filter(has);
}

/** @param {Rule[]} listed */
function table(listed) {
  const head = el(
    "tr",
    {},
    ["Rule", "Given", "", "Inferred"].map((text) => el("th", { scope: "col" }, text)),
  );
  const rows = listed.map((rule) => {
    /** @type {string[]} */
    const variables = [];
    const cell = (/** @type {string[]} */ atoms) =>
      atoms.map((atom) => el("div", "atom", coloured(atom, variables)));
    return el(
      "tr",
      {},
      el("th", { scope: "row" }, rank(rule) === 2 ? el("span", "muted", "helper") : nameOf(rule)),
      el("td", {}, rule.given.length > 0 ? cell(rule.given) : el("span", "muted", "always")),
      el("td", "arrow", "⇒"),
      el(
        "td",
        {},
        rule.inferred.length > 0 ? cell(rule.inferred) : el("span", "tag bad", "contradiction"),
      ),
    );
  });
  return el("table", "rules", el("thead", {}, head), el("tbody", {}, rows));
}

/**
 * @param {string} atom
 * @param {string[]} variables The rule's so far. Each has the hue of its place here.
 */
function coloured(atom, variables) {
  const GOLDEN_ANGLE = 137.5;
  return atom.split(/("(?:\\.|[^"\\])*"|<[^<>\s]*>|\?[\p{L}\p{N}_]+)/u).map((token) => {
    if (!token.startsWith("?")) return token;
    if (!variables.includes(token)) variables.push(token);
    const variable = el("var", {}, token);
    variable.style.setProperty("--hue", String(25 + GOLDEN_ANGLE * variables.indexOf(token)));
    return variable;
  });
}
