// Starts the workbench: shows the view that the link names, and keeps it current.

/** @import { Deletion, View } from "./types.js" */
import { button, el, errorBox, fill } from "./core/dom.js";
import { follow } from "./core/feed.js";
import { currentRoute } from "./core/router.js";
import { coalesced, on, session } from "./core/session.js";
import { deleting } from "./core/writes.js";
import { signIn } from "./parts/dialog.js";
import { drafts } from "./parts/editor.js";
import { acceptDrops } from "./parts/files.js";
import { header } from "./parts/header.js";
import { complain, preview } from "./parts/preview.js";
import { toasts } from "./parts/toast.js";
import { activity, activityColumn } from "./views/activity.js";
import { browse } from "./views/browse.js";
import { derived } from "./views/derived.js";
import { edit } from "./views/edit.js";
import { graph } from "./views/graph.js";
import { problems } from "./views/problems.js";
import { query } from "./views/query.js";
import { resource } from "./views/resource.js";
import { rules } from "./views/rules.js";
import { search } from "./views/search.js";
import { why } from "./views/why.js";

/** @type {Map<string, (parameters: URLSearchParams) => View>} */
const VIEWS = new Map(
  Object.entries({
    activity,
    browse,
    derived,
    edit,
    graph,
    problems,
    query,
    resource,
    rules,
    search,
    why,
  }),
);

const main = el("main", { tabindex: -1 });
/** @type {(() => Promise<void>) | undefined} */
let refreshView;

function showView() {
  const { name, parameters } = currentRoute();
  const view = (VIEWS.get(name) ?? browse)(parameters);
  const problem = el("div");
  document.title = `${view.title} · entail`;
  main.replaceChildren(problem, view.element);
  if (refreshView && !document.activeElement?.closest("[role=search]"))
    main.focus({ preventScroll: true });
  scrollTo(0, 0);
  refreshView = coalesced(() =>
    view.refresh().then(
      () => fill(problem),
      (error) => fill(problem, errorBox(error)),
    ),
  );
  refreshView();
}

on("data", () => {
  document.body.classList.toggle("read-only", session.summary.read_only);
  (refreshView ?? showView)();
});
addEventListener("hashchange", () => refreshView && showView());
addEventListener("delete-axiom", (event) => {
  preview(deleting(/** @type {CustomEvent<Deletion>} */ (event).detail)).catch(complain);
});
addEventListener("beforeunload", (event) => {
  if ([...drafts].some(([name, text]) => name !== "query" && text.trim())) event.preventDefault();
});

const skip = button("Skip to the content", () => main.focus(), "skip");
document.body.append(skip, header(), el("div", "page", main, activityColumn()), toasts);
acceptDrops();
follow(signIn);
