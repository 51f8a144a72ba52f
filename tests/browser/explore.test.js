import assert from "node:assert/strict";
import test from "node:test";
import { SAMPLE, atVersion, open, press, region, resourceLink, rows, start } from "./support.js";

const OWL = [SAMPLE, "--profile", "owl-rl"];

test("trees, pages and proofs are links that can be shared and gone back through", async (t) => {
  const { server, page, main } = await start(t, [SAMPLE]);
  const planet = region(main, "Classes").locator(".node", { hasText: /^Planet/ });
  assert.equal(await planet.locator(".uses").innerText(), "2");
  await region(main, "Properties").getByRole("link", { name: "moonOf" }).waitFor();
  await planet.getByRole("link").click();
  await rows(region(main, "Members"), /Earth.*asserted/).waitFor();
  await rows(region(main, "Members"), /Jupiter.*inferred/)
    .locator(".origin")
    .click();

  const proof = main.getByLabel("Proof");
  await rows(proof, "Jupiter Type Planet").waitFor();
  assert.deepEqual((await proof.locator("li li .triple.asserted .terms").allInnerTexts()).sort(), [
    "GasGiant SubClassOf Planet",
    "Jupiter Type GasGiant",
  ]);
  const shared = await open(t, server, new URL(page.url()).hash);
  await shared.getByRole("link", { name: "rdfs9" }).click();
  await shared.getByRole("rowheader", { name: "rdfs9" }).waitFor();
  await page.goBack();
  await main.getByRole("heading", { name: "Planet" }).waitFor();
  await page.goBack();
  await region(main, "Classes").waitFor();
});

test("trivial inferences are hidden until they are asked for", async (t) => {
  const { page, main } = await start(t, [SAMPLE], resourceLink("Io"));
  await rows(main, ":Body").waitFor();
  assert.equal(await rows(main, "rdfs:Resource").count(), 0);
  await page.getByLabel("Trivial").check();
  await rows(main, "rdfs:Resource").waitFor();
});

test("search, proof and deletion work by keyboard alone, with labels in the user's language", async (t) => {
  const { page, main } = await start(t, [SAMPLE], "", { locale: "fr-FR" });
  const tabTo = async (target) => {
    await target.waitFor();
    for (
      let presses = 0;
      !(await target.evaluate((it) => it === document.activeElement));
      presses++
    ) {
      assert.ok(presses < 40, "the control cannot be reached");
      await page.keyboard.press("Tab");
    }
    await page.keyboard.press("Enter");
  };
  await page.keyboard.type("/solei");
  await main.getByRole("heading", { name: "Search: solei" }).waitFor();
  await tabTo(main.getByRole("link", { name: ":Sun" }));
  await main.getByRole("heading", { name: "Soleil" }).waitFor();
  await tabTo(main.getByRole("link", { name: /^Why :Sun rdf:type :Body/ }));
  await main.getByLabel("Proof").waitFor();
  await tabTo(main.getByRole("button", { name: /^Delete/ }).first());
  await page.getByRole("dialog").waitFor();
  await page.keyboard.press("Enter");
  await atVersion(page, 2);
});

test("an inconsistency shows as it happens, and deleting a cause ends it", async (t) => {
  const { server, page, main } = await start(t, OWL, "#/problems");
  await main.getByText("The data is consistent").waitFor();
  await server.update("INSERT DATA { :Jupiter a :Star }");
  await page.getByRole("link", { name: /Problems ?1/ }).waitFor();
  await rows(region(main, "Inconsistent by cax-dw"), "GasGiant SubClassOf Planet").waitFor();
  await press(main, "Delete Jupiter Type Star");
  await page.getByRole("dialog").getByText("1 inconsistency resolved").waitFor();
  await press(page.getByRole("dialog"), "Commit");
  await main.getByText("The data is consistent").waitFor();
});

test("a refused write shows its proof", async (t) => {
  const { page, main } = await start(t, [...OWL, "--reject-inconsistent"], "#/edit");
  await main.getByLabel("Triples").fill(":Jupiter a :Star .");
  await press(main, "Commit");
  await rows(page.getByRole("dialog").getByLabel("Proof"), "Star DisjointWith Planet").waitFor();
  assert.ok(await page.getByRole("dialog").getByRole("button", { name: "Commit" }).isDisabled());
});

