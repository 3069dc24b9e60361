// Without a connection, the driver's pages open from the copies that check.js has kept.
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));
self.addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method !== "GET" || !request.destination) return;
  const kept = () => caches.match(request, { ignoreVary: true }).then((copy) => copy ?? Response.error());
  event.respondWith(fetch(request).catch(kept));
});
