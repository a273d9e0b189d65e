// Badges, command barcodes, parts, repairs and labels: what an operator does without a keyboard.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { sha256 } from "../../server/web/public/line/sha256.js";
import { burst, checkAccessible, fire, HANDHELD, LAN_HOST, scan, shows, submit, visit } from "./support/browser.js";
import { backlight, command, download, equip, FITTED, hangul, keysOf, readPdf, wordsOf } from "./support/floor.js";
import { startNetwork } from "./support/network.js";
import { eventually, PRODUCT, ROUTE } from "./support/plant.js";
import { startSuite } from "./support/suite.js";

const { plant, open } = await startSuite();
const { api } = plant;
const { barcode, badge, fitted } = await equip(plant);

/** On plain HTTP, where a browser offers no hashing of its own. */
async function desk(t, address) {
  const network = await startNetwork(plant.url);
  const page = await open(t, address, { origin: network.url.replace("127.0.0.1", LAN_HOST), user: "kiosk", refusals: true });
  t.after(network.stop);
  return { page, network };
}

const trace = (code) => api("GET", `/trace/${code}`);
const eventsOf = async (code, kind) => (await trace(code)).events.filter((event) => event.kind === kind);
const scannedBy = async (code) => (await eventsOf(code, "step")).map(({ actor }) => actor);
const partsOf = async (code) =>
  (await trace(code)).components.filter((one) => !one.removed_at).map(({ part, lot, serial }) => `${part} ${serial ?? lot}`).sort();

test("the pages' SHA-256 is OpenSSL's, for every length around the ends of blocks", () => {
  for (let length = 0; length < 200; length++) {
    const text = "김%LM%B0123456789".repeat(20).slice(0, length);
    assert.equal(sha256(text), createHash("sha256").update(text).digest("hex"));
  }
});

test("a shift runs from the badge to the shipped pallet on keys alone, in Korean, under its input method", async (t) => {
  const says = wordsOf("ko");
  const { code: mine } = await badge("minjun", "operator", "김민준");
  const [good, bad, last] = await fitted(3);
  await api("PUT", "/printers/labels", { uri: "folder:labels", language: "zpl", dpi: 203 });
  await api("PUT", "/stations/cell", { printer: "labels" });
  const page = await open(t, `/station/cell/assembly?product=${FITTED}`, { user: "kiosk", locale: "ko-KR", refusals: true });
  assert.equal(await page.locator("html").getAttribute("lang"), "ko");
  const sheet = readPdf(await (await page.request.get("/api/v1/command-sheet?language=ko")).body());

  /** Every command that it scans must have been read off the printed sheet. */
  async function scans(codes, selector, key, values) {
    for (const code of codes) assert.ok(code === mine || !code.startsWith("%") || sheet.codes.includes(code), code);
    await fire(page, codes.flatMap((code) => keysOf(code, hangul)));
    await shows(page, selector, says(key, values));
  }

  await scans([mine], ".verdict", "badge.taken");
  await shows(page, ".operator", "김민준");
  await scans([barcode("parts", "driver-ic"), "[)>␞06␝1THX2209A␝Q100␞"], ".verdict", "verdict.loaded");
  await scans([command("UNDO")], ".verdict", "station.reelStays");
  await scans([good], ".verdict", "fitting.scanPart");
  await scans([backlight("B1"), bad, backlight("B2"), last, backlight("B3")], ".reels", "common.countOf", { count: 82, total: 100 });
  await scans([barcode("steps", "final-inspection"), good, last], ".verdict", "station.complete");
  await scans([barcode("defects", "MURA"), last], ".verdict", "station.defectIs", { defect: "얼룩" });
  await scans([command("UNDO")], ".verdict", "station.undone");
  await scans([barcode("defects", "DF-100203"), bad], ".verdict", "station.defectIs", { defect: "Bright dot" });

  await scans([command("REPAIRS"), bad], ".repair-queue", "repair.queue", { count: 1 });
  await scans([barcode("parts", "backlight"), backlight("B4"), barcode("repairs", "Backlight replaced")], ".verdict", "verdict.repaired");
  await scans([barcode("steps", "final-inspection"), bad], ".verdict", "station.complete");

  const newest = async (kind) => (await api("GET", `/containers?station=cell&kind=${kind}`)).items[0].id;
  await scans([barcode("products", FITTED), good, bad], ".verdict", "bench.full.box");
  const full = await newest("box");
  await scans([full], ".verdict", "bench.labelRight", { id: full });
  await scans([last, barcode("reasons", "교대 종료")], ".verdict", "bench.closedScanLabel");
  const short = await newest("box");
  await scans([short], ".verdict", "bench.labelRight", { id: short });
  await scans([command("PALLETS"), full, short, barcode("reasons", "End of lot")], ".verdict", "bench.closedScanLabel");
  const pallet = await newest("pallet");
  await scans([pallet], ".verdict", "bench.labelRight", { id: pallet });

  await scans([command("SHIPPING"), pallet, command("CONFIRM")], ".load", "shipments.shipFirst");
  await scans([barcode("customers", "Acme"), command("ORDER"), "PO4471", command("SHIP")], ".told", "shipments.confirm", { count: 3 });
  await checkAccessible(page);
  await scans([command("CONFIRM")], ".told", "shipments.left", { count: 3, customer: "Acme" });

  const [{ order, containers, shipped_by }] = (await api("GET", "/shipments")).items;
  assert.deepEqual([order, containers, shipped_by], ["PO4471", [pallet], "minjun"]);
  assert.deepEqual(await partsOf(bad), ["backlight B4", "driver-ic HX2209A"]);
  assert.equal((await eventsOf(short, "closed"))[0].data.reason, "교대 종료");
  for (const code of [good, bad, last]) {
    const { events } = await trace(code);
    assert.deepEqual([...new Set(events.slice(1).map(({ actor }) => actor))], ["minjun"]);
  }
});

