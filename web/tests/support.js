// The built module and the command, side by side. TAILCUT names the command, and TAILCUT_DIST the site if it is not web/dist.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const DIST = resolve(process.env.TAILCUT_DIST ?? join(ROOT, "web/dist"));
export const MODULE = pathToFileURL(join(DIST, "tailcut.js")).href;
export const { load, TailcutError } = await import(MODULE);

const COMMAND = resolve(process.env.TAILCUT ?? join(ROOT, "target/release/tailcut"));

/** A file, by its path from the repository, as the module takes it. */
export const file = (path) => ({ name: basename(path), bytes: readFileSync(resolve(ROOT, path)) });

/** What the command prints. It must succeed. */
export function command(...words) {
  const done = spawnSync(COMMAND, words.map(String), { cwd: ROOT, encoding: "utf8", maxBuffer: Infinity });
  if (done.status !== 0) throw new Error(`tailcut ${words.join(" ")}: ${done.error ?? done.stderr}`);
  return done.stdout;
}

export const commandJson = (...words) => JSON.parse(command(...words, "--json", "-"));

export const isClose = (value, other, share) => Math.abs(value - other) <= share * Math.max(1, Math.abs(other));
