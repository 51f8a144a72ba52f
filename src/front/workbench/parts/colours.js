// Paints a text box's text in colour, on a layer under the box. The box's own text is then clear.

/** @import { Syntax } from "../core/syntax.js" */
import { el } from "../core/dom.js";
import { LONGEST_TEXT, tokens } from "../core/syntax.js";

const LONGEST_LINE = 10_000;
/** Lines are painted in whole blocks, so that most scrolling only moves them. */
const BLOCK = 40;

export class Colours {
  #area;
  /** Empty lines, as a computed height would round otherwise than the box's lines do. */
  #above = el("div");
  #painted = el("div");
  #sheet = el("div", {}, this.#above, this.#painted);
  element = el("div", { class: "colours", "aria-hidden": "true" }, this.#sheet);
  /** @type {Syntax} */
  #syntax = "turtle";
  /** @type {string[]} None if the text is too large. */
  #lines = [];
  #range = "";

  /** @param {HTMLTextAreaElement} area */
  constructor(area) {
    this.#area = area;
    area.addEventListener("scroll", () => this.#follow());
    new ResizeObserver(() => this.#follow()).observe(area);
    // An input method underlines its text in the colour of the box's own.
    area.addEventListener("compositionstart", () => area.classList.add("composing"));
    area.addEventListener("compositionend", () => area.classList.remove("composing"));
  }

  /** @param {Syntax} syntax */
  update(syntax) {
    const text = this.#area.value;
    const lines = text.length <= LONGEST_TEXT ? text.split("\n") : [];
    this.#lines = lines.some((line) => line.length > LONGEST_LINE) ? [] : lines;
    [this.#syntax, this.#range] = [syntax, ""];
    this.#area.classList.toggle("coloured", this.#lines.length > 0);
    if (this.#lines.length === 0) this.#painted.replaceChildren();
    this.#follow();
  }

  #follow() {
    if (this.#lines.length === 0 || !this.#area.isConnected) return;
    const { scrollTop, scrollLeft, clientWidth, clientHeight } = this.#area;
    const block = BLOCK * parseFloat(getComputedStyle(this.#area).lineHeight);
    Object.assign(this.element.style, { width: `${clientWidth}px`, height: `${clientHeight}px` });
    this.#sheet.style.translate = `${-scrollLeft}px ${-scrollTop}px`;
    const first = BLOCK * Math.max(0, Math.floor(scrollTop / block - 0.25));
    const end = BLOCK * Math.ceil((scrollTop + clientHeight) / block + 0.25);
    if (this.#range !== `${first} ${end}`) this.#paint(first, end);
    this.#range = `${first} ${end}`;
  }

  /**
   * @param {number} firstLine
   * @param {number} endLine
   */
  #paint(firstLine, endLine) {
    // A long string can begin on any line above, so those are read too.
    const text = this.#lines.slice(0, endLine).join("\n");
    let done = this.#lines.slice(0, firstLine).reduce((sum, line) => sum + line.length + 1, 0);
    const painted = document.createDocumentFragment();
    for (const { kind, start, end } of tokens(text, this.#syntax)) {
      if (end <= done || kind === "word") continue;
      const from = Math.max(start, done);
      painted.append(text.slice(done, from), el("span", `is-${kind}`, text.slice(from, end)));
      done = end;
    }
    this.#painted.replaceChildren(painted, text.slice(done));
    const above = "\n".repeat(firstLine);
    if (this.#above.textContent !== above) this.#above.textContent = above;
  }
}