test("an admin keeps the lists and makes badges, and the printed barcodes are the ones that the pages know", async (t) => {
  await api("POST", "/users", { name: "chen", role: "operator", full_name: "陳美玲" });
  const page = await open(t, "/setup/lists", { refusals: true });
  const repairs = page.locator("form", { has: page.getByLabel("Repairs") });
  await repairs.getByLabel("Repairs").fill("Backlight replaced\nbacklight-replaced");
  await repairs.getByRole("button").click();
  await shows(page, "main [role=alert]", "twice");
  await repairs.getByLabel("Repairs").fill("POL\t偏光板 <b>\n\n Backlight replaced \nConnector seated again");
  await repairs.getByRole("button").click();
  await shows(page, ".toasts", "saved");
  await checkAccessible(page);
  const lists = await api("GET", "/lists");
  assert.deepEqual(lists.repairs.slice(0, 2).map(({ code, name }) => [code, name]), [["POL", "偏光板 <b>"], ["Backlight replaced", null]]);
  assert.equal(lists.repairs[1].barcode, barcode("repairs", "Backlight replaced"));

  const { codes, text } = readPdf(await download(page, page.getByRole("link", { name: "All desks" })));
  assert.match(text, /偏光板/);
  for (const entry of Object.values(lists).flat()) assert.ok(codes.includes(entry.barcode), entry.code);
  await visit(page, "/repair");
  const kinds = await page.evaluate(async (texts) => {
    const { commandOf } = await import("/line/commands.js");
    return texts.map((one) => commandOf(one).kind);
  }, codes);
  assert.deepEqual(codes.filter((_, place) => kinds[place] === "unknown"), []);

  await visit(page, "/setup/badges");
  await page.getByRole("button", { name: "Make badges" }).click();
  await page.getByLabel("陳美玲").check();
  await submit(page, {}, "Make badges");
  const card = readPdf(await download(page, page.getByRole("button", { name: "New badges, PDF" })));
  await checkAccessible(page);
  assert.match(card.text, /陳美玲/);
  assert.deepEqual(card.codes, [card.codes[0], card.codes[0]]);
  await visit(page, "/repair");
  await scan(page, card.codes[0]);
  await shows(page, ".operator", "陳美玲");
  await visit(page, "/setup/badges");
  await page.getByRole("button", { name: /^Revoke badge \d+ of chen/ }).click();
  await submit(page, {}, "Revoke");
  await shows(page, "main table", /陳美玲 chen Revoked/);
});

