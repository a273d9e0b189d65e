// A factory that builds panels into sets, and sets into larger sets. It tells Lotmark what it does in any
// spelling, and tells of parts and registrations late and in any order.
import assert from "node:assert/strict";
import { around, matches, stands, within } from "./truth.js";

export const REELS = {
  ic: ["HX2209A", "HX2209B", "NV7781", "NV7782", "SS40C"],
  cell: ["CE881", "CE882", "CE990"],
  backlight: ["BLA31", "BLB32"],
  foil: ["FO51", "FO52", "FO53"],
};
export const STATIONS = ["test-1", "test-2", "repair-1"];
export const DEFECTS = ["mura", "dead-pixel", "no-display"];
export const GRADES = ["A", "A-", "B"];
export const CUSTOMERS = ["Acme-TV", "Borealis", "Cobalt-Displays"];
export const PRODUCTS = {
  panel: { size: "240", route: [] },
  // One product says how many pieces it has, and one leaves that to the records.
  set: { size: "320", route: ["test"], components: { ic: { count: 3 }, cell: {}, backlight: {}, panel: {} } },
  wall: { size: "550", route: ["test"] },
  sister: { size: "325", route: ["test"] },
};
const POSITIONS = ["U1", "U2", "U3"];
const LOT_SIZE = 5;
const MINUTE = 60_000;

export const iso = (time) => new Date(time).toISOString();

export class Factory {
  modules = [];
  lots = [];
  trips = [];
  holds = []; // in force: {id, filter, caught}
  untold = []; // {modules, after, tell}
  reels = []; // {station, lot, at}, the latest last
  clock = Math.floor(Date.now() / MINUTE) * MINUTE - 200 * 1440 * MINUTE;
  numbers = 0;

  /** `send(path, body, operator)` gives {ok, ...answer}. */
  constructor(chance, send, operators) {
    Object.assign(this, { chance, send, operators });
  }

  now() {
    return (this.clock += MINUTE);
  }

  async must(path, body, operator) {
    const answer = await this.send(path, body, operator);
    assert.ok(answer.ok, `${path} ${JSON.stringify(body)}: ${answer.detail}`);
    return answer;
  }

  /** For what a hold may stop. Gives the answer, or nothing when it was stopped. */
  async unlessHeld(modules, path, body, operator) {
    const answer = await this.send(path, body, operator);
    const isHeld = modules.some((module) => this.holds.some(({ caught }) => caught.has(module)));
    assert.ok(answer.ok ? !isHeld : answer.code === "held", `${path} ${JSON.stringify(body)}: ${JSON.stringify(answer)}`);
    return answer.ok ? answer : undefined;
  }

  /** Something to tell Lotmark later, but not before `after` has been told. */
  later(modules, tell, after) {
    const item = { modules, tell, after };
    this.untold.push(item);
    return item;
  }

  async tell(item) {
    if (this.untold.includes(item)) {
      this.untold.splice(this.untold.indexOf(item), 1);
      item.told = this.tell(item.after).then(item.tell);
    }
    await item?.told;
  }

  async tellAbout(module) {
    const isAbout = ({ modules }) => modules.includes(module);
    while (this.untold.some(isAbout)) await this.tell(this.chance.one(this.untold.filter(isAbout)));
  }

  /** Tells several things at once. After this Lotmark knows all, and each hold must have caught all that matches it. */
  async tellAll() {
    while (this.untold.length) await Promise.all(this.chance.some(this.untold, 6).map((item) => this.tell(item)));
    for (const { filter, caught } of this.holds)
      for (const module of this.modules)
        if (caught.has(module) || (stands(filter) && matches(module, filter))) around(module).forEach((each) => caught.add(each));
  }

  /** A hold keeps what it has once caught, so while one stands, nothing untrue or out of date is told. */
  get isWatched() {
    return this.holds.some(({ filter }) => filter.component_lot || filter.component_serial);
  }

  recent(suits) {
    return this.chance.one(this.modules.slice(this.chance.roll(6) ? -40 : 0).filter(suits));
  }

  entry(piece, module) {
    const { chance } = this;
    return {
      part: chance.name(piece.part),
      ...(piece.serial ? chance.piece(piece) : { lot: chance.lot(piece.lot) }),
      ...(piece.position && module.lot.byPosition && { position: chance.name(piece.position) }),
    };
  }

