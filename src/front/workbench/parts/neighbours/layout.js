// Where everything in the picture goes. The root is at the origin, and each step from it is a column.
// A row holds one node and the names of its links, so no two texts can overlap.

/** @import { Slot } from "./column.js" */
/** @import { Fan, Node } from "./model.js" */
import { placeColumn } from "./column.js";
import { widthOf, wrapped } from "./text.js";

/**
 * @typedef {object} Strand One link of an edge, or else the switch for those that are folded away.
 * @property {Node["links"][number]} [link]
 * @property {string[]} lines
 * @property {number} y Of its line, from the row's top.
 */

/**
 * @typedef {object} Shape
 * @property {number} column Negative on the left.
 * @property {Box} [parent]
 * @property {number} near The x of its side towards the root.
 * @property {number} width
 */

/**
 * @typedef {Slot & Shape & { node: Node, lines: string[], strands: Strand[], original?: Box }} Box
 *   It has an original if its resource is in the picture already.
 * @typedef {Slot & Shape & { fan: Fan, parent: Box }} Footer It tells how much of a fan is shown.
 * @typedef {{ left: number, top: number, right: number, bottom: number }} Bounds
 * @typedef {{ boxes: Box[], footers: Footer[] }} Layout
 */

export const FONTS = {
  root: "600 12px system-ui, sans-serif",
  node: "12px system-ui, sans-serif",
  link: "11px system-ui, sans-serif",
};
/** A column is a bend from the parent, a lane for the links' names, and the node. */
export const SIZE = { bend: 40, lane: 146, node: 152, padding: 11, line: 14, linkLine: 12 };
const PITCH = SIZE.bend + SIZE.lane + SIZE.node;
const MOST_STRANDS = 3;
const FOOTER_HEIGHT = 24;
const MARGIN = 14;

/**
 * @param {Node} root
 * @param {Map<string, number>} homes Where rows were before. It is brought up to date.
 * @returns {Layout}
 */
export function layOut(root, homes) {
  const centre = boxOf(root, 0);
  Object.assign(centre, { near: -centre.width / 2, top: -centre.height / 2 });
  /** @type {Layout} */
  const { boxes, footers } = { boxes: [centre], footers: [] };
  for (const side of [1, -1]) {
    for (let [parents, column] = [[centre], side]; parents.length > 0; column += side) {
      const fans = parents.flatMap((parent) =>
        parent.node.fans
          .filter((fan) => fan.side === side && fan.total !== undefined)
          .map((fan) => rowsOf(fan, parent, column)),
      );
      placeColumn(fans, homes);
      parents = fans.flatMap((it) => it.boxes);
      boxes.push(...parents);
      footers.push(...fans.flatMap((it) => it.footers));
    }
  }
  const keys = new Set([...boxes, ...footers].map((it) => it.key));
  for (const key of homes.keys()) if (!keys.has(key)) homes.delete(key);
  markRepeats(boxes);
  return { boxes, footers };
}

/**
 * @param {Fan} fan
 * @param {Box} parent
 * @param {number} column
 */
function rowsOf(fan, parent, column) {
  const boxes = fan.nodes.map((node) => ({ ...boxOf(node, column), parent }));
  // The key changes with the rows, so that the footer goes below the new ones.
  const key = `${parent.key} ${fan.side} ${Math.max(0, ...fan.nodes.map((it) => it.id))}`;
  const place = { column, near: nearOf(column), top: 0, width: SIZE.node, height: FOOTER_HEIGHT };
  const hasFooter = boxes.length < (fan.total ?? 0) || (boxes.length === 0 && parent.column !== 0);
  const footers = hasFooter ? [{ key, fan, parent, isLast: true, ...place }] : [];
  return { middle: middleOf(parent), slots: [...boxes, ...footers], boxes, footers };
}

/** @param {number} column */
function nearOf(column) {
  return column * PITCH - (Math.sign(column) * SIZE.node) / 2;
}

/**
 * @param {Node} node
 * @param {number} column
 * @returns {Box}
 */
function boxOf(node, column) {
  const font = column === 0 ? FONTS.root : FONTS.node;
  const lines = wrapped(node.caption, { font, width: SIZE.node - 2 * SIZE.padding, mostLines: 3 });
  const widest = Math.max(...lines.map((line) => widthOf(line, font)));
  const strands = strandsOf(node);
  // Names stand above their lines, so the strands need as much room below to be centred.
  const [first, last] = [strands.at(0)?.y ?? 0, strands.at(-1)?.y ?? 0];
  const below = strands.length === 1 ? first : 6;
  const height = Math.max(lines.length * SIZE.line + (column === 0 ? 20 : 12), last + below);
  for (const strand of strands) strand.y += (height - last - below) / 2;
  const width = Math.ceil(widest) + 2 * SIZE.padding;
  const key = String(node.id);
  return { key, node, lines, strands, column, near: nearOf(column), top: 0, width, height };
}

/**
 * @param {Node} node
 * @returns {Strand[]}
 */
function strandsOf({ links, showsAllLinks }) {
  const canFold = links.length > MOST_STRANDS;
  const shown = canFold && !showsAllLinks ? links.slice(0, MOST_STRANDS - 1) : links;
  const room = { font: FONTS.link, width: SIZE.lane - 20, mostLines: 3 };
  const strands = [
    ...shown.map((link) => ({ link, lines: wrapped(link.caption, room) })),
    ...(canFold
      ? [{ lines: [showsAllLinks ? "fewer" : `${links.length - shown.length} more`] }]
      : []),
  ];
  let y = -3;
  return strands.map((it) => ({ ...it, y: (y += it.lines.length * SIZE.linkLine + 7) }));
}

/**
 * Lines across the picture would run through its texts, so a resource is named again instead.
 * @param {Box[]} boxes
 */
function markRepeats(boxes) {
  const isOpen = (/** @type {Box} */ it) => Number(it.node.fans.length > 0);
  /** @type {Map<string, Box>} */
  const originals = new Map();
  for (const box of boxes.toSorted((a, b) => isOpen(b) - isOpen(a) || a.node.id - b.node.id)) {
    if (!isOpen(box)) box.original = originals.get(box.node.term);
    if (!box.original) originals.set(box.node.term, box);
  }
}

/** @param {Slot} slot */
export function middleOf({ top, height }) {
  return top + height / 2;
}

/**
 * The x of a row's side away from the root.
 * @param {Shape} shape
 */
export function farOf({ near, width, column }) {
  return near + (Math.sign(column) || 1) * width;
}

/**
 * Around the rows with their lanes.
 * @param {(Slot & Shape)[]} rows
 * @returns {Bounds}
 */
export function boundsOf(rows) {
  const xs = rows.flatMap((it) => [it.near - Math.sign(it.column) * SIZE.lane, farOf(it)]);
  return {
    left: Math.min(...xs) - MARGIN,
    top: Math.min(...rows.map((it) => it.top)) - MARGIN,
    right: Math.max(...xs) + MARGIN,
    bottom: Math.max(...rows.map((it) => it.top + it.height)) + MARGIN,
  };
}
