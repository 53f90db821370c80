// In Chromium, the module's answers are the command's, and those that were published or found with other solvers.

import { test } from "node:test";
import { checkFrontiers, checkNetlib, needsShared } from "../../../web/tests/references.js";
import { visit } from "./support.js";

/** Runs a check on the page's module. Files and answers cross as text, which is far quicker than as objects. */
const inChromium = (check) => (context) =>
  visit("index.html", async (page) => {
    const module = await page.evaluateHandle(async () => (await import("./tailcut.js")).load());
    const call = async (module, [command, name, text, options]) => {
      const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
      return JSON.stringify(await module[command]({ name, bytes }, options));
    };
    const method = (command) => (file, options) =>
      module.evaluate(call, [command, file.name, file.bytes.toString("base64"), options]).then(JSON.parse);
    context.diagnostic(`${await check({ solve: method("solve"), milp: method("milp") })} agree`);
  });

test("the frontiers at 4 km are the command's and the references", inChromium(checkFrontiers));

test("the Netlib optima are the command's and the published ones", needsShared, inChromium(checkNetlib));
