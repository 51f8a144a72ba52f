// The picture is one stop for Tab, and the arrow keys move between its controls.

/**
 * @typedef {object} Control
 * @property {SVGElement} element
 * @property {string} key The same from one drawing to the next.
 * @property {number} track Those of one track stand above each other. Tracks count from left to right.
 * @property {number} y
 * @property {boolean} isNode Or stands in the place of one.
 * @property {string} row Also the key of the row's node.
 * @property {string} [parentRow]
 */

export class Keys {
  #picture;
  /** @type {Control[]} The root's comes first. */
  #controls = [];
  /** @type {Control | undefined} */
  #current;

  /** @param {SVGElement} picture */
  constructor(picture) {
    this.#picture = picture;
    picture.addEventListener("keydown", (event) => this.#press(event));
  }

  /**
   * Keeps the focus on the same control, or else on the nearest that is left.
   * @param {Control[]} controls
   * @param {() => void} replaceElements
   */
  redraw(controls, replaceElements) {
    const focused = this.#focused();
    const last = focused ?? this.#current;
    replaceElements();
    this.#controls = controls;
    const heirs = [last?.key, last?.row, last?.parentRow].map((key) => this.#withKey(key));
    this.#moveTo(heirs.find(Boolean) ?? controls[0]);
    if (focused) this.#current?.element.focus({ preventScroll: true });
  }

  /** @param {string} key */
  focus(key) {
    const control = this.#withKey(key);
    if (!control) return;
    this.#moveTo(control);
    control.element.focus({ preventScroll: true });
    control.element.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  /** @param {string | undefined} key */
  #withKey(key) {
    return this.#controls.find((it) => it.key === key);
  }

  #focused() {
    const isInside = this.#picture.contains(document.activeElement);
    return isInside
      ? this.#controls.find((it) => it.element === document.activeElement)
      : undefined;
  }

  /** @param {Control} control */
  #moveTo(control) {
    this.#current = control;
    for (const it of this.#controls) it.element.tabIndex = it === control ? 0 : -1;
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const from = this.#focused();
    if (!from || event.defaultPrevented || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === " ") {
      this.#withKey(`${from.row} toggle`)?.element.dispatchEvent(new Event("click"));
    } else if (event.key === "Home" || event.key.startsWith("Arrow")) {
      const to = event.key === "Home" ? this.#controls[0] : next(from, event.key, this.#controls);
      if (to) this.focus(to.key);
    } else {
      return;
    }
    event.preventDefault();
  }
}

/**
 * Up and down stay in the track. Left and right follow the edges.
 * @param {Control} from
 * @param {string} arrow
 * @param {Control[]} controls
 */
function next(from, arrow, controls) {
  const sign = arrow === "ArrowDown" || arrow === "ArrowRight" ? 1 : -1;
  const isVertical = arrow === "ArrowDown" || arrow === "ArrowUp";
  const isChild = (/** @type {Control} */ it) => it.parentRow === from.row && it.isNode;
  const isAhead = (/** @type {Control} */ it) =>
    isVertical
      ? it.track === from.track && sign * (it.y - from.y) > 0
      : sign * (it.track - from.track) > 0 &&
        (it.row === from.row || it.row === from.parentRow || isChild(it));
  const distance = (/** @type {Control} */ it) =>
    Math.abs(it.y - from.y) * 100 + Math.abs(it.track - from.track);
  const ahead = controls.filter(isAhead).sort((a, b) => distance(a) - distance(b));
  const inRow = ahead.filter((it) => it.row === from.row && !isVertical);
  return inRow.sort((a, b) => sign * (a.track - b.track))[0] ?? ahead[0];
}
