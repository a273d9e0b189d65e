// Plans the work of a line: its lots, its reels, and each module's way along the route.
import { FAULTS, ICS_PER_MODULE, ROUTE } from "./setup.js";
/** @import { Chance } from "./chance.js" */
/** @import { Send, Task } from "./timeline.js" */

/** The fault to discover: the modules that get this reel often show a line defect. */
const BAD_REEL = "IC-2205";
const BAD_SHARE = 0.25;
/** A smaller one, for the control chart: these backlights are dim, but within the limits. */
const DIM_BACKLIGHTS = "BL-2004";
const SPARE_REEL = "IC-9001";
const ICS_PER_REEL = 180;
const BACKLIGHTS_PER_LOT = 80;

/**
 * @typedef {object} Order
 * @property {string} product
 * @property {number} line
 * @property {string[]} sides The endings of the names of stations that work side by side.
 * @property {number} from The hour at which the first module is assembled.
 * @property {number} perDay
 * @property {number} lotSize
 * @property {boolean} [trial] A single lot of a built-in product, without reels, measurements or faults.
 * @property {{box: number, pallet: number}} holds
 */

/**
 * @typedef {object} Module
 * @property {{lot?: string, serials?: string[]}} lot It is filled in when the lot is issued.
 * @property {() => string} serial
 * @property {number} started
 * @property {number} finished When it passes its last step. That is never for a module that is scrapped.
 * @property {Record<string, string>} parts The lot of each part.
 * @property {boolean} [failed]
 */

/** @param {string} step */
const stageOf = (step) => (step === "assembly" ? "assembly" : "testing");

export class Line {
  /** @type {Task[]} */
  tasks = [];
  /** @type {Module[]} */
  modules = [];
  /** @type {Map<string, {count: number, parts: Record<string, string>}>} */
  #stations = new Map();

  /**
   * @param {Order} order
   * @param {Chance} chance
   */
  constructor(order, chance) {
    this.order = order;
    this.chance = chance;
    let hour = order.from;
    // The lot that starts next is already issued, so that there are always serials to scan.
    do hour = this.#makeLot(hour);
    while (!order.trial && hour < 8);
  }

  /**
   * Gives the hour at which the next lot starts.
   * @param {number} hour
   */
  #makeLot(hour) {
    const { product, line, lotSize: quantity, perDay } = this.order;
    const lot = {};
    const reference = `WO-${line}${Math.floor(440 + hour / 12)}`;
    const run = async (/** @type {Send} */ send) =>
      Object.assign(lot, await send("POST", "/lots", { product, quantity, reference }));
    /** @type {Module[]} */
    const modules = Array.from({ length: quantity }, (_, index) => {
      /** @type {Module} */
      const module = { lot, serial: () => module.lot.serials?.[index] ?? "", started: 0, finished: Infinity, parts: {} };
      return module;
    });
    this.tasks.push({ hour: hour - 8, by: "planning", stage: "assembly", uses: ["lots", ...modules], run });
    const pace = (24 / perDay) * this.chance.between(0.88, 1.12);
    for (const module of modules) {
      this.#build(module, hour);
      this.modules.push(module);
      hour += pace * this.chance.between(0.4, 1.6);
    }
    return hour;
  }

  /** @type {(module: Module, hour: number) => void} */
  #build(module, hour) {
    const { chance, order } = this;
    module.started = hour;
    for (const step of ROUTE) {
      const side = step === "aging" ? "" : order.sides[Math.floor(chance.between(0, order.sides.length))];
      const station = `${step}-${order.line}${side}`;
      if (step === "assembly" && !order.trial) module.parts = this.#takeParts(station, side, hour);
      const fault = this.#findFault(module, step);
      if (fault) {
        this.#scan(module, hour, { step, station, defect: fault.defect });
        hour += chance.between(2, 16);
        this.#mend(module, hour, fault);
        if (!fault.repair) return;
        hour += chance.between(0.2, 0.6);
      }
      this.#scan(module, hour, { step, station });
      if (step === ROUTE.at(-1)) module.finished = hour;
      hour += step === "assembly" ? chance.between(2.1, 2.6) : chance.between(0.3, 1);
    }
  }

  /** @type {(module: Module, step: string) => typeof FAULTS[number] | undefined} */
  #findFault(module, step) {
    const bad = module.parts["driver-ic"] === BAD_REEL;
    return FAULTS.filter((fault) => fault.step === step && !this.order.trial).find(({ defect, share }) =>
      this.chance.happens(bad && defect === "line-defect" ? BAD_SHARE : share),
    );
  }

  /**
   * Loads what has run out at the station, and gives the lots that go into the next module.
   * @type {(station: string, side: string, hour: number) => Record<string, string>}
   */
  #takeParts(station, side, hour) {
    const { line, sides } = this.order;
    const place = sides.indexOf(side);
    const loaded = this.#stations.get(station) ?? { count: 0, parts: {} };
    const parts = {
      "driver-ic": `IC-${1000 * line + 100 * place + 101 + Math.floor((loaded.count * ICS_PER_MODULE) / ICS_PER_REEL)}`,
      backlight: `BL-${1000 * line + 1 + Math.floor(this.modules.length / BACKLIGHTS_PER_LOT)}`,
    };
    for (const [part, code] of Object.entries(parts)) {
      if (loaded.parts[part] === code) continue;
      const body = { code, quantity: part === "driver-ic" ? ICS_PER_REEL : undefined };
      this.tasks.push({
        hour: hour - 0.05,
        by: station,
        stage: "assembly",
        uses: [station],
        run: (send) => send("PUT", `/stations/${station}/materials/${part}`, body),
      });
    }
    this.#stations.set(station, { count: loaded.count + 1, parts });
    return parts;
  }

  /** @type {(module: Module, hour: number, scan: {step: string, station: string, defect?: string}) => void} */
  #scan(module, hour, scan) {
    const { chance } = this;
    const measurements = scan.step !== "final-inspection" || this.order.trial ? undefined : {
      white_luminance: Number(chance.normal(module.parts.backlight === DIM_BACKLIGHTS ? 438 : 462, 10).toFixed(1)),
      contrast_ratio: Math.round(chance.normal(1190, 55)),
    };
    module.failed ||= Boolean(scan.defect);
    this.tasks.push({
      hour,
      by: scan.station,
      stage: stageOf(scan.step),
      uses: [module],
      shares: [scan.station], // It takes parts from the reels that were loaded there.
      run: (send) => send("POST", "/scans", { code: module.serial(), ...scan, measurements }),
    });
  }

  /** @type {(module: Module, hour: number, fault: typeof FAULTS[number]) => void} */
  #mend(module, hour, { step, repair: action }) {
    const components = action?.startsWith("Driver IC")
      ? [{ part: "driver-ic", lot: SPARE_REEL, count: 1, replaces: module.parts["driver-ic"] }]
      : undefined;
    this.tasks.push({
      hour,
      by: action ? "repair" : "quality-1",
      stage: stageOf(step),
      uses: [module, "repair"],
      run: (send) =>
        action
          ? send("POST", "/repairs", { code: module.serial(), action, components, station: "repair" })
          : send("POST", "/scraps", { code: module.serial(), reason: "The cell cannot be repaired" }),
    });
  }
}
