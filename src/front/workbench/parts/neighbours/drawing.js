// Draws a layout as SVG.

/** @import { Control } from "./keys.js" */
/** @import { Box, Footer, Layout, Strand } from "./layout.js" */
/** @import { Node } from "./model.js" */
import { count, svg } from "../../core/dom.js";
import { href } from "../../core/router.js";
import { isBlank, shortName, spell } from "../../core/terms.js";
import { FONTS, SIZE, farOf, middleOf } from "./layout.js";
import { widthOf } from "./text.js";

/**
 * @typedef {object} Actions
 * @property {(box: Box) => void} toggle Expands or collapses.
 * @property {(box: Box) => void} fold Shows all of an edge's links, or few.
 * @property {(footer: Footer) => void} more
 * @property {(box: Box) => void} goTo
 */

/** The order of a row's controls, outwards from the root. */
const TRACK = { link: -1, node: 0, toggle: 1 };
/** How much of the lane the strands take to part. */
const FORK = 10;
const RADIUS = 7;

/**
 * @param {Layout} layout
 * @param {Actions} actions
 */
export function draw({ boxes, footers }, actions) {
  /** @type {Control[]} */
  const controls = [];

  /**
   * @param {SVGElement} element
   * @param {Box | Footer} row
   * @param {keyof typeof TRACK} kind
   * @param {string} key
   */
  function control(element, row, kind, key, y = middleOf(row)) {
    const track = 3 * row.column + Math.sign(row.column) * TRACK[kind];
    controls.push({
      element,
      key,
      track,
      y,
      isNode: kind === "node",
      row: row.key,
      parentRow: row.parent?.key,
    });
    return element;
  }

  /** @param {Box} box */
  function row(box) {
    const strands = box.strands.map((strand) => {
      const { link, y } = strand;
      const element = link ? linkStrand(box, strand, link) : foldStrand(box, strand, actions);
      const key = `${box.key} ${link ? spell(link) : "fold"}`;
      return link?.isInferred === false ? element : control(element, box, "link", key, box.top + y);
    });
    return svg(
      "g",
      { class: "neighbour", "data-term": box.node.term },
      bend(box, "trace"),
      control(nodeLink(box), box, "node", box.key),
      box.parent && control(toggle(box, actions), box, "toggle", `${box.key} toggle`),
      ...strands,
    );
  }

  const rows = boxes.map(row);
  const ends = footers.map((footer) => {
    if (footer.fan.total === 0) return note(footer);
    return control(
      pager(footer, actions),
      footer,
      "node",
      `${footer.parent.key} ${footer.column} more`,
    );
  });
  // Bends meet at their parent, where the asserted ones are to lie on top.
  const isAsserted = (/** @type {Box} */ it) => Number(it.node.links[0]?.isInferred === false);
  const layered = [...footers, ...boxes.toSorted((a, b) => isAsserted(a) - isAsserted(b))];
  const bends = svg("g", {}, ...layered.map((it) => bend(it)));
  return { elements: [bends, ...rows, ...ends], controls };
}

/**
 * @param {string[]} lines
 * @param {{ x: number, y: number, step: number, font: string }} place Of the first line's base.
 */
function text(lines, { x, y, step, font }) {
  const spans = lines.map((line, index) => svg("tspan", { x, y: y + index * step }, line));
  const element = svg("text", { "aria-hidden": "true" }, ...spans);
  element.style.font = font;
  return element;
}

/**
 * @param {() => void} action
 * @param {Record<string, string | undefined>} attributes
 * @param {SVGElement[]} children
 */
function svgButton(action, attributes, ...children) {
  const element = svg("g", { role: "button", ...attributes }, ...children);
  element.addEventListener("click", action);
  element.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    action();
  });
  return element;
}

/** @param {Box | Footer} row */
function laneOf({ near, column }) {
  const side = Math.sign(column);
  return { side, start: near - side * SIZE.lane, middle: near - (side * (SIZE.lane - FORK)) / 2 };
}

/**
 * The part of an edge that its links share.
 * @param {Box | Footer} row
 * @param {string} [style]
 */
function bend(row, style) {
  const { parent } = row;
  if (!parent) return undefined;
  const { side, start } = laneOf(row);
  const x = parent.column === 0 ? (side * parent.width) / 2 : farOf(parent);
  const [from, to] = [middleOf(parent), middleOf(row)];
  // It keeps level until it is past the wider nodes of its parent's column.
  const turn = start - side * SIZE.bend;
  const half = (turn + start) / 2;
  const d = `M${x} ${from}H${turn}C${half} ${from} ${half} ${to} ${start} ${to}`;
  if ("fan" in row) return svg("path", { class: "wire faint", d });
  return svg("path", { class: `wire ${style ?? originOf(row.node.links[0])}`, d });
}

/** @param {Node["links"][number]} link */
const originOf = (link) => (link.isInferred ? "inferred" : "asserted");

/**
 * @param {Box} box
 * @param {Node["links"][number]} link
 */
function sentence({ node, parent }, link) {
  const ends = [parent?.node.caption, node.caption];
  const [subject, object] = link.isOutgoing ? ends : ends.toReversed();
  return `${subject} ${link.caption} ${object}`;
}

/**
 * The line of a strand with its name, over an area to click on.
 * @param {Box} box
 * @param {Strand} strand
 * @param {string} style
 */