test("rules are edited, and each variable has a colour of its own", async (t) => {
  const { server, page, main } = await start(t, [SAMPLE], "#/rules");
  const box = main.getByRole("textbox", { name: "Your rules" });
  await main.getByRole("rowheader", { name: "rdfs9" }).waitFor();
  await box.fill(
    "@prefix : <http://example.org/solar#> .\n[siblings: (?a :moonOf ?p) (?b :orbits ?p -> (?a :near ?b)]",
  );
  await press(main, "Commit");
  await main.getByRole("alert").getByText("Line 2,").waitFor();
  await box.fill((await box.inputValue()).replace("?p ->", "?p) ->"));
  await press(main, "Preview");
  await rows(page.getByRole("dialog"), "Io near Io").waitFor();
  await press(page.getByRole("dialog"), "Commit");
  const row = main.getByRole("row", { name: /^siblings/ });
  await row.waitFor();
  const colours = await row
    .locator("var")
    .evaluateAll((all) => all.map((it) => [it.textContent, getComputedStyle(it).color]));
  const distinct = (key) => new Set(colours.map(key)).size;
  assert.deepEqual([distinct((it) => it[0]), distinct((it) => it[1]), distinct(String)], [3, 3, 3]);
  assert.match(await server.text("/rules"), /siblings/);
});

test("queries and long lists come a page at a time", async (t) => {
  const { server, page, main } = await start(t, [SAMPLE], "#/query");
  const moons = Array.from({ length: 120 }, (_, n) => `:M${1000 + n} :moonOf :Saturn .`);
  await server.update(`INSERT DATA { ${moons.join(" ")} }`);
  const run = (text) =>
    main
      .getByLabel("SPARQL")
      .fill(text)
      .then(() => press(main, "Run"));
  await run("SELECT ?moon { ?moon :orbits :Saturn } ORDER BY ?moon");
  await press(main, "Next");
  await main.getByRole("cell", { name: ":M1050" }).waitFor();
  assert.equal(await main.getByRole("cell").count(), 50);
  await page.reload();
  await main.getByRole("cell", { name: ":M1099" }).waitFor();
  await run("ASK { :M1000 a :Body }");
  await main.getByText("Yes", { exact: true }).waitFor();
  await run("CONSTRUCT WHERE { :Io :orbits ?x }");
  await rows(main, ":Io :orbits :Jupiter").waitFor();
  await run("SELECT *\n{ ?s nope:p ?o }");
  await main.getByText("Line 2, column 6: the prefix 'nope:' is not declared").waitFor();

  await page.goto(`${server.url}/${resourceLink("Saturn")}`);
  await press(region(main, "Mentions"), "Next");
  await main.getByText("26–50 of 240").waitFor();
});

test("markup and script in the data stay text in every view", async (t) => {
  const { server, page, main } = await start(t, OWL);
  const markup = "<img src=x onerror=alert(1)><script>alert(2)</script>";
  const node = "<javascript:alert(3)>";
  await server.update(
    `INSERT DATA { ${node} a :Star, :Planet ; rdfs:subClassOf :Body ; rdfs:label "${markup}" }`,
  );
  const links = [
    `#/resource?term=${encodeURIComponent(node)}`,
    "#/browse",
    "#/problems",
    "#/activity",
    "#/search?text=alert",
    `#/why?triple=${encodeURIComponent(`${node} a :Body`)}`,
    `#/query?query=${encodeURIComponent("SELECT * { ?s rdfs:label ?o }")}`,
  ];
  for (const link of links) {
    await page.goto(`${server.url}/${link}`);
    await main.getByText(markup).first().waitFor();
    assert.equal(
      await page.locator("main img, aside img, body script, a:not([href^='#/'])").count(),
      0,
      link,
    );
  }
  const policy = (await fetch(server.url)).headers.get("content-security-policy");
  assert.match(policy, /default-src 'none'; script-src 'self';/);
  assert.doesNotMatch(policy, /unsafe/);
});

test("no view overflows a narrow window, and the theme follows the system or the button", async (t) => {
  const options = { viewport: { width: 360, height: 700 }, colorScheme: "dark" };
  const { server, page, main } = await start(t, OWL, "", options);
  await server.update(
    `INSERT DATA { :Jupiter a :Star ; :seeAlso <http://example.org/${"long/".repeat(40)}> }`,
  );
  const views = {
    browse: ".node",
    edit: ".triple",
    graph: "textarea",
    problems: ".proof",
    rules: "var",
    activity: ".triple",
    "query?query=SELECT*{?s?p?o}": "td",
    [resourceLink("Jupiter").slice(2)]: ".triple",
  };
  for (const [name, content] of Object.entries(views)) {
    await page.goto(`${server.url}/#/${name}`);
    await main.locator(content).first().waitFor();
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), name);
  }
  const red = () =>
    page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
  assert.ok((await red()) < 40);
  await press(page, "Light or dark");
  await page.reload();
  await atVersion(page, 2);
  assert.ok((await red()) > 220);
});
