// The editors' colours and completion.

import assert from "node:assert/strict";
import { test } from "node:test";
import { SAMPLE, SOLAR, atVersion, press, region, start } from "./support.js";

const OBO = "http://purl.obolibrary.org/obo/";

async function withNumberedTerms(t, link) {
  const started = await start(t, [SAMPLE], link);
  const body = `@prefix obo: <${OBO}> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
    obo:BFO_0000050 rdfs:label "part of" . obo:BFO_0000051 rdfs:label "has part" .
    obo:RO_0002162 rdfs:label "in taxon" . <${OBO}odd(name)> rdfs:label "<b>oddity</b>" .`;
  await fetch(`${started.server.url}/data`, { method: "POST", body });
  await atVersion(started.page, 2);
  return started;
}

const option = (page, name) => page.getByRole("listbox").getByRole("option", { name }).first();
const painted = (scope) =>
  scope
    .locator(".colours span")
    .evaluateAll((all) => all.map((it) => `${it.className.slice(3)} ${it.textContent}`));

/** Types after `before`, waits for the option, and gives the text once Tab has taken the first. */
async function complete(box, before, typed, name) {
  await box.fill(before);
  await box.pressSequentially(typed);
  await option(box.page(), name).waitFor();
  await box.press("Tab");
  return box.inputValue();
}

test("each kind of token has its colour, in the syntax of its editor", async (t) => {
  const { page, main } = await start(t, [SAMPLE], "#/edit");
  await main
    .getByLabel("Triples")
    .fill(`<e:a#b> a :C.d. # "no"\n_:x :p """a\n# b"""@en, -1.5e3 . insert`);
  assert.deepEqual(await painted(main), [
    ...["iri <e:a#b>", "keyword a", "name :C.d", 'comment # "no"', "name _:x", "name :p"],
    ...['string """a\n# b"""', "keyword @en", "number -1.5e3"],
  ]);
  await main.getByLabel("Action").selectOption("update");
  assert.equal((await painted(main)).at(-1), "keyword insert");
  await main.getByLabel("Triples").fill("FILTER(?a<?b&&?c>2)");
  assert.deepEqual(await painted(main), [
    "keyword FILTER",
    "variable ?a",
    "variable ?b",
    "variable ?c",
    "number 2",
  ]);

  await page.getByRole("link", { name: "Rules" }).click();
  const card = region(main, "Your rules");
  await card.getByRole("textbox").fill("near(?x) :- :p[?x] . // why");
  assert.deepEqual(await painted(card), [
    "variable ?x",
    "keyword :-",
    "name :p",
    "variable ?x",
    "comment // why",
  ]);
});

test("the colours stay under the text, and give way to a large text or forced colours", async (t) => {
  const { page, main } = await start(t, [SAMPLE], "#/edit");
  const box = main.getByLabel("Triples");
  const isClear = () => box.evaluate((it) => getComputedStyle(it).color === "rgba(0, 0, 0, 0)");
  const lines = Array.from({ length: 900 }, (_, n) => `:s${n} :p "${"x".repeat(n % 200)}" .`);
  await box.fill(lines.join("\n"));
  await box.evaluate((it) => [(it.style.height = "1500px"), it.scrollTo(13, 500 * 20)]);
  const token = main.locator(".colours").getByText(":s570", { exact: true });
  await token.waitFor();
  const [area, found] = [await box.boundingBox(), await token.boundingBox()];
  assert.equal(Math.round(found.x - area.x), -13);
  assert.ok(Math.abs(found.y + found.height / 2 - (area.y + 8 + 70.5 * 20)) <= 1);
  assert.ok(await isClear());

  await box.dispatchEvent("compositionstart");
  assert.ok(!(await isClear()) && !(await token.isVisible()));
  await box.dispatchEvent("compositionend");
  await page.emulateMedia({ forcedColors: "active" });
  assert.ok(!(await isClear()) && !(await token.isVisible()));
  await page.emulateMedia({ forcedColors: "none" });

  const large = `# ${"long ".repeat(1000)}\n`.repeat(50);
  assert.ok((await complete(box, large, "Jupi", ":Jupiter")).endsWith("\n:Jupiter"));
  assert.ok(!(await isClear()));
  assert.deepEqual(await painted(main), []);
});

test("terms are found by name or label, and what is inserted parses", async (t) => {
  const { server, page, main } = await withNumberedTerms(t, "#/edit");
  const box = main.getByLabel("Triples");
  for (const typed of ["part of", "part_o", "obo:part_o", "obo:BFO_0000"]) {
    assert.equal(await complete(box, ":Io ", typed, "part of"), ":Io obo:BFO_0000050");
  }
  assert.equal(await complete(box, ":Io ", "a Plan", ":Planet"), ":Io a :Planet");
  assert.equal(await complete(box, "", `<${SOLAR}Jup`, "Jupiter"), `<${SOLAR}Jupiter>`);
  const shadowing = "@prefix : <e:> . @prefix s: <http://example.org/solar#> . ";
  assert.equal(await complete(box, shadowing, "Jupi", "Jupiter"), `${shadowing}s:Jupiter`);
  await complete(box, ":Io :near ", "oddit", "<b>oddity</b>");
  await box.pressSequentially(" .");
  await press(main, "Commit");
  await atVersion(page, 3);
  assert.match(await server.text("/data?format=nt"), /near> <[^>]*odd\(name\)>/);

  await page.getByRole("link", { name: "Query" }).click();
  const query = main.getByLabel("SPARQL");
  assert.equal(await complete(query, "?x ", "in tax", "in taxon"), "?x obo:RO_0002162");

  await page.getByRole("link", { name: "Rules" }).click();
  const shapes = region(main, "Your shapes").getByRole("textbox");
  assert.equal(await complete(shapes, "", "part of", "part of"), `<${OBO}BFO_0000050>`);
  const declared = `${await complete(shapes, "@prefix ", "ob", "obo:")} .\n`;
  assert.equal(
    await complete(shapes, declared, "part of", "part of"),
    `@prefix obo: <${OBO}> .\nobo:BFO_0000050`,
  );
});

