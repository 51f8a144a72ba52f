// A picture of a resource's neighbours, which can be expanded node by node.

/** @import { Part } from "../types.js" */
/** @import { Actions } from "./neighbours/drawing.js" */
/** @import { Box, Layout } from "./neighbours/layout.js" */
/** @import { Node } from "./neighbours/model.js" */
import { button, card, el, errorBox, fill, svg } from "../core/dom.js";
import { draw } from "./neighbours/drawing.js";
import { Keys } from "./neighbours/keys.js";
import { boundsOf, layOut } from "./neighbours/layout.js";
import { PAGE, load, newFan, newRoot } from "./neighbours/model.js";
import { Viewport } from "./neighbours/viewport.js";

const KEYS = "Arrow keys move, Enter opens, Space expands, Home goes to the centre.";
const MOST_KEPT = 10;

/** @type {Map<string, ReturnType<typeof fresh>>} What the user has expanded, kept while they look elsewhere. */
const kept = new Map();

/** @param {string} term */
function fresh(term) {
  return { root: newRoot(term), homes: /** @type {Map<string, number>} */ (new Map()) };
}

/**
 * A card, which is hidden while the resource has no neighbours.
 * @param {string} term
 * @returns {Part}
 */
export function neighbours(term) {
  let state = kept.get(term) ?? fresh(term);
  const viewport = new Viewport();
  const { picture } = viewport;
  const keys = new Keys(picture);
  const problem = el("div");
  const reset = button("Start over", startOver, "quiet");
  const foot = el(
    "div",
    "row legend",
    legend("asserted"),
    legend("inferred: click for why"),
    el("span", "keys grow", KEYS),
    reset,
  );
  const element = card("Neighbours", problem, viewport.element, foot);
  element.classList.add("neighbours");
  element.hidden = true;
  picture.setAttribute("aria-description", KEYS);
  lightRepeats(picture);
  /** @type {Layout} */
  let layout = { boxes: [], footers: [] };
  let drawn = "";
  let loading = Promise.resolve();

  function show() {
    // Drawing anew would lose a click that is under way.
    const content = JSON.stringify(state.root);
    if (content === drawn) return;
    drawn = content;
    layout = layOut(state.root, state.homes);
    const { elements, controls } = draw(layout, actions);
    element.hidden = layout.boxes.length === 1;
    reset.hidden = !layout.boxes.some(isExplored);
    picture.ariaLabel = `Links of ${state.root.caption}`;
    keys.redraw(controls, () => picture.replaceChildren(...elements));
    viewport.hold(boundsOf([...layout.boxes, ...layout.footers]));
    kept.delete(term);
    if (!reset.hidden) kept.set(term, state);
    if (kept.size > MOST_KEPT) kept.delete([...kept.keys()][0]);
  }

  /**
   * Loads go one after another, so that an old answer never replaces a newer one.
   * @param {Node} node
   * @param {Node} [parent]
   */
  function update(node, parent) {
    return (loading = loading
      .then(() => load(node, parent))
      .then(() => fill(problem))
      .then(show)
      .catch((error) => {
        if (parent && node.fans[0]?.total === undefined) node.fans = [];
        if (layout.boxes.length > 0) show();
        [element.hidden, drawn] = [false, ""];
        fill(problem, errorBox(error));
      }));
  }

  /**
   * Loads a node's neighbours, and brings the new ones into view.
   * @param {Box} box
   * @param {number} side
   */
  async function grow({ node, parent }, side) {
    const old = new Set(layout.boxes.map((it) => it.node));
    await update(node, parent?.node);
    const isOwn = (/** @type {{ parent?: Box, column: number }} */ it) =>
      it.parent?.node === node && Math.sign(it.column) === side;
    const added = layout.boxes.filter((it) => isOwn(it) && !old.has(it.node));
    const rows = [...added, ...layout.footers.filter(isOwn)];
    if (rows.length > 0) viewport.reveal(boundsOf(rows), side);
    return added;
  }

  async function startOver() {
    state = fresh(term);
    await update(state.root);
    keys.focus(layout.boxes[0].key);
    viewport.centre();
  }

  /** @type {Actions} */
  const actions = {
    toggle(box) {
      const side = box.column > 0 ? 1 : -1;
      box.node.fans = box.node.fans.length > 0 ? [] : [newFan(side)];
      show();
      if (box.node.fans.length > 0) grow(box, side);
    },
    fold({ node }) {
      node.showsAllLinks = !node.showsAllLinks;
      show();
    },
    async more({ fan, parent }) {
      fan.wanted += PAGE;
      const [first] = await grow(parent, fan.side);
      const isButtonGone = fan.nodes.length === fan.total;
      if (first && isButtonGone && picture.contains(document.activeElement)) keys.focus(first.key);
    },
    goTo: (box) => keys.focus(box.key),
  };

  return { element, refresh: () => update(state.root) };
}

/** @param {Box} box */
function isExplored({ node, parent }) {
  return node.showsAllLinks || node.fans.some((fan) => parent || fan.wanted > PAGE);
}

/** @param {string} text Starts with the kind of link. */
function legend(text) {
  const [kind] = text.split(":");
  const sample = svg(
    "svg",
    { class: `strand ${kind}`, width: 32, height: 8, "aria-hidden": "true" },
    svg("path", { class: `wire ${kind}`, d: "M0 4H30" }),
    svg("path", { class: "head", d: "M32 4l-8 -3.5v7z" }),
  );
  return el("span", "check", sample, text);
}

/**
 * Marks every place of the resource that is pointed at or has the focus.
 * @param {SVGElement} picture
 */
function lightRepeats(picture) {
  /** @param {EventTarget | null} target */
  function light(target) {
    const termOf = (/** @type {Element | null} */ it) => it?.getAttribute("data-term");
    const term = target instanceof Element && termOf(target.closest(".neighbour"));
    const all = [...picture.querySelectorAll(".neighbour")];
    const same = all.filter((it) => termOf(it) === term);
    for (const it of all) it.classList.toggle("lit", same.length > 1 && same.includes(it));
  }
  // A listener for focus on the SVG itself would make it a stop for Tab.
  for (const type of ["pointerover", "focusin"]) {
    picture.parentElement?.addEventListener(type, (event) => light(event.target));
  }
  for (const type of ["pointerleave", "focusout"]) {
    picture.parentElement?.addEventListener(type, () => light(null));
  }
}
