// A proof as a tree, from its conclusion down to asserted axioms.

/** @import { Inconsistency, Proof } from "../types.js" */
import { button, el } from "../core/dom.js";
import { href } from "../core/router.js";
import { phraseView } from "./phrase.js";
import { deleteButton, row } from "./triples.js";

/** How much is drawn before the user asks for more. */
const FIRST = { steps: 80, depth: 8, premises: 30 };

/**
 * @param {Proof} proof
 * @param {{ canDelete: boolean }} options
 */
export function proofTree({ outline: steps, minimal }, { canDelete }) {
  /** @type {Set<number>} A step that several others rest on is unfolded once. */
  const unfolded = new Set();
  let budget = FIRST.steps;

  /**
   * @param {number} index
   * @param {number} depth
   * @returns {HTMLElement}
   */
  function node(index, depth) {
    const step = steps[index];
    const { triple, asserted, rule, sentence, premises } = step;
    const tools = asserted
      ? [
          el("span", "tag asserted", "asserted"),
          canDelete && triple && deleteButton(triple, step.readable),
        ]
      : [
          el("a", { class: "tag inferred", href: ruleLink(rule ?? ""), title: "The rule" }, rule),
          sentence && el("span", "sentence", sentence),
        ];
    const kind = !triple ? "false" : asserted ? "asserted" : "inferred";
    const content = triple ? phraseView(step) : el("b", {}, "Contradiction");
    const element = el("li", {}, row(content, { kind, tools, tag: "div" }));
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

  const doubt = "This proof is too large to check, so it may have axioms that it does not need.";
  return el(
    "div",
    {},
    el("ul", { class: "proof", "aria-label": "Proof" }, node(steps.length - 1, 0)),
    !minimal && el("p", "notice warn", doubt),
  );
}

/**
 * With its proof, or else with the statements that clash and a link to where the proof is.
 * @param {Inconsistency} found
 * @param {{ canDelete: boolean }} options
 */
export function inconsistencyView({ rule, sentence, triples, outline, minimal = false }, options) {
  const title = `Inconsistent by ${rule}`;
  const clash = () => [
    sentence && el("p", "sentence", sentence),
    el(
      "ul",
      "triples",
      triples.map((it) => row(phraseView(it))),
    ),
  ];
  return el(
    "section",
    { class: "contradiction", "aria-label": title },
    el("h3", {}, outline ? title : el("a", { href: href("problems") }, title)),
    outline ? proofTree({ outline, minimal }, options) : clash(),
  );
}

/** @param {string} rule */
function ruleLink(rule) {
  const shape = /^sh:rule of (.*)/.exec(rule)?.[1];
  return href("rules", shape ? { shape } : { filter: rule });
}
