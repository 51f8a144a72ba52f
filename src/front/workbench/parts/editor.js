// A text box with line numbers, colours and completion, which shows an error at its line.

/** @import { Syntax } from "../core/syntax.js" */
/** @import { Write } from "../types.js" */
import { ApiError } from "../core/api.js";
import { button, el, errorBox, fill } from "../core/dom.js";
import { Colours } from "./colours.js";
import { completion } from "./completion.js";
import { commitNow, preview } from "./preview.js";

/** @type {Map<string, string>} Unsent text, kept while the user looks elsewhere. */
export const drafts = new Map();

export class Editor {
  #gutter = el("div", { class: "gutter", "aria-hidden": "true" });
  #mark = el("div", { class: "mark", hidden: true });
  #problem = el("div");
  #lines = 0;
  #dialect;
  #colours;
  #completion;

  /**
   * @param {string} label
   * @param {object} options
   * @param {string} options.draft
   * @param {number} options.rows
   * @param {string} [options.placeholder]
   * @param {Syntax} [options.syntax]
   * @param {boolean} [options.knowsPrefixes] Whether the dataset's prefixes need no declaration.
   */
  constructor(
    label,
    {
      draft,
      rows,
      placeholder,
      syntax = "turtle",
      knowsPrefixes = syntax === "sparql" || syntax === "manchester",
    },
  ) {
    this.draft = draft;
    const plain = { spellcheck: "false", autocapitalize: "off", wrap: "off" };
    this.area = el("textarea", { "aria-label": label, rows, placeholder, ...plain });
    this.#dialect = { syntax, knowsPrefixes };
    this.#colours = new Colours(this.area);
    this.#completion = completion(this.area, this.#dialect);
    this.element = el(
      "div",
      {},
      el(
        "div",
        "editor",
        this.#gutter,
        this.#mark,
        this.#colours.element,
        this.area,
        this.#completion.element,
      ),
      this.#problem,
    );
    this.area.addEventListener("input", () => {
      drafts.set(this.draft, this.area.value);
      this.#update();
    });
    this.area.addEventListener("scroll", () => this.#follow());
    this.area.value = drafts.get(draft) ?? "";
    this.#update();
  }

  get text() {
    return this.area.value;
  }

  /** @param {Syntax} syntax */
  set syntax(syntax) {
    this.#dialect.syntax = syntax;
    this.#colours.update(syntax);
  }

  get hasDraft() {
    return drafts.has(this.draft);
  }

  /**
   * Replaces the text, and forgets the draft.
   * @param {string} text
   */
  reset(text) {
    drafts.delete(this.draft);
    if (text !== this.text) {
      this.#completion.close();
      this.area.value = text;
    }
    this.#update();
  }

  /**
   * Ctrl+Enter presses the button.
   * @param {HTMLButtonElement} control
   */
  submitWith(control) {
    control.title = "Ctrl+Enter";
    this.area.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      control.click();
    });
    return control;
  }

  /**
   * Buttons to preview and to commit the text.
   * @param {() => Write & { linesBefore?: number }} write
   * @param {() => unknown} onCommitted
   * @param {string} noun Tells them from those of another editor in the view.
   */
  writeButtons(write, onCommitted, noun = "") {
    const run = (/** @type {typeof preview} */ how) => async () => {
      const made = write();
      try {
        this.clearError();
        if (await how(made)) await onCommitted();
      } catch (error) {
        this.showError(error, made.linesBefore);
      }
    };
    return [
      this.submitWith(button(`Preview ${noun}`.trim(), run(preview), "primary")),
      button(`Commit ${noun}`.trim(), run(commitNow)),
    ];
  }

  clearError() {
    this.#mark.hidden = true;
    fill(this.#problem);
  }

  /**
   * @param {unknown} error
   * @param {number} linesBefore How many lines were sent ahead of the text.
   */
  showError(error, linesBefore = 0) {
    const { line: sent, column = 1 } = error instanceof ApiError ? error.body : {};
    const box = errorBox(error);
    fill(this.#problem, box);
    if (sent === undefined) return;
    const line = Math.min(Math.max(sent - linesBefore, 1), this.#lines);
    fill(
      box,
      el("b", {}, `Line ${line}, column ${column}: `),
      error instanceof Error && error.message,
    );
    this.goTo(line, column);
    this.#mark.style.setProperty("--lines-above", String(line - 1));
    this.#mark.hidden = false;
  }

  /** @param {number} line */
  goTo(line, column = 1) {
    const lines = this.text.split("\n");
    const start = lines.slice(0, line - 1).reduce((sum, it) => sum + it.length + 1, 0);
    const caret = start + [...lines[line - 1]].slice(0, column - 1).join("").length;
    this.area.focus();
    this.area.setSelectionRange(caret, caret);
    const height = parseFloat(getComputedStyle(this.area).lineHeight);
    this.area.scrollTop = (line - 1) * height - this.area.clientHeight / 2;
    this.#follow();
  }

  #update() {
    const lines = this.text.split("\n").length;
    if (lines !== this.#lines) {
      this.#gutter.textContent = Array.from({ length: lines }, (_, index) => index + 1).join("\n");
    }
    this.#lines = lines;
    this.#colours.update(this.#dialect.syntax);
    this.clearError();
  }

  #follow() {
    this.element.style.setProperty("--scrolled", `${this.area.scrollTop}px`);
  }
}