test("badges change the operator while the server is away, leave no trace of their text, and lose no scan when revoked", async (t) => {
  const [kim, lee] = [await badge("kim"), await badge("lee")];
  const serials = await plant.modules(6);
  const { page, network } = await desk(t, "/station/badges/assembly");
  await shows(page, ".operator", "Scan your badge");
  network.mode = "deaf";
  await burst(page, [lee.code, serials[0]]);
  await eventually(async () => assert.deepEqual(await scannedBy(serials[0]), ["lee"]));
  network.mode = "down";
  await burst(page, [kim.code, serials[1], command("LEAVE"), serials[2], lee.code, serials[3]]);
  await shows(page, ".shift", "Waiting 4");
  await shows(page, ".operator", "lee");
  const [verdict, counts] = await Promise.all([".verdict", ".shift"].map((part) => page.locator(part).boundingBox()));
  assert.ok(counts.x > verdict.x + verdict.width && counts.width > 300, "the counts do not stand beside the verdict");
  await page.setViewportSize(HANDHELD);
  assert.ok((await page.locator("h1").boundingBox()).height < 40, "the name leaves no room for the title");
  await checkAccessible(page);

  await api("DELETE", `/badges/${lee.id}`);
  network.mode = "up";
  await shows(page, ".shift", "Passed 4 Failed 0 Refused 1 Waiting 0");
  await shows(page, ".refusals", "no longer works");
  await shows(page, ".operator", "Scan your badge");
  await burst(page, [kim.code, serials[4], command(`B${"7".repeat(24)}`), serials[5]]);
  await shows(page, ".shift", "Passed 6 Failed 0 Refused 2 Waiting 0");
  assert.deepEqual(await Promise.all(serials.map(scannedBy)), [["lee"], ["kim"], ["kiosk"], ["kiosk"], ["kim"], ["kiosk"]]);

  await visit(page, "/trace");
  await scan(page, kim.code);
  await shows(page, ".toasts", "Badge Nothing was done");
  const kept = await page.evaluate(async () => {
    const opening = indexedDB.open("lotmark");
    await new Promise((resolve) => (opening.onsuccess = resolve));
    const reading = opening.result.transaction("scans").objectStore("scans").getAll();
    await new Promise((resolve) => (reading.onsuccess = resolve));
    const fields = [...document.querySelectorAll("input")].map(({ value }) => value);
    return JSON.stringify([reading.result, localStorage, sessionStorage, fields, location.href, document.body.innerText]);
  });
  assert.ok(kept.includes(serials[1]));
  const everything = (kept + JSON.stringify(network.writes)).toLowerCase();
  for (const { code } of [kim, lee]) for (const secret of [code.slice(-20), sha256(code).slice(0, 20)]) assert.ok(!everything.includes(secret));
});

test("a command is read under Caps Lock, a Chinese input method and other layouts, and an unknown one passes nothing", async (t) => {
  const serials = await plant.modules(6);
  const { page } = await desk(t, "/station/keys/assembly");
  const defect = barcode("defects", "Scratch");
  const ways = [
    keysOf(defect, (mark) => mark.toLowerCase()),
    keysOf(defect, (mark) => ({ "%": "5", M: "?" })[mark] ?? mark),
    [...`]C0${defect}`, "Enter"],
    // Pinyin on Windows: no key has a character, not even the last.
    [...keysOf(defect, String).slice(0, 4), ...[...defect.slice(4)].map((digit) => ({ code: `Digit${digit}` })), { code: "Enter" }].map(
      ({ code, modifiers }) => ({ type: "rawKeyDown", key: "Process", code, modifiers }),
    ),
  ];
  for (const [place, keys] of ways.entries()) {
    await fire(page, keys);
    await scan(page, serials[place]);
    await shows(page, ".verdict", `Failed ${serials[place]} Defect: Scratch`);
  }
  await burst(page, [command("000000000000"), serials[4]]);
  await shows(page, ".verdict", `Refused ${serials[4]} Enter the defect code first`);
  await page.getByRole("button", { name: "Bright dot" }).click();
  await checkAccessible(page);
  await scan(page, serials[4]);
  await shows(page, ".verdict", `Failed ${serials[4]} Defect: Bright dot`);
  await burst(page, [command("DISMISS"), command("DEFECT"), command("UNDO"), serials[5]]);
  await shows(page, ".shift", "Passed 1 Failed 5");
  assert.equal((await trace(serials[4])).defect, "DF-100203");
});

