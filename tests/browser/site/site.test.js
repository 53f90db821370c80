// What holds for the whole site: its size, and what it does with no network, no storage or no memory.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { DIST } from "../../../web/tests/support.js";
import { DESKTOP, address, button, host, says, visit } from "./support.js";

const KEEPING = { ...DESKTOP, serviceWorkers: "allow" };
const WASM = "tailcut-core.wasm";

async function planTheExample(page) {
  await button(page, "44 villages").click();
  await says(page.locator("#readiness"), /Ready/);
  await button(page, "Find the plans").click();
  await says(page.locator("#verdict"), /32 plans, proven best/);
}

test("the whole site is at most 4 MB compressed", (context) => {
  const files = readdirSync(DIST, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const sizes = files.map((entry) => gzipSync(readFileSync(join(entry.parentPath, entry.name))).length);
  const total = sizes.reduce((sum, size) => sum + size);
  context.diagnostic(`${total} bytes`);
  assert.ok(total <= 4e6);
});

test("once the home page has loaded, the doors need no network", () =>
  visit(
    "",
    async (page) => {
      await says(page.locator("footer"), /with no network/);
      host.isDown = true;
      await page.getByRole("navigation").getByRole("link", { name: "Plan" }).click();
      await planTheExample(page);
      await page.getByRole("link", { name: "Solve" }).click();
      await button(page, "A ration (linear)").click();
      await says(page.locator("#outcome-title"), /Optimal/);
      await page.getByRole("link", { name: "Learn" }).click();
      await page.frameLocator("iframe").getByRole("heading").first().waitFor();
      await page.goto(address(""));
      await page.getByRole("heading", { name: "Solve" }).waitFor();
    },
    KEEPING,
  ));

test("a newer version is offered, and then replaces the old one whole", () =>
  visit(
    "",
    async (page) => {
      await says(page.locator("footer"), /with no network/);
      host.edits["files.js"] = (bytes) => `${bytes}`.replace('version: "', "$&next");
      host.edits["index.html"] = (bytes) => `${bytes}`.replace("For planners", "For new planners");
      await page.reload();
      await page.getByText("For planners").waitFor();
      await page.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
      await button(page, "Reload to use it").click();
      await page.getByText("For new planners").waitFor();
      await page.waitForFunction(async () => (await caches.keys()).length === 1);
    },
    KEEPING,
  ));

test("a solver that did not arrive is named, and is fetched again at the next try", () =>
  visit("", async (page) => {
    host.edits[WASM] = (bytes) => bytes.subarray(0, 1000);
    await page.goto(address("plan.html"));
    await button(page, "44 villages").click();
    await says(page.locator(".fault"), /could not be started/);
    host.edits = {};
    await button(page, "Find the plans").click();
    await says(page.locator("#verdict"), /32 plans/);
  }));

test("a browser that stores nothing says so, and works", () =>
  visit("", async (page) => {
    await page.addInitScript(() => {
      const get = () => {
        throw new DOMException("denied", "SecurityError");
      };
      for (const name of ["sessionStorage", "indexedDB"]) Object.defineProperty(window, name, { get });
    });
    await page.goto(address("plan.html"));
    await planTheExample(page);
    await says(page.locator("#memory"), /save what you need/);
  }));

/** The module as on a small device: the same code, with a limit on its memory in pages of 64 KiB. */
function withMemoryLimit(wasm, pages) {
  const leb = (value) => (value < 128 ? [value] : [(value & 127) | 128, ...leb(value >> 7)]);
  const number = (at) => {
    const end = at + wasm.subarray(at).findIndex((byte) => byte < 128) + 1;
    return { value: wasm.subarray(at, end).reduceRight((sum, byte) => 128 * sum + (byte & 127), 0), end };
  };
  const MEMORY_SECTION = 5;
  let at = 8;
  while (wasm[at] !== MEMORY_SECTION) at = number(at + 1).end + number(at + 1).value;
  const size = number(at + 1);
  const section = [1, 1, ...leb(number(size.end + 2).value), ...leb(pages)];
  const rest = wasm.subarray(size.end + size.value);
  return Buffer.concat([wasm.subarray(0, at + 1), Buffer.from([section.length, ...section]), rest]);
}

test("a lack of memory is named, and leaves the page usable", () =>
  visit("", async (page) => {
    host.edits[WASM] = (bytes) => withMemoryLimit(bytes, 1024);
    await page.goto(address("plan.html"));
    await button(page, "500 villages").click();
    await says(page.locator("#readiness"), /500 places/);
    await page.getByText("Scenarios", { exact: true }).click();
    await page.getByLabel("Scenarios to draw").fill("100000");
    await says(page.locator(".fault"), /not enough memory/);
    await page.getByLabel("Scenarios to draw").fill("");
    await button(page, "Find the plans").click();
    await says(page.locator("#verdict"), /345 plans, proven best/);

    await page.goto(address("solve.html"));
    await page.locator("#inputs:enabled").waitFor();
    const terms = Array.from({ length: 1_000_000 }, (_, index) => `x${index}`).join(" + ");
    const buffer = gzipSync(`Minimize\n${terms}\nSubject To\n${terms} >= 1\nEnd\n`, { level: 1 });
    await page.locator("#add input").setInputFiles({ name: "wide.lp.gz", mimeType: "application/gzip", buffer });
    await says(page.locator(".fault"), /not enough memory/);
    await button(page, "Start again").click();
    await button(page, "A ration (linear)").click();
    await says(page.locator("#outcome-title"), /Optimal/);
  }));
