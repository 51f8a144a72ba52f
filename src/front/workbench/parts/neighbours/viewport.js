// The window on the picture. It scrolls, can be dragged, and holds still while the picture changes.

/** @import { Bounds } from "./layout.js" */
import { el, svg } from "../../core/dom.js";
import { SIZE } from "./layout.js";

const TALLEST = 730;
/** What the page's header, the card's title and the legend take of the window. */
const AROUND = 170;
const SCROLLBAR = 16;

export class Viewport {
  picture = svg("svg", { role: "group" });
  element = el("div", { class: "picture", tabindex: -1 }, this.picture);
  /** @type {Bounds | undefined} */
  #content;
  /** @type {{ x: number, y: number } | undefined} The picture's point at the canvas's top left. */
  #origin;
  #width = 0;

  constructor() {
    new ResizeObserver(() => this.#fit()).observe(this.element);
    this.element.addEventListener("pointerdown", (event) => this.#drag(event));
  }

  /** @param {Bounds} content */
  hold(content) {
    this.#content = content;
    // It only grows, so that the page below does not go up and down.
    const needed = content.bottom - content.top + SCROLLBAR;
    const height = Math.min(needed, TALLEST, Math.max(innerHeight - AROUND, innerHeight / 2));
    if (height > this.element.offsetHeight) this.element.style.height = `${height}px`;
    this.#fit();
  }

  /** Goes back to the view that it began with. */
  centre() {
    this.#origin = undefined;
    this.#fit();
  }

  /**
   * Scrolls as little as will show a part. If it is too large, its top and one side show.
   * @param {Bounds} part
   * @param {number} side
   */
  reveal({ left, top, right, bottom }, side) {
    if (!this.#origin) return;
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = this.element;
    const { x, y } = this.#origin;
    const [least, most] = [right - x - clientWidth, left - x];
    this.element.scrollTo({
      left:
        side > 0
          ? Math.max(least, Math.min(most, scrollLeft))
          : Math.min(most, Math.max(least, scrollLeft)),
      top: Math.min(top - y, Math.max(bottom - y - clientHeight, scrollTop)),
      behavior: matchMedia("(prefers-reduced-motion)").matches ? "instant" : "smooth",
    });
  }

  /** The canvas covers the content and what is in view, so nothing has to shift. */
  #fit() {
    const {
      scrollLeft,
      scrollTop,
      clientWidth: width,
      clientHeight: height,
      offsetWidth,
    } = this.element;
    if (!this.#content || width === 0) return;
    const { left, top, right, bottom } = this.#content;
    const origin = offsetWidth === this.#width ? this.#origin : undefined;
    const [x, y] = origin
      ? [origin.x + scrollLeft, origin.y + scrollTop]
      : [
          firstView(left, right, width, -SIZE.node / 2),
          firstView(top, bottom, height, -height / 2),
        ];
    const from = { x: Math.min(left, x), y: Math.min(top, y) };
    // A canvas that ends with the content needs no room to scroll, and so causes no scroll bar.
    const size = [
      Math.max(right, x > from.x ? x + width : right) - from.x,
      Math.max(bottom, y > from.y ? y + height : bottom) - from.y,
    ];
    this.picture.setAttribute("viewBox", [from.x, from.y, ...size].join(" "));
    Object.assign(this.picture.style, { width: `${size[0]}px`, height: `${size[1]}px` });
    [this.#origin, this.#width] = [from, offsetWidth];
    const [toLeft, toTop] = [x - from.x, y - from.y];
    // Scrolling to where it is would stop a smooth scroll that is under way.
    if (Math.hypot(toLeft - scrollLeft, toTop - scrollTop) > 0.5)
      this.element.scrollTo(toLeft, toTop);
  }

  /** @param {PointerEvent} down */
  #drag(down) {
    if (down.pointerType !== "mouse" || down.button !== 0 || down.target !== this.picture) return;
    const { scrollLeft, scrollTop } = this.element;
    const move = (/** @type {PointerEvent} */ { x, y }) =>
      this.element.scrollTo(scrollLeft + down.x - x, scrollTop + down.y - y);
    this.picture.setPointerCapture(down.pointerId);
    this.picture.addEventListener("pointermove", move);
    const stop = () => this.picture.removeEventListener("pointermove", move);
    this.picture.addEventListener("lostpointercapture", stop, { once: true });
  }
}

/**
 * Where the view starts on one axis: around the content if that fits, or else by the root.
 * @param {number} from
 * @param {number} to
 * @param {number} room
 * @param {number} byRoot
 */
function firstView(from, to, room, byRoot) {
  const fits = to - from <= room;
  return Math.round(fits ? (from + to - room) / 2 : Math.min(Math.max(byRoot, from), to - room));
}
