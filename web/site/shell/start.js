// What every page does first: it shows that its scripts run, and has the site kept for use with no network.

const footnote = document.getElementById("offline");
document.getElementById("asleep").remove();

/** A newer version waits until the user asks for it, since taking it reloads the page. */
function offer(worker) {
  const button = Object.assign(document.createElement("button"), { textContent: "Reload to use it" });
  button.onclick = () => {
    navigator.serviceWorker.oncontrollerchange = () => location.reload();
    worker.postMessage("take over");
  };
  footnote.replaceChildren("A newer version is ready. ", button);
}

async function keepOffline() {
  const registration = await navigator.serviceWorker.register("offline.js", { updateViaCache: "none" });
  const offerAny = () => navigator.serviceWorker.controller && registration.waiting && offer(registration.waiting);
  registration.onupdatefound = () => registration.active && (registration.installing.onstatechange = offerAny);
  await navigator.serviceWorker.ready;
  footnote.textContent = "It now works here with no network too.";
  offerAny();
}

// Plain http and some private windows have no service workers. The site then works as long as it stays open.
keepOffline().catch(() => {});
