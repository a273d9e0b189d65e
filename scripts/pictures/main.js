// Retakes the pictures in docs/images/, or those that the arguments name. `./run pictures` prepares for it.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";

// The tests' helpers read this when they are loaded.
process.env.LOTMARK_PROGRAM ??= "build/lotmark";
const { launch, visit } = await import("../../tests/browser/support/browser.js");
const { scratchFolder } = await import("../../tests/compatibility/plant.js");
const { runDemo, zoneAt } = await import("../../tests/demo/demo.js");
const { commandsOf } = await import("../../tests/manual/commands.js");
const { readPage } = await import("../../tests/manual/markdown.js");
const { openTerminal } = await import("../../tests/manual/terminal.js");
const { connect } = await import("../demo-plant/api.js");
const { OF_THE_DEMO, OF_THE_TUTORIAL } = await import("./scenes.js");
/** @import { Scene } from "./scenes.js" */

/** @typedef {{folder: string, stop: () => Promise<unknown>}} Plant */

/**
 * It is evening in that plant, so that the overview shows most of a day.
 * @returns {Promise<Plant>}
 */
const startDemo = async () => (await runDemo(`${scratchFolder()}/demo`, zoneAt(19))).plant;

/** @returns {Promise<Plant>} */
async function followTutorial() {
  const terminal = await openTerminal();
  const blocks = readPage("docs/tutorial.md").blocks;
  for (const { text } of blocks.flatMap(commandsOf)) if (!/^\.\/run |^export PATH=/.test(text)) await terminal.run(text);
  const { output } = await terminal.run('printf %s "$LOTMARK_DATA_DIR"');
  return { folder: output, stop: terminal.close };
}

/** @type {(name: string, png: Buffer) => void} */
function save(name, png) {
  const small = execFileSync("pngquant", ["--nofs", "--strip", "--speed", "1", "-"], { input: png });
  writeFileSync(`docs/images/${name}.png`, small);
  console.log(`docs/images/${name}.png, ${Math.round(small.length / 1000)} kB`);
}

/** @type {(scenes: Record<string, Scene>, start: () => Promise<Plant>) => Promise<void>} */
async function retake(scenes, start) {
  const names = Object.keys(scenes).filter((name) => !wanted.length || wanted.includes(name));
  if (!names.length) return;
  const plant = await start();
  const { url, api } = connect(plant.folder);
  const browser = await launch();
  try {
    for (const name of names) {
      const page = await browser.newPage({ baseURL: url, viewport: { width: 1366, height: 768 }, reducedMotion: "reduce" });
      page.setDefaultTimeout(30_000);
      await visit(page, `/lots#signin=${(await api("POST", "/sign-in-links", {})).link}`);
      try {
        const part = await scenes[name](page, api);
        await page.waitForLoadState("networkidle");
        save(name, await (part ?? page).screenshot());
      } catch (error) {
        console.error(`The picture ${name} could not be taken. ${error}`);
        process.exitCode = 1;
      }
      await page.close();
    }
  } finally {
    await browser.close();
    await plant.stop();
  }
}

const wanted = process.argv.slice(2);
const known = Object.keys({ ...OF_THE_DEMO, ...OF_THE_TUTORIAL });
for (const name of wanted) assert.ok(known.includes(name), `There is no picture ${name}. There are: ${known.join(", ")}.`);
await retake(OF_THE_DEMO, startDemo);
await retake(OF_THE_TUTORIAL, followTutorial);
