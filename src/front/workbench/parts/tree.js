// The inferred hierarchy of classes or properties. A branch is loaded when it is opened.

/** @import { List, Part, TreeNode } from "../types.js" */
import { get } from "../core/api.js";
import { bareName } from "../core/captions.js";
import { button, count, el } from "../core/dom.js";
import { selection } from "../core/session.js";
import { OWL_NOTHING } from "../core/terms.js";
import { paged, refreshAll } from "./paged.js";
import { resourceLink } from "./phrase.js";
import { whyLink } from "./triples.js";

/** @typedef {"classes" | "properties"} Kind */

/** @type {Map<string, boolean>} What the user has opened or closed, kept while they look elsewhere. */
const isOpen = new Map();

/**
 * @param {Kind} of
 * @param {string | undefined} parent
 * @param {{ offset?: number, limit: number }} range
 * @returns {Promise<List<TreeNode>>}
 */
export function childrenOf(of, parent, range) {
  return get("browse/tree", { of, parent, merge: true, ...selection(), ...range });
}

/**
 * A root of another vocabulary counts as the user's own if theirs hang from it, as from `foaf:Person`.
 * @param {Kind} of
 * @param {{ offset: number, limit: number }} range
 */
async function roots(of, range) {
  const { total, items } = await childrenOf(of, undefined, range);
  const judged = items.map(async (node) => {
    if (node.own || node.children === 0) return node;
    const [first] = (await childrenOf(of, node.term, { limit: 1 })).items;
    return { ...node, own: node.term === OWL_NOTHING || first?.own === true };
  });
  return { total, items: await Promise.all(judged) };
}

/**
 * Its name, and those of its equivalents.
 * @param {TreeNode} node
 */
export function nodeNames(node) {
  const links = [node, ...node.equivalents].flatMap(({ term, readable }, index) => [
    index > 0 && el("span", { class: "same", role: "img", "aria-label": "equivalent to" }, " ≡ "),
    resourceLink(term, bareName(term, readable)),
  ]);
  return el("span", node.empty ? "names empty" : "names", links);
}

function emptyTag() {
  return el("span", "tag bad", "empty", el("span", "unseen", ": it can have no member"));
}

export function treeLegend() {
  /** @type {(sample: HTMLElement, meaning: string) => HTMLElement} */
  const entry = (sample, meaning) => el("li", {}, sample, " ", meaning);
  return el(
    "ul",
    { class: "tree-legend", "aria-label": "Legend" },
    entry(el("span", "tag inferred", "why?"), "only inferred to be below its parent"),
    entry(el("span", "same", "≡"), "equivalent"),
    entry(el("span", "tag bad", "empty"), "can have no member"),
    entry(el("span", "uses", "3"), "members, or triples of a property"),
  );
}

/**
 * @param {Kind} of
 * @param {TreeNode[]} [path] From the root to the parent.
 * @returns {Part}
 */
export function tree(of, path = []) {
  /** @type {Set<Part>} */
  const branches = new Set();
  const parent = path.at(-1);

  /** @type {(node: TreeNode, mayOpenItself: boolean) => HTMLElement} */
  function item(node, mayOpenItself) {
    const { term, uses, children, inferred } = node;
    const [key, name] = [
      [of, ...path.map((it) => it.term), term].join(" "),
      bareName(term, node.readable),
    ];
    /** @type {Part | undefined} */
    let branch;
    /** @param {boolean} opens */
    function setOpen(opens) {
      toggle.ariaExpanded = String(opens);
      branch?.element.remove();
      if (branch) branches.delete(branch);
      branch = opens ? tree(of, [...path, node]) : undefined;
      if (!branch) return undefined;
      branches.add(branch);
      element.append(branch.element);
      return branch.refresh();
    }
    const flip = () => isOpen.set(key, !branch) && setOpen(!branch);
    const toggle = button("", flip, { class: "quiet toggle", "aria-label": `Below ${name}` });
    const title = count(uses, of === "classes" ? "member" : "triple");
    const row = el(
      "div",
      inferred ? "node inferred" : "node",
      children > 0 ? toggle : el("span", "toggle"),
      nodeNames(node),
      node.empty && term !== OWL_NOTHING && emptyTag(),
      inferred && whyLink(inferred, `${name} is inferred to be below ${parent?.readable}`),
      el("span", { class: uses > 0 ? "uses" : "uses none", title }, count(uses)),
    );
    const element = el("li", {}, row);
    const opensItself = mayOpenItself && path.length < 2 && children <= 8;
    setOpen(children > 0 && (isOpen.get(key) ?? opensItself));
    return element;
  }

  /** @param {TreeNode[]} nodes */
  function show(nodes) {
    branches.clear();
    const own = nodes.filter((it) => parent || it.own);
    const others = nodes.filter((it) => !own.includes(it)).map((it) => item(it, false));
    const items = own.map((it) => item(it, own.length <= 10));
    const list = el("ul", "tree", items);
    if (others.length === 0) return list;
    const fold = el(
      "details",
      { class: "others", open: isOpen.get(of) ?? own.length === 0 },
      el("summary", {}, "From OWL, RDF and other vocabularies"),
      el("ul", "tree", others),
    );
    fold.firstChild?.addEventListener("click", () => isOpen.set(of, !fold.open));
    return el("div", {}, list, fold);
  }

  const list = paged({
    load: (range) => (parent ? childrenOf(of, parent.term, range) : roots(of, range)),
    show,
    empty: `No ${of} yet.`,
    key: parent ? undefined : of,
  });
  return { element: list.element, refresh: () => refreshAll([list, ...branches]) };
}
