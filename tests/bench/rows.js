// The measurements. Each checks its own results, and gives rows of {work, figure, unit, must, aim}, where
// a goal is [">" or "<", bound].
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { labelPeer, loadFloor, markings, pdfPages } from "./baselines.js";
import { api, folder, here, load, lotmark, request, run, seconds, serverMegabytes, sql, writeLines } from "./plant.js";
import { ROUTE } from "./stock.js";

export const row = (work, figure, unit, must, aim) => ({ work, figure, unit, must, aim });

export async function issue(quantity, product = "line") {
  const lot = await api("POST", "/lots", { product, quantity });
  assert.equal(new Set(lot.serials).size, quantity);
  return lot;
}

export async function defineProducts() {
  const serials = [{ scheme: "lg-lot-mark", fields: { size: "320" } }];
  await api("PUT", "/products/line", { serials, route: ROUTE });
  await api("PUT", "/templates/peer", JSON.parse(readFileSync(join(here, "peer.json"), "utf8")));
  await api("PUT", "/products/LC320WUD-PEER", { serials, labels: { module: "peer" } });
}

export const scanLoad = (lot, step, stations) =>
  load(stations, 201, lot.serials.map((code, i) => `POST /api/v1/scans ${JSON.stringify({ code, step, station: `s${i % stations}` })}`));

/** Every scan that was counted is a passed step, in the module's state and in its history. */
export async function checkStored(lot, count) {
  const stored = await sql(`
    select sum(steps_passed), sum((select count(*) from event where module_id = m.id and data->>'result' = 'pass'))
    from module m where lot_id = code_target('${lot.lot}', 'lot')`);
  assert.equal(stored, `${count}|${count}`);
}

export async function issuing() {
  const floor = await loadFloor(100_000);
  let text;
  const time = await seconds(async () => {
    text = await (await request("POST", "/lots", { product: "line", quantity: 100_000 })).text();
  });
  const { lot, serials } = JSON.parse(text);
  assert.equal(new Set(serials).size, 100_000);
  assert.equal((await api("GET", `/modules?lot=${lot}&limit=1`)).total, 100_000);
  return [
    row("Load floor", floor, "/s"),
    row("Issue 100,000 serials", 100_000 / time, "/s"),
    row("  against the floor", 100_000 / time / floor, "x", [">", 0.1], [">", 0.33]),
  ];
}

export async function labels() {
  const { lot, serials } = await issue(2000, "LC320WUD-PEER");
  const peer = await labelPeer(serials);
  const rows = [row("gLabels, 2,000 labels", peer, "/s")];
  for (const format of ["pdf", "zpl"]) {
    const fetchLabels = async () => {
      const answer = await request("GET", `/labels/${lot}?format=${format}`);
      writeFileSync(join(folder, `ours.${format}`), Buffer.from(await answer.arrayBuffer()));
    };
    const rate = 2000 / (await seconds(fetchLabels));
    rows.push(row(`Labels as ${format.toUpperCase()}`, rate, "/s"), row("  against gLabels", rate / peer, "x", [">", 15], [">", 50]));
  }
  assert.equal(await pdfPages("ours.pdf"), 2000);
  assert.equal(new Set(readFileSync(join(folder, "ours.zpl"), "latin1").match(/\^XA.*?\^XZ/gs)).size, 2000);
  await run("pdftoppm", "-f", "2000", "-r", "203", "-singlefile", "-png", "ours.pdf", "last");
  assert.equal(await run("zbarimg", "-q", "--raw", "--nodbus", "last.png"), `${serials.at(-1)}\n`.repeat(2));
  return rows;
}

export async function decoding() {
  const measure = async (count) => {
    const words = ["-f", "%M", "-o", "peak.txt", lotmark, "decode", "--json", "--file", writeLines("decode.txt", markings(count))];
    const time = await seconds(() => run("sh", "-c", 'exec /usr/bin/time "$@" > decoded.txt', "sh", ...words));
    assert.equal(Number(await run("grep", "-c", '"ok":true', "decoded.txt")), count);
    await run("rm", "decoded.txt");
    return { rate: count / time, megabytes: readFileSync(join(folder, "peak.txt"), "utf8") * 1024e-6 };
  };
  const [small, large] = [await measure(100_000), await measure(1_000_000)];
  return [
    row("Decode 1,000,000 lines", large.rate, "/s", [">", 500_000], [">", 2_000_000]),
    row("  peak memory", large.megabytes, "MB"),
    row("  against that for 100,000", large.megabytes / small.megabytes, "x", ["<", 1.1]),
  ];
}

/** It is measured once: the million scans are its repetition. */
export async function memory() {
  const lot = await issue(250_000);
  const sizes = [];
  for (const step of ROUTE) {
    await scanLoad(lot, step, 16);
    sizes.push(serverMegabytes());
  }
  await checkStored(lot, 1_000_000);
  return [
    row("Server memory after 1,000,000 scans", sizes.at(-1), "MB", ["<", 100], ["<", 30]),
    row("  against that after 250,000", sizes.at(-1) / sizes[0], "x", ["<", 1.1]),
  ];
}