test("a failure outlasts a reload, a badge, a change of step, stray keys and an outage", async (t) => {
  const serials = await plant.modules(6);
  const { code: mine, id } = await badge("park");
  const { page, network } = await desk(t, `/station/firm/aging?measure=${PRODUCT}`);
  const defect = barcode("defects", "Scratch");
  await burst(page, [`x${defect}`, `x${mine}`, command("DISMISS")]);
  await shows(page, ".operator", "park");
  await shows(page, ".work-desk[data-state=failing] .verdict", "Scratch");
  await page.reload();
  await shows(page, ".work-desk[data-state=failing] .verdict", "Scratch");
  await burst(page, [barcode("steps", "assembly"), serials[0]]);
  await shows(page, ".verdict", `Failed ${serials[0]} Defect: Scratch`);
  for (const damaged of [defect.slice(2), mine.slice(1), serials[5] + mine]) {
    await burst(page, [command("CANCEL"), damaged, serials[1]]);
    await shows(page, ".verdict", `Refused ${serials[1]} Enter the defect code first`);
  }
  assert.ok(!(await page.locator("main").innerText()).includes(mine.slice(-20)));

  await api("DELETE", `/badges/${id}`);
  await visit(page, `/station/firm/assembly?measure=${PRODUCT}`);
  await shows(page, ".refusals", "no longer works");
  network.mode = "down";
  await burst(page, [command("DISMISS"), serials[2], serials[3], defect, "WRONG-1"]);
  await shows(page, ".shift", "Waiting 1");
  await page.getByLabel("Contrast ratio").fill("1200");
  await scan(page, serials[4]);
  await shows(page, ".shift", "Waiting 2");
  network.mode = "up";
  await shows(page, ".shift", /Passed 0 Failed 1 .*Waiting 0/);
  for (const code of serials.slice(2, 5)) await shows(page, ".refusals", code);
});

test("Confirm ships only what has been shown, and a box that was held meanwhile leaves the load", async (t) => {
  const boxes = await plant.boxes(3);
  const { page } = await desk(t, "/shipments/new");
  const [ship, confirm] = ["SHIP", "CONFIRM"].map(command);
  let answer;
  const slow = new Promise((resolve) => (answer = resolve));
  await page.route(`**/shipping-stock?container=${boxes[0]}`, (route) => slow.then(() => route.continue()));
  await burst(page, [barcode("customers", "Acme"), boxes[0], ship, confirm, boxes[1]]);
  answer();
  await shows(page, ".load", /Scan Ship first.*2 modules/);
  await burst(page, [boxes[2], ship]);
  await shows(page, ".told", "3 modules will leave");
  await api("POST", "/holds", { match: { container: boxes[0] }, reason: "Dropped" });
  await scan(page, confirm);
  await shows(page, ".load", new RegExp(`${boxes[0]} is on hold .*Dropped.*2 modules`));
  await scan(page, ship);
  await shows(page, ".told", "2 modules will leave");
  await scan(page, confirm);
  await shows(page, ".told", "2 modules have been shipped");
});

test("the station asks for the parts that the server misses, and with a product it does so while the server is away", async (t) => {
  const serials = await fitted(4);
  const { page, network } = await desk(t, "/station/fit/assembly");
  await scan(page, serials[0]);
  await shows(page, ".work-desk[data-state=asking] .verdict", `Backlight ${serials[0]}`);
  await page.reload();
  await shows(page, ".asking", `${serials[0]} waits`);
  await scan(page, serials[1]);
  await shows(page, ".verdict", `Refused ${serials[1]} This seems to be a module`);
  await checkAccessible(page);
  await burst(page, [backlight("C1"), backlight("C1"), "HX1"]);
  await shows(page, ".shift", "Passed 1 Failed 0 Refused 2");

  await visit(page, `/station/fit/assembly?product=${FITTED}`);
  network.mode = "down";
  await burst(page, [barcode("parts", "driver-ic"), "[)>␞06␝1THX2␝Q13␞", serials[1], backlight("C2"), serials[2], backlight("C3", "BL-999")]);
  await burst(page, [barcode("parts", "driver-ic"), "[)>␞06␝1THX3␝Q60␞", serials[3], backlight("C4")]);
  await shows(page, ".shift", "Waiting 5");
  network.mode = "up";
  await shows(page, ".reels", "Driver IC HX3 54 of 60 Backlight Scanned with each module");
  await shows(page, ".refusals", "part number BL-999");
  assert.deepEqual(await Promise.all(serials.map(partsOf)), [
    ["backlight C1", "driver-ic HX1"],
    ["backlight C2", "driver-ic HX2"],
    [],
    ["backlight C4", "driver-ic HX3"],
  ]);
});

