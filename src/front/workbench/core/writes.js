// Sends edits, for real or as a dry run.

/** @import { Change, Fact, Page, Triple, Write } from "../types.js" */
import { get, request } from "./api.js";
import { loadSummary, selection, session } from "./session.js";
import { shortName, spell } from "./terms.js";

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
  const all = { ...parameters, ...selection(), "dry-run": isDryRun, infer: "only", limit: 200 };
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
 * Deletes the triple from every graph that asserts it.
 * @param {Triple} triple
 * @returns {Promise<Write>}
 */
export async function deleting({ subject, predicate, object }) {
  const triple = { subject, predicate, object };
  // A long literal does not fit in a URL.
  const pattern = object.length > 2000 ? { subject, predicate, limit: 10_000 } : triple;
  /** @type {Page<Fact>} */
  const found = await get("browse/triples", { ...pattern, infer: false });
  const graphs = found.items.find((it) => it.object === object)?.graphs ?? [];
  return {
    title: `Delete ${spell(triple, shortName).slice(0, 200)}`,
    method: "PATCH",
    path: "data",
    type: "application/rdf-patch",
    body: graphs.map((graph) => `D ${spell(triple)} ${graph ?? ""} .\n`).join(""),
  };
}
