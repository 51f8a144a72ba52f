// The active rules as a table, with what each costs and what it derives.

/** @import { Cost, Derived, Rule } from "../types.js" */
import { get } from "../core/api.js";
import { card, choice, count, el, fill, messageOf } from "../core/dom.js";
import { href, remember } from "../core/router.js";
import { coalesced, selection } from "../core/session.js";
import { duration } from "./change.js";
import { paged } from "./paged.js";

const ORDERS = { "": "As written", cost: "By cost" };
const HEADINGS = ["Rule", "Given", "", "Inferred", "Cost", "Derives"];
/** Counting takes the server a while, so the counts come a few at a time. */
const COUNTED_AT_ONCE = 5;

/** @param {URLSearchParams} parameters */
export function rulesCard(parameters) {
  /** @type {Rule[]} */
  let active = [];
  /** @type {Map<string, Cost> | undefined} */
  let costs;
  /** @type {{ rule: Rule, cost: HTMLElement, derives: HTMLElement }[]} */
  let onScreen = [];
  const filter = el("input", {
    type: "search",
    "aria-label": "Filter the rules",
    placeholder: "Filter",
    value: parameters.get("filter") ?? "",
  });
  const order = choice("Order", ORDERS);
  order.select.value = parameters.get("order") === "cost" ? "cost" : "";
  const sharedWork = el("p", "sentence", "Loading the costs…");

  const list = paged({
    load: async ({ offset, limit }) => {
      const seconds = (/** @type {Rule} */ it) => costs?.get(nameOf(it))?.seconds ?? 0;
      const matching = filtered(active, filter.value.trim());
      if (order.select.value) matching.sort((a, b) => seconds(b) - seconds(a));
      return { total: matching.length, items: matching.slice(offset, offset + limit) };
    },
    show: (listed) => {
      onScreen = listed.map((rule) => ({
        rule,
        cost: el("td", "figure cost"),
        derives: el("td", "figure derives"),
      }));
      showCosts();
      queueMicrotask(countDerived);
      const head = HEADINGS.map((text) => el("th", { scope: "col" }, text));
      const rows = onScreen.map((it) => el("tr", {}, ruleCells(it.rule), it.cost, it.derives));
      return el("table", "rules", el("thead", {}, el("tr", {}, head)), el("tbody", {}, rows));
    },
    empty: "No rule matches. The rules of shapes are not listed here.",
    key: "from",
    size: 25,
  });

  function showCosts() {
    for (const { rule, cost } of onScreen) {
      const found = costs?.get(nameOf(rule));
      if (!found) fill(cost, el("span", "muted", costs ? "–" : "…"));
      else fill(cost, duration(found.seconds), el("div", "muted", count(found.rows, "row")));
    }
  }

  const loadCosts = coalesced(async () => {
    try {
      /** @type {{ items: Cost[] }} */
      const { items } = await get("browse/costs");
      costs = new Map(items.map((it) => [it.rule, it]));
      const names = new Set(active.map(nameOf));
      const shared = items.filter((it) => !names.has(it.rule) && it.seconds > 0);
      const listed = shared.map((it) => `${it.rule} ${duration(it.seconds)}`).join(", ");
      fill(
        sharedWork,
        "Costs add up since the rules were last set. ",
        listed && `Work that rules share: ${listed}.`,
      );
    } catch (error) {
      fill(sharedWork, `The costs are not known. ${messageOf(error)}.`);
    }
    showCosts();
    await list.refresh();
  });

  const countDerived = coalesced(async () => {
    const due = onScreen.filter(({ rule }) => rule.inferred.length > 0 && !isHelper(rule));
    while (due[0]?.derives.isConnected) {
      const batch = due.splice(0, COUNTED_AT_ONCE);
      const rule = [...new Set(batch.map((it) => nameOf(it.rule)))];
      /** @type {Record<string, Derived> | undefined} */
      const found = await get("browse/derived", { rule, limit: 0, ...selection() }).catch(
        // The rule's own page shows the error.
        () => undefined,
      );
      for (const it of batch) fill(it.derives, derivedLink(nameOf(it.rule), found));
    }
  });

  filter.addEventListener("input", () => {
    remember({ filter: filter.value || undefined });
    list.refresh();
  });
  order.select.addEventListener("change", () => {
    remember({ order: order.select.value || undefined });
    list.restart();
  });

  /** @param {Rule[]} rules */
  async function show(rules) {
    active = rules.toSorted((a, b) => rank(a) - rank(b));
    await list.refresh();
    // The costs wait for any write under way, so the table does not wait for them.
    loadCosts();
    countDerived();
  }
  const controls = el("div", "row", filter, order.element);
  return { element: card("Active rules", controls, sharedWork, list.element), show };
}

/**
 * @param {string} rule
 * @param {Record<string, Derived> | undefined} all
 */
function derivedLink(rule, all) {
  const found = all?.[rule];
  if (found?.total === 0 && found.complete) return el("span", "muted", "0");
  const text = found ? count(found.total) + (found.complete ? "" : "+") : "?";
  const label = `${text} derived by ${rule}`;
  return el("a", { href: href("derived", { rule }), "aria-label": label }, text);
}

/** @param {Rule} rule */
function isHelper(rule) {
  return rank(rule) === 2;
}

/** @param {Rule} rule */
function ruleCells(rule) {
  /** @type {string[]} */
  const variables = [];
  const cell = (/** @type {string[]} */ atoms) =>
    atoms.map((atom) => el("div", "atom", coloured(atom, variables)));
  const place = nameOf(rule).replace(/.*\//, "");
  return [
    el(
      "th",
      { scope: "row" },
      isHelper(rule) ? el("span", "muted", `helper at ${place}`) : nameOf(rule),
      rule.sentence && el("div", "sentence", rule.sentence),
    ),
    el("td", {}, rule.given.length > 0 ? cell(rule.given) : el("span", "muted", "always")),
    el("td", "arrow", "⇒"),
    el(
      "td",
      {},
      rule.inferred.length > 0 ? cell(rule.inferred) : el("span", "tag bad", "contradiction"),
    ),
  ];
}

/**
 * The user's rules come first, then a profile's named rules, its helpers and its axioms.
 * @param {Rule} rule
 */
function rank({ document, name, given }) {
  if (!document.startsWith("dataflows/")) return 0;
  return given.length === 0 ? 3 : name ? 1 : 2;
}

/** @param {Rule} rule */
function nameOf({ name, document, line }) {
  return name ?? `${document}:${line}`;
}

/**
 * A rule's whole name finds that rule alone.
 * @param {Rule[]} all
 * @param {string} text
 */
function filtered(all, text) {
  const named = all.filter((rule) => nameOf(rule) === text);
  const has = (/** @type {Rule} */ rule) =>
    [nameOf(rule), rule.sentence, ...rule.given, ...rule.inferred]
      .join(" ")
      .toLowerCase()
      .includes(text.toLowerCase());
  return named.length > 0 ? named : all.filter(has);
}

/**
 * @param {string} atom
 * @param {string[]} variables The rule's so far. Each has the hue of its place here.
 */
function coloured(atom, variables) {
  const GOLDEN_ANGLE = 137.5;
  return atom.split(/("(?:\\.|[^"\\])*"|<[^<>\s]*>|\?[\p{L}\p{N}_]+)/u).map((token) => {
    if (!token.startsWith("?")) return token;
    if (!variables.includes(token)) variables.push(token);
    const variable = el("var", {}, token);
    variable.style.setProperty("--hue", String(25 + GOLDEN_ANGLE * variables.indexOf(token)));
    return variable;
  });
}
