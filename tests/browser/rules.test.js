// What rules cost, and what they derive.

import assert from "node:assert/strict";
import { test } from "node:test";
import { CELLAR, SAMPLE, linkTo, press, rows, start } from "./support.js";

test("a rule has its sentence, its cost, and a count that leads to what it derives", async (t) => {
  const { server, main } = await start(t, [SAMPLE], "#/rules?filter=rdfs7");
  const rule = main.getByRole("row", { name: /^rdfs7/ });
  assert.match(await rule.locator(".sentence").innerText(), /propert/);
  await linkTo(rule, "2 derived by rdfs7").waitFor();
  const moons = Array.from({ length: 60 }, (_, n) => `:M${n} :moonOf :Saturn .`);
  await server.update(`INSERT DATA { ${moons.join(" ")} }`);
  await linkTo(rule, "62 derived by rdfs7").click();
  await press(main, "Next");
  await main.getByText("51–62 of 62").waitFor();
  await rows(main, " orbits ").first().getByText("why?").click();
  await linkTo(main.getByLabel("Proof"), "rdfs7").waitFor();
});

test("the table does not wait for the costs, and can be sorted by them", async (t) => {
  const { server, page, main } = await start(t, CELLAR);
  const held = new Promise((resolve) => page.route(/browse\/costs/, resolve));
  await page.goto(`${server.url}/#/rules`);
  await main.getByRole("rowheader", { name: /^eq-ref/ }).waitFor();
  await main.getByLabel("Order").selectOption("cost");
  const cost = (rule, seconds) => ({ rule, seconds, rows: 1200, probes: 0 });
  const items = [cost("cax-sco", 0.25), cost("scm-sco", 2), cost("templates", 0.5)];
  await (await held).fulfill({ json: { items } });
  await main.getByRole("row", { name: /^scm-sco.*2\.0 s 1,200 rows/ }).waitFor();
  const names = await main.getByRole("rowheader").allInnerTexts();
  assert.deepEqual(
    names.slice(0, 2).map((it) => it.split("\n")[0]),
    ["scm-sco", "cax-sco"],
  );
  await main.getByText("Work that rules share: templates 500 ms").waitFor();
});
