// A resource's links to other resources, grouped by neighbour, the most telling first.

/** @import { Fact, Page } from "../types.js" */
import { get } from "./api.js";
import { selection } from "./session.js";
import { spell } from "./terms.js";

/**
 * @typedef {Fact & { isOutgoing: boolean, isInferred: boolean }} Link
 * @typedef {{ term: string, links: Link[] }} Neighbour Its asserted links come first.
 * @typedef {object} Neighbourhood
 * @property {Neighbour[]} neighbours
 * @property {{ outgoing: number, incoming: number }} unread Facts of a hub that were not fetched.
 */

/** As many as the server still sorts. */
const PAGE = 5000;

/**
 * @param {string} term
 * @param {number} wanted How many neighbours are needed in each direction, at least.
 * @returns {Promise<Neighbourhood>}
 */
export async function neighbourhood(term, wanted) {
  const [outgoing, incoming] = await Promise.all([
    linksOf(term, true, wanted),
    linksOf(term, false, wanted),
  ]);
  // A link from the resource to itself comes in both directions.
  const links = [...outgoing.links, ...incoming.links.filter((it) => it.subject !== term)];
  return {
    neighbours: ranked(grouped(links)),
    unread: { outgoing: outgoing.unread, incoming: incoming.unread },
  };
}

/**
 * All links between two resources. Those of a hub may lie beyond what was read of it.
 * @param {string} term
 * @param {string} other
 */
export async function linksBetween(term, other) {
  /** @type {(subject: string, object: string) => Promise<Link[]>} */
  const from = async (subject, object) =>
    (await read({ subject, object }, subject === term, 1)).links;
  const both = await Promise.all([from(term, other), term === other ? [] : from(other, term)]);
  return grouped(both.flat()).at(0)?.links ?? [];
}

/** @param {Link} link */
const otherEnd = (link) => (link.isOutgoing ? link.object : link.subject);

/**
 * @param {string} term
 * @param {boolean} isOutgoing
 * @param {number} wanted
 */
async function linksOf(term, isOutgoing, wanted) {
  const pattern = { [isOutgoing ? "subject" : "object"]: term };
  const some = await read(pattern, isOutgoing, wanted);
  if (some.unread === 0) return some;
  const asserted = await read({ ...pattern, infer: "false" }, isOutgoing, wanted);
  const links = [
    ...new Map([...asserted.links, ...some.links].map((it) => [spell(it), it])).values(),
  ];
  return { links, unread: Math.max(0, some.unread + some.links.length - links.length) };
}

/**
 * @param {Record<string, string>} pattern
 * @param {boolean} isOutgoing
 * @param {number} wanted
 */
async function read(pattern, isOutgoing, wanted) {
  /** @type {Link[]} */
  const links = [];
  for (let offset = 0; ; offset += PAGE) {
    /** @type {Page<Fact>} */
    const page = await get("browse/triples", { ...pattern, ...selection(), offset, limit: PAGE });
    for (const fact of page.items.filter((it) => !it.object.startsWith('"'))) {
      links.push({ ...fact, isOutgoing, isInferred: fact.graphs.length === 0 });
    }
    const unread = Math.max(0, (page.total ?? 0) - offset - PAGE);
    if (unread === 0 || new Set(links.map(otherEnd)).size > wanted) return { links, unread };
  }
}

/**
 * @param {Link[]} links
 * @returns {Neighbour[]}
 */
function grouped(links) {
  /** @type {Map<string, Neighbour>} */
  const byTerm = new Map();
  for (const link of links.toSorted((a, b) => Number(a.isInferred) - Number(b.isInferred))) {
    const neighbour = byTerm.get(otherEnd(link)) ?? { term: otherEnd(link), links: [] };
    neighbour.links.push(link);
    byTerm.set(neighbour.term, neighbour);
  }
  return [...byTerm.values()];
}

/**
 * Lower is better: asserted before inferred, and then named before blank.
 * @param {Neighbour} neighbour
 */
const tier = ({ term, links }) => 2 * Number(links[0].isInferred) + Number(term.startsWith("_:"));

/**
 * Neighbours of one kind are linked in the same way. Kinds sort by their tier.
 * @param {Neighbour} neighbour
 */
export function kindOf(neighbour) {
  const [{ isOutgoing, predicate }] = neighbour.links;
  return `${tier(neighbour)} ${isOutgoing ? 0 : 1} ${predicate}`;
}

/**
 * Within a tier the predicates take turns, so that one of them cannot fill a page.
 * @param {Neighbour[]} neighbours
 */
function ranked(neighbours) {
  /** @type {Map<string, number>} */
  const turns = new Map();
  return neighbours
    .map((neighbour) => {
      const turn = turns.get(kindOf(neighbour)) ?? 0;
      turns.set(kindOf(neighbour), turn + 1);
      return { neighbour, turn, tier: tier(neighbour) };
    })
    .sort((a, b) => a.tier - b.tier || a.turn - b.turn)
    .map((it) => it.neighbour);
}
