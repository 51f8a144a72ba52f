// Expressions, the hierarchy, a class's page, and editing by axioms.

import assert from "node:assert/strict";
import { test } from "node:test";
import {
  CELLAR,
  MARKUP,
  atVersion,
  cellarLink,
  commit,
  lines,
  linkTo,
  press,
  region,
  rows,
  start,
} from "./support.js";

const RED = "Claret SubClassOf colour value Red";
const node = (scope, name) => scope.locator(".node").filter({ has: linkTo(scope.page(), name) });

async function assertReadable(page) {
  const text = await page.locator("body").textContent();
  assert.doesNotMatch(text, /_:/);
  assert.equal(
    await page.locator("main img, aside img, dialog img, [aria-label*='_:']").count(),
    0,
  );
}

test("a class's page reads as its author wrote it", async (t) => {
  const { server, page, main } = await start(t, CELLAR, cellarLink("Claret"));
  const superclasses = region(main, "Superclasses");
  await rows(superclasses, /^Drink.*inferred/).waitFor();
  assert.deepEqual((await lines(superclasses)).slice(0, 3), [
    "Wine",
    "colour value Red",
    `madeBy only (Grower or '${MARKUP}')`,
  ]);
  assert.deepEqual(await superclasses.locator(".is-keyword").allInnerTexts(), [
    "value",
    "only",
    "or",
  ]);
  assert.equal(await main.getByRole("heading", { level: 1 }).innerText(), "Claret");
  await rows(region(main, "Annotations"), "A red wine from Bordeaux.").waitFor();
  await rows(region(main, "Members"), "Margaux").waitFor();
  await linkTo(region(main, "Neighbours"), "colour value Red").waitFor();
  assert.ok(await rows(region(main, "Facts"), "owl:Class").isHidden());
  await region(main, "Facts").locator("summary").first().press("Enter");
  await rows(region(main, "Facts"), "rdfs:subClassOf colour value Red").waitFor();
  await assertReadable(page);

  await page.goto(`${server.url}/${cellarLink("RedWine")}`);
  await rows(region(main, "Definitions"), "Wine and (colour value Red)").waitFor();
  await linkTo(main, "Why Margaux Type RedWine").click();
  const proof = main.getByLabel("Proof");
  await rows(proof, /^Margaux Type RedWine/)
    .locator(".sentence")
    .waitFor();
  const asserted = await proof.locator(".asserted .terms").allInnerTexts();
  assert.ok(asserted.includes("RedWine EquivalentTo Wine and (colour value Red)"), asserted);
  assert.doesNotMatch(await proof.innerText(), /rdf:first|owl:onProperty/);
  assert.equal(await main.getByText("too large to check").count(), 0);
  await assertReadable(page);
});

test("expressions are spelled out in mentions, in results and on their own page", async (t) => {
  const { server, page, main } = await start(t, CELLAR, cellarLink("Red"));
  await rows(region(main, "Mentions"), RED).waitFor();
  await rows(region(main, "Mentions"), "RedWine EquivalentTo Wine and (colour").waitFor();
  await linkTo(region(main, "Neighbours"), "colour value Red").first().click();
  await main.getByRole("heading", { name: "colour value Red" }).waitFor();
  await rows(region(main, "Facts"), "owl:onProperty").waitFor();
  assert.equal(await page.title(), "colour value Red · entail");
  await assertReadable(page);

  const query = encodeURIComponent("SELECT ?list { ?class owl:unionOf ?list }");
  await page.goto(`${server.url}/#/query?query=${query}`);
  await main.getByRole("cell", { name: `(Grower, '${MARKUP}')` }).waitFor();
  await assertReadable(page);
});

test("inferences about anonymous classes show when they are asked for", async (t) => {
  const { page, main } = await start(t, CELLAR, cellarLink("Margaux"));
  const facts = region(main, "Facts");
  await rows(facts, ":RedWine").waitFor();
  assert.equal(await rows(facts, "madeBy only").count(), 0);
  await page.getByLabel("Anonymous").check();
  await rows(facts, "madeBy only").waitFor();
  await page.reload();
  await rows(facts, "madeBy only").waitFor();
  await assertReadable(page);
});

test("the tree is the inferred hierarchy, with the user's own classes first", async (t) => {
  const { server, page, main } = await start(t, CELLAR);
  const classes = region(main, "Classes");
  await node(classes, "RedWine").waitFor();
  assert.match(await node(classes, "Wine").innerText(), /(Wine ≡ Vin|Vin ≡ Wine)/);
  assert.match(await node(classes, "Must").first().textContent(), /can have no member/);
  const colour = (name) =>
    linkTo(classes, name)
      .first()
      .evaluate((it) => getComputedStyle(it).color);
  assert.notEqual(await colour("Must"), await colour("Juice"));
  assert.equal(await node(classes, "Juice").locator(".why").count(), 0);
  // Its parent is borrowed, and must not fold it away.
  await linkTo(classes, MARKUP).waitFor();
  assert.ok(await linkTo(classes, "owl:Restriction").isHidden());
  await classes.getByText("other vocabularies").press("Enter");
  await linkTo(classes, "owl:Restriction").waitFor();
  await server.addAxioms("Class: Beer SubClassOf: Drink");
  await linkTo(classes, "Beer").waitFor();
  assert.ok(await linkTo(classes, "owl:Restriction").isVisible());
  await assertReadable(page);

  await linkTo(classes, "Why RedWine is inferred to be below Wine")
    .or(linkTo(classes, "Why RedWine is inferred to be below Vin"))
    .click();
  await rows(main.getByLabel("Proof"), "RedWine EquivalentTo").first().waitFor();
});