function strandParts(box, { lines, y: offset }, style) {
  const { side, start, middle } = laneOf(box);
  const [y, half, height] = [
    box.top + offset,
    start + (side * FORK) / 2,
    lines.length * SIZE.linkLine,
  ];
  const fork = `C${half} ${middleOf(box)} ${half} ${y} ${start + side * FORK} ${y}`;
  const width = SIZE.lane - FORK - 2;
  return [
    svg("rect", {
      class: "target",
      x: middle - width / 2,
      y: y - height - 3,
      width,
      height: height + 7,
      rx: 4,
    }),
    svg("path", { class: `wire ${style}`, d: `M${start} ${middleOf(box)}${fork}H${box.near}` }),
    text(lines, {
      x: middle,
      y: y - height + SIZE.linkLine - 4,
      step: SIZE.linkLine,
      font: FONTS.link,
    }),
  ];
}

/**
 * @param {Box} box
 * @param {Strand} strand
 * @param {Node["links"][number]} link
 */
function linkStrand(box, strand, link) {
  const { side, start } = laneOf(box);
  const [tip, back] = link.isOutgoing ? [box.near, -side * 8] : [start + side * FORK, side * 8];
  const name = link.isInferred
    ? `Inferred: ${sentence(box, link)}. Why?`
    : `Asserted: ${sentence(box, link)}`;
  const role = link.isInferred ? { href: href("why", { triple: spell(link) }) } : { role: "img" };
  return svg(
    link.isInferred ? "a" : "g",
    { class: `strand ${originOf(link)}`, "aria-label": name, ...role },
    svg("title", {}, name),
    ...strandParts(box, strand, originOf(link)),
    svg("path", { class: "head", d: `M${tip} ${box.top + strand.y}l${back} -3.5v7z` }),
  );
}

/**
 * @param {Box} box
 * @param {Strand} strand
 * @param {Actions} actions
 */
function foldStrand(box, strand, { fold }) {
  const { caption, links, showsAllLinks } = box.node;
  const attributes = {
    class: "strand fold",
    "aria-label": `${strand.lines[0]} of the ${links.length} links with ${caption}`,
    "aria-expanded": String(showsAllLinks),
  };
  return svgButton(() => fold(box), attributes, ...strandParts(box, strand, "faint"));
}

/** @param {Box} box */
function nodeLink(box) {
  const { node, lines, top, width, height, parent, original } = box;
  const x = Math.min(box.near, farOf(box));
  const y = middleOf(box) - ((lines.length - 1) * SIZE.line) / 2 + 4;
  const links = node.links.map((it) => `${sentence(box, it)}, ${originOf(it)}`);
  const attributes = {
    class: `box ${parent ? "" : "root"} ${original ? "repeat" : ""}`,
    href: href("resource", { term: node.term }),
    "aria-label": node.caption,
    "aria-description": links.slice(0, 3).join(". ") || undefined,
  };
  return svg(
    "a",
    attributes,
    svg(
      "title",
      {},
      [...new Set([node.caption, isBlank(node.term) ? node.caption : shortName(node.term)])].join(
        "\n",
      ),
    ),
    svg("rect", { x, y: top, width, height, rx: 7 }),
    text(lines, { x: x + width / 2, y, step: SIZE.line, font: parent ? FONTS.node : FONTS.root }),
  );
}

/**
 * @param {Box} box
 * @param {Actions} actions
 */
function toggle(box, actions) {
  const { node, original } = box;
  const isOpen = node.fans.length > 0;
  const name = original
    ? `Go to ${node.caption}, shown elsewhere`
    : `Neighbours of ${node.caption}`;
  const sign = original ? "M-2.5 2.5l5-5m-4 0h4v4" : isOpen ? "M-3.5 0h7" : "M-3.5 0h7M0 -3.5v7";
  const attributes = {
    class: "expander",
    transform: `translate(${farOf(box) + 2 * Math.sign(box.column)} ${middleOf(box)})`,
    "aria-label": name,
    "aria-expanded": original ? undefined : String(isOpen),
    "aria-busy": node.fans.some((it) => it.total === undefined) ? "true" : undefined,
  };
  return svgButton(
    () => (original ? actions.goTo(original) : actions.toggle(box)),
    attributes,
    svg("title", {}, name),
    svg("circle", { class: "target", r: 12 }),
    svg("circle", { class: "disc", r: RADIUS }),
    svg("path", { d: sign }),
  );
}

/**
 * @param {Footer} footer
 * @param {string} words
 */
function footerText(footer, words) {
  const { side, start } = laneOf(footer);
  const place = { x: start + side * 8, y: middleOf(footer) + 4, step: 0, font: FONTS.node };
  const element = text([words], place);
  element.style.textAnchor = side > 0 ? "start" : "end";
  return element;
}

/** @param {Footer} footer */
function note(footer) {
  const name = `${footer.parent.node.caption} has no other links`;
  return svg(
    "g",
    { class: "end", role: "img", "aria-label": name },
    footerText(footer, "no other links"),
  );
}

/**
 * @param {Footer} footer
 * @param {Actions} actions
 */
function pager(footer, { more }) {
  const { fan, parent, top, height } = footer;
  const { side, start } = laneOf(footer);
  const words = `${count(fan.nodes.length)} of ${fan.isEstimate ? "about " : ""}${count(fan.total ?? 0)}, more`;
  const which = parent.parent ? "neighbours of" : side > 0 ? "linked from" : "linking to";
  const width = Math.ceil(widthOf(words, FONTS.node)) + 16;
  return svgButton(
    () => more(footer),
    { class: "more", "aria-label": `${words} ${which} ${parent.node.caption}` },
    svg("rect", { x: side > 0 ? start : start - width, y: top, width, height, rx: height / 2 }),
    footerText(footer, words),
  );
}
