// Runs the real server and real Chromium. ENTAIL names the binary, and CHROMIUM the browser.
// WORKBENCH names a folder whose files stand in for those that are compiled into the binary.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after } from "node:test";
import { chromium } from "playwright-core";

export const SAMPLE = "data/solar.ttl";
export const SOLAR = "http://example.org/solar#";

const executablePath =
  process.env.CHROMIUM ??
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, "chromium"))
    .find(existsSync);
const browser = await chromium.launch({
  executablePath,
  args: ["--disable-quic", "--disable-gpu"],
});
after(() => browser.close());

export async function serve(t, args, listen = "127.0.0.1:0", env = {}) {
  const binary = process.env.ENTAIL ?? "target/debug/entail";
  const child = spawn(binary, ["serve", "--listen", listen, ...args], { env });
  const ended = once(child, "exit");
  const kill = () => child.kill("SIGKILL") && ended;
  t.after(kill);
  let log = "";
  const url = await new Promise((resolve, reject) => {
    child.stderr.on("data", (text) => {
      const found = /listening on (\S+)\n/.exec((log += text));
      if (found) resolve(found[1]);
    });
    ended.then(() => reject(new Error(log)), reject);
  });
  const update = async (text) => {
    const body = new URLSearchParams({ update: `PREFIX : <${SOLAR}> ${text}` });
    assert.ok((await fetch(`${url}/update`, { method: "POST", body })).ok);
  };
  const addAxioms = async (body) => {
    const response = await fetch(`${url}/axioms`, { method: "POST", body });
    assert.ok(response.ok, await response.text());
  };
  const text = async (path) => (await fetch(url + path)).text();
  return { url, kill, update, addAxioms, text, address: new URL(url).host };
}

/** The server's own headers stay, so that its content security policy still applies. */
async function serveWorkbenchFrom(folder, context, server) {
  const headers = Object.fromEntries((await fetch(server.url)).headers);
  for (const name of ["content-length", "content-type", "content-encoding"]) delete headers[name];
  const fileOf = ({ pathname }) =>
    join(folder, pathname === "/" ? "index.html" : pathname.slice("/workbench/".length));
  await context.route(
    (url) =>
      url.origin === server.url &&
      /^\/($|workbench\/)/.test(url.pathname) &&
      existsSync(fileOf(url)),
    (route) => route.fulfill({ headers, path: fileOf(new URL(route.request().url())) }),
  );
}

/** Fails the test on a script error, a breach of the policy, or a request to anywhere else. */
export async function open(t, server, link = "", options = {}) {
  const context = await browser.newContext({
    viewport: { width: 1360, height: 860 },
    locale: "en-GB",
    ...options,
  });
  if (process.env.WORKBENCH) await serveWorkbenchFrom(process.env.WORKBENCH, context, server);
  const page = await context.newPage();
  const faults = [];
  page.setDefaultTimeout(20_000);
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("dialog", (dialog) => [
    dialog.type() === "beforeunload" || faults.push(dialog.message()),
    dialog.accept(),
  ]);
  page.on("console", (it) => /Content Security|Trusted/.test(it.text()) && faults.push(it.text()));
  page.on("request", (it) => it.url().includes(server.url) || faults.push(it.url()));
  t.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(`${server.url}/${link}`);
  return page;
}

export async function start(t, args, link, options) {
  const server = await serve(t, args);
  const page = await open(t, server, link, options);
  await page.locator(".status.live").waitFor();
  return { server, page, main: page.getByRole("main") };
}

export const resourceLink = (name) => `#/resource?term=${encodeURIComponent(`<${SOLAR}${name}>`)}`;
export const press = (scope, name) => scope.getByRole("button", { name, exact: true }).click();
export const region = (scope, name) => scope.getByRole("region", { name, exact: true });
export const rows = (scope, text) => scope.locator(".triple").filter({ hasText: text });
export const atVersion = (page, version) =>
  page.getByText(`Version ${version}`, { exact: true }).waitFor();
export const commit = (page, version) => page.getByLabel(`Commit ${version}`, { exact: true });

export const CELLAR = ["tests/browser/cellar.ofn", "--profile", "owl-rl"];
export const MARKUP = "<img src=x onerror=alert(1)>";
export const cellarLink = (name) =>
  `#/resource?term=${encodeURIComponent(`<http://example.org/cellar#${name}>`)}`;
export const linkTo = (scope, name) => scope.getByRole("link", { name, exact: true });
export const lines = (scope) => scope.locator(".triple .terms").allInnerTexts();