test("deleting takes the whole axiom, and the preview and the feed list it once", async (t) => {
  const { server, page, main } = await start(t, CELLAR, cellarLink("Claret"));
  const dialog = page.getByRole("dialog");
  const restrictions = async () =>
    (await server.text("/data?format=nt")).match(/onProperty/g).length;
  const before = await restrictions();
  await press(main, `Delete ${RED}`);
  await rows(region(dialog, "No longer inferred"), "Margaux colour Red").waitFor();
  assert.deepEqual(await lines(region(dialog, "Deleted")), [RED]);
  await dialog.getByText("asserted (4 triples)").waitFor();
  await assertReadable(page);
  await press(dialog, "Commit");
  await rows(region(commit(page, 2), "Deleted"), RED).waitFor();
  await rows(region(main, "Superclasses"), "colour value").waitFor({ state: "detached" });
  assert.equal(await restrictions(), before - 1);
});

test("inferences about copies of an expression are listed once", async (t) => {
  const { server, page } = await start(t, CELLAR);
  await page.getByLabel("Anonymous").check();
  await server.addAxioms("Individual: Rioja Facts: colour Red");
  await rows(commit(page, 2), /Rioja Type colour value Red\s*2 times/).waitFor();
  assert.equal(await rows(commit(page, 2), "Rioja Type colour value Red").count(), 1);
});

test("an axiom is typed on a class's page, with completion and a preview of the hierarchy", async (t) => {
  const { page, main } = await start(t, CELLAR, cellarLink("Grower"));
  const [box, dialog] = [main.getByLabel("Axioms", { exact: true }), page.getByRole("dialog")];
  await main.getByText("Add an axiom").press("Enter");
  await page.waitForFunction(() => document.activeElement.value === "Grower SubClassOf ");
  await page.keyboard.type("Drin");
  await page.getByRole("option", { name: "Drink" }).waitFor();
  await page.keyboard.press("Tab");
  await page.keyboard.press("Control+Enter");
  await dialog.waitFor();
  assert.deepEqual(await lines(dialog.getByRole("region").first()), ["Grower SubClassOf Drink"]);
  assert.match(await dialog.getByRole("region").first().getAttribute("aria-label"), /hierarchy/);
  await page.keyboard.press("Enter");
  await rows(region(main, "Superclasses"), /Drink.*asserted/).waitFor();
  await dialog.waitFor({ state: "detached" });
  assert.equal(await box.inputValue(), "Grower SubClassOf ");
});

test("frames are typed under Edit, with errors at their line", async (t) => {
  const { page, main } = await start(t, CELLAR, "#/edit");
  const box = main.getByLabel("Axioms", { exact: true });
  await box.fill("Class: Rouge\nEquivalentTo: Wyne and (colour value Red)");
  await press(main, "Preview axioms");
  await main.getByRole("alert").getByText("Line 2, column 15").waitFor();
  await box.fill("Class: Rouge\nEquivalentTo: Wine and (colour value Red)");
  await press(main, "Commit axioms");
  await atVersion(page, 2);
  await rows(
    region(commit(page, 2), "Asserted"),
    "Rouge EquivalentTo Wine and (colour value Red)",
  ).waitFor();
});

test("a class's lists come a page at a time, fit a narrow window, and can be read-only", async (t) => {
  const narrow = { viewport: { width: 360, height: 700 } };
  const { server, page, main } = await start(t, CELLAR, cellarLink("Claret"), narrow);
  const bottles = Array.from({ length: 20 }, (_, n) => `Individual: B${10 + n} Types: Claret`);
  await server.addAxioms(bottles.join("\n"));
  await press(region(main, "Members"), "Next");
  await main.getByText("13–21 of 21").waitFor();
  await page.reload();
  await rows(region(main, "Members"), "Margaux").waitFor();
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));

  const locked = await start(t, [...CELLAR, "--read-only"], cellarLink("Must"));
  await rows(region(locked.main, "This class can have no member"), "DisjointWith").waitFor();
  await rows(region(locked.main, "Superclasses"), "Juice").waitFor();
  assert.equal(await locked.main.getByRole("button", { name: /^Delete/ }).count(), 0);
  assert.ok(await locked.main.getByText("Add an axiom").isHidden());
});
