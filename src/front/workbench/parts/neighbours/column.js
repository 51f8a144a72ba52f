// Finds rows their places in one column, so that none overlap and none moves without need.

/**
 * @typedef {object} Slot
 * @property {string} key
 * @property {number} top
 * @property {number} height
 * @property {boolean} [isLast] Whether it belongs below the others of its fan.
 */

/** @typedef {{ from: number, to: number }} Span */

const GAP = 6;
const GAP_BETWEEN_FANS = 12;

/**
 * Sets the top of each slot.
 * @param {{ middle: number, slots: Slot[] }[]} fans Each would like to be centred on its middle.
 * @param {Map<string, number>} homes The top that each slot was first given. New ones are added.
 */
export function placeColumn(fans, homes) {
  const homeOf = (/** @type {Slot} */ slot) => homes.get(slot.key) ?? 0;
  const placed = fans.flatMap((fan) => fan.slots).filter((it) => homes.has(it.key));
  // A row that has grown pushes the next ones down, until it shrinks again.
  let floor = -Infinity;
  for (const slot of placed.sort((a, b) => homeOf(a) - homeOf(b))) {
    slot.top = Math.max(homeOf(slot), floor);
    floor = slot.top + slot.height + GAP;
  }
  for (const { middle, slots } of fans) {
    const own = new Set(slots);
    const taken = () =>
      placed.map((it) => {
        const gap = own.has(it) ? GAP : GAP_BETWEEN_FANS;
        return { from: it.top - gap, to: it.top + it.height + gap };
      });
    const settle = (/** @type {Slot} */ slot, /** @type {number} */ top) => {
      homes.set(slot.key, (slot.top = top));
      placed.push(slot);
    };
    const ends = placed.filter((it) => own.has(it)).map((it) => it.top + it.height + GAP);
    const end = ends.pop();
    // New rows first fill the gaps that deleted ones have left.
    for (const slot of slots.filter((it) => !homes.has(it.key) && !it.isLast)) {
      const spans = taken();
      const gap = ends.find((top) => isFree(top, slot.height, spans));
      if (gap !== undefined) settle(slot, gap);
    }
    const rest = slots.filter((it) => !homes.has(it.key));
    const height = rest.reduce((sum, it) => sum + it.height + GAP, -GAP);
    let top = nearestFree(end ?? Math.round(middle - height / 2), height, taken());
    for (const slot of rest) {
      settle(slot, top);
      top += slot.height + GAP;
    }
  }
}

/**
 * @param {number} top
 * @param {number} height
 * @param {Span[]} taken
 */
function isFree(top, height, taken) {
  return taken.every(({ from, to }) => top >= to || top + height <= from);
}

/**
 * @param {number} wish
 * @param {number} height
 * @param {Span[]} taken
 */
function nearestFree(wish, height, taken) {
  const tops = [wish, ...taken.flatMap(({ from, to }) => [to, from - height])];
  tops.sort((a, b) => Math.abs(a - wish) - Math.abs(b - wish));
  return tops.find((top) => isFree(top, height, taken)) ?? wish;
}
