// Tests the pages that the arguments name, or the whole manual. $LOTMARK_PROGRAM names the program.
import { allPages } from "./markdown.js";
import { testPage } from "./page.js";

const paths = process.argv.length > 2 ? process.argv.slice(2) : allPages();
const blocks = [];

async function work() {
  for (let path; (path = paths.shift()); ) {
    const result = await testPage(path);
    blocks.push(...result.blocks);
    for (const fault of result.faults) console.error(`${fault}\n`);
    if (result.faults.length) process.exitCode = 1;
  }
}

process.setMaxListeners(0); // Each terminal cleans up at the exit.
process.on("SIGINT", () => process.exit(1)).on("SIGTERM", () => process.exit(1));
await Promise.all([work(), work(), work()]);

const commands = blocks.flatMap((block) => block.commands);
for (const [what, test] of Object.entries({
  Run: ({ skip }) => !skip,
  "Of these, compared with shown output": ({ skip, output }) => !skip && output.length,
  "Only checked": ({ skip }) => skip,
})) {
  const count = blocks.filter((block) => block.commands.some(test)).length;
  console.log(`${what}: ${commands.filter(test).length} commands in ${count} of ${blocks.length} blocks`);
}
