// What a commit did, or would do.

/** @import { Axiom, Change, List, Quad, ValidationResult } from "../types.js" */
import { button, count, el } from "../core/dom.js";
import { isBlank, shortName, spell } from "../core/terms.js";
import { phraseView } from "./phrase.js";
import { inconsistencyView } from "./proof.js";
import { resultList } from "./results.js";
import { row, whyLink } from "./triples.js";

/** So that the hierarchy leaves room for the rest of a preview. */
const FIRST_LINKS = 8;

/** @param {number} seconds */
export function duration(seconds) {
  return seconds < 1
    ? `${(seconds * 1000).toFixed(seconds < 0.01 ? 1 : 0)} ms`
    : `${seconds.toFixed(1)} s`;
}

/** @param {Change} change */
export function changeTotals(change) {
  /** @type {(name: string, added: List<unknown>, removed: List<unknown>) => HTMLElement} */
  const pair = (name, added, removed) =>
    el(
      "span",
      {},
      added.total > 0 && el("b", "plus", `+${count(added.total)} `),
      removed.total > 0 && el("b", "minus", `−${count(removed.total)} `),
      added.total + removed.total === 0 ? `nothing ${name}` : name,
    );
  const [found, resolved] = [change.new_inconsistencies, change.resolved_inconsistencies];
  const problems = (/** @type {List<unknown>} */ it) =>
    count(it.total, "inconsistency", "inconsistencies");
  const [broken, mended] = [change.new_validation_results, change.resolved_validation_results];
  const { asserted_added: added, asserted_removed: removed } = change;
  const axioms = [change.axioms_added ?? added, change.axioms_removed ?? removed];
  const triples = added.total + removed.total;
  const spelling =
    triples === axioms[0].total + axioms[1].total ? "" : ` (${count(triples, "triple")})`;
  return el(
    "p",
    "totals",
    pair(`asserted${spelling}`, axioms[0], axioms[1]),
    pair("inferred", change.added, change.removed),
    found.total > 0 && el("span", "tag bad", problems(found)),
    resolved.total > 0 && el("span", "tag good", `${problems(resolved)} resolved`),
    broken.total > 0 && el("span", "tag bad", count(broken.total, "validation result")),
    mended.total > 0 && el("span", "tag good", `${count(mended.total, "result")} resolved`),
  );
}

/**
 * @param {Change} change
 * @param {{ isPreview?: boolean, most?: number }} options
 */
export function changeLists(change, { isPreview = false, most = Infinity }) {
  /** @type {(title: string, rows: HTMLElement[], total: number) => HTMLElement | false} */
  const section = (title, rows, total) =>
    listing(title, el("ul", "triples", rows), rows.length, total);
  /** @type {(title: string, list: List<Quad>, kind: string) => HTMLElement | false} */
  const triples = (title, { items, total }, kind) => {
    const listed = items.slice(0, most);
    // An ontology has a copy of an expression for each use, so many inferences read the same.
    const alike = Map.groupBy(listed, (it) => `${it.readable} ${it.graph}`).values();
    const rows = [...alike].map(([quad, ...repeats]) => {
      const name = isBlank(quad.subject) || isBlank(quad.object) ? quad.readable : undefined;
      const why = kind === "added inferred" && !isPreview && whyLink(quad, name);
      const times = repeats.length > 0 && el("span", "note", count(repeats.length + 1, "time"));
      return row(el("span", {}, phraseView(quad), times), { kind, tools: [graphsOf([quad]), why] });
    });
    return listing(title, el("ul", "triples", rows), listed.length, total);
  };
  /** @type {(title: string, axioms: List<Axiom> | undefined, quads: List<Quad>, kind: string) => HTMLElement | false} */
  const asserted = (title, axioms, quads, kind) => {
    if (!axioms) return triples(title, quads, kind);
    const rows = axioms.items.slice(0, most).map((axiom) => {
      const copies = quads.items.filter((it) => spell(it) === spell(axiom.triple));
      return row(phraseView(axiom), { kind, tools: [graphsOf(copies)] });
    });
    return section(title, rows, axioms.total);
  };
  /** @type {(title: string, list: List<ValidationResult>) => HTMLElement | false} */
  const results = (title, { items, total }) =>
    listing(title, resultList(items.slice(0, most)), Math.min(items.length, most), total);
  return el(
    "div",
    "change",
    hierarchy(change),
    examples(change.new_inconsistencies, Math.min(most, 5)),
    results("New validation results", change.new_validation_results),
    results("Resolved", change.resolved_validation_results),
    asserted("Asserted", change.axioms_added, change.asserted_added, "added asserted"),
    asserted("Deleted", change.axioms_removed, change.asserted_removed, "removed asserted"),
    triples("Inferred", change.added, "added inferred"),
    triples("No longer inferred", change.removed, "removed inferred"),
  );
}

/**
 * One for each rule, since one wrong axiom gives many that read alike.
 * @param {Change["new_inconsistencies"]} found
 * @param {number} most
 */
function examples({ items, total }, most) {
  const shown = [...Map.groupBy(items, (it) => it.rule).values()].slice(0, most);
  const rest = count(total - shown.length, "more inconsistency", "more inconsistencies");
  return [
    ...shown.map(([first]) => inconsistencyView(first, { canDelete: false })),
    total > shown.length && el("p", "muted", `and ${rest}`),
  ];
}

/**
 * @param {string} title
 * @param {HTMLElement} list
 * @param {number} shown
 * @param {number} total
 */
function listing(title, list, shown, total) {
  const rest = total > shown && el("p", "muted", `and ${count(total - shown)} more`);
  return total > 0 && el("section", { "aria-label": title }, el("h3", {}, title), list, rest);
}

/** @param {Quad[]} quads */
function graphsOf(quads) {
  const names = quads.flatMap(({ graph }) => (graph ? [shortName(graph)] : [])).join(", ");
  return names && el("span", { class: "origin", title: names }, `in ${names}`);
}

/**
 * The links that the trees gain and lose.
 * @param {Change} change
 */
function hierarchy({ hierarchy_added: added, hierarchy_removed: removed }) {
  if (!added || !removed) return false;
  /** @type {(list: List<Axiom>, kind: string) => HTMLElement[]} */
  const rowsOf = ({ items }, kind) => {
    const rows = items.map((it) => row(phraseView(it), { kind }));
    const rest = rows.splice(FIRST_LINKS);
    function showRest() {
      more.replaceWith(...rest);
      rest[0].querySelector("a")?.focus();
    }
    const more = el("li", {}, button(`Show ${count(rest.length)} more`, showRest, "quiet"));
    return rest.length > 0 ? [...rows, more] : rows;
  };
  const list = el("ul", "triples", rowsOf(added, "added"), rowsOf(removed, "removed"));
  const shown = added.items.length + removed.items.length;
  return listing("Direct links in the hierarchy", list, shown, added.total + removed.total);
}
