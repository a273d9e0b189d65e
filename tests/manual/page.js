// Tests one page of the manual. docs/development/manual.md gives the convention that pages follow.
import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { callsOf, commandsOf } from "./commands.js";
import { readPage } from "./markdown.js";
import { faultOf } from "./output.js";
import { obstacle } from "./reach.js";
import { openTerminal } from "./terminal.js";
import { commandNamed, usageFault } from "./usage.js";

const RUNS_WHOLE = ["README.md", "docs/tutorial.md"];
const BUILDS = /^\.\/run |^export PATH=/;
const NEEDS_NO_SERVER = /^lotmark (decode|explain) /;

function checkLinks(page, fault) {
  for (const { text, line } of page.links.filter((link) => !/^(https?|mailto):/.test(link.text))) {
    const [file, anchor] = text.split("#");
    const path = file ? join(dirname(page.path), file) : page.path;
    if (!existsSync(path)) fault(line, `there is no file ${path}`);
    else if (anchor && !readPage(path).anchors.has(anchor)) fault(line, `${path} has no heading #${anchor}`);
  }
}

function isJson(text) {
  try {
    return Boolean(JSON.parse(text.startsWith('"') ? `{${text}}` : text));
  } catch {
    return false;
  }
}

function checkForm({ language, text, line, notRun }, fault) {
  if (!language) fault(line, "the block needs a language, such as sh or console");
  else if (language === "json" && !isJson(text)) fault(line, "the block is not JSON");
  else if (language === "console" && !text.startsWith("$ ")) fault(line, "a console block must begin with a command");
  else if (language !== "console" && /^\$ /m.test(text)) fault(line, "a block with prompts must be a console block");
  else if (!/^(sh|console)$/.test(language) && /^(sudo )?lotmark[ :]/m.test(text) && !notRun)
    fault(line, "commands and their messages belong in an sh or console block");
}

/** The words after "lotmark", also behind sudo or docker. Prose may leave out the program's name. */
function argumentsOf(words, whole) {
  if (words[0] === "sudo") return argumentsOf(words.slice(words[1] === "-u" ? 3 : 1), true);
  if (words[0] === "docker" && words.includes("exec")) return argumentsOf(words.slice(words.indexOf("exec") + 2), true);
  if (words[0] === "lotmark") return words.slice(1);
  return !whole && commandNamed(words) ? words : undefined;
}

async function checkUsage(text, whole, line, fault) {
  for (const words of callsOf(text)) {
    const given = argumentsOf(words, whole);
    const wrong = given && (await usageFault(given, whole));
    if (wrong) fault(line, wrong);
  }
}

/** Gives each block its `commands`, and each command that is only checked the reason, as `skip`. */
async function plan(page, fault) {
  for (const block of page.blocks) {
    block.commands = /^(sh|console)$/.test(block.language) ? commandsOf(block) : [];
    for (const command of block.commands) {
      const { text, line, output } = command;
      command.skip = block.notRun ?? obstacle(text);
      if (!command.skip) continue;
      await checkUsage(text, true, line, fault);
      if (RUNS_WHOLE.includes(page.path) && !BUILDS.test(text))
        fault(line, `this page must run whole, but ${command.skip}`);
      else if (output.length && !block.notRun)
        fault(line, `its output cannot be compared, because ${command.skip}. Mark the block <!-- not run: REASON -->`);
    }
  }
}

/** The parts of the page's file in setups/. Each is run before the first command that begins with its `before`. */
function readSetup(page) {
  const path = `tests/manual/setups/${basename(page.path, ".md")}.sh`;
  if (!page.path.startsWith("docs/guides/") || !existsSync(path)) return [];
  const [, ...parts] = readFileSync(path, "utf8").split(/^# Before: /m);
  return parts.map((text) => ({ path, before: text.split("\n")[0], text: `# ${text}`, output: [] }));
}

async function runBlocks(page, terminal, fault) {
  const setup = readSetup(page);
  for (const block of page.blocks) {
    if (block.file) terminal.save(block.file, block.text);
    for (const command of block.commands.filter(({ skip }) => !skip)) {
      const part = setup.length && command.text.startsWith(setup[0].before) && setup.shift();
      for (const step of part ? [part, command] : [command]) {
        const wrong = faultOf(step, await terminal.run(step.text));
        if (wrong) fault(command.line, `${step === part ? part.path : command.text}\n${wrong}`);
      }
    }
  }
  for (const { path, before } of setup) fault(1, `${path} waits for a command that begins with: ${before}`);
}

async function runPage(page, fault) {
  const texts = page.blocks.flatMap((block) => block.commands.filter(({ skip }) => !skip).map(({ text }) => text));
  if (!texts.length) return;
  const terminal = await openTerminal();
  try {
    const servesItself = texts.some((text) => /^lotmark serve\b(?!.*--data-dir)/.test(text));
    if (!servesItself && !texts.every((text) => NEEDS_NO_SERVER.test(text))) await terminal.serveNewPlant();
    await runBlocks(page, terminal, fault);
  } finally {
    await terminal.close();
  }
}

/** Gives the page's `faults`, and its `blocks` of commands. */
export async function testPage(path) {
  const page = readPage(path);
  const faults = [];
  const fault = (line, text) => faults.push(`${path}:${line}: ${text}`);
  checkLinks(page, fault);
  for (const { line } of page.strayFences) fault(line, "this block is not closed, or not written as the others are");
  for (const block of page.blocks) checkForm(block, fault);
  for (const { text, line } of page.spans) await checkUsage(text.replaceAll("\n", " "), false, line, fault);
  await plan(page, fault);
  await runPage(page, fault).catch((error) => fault(1, error.message));
  return { faults, blocks: page.blocks.filter((block) => block.commands.length) };
}