  newPiece(part, position) {
    const lot = this.chance.one(REELS[part]);
    return { part, lot, position, serial: part === "backlight" ? `B${7000 + this.numbers++}X` : undefined };
  }

  /** With serials to spare, which are voided. Some lots are named after their work order. */
  async issue(product) {
    const order = this.chance.roll(2) ? `WO-26/${++this.numbers}` : undefined;
    const { id, serials } = await this.must("/lots", { product, id: order, quantity: LOT_SIZE + 2 });
    await this.must("/voids", { match: { lot: id, serial_from: serials[LOT_SIZE] }, reason: "Not needed" });
    return { id, serials: serials.slice(0, LOT_SIZE) };
  }

  async newLot() {
    const { chance } = this;
    const product = chance.one(["panel", "panel", "set", "set", "wall"]);
    const lot = { product, byPosition: chance.roll(2) === 0, cell: this.newPiece("cell") };
    let serials = Array.from({ length: LOT_SIZE }, () => `2409C${String(++this.numbers).padStart(8, "0")}`);
    if (product !== "panel") ({ serials, id: lot.id } = await this.issue(product));
    const modules = serials.map((serial) => this.newModule(lot, serial));
    if (product === "panel") lot.registration = this.later(modules, chance.roll(2) ? this.receipt(lot, modules) : this.registration(lot, serials));
    this.lots.push(lot);
    this.fitCells(lot, modules);
    for (const module of modules) this.fitParts(module);
  }

  newModule(lot, serial) {
    const { product, cell } = lot;
    this.modules.push({
      ...{ serial, product, lot, labels: [{ serial, product, size: PRODUCTS[product].size }], isDue: product !== "panel" },
      ...{ pieces: [{ ...cell }], former: [], formerChildren: [], scans: [], defects: [], trips: [], tripsInside: [] },
    });
    return this.modules.at(-1);
  }

  registration(lot, serials) {
    return async () => {
      lot.id = (await this.must("/registrations", { product: "panel", serials: serials.map((text) => this.chance.serial(text)) })).id;
    };
  }

  /** The panels come in a supplier's box, and each stays there until it is first fitted. */
  receipt(lot, modules) {
    const number = ++this.numbers;
    for (const module of modules) module.carton = `LGD/C-${number}`;
    lot.isReceived = true;
    const list = ["Carton No,Lot No,Serial No", ...modules.map(({ serial }) => `C-${number},A${number},${serial}`)].join("\n");
    return async () => {
      [lot.id] = (await this.must("/imports?kind=receipt&supplier=LGD&product=panel", list)).lots;
    };
  }

  /** Two stations each ask for one more serial of a lot at the same moment. */
  async grow() {
    const lot = this.recent((module) => module.product !== "panel")?.lot;
    if (!lot) return;
    const ask = () => this.must(`/lots/${encodeURIComponent(lot.id)}/modules`, { quantity: 1 });
    const answers = await Promise.all([ask(), ask()]);
    for (const serial of answers.flatMap(({ serials }) => serials).sort()) this.fitParts(this.newModule(lot, serial));
  }

  /** One cell lot for the whole lot, sometimes entered wrongly first. */
  fitCells(lot, modules) {
    const { cell } = lot;
    const record = (piece) => () => this.must("/components", { code: lot.id, components: [this.entry(piece)] });
    this.later(modules, record(cell), lot.registration);
    const wrong = this.newPiece("cell");
    if (this.isWatched || wrong.lot === cell.lot || this.chance.roll(2)) return;
    const mistake = this.later(modules, record(wrong), lot.registration);
    const withdraw = () =>
      this.must("/components/remove", { code: lot.id, part: "cell", lot: this.chance.lot(wrong.lot), reason: "Wrong lot" });
    this.later(modules, withdraw, mistake);
  }

  fitParts(module) {
    const at = iso(this.now());
    const ics = POSITIONS.map((position) => this.newPiece("ic", position));
    const backlight = this.newPiece("backlight");
    module.pieces.push(...ics, backlight);
    const counted = [...new Set(ics.map(({ lot }) => lot))].map((lot) => ({
      ...this.entry({ part: "ic", lot }, module),
      count: ics.filter((ic) => ic.lot === lot).length,
    }));
    const entries = [...(module.lot.byPosition ? ics.map((ic) => this.entry(ic, module)) : counted), this.entry(backlight, module)];
    const cut = this.chance.roll(entries.length);
    for (const components of [entries.slice(0, cut), entries.slice(cut)].filter(({ length }) => length))
      this.later([module], () => this.must("/components", { code: this.chance.serial(module.serial), components, at }), module.lot.registration);
  }

