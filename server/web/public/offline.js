// The service worker: keeps a copy of the pages, so that a station can be reloaded while the server is away.
// The server's own answer always comes first, and the API is never touched.

/** @typedef {Event & {request: Request, data: string[], respondWith(answer: Promise<Response>): void, waitUntil(work: Promise<unknown>): void}} WorkerEvent */
/** @typedef {{addEventListener(type: string, listener: (event: WorkerEvent) => void): void, skipWaiting(): Promise<void>, clients: {claim(): Promise<void>}}} WorkerScope */

const worker = /** @type {WorkerScope} */ (/** @type {unknown} */ (self));
const CACHE = "lotmark-pages";
const PATIENCE_MS = 4000;

// After one file has timed out, the rest of the page does not wait for the server again.
let awayUntil = 0;

/** @param {Request} request */
async function answer(request) {
  const cache = await caches.open(CACHE);
  const isPage = request.mode === "navigate";
  const copy = await cache.match(isPage ? "/" : request.url);
  if (!copy) return fetch(request);
  if (!isPage && Date.now() < awayUntil) return copy;
  try {
    const response = await fetch(request.url, { signal: AbortSignal.timeout(PATIENCE_MS) });
    if (response.status < 500) {
      awayUntil = 0;
      return response;
    }
  } catch {
    awayUntil = Date.now() + PATIENCE_MS;
  }
  return copy;
}

worker.addEventListener("install", () => worker.skipWaiting());
worker.addEventListener("activate", (event) => event.waitUntil(worker.clients.claim()));

// A page that has loaded names its files. They are stored together or not at all, so versions never mix.
worker.addEventListener("message", (event) => {
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll(event.data).catch(() => undefined)));
});

worker.addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  const ours = origin === location.origin && !/^\/(api\/|healthz|livez|readyz|metrics)/.test(pathname);
  if (ours && event.request.method === "GET") event.respondWith(answer(event.request));
});
