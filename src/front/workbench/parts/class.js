// What an ontology says of one class.

/** @import { ClassSummary, List, Part, Proof, ReadFact } from "../types.js" */
import { get } from "../core/api.js";
import { el, fill } from "../core/dom.js";
import { withReading } from "../core/readings.js";
import { selection } from "../core/session.js";
import { OWL_NOTHING, literalOf, shortName, spell } from "../core/terms.js";
import { countedCard } from "./counted.js";
import { axiomForm } from "./manchester.js";
import { refreshAll } from "./paged.js";
import { proofTree } from "./proof.js";
import { axiomList, factList } from "./triples.js";

const PAGE = 12;
/** Among more asserted facts than this, some annotations show only under Facts. */
const MOST_READ = 500;

/**
 * @param {string} term
 * @returns {Part}
 */
export function classCards(term) {
  let name = shortName(term);
  /** @type {(title: string, empty?: string) => Part} */
  const part = (title, empty) => {
    const [key] = title.toLowerCase().split(" ");
    return countedCard(title, {
      load: (range) => get("browse/class", { term, part: key, ...selection(), ...range }),
      show: (/** @type {ReadFact[]} */ facts) => axiomList(facts),
      empty,
      key,
      size: PAGE,
    });
  };
  const above = [
    annotations(term),
    part("Definitions"),
    part("Superclasses", "None."),
    part("Disjoint with"),
  ];
  const below = [part("Subclasses", "None."), part("Members", "None.")];

  const start = () => `${name} SubClassOf `;
  const form = axiomForm({ draft: `axioms ${term}`, rows: 2, start });
  const add = el(
    "details",
    { class: "card writes add", open: form.editor.hasDraft },
    el("summary", {}, "Add an axiom"),
    form.element,
  );
  add.addEventListener("toggle", () => {
    if (!add.open || form.editor.hasDraft) return;
    form.editor.goTo(1, start().length + 1);
    add.scrollIntoView({ block: "nearest" });
  });

  const element = el(
    "div",
    {},
    above.map((it) => it.element),
    add,
    el("div", "pair", below[0].element, below[1].element),
  );
  function refresh() {
    withReading(term, (reading) => {
      name = reading?.readable ?? name;
      if (!form.editor.hasDraft) form.editor.reset(start());
    });
    return refreshAll([...above, ...below]);
  }
  return { element, refresh };
}

/**
 * Labels, comments and the like.
 * @param {string} term
 */
function annotations(term) {
  return countedCard("Annotations", {
    load: async ({ offset, limit }) => {
      const pattern = { subject: term, infer: false, limit: MOST_READ };
      /** @type {List<ReadFact>} */
      const { items } = await get("browse/triples", pattern);
      const texts = items.filter((it) => literalOf(it.object));
      return { total: texts.length, items: texts.slice(offset, offset + limit) };
    },
    show: (facts) => factList(facts, "subject"),
    key: "annotations",
    size: 5,
  });
}

/** Says that a class can have no member, and why. */
export function emptinessNotice() {
  const title = "This class can have no member";
  const reasons = el("div");
  const element = el(
    "section",
    { class: "card emptiness", "aria-label": title, hidden: true },
    el("h2", {}, title),
    el("p", "muted", "A member would make the data inconsistent, because:"),
    reasons,
  );
  let shown = "";
  /** @param {ClassSummary} summary */
  async function show(summary) {
    const proof = await proofOfEmptiness(summary.reasons);
    element.hidden = !summary.empty;
    if (shown === (shown = JSON.stringify([summary, proof]))) return;
    fill(reasons, proof ? proofTree(proof, { canDelete: true }) : axiomList(summary.reasons));
  }
  return { element, show };
}

/**
 * That a class is inferred to be below `owl:Nothing` only says again that it is empty.
 * @param {ReadFact[]} reasons
 * @returns {Promise<Proof | undefined>}
 */
async function proofOfEmptiness([reason, ...others]) {
  if (others.length > 0 || reason?.object !== OWL_NOTHING || reason.graphs.length > 0) return;
  // Without a proof the reason is shown, and its "why?" leads to the error.
  return get("explain", { triple: spell(reason) }).catch(() => undefined);
}
