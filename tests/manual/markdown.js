// Reads what the tests need from a page of the manual: its blocks, code spans, links and anchors.
import { readFileSync } from "node:fs";
import { filesIn } from "../../scripts/language/source.js";

const FENCE = /^( *)```(\w*)\n([^]*?)^\1```$/gm;
const SPAN = /`([^`]+)`/g;

export const allPages = () => ["README.md", "CHANGELOG.md", ...filesIn("docs", /\.md$/)];

const lineAt = (text, index) => text.slice(0, index).split("\n").length;
const blank = (text) => text.replace(/[^\n]/g, " ");

function readBlock(source, { index, 1: indent, 2: language, 3: text }) {
  const paragraph = source.slice(0, index).trimEnd().split("\n\n").at(-1);
  return {
    line: lineAt(source, index),
    language,
    text: text.replace(new RegExp(`^${indent}`, "gm"), ""),
    notRun: paragraph.match(/<!-- not run: (\S.*) -->$/)?.[1],
    file: language === "json" ? paragraph.match(/(?:this|as) `([\w-]+\.json)`/)?.[1] : undefined,
  };
}

/** The anchors that GitHub gives to the headings. */
function anchorsOf(prose) {
  const anchors = new Set();
  for (const [, title] of prose.matchAll(/^#+ (.*)/gm)) {
    const slug = title
      .toLowerCase()
      .replace(/\]\([^)]*\)|[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-");
    let anchor = slug;
    for (let count = 1; anchors.has(anchor); count++) anchor = `${slug}-${count}`;
    anchors.add(anchor);
  }
  return anchors;
}

export function readPage(path) {
  const source = readFileSync(path, "utf8");
  const prose = source.replace(FENCE, blank);
  const find = (text, pattern) =>
    [...text.matchAll(pattern)].map((found) => ({ text: found[1], line: lineAt(text, found.index) }));
  return {
    path,
    blocks: [...source.matchAll(FENCE)].map((found) => readBlock(source, found)),
    strayFences: find(prose, /^.*(```|~~~)/gm),
    spans: find(prose, SPAN),
    links: find(prose.replace(SPAN, blank), /(?:\]\(|<img [^>]*src=")([^)"\s]+)/g),
    anchors: anchorsOf(prose),
  };
}
