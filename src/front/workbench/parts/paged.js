// A list that loads one page at a time.

/** @import { Page, Part } from "../types.js" */
import { button, count, el, errorBox, fill } from "../core/dom.js";
import { currentRoute, remember } from "../core/router.js";

/**
 * @template T
 * @param {object} options
 * @param {(range: { offset: number, limit: number }) => Promise<Page<T>>} options.load
 * @param {(items: T[]) => Node} options.show
 * @param {string} options.empty
 * @param {string} [options.key] The parameter of the link that keeps the place.
 * @param {number} [options.size]
 * @param {(error: unknown) => void} [options.onError]
 * @returns {Part & { restart: () => Promise<void> }}
 */
export function paged({ load, show, empty, key, size = 50, onError }) {
  const element = el("div", "paged", el("p", "muted", "Loading…"));
  let offset = Math.max(0, parseInt(currentRoute().parameters.get(key ?? "") ?? "") || 0);
  let [latest, shown] = [0, ""];

  /** @param {number} to */
  async function turn(to) {
    offset = Math.max(0, to);
    if (key && element.isConnected) remember({ [key]: offset || undefined });
    await refresh();
  }

  /** @param {Page<T>} page */
  function pager({ items, total, more }) {
    const end = offset + items.length;
    const hasMore = more ?? end < (total ?? 0);
    if (offset === 0 && !hasMore) return undefined;
    const last = end > offset + 1 ? `–${count(end)}` : "";
    const range = `${count(offset + 1)}${last}${total ? ` of ${count(total)}` : ""}`;
    return el(
      "div",
      "pager",
      el("span", "muted", range),
      button("Previous", () => turn(offset - size), { disabled: offset === 0 }),
      button("Next", () => turn(offset + size), { disabled: !hasMore }),
    );
  }

  async function refresh() {
    const own = ++latest;
    try {
      const page = await load({ offset, limit: size });
      const content = JSON.stringify([offset, page]);
      if (own !== latest || content === shown) return;
      if (page.items.length === 0 && offset > 0) return await turn(0);
      shown = content;
      fill(
        element,
        page.items.length > 0 ? show(page.items) : el("p", "muted", empty),
        pager(page),
      );
    } catch (error) {
      if (own !== latest) return;
      shown = "";
      fill(element, !onError && errorBox(error));
      onError?.(error);
    }
  }

  return { element, refresh, restart: () => turn(0) };
}

/**
 * @param {Part[]} parts
 */
export function refreshAll(parts) {
  return Promise.all(parts.map((part) => part.refresh()));
}
