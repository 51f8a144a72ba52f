import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "node:test";
import { gzipSync } from "node:zlib";
import {
  SAMPLE,
  SOLAR,
  atVersion,
  commit,
  open,
  press,
  region,
  resourceLink,
  rows,
  serve,
  start,
} from "./support.js";

test("an empty server offers a sample, and files load by picker and by drop", async (t) => {
  const { server, page, main } = await start(t, []);
  await press(main, "Load a sample");
  await region(main, "Classes").getByRole("link", { name: "Body", exact: true }).waitFor();

  await page.getByRole("link", { name: "Edit", exact: true }).click();
  const file = (name, buffer) => ({ name, mimeType: "application/octet-stream", buffer });
  const picker = main.locator("input[type=file]");
  await picker.setInputFiles(
    file("moons.nt.gz", gzipSync(`<e:Titan> <${SOLAR}moonOf> <e:Saturn> .`)),
  );
  await press(page.getByRole("dialog", { name: "Load moons.nt.gz" }), "Commit");
  await atVersion(page, 3);
  await picker.setInputFiles(file("bad.ttl", Buffer.from("<e:a> <e:b> <e:c> .\n<e:a> <e:b> .")));
  await page.getByText("bad.ttl, line 2:").waitFor();

  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File(["<#dropped> a <e:File> ."], "dropped.ttl"));
    return transfer;
  });
  await main.dispatchEvent("drop", { dataTransfer });
  await press(page.getByRole("dialog", { name: "Load dropped.ttl" }), "Commit");
  await atVersion(page, 4);
  assert.match(await server.text("/data"), /<file:\/\/\/dropped.ttl#dropped>/);
});

test("an edit is previewed, committed and undone", async (t) => {
  const { server, page, main } = await start(t, [SAMPLE], "#/edit");
  const [box, dialog, before] = [
    main.getByLabel("Triples"),
    page.getByRole("dialog"),
    await server.text("/data?format=ttl"),
  ];
  await box.fill(":Europa :moonOf :Jupiter .");
  await press(main, "Preview");
  await rows(region(dialog, "Inferred"), "Europa Type Body").waitFor();
  await press(dialog, "Cancel");
  assert.equal(await server.text("/data?format=ttl"), before);
  await box.press("Control+Enter");
  await press(dialog, "Commit");
  await atVersion(page, 2);

  await main.getByLabel("Action").selectOption("delete");
  await box.fill(`@prefix s: <${SOLAR}> .\ns:Io :moonOf :Jupiter .`);
  await press(main, "Commit");
  await rows(region(commit(page, 3), "No longer inferred"), "Io Type Moon").waitFor();
  await press(page.getByRole("banner"), "Undo");
  await atVersion(page, 4);
  await page.keyboard.press("Control+z");
  await atVersion(page, 5);
  assert.equal(await server.text("/data?format=ttl"), before);
});

test("facts are added and deleted on a resource's page, in any graph", async (t) => {
  const { server, page, main } = await start(t, [SAMPLE], resourceLink("Io"));
  await server.update("INSERT DATA { GRAPH :notes { :Io :moonOf :Jupiter } }");
  await main.getByText("asserted in :notes").waitFor();
  await main.getByText("Add a fact").click();
  await main.getByRole("textbox").fill('rdfs:label "Innermost moon"');
  await press(main, "Commit");
  await main.getByRole("heading", { name: "Innermost moon" }).waitFor();
  await press(main, "Delete :Io :moonOf :Jupiter");
  await press(page.getByRole("dialog"), "Commit");
  await rows(main, ":moonOf :Jupiter").waitFor({ state: "detached" });
});

