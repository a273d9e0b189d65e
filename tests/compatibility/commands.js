// The commands, their flags and their operands, as --help gives them.
import { lotmark, mustRun } from "./plant.js";

async function describe(command) {
  const { status, out } = await lotmark([...command.split(" "), "--help"]);
  const usage = out.match(new RegExp(`^ +lotmark ${command} \\[OPTION.*?\\](.*)$`, "m"));
  if (status !== 0 || !usage) return undefined;
  const flags = [...out.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)(=?)/gm)].flatMap(([, short, long, value]) => [
    long + value,
    ...(short ? [`${short} for ${long}`] : []),
  ]);
  return { operands: usage[1].trim(), flags };
}

export const commandNames = async () =>
  [...(await mustRun(["--help"])).matchAll(/^ {2}([a-z][\w-]*(?: [a-z][\w-]*)?) +[A-Z]/gm)].map(([, name]) => name);

export async function describeCommands(names) {
  names ??= await commandNames();
  const commands = {};
  for (const name of names) commands[name] = await describe(name);
  return commands;
}

export function operandCounts(operands) {
  const words = operands.split(" ").filter(Boolean);
  return {
    least: words.filter((word) => !word.startsWith("[")).length,
    most: operands.includes("...") ? Infinity : words.length,
  };
}

export function* commandDifferences(released, today) {
  for (const [name, old] of Object.entries(released)) {
    const now = today[name];
    if (!now) {
      yield `lotmark ${name}: is gone`;
      continue;
    }
    for (const flag of old.flags) if (!now.flags.includes(flag)) yield `lotmark ${name}: ${flag} is gone`;
    const [before, after] = [old.operands, now.operands].map(operandCounts);
    if (after.least > before.least || after.most < before.most)
      yield `lotmark ${name}: took "${old.operands}", and takes "${now.operands}"`;
  }
}
