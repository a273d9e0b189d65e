// Checks a use of lotmark against the commands and options that --help gives, without running it.
import { commandNames, describeCommands, operandCounts } from "../compatibility/commands.js";

const NAMES = await commandNames();
const described = {};

export const commandNamed = (words) => [words.slice(0, 2).join(" "), words[0]].find((name) => NAMES.includes(name));

/** `words` follow "lotmark". Prose may leave out operands and values, so it is not `whole`. */
export async function usageFault(words, whole) {
  const name = commandNamed(words);
  if (!name) {
    const [first, second = ""] = words;
    const isFamily = NAMES.some((each) => each.startsWith(`${first} `));
    if (/^--(help|version)$/.test(first) || (isFamily && second === "--help")) return;
    if (!whole && (isFamily ? !/^[a-z]/.test(second) : !/^[a-z]/.test(first ?? ""))) return;
    return `"lotmark ${words.slice(0, 2).join(" ")}" is not a command`;
  }
  const rest = words.slice(name.split(" ").length).map((word) => (whole ? word : word.replace(/^\[|\]$/g, "")));
  if (!whole && !rest.some((word) => word.startsWith("-"))) return;
  const { flags, operands } = (await (described[name] ??= describeCommands([name])))[name];
  let count = 0;
  for (let word; (word = rest.shift()); ) {
    if (!/^--?[a-z]/.test(word)) {
      count++;
      continue;
    }
    const [given, value] = word.split("=");
    const option = flags.find((flag) => flag.startsWith(`${given} for `))?.split(" ")[2] ?? given;
    if (flags.includes(option)) continue;
    if (!flags.includes(`${option}=`)) return `"lotmark ${name}" has no option ${given}`;
    if (whole && value === undefined && !rest.shift()) return `${given} needs a value`;
  }
  const { least, most } = operandCounts(operands);
  if (whole && (count < least || count > most))
    return `"lotmark ${name}" takes "${operands}", and got ${count} operands`;
}
