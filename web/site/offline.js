// The service worker. It keeps one whole version of the site, so that every door works with no network, and so that
// scripts and solver always belong together. It never sees a user's file, since those are not requests.

self.importScripts("files.js");

const family = `tailcut ${self.registration.scope} `;
const name = family + self.site.version;

async function keepAll() {
  const cache = await caches.open(name);
  const keep = async (file) => {
    const response = await fetch(file, { cache: "no-cache" });
    if (!response.ok) throw new Error(`${file}: ${response.status}`);
    // A copy forgets that a host redirected plan.html to /plan, which a navigation would refuse.
    await cache.put(file, new Response(response.body, response));
  };
  await Promise.all(self.site.files.map(keep));
}

async function dropOthers() {
  const others = (await caches.keys()).filter((other) => other.startsWith(family) && other !== name);
  await Promise.all(others.map((other) => caches.delete(other)));
  await self.clients.claim();
}

async function answer(request) {
  const cache = await caches.open(name);
  const path = new URL(request.url).pathname.replace(/\/$/, "/index.html");
  return (await cache.match(path)) ?? (await cache.match(`${path}.html`)) ?? fetch(request);
}

self.oninstall = (event) => event.waitUntil(keepAll());
self.onactivate = (event) => event.waitUntil(dropOthers());
self.onmessage = () => self.skipWaiting();
self.onfetch = (event) => {
  if (event.request.url.startsWith(self.registration.scope)) event.respondWith(answer(event.request));
};
