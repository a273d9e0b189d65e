// Runs scripts/demo as a script would, and then serves the plant that it has left.
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { dirname } from "node:path";
import { environment, program, startPlant } from "../compatibility/plant.js";

export async function runDemo(folder, zone) {
  const env = { ...environment, LOTMARK_DEMO_DIR: folder, LOTMARK_BUILD_DIR: dirname(program), TZ: zone };
  const output = execFileSync("scripts/demo", { env, encoding: "utf8" });
  rmSync(`${folder}/data/server.url`); // It would pass for the address of the next server.
  return { output, plant: await startPlant(`${folder}/data`) };
}

/** A time zone in which the clock now shows this hour. */
export function zoneAt(hour) {
  const ahead = ((hour - new Date().getUTCHours() + 36) % 24) - 12;
  return `Etc/GMT${ahead > 0 ? "-" : "+"}${Math.abs(ahead)}`;
}
