// Files on their way in and out. In the page a file is `{name, blob}`, with any `sheet` and files `beside` it.

import { html } from "../draw.js";
import { Fault, button } from "./message.js";

/** The command's limit. */
const LARGEST = 2 ** 31;
/** A smaller file is copied at once, so that the user may go on editing it. A larger one stays on the disk. */
const LARGEST_COPY = 2 ** 28;

export function size(bytes) {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${["bytes", "kB", "MB", "GB"][power]}`;
}

export const stem = (name) => name.replace(/(.)\.[^.]*(\.gz)?$/i, "$1");

async function bytesOf({ name, blob }) {
  try {
    return await blob.arrayBuffer();
  } catch (error) {
    if (error instanceof RangeError) throw error;
    throw new Fault(`${name} could not be read. If it is a folder, choose the files in it; otherwise choose it again`);
  }
}

/** A file that the user gave. */
export async function taken(file) {
  if (file.size > LARGEST) throw new Fault(`${file.name} has ${size(file.size)}, and the limit is 2 GiB`);
  const given = { name: file.name, blob: file, modified: file.lastModified };
  return file.size > LARGEST_COPY ? given : { ...given, blob: new Blob([await bytesOf(given)]) };
}

export async function example(name) {
  const response = await fetch(`examples/${name}`).catch(() => null);
  if (!response?.ok) throw new Fault("The example could not be fetched. Check the network and try again");
  return { name, blob: await response.blob(), isExample: true };
}

/** A file as the solver takes it. */
export async function input(file) {
  const beside = file.beside?.length ? await Promise.all(file.beside.map(input)) : undefined;
  return { name: file.name, bytes: await bytesOf(file), sheet: file.sheet, beside };
}

export function download(name, contents) {
  const href = URL.createObjectURL(new Blob([contents], { type: "application/octet-stream" }));
  html("a", { href, download: name }).click();
  // A browser may ask the user before it starts to read.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A button that opens the browser's choice of files. It takes any name, since the contents decide. */
export function chooser(words, take, kind) {
  const picker = html("input", { type: "file", multiple: "", hidden: "" });
  picker.onchange = () => {
    const files = [...picker.files];
    // Otherwise the same file, once mended, could not be chosen again.
    picker.value = "";
    if (files.length) take(files);
  };
  return html(
    "span",
    { class: "chooser" },
    button(words, () => picker.click(), kind),
    picker,
  );
}

/** Lets files be dropped on an element. `isOpen` says whether it takes them now; the browser never gets to open one. */
export function acceptDrops(zone, take, isOpen) {
  const handle = (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    event.dataTransfer.dropEffect = isOpen() ? "copy" : "none";
    zone.classList.toggle("over", event.type === "dragover" && isOpen());
    if (event.type === "drop" && isOpen()) take([...event.dataTransfer.files]);
  };
  zone.ondragover = zone.ondragleave = zone.ondrop = handle;
}
