// What a commit did, or would do.

/** @import { Change, Inconsistency, List, Quad, ValidationResult } from "../types.js" */
import { count, el } from "../core/dom.js";
import { href } from "../core/router.js";
import { shortName } from "../core/terms.js";
import { proofTree } from "./proof.js";
import { resultList } from "./results.js";
import { tripleRow, whyLink } from "./triples.js";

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
  return el(
    "p",
    "totals",
    pair("asserted", change.asserted_added, change.asserted_removed),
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
  /** @type {(title: string, list: List<Quad>, kind: string) => HTMLElement | false} */
  const section = (title, { items, total }, kind) => {
    const rows = items.slice(0, most).map((quad) => {
      const graph = quad.graph && el("span", "origin", `in ${shortName(quad.graph)}`);
      const why = kind === "added inferred" && !isPreview && whyLink(quad);
      return tripleRow(quad, { kind, tools: [graph, why] });
    });
    return listing(title, el("ul", "triples", rows), rows.length, total);
  };
  /** @type {(title: string, list: List<ValidationResult>) => HTMLElement | false} */
  const results = (title, { items, total }) =>
    listing(title, resultList(items.slice(0, most)), Math.min(items.length, most), total);
  return el(
    "div",
    "change",
    change.new_inconsistencies.items.slice(0, Math.min(most, 5)).map(inconsistency),
    results("New validation results", change.new_validation_results),
    results("Resolved", change.resolved_validation_results),
    section("Asserted", change.asserted_added, "added asserted"),
    section("Deleted", change.asserted_removed, "removed asserted"),
    section("Inferred", change.added, "added inferred"),
    section("No longer inferred", change.removed, "removed inferred"),
  );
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

/** @param {Inconsistency} found */
function inconsistency({ rule, triples, steps }) {
  const title = `Inconsistent by ${rule}`;
  return el(
    "section",
    { class: "contradiction", "aria-label": title },
    el("h3", {}, steps ? title : el("a", { href: href("problems") }, title)),
    steps
      ? proofTree(steps, { canDelete: false })
      : el(
          "ul",
          "triples",
          triples.map((it) => tripleRow(it)),
        ),
  );
}
