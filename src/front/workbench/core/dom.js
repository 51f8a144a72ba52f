// Builds elements. Strings only ever become text nodes, so no data can turn into markup.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {string | Record<string, string | number | boolean | undefined>} [attributes] A string is the class.
 * @param {(Child | Child[])[]} children
 */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  const named = typeof attributes === "string" ? { class: attributes } : attributes;
  for (const [name, value] of Object.entries(named)) {
    if (value !== undefined && value !== false) {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  element.append(...nodes(children));
  return element;
}

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Record<string, string | number | undefined>} attributes
 * @param {Child[]} children
 * @returns {SVGElement}
 */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, String(value));
  }
  element.append(...nodes(children));
  return element;
}

/** @param {(Child | Child[])[]} children */
function nodes(children) {
  return children.flat().flatMap((child) => (child ? [child] : []));
}

/**
 * A button that ignores presses while its action runs.
 * @param {string} text
 * @param {() => unknown} action
 * @param {string | Record<string, string | boolean | undefined>} [attributes]
 */
export function button(text, action, attributes = {}) {
  const element = el("button", attributes, text);
  element.type = "button";
  element.addEventListener("click", async () => {
    if (element.ariaBusy) return;
    element.ariaBusy = "true";
    try {
      await action();
    } finally {
      element.ariaBusy = null;
    }
  });
  return element;
}

/**
 * @param {string} label
 * @param {Record<string, string>} options Texts by value.
 */
export function choice(label, options) {
  const listed = Object.entries(options).map(([value, text]) => el("option", { value }, text));
  const select = el("select", { "aria-label": label }, listed);
  return { select, element: el("label", "field", label, select) };
}

/**
 * Replaces the content, and leaves the focus on the control that had it.
 * @param {Element} container
 * @param {(Child | Child[])[]} children
 */
export function fill(container, ...children) {
  const identity = (/** @type {Element} */ it) =>
    it.getAttribute("href") ?? it.ariaLabel ?? it.textContent;
  const active = document.activeElement;
  const focused = active && active !== container && container.contains(active) ? active : null;
  container.replaceChildren(...nodes(children));
  if (focused) {
    const controls = [...container.querySelectorAll("a, button:enabled, summary, input, textarea")];
    const heir = controls.find((it) => it === focused || identity(it) === identity(focused));
    const target = heir ?? controls.at(-1);
    if (target instanceof HTMLElement) target.focus({ preventScroll: true });
  }
}

/**
 * @param {number} number
 * @param {string} [one]
 * @param {string} [many]
 */
export function count(number, one = "", many = one && `${one}s`) {
  return `${number.toLocaleString("en")} ${number === 1 ? one : many}`.trim();
}

/** @param {unknown} error */
export function messageOf(error) {
  const text = error instanceof Error ? error.message : String(error);
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** @param {unknown} error */
export function errorBox(error) {
  return el("p", { class: "notice bad", role: "alert" }, messageOf(error));
}

/**
 * @param {string} title
 * @param {(Child | Child[])[]} children
 */
export function card(title, ...children) {
  return el("section", { class: "card", "aria-label": title }, el("h2", {}, title), ...children);
}
