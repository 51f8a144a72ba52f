// An editor that adds axioms in Manchester syntax.

import { el } from "../core/dom.js";
import { Editor } from "./editor.js";

/**
 * @param {object} options
 * @param {string} options.draft
 * @param {number} options.rows
 * @param {string} [options.placeholder]
 * @param {() => string} [options.start] The text to begin with, and to return to after a commit.
 */
export function axiomForm({ start = () => "", ...options }) {
  const editor = new Editor("Axioms", { ...options, syntax: "manchester" });
  const write = () => ({
    title: "Add axioms",
    method: "POST",
    path: "axioms",
    type: "text/plain",
    body: editor.text,
  });
  const buttons = el(
    "div",
    "row",
    editor.writeButtons(write, () => editor.reset(start()), "axioms"),
    el("span", "muted", "Manchester syntax. Ctrl+Space suggests names."),
  );
  return { editor, element: el("div", {}, editor.element, buttons) };
}
