// Plans the reliability runs, and writes the logs of their chambers.
import { clock } from "./timeline.js";
/** @import { Chance } from "./chance.js" */
/** @import { Module } from "./line.js" */
/** @import { Send, Task } from "./timeline.js" */

const TEST_HOURS = 242;
const DOOR = { after: 70, hours: 1.5, reason: "Door opened to refill the water tank" };

/**
 * @typedef {object} Run
 * @property {string} test
 * @property {string} chamber
 * @property {number} start
 * @property {Record<string, {usual: number, spread: number, room: number}>} columns Those of the log, by their headers.
 * @property {boolean} [opened] Whether the door is opened once, which is recorded as an interruption.
 */

/** @type {(run: Run, until: number, chance: Chance) => string} */
function chamberLog({ start, columns, opened }, until, chance) {
  const rows = [["Time", ...Object.keys(columns)]];
  for (let hours = 0.01; start + hours < until; hours += 0.25) {
    const open = (hours - DOOR.after) / DOOR.hours;
    const loss = opened && open > 0 && open < 1 ? 0.4 * Math.sin(Math.PI * open) : 0;
    const wave = Math.sin((2 * Math.PI * hours) / 24);
    const values = Object.values(columns).map(({ usual, spread, room }) =>
      (chance.normal(usual + spread * wave, spread / 2) - loss * (usual - room)).toFixed(1),
    );
    rows.push([clock(start + hours).toISOString().replace(".000", ""), ...values]);
  }
  return rows.map((row) => `${row.join(",")}\n`).join("");
}

/**
 * Gives the samples, which are taken from the modules that were finished just before the start.
 * @param {Task[]} tasks
 * @param {Run} run
 * @param {Module[]} modules
 * @param {Chance} chance
 */
export function test(tasks, run, modules, chance) {
  const { start, chamber } = run;
  const ready = modules.filter(({ finished, failed }) => finished < start - 1 && !failed);
  const { lot } = ready[ready.length - 3];
  const samples = ready.filter((module) => module.lot === lot).slice(-3);
  const end = start + TEST_HOURS;
  const lastLog = Math.min(end, -0.1);
  const log = chamberLog(run, lastLog, chance);
  let path = "";

  /** @type {(hour: number, work: (send: Send) => Promise<unknown>, ...also: string[]) => void} */
  const plan = (hour, work, ...also) => void tasks.push({ hour, by: "quality-1", stage: "testing", uses: [run, ...samples, ...also], run: work });
  /** @type {(hour: number, action: string, body?: object) => void} */
  const enter = (hour, action, body = {}) => plan(hour, (send) => send("POST", `${path}/${action}`, body));

  plan(start - 0.8, async (send) => {
    const draw = { lot: lot.lot, test: run.test, samples: samples.map(({ serial }) => serial()) };
    path = `/reliability-runs/${(await send("POST", "/reliability-runs", draw)).id}`;
  }, "the numbers of runs");
  enter(start - 0.4, "checks");
  enter(start, "start", { chamber });
  if (run.opened) {
    enter(start + DOOR.after, "interrupt", { reason: DOOR.reason });
    enter(start + DOOR.after + DOOR.hours, "resume");
  }
  plan(lastLog, (send) => send("POST", `/imports?kind=chamber&chamber=${chamber}&name=${chamber}.csv`, log));
  enter(end, "end");
  enter(end + 2, "checks");
  enter(end + 2.5, "judge");
  return samples;
}
