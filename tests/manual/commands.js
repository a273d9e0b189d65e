// Splits a block into its commands, and a command into the programs that it calls.

const HERE_DOCUMENT = /<<'?(\w+)'?(.*)\n(?:[^]*?\n)??\1$/gm;
const TOKEN = /#.*|\d?[<>]+&?|[|&;()\n]|(?:'[^']*'|"(?:[^"\\]|\\.)*"|\\.|[^\s|&;()<>'"\\])+|\S/g;
const KEYWORD = /^(do|done|if|then|else|fi|while|until|[{}!]|\w+=.*)$/s;

function tokensOf(text) {
  const inner = [];
  let rest = text.replace(HERE_DOCUMENT, "$2").replaceAll("\\\n", " ");
  for (let found; (found = rest.match(/\$\(([^()]*)\)/)); rest = rest.replace(found[0], "X")) inner.push(found[1]);
  return ([rest, ...inner].join("\n").match(TOKEN) ?? []).filter((token) => !token.startsWith("#"));
}

function isComplete(text) {
  const tokens = tokensOf(text);
  const count = (pattern) => tokens.filter((token) => pattern.test(token)).length;
  return (
    !count(/^(<<|['"\\])$/) && !/^\|$/.test(tokens.at(-1)) && !/&&$/.test(text) &&
    count(/^(do|then|\{)$/) === count(/^(done|fi|\})$/)
  );
}

/** The words of each program that the text calls, without assignments and redirections. */
export function callsOf(text) {
  const calls = [[]];
  const tokens = tokensOf(text);
  for (let token; (token = tokens.shift()); ) {
    if (/^\d?[<>]/.test(token)) tokens.shift();
    else if (/^[|&;()\n]$/.test(token)) calls.push([]);
    else if (calls.at(-1).length || !KEYWORD.test(token)) calls.at(-1).push(token);
  }
  return calls.filter((words) => words.length && words[0] !== "for");
}

/** Each command has its `text`, its `line` in the page, and the lines of `output` that follow it. */
export function commandsOf(block) {
  const prompt = block.language === "console" ? "$ " : "";
  const commands = [];
  for (const [place, text] of block.text.trimEnd().split("\n").entries()) {
    const last = commands.at(-1);
    if (last && !isComplete(last.text)) last.text += `\n${text}`;
    else if (!text.startsWith(prompt)) last?.output.push(text);
    else if (!/^\s*(#|$)/.test(text))
      commands.push({ text: text.slice(prompt.length), line: block.line + 1 + place, output: [] });
  }
  return commands;
}
