// Inconsistencies in groups, and classes that can have no member.

import assert from "node:assert/strict";
import { test } from "node:test";
import {
  CELLAR,
  cellarLink,
  commit,
  lines,
  linkTo,
  press,
  region,
  rows,
  start,
} from "./support.js";

const CLASHES = ["A", "B", "C"].map((it) => `Individual: ${it} Types: Must`).join("\n");

test("inconsistencies are grouped, and deleting a shared axiom ends the group", async (t) => {
  const { server, page, main } = await start(t, CELLAR, "#/problems");
  await server.addAxioms(CLASHES);
  const group = region(main, "3 inconsistencies");
  await group.getByText("1 of 3").waitFor();
  await main.getByText("3 inconsistencies: 1 group").waitFor();
  const shared = group.getByLabel("Shared axioms");
  assert.ok((await lines(shared)).includes("Must SubClassOf Juice"));
  await rows(
    group.getByLabel("Proof"),
    /Contradiction.*disjoint classes share no member/,
  ).waitFor();
  const first = await lines(group.getByLabel("Proof"));
  await press(group, "Next");
  await group.getByText("2 of 3").waitFor();
  assert.notDeepEqual(await lines(group.getByLabel("Proof")), first);

  await press(shared, "Delete Must SubClassOf Juice");
  await page.getByRole("dialog").getByText("3 inconsistencies resolved").waitFor();
  await press(page.getByRole("dialog"), "Commit");
  await main.getByText("The data is consistent").waitFor();
  await region(main, "Classes that can have no member").waitFor({ state: "hidden" });
});

test("inconsistencies that are not grouped can still be read", async (t) => {
  const { server, page, main } = await start(t, CELLAR, "#/problems");
  await page.route(/\/causes/, (route) =>
    route.fulfill({ json: { total: 0, items: [], ungrouped: 3 } }),
  );
  await server.addAxioms(CLASHES);
  await press(region(main, "Not grouped"), "Next");
  await main.getByText("2 of 3").waitFor();
  assert.ok(await main.getByText("The data is consistent").isHidden());

  await page.route(/\/causes/, (route) =>
    route.fulfill({ status: 422, json: { error: "too much work" } }),
  );
  await page.reload();
  await main.getByRole("alert").getByText("Too much work").waitFor();
  await region(main, "Not grouped").getByLabel("Proof").waitFor();
});

test("a class that can have no member is listed, and its page says why", async (t) => {
  const { main } = await start(t, CELLAR, "#/problems");
  await linkTo(main, "Why Must can have no member").click();
  const notice = region(main, "This class can have no member");
  await rows(notice, "Must SubClassOf Juice").waitFor();
  await press(notice, "Delete Must SubClassOf Juice");
  const dialog = main.page().getByRole("dialog");
  await dialog.locator(".removed", { hasText: "Must SubClassOf owl:Nothing" }).waitFor();
  await press(dialog, "Commit");
  await notice.waitFor({ state: "hidden" });
});

test("a class that is inferred to be below owl:Nothing shows the axioms at fault", async (t) => {
  const { main } = await start(t, [CELLAR[0], "--profile", "owl-el"], cellarLink("Must"));
  const notice = region(main, "This class can have no member");
  await rows(notice, "DisjointWith").waitFor();
  await press(notice, "Delete Must SubClassOf Juice");
  await press(main.page().getByRole("dialog"), "Commit");
  await notice.waitFor({ state: "hidden" });
});

test("a change shows one of its like inconsistencies, and counts the rest", async (t) => {
  const { server, page } = await start(t, CELLAR);
  await server.addAxioms(CLASHES);
  await commit(page, 2).getByText("and 2 more inconsistencies").waitFor();
  assert.equal(await region(commit(page, 2), "Inconsistent by cax-dw").count(), 1);
});

test("a preview warns of the classes that it would leave empty", async (t) => {
  const { page, main } = await start(t, CELLAR, "#/edit");
  await main.getByLabel("Axioms", { exact: true }).fill("Grower SubClassOf Must");
  await press(main, "Preview axioms");
  await page.getByRole("dialog").getByText("1 class can no longer have a member").waitFor();
});

test("a proof that is not known to be minimal says so", async (t) => {
  const { server, page, main } = await start(t, CELLAR);
  await page.route(/\/explain/, async (route) =>
    route.fulfill({ json: { ...(await (await route.fetch()).json()), minimal: false } }),
  );
  await page.goto(`${server.url}/#/why?triple=${encodeURIComponent(":Margaux a :Drink")}`);
  await main.getByText("too large to check").waitFor();
});
