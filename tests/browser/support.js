// Runs tailcut in a scratch folder, and opens its pages in headless Chromium.
// Every visit also fails on a console error or a request.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const root = fileURLToPath(new URL("../..", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "tailcut-pages-"));
// With frames in processes of their own, a click that comes at once after a scroll can go to the wrong one.
export const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
  args: ["--disable-site-isolation-trials"],
});
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

const binary = process.env.TAILCUT ?? join(root, "target/release/tailcut");
export const tailcut = (...words) => execFileSync(binary, words, { cwd: folder, encoding: "utf8", stdio: "pipe" });
export const write = (name, contents) => writeFileSync(join(folder, name), contents);
export const read = (name) => readFileSync(join(folder, name), "utf8");
export const instanceFile = (name) => join(root, "instances", name);

export async function visit(name, drive, viewport = { width: 1280, height: 900 }) {
  const page = await browser.newPage({ viewport, offline: true });
  const url = pathToFileURL(join(folder, name)).href;
  const faults = [];
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url().split("#")[0] !== url && faults.push(`a request for ${request.url()}`));
  await page.goto(url);
  await drive(page);
  assert.doesNotMatch(await page.locator("main").innerHTML(), /NaN|undefined|Infinity/);
  assert.deepEqual(faults, []);
  await page.close();
}

export const marks = async (page, selector) => (await page.getAttribute(selector, "d")).split("M").length - 1;

export async function goToLast(page) {
  await page.focus("#slider");
  await page.keyboard.press("End");
}

/** Leaves a page, and comes back with the browser's button. */
export async function leaveAndReturn(page) {
  await page.goto("about:blank");
  await page.goBack();
}
