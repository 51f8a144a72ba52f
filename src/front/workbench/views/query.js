// A SPARQL box, and its results a page at a time.

/** @import { Page, View } from "../types.js" */
import { request } from "../core/api.js";
import { button, el, fill } from "../core/dom.js";
import { remember } from "../core/router.js";
import { selection } from "../core/session.js";
import { duration } from "../parts/change.js";
import { Editor } from "../parts/editor.js";
import { paged } from "../parts/paged.js";
import { termView, tripleRow } from "../parts/triples.js";

const EXAMPLE = `# The dataset's prefixes need no declaration.
SELECT ?thing ?class
WHERE { ?thing a ?class }`;

/**
 * @typedef {{ type: string, value: any, datatype?: string, "xml:lang"?: string }} Binding
 * @typedef {{ variables: string[], cells: (string | undefined)[] } | { line: string } | { answer: boolean }} Row
 */

/**
 * @param {URLSearchParams} parameters
 * @returns {View}
 */
export function query(parameters) {
  const linked = parameters.get("query");
  const editor = new Editor("SPARQL", { draft: "query", rows: 8, syntax: "sparql" });
  if (linked !== null || !editor.hasDraft) editor.reset(linked ?? EXAMPLE);
  const infers = el("input", { type: "checkbox", checked: parameters.get("infer") !== "false" });
  const [results, timing] = [
    el("section", { class: "card", "aria-label": "Results", hidden: true }),
    el("span", "muted"),
  ];
  let running = new AbortController();

  function run() {
    const [text, infer] = [editor.text, infers.checked];
    editor.clearError();
    const list = paged({
      load: async (range) => {
        running.abort();
        running = new AbortController();
        const began = performance.now();
        const page = await fetchPage(text, { infer, ...range }, running.signal);
        timing.textContent = duration((performance.now() - began) / 1000);
        return page;
      },
      show,
      empty: "No results.",
      key: "from",
      onError: (error) => {
        if (!list.element.isConnected) return;
        results.hidden = true;
        editor.showError(error);
      },
    });
    results.hidden = false;
    fill(results, list.element);
    return list.refresh();
  }
  const submit = () => {
    remember(
      { query: editor.text, infer: infers.checked ? undefined : false, from: undefined },
      "pushState",
    );
    run();
  };
  const row = el(
    "div",
    "row",
    editor.submitWith(button("Run", submit, "primary")),
    el("label", "check", infers, "With inferences"),
    timing,
  );
  const element = el(
    "div",
    {},
    el("h1", {}, "Query"),
    el("section", "card", editor.element, row),
    results,
  );
  // A query may be costly, so commits do not run it again.
  let isDue = linked !== null;
  const refresh = async () => isDue && ((isDue = false), run());
  return { title: "Query", element, refresh };
}

/**
 * @param {string} text
 * @param {{ infer: boolean, offset: number, limit: number }} options
 * @param {AbortSignal} signal
 * @returns {Promise<Page<Row>>}
 */
async function fetchPage(text, { infer, offset, limit }, signal) {
  const headers = {
    "content-type": "application/sparql-query",
    accept: "application/sparql-results+json, application/n-triples",
  };
  const ask = (/** @type {number} */ from, /** @type {number} */ most) =>
    request(
      "sparql",
      { infer, offset: from, limit: most, ...selection() },
      { method: "POST", headers, body: text, signal },
    );
  const response = await ask(offset, limit + 1);
  if (response.headers.get("content-type")?.includes("n-triples")) {
    // A graph has no one triple for each solution, so this asks again for the page alone.
    const [lines, next] = await Promise.all(
      [offset, offset + limit].map(async (from, at) => (await ask(from, at ? 1 : limit)).text()),
    );
    return {
      items: lines
        .split("\n")
        .filter(Boolean)
        .map((line) => ({ line })),
      more: next !== "",
    };
  }
  /** @type {{ head: { vars: string[] }, boolean?: boolean, results?: { bindings: Record<string, Binding>[] } }} */
  const { head, boolean, results } = await response.json();
  if (!results) return { items: [{ answer: boolean === true }] };
  const rows = results.bindings.map((row) => ({
    variables: head.vars,
    cells: head.vars.map((name) => (Object.hasOwn(row, name) ? spelled(row[name]) : undefined)),
  }));
  return { items: rows.slice(0, limit), more: rows.length > limit };
}

/**
 * @param {Binding} binding
 * @returns {string}
 */
function spelled({ type, value, datatype, "xml:lang": language }) {
  if (type === "uri") return `<${value}>`;
  if (type === "bnode") return `_:${value}`;
  if (type === "triple")
    return `<<( ${[value.subject, value.predicate, value.object].map(spelled).join(" ")} )>>`;
  return JSON.stringify(value) + (language ? `@${language}` : datatype ? `^^<${datatype}>` : "");
}

/** @param {Row[]} rows */
function show(rows) {
  const [first] = rows;
  if ("answer" in first) return el("p", "answer", first.answer ? "Yes" : "No");
  if ("line" in first) {
    const triples = rows.map((row) => {
      const [, subject, predicate, object] =
        /^(\S+) (\S+) (.*) \.$/s.exec("line" in row ? row.line : "") ?? [];
      return tripleRow({ subject, predicate, object });
    });
    return el("ul", "triples", triples);
  }
  const head = el(
    "tr",
    {},
    first.variables.map((name) => el("th", { scope: "col" }, `?${name}`)),
  );
  const body = rows.map((row) =>
    el(
      "tr",
      {},
      ("cells" in row ? row.cells : []).map((term) => el("td", {}, term && termView(term))),
    ),
  );
  return el(
    "div",
    { class: "scroll", tabindex: 0 },
    el("table", "results", el("thead", {}, head), el("tbody", {}, body)),
  );
}
