// Compares what a command did with what the manual shows.

const DAY_MS = 86_400_000;
const RECENT_DATES = Array.from({ length: 40 }, (_, days) =>
  new Date(Date.now() + (2 - days) * DAY_MS).toISOString().slice(0, 10),
).join("|");

/** What may differ from run to run: its form in the manual, and the pattern that the real text must match. */
const VARYING = [
  [/ ?\.\.\. ?/, () => ".*"],
  [/\d{4}-\d\d-\d\d/, (shown) => `(?:${shown}|${RECENT_DATES})`],
  [/127\.0\.0\.1:\d+/, () => String.raw`127\.0\.0\.1:\d+`],
  [/(?<![\d:])\d\d:\d\d(?::\d\d(?:\.\d+)?)?/, () => String.raw`\d\d:\d\d(?::\d\d(?:\.\d+)?)?`],
  [/\b\d[\d.]* m?s\b/, () => String.raw`\d[\d.]* m?s`],
  [/(?=[\w-]*[a-z])(?=[\w-]*\d)(?=[\w-]*[^\W_]{12})[\w-]{20,}/, () => String.raw`[\w-]{20,}`],
];
const PARTS = new RegExp(`${VARYING.map(([form]) => `(${form.source})`).join("|")}|[^\\w\\s]`, "g");

/** Spaces at the start of a line count, since they may place a mark under a character. */
const tidy = (line) => line.trimEnd().replace(/(?<=\S)\s+/g, " ");

function patternOf(line) {
  if (line.trim() === "...") return "(?:.*\n)*?";
  const pattern = tidy(line).replace(PARTS, (text, ...groups) => {
    const [, real] = VARYING.find((_, place) => groups[place] !== undefined) ?? [];
    return real ? real(text) : `\\${text}`;
  });
  return `${pattern}\n`;
}

export function matches(shown, real) {
  const lines = real.trimEnd().split("\n").map(tidy);
  const pattern = shown.join("\n").trimEnd().split("\n").map(patternOf).join("");
  return new RegExp(`^${pattern}$`).test(`${lines.join("\n")}\n`);
}

/** What is wrong with the result of a command, if anything. */
export function faultOf({ text, output }, result) {
  const stated = text.match(/#.*ends with status (\d+)/)?.[1];
  const refusal = output.some((line) => /^lotmark: (?!warning|note)/.test(line));
  const wanted = stated ? [Number(stated)] : refusal ? [1, 2] : [0];
  if (!wanted.includes(result.status))
    return `ended with status ${result.status}, and not ${wanted.join(" or ")}:\n${result.output}`;
  if (output.length && !matches(output, result.output))
    return `the page shows:\n${output.join("\n")}\nbut the command wrote:\n${result.output}`;
}