  isFree = (module) => !module.box && !module.away && !module.host && !module.isScrapped;
  isFinished = (module) => within(module).every(({ isDue, isFailed }) => !isDue && !isFailed);

  spareFor(host) {
    const product = host.product === "wall" ? "set" : "panel";
    return this.recent((module) => module.product === product && this.isFree(module) && this.isFinished(module));
  }

  async nest() {
    const host = this.recent((module) => module.product !== "panel" && !module.child && this.isFree(module));
    const child = host && this.spareFor(host);
    if (!child) return;
    [host.child, child.host, child.carton] = [child, host, undefined];
    const body = { code: host.serial, components: [{ part: "panel", serial: this.chance.serial(child.serial) }], at: iso(this.now()) };
    this.later([host, child], () => this.must("/components", body));
  }

  scanBody(module, step, minutesLate = 0) {
    const scan = { step, station: this.chance.one(STATIONS), operator: this.chance.one(this.operators), at: this.now() - minutesLate * MINUTE };
    return [scan, { code: this.chance.serial(module.serial), station: this.chance.name(scan.station), at: iso(scan.at) }];
  }

  async pass() {
    const module = this.recent(({ isDue, isFailed, isScrapped, away }) => isDue && !isFailed && !isScrapped && !away);
    if (!module) return;
    const [scan, body] = this.scanBody(module, "test", this.chance.roll(4) ? 0 : this.chance.roll(200));
    if (!(await this.unlessHeld([module], "/scans", { ...body, step: "test" }, scan.operator))) return;
    this.scanned(module, scan);
    module.isDue = false;
  }

  /** A module that is due gets one foil, off the reel that its station had at the time. */
  scanned(module, scan) {
    const reel = this.reels.findLast(({ station, at }) => station === scan.station && at <= scan.at);
    if (reel && module.isDue && !module.pieces.some(({ part }) => part === "foil")) module.pieces.push({ part: "foil", lot: reel.lot });
    module.scans.push(scan);
  }

  async loadReel() {
    const reel = { station: this.chance.one(STATIONS.slice(1)), lot: this.chance.one(REELS.foil), at: this.now() };
    const answer = await this.send(`PUT /stations/${reel.station}/materials/foil`, { code: `(10)${reel.lot}`, at: iso(reel.at) });
    assert.ok(answer.ok || (answer.code === "held" && this.isWatched), answer.detail);
    if (answer.ok) this.reels.push(reel);
  }

  /** Enters something that never happened, and withdraws it. A hold would keep what that made it catch. */
  async mistake() {
    const module = this.recent((each) => each.product !== "panel" && this.isFree(each) && !each.isFailed);
    if (!module || this.holds.length) return;
    await this.tellAbout(module);
    const [{ operator }, body] = this.scanBody(module);
    const components = [this.entry(this.newPiece(this.chance.one(["cell", "backlight"])), module)];
    const [path, rest] = this.chance.one([
      ["/scans", { step: "test", components, ...(!module.isDue && { defect: this.chance.one(DEFECTS) }) }],
      ["/failures", { defect: this.chance.one(DEFECTS) }],
      ["/repairs", { action: "Replaced", components }],
    ]);
    const { event } = await this.must(path, { ...body, ...rest }, operator);
    await this.must("/corrections", { event, reason: "Wrong module" });
  }

  async grade() {
    const module = this.recent(({ product, isScrapped }) => product !== "panel" && !isScrapped);
    if (!module || around(module).some(({ away }) => away)) return;
    if (this.holds.length) await this.tellAll();
    module.grade = this.chance.one(GRADES);
    await this.must("/grades", { code: module.serial, grade: module.grade });
  }

  async relabel() {
    const module = this.recent((each) => each.product === "set" && !each.isScrapped && around(each).every(({ box }) => !box));
    if (!module) return;
    module.product = this.chance.one(["set", "sister"]);
    ({ serial: module.serial } = await this.must("/relabels", { code: module.serial, product: module.product, reason: "Sold as" }));
    module.labels.push({ serial: module.serial, product: module.product, size: PRODUCTS[module.product].size });
  }

