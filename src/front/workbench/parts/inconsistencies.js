// The inconsistencies, in groups by the axioms that their proofs share.

/** @import { Cause, Inconsistency, List, Part } from "../types.js" */
import { get } from "../core/api.js";
import { card, count, el, fill } from "../core/dom.js";
import { session } from "../core/session.js";
import { paged, refreshAll } from "./paged.js";
import { phraseView } from "./phrase.js";
import { inconsistencyView } from "./proof.js";
import { deleteButton, row } from "./triples.js";

/** @param {number} number */
const counted = (number) => count(number, "inconsistency", "inconsistencies");

/** @returns {Part} */
export function inconsistencies() {
  const total = el("p", { class: "notice bad", hidden: true });
  /** @type {Part[]} */
  let groups = [];
  /** Those at the end of the list of all, which the server has not grouped. */
  const rest = { start: 0, length: 0 };

  const causes = paged({
    load: async (range) => {
      const all = session.summary.inconsistencies;
      fill(total, el("b", {}, counted(all)));
      total.hidden = all === 0;
      /** @type {List<Cause> & { ungrouped: number }} */
      const page = await get("causes", range).catch((error) => {
        // Grouping takes every proof, so it may pass a limit that one proof does not.
        Object.assign(rest, { start: 0, length: all });
        throw error;
      });
      Object.assign(rest, { start: all - page.ungrouped, length: page.ungrouped });
      const others = page.ungrouped > 0 ? `, and ${count(page.ungrouped)} not grouped` : "";
      if (all > 1) total.append(`: ${count(page.total, "group")}${others}`);
      causes.element.hidden = page.total === 0 && page.ungrouped > 0;
      return page;
    },
    show: (found) => {
      groups = found.map(group);
      return el("div", {}, ...groups.map((it) => it.element));
    },
    empty: "The data is consistent under the active rules.",
    key: "from",
    size: 5,
  });

  const ungrouped = proofs(
    () => rest.length,
    (index) => rest.start + index,
    "ungrouped",
  );
  const ungroupedCard = card("Not grouped", ungrouped.element);
  ungroupedCard.hidden = true;

  async function refresh() {
    await causes.refresh();
    groups = groups.filter((it) => causes.element.contains(it.element));
    ungroupedCard.hidden = rest.length === 0;
    await refreshAll(rest.length > 0 ? [...groups, ungrouped] : groups);
  }
  return { element: el("div", {}, total, causes.element, ungroupedCard), refresh };
}

/**
 * @param {Cause} cause
 * @returns {Part}
 */
function group({ count: size, axioms, inconsistencies: places }) {
  const list = proofs(
    () => places.length,
    (index) => places[index],
  );
  const rows = axioms.map((it) =>
    row(phraseView(it), { kind: "asserted", tools: [deleteButton(it.triple, it.readable)] }),
  );
  // A lone proof has the same axioms.
  const shared = size > 1 &&
    rows.length > 0 && [
      el("p", "muted", "Each of their proofs needs these axioms:"),
      el("ul", { class: "triples facts", "aria-label": "Shared axioms" }, rows),
    ];
  list.refresh();
  return { element: card(counted(size), shared, list.element), refresh: list.refresh };
}

/**
 * One proof at a time.
 * @param {() => number} total
 * @param {(index: number) => number} placeOf In the list of all inconsistencies.
 * @param {string} [key]
 */
function proofs(total, placeOf, key) {
  return paged({
    load: async ({ offset }) => {
      if (offset >= total()) return { items: [] };
      /** @type {{ inconsistencies: Inconsistency[] }} */
      const page = await get("inconsistencies", { offset: placeOf(offset), limit: 1 });
      return { total: total(), items: page.inconsistencies };
    },
    show: ([found]) => inconsistencyView(found, { canDelete: true }),
    empty: "It is resolved.",
    key,
    size: 1,
  });
}
