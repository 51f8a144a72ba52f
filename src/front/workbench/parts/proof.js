// A proof as a tree, from its conclusion down to asserted triples.

/** @import { Step } from "../types.js" */
import { button, el } from "../core/dom.js";
import { href } from "../core/router.js";
import { deleteButton, tripleRow } from "./triples.js";

/** How much is drawn before the user asks for more. */
const FIRST = { steps: 80, depth: 8, premises: 30 };

/**
 * @param {Step[]} steps
 * @param {{ canDelete: boolean }} options
 */
export function proofTree(steps, { canDelete }) {
  /** @type {Set<number>} A step that several others rest on is unfolded once. */
  const unfolded = new Set();
  let budget = FIRST.steps;

  /**
   * @param {number} index
   * @param {number} depth
   * @returns {HTMLElement}
   */
  function node(index, depth) {
    const { triple, asserted, rule, premises } = steps[index];
    const reason = asserted
      ? el("span", "tag asserted", "asserted")
      : el("a", { class: "tag inferred", href: ruleLink(rule ?? ""), title: "The rule" }, rule);
    const tools = [reason, asserted && canDelete && triple && deleteButton(triple)];
    const row = triple
      ? tripleRow(triple, { kind: asserted ? "asserted" : "inferred", tools, tag: "div" })
      : el("div", "triple false", el("b", "terms", "Contradiction"), el("span", "tools", tools));
    const element = el("li", {}, row);
    if (premises.length > 0) {
      const isOpen = !unfolded.has(index) && depth < FIRST.depth && budget > 0;
      unfolded.add(index);
      element.append(el("ul", {}, isOpen ? branches(premises, depth + 1) : more(premises)));
    }
    return element;
  }

  /**
   * @param {number[]} premises
   * @param {number} depth
   */
  function branches(premises, depth) {
    const [first, rest] = [premises.slice(0, FIRST.premises), premises.slice(FIRST.premises)];
    budget -= first.length;
    return [...first.map((index) => node(index, depth)), ...(rest.length > 0 ? [more(rest)] : [])];
  }

  /** @param {number[]} premises */
  function more(premises) {
    const unfold = () => {
      budget = FIRST.steps;
      const added = branches(premises, 0);
      item.replaceWith(...added);
      added[0].querySelector("a")?.focus();
    };
    const item = el("li", {}, button(`Show ${premises.length} more`, unfold, "quiet"));
    return item;
  }

  return el("ul", { class: "proof", "aria-label": "Proof" }, node(steps.length - 1, 0));
}

/** @param {string} rule */
function ruleLink(rule) {
  const shape = /^sh:rule of (.*)/.exec(rule)?.[1];
  return href("rules", shape ? { shape } : { filter: rule });
}
