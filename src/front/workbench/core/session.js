// What all views share: the dataset's summary, the recent commits and the user's settings.

/** @import { Change, Summary } from "../types.js" */
import { get } from "./api.js";

export const session = {
  /** @type {Summary} */
  summary: {
    dataset: "",
    version: 0,
    triples: 0,
    asserted: 0,
    inconsistencies: 0,
    ignored: { total: 0, kinds: [] },
    validation_results: 0,
    has_shapes: false,
    profiles: [],
    prefixes: {},
    read_only: false,
  },
  /** @type {(Change | { gapBefore: number })[]} Newest first. */
  commits: [],
  /** @type {number[]} The versions of this page's own commits that have not been undone. */
  undoable: [],
  isConnected: false,
  /** The kinds of inference that are hidden unless the user asks for them. */
  shows: {
    trivial: localStorage.getItem("entail-trivial") === "shown",
    anonymous: localStorage.getItem("entail-anonymous") === "shown",
  },
};

/** @typedef {"data" | "feed" | "selection"} Topic */

const bus = new EventTarget();

/**
 * @param {Topic} topic
 * @param {() => unknown} listener
 */
export function on(topic, listener) {
  bus.addEventListener(topic, listener);
}

/** @param {Topic} topic */
export function announce(topic) {
  bus.dispatchEvent(new Event(topic));
}

/** The parameters that leave inferences out, or in. */
export function selection() {
  return { "hide-trivial": !session.shows.trivial, "hide-anonymous": !session.shows.anonymous };
}

/** The parameters that have a change told in axioms. */
export function inAxioms() {
  return { readable: true, language: navigator.language };
}

/**
 * @param {keyof typeof session.shows} kind
 * @param {boolean} isShown
 */
export function showInferences(kind, isShown) {
  session.shows[kind] = isShown;
  localStorage.setItem(`entail-${kind}`, isShown ? "shown" : "hidden");
  announce("selection");
  announce("data");
}

export async function loadSummary() {
  /** @type {Summary} */
  const summary = await get("browse/summary");
  const isOtherDataset = summary.dataset !== session.summary.dataset;
  if (isOtherDataset) session.undoable = [];
  if (isOtherDataset || summary.version >= session.summary.version) session.summary = summary;
  announce("data");
}

/**
 * Runs `work` one call at a time. Calls that come meanwhile share one more run.
 * @param {() => Promise<unknown>} work
 */
export function coalesced(work) {
  const PAUSE = 150;
  let [isRunning, isDue] = [false, false];
  return async () => {
    isDue = true;
    while (isDue && !isRunning) {
      [isRunning, isDue] = [true, false];
      try {
        await work();
        await new Promise((resolve) => setTimeout(resolve, PAUSE));
      } finally {
        isRunning = false;
      }
    }
  };
}
