// Mixes scans with dialogs, clicks, reloads and outages on every page that takes a scanner, and accounts for each scan
// exactly once. LOTMARK_TEST_SEED chooses another mix.
import assert from "node:assert/strict";
import { test } from "node:test";
import { drawn, fire, shows } from "./support/browser.js";
import { command } from "./support/floor.js";
import { startNetwork } from "./support/network.js";
import { eventually, PRODUCT, ROUTE } from "./support/plant.js";
import { startSuite } from "./support/suite.js";

const SEED = Number(process.env.LOTMARK_TEST_SEED ?? 1);
const ENDINGS = [["Enter"], ["Tab"], ["EOT"], ["EOT", "Enter"], ["Enter", "Enter"]];

const { plant, open } = await startSuite();
const { api } = plant;
// Who has a password can open a dialog on any page.
await api("POST", "/users", { name: "mixer", role: "operator", password: "a long password" });

let state = SEED;
const below = (limit) => Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * limit);
const shuffled = (items) => items.map((item) => [below(1e6), item]).sort(([a], [b]) => a - b).map(([, item]) => item);

/** What may happen before a scan. Each gets its turn on each page. */
const UPSETS = {
  click: (page) => page.locator("main h1").click(),
  async focus(page) {
    const controls = page.locator("main :is(a, button, input, select, textarea, summary):visible");
    await controls.nth(below(await controls.count())).focus();
  },
  async field(page) {
    const fields = page.locator("main :is(input, select, textarea):visible");
    await fields.nth(below(await fields.count())).focus();
  },
  async dialog(page) {
    await page.getByRole("button", { name: "Change password" }).click();
    await page.getByRole("dialog").getByRole("button").nth(below(2)).focus();
  },
  async dialogClosed(page) {
    await UPSETS.dialog(page);
    await page.keyboard.press("Escape");
  },
  async reload(page) {
    await page.reload();
    // The scan comes as soon as the frame is up, which may be before the page is.
    await page.locator("main").waitFor({ state: "attached" });
  },
  down: (_, network) => (network.mode = "down"),
  deaf: (_, network) => (network.mode = "deaf"),
  up: (_, network) => (network.mode = "up"),
};
const KINDS = Object.keys(UPSETS);

/**
 * Scans each code after an upset. Each must be refused in its dialog, or else `arrived` must find it. Gives those that
 * met a dialog.
 */
async function mix(t, address, codes, arrived) {
  const network = await startNetwork(plant.url);
  const page = await open(t, address, { origin: network.url, user: "mixer", refusals: true, serviceWorkers: "allow" });
  t.after(network.stop);
  await eventually(async () => assert.ok(await page.evaluate(async () => !!(await caches.match("/main.js")))));
  await page.evaluate(() => addEventListener("submit", () => sessionStorage.setItem("sent", "a form"), true));
  await page.addInitScript(() => addEventListener("submit", () => sessionStorage.setItem("sent", "a form"), true));
  const upsets = shuffled(codes.map((_, place) => KINDS[place % KINDS.length]));
  t.diagnostic(`seed ${SEED}: ${upsets.join(" ")}`);
  const behindDialog = [];
  for (const [place, code] of codes.entries()) {
    await UPSETS[upsets[place]](page, network);
    await fire(page, [...code, ...ENDINGS[below(ENDINGS.length)]]);
    if (upsets[place] === "dialog") {
      await shows(page, "dialog .stray-scans", new RegExp(`^${code} Not recorded[^\\d]*$`));
      await page.getByRole("button", { name: "Cancel" }).click();
      behindDialog.push(code);
    } else await arrived(page, code, network);
  }
  network.mode = "up";
  assert.equal(await page.evaluate(() => sessionStorage.getItem("sent")), null);
  return { page, behindDialog, taken: codes.filter((code) => !behindDialog.includes(code)) };
}

const codesIn = (page, selector) => page.locator(`${selector} .code`).allInnerTexts();
const listed = (page, code) => shows(page, ".recent", code);

/** A desk has recorded each scan in order, or lists it as refused. */
async function checkDesk({ page, behindDialog, taken }, recorded) {
  await shows(page, ".shift", new RegExp(`(Passed|Packed|Repaired) ${taken.length} .*Refused ${behindDialog.length} Waiting 0`));
  assert.deepEqual(await recorded(), taken);
  assert.deepEqual((await codesIn(page, ".refusals")).reverse(), behindDialog);
}

test("the station", async (t) => {
  const codes = await plant.modules(2 * KINDS.length);
  await checkDesk(await mix(t, `/station/mix/assembly?measure=${PRODUCT}`, codes, listed), async () => {
    const { items } = await api("GET", "/reports/scans?station=mix&since=2000-01-01T00:00:00Z");
    return items.sort((a, b) => a.id - b.id).map(({ serial }) => serial);
  });
});

test("the bench", async (t) => {
  const codes = await plant.modules(2 * KINDS.length, ROUTE);
  await checkDesk(await mix(t, `/bench/mix/box/${PRODUCT}`, codes, listed), async () => {
    const { items } = await api("GET", "/containers?station=mix");
    const boxes = await Promise.all(items.reverse().map(({ id }) => api("GET", `/containers/${id}`)));
    return boxes.flatMap((box) => box.contents);
  });
});

test("the repair bench", async (t) => {
  const codes = await plant.modules(KINDS.length);
  await Promise.all(codes.map((code) => api("POST", "/failures", { code, defect: "mura" })));
  const mixed = await mix(t, "/repair", codes, async (page, code) => {
    await shows(page, ".verdict", code);
    await fire(page, [...command("REPAIRED"), "Enter"]);
    await listed(page, code);
  });
  await checkDesk(mixed, async () => {
    const histories = await Promise.all(codes.map(async (code) => (await api("GET", `/trace/${code}`)).events));
    return histories.flat().filter(({ kind }) => kind === "repaired").sort((a, b) => a.id - b.id).map(({ serial }) => serial);
  });
});

test("a new shipment", async (t) => {
  const codes = await plant.boxes(2 * KINDS.length);
  const { page, taken } = await mix(t, "/shipments/new", codes, (page, code) => shows(page, ".load", code));
  await shows(page, ".load", `${taken.length} modules`);
  assert.deepEqual(await codesIn(page, ".load"), taken);
  assert.deepEqual((await api("GET", "/shipments")).items, []);
});

/** How often a code stands in the page's fields, results and refusals. */
const sightings = (page, code) =>
  page.evaluate((wanted) => {
    const texts = [
      ...[...document.querySelectorAll("main :is(input, textarea)")].map((field) => field.value),
      ...[...document.querySelectorAll(".stray-scans, .supplier-label dl, main [role=status] dl > :nth-child(2)")].map(
        (part) => part.textContent,
      ),
    ];
    return texts.join("\n").split(wanted).length - 1;
  }, code);

// These pages need the server to be drawn, so it comes back after each scan.
for (const address of ["/", "/trace", "/materials/mix", "/quality/recall", "/scanner-check"]) {
  test(`the page ${address}`, async (t) => {
    const traces = ["/", "/trace"].includes(address);
    await mix(t, address, await plant.modules(KINDS.length), async (page, code, network) => {
      if (traces) await page.waitForURL(`**/trace/${code}`);
      else await eventually(async () => assert.equal(await sightings(page, code), 1));
      network.mode = "up";
      await drawn(page);
      const again = page.getByRole("button", { name: "Try again" });
      if (await again.count()) await again.dispatchEvent("click", {}, { timeout: 500 }).catch(() => undefined);
      if (traces) await shows(page, "main:not([aria-busy]) h1", code);
    });
  });
}