test("the bench's commands wait with its scans, and each acts on the box that was in hand", async (t) => {
  const serials = await plant.modules(5, ROUTE);
  const { page, network } = await desk(t, `/bench/orders/box/${PRODUCT}`);
  network.mode = "deaf";
  const [undo, begin, next] = ["UNDO", "BEGIN", "NEXT"].map(command);
  await burst(page, [serials[0], serials[1], undo, begin, serials[2], serials[3], next, serials[4], "WRONG-1", undo, command("CLOSE")]);
  await shows(page, ".shift", "Waiting 11");
  network.mode = "up";
  await shows(page, ".shift", "Refused 2 Waiting 0");
  await shows(page, ".container", "2 of 6");
  await page.getByRole("button", { name: "Close short" }).click();
  await checkAccessible(page);
  await page.getByRole("button", { name: "End of lot" }).click();
  const { items } = await api("GET", "/containers?station=orders");
  await shows(page, ".verdict", `Closed ${items[0].id}`);
  const boxes = await Promise.all(items.reverse().map(({ id }) => trace(id)));
  assert.deepEqual(
    boxes.map(({ contents, events }) => [contents, events.at(-1).data.reason]),
    [[[serials[0], serials[4]], "unspecified"], [[serials[2], serials[3]], "End of lot"]],
  );
});

test("a label that failed stays in sight until it is printed, and with two boxes waiting a label needs a module as proof", async (t) => {
  const definition = { serials: [{ scheme: "cpt-house" }], packing: { modules_per_box: 1, require_label_scan: true } };
  await api("PUT", "/products/single", definition);
  const { serials } = await api("POST", "/lots", { product: "single", quantity: 2 });
  const printer = { uri: "folder:small", language: "zpl", dpi: 203 };
  await api("PUT", "/printers/small", { ...printer, stock: { width_mm: 78, height_mm: 37 } });
  await api("PUT", "/stations/proof", { printer: "small" });
  const { page } = await desk(t, "/bench/proof/box/single");
  await burst(page, serials);
  await shows(page, ".shift", "Packed 2");
  const [second, first] = (await api("GET", "/containers?station=proof")).items.map(({ id }) => id);
  await page.reload();
  await shows(page, ".printer-trouble", new RegExp(`The label of ${first}, ${second} was not printed.*the stock is 78 x 37 mm`));
  await checkAccessible(page);
  await api("PUT", "/printers/small", printer);
  await burst(page, [command("REPRINT"), command("REPRINT")]);
  await shows(page, ".printer-trouble", new RegExp(`^Scan the label of ${first}, ${second}`));

  await burst(page, [second, serials[0]]);
  await shows(page, ".verdict", `${serials[0]} is not in ${second}`);
  await burst(page, [first, serials[0], second]);
  await shows(page, ".verdict", `Label confirmed ${second}`);
  await shows(page, ".printer-trouble", /^$/);
  for (const box of [first, second]) assert.equal((await eventsOf(box, "label_scanned")).length, 1);
});

const product = (id, members) => api("PUT", `/products/${id}`, { serials: [{ scheme: "cpt-house" }], ...members });
const issue = async (id, quantity) => (await api("POST", "/lots", { product: id, quantity })).serials;

test("a barcode that is read twice neither passes a failed module nor empties a box, and an undo opens what was closed short", async (t) => {
  await product("retested", { route: ["look"], steps: { look: { retests: 1 } } });
  const [[bad], serials] = await Promise.all([issue("retested", 1), plant.modules(3, ROUTE)]);
  const packer = await badge("reopener");
  const { page } = await desk(t, "/station/twice/look");
  await page.clock.setFixedTime(Date.now());
  await burst(page, [barcode("defects", "MURA"), bad, bad, bad]);
  await shows(page, ".shift", "Passed 0 Failed 1 Refused 2");
  assert.equal((await trace(bad)).failed, true);

  await visit(page, `/bench/twice/box/${PRODUCT}`);
  const undo = command("UNDO");
  await burst(page, [...serials, undo, undo]);
  await shows(page, ".verdict", `Take ${serials[2]} out`);
  await shows(page, ".shift", "Packed 2 Refused 1");
  await burst(page, [packer.code, command("CLOSE"), undo, undo]);
  await shows(page, ".verdict", "is open again, with 2 of 6");
  await shows(page, ".shift", "Waiting 0");
  const { id, closed, contents } = await trace((await trace(serials[0])).box);
  assert.deepEqual((await eventsOf(id, "reopened")).map(({ actor }) => actor), ["reopener"]);
  assert.deepEqual([closed, contents], [false, serials.slice(0, 2)]);
});

