// A program that was written against a release keeps working.
import { join } from "node:path";
import { test } from "node:test";
import { commandDifferences, describeCommands } from "./commands.js";
import { contractDifferences } from "./contract.js";
import { scratchFolder, startPlant } from "./plant.js";
import { assertKept, releases } from "./records.js";
import { playScenario } from "./scenario.js";
import { shapeDifferences } from "./shapes.js";

test("the API", async (t) => {
  const plant = await startPlant(join(scratchFolder(), "data"), "--timezone", "Asia/Seoul");
  t.after(plant.stop);
  const document = await plant.api("GET /openapi.json");
  for (const { version, read } of releases())
    await t.test(`takes and promises all that ${version} did`, () =>
      assertKept(contractDifferences(read("openapi.json"), document)),
    );
  const { shapes } = await playScenario(plant);
  for (const { version, read } of releases())
    await t.test(`answers with all that ${version} did`, () =>
      assertKept(shapeDifferences(read("shapes.json"), shapes)),
    );
});

for (const { version, read } of releases())
  test(`the commands, flags and operands of ${version} remain`, async () => {
    const commands = read("commands.json");
    assertKept(commandDifferences(commands, await describeCommands(Object.keys(commands))));
  });
