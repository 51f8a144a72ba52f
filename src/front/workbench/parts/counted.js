// A card with a paged list, and its total in the heading.

/** @import { Page, Part } from "../types.js" */
import { count, el } from "../core/dom.js";
import { paged } from "./paged.js";

/**
 * @template T
 * @param {string} title
 * @param {object} options
 * @param {(range: { offset: number, limit: number }) => Promise<Page<T>>} options.load
 * @param {(items: T[]) => Node} options.show
 * @param {string} [options.empty] Without this, the card is hidden while its list is empty.
 * @param {string} options.key
 * @param {number} options.size
 * @returns {Part & { fold: HTMLDetailsElement }}
 */
export function countedCard(title, { load, empty, ...options }) {
  const total = el("span", "uses");
  const list = paged({
    ...options,
    load: async (range) => {
      const page = await load(range).catch((error) => {
        element.hidden = false;
        throw error;
      });
      total.textContent = count(page.total ?? 0);
      element.hidden = empty === undefined && page.total === 0;
      return page;
    },
    empty: empty ?? "",
  });
  const heading = el("summary", {}, el("h2", {}, title, total));
  const fold = el("details", { open: true }, heading, list.element);
  const attributes = { class: "card counted", "aria-label": title, hidden: empty === undefined };
  const element = el("section", attributes, fold);
  return { element, fold, refresh: list.refresh };
}
