// Reads what is being typed at an editor's caret, and which prefixes are declared above it.

/** @import { Syntax, Token } from "./syntax.js" */
import { LONGEST_TEXT, tokens } from "./syntax.js";

/**
 * @typedef {object} Phrase Text that ends at the caret.
 * @property {number} start
 * @property {string} text Without its opening quote or bracket.
 * @property {boolean} [startsWithKeyword]
 */

/**
 * @typedef {object} Typing
 * @property {"word" | "name" | "iri" | "label" | "prefix"} kind A prefix is one being declared.
 * @property {Phrase[]} phrases The longest first. Bare words have several, as a label has spaces.
 * @property {number} rest How many characters after the caret belong to it.
 * @property {Record<string, string>} declared
 */

const MOST_WORDS = 6;
/** How much of a very long text is searched for declarations. */
const HEAD = 20_000;
const DECLARES = /^@?prefix:?$/i;
const NAME_END = /^[\p{L}\p{M}\p{N}_-]*/u;
/** @type {Record<string, RegExp>} */
const ENDS = { iri: /^[^\s<>]*>/, label: /^(?:[^'\n]*[^'\s({,])?'(?![\p{L}\p{N}])/u };

/**
 * Gives nothing where no name can stand, as in a comment or a string.
 * @param {string} text
 * @param {number} caret
 * @param {Syntax} syntax
 * @returns {Typing | undefined}
 */
export function typingAt(text, caret, syntax) {
  const from = caret > LONGEST_TEXT ? text.lastIndexOf("\n", caret - 1) + 1 : 0;
  const before = text.slice(from, caret);
  const all = [...tokens(before, syntax)];
  const spelled = (/** @type {Token | undefined} */ it) =>
    it ? before.slice(it.start, it.end) : "";
  if (all.at(-1)?.end !== before.length) {
    all.push({ kind: "word", start: before.length, end: before.length });
  }
  const last = all[all.length - 1];
  const typed = spelled(last);
  const kind = last.kind === "keyword" && /^\w+$/.test(typed) ? "word" : last.kind;
  if (kind !== "word" && kind !== "name" && kind !== "iri" && kind !== "label") return undefined;
  const isEnclosed = kind === "iri" || kind === "label";
  if ((isEnclosed && /.[>']$/.test(typed)) || typed.startsWith("_:")) return undefined;
  if (kind === "iri" && DECLARES.test(spelled(all.at(-3)))) return undefined;

  const head = from > 0 ? text.slice(0, HEAD) : before;
  const after = text.slice(caret, caret + 500);
  const phrase = { start: from + last.start, text: isEnclosed ? typed.slice(1) : typed };
  const isDeclaration = !isEnclosed && DECLARES.test(spelled(all.at(-2)));
  const phrases = kind === "word" && typed && !isDeclaration && lastWords(before, all);
  return {
    kind: isDeclaration ? "prefix" : kind,
    phrases: phrases ? phrases.map((it) => ({ ...it, start: from + it.start })) : [phrase],
    rest: (ENDS[kind]?.exec(after) ?? NAME_END.exec(after))?.[0].length ?? 0,
    declared: declarations(head, from > 0 ? [...tokens(head, syntax)] : all),
  };
}

/**
 * @param {string} text
 * @param {Token[]} all
 * @returns {Phrase[]}
 */
function lastWords(text, all) {
  const phrases = [];
  for (const { kind, start } of all.slice(-MOST_WORDS).reverse()) {
    const phrase = text.slice(start);
    if (!/^[\p{L}_](?: ?[\p{L}\p{M}\p{N}_-])*$/u.test(phrase)) break;
    phrases.unshift({ start, text: phrase, startsWithKeyword: kind === "keyword" });
  }
  return phrases;
}

/**
 * @param {string} text
 * @param {Token[]} all
 */
function declarations(text, all) {
  const at = (/** @type {number} */ index) => text.slice(all[index].start, all[index].end);
  const pairs = all.flatMap(({ kind }, index) =>
    kind === "iri" && index >= 2 && DECLARES.test(at(index - 2))
      ? [[at(index - 1).slice(0, -1), at(index).slice(1, -1)]]
      : [],
  );
  return Object.fromEntries(pairs);
}
