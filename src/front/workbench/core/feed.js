// Follows `/changes`, and finds its place again after any break.
// EventSource cannot send a token, so this reads the stream itself.

/** @import { Change } from "../types.js" */
import { ApiError, request } from "./api.js";
import { announce, coalesced, inAxioms, loadSummary, on, selection, session } from "./session.js";

const RECENT = 20;
const KEPT = 200;
const RETRY_MILLISECONDS = 700;
/** The server sends something every 15 seconds. */
const SILENCE_MILLISECONDS = 40_000;

let connection = new AbortController();
/** The dataset and the version that `session.commits` goes up to. */
let place = { dataset: "", version: 0, isSure: false };
// Should this fail, the stream breaks too, and all is loaded again.
const reload = coalesced(() => loadSummary().catch(() => connection.abort()));

/** @param {() => Promise<void>} signIn */
export async function follow(signIn) {
  on("selection", () => {
    place.dataset = "";
    connection.abort();
  });
  // A browser allows six connections to a server, so hidden tabs give theirs up.
  document.addEventListener("visibilitychange", () => document.hidden && connection.abort());
  for (;;) {
    while (document.hidden) {
      await new Promise((resolve) => {
        document.addEventListener("visibilitychange", resolve, { once: true });
      });
    }
    connection = new AbortController();
    try {
      if (await listen(connection)) continue;
    } catch (error) {
      if (connection.signal.aborted) continue;
      if (error instanceof ApiError && error.status === 401) await signIn();
    }
    session.isConnected = false;
    announce("feed");
    await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
  }
}

/**
 * Returns whether the server asked to start over.
 * @param {AbortController} own
 */
async function listen(own) {
  await loadSummary();
  const { dataset, version } = session.summary;
  if (dataset !== place.dataset) {
    place = { dataset, version: Math.max(0, version - RECENT), isSure: false };
    session.commits = [];
  }
  const parameters = { format: "json", infer: "only", limit: 50, after: place.version };
  const response = await request(
    "changes",
    { ...parameters, ...selection(), ...inAxioms() },
    { signal: own.signal },
  );
  session.isConnected = true;
  announce("feed");
  for await (const event of events(response, own)) {
    const data = JSON.parse(/^data: ([^\n]*)/m.exec(event)?.[1] ?? "null");
    if (event.startsWith("event: reset")) {
      if (place.isSure) session.commits.unshift({ gapBefore: data.version });
      place.version = data.version;
      return true;
    }
    if (data) receive(data);
    place.isSure ||= place.version >= version;
  }
  return false;
}

/** @param {Change} change */
function receive(change) {
  place.version = change.version;
  session.commits = [change, ...session.commits.slice(0, KEPT)];
  announce("feed");
  if (change.version > session.summary.version) reload();
}

/**
 * @param {Response} response
 * @param {AbortController} own
 */
async function* events(response, own) {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let unread = "";
  while (reader) {
    const watchdog = setTimeout(() => own.abort(), SILENCE_MILLISECONDS);
    const { value, done } = await reader.read().finally(() => clearTimeout(watchdog));
    if (done) return;
    const whole = (unread + value).split("\n\n");
    unread = whole.pop() ?? "";
    yield* whole;
  }
}