test("a box is not taken for the order, and one with a failed module leaves the load", async (t) => {
  const boxes = await plant.boxes(2);
  const { page } = await desk(t, "/shipments/new");
  await burst(page, [barcode("customers", "Acme"), boxes[0], command("ORDER"), boxes[1]]);
  await shows(page, ".load", `${boxes[1]} is a box or a pallet`);
  await burst(page, [boxes[1], command("SHIP")]);
  await shows(page, ".told", "2 modules will leave");
  await api("POST", "/failures", { code: (await trace(boxes[0])).contents[0], defect: "MURA" });
  await scan(page, command("CONFIRM"));
  await shows(page, ".load", new RegExp(`${boxes[0]} .*has failed.*1 module$`));
  await scan(page, command("SHIP"));
  await shows(page, ".told", "1 module will leave");
  await scan(page, command("CONFIRM"));
  await shows(page, ".told", "1 module has been shipped");
  const { order, containers } = await api("GET", `/shipments/${(await trace(boxes[1])).shipment}`);
  assert.deepEqual([order, containers], [null, [boxes[1]]]);

  await visit(page, "/shipments/new");
  await shows(page, ".card:has(h2:text('Cannot be shipped now'))", new RegExp(`${boxes[0]} \\S+ has failed`));
  assert.equal(await page.getByRole("button", { name: `Add ${boxes[0]}` }).count(), 0);
});

test("a box is not taken for the order while the server cannot say what it is", async (t) => {
  const boxes = await plant.boxes(2);
  const { page } = await desk(t, "/shipments/new");
  await page.route("**/containers/*", (route) => route.abort());
  await burst(page, [barcode("customers", "Acme"), boxes[0], command("ORDER"), boxes[1], command("SHIP")]);
  await shows(page, ".load", "Some scans are not checked yet");
  await page.unroute("**/containers/*");
  await page.reload();
  await shows(page, ".load", `${boxes[1]} is a box or a pallet`);
  assert.equal(await page.locator("[name=order]").inputValue(), "");
  await page.getByRole("button", { name: `Add ${boxes[1]}` }).click();
  await shows(page, ".load", "2 modules");
});

test("a station is found in any spelling, shows a label that failed, and follows its product", async (t) => {
  await product("changing", { route: ["glue"] });
  const [serial] = await issue("changing", 2);
  const printer = { uri: "folder:tiny", language: "zpl", dpi: 203 };
  await api("PUT", "/printers/tiny", { ...printer, stock: { width_mm: 30, height_mm: 20 } });
  await api("PUT", "/stations/Glue-1", { printer: "tiny", print_on: ["passed"] });
  const { page } = await desk(t, "/station/glue1/glue?measure=changing");
  await scan(page, serial);
  await shows(page, ".printer-trouble", `The label of ${serial} was not printed`);
  await api("PUT", "/printers/tiny", printer);
  await scan(page, command("REPRINT"));
  await shows(page, ".verdict", "Label on tiny");
  assert.deepEqual((await api("GET", "/stations/Glue-1/labels")).failed, []);

  await page.clock.install();
  await visit(page, page.url());
  await shows(page, ".shift", "Passed 1");
  const asked = [];
  page.on("request", (request) => asked.push(request.url()));
  await eventually(async () => {
    await page.clock.fastForward(15_000);
    assert.ok(asked.filter((url) => url.endsWith("/stations")).length > 1);
  });
  assert.deepEqual(asked.filter((url) => url.endsWith("/products")), []);
  await product("changing", { route: ["bond"], inspection: { limits: { gap: { max: 1 } } } });
  await eventually(async () => {
    await page.clock.fastForward(15_000);
    assert.equal(await page.locator(".measurements input").count(), 1);
  });
  await eventually(async () => assert.ok((await api("GET", "/lists")).steps.some(({ code }) => code === "glue")));
});
