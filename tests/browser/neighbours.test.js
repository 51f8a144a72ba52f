// The picture of a resource's neighbours.

import assert from "node:assert/strict";
import { test } from "node:test";
import { SAMPLE, atVersion, press, region, resourceLink, start } from "./support.js";

async function picture(t, name) {
  const started = await start(t, [SAMPLE], resourceLink(name));
  return { ...started, card: region(started.main, "Neighbours") };
}

const node = (card, name) => card.getByRole("link", { name, exact: true });
const many = (length, triple) => Array.from({ length }, (_, n) => triple(n)).join(" ");
const places = (card) =>
  card
    .locator(".box rect")
    .evaluateAll((all) =>
      all.map((it) => `${it.parentNode.ariaLabel} ${it.x.baseVal.value} ${it.y.baseVal.value}`),
    );

async function assertNoOverlap(card) {
  const boxes = await card
    .locator(".picture text")
    .evaluateAll((all) =>
      all.map((it) => ({ ...it.getBoundingClientRect().toJSON(), text: it.textContent })),
    );
  for (const [index, a] of boxes.entries()) {
    for (const b of boxes.slice(0, index)) {
      const meet = a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
      assert.ok(!meet, `${a.text} overlaps ${b.text}`);
    }
  }
}

test("asserted and inferred links share an edge, and an inferred one leads to its proof", async (t) => {
  const { page, main, card } = await picture(t, "Jupiter");
  const asserted = card.getByRole("img", { name: "Asserted: Io moonOf Jupiter" });
  const inferred = card.getByRole("link", { name: "Inferred: Io orbits Jupiter" });
  const dashes = (it) =>
    it.locator(".wire").evaluate((line) => getComputedStyle(line).strokeDasharray);
  assert.equal(await dashes(asserted), "none");
  assert.notEqual(await dashes(inferred), "none");
  assert.equal(await node(card, "Io").count(), 1);
  assert.doesNotMatch(await card.textContent(), /69911|rdfs:Resource/);

  await press(card, "Neighbours of Sun");
  await node(card, "Pluto").waitFor();
  await inferred.click();
  await main.getByLabel("Proof").waitFor();
  await page.goBack();
  await node(card, "Pluto").waitFor();
  await press(card, "Start over");
  await node(card, "Pluto").waitFor({ state: "detached" });
  await node(card, "Sun").click();
  await main.getByRole("heading", { name: "Sun" }).waitFor();
});

test("nodes keep their places through expanding, collapsing and commits", async (t) => {
  const { server, card } = await picture(t, "Jupiter");
  await node(card, "Sun").waitFor();
  const first = await places(card);
  const assertKept = async () => {
    const now = await places(card);
    assert.deepEqual(
      first.filter((it) => !now.includes(it)),
      [],
    );
    await assertNoOverlap(card);
  };
  await press(card, "Neighbours of Sun");
  await press(card, "Neighbours of Planet");
  await card.getByRole("button", { name: "Go to Earth, shown elsewhere" }).waitFor();
  await assertKept();

  const label = `<img src=x> ${"with a very long label ".repeat(9)}`.trim();
  await server.update(
    `INSERT DATA { :Mars :orbits :Sun ; rdfs:label "${label}" . :Europa :moonOf :Jupiter }`,
  );
  await card
    .getByRole("link", { name: label.slice(0, 100) })
    .first()
    .waitFor();
  await node(card, "Europa").waitFor();
  await assertKept();
  await server.update("DELETE DATA { :Europa :moonOf :Jupiter }");
  await node(card, "Europa").waitFor({ state: "detached" });
  await press(card, "Neighbours of Sun");
  await press(card, "Neighbours of Planet");
  assert.deepEqual(await places(card), first);
});

test("a hub comes a page at a time with its asserted links first, and many links fold", async (t) => {
  const { server, page, card } = await picture(t, "Moon");
  await server.update(`INSERT DATA { ${many(1500, (n) => `:M${n} :moonOf :Saturn .`)}
    :Zeta a :Moon . ${many(6, (n) => `:Zeta :p${n} :Moon .`)} }`);
  await card.getByRole("button", { name: "10 of 1,504, more" }).click();
  await card.getByRole("button", { name: "20 of 1,504, more" }).waitFor();
  await card.getByRole("button", { name: "5 more of the 7 links with Zeta" }).click();
  await card.getByRole("img", { name: "Asserted: Zeta p5 Moon" }).waitFor();
  await assertNoOverlap(card);

  await server.update(
    `INSERT DATA { ${many(4000, (n) => `:N${n} :moonOf :Saturn .`)} :Zulu a :Moon }`,
  );
  await atVersion(page, 3);
  await card.getByRole("button", { name: /of about 5,5\d\d, more/ }).waitFor();
  await node(card, "Zulu").waitFor();
});

test("the picture is one stop for Tab, and the arrow keys reach all of it", async (t) => {
  const { server, page, main, card } = await picture(t, "Jupiter");
  const focused = () => page.evaluate(() => document.activeElement.ariaLabel);
  const after = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
    return focused();
  };
  await node(card, "Jupiter").waitFor();
  await main.getByText("Add a fact").focus();
  assert.equal(await after("Tab"), "Jupiter");
  assert.equal(await after("Tab"), null);
  assert.equal(await after("Shift+Tab", "ArrowLeft"), "Io");
  assert.equal(await after("ArrowRight"), "Inferred: Io orbits Jupiter. Why?");
  assert.equal(await after("Home", "ArrowRight", "ArrowUp", "ArrowUp", "ArrowUp"), "Sun");
  assert.equal(await after("Space"), "Sun");
  await node(card, "Pluto").waitFor();
  await server.update("INSERT DATA { :Mars :orbits :Sun }");
  await node(card, "Mars").waitFor();
  assert.equal(await after("ArrowRight"), "Neighbours of Sun");
  await after("Enter");
  await node(card, "Pluto").waitFor({ state: "detached" });
  await after("ArrowLeft", "Enter");
  await main.getByRole("heading", { name: "Sun" }).waitFor();
});

test("a node that cannot be loaded says so, and can be tried again", async (t) => {
  const { page, card } = await picture(t, "Jupiter");
  await node(card, "Sun").waitFor();
  await page.route(/browse\/triples/, (route) => route.abort());
  await press(card, "Neighbours of Sun");
  await card.getByRole("alert").waitFor();
  await page.unroute(/browse\/triples/);
  await card.getByRole("button", { name: "Neighbours of Sun", expanded: false }).click();
  await node(card, "Pluto").waitFor();
  assert.equal(await card.getByRole("alert").count(), 0);
});
