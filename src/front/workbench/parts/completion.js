// Completes names in a text box: when to suggest, and what the keys do meanwhile.

/** @import { Dialect, Suggestion } from "../core/suggestions.js" */
import { typingAt } from "../core/caret.js";
import { stillFits, suggestions } from "../core/suggestions.js";
import { Listbox } from "./listbox.js";

const PAUSE_MILLISECONDS = 120;
const SHORTEST_WORD = 2;

/**
 * @param {HTMLTextAreaElement} area
 * @param {Dialect} dialect Is read anew for each list.
 */
export function completion(area, dialect) {
  const list = new Listbox(area, accept);
  let [timer, asking] = [0, new AbortController()];
  /** Where the caret was when the list was last right. */
  let caret = 0;
  const typedFor = (/** @type {Suggestion} */ it) => area.value.slice(it.start, caret);

  function cancel() {
    clearTimeout(timer);
    asking.abort();
  }

  function close() {
    cancel();
    list.close();
  }

  /** @param {boolean} isAskedFor */
  async function suggest(isAskedFor) {
    cancel();
    const { signal } = (asking = new AbortController());
    caret = area.selectionStart;
    const canType = !area.readOnly && caret === area.selectionEnd;
    const typing = canType && typingAt(area.value, caret, dialect.syntax);
    if (!typing) return list.close();
    if (!isAskedFor) {
      const { kind, phrases, rest } = typing;
      const sought = phrases.find((it) => !it.startsWithKeyword)?.text ?? "";
      const isInsideName = rest > 0 && kind !== "iri" && kind !== "label";
      if (isInsideName || sought.length < (kind === "name" ? 1 : SHORTEST_WORD)) {
        return list.close();
      }
    }
    const found = await suggestions(typing, dialect, signal);
    if (signal.aborted) return;
    if (area.selectionStart !== caret) return list.close();
    // What is typed in full comes first, so that Tab leaves it alone.
    const whole = found.filter((it) => it.start === found[0].start && it.text === typedFor(it));
    const options = [...whole, ...found.filter((it) => !whole.includes(it))];
    if (!isAskedFor && options.length === whole.length) return list.close();
    const chosen = list.options[list.active]?.text;
    list.show(options, isAskedFor ? 0 : options.findIndex((it) => it.text === chosen));
    if (options.length === 0) list.announce("No suggestions");
  }

  /** @param {Suggestion} option */
  function accept({ kind, text, start }) {
    const end = caret + (typingAt(area.value, caret, dialect.syntax)?.rest ?? 0);
    area.setSelectionRange(start, end);
    // Deprecated, but the only edit that the browser's undo knows of.
    if (!document.execCommand("insertText", false, text)) {
      area.setRangeText(text, start, end, "end");
      area.dispatchEvent(new Event("input"));
    }
    close();
    if (kind === "prefix" && text.endsWith(":")) suggest(true);
  }

  /**
   * Returns whether the key was meant for the list.
   * @param {string} key
   */
  function press(key) {
    const { options, active } = list;
    const option = options[key === "Tab" ? Math.max(active, 0) : active];
    if (key === "ArrowDown" || (key === "ArrowUp" && active >= 0)) {
      list.activate((active + (key === "ArrowUp" ? options.length - 1 : 1)) % options.length);
    } else if (key === "Escape") {
      close();
    } else if (
      /^(Enter|Tab)$/.test(key) &&
      (active >= 0 || (option && option.text !== typedFor(option)))
    ) {
      accept(option);
    } else {
      return false;
    }
    return true;
  }

  area.addEventListener("keydown", (event) => {
    if (event.isComposing) return;
    const isPlain = !(event.ctrlKey || event.metaKey || event.altKey || event.shiftKey);
    if (event.key === " " && event.ctrlKey && !event.altKey) {
      event.preventDefault();
      suggest(true);
    } else if (isPlain && list.options.length > 0 && press(event.key)) {
      event.preventDefault();
    } else if (/^(Arrow|Page|Home|End|Enter|Escape|Tab)/.test(event.key)) {
      close();
    } else if (event.key === "a" && (event.ctrlKey || event.metaKey)) {
      close();
    }
  });

  function afterKey() {
    cancel();
    caret = area.selectionStart;
    const fitting = list.options.filter((it) => caret > it.start && stillFits(it, typedFor(it)));
    list.show(/\s/.test(area.value[caret - 1]) ? [] : fitting);
    timer = setTimeout(() => suggest(false), PAUSE_MILLISECONDS);
  }

  area.addEventListener("input", (event) => {
    const { inputType = "", data = "" } = event instanceof InputEvent ? event : {};
    const isTyped = inputType === "insertText" && /^\S$/u.test(data ?? "");
    const isErased = inputType === "deleteContentBackward" && list.options.length > 0;
    if (isTyped || isErased) afterKey();
    else close();
  });
  area.addEventListener("compositionend", afterKey);
  for (const type of ["blur", "pointerdown"]) area.addEventListener(type, close);

  return { element: list.element, close };
}
