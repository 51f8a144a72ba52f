// The results of SHACL validation.

/** @import { Part, Validation, ValidationResult } from "../types.js" */
import { get } from "../core/api.js";
import { card, count, el, fill } from "../core/dom.js";
import { href } from "../core/router.js";
import { session } from "../core/session.js";
import { shortName } from "../core/terms.js";
import { paged } from "./paged.js";
import { termView } from "./triples.js";

/** @type {Record<string, [string, string]>} Each with its word and its colour. */
const SEVERITIES = {
  "<http://www.w3.org/ns/shacl#Violation>": ["violation", "bad"],
  "<http://www.w3.org/ns/shacl#Warning>": ["warning", "warn"],
  "<http://www.w3.org/ns/shacl#Info>": ["info", ""],
};

/**
 * Those of one shape come together, under its name.
 * @param {ValidationResult[]} results
 */
export function resultList(results, { showsFocus = true } = {}) {
  const groups = [...new Set(results.map((it) => it.shape))].map((shape) => {
    const own = results.filter((it) => it.shape === shape);
    const { shape_name: name, shape_label: label } = own[0];
    const link = el("a", { href: href("rules", { shape: name }), title: "The shape" }, name);
    const rows = own.map((it) => row(it, showsFocus));
    return [el("h4", {}, link, label && el("span", "label", label)), el("ul", {}, rows)];
  });
  return el("div", "results", ...groups);
}

/**
 * @param {ValidationResult} result
 * @param {boolean} showsFocus
 */
function row({ focus, path, value, severity, readable_message: message }, showsFocus) {
  const [word, colour] = SEVERITIES[severity] ?? [shortName(severity), ""];
  return el(
    "li",
    "result",
    el("span", `tag ${colour}`, word),
    showsFocus && termView(focus),
    path && el("span", "path", path.replace(/<[^>]*>/g, shortName)),
    value && value !== focus && termView(value),
    el("bdi", "message", message),
  );
}

/**
 * All results, or those of one resource. It is hidden while it has nothing to say.
 * @param {string} title
 * @param {string} [focus]
 * @returns {Part}
 */
export function resultsCard(title, focus) {
  const [total, notice] = [el("span", "uses"), el("div")];
  const list = paged({
    load: async (range) => {
      element.hidden &&= focus !== undefined;
      /** @type {Validation} */
      const found = await get("validation", { focus, ...range });
      total.textContent = count(found.total);
      element.hidden = focus !== undefined && found.total === 0;
      const link = el("a", { href: href("rules", { shape: "" }) }, "See their warnings.");
      const why = "Some shapes are ill formed, so no data conforms. ";
      fill(notice, !found.shapes_well_formed && el("p", "notice warn", why, link));
      return { total: found.total, items: found.results };
    },
    show: (results) => resultList(results, { showsFocus: focus === undefined }),
    empty: "The shapes find nothing wrong.",
    key: "result",
    size: 25,
  });
  const element = card(title, notice, list.element);
  element.firstElementChild?.append(total);
  element.hidden = true;
  async function refresh() {
    if (session.summary.has_shapes) await list.refresh();
    else element.hidden = true;
  }
  return { element, refresh };
}
