// Sends edits, for real or as a dry run.

/** @import { Change, Deletion, Write } from "../types.js" */
import { request } from "./api.js";
import { inAxioms, loadSummary, selection, session } from "./session.js";
import { spell } from "./terms.js";

/**
 * @param {Write} write
 * @param {boolean} isDryRun
 * @returns {Promise<Change>}
 */
async function send({ method, path, parameters, body, type, guard }, isDryRun) {
  const headers = {
    "content-type": type ?? "application/octet-stream",
    ...(guard && { "if-match": `"${await guard()}"` }),
  };
  const answer = { ...selection(), ...inAxioms(), infer: "only", limit: 200 };
  // A write's own parameters win, since for rules `language` names their syntax.
  const all = { ...answer, ...parameters, "dry-run": isDryRun };
  return (await request(path, all, { method, headers, body })).json();
}

/** @param {Write} write */
export function dryRun(write) {
  return send(write, true);
}

/** The causes of commits that can matter though no triple changes. */
export const NOT_OF_DATA = ["rules", "shapes", "undo"];

/** @param {Change} change */
export function changesSomething(change, versionBefore = session.summary.version) {
  const edits = change.asserted_added.total + change.asserted_removed.total;
  return edits > 0 || (NOT_OF_DATA.includes(change.cause) && change.version > versionBefore);
}

/**
 * Returns nothing if there was nothing to change.
 * @param {Write} write
 */
export async function commit(write) {
  const versionBefore = session.summary.version;
  const change = await send(write, false);
  const isChanged = changesSomething(change, versionBefore);
  if (write.path === "undo") {
    session.undoable = session.undoable.filter((it) => it !== write.parameters?.version);
  } else if (isChanged) {
    session.undoable.push(change.version);
  }
  await loadSummary();
  return isChanged ? change : undefined;
}

/**
 * @param {number} version
 * @returns {Write}
 */
export function undoing(version) {
  return { title: `Undo commit ${version}`, method: "POST", path: "undo", parameters: { version } };
}

/**
 * Deletes the triple's whole axiom from every graph that asserts it.
 * @param {Deletion} deletion
 * @returns {Write}
 */
export function deleting({ triple, title }) {
  return { title, method: "POST", path: "axioms/delete", type: "text/turtle", body: spell(triple) };
}