  /** Wherever the module is. */
  async fail() {
    const module = this.recent(({ product, isFailed, isScrapped }) => product !== "panel" && !isFailed && !isScrapped);
    if (!module) return;
    await this.tellAbout(module);
    const [scan, body] = this.scanBody(module, "test");
    const defect = this.chance.one(DEFECTS);
    await this.must("/scans", { ...body, step: "test", defect: this.chance.name(defect) }, scan.operator);
    this.scanned(module, scan);
    module.defects.push(defect);
    module.isFailed = module.isDue = true;
  }

  async repair() {
    const { chance } = this;
    const isHere = (module) => !module.isScrapped && around(module).every(({ box, carton, away }) => !box && !carton && !away);
    const module = this.recent((each) => isHere(each) && (each.isFailed || chance.roll(8) === 0));
    if (!module) return;
    const old = chance.one(module.pieces.filter(({ part }) => part !== "foil"));
    const piece = this.newPiece(old.part, old.position);
    const entry = this.entry(piece, module);
    const isNamed = old.part === "ic" && !module.lot.byPosition;
    if (isNamed) entry.replaces = chance.lot(old.lot);
    if (this.isWatched) await this.tellAll();
    else if (isNamed || module.lot.isReceived) await this.tellAbout(module);
    module.former.push(old);
    module.pieces[module.pieces.indexOf(old)] = piece;
    await this.tellRepair(module, entry, isNamed || this.isWatched || module.product !== "panel" || module.host);
  }

  /** A loose panel's repair changes nothing else about it, so it can be told late. */
  async tellRepair(module, entry, atOnce) {
    const [scan, body] = this.scanBody(module);
    const tell = () => this.must("/repairs", { ...body, action: "Replaced", components: [entry] }, scan.operator);
    module.scans.push(scan);
    module.isFailed = false;
    module.isDue = module.product !== "panel";
    const item = this.later([module], tell, module.lot.registration);
    item.isRepair = true;
    if (atOnce) await this.tell(item);
  }

  async swapChild() {
    const host = this.recent((module) => module.child && this.isFree(module));
    const child = host && this.spareFor(host);
    if (!child) return;
    await this.tellAll();
    if (this.holds.some(({ caught }) => caught.has(child))) return;
    host.formerChildren.push(host.child);
    host.child.host = undefined;
    const { carton } = child;
    [host.child, child.host, child.carton] = [child, host, undefined];
    await this.tellRepair(host, { part: "Panel", serial: child.serial }, true);
    // The repair station has also unpacked the panel.
    if (carton) child.scans.push({ ...host.scans.at(-1), at: Date.now() });
  }

  async scrap() {
    const module = this.recent((each) => each.isFailed && this.isFree(each));
    if (!module) return;
    await this.must("/scraps", { code: module.serial, reason: "Cracked" });
    module.isScrapped = true;
  }

  async pack() {
    const module = this.recent((each) => each.product !== "panel" && this.isFree(each) && this.isFinished(each));
    if (!module) return;
    for (const item of this.untold.filter(({ isRepair }) => isRepair)) await this.tell(item);
    const box = await this.must("/containers", { kind: "box", product: module.product, capacity: 1 });
    const scan = { operator: this.chance.one(this.operators), at: Date.now() };
    if (!(await this.unlessHeld([module], `/containers/${box.id}/items`, { code: module.serial }, scan.operator))) return;
    module.box = box;
    module.scans.push(scan);
  }

  async ship() {
    const module = this.recent((each) => each.box && !each.away && this.isFinished(each));
    if (!module) return;
    const trip = { customer: this.chance.one(CUSTOMERS), order: `PO-${this.chance.roll(20)}` };
    const body = { customer: this.chance.name(trip.customer), order: this.chance.name(trip.order), containers: [module.box.id] };
    const shipment = await this.unlessHeld([module], "/shipments", { ...body, at: iso(this.now()) });
    if (!shipment) return;
    module.away = { ...trip, id: shipment.id };
    module.trips.push(module.away);
    for (const inside of within(module.child)) inside.tripsInside.push(module.away);
    this.trips.push(module.away);
  }

  async takeBack() {
    const module = this.recent(({ away }) => away);
    if (!module) return;
    await this.must("/returns", { code: this.chance.serial(module.serial), reason: "Claim", at: iso(this.now()) });
    module.away = module.box = undefined;
  }

  async tellOne() {
    await this.tell(this.chance.one(this.untold));
  }
}
