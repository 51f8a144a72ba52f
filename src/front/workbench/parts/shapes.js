// An editor for the dataset's SHACL shapes.

/** @import { Part } from "../types.js" */
import { get } from "../core/api.js";
import { button, card, el, fill } from "../core/dom.js";
import { session } from "../core/session.js";
import { Editor } from "./editor.js";

const EXAMPLE = `# SHACL, in Turtle. For example:
@prefix : <http://example.org/solar#> .
@prefix sh: <http://www.w3.org/ns/shacl#> .
:PlanetShape sh:targetClass :Planet ; sh:property [ sh:path :orbits ; sh:minCount 1 ] .`;

/**
 * @param {string | null} shapeName The one to start at.
 * @returns {Part}
 */
export function shapesCard(shapeName) {
  const editor = new Editor("Your shapes", { draft: "shapes", rows: 10, placeholder: EXAMPLE });
  editor.area.readOnly = session.summary.read_only;
  const notices = el("div");
  // The name of a blank shape holds that of the shape which it is a part of.
  let sought = shapeName?.split(/[\s,]+/) ?? [];
  async function refresh() {
    /** @type {{ text: string, warnings: string[] }} */
    const { text, warnings } = await get("shapes", { format: "json" });
    if (!editor.hasDraft) editor.reset(text);
    fill(
      notices,
      warnings.map((warning) => el("p", "notice warn", warning)),
    );
    const lines = editor.text.split("\n");
    const places = sought.map((word) => lines.findIndex((it) => it.split(/\s/, 1)[0] === word));
    const line = places.find((it, index) => it >= 0 && sought[index].includes(":"));
    if (line !== undefined) editor.goTo(line + 1);
    sought = [];
  }
  const discard = () => [editor.reset(editor.text), refresh()][1];
  const write = () => ({
    title: "Replace your shapes",
    method: "PUT",
    path: "shapes",
    body: editor.text,
  });
  const buttons = el(
    "div",
    "row writes",
    editor.writeButtons(write, discard, "shapes"),
    button("Restore shapes", discard, "quiet"),
  );
  return { element: card("Your shapes", editor.element, buttons, notices), refresh };
}
