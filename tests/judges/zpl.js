// Draws ZPL files with zpl-renderer-js and reads the pictures with zxing-wasm, neither of which is ours.
// Standard input: [{"zpl": PATH, "png": PATH, "dots_per_mm": N}], where the PNG is what should be drawn.
// Standard output: [{"labels": N, "differing": DOTS, "codes": [{"symbology", "text"}]}] in the same order.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { PNG } from "pngjs";
import { prepareZXingModule, readBarcodes } from "zxing-wasm/reader";

// Node 18, which Debian 12 has, can load the renderer only as CommonJS, and has no global crypto for it.
const require = createRequire(import.meta.url);
globalThis.crypto ??= require("node:crypto").webcrypto;
const { ready } = require("zpl-renderer-js");

/**
 * The count of dots that differ; -1 when the sizes do.
 * @param {PNG} drawn
 * @param {PNG} wanted
 */
function differing(drawn, wanted) {
  if (drawn.width !== wanted.width || drawn.height !== wanted.height) return -1;
  let count = 0;
  for (let i = 0; i < wanted.data.length; i += 4) if (drawn.data[i] !== wanted.data[i]) count++;
  return count;
}

/** @param {{zpl: string, png: string, dots_per_mm: number}} job */
async function judge(job) {
  const wanted = PNG.sync.read(readFileSync(job.png));
  // The renderer rounds its size in dots up, so ask for a little less.
  const [width, height] = [wanted.width, wanted.height].map((dots) => (dots - 0.01) / job.dots_per_mm);
  const { api } = await ready;
  const zpl = readFileSync(job.zpl, "latin1");
  const labels = await api.zplToBase64MultipleAsync(zpl, width, height, job.dots_per_mm);
  const file = Buffer.from(labels[0], "base64");
  const codes = await readBarcodes(new Uint8Array(file), { tryHarder: true, textMode: "Plain" });
  return {
    labels: labels.length,
    differing: differing(PNG.sync.read(file), wanted),
    codes: codes.map(({ symbologyIdentifier, text }) => ({ symbology: symbologyIdentifier, text })),
  };
}

// Without the binary at hand, zxing-wasm would download it.
const wasm = readFileSync(require.resolve("zxing-wasm/reader/zxing_reader.wasm"));
prepareZXingModule({ overrides: { wasmBinary: new Uint8Array(wasm).buffer } });

const results = [];
for (const job of JSON.parse(readFileSync(0, "utf8"))) results.push(await judge(job));
// The renderer's Go runtime would keep the process alive.
process.stdout.write(JSON.stringify(results), () => process.exit(0));