test("a graph is edited as Turtle, with errors at their line, and loses no one's edit", async (t) => {
  const { server, page, main } = await start(t, [SAMPLE], "#/edit");
  await server.update("INSERT DATA { :Io :seen [ :year 1610 ] }");
  await main.getByRole("link", { name: "Open Default graph as Turtle" }).click();
  const box = main.getByRole("textbox", { name: "Turtle" });
  await box.waitFor();
  await page.waitForFunction(() => document.querySelector("textarea").value.includes("1610"));
  const text = await box.inputValue();
  const line = text.split("\n").findIndex((it) => it.includes("6371")) + 1;
  await box.fill(text.replace("6371", "6371 km"));
  await press(main, "Preview");
  await main.getByRole("alert").getByText(`Line ${line},`).waitFor();
  assert.equal(await box.evaluate((it) => it.value.substr(it.selectionStart, 2)), "km");

  await box.fill(text.replace("6371", "6378"));
  await press(main, "Preview");
  await page.getByRole("dialog").waitFor();
  assert.equal(await page.getByRole("dialog").locator(".triple").count(), 2);
  await server.update("INSERT DATA { GRAPH :other { :a :b :c } }");
  await press(page.getByRole("dialog"), "Commit");
  await atVersion(page, 4);

  await page.getByRole("dialog").waitFor({ state: "detached" });
  await box.fill(text);
  await server.update("INSERT DATA { :Mars a :Planet }");
  await press(main, "Commit");
  await main.getByText("changed elsewhere").waitFor();
  assert.match(await server.text("/data"), /Mars/);
});

test("the asserted, the inferred and the whole graph can be downloaded", async (t) => {
  const { page, main } = await start(t, [SAMPLE], "#/edit");
  const lines = {};
  for (const label of ["Asserted", "Inferred", "Everything"]) {
    await main.getByLabel("Content").selectOption({ label });
    await main.getByLabel("Format").selectOption("nt");
    const [download] = await Promise.all([page.waitForEvent("download"), press(main, "Download")]);
    assert.equal(download.suggestedFilename(), `${label.toLowerCase()}.nt`);
    lines[label] = readFileSync(await download.path(), "utf8")
      .trim()
      .split("\n");
  }
  assert.ok(lines.Inferred.some((line) => /#Io>.*#Body>/.test(line)));
  assert.deepEqual([...lines.Asserted, ...lines.Inferred].sort(), lines.Everything.sort());
});

test("the feed shows other clients' commits, and recovers after any restart", async (t) => {
  const store = mkdtempSync(join(tmpdir(), "entail-"));
  t.after(() => rmSync(store, { recursive: true }));
  const { server, page, main } = await start(
    t,
    [SAMPLE, "--store", store],
    resourceLink("Jupiter"),
  );
  await server.update("INSERT DATA { :Europa :moonOf :Jupiter }");
  assert.match(await commit(page, 2).innerText(), /\d ms[^]*\+1 asserted\s+\+3 inferred/);
  await server.kill();
  await page.getByText("Reconnecting…").waitFor();

  const unseen = await serve(t, ["--store", store]);
  await unseen.update("INSERT DATA { :Callisto :moonOf :Jupiter }");
  await unseen.kill();
  const again = await serve(t, ["--store", store], server.address);
  await page.getByText("Commits up to v3 were missed").waitFor();
  await rows(main, ":Callisto :orbits").waitFor();
  await again.update("DELETE DATA { :Europa :moonOf :Jupiter }");
  await rows(region(commit(page, 4), "Deleted"), "Europa moonOf Jupiter").waitFor();
  await again.kill();

  await serve(t, [SAMPLE], server.address);
  await atVersion(page, 1);
  await rows(main, ":Callisto").first().waitFor({ state: "detached" });
  await commit(page, 4).waitFor({ state: "detached" });
});

test("a token is asked for, and a read-only server shows no way to write", async (t) => {
  const server = await serve(t, [SAMPLE, "--read-only"], undefined, { ENTAIL_TOKEN: "sesame" });
  const page = await open(t, server, "#/edit");
  const signIn = (token) =>
    page
      .getByLabel("Token", { exact: true })
      .fill(token)
      .then(() => page.keyboard.press("Enter"));
  await signIn("barley");
  await page.getByText("does not accept that token").waitFor();
  await signIn("sesame");
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Download")]);
  assert.match(readFileSync(await download.path(), "utf8"), /:Io :moonOf :Jupiter/);
  assert.equal(await page.getByRole("button", { name: /Commit|Undo|Choose/ }).count(), 0);
});
