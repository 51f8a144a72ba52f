// Shows what an edit would do, and commits it.

/** @import { Change, Write } from "../types.js" */
import { ApiError } from "../core/api.js";
import { button, count, el, errorBox, fill, messageOf } from "../core/dom.js";
import { OWL_NOTHING } from "../core/terms.js";
import { NOT_OF_DATA, changesSomething, commit, dryRun, undoing } from "../core/writes.js";
import { changeLists, changeTotals, duration } from "./change.js";
import { openDialog } from "./dialog.js";
import { toast } from "./toast.js";

/**
 * Resolves to whether the write was committed. A write that cannot even be tried throws.
 * @param {Write} write
 */
export async function preview(write) {
  return decide(write, await dryRun(write));
}

/**
 * Commits at once. A refusal for an inconsistency or a violation is shown as a preview.
 * @param {Write} write
 */
export async function commitNow(write) {
  try {
    report(await commit(write), write);
    return true;
  } catch (error) {
    if (!(error instanceof ApiError && error.status === 409)) throw error;
    return preview(write);
  }
}

/** @param {number} version */
export function undo(version) {
  return commitNow(undoing(version)).catch(complain);
}

/** @param {unknown} error */
export function complain(error) {
  toast(messageOf(error), { isBad: true });
}

/**
 * @param {Change | undefined} change
 * @param {Write} write
 */
function report(change, write) {
  if (!change) return toast("Nothing changed.");
  const done = write.path === "undo" ? "Undone" : "Committed";
  const text = `${done} as version ${change.version}, in ${duration(change.seconds ?? 0)}.`;
  const warnings = change.warnings ?? [];
  toast([text, ...warnings].join(" "), {
    isBad: warnings.length > 0,
    action: write.path === "undo" ? undefined : ["Undo", () => undo(change.version)],
  });
}

/** @param {Change} change */
function keepsHierarchy(change) {
  return change.hierarchy_added?.total === 0 && change.hierarchy_removed?.total === 0;
}

/** @param {Change} change */
function emptinessWarning({ hierarchy_added: links }) {
  const emptied = links?.items.filter((it) => it.triple.object === OWL_NOTHING).length;
  if (!emptied) return false;
  const classes = count(emptied, "class", "classes");
  const bound = links.total > links.items.length ? "at least " : "";
  return el("p", "notice bad", `After this, ${bound}${classes} can no longer have a member.`);
}

/**
 * @param {Write} write
 * @param {Change} change
 */
async function decide(write, change) {
  let isCommitted = false;
  /** @type {Promise<void> | undefined} */
  let committing;
  const problem = el("div");
  const confirm = async () => {
    try {
      report(await commit(write), write);
      isCommitted = true;
      dialog.close();
    } catch (error) {
      fill(problem, errorBox(error));
    }
  };
  const isEmpty = !NOT_OF_DATA.includes(change.cause) && !changesSomething(change);
  const isBarred = isEmpty || change.rejected === true;
  const faults = [
    ...(change.new_inconsistencies.total > 0 ? ["an inconsistency"] : []),
    ...(change.new_validation_results.total > 0 ? ["a violation"] : []),
  ].join(" with ");
  const actions = el(
    "div",
    "row end",
    button("Cancel", () => dialog.close(), { autofocus: isBarred }),
    button("Commit", () => (committing = confirm()), {
      class: "primary",
      disabled: isBarred,
      autofocus: true,
    }),
  );
  const dialog = openDialog(
    write.title,
    isEmpty ? el("p", "notice", "This would change nothing.") : changeTotals(change),
    write.path.startsWith("axioms") &&
      !isEmpty &&
      keepsHierarchy(change) &&
      el("p", "muted", "The hierarchy stays as it is."),
    emptinessWarning(change),
    change.rejected && errorBox(`this server refuses a write that adds ${faults}`),
    ...(change.warnings ?? []).map((warning) => el("p", "notice warn", messageOf(warning))),
    el("div", "scroll", changeLists(change, { isPreview: true })),
    problem,
    actions,
  );
  addEventListener("hashchange", dialog.close, { once: true });
  await dialog.closed;
  await committing;
  return isCommitted;
}
