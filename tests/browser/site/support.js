// Serves the built site under a sub-path with no special headers, and visits it in headless Chromium as a new user.
// Every visit also fails on an error of a script, and on a request that leaves the site or carries data.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { after } from "node:test";
import { DIST } from "../../../web/tests/support.js";
import { browser } from "../support.js";

export const DESKTOP = { viewport: { width: 1280, height: 900 } };
export const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

const PREFIX = "/some/where/";
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

/** `isDown` cuts every connection. `edits` has, for a file's name, a function that changes its bytes. */
export const host = { isDown: false, edits: {}, strays: [] };

const server = createServer(async (request, response) => {
  if (host.isDown) return request.destroy();
  const name = request.url.slice(PREFIX.length) || "index.html";
  const bytes = request.url.startsWith(PREFIX) && (await readFile(join(DIST, name)).catch(() => null));
  if (!bytes || request.method !== "GET") host.strays.push(`${request.method} ${request.url}`);
  if (!bytes) return response.writeHead(404).end();
  response.writeHead(200, { "Content-Type": TYPES[extname(name)] ?? "application/octet-stream" });
  response.end(host.edits[name]?.(bytes) ?? bytes);
});
await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
after(() => server.close().closeAllConnections());

const origin = `http://127.0.0.1:${server.address().port}`;
export const address = (name) => origin + PREFIX + name;

/** `drive` gets the page, once `name` has loaded in a new profile. `device` has the options of Playwright's context. */
export async function visit(name, drive, device = DESKTOP) {
  const context = await browser.newContext({ serviceWorkers: "block", ...device });
  context.setDefaultTimeout(Number(process.env.TAILCUT_PATIENCE_MS ?? 60_000));
  const faults = [];
  context.on("weberror", (fault) => faults.push(fault.error().message));
  // Stop is heard as the failure of a request for a blob, and the server counts any other.
  const isFault = (message) => message.type() === "error" && !message.text().startsWith("Failed to load resource");
  context.on("console", (message) => isFault(message) && faults.push(message.text()));
  const isOwn = (url) => url.startsWith(address("")) || url.startsWith(`blob:${origin}/`);
  context.on("request", (request) => isOwn(request.url()) || faults.push(`a request for ${request.url()}`));
  try {
    const page = await context.newPage();
    page.on("dialog", (dialog) => dialog.accept());
    await page.goto(address(name));
    await drive(page);
    await assertTidy(page);
    assert.deepEqual([...faults, ...host.strays], []);
  } finally {
    Object.assign(host, { isDown: false, edits: {}, strays: [] });
    await context.close();
  }
}

/** Nothing is wider than the screen, and no script's slip shows as text. */
export async function assertTidy(page) {
  assert.doesNotMatch(await page.locator("main").innerText(), /NaN|undefined|\bnull\b|\[object/);
  assert.ok((await page.evaluate(() => document.documentElement.scrollWidth)) <= page.viewportSize().width);
}

export const button = (page, name) => page.getByRole("button", { name, exact: typeof name === "string" });

export const file = (name, contents) => ({ name, mimeType: "application/octet-stream", buffer: Buffer.from(contents) });

/** Gives files through a button that opens the browser's choice. They are paths, or come from `file`. */
export async function choose(opener, files) {
  const [chooser] = await Promise.all([opener.page().waitForEvent("filechooser"), opener.click()]);
  await chooser.setFiles(files);
}

export async function drop(zone, ...files) {
  await zone.page().locator("#inputs:enabled").waitFor();
  const dataTransfer = await zone.page().evaluateHandle(
    (files) => {
      const transfer = new DataTransfer();
      for (const [name, bytes] of files) transfer.items.add(new File([Uint8Array.from(bytes)], name));
      return transfer;
    },
    files.map(({ name, buffer }) => [name, [...buffer]]),
  );
  await zone.dispatchEvent("dragover", { dataTransfer });
  await zone.dispatchEvent("drop", { dataTransfer });
}

/** The name and the text of the file that an act saves. */
export async function saved(page, act) {
  const [download] = await Promise.all([page.waitForEvent("download"), act()]);
  return { name: download.suggestedFilename(), text: await readFile(await download.path(), "utf8") };
}

/** Presses a key, by default Tab, until an element has the focus. */
export async function tabTo(target, key = "Tab") {
  await target.waitFor();
  for (let presses = 0; presses < 100; presses++) {
    if (await target.evaluate((element) => element === document.activeElement)) return;
    await target.page().keyboard.press(key);
  }
  assert.fail(`the keyboard does not reach ${target}`);
}

/** Waits until an element's text matches, and gives it. */
export async function says(locator, pattern) {
  const matching = locator.filter({ hasText: pattern }).first();
  await matching.waitFor().catch(async () => assert.match((await locator.allInnerTexts()).join("\n"), pattern));
  return matching.innerText();
}
