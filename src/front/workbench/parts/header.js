// The bar at the top: search, the views, the settings and the state of the server.

import { button, count, el } from "../core/dom.js";
import { currentRoute, href } from "../core/router.js";
import { on, session, showInferences } from "../core/session.js";
import { undo } from "./preview.js";

const VIEWS = {
  browse: "Browse",
  edit: "Edit",
  problems: "Problems",
  rules: "Rules",
  query: "Query",
  activity: "Activity",
};
/** @type {Record<string, string>} The tab of each view that has none of its own. */
const PARENTS = {
  resource: "browse",
  search: "browse",
  why: "browse",
  graph: "edit",
  derived: "rules",
};

export function header() {
  const home = el(
    "a",
    { class: "brand", href: href("browse") },
    el("img", { src: "workbench/icon.svg", alt: "" }),
    "entail",
  );
  return el(
    "header",
    {},
    home,
    tabs(),
    search(),
    el("div", "controls", status(), hiddenInferences(), undoButton(), theme()),
  );
}

function tabs() {
  const badge = el("span", "badge");
  const links = Object.entries(VIEWS).map(([name, text]) =>
    el("a", { href: href(name) }, text, name === "problems" && badge),
  );
  const update = () => {
    const { name } = currentRoute();
    for (const link of links)
      link.ariaCurrent = link.hash === href(PARENTS[name] ?? name) ? "page" : null;
    const problems = session.summary.inconsistencies + session.summary.validation_results;
    badge.textContent = problems > 0 ? count(problems) : "";
  };
  addEventListener("hashchange", update);
  on("data", update);
  return el("nav", { "aria-label": "Views" }, links);
}

/** @param {Event} event */
function isTyping({ target }) {
  return (
    target instanceof Element &&
    target.matches("textarea, select, input:not([type=checkbox]), dialog *")
  );
}

function search() {
  const input = el("input", { type: "search", placeholder: "Search  /", "aria-label": "Search" });
  const form = el("form", { role: "search" }, input);
  let timer = 0;
  const show = () => {
    clearTimeout(timer);
    const link = href("search", { text: input.value.trim() });
    // One search is one step back, however many keys it took.
    if (currentRoute().name === "search") location.replace(link);
    else if (input.value.trim()) location.assign(link);
  };
  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(show, 200);
  });
  form.addEventListener("submit", (event) => [event.preventDefault(), show()]);
  const followLink = () => {
    if (document.activeElement !== input) input.value = currentRoute().parameters.get("text") ?? "";
  };
  addEventListener("hashchange", followLink);
  followLink();
  addEventListener("keydown", (event) => {
    if (event.key !== "/" || isTyping(event)) return;
    event.preventDefault();
    input.focus();
    input.select();
  });
  return form;
}

function status() {
  const element = el("span", "status", "Connecting…");
  const update = () => {
    element.textContent = session.isConnected
      ? `Version ${session.summary.version}`
      : "Reconnecting…";
    element.classList.toggle("live", session.isConnected);
  };
  on("feed", update);
  on("data", () => session.isConnected && update());
  return element;
}

function hiddenInferences() {
  /** @type {(kind: keyof typeof session.shows, text: string, title: string) => HTMLElement} */
  const tick = (kind, text, title) => {
    const box = el("input", { type: "checkbox", checked: session.shows[kind] });
    box.addEventListener("change", () => showInferences(kind, box.checked));
    return el("label", { class: "check", title }, box, text);
  };
  return [
    tick(
      "trivial",
      "Trivial",
      "Show inferences that hold of anything, such as x rdf:type rdfs:Resource",
    ),
    tick(
      "anonymous",
      "Anonymous",
      "Show inferences about classes without a name, such as x Type orbits some Star",
    ),
  ];
}

function undoButton() {
  const undoLast = () => session.undoable.length > 0 && undo(Math.max(...session.undoable));
  const element = button("Undo", undoLast, {
    class: "writes",
    title: "Undo your last commit (Ctrl+Z)",
    disabled: true,
  });
  on("data", () => (element.disabled = session.undoable.length === 0));
  addEventListener("keydown", (event) => {
    if (event.key === "z" && (event.ctrlKey || event.metaKey) && !isTyping(event)) element.click();
  });
  return element;
}

function theme() {
  const { style } = document.documentElement;
  style.colorScheme = localStorage.getItem("entail-theme") ?? "";
  const flip = () => {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const next = (style.colorScheme || system) === "dark" ? "light" : "dark";
    style.colorScheme = next === system ? "" : next;
    localStorage.setItem("entail-theme", style.colorScheme);
  };
  return button("", flip, {
    class: "theme",
    "aria-label": "Light or dark",
    title: "Light or dark",
  });
}
