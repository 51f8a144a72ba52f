// What the picture shows: a tree that grows from the resource to the left and to the right.

/** @import { Link, Neighbour } from "../../core/links.js" */
import { captionOf } from "../../core/captions.js";
import { kindOf, linksBetween, neighbourhood } from "../../core/links.js";

/**
 * @typedef {object} Node A resource, with its links to its parent.
 * @property {number} id Lower for those that were shown earlier.
 * @property {string} term
 * @property {string} caption
 * @property {(Link & { caption: string })[]} links
 * @property {boolean} showsAllLinks
 * @property {Fan[]} fans None while it is collapsed. The root has one on each side.
 */

/**
 * @typedef {object} Fan The neighbours on one side of a node.
 * @property {-1 | 1} side Left or right.
 * @property {number} wanted
 * @property {Node[]} nodes
 * @property {number | undefined} total Not known until it is loaded.
 * @property {boolean} isEstimate
 */

export const PAGE = 10;
let made = 0;

/**
 * @param {string} term
 * @returns {Node}
 */
function newNode(term) {
  return { id: ++made, term, caption: "", links: [], showsAllLinks: false, fans: [] };
}

/**
 * @param {-1 | 1} side
 * @returns {Fan}
 */
export function newFan(side) {
  return { side, wanted: PAGE, nodes: [], total: undefined, isEstimate: false };
}

/** @param {string} term */
export function newRoot(term) {
  return { ...newNode(term), fans: [newFan(-1), newFan(1)] };
}

/**
 * Loads the neighbours of a node, and of all that are expanded below it.
 * @param {Node} node
 * @param {Node} [parent]
 */
export async function load(node, parent) {
  const { fans } = node;
  if (fans.length === 0) return;
  const [found, caption] = await Promise.all([
    neighbourhood(node.term, Math.max(...fans.map((it) => it.wanted)) + 1),
    captionOf(node.term),
  ]);
  node.caption = caption;
  const sides = new Map(fans.flatMap((fan) => fan.nodes.map((it) => [it.term, fan.side])));
  const sideOf = (/** @type {Neighbour} */ { term, links }) =>
    sides.get(term) ?? (links[0].isOutgoing ? 1 : -1);
  const { outgoing, incoming } = found.unread;
  const loading = fans.map(async (fan) => {
    const own = found.neighbours.filter((it) =>
      parent ? it.term !== parent.term : sideOf(it) === fan.side,
    );
    const unread = parent ? outgoing + incoming : fan.side > 0 ? outgoing : incoming;
    const nodes = await nodesOf(node, fan, own, outgoing + incoming > 0);
    Object.assign(fan, { nodes, total: own.length + unread, isEstimate: unread > 0 });
    await Promise.all(nodes.map((it) => load(it, node)));
  });
  await Promise.all(loading);
}

/**
 * The best neighbours, and any other that the user has expanded. Those already shown stay the same nodes.
 * @param {Node} parent
 * @param {Fan} fan
 * @param {Neighbour[]} neighbours
 * @param {boolean} isPartial
 */
async function nodesOf(parent, fan, neighbours, isPartial) {
  const old = new Map(fan.nodes.map((it) => [it.term, it]));
  const loading = neighbours
    .filter((it, rank) => rank < fan.wanted || old.get(it.term)?.fans.length)
    .sort((a, b) => kindOf(a).localeCompare(kindOf(b)))
    .map(async ({ term, links: read }) => {
      const node = old.get(term) ?? newNode(term);
      const links = isPartial ? await linksBetween(parent.term, term) : read;
      const captioned = links.map(async (it) => ({
        ...it,
        caption: await captionOf(it.predicate),
      }));
      [node.caption, node.links] = await Promise.all([captionOf(term), Promise.all(captioned)]);
      return node;
    });
  return (await Promise.all(loading)).filter((it) => it.links.length > 0);
}