test("the list takes only the keys that are meant for it", async (t) => {
  const { page, main } = await start(t, [SAMPLE], "#/edit");
  const [box, list] = [main.getByLabel("Triples"), page.getByRole("listbox")];
  const type = async (before, typed) => {
    await box.fill(before);
    await box.pressSequentially(typed);
    await list.waitFor();
  };
  await type("", ":Jup");
  await box.press("Enter");
  assert.equal(await box.inputValue(), ":Jup\n");

  await type("", ":Jup");
  await box.press("ArrowDown");
  const active = await box.getAttribute("aria-activedescendant");
  assert.equal(await list.getByRole("option", { selected: true }).getAttribute("id"), active);
  await box.press("Enter");
  assert.equal(await box.inputValue(), ":Jupiter");
  await box.press("Control+z");
  assert.equal(await box.inputValue(), ":Jup");

  await box.press("End");
  await box.press("Control+Space");
  await list.waitFor();
  await box.press("Escape");
  assert.ok(await list.isHidden());
  await box.fill("rdf");
  await box.press("Control+Space");
  await option(page, "rdfs:").click();
  await option(page, "rdfs:label").click();
  assert.equal(await box.inputValue(), "rdfs:label");

  await type("", ":Moon");
  await box.press("Tab");
  assert.equal(await box.inputValue(), ":Moon");
  assert.ok(await box.evaluate((it) => it !== document.activeElement));

  for (const text of ["# :Jup", '"a :Jup', "?Jup"]) {
    await box.fill(text);
    await box.press("Control+Space");
    assert.ok(await list.isHidden());
  }
  await main.getByLabel("Action").selectOption("delete");
  await type(":Earth :orbits ", ":Su");
  await box.press("ArrowDown");
  await box.press("Control+Enter");
  await page.getByRole("dialog").waitFor();
  assert.equal(await box.inputValue(), ":Earth :orbits :Su");
});

test("a slow answer to an earlier text is dropped", async (t) => {
  const { page, main } = await start(t, [SAMPLE], "#/edit");
  const box = main.getByLabel("Triples");
  const held = new Promise((resolve) => page.route(/search\?text=Jup&/, resolve));
  await box.pressSequentially("Jup");
  const route = await held;
  await box.fill("");
  await box.pressSequentially("Plut");
  await option(page, ":Pluto").waitFor();
  await route.continue();
  await page.waitForTimeout(200);
  assert.deepEqual(await page.getByRole("listbox").getByRole("option").allInnerTexts(), [":Pluto"]);
});

test("Manchester syntax has its own keywords, and the server's names", async (t) => {
  const { page, main } = await withNumberedTerms(t, "#/problems");
  await page.route(/browse\/search/, async (route) => {
    const { items } = await (await route.fetch()).json();
    const names = { [`<${OBO}BFO_0000050>`]: "'part of'", [`<${SOLAR}Planet>`]: "Planet" };
    await route.fulfill({ json: { items: items.map((it) => ({ ...it, name: names[it.term] })) } });
  });
  await main.evaluate(async (it) => {
    const { Editor } = await import("/workbench/parts/editor.js");
    it.prepend(new Editor("Axiom", { draft: "axiom", rows: 2, syntax: "manchester" }).element);
  });
  const box = main.getByLabel("Axiom", { exact: true });
  await box.fill("Value SubClassOf: 'part of' min 2 :C Type <e:x>");
  assert.deepEqual(await painted(main), [
    ...["keyword SubClassOf:", "label 'part of'", "keyword min", "number 2", "name :C"],
    ...["keyword Type", "iri <e:x>"],
  ]);
  assert.equal(await complete(box, "Moon ", "equiv", "EquivalentTo"), "Moon EquivalentTo");
  assert.equal(await complete(box, "Moon and ", "part o", "'part of'"), "Moon and 'part of'");
  assert.equal(await complete(box, "p some ", "Plan", /^Planet/), "p some Planet");
  assert.equal(await complete(box, "", "'has p", "has part"), "obo:BFO_0000051");
  await box.fill("'' some 'a b'");
  await box.evaluate((it) => it.setSelectionRange(1, 1));
  await box.pressSequentially("part o");
  await option(page, "'part of'").click();
  assert.equal(await box.inputValue(), "'part of' some 'a b'");
});
