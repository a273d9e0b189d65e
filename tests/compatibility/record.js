// Writes the record of an installed release into a folder. scripts/record-release calls it.
// Usage: LOTMARK_PROGRAM=PREFIX/bin/lotmark node tests/compatibility/record.js PREFIX FOLDER
import { execFileSync } from "node:child_process";
import { chmodSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { describeCommands } from "./commands.js";
import { operationsOf } from "./contract.js";
import { describeInstallation } from "./installation.js";
import { mustRun, scratchFolder, startPlant } from "./plant.js";
import { playScenario } from "./scenario.js";
import { shortened } from "./shapes.js";
import { readPlant } from "./stored.js";

const [prefix, record] = process.argv.slice(2).map((path) => resolve(path));

/** One line for each member. */
function write(name, object) {
  const lines = Object.entries(object).map(
    ([key, value]) => `${JSON.stringify(key)}: ${JSON.stringify(value)}`,
  );
  writeFileSync(join(record, name), `{\n${lines.join(",\n")}\n}\n`);
}

function reportRoutesLeftOut(document, requests) {
  for (const route of operationsOf(document).keys()) {
    const pattern = new RegExp(`^${route.replaceAll("{}", "[^/?]+")}(\\?|$)`);
    if (!requests.some((request) => pattern.test(request)))
      console.warn(`The scenario does not call ${route}`);
  }
}

/** The folder as the release left it, without the log, the printed labels and the addresses of its last run. */
function packFolder(folder, archive) {
  const leftOut = ["postgres.log", "server.url", "postmaster.opts", "printed/*/*"].map(
    (name) => `--exclude=${name}`,
  );
  const options = [
    "--sort=name",
    "--owner=0",
    "--group=0",
    "--numeric-owner",
    "--use-compress-program=xz -9",
  ];
  execFileSync("tar", ["--create", "--file", archive, ...leftOut, ...options, "--directory", folder, "."]);
}

write("installation.json", describeInstallation(prefix));
write("commands.json", await describeCommands());

const folder = join(scratchFolder(), "data");
const plant = await startPlant(folder, "--timezone", "Asia/Seoul");
const requests = ["GET /openapi.json"];
const document = await plant.api(requests[0]);
const send = (request, ...rest) => (requests.push(request), plant.send(request, ...rest));
const { shapes, unfinished } = await playScenario({ ...plant, send });
reportRoutesLeftOut(document, requests);
write("openapi.json", document);
write(
  "shapes.json",
  Object.fromEntries(Object.entries(shapes).map(([step, facts]) => [step, shortened(facts)])),
);
write("unfinished.json", unfinished);
write("stored.json", await readPlant(plant));
await mustRun(["backup", join(record, "plant.backup")], { folder });
chmodSync(join(record, "plant.backup"), 0o644);
await plant.stop();
packFolder(folder, join(record, "data.tar.xz"));
