// Shows a page that the solver wrote, just as the command saves it. Its sandbox keeps it from this page's storage.

/**
 * Puts the page into a container, in place of what is there. `state` is a view to restore, and `onState` gets the
 * page's message at each change of view. With `fits`, the frame is as high as its contents.
 */
export function showPage(container, { page, title, state, onState, fits = false }) {
  // A new frame for each page, since loading into an old one would add a step to Back.
  const frame = document.createElement("iframe");
  frame.title = title;
  frame.setAttribute("sandbox", "allow-scripts allow-modals");
  frame.srcdoc = page;
  const tell = (message) => frame.contentWindow.postMessage(message, "*");
  frame.onload = () => state && tell({ tailcut: "restore", state });
  const listen = ({ source, data }) => {
    if (!frame.isConnected) return removeEventListener("message", listen);
    if (source !== frame.contentWindow) return;
    if (data.tailcut === "state") onState?.(data);
    if (data.tailcut === "height" && fits) frame.style.height = `${Math.ceil(data.height)}px`;
  };
  addEventListener("message", listen);
  container.replaceChildren(frame);
  return { print: () => tell({ tailcut: "print" }) };
}
