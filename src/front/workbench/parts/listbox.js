// The list of suggestions at a text box's caret. The focus stays in the box.

/** @import { Suggestion } from "../core/suggestions.js" */
import { count, el, fill } from "../core/dom.js";

const MARGIN = 8;
let made = 0;

export class Listbox {
  #area;
  #id = `suggestions-${++made}`;
  #list = el("ul", { id: this.#id, role: "listbox", "aria-label": "Suggestions", tabindex: -1 });
  #keys = el("p", { "aria-hidden": "true" });
  // As a popover, it is cut off by no card and no dialog.
  #popover = el("div", { class: "suggestions", popover: "manual" }, this.#list, this.#keys);
  #news = el("div", { class: "unseen", "aria-live": "polite" });
  #ruler = el("span", { class: "ruler", "aria-hidden": "true" });
  element = el("div", {}, this.#popover, this.#news, this.#ruler);
  /** @type {Suggestion[]} None while it is closed. */
  options = [];
  /** The index of the option that the user has moved to, or -1. */
  active = -1;

  /**
   * @param {HTMLTextAreaElement} area
   * @param {(option: Suggestion) => void} onPick
   */
  constructor(area, onPick) {
    this.#area = area;
    // The box stays a textbox: HTML lets a textarea have no other role, and a combobox has one line.
    area.ariaAutoComplete = "list";
    area.ariaHasPopup = "listbox";
    this.#popover.addEventListener("mousedown", (event) => event.preventDefault());
    this.#list.addEventListener("click", ({ target }) => {
      const items = [...this.#list.children];
      const index = items.findIndex((it) => target instanceof Node && it.contains(target));
      if (index >= 0) onPick(this.options[index]);
    });
  }

  /** @param {Suggestion[]} options */
  show(options, active = -1) {
    if (options.length === 0 || !this.#area.isConnected) return this.close();
    this.options = options;
    const items = options.map(({ kind, text, detail }, index) =>
      el(
        "li",
        { id: `${this.#id}-${index}`, role: "option" },
        el("bdi", `is-${kind === "keyword" ? kind : "name"}`, text),
        " ",
        detail && el("bdi", "detail", detail.slice(0, 120)),
      ),
    );
    fill(this.#list, items);
    this.#area.setAttribute("aria-controls", this.#id);
    this.announce(count(options.length, "suggestion"));
    this.#popover.togglePopover(true);
    this.#list.scrollTop = 0;
    this.activate(active);
    addEventListener("scroll", this.#place, true);
    addEventListener("resize", this.#place);
    this.#place();
  }

  close() {
    if (this.options.length === 0) return;
    [this.options, this.active] = [[], -1];
    if (this.#popover.isConnected) this.#popover.togglePopover(false);
    this.#area.removeAttribute("aria-controls");
    this.#area.removeAttribute("aria-activedescendant");
    this.announce("");
    removeEventListener("scroll", this.#place, true);
    removeEventListener("resize", this.#place);
  }

  /** @param {number} index */
  activate(index) {
    this.active = index;
    const items = [...this.#list.children];
    items.forEach((item, at) => (item.ariaSelected = String(at === index)));
    if (index < 0) this.#area.removeAttribute("aria-activedescendant");
    else this.#area.setAttribute("aria-activedescendant", items[index].id);
    items[index]?.scrollIntoView({ block: "nearest" });
    const accepts = index < 0 ? "↓ chooses · Tab takes the first" : "Enter or Tab accepts";
    this.#keys.textContent = `${accepts} · Esc closes`;
  }

  /** @param {string} text For screen readers. */
  announce(text) {
    if (this.#news.textContent !== text) this.#news.textContent = text;
  }

  /** Under the start of what is typed, or above it if there is no room. */
  #place = () => {
    const area = this.#area;
    if (!area.isConnected) return this.close();
    const lines = area.value.slice(0, this.options[0].start).split("\n");
    this.#ruler.textContent = lines[lines.length - 1];
    const [box, style] = [area.getBoundingClientRect(), getComputedStyle(area)];
    const lineHeight = parseFloat(style.lineHeight);
    const inBox = parseFloat(style.paddingTop) + (lines.length - 1) * lineHeight - area.scrollTop;
    if (inBox < -lineHeight || inBox > box.height) return this.close();
    const { offsetWidth: width, offsetHeight: height } = this.#popover;
    const [above, below] = [box.top + inBox - height - 2, box.top + inBox + lineHeight + 2];
    const left = box.left + Math.max(0, this.#ruler.offsetWidth - area.scrollLeft) - MARGIN;
    const rightmost = document.documentElement.clientWidth - width - MARGIN;
    this.#popover.style.left = `${Math.max(MARGIN, Math.min(left, rightmost))}px`;
    this.#popover.style.top = `${below + height > innerHeight && above > 0 ? above : below}px`;
  };
}
