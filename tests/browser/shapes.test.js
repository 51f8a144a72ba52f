// Shapes and their results.

import assert from "node:assert/strict";
import { test } from "node:test";
import { SAMPLE, atVersion, commit, press, region, resourceLink, rows, start } from "./support.js";

const WITH_SHAPES = [SAMPLE, "--shapes", "data/solar-shapes.ttl"];
const results = (scope, text) => scope.locator(".result").filter({ hasText: text });

test("results show under Problems, in the feed and on their resource, until mended", async (t) => {
  const { server, page, main } = await start(t, WITH_SHAPES, "#/problems");
  await server.update("INSERT DATA { :Vulcan a :Planet }");
  await results(region(commit(page, 2), "New validation results"), ":Vulcan").waitFor();
  const { total } = JSON.parse(await server.text("/validation"));
  await page.locator(".badge").getByText(String(total), { exact: true }).waitFor();
  const result = results(region(main, "Validation"), ":Vulcan");
  assert.match(await result.innerText(), /violation\s+:Vulcan\s+:orbits\s+A planet orbits one/);
  await result.getByRole("link").click();
  await results(region(main, "Problems"), "A planet orbits one star").waitFor();
  await server.update("INSERT DATA { :Vulcan :orbits :Sun }");
  await region(main, "Problems").waitFor({ state: "hidden" });
  await results(region(commit(page, 3), "Resolved"), ":Vulcan").waitFor();
});

test("shapes are edited beside the rules, with previews, located errors and undo", async (t) => {
  const { server, page, main } = await start(t, [SAMPLE], "#/rules");
  const card = region(main, "Your shapes");
  const head =
    "@prefix : <http://example.org/solar#> . @prefix sh: <http://www.w3.org/ns/shacl#> .";
  await card.getByRole("textbox").fill(`${head}\n:S sh:targetNode :Io ; sh:js [] .`);
  await press(card, "Preview shapes");
  await card.getByText(/Line 2, column 1: .*sh:js/).waitFor();

  const text = `${head}\n:S sh:targetNode :Io ; sh:class :Star ; sh:message "<b>dim</b>" .`;
  await card.getByRole("textbox").fill(text);
  await press(card, "Preview shapes");
  await results(page.getByRole("dialog"), "<b>dim</b>").waitFor();
  await press(page.getByRole("dialog"), "Commit");
  await atVersion(page, 2);
  assert.equal(await server.text("/shapes"), text);
  await press(page.getByRole("status"), "Undo");
  await atVersion(page, 3);
  assert.equal(await server.text("/shapes"), "");
});

test("a proof leads to the shape whose rule it uses", async (t) => {
  const { page, main } = await start(t, WITH_SHAPES, resourceLink("Jupiter"));
  await rows(main, ":hasMoon").first().getByText("why?").click();
  await main.getByRole("link", { name: "sh:rule of :HostShape" }).click();
  await page.waitForFunction(() => {
    const { value, selectionStart } = globalThis.document.activeElement;
    return value?.startsWith(":HostShape", selectionStart);
  });
});

test("a violation that the server refuses is shown, and cannot be committed", async (t) => {
  const { page, main } = await start(t, [...WITH_SHAPES, "--reject-invalid"], resourceLink("Io"));
  await main.getByText("Add a fact").click();
  await main.getByRole("textbox").fill("a :Planet ; :orbits :Earth");
  await press(main, "Commit");
  const dialog = page.getByRole("dialog");
  await dialog.getByText("refuses a write that adds a violation").waitFor();
  assert.ok(await dialog.getByRole("button", { name: "Commit" }).isDisabled());
});
