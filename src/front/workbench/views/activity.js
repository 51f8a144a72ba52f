// The live feed of commits, as a column beside each view and as a view of its own.

/** @import { Change, View } from "../types.js" */
import { button, el, fill } from "../core/dom.js";
import { href } from "../core/router.js";
import { coalesced, on, session } from "../core/session.js";
import { undoing } from "../core/writes.js";
import { changeLists, changeTotals, duration } from "../parts/change.js";
import { complain, preview } from "../parts/preview.js";

/** @type {Record<string, string>} */
const CAUSES = {
  start: "Start",
  add: "Added data",
  replace: "Replaced a graph",
  drop: "Emptied a graph",
  update: "SPARQL update",
  patch: "Patch",
  rules: "Changed the rules",
  shapes: "Changed the shapes",
  undo: "Undo",
};

/** @param {Change} change */
function titleOf({ cause, asserted_added }) {
  // Deleting an axiom is a patch too.
  return cause === "patch" && asserted_added.total === 0
    ? "Deleted data"
    : (CAUSES[cause] ?? cause);
}

/**
 * @param {Change} change
 * @param {number} most Triples in each list.
 */
function commitCard(change, most) {
  const { version, cause, time, seconds } = change;
  const when = time === undefined ? "" : new Date(time * 1000).toLocaleTimeString();
  const facts = [when, seconds !== undefined && duration(seconds)].filter(Boolean).join(" · ");
  const title = el(
    "div",
    "row",
    el("span", "version", `v${version}`),
    el("b", "grow", titleOf(change)),
    el("span", "muted", facts),
  );
  const element = el(
    "details",
    { class: `commit ${cause === "start" ? cause : ""}`, "aria-label": `Commit ${version}` },
    el("summary", {}, title, changeTotals(change)),
  );
  const undo = () => preview(undoing(version)).catch(complain);
  const addLists = () => {
    const undoButton = button("Undo…", undo, {
      class: "quiet writes",
      "aria-label": `Undo commit ${version}`,
    });
    element.append(changeLists(change, { most }), cause === "start" ? "" : undoButton);
  };
  element.addEventListener("toggle", addLists, { once: true });
  return element;
}

/** @param {{ commits: number, triples: number }} most */
function feed(most) {
  const element = el("div", "feed");
  /** @type {WeakMap<object, HTMLElement>} */
  const cards = new WeakMap();
  /** @type {HTMLElement | undefined} The newest is open, until a newer one comes. */
  let openedForUser;
  async function refresh() {
    const shown = session.commits.slice(0, most.commits).map((commit) => {
      const made =
        cards.get(commit) ??
        ("version" in commit
          ? commitCard(commit, most.triples)
          : el(
              "p",
              "notice warn",
              `Commits up to v${commit.gapBefore} were missed. All views are current.`,
            ));
      cards.set(commit, made);
      return made;
    });
    if (shown[0] !== openedForUser) {
      if (!openedForUser?.matches(":hover, :focus-within")) openedForUser?.removeAttribute("open");
      openedForUser = shown[0];
      if (!openedForUser?.classList.contains("start")) openedForUser?.setAttribute("open", "");
    }
    if (shown.length === 0 || shown[0] !== element.firstChild) {
      fill(
        element,
        shown.length > 0 ? shown : el("p", "muted", "Commits from any client appear here."),
      );
    }
  }
  return { element, refresh };
}

export function activityColumn() {
  const { element, refresh } = feed({ commits: 20, triples: 8 });
  on("feed", coalesced(refresh));
  return el(
    "aside",
    { "aria-label": "Activity" },
    el("h2", {}, el("a", { href: href("activity") }, "Activity")),
    element,
  );
}

/** @type {(() => Promise<void>) | undefined} */
let refreshView;
on(
  "feed",
  coalesced(async () => refreshView?.()),
);

/** @returns {View} */
export function activity() {
  const { element, refresh } = feed({ commits: 200, triples: 50 });
  refreshView = refresh;
  return {
    title: "Activity",
    element: el("div", "activity", el("h1", {}, "Activity"), element),
    refresh,
  };
}
