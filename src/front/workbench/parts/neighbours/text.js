// Measures text and breaks it into lines, which SVG does not do by itself.

const pen = document.createElement("canvas").getContext("2d");
const graphemes = new Intl.Segmenter();
/** After a space or a mark, and before each word of camelCase. */
const BREAK = /(?<=[ _/#-])|(?<=\p{Ll})(?=\p{Lu})/u;
const MOST_CHARACTERS = 300;

/**
 * @param {string} text
 * @param {string} font
 */
export function widthOf(text, font) {
  if (!pen) return 0;
  pen.font = font;
  return pen.measureText(text).width;
}

/**
 * What does not fit in the lines ends in an ellipsis.
 * @param {string} text
 * @param {{ font: string, width: number, mostLines: number }} room
 */
export function wrapped(text, { font, width, mostLines }) {
  const fits = (/** @type {string} */ it) => widthOf(it.trimEnd(), font) <= width;
  const letters = (/** @type {string} */ it) => Array.from(graphemes.segment(it), (s) => s.segment);
  const pieces = text
    .slice(0, MOST_CHARACTERS)
    .replace(/\s+/g, " ")
    .split(BREAK)
    .flatMap((word) => (fits(word) ? [word] : letters(word)));
  const lines = [""];
  for (const piece of pieces) {
    if (fits(lines[lines.length - 1] + piece)) lines[lines.length - 1] += piece;
    else lines.push(piece);
  }
  if (lines.length > mostLines) {
    const last = letters(
      lines
        .splice(mostLines - 1)
        .slice(0, 2)
        .join(""),
    );
    while (last.length > 0 && !fits(`${last.join("")}…`)) last.pop();
    lines.push(`${last.join("").trimEnd()}…`);
  }
  return lines.map((line) => line.trimEnd());
}
