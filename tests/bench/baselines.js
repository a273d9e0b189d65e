// What the figures are compared with, on the server's own PostgreSQL.
import assert from "node:assert/strict";
import { join } from "node:path";
import { here, postgres, run, seconds, sql, writeLines } from "./plant.js";

export const markings = (count) => Array.from({ length: count }, (_, i) => `32093${`${i + 1}`.padStart(8, "0")}`);

/** Commits a second, each of one INSERT. */
export async function commitFloor(clients) {
  await sql("drop table if exists public.floor", "create table public.floor (id bigserial primary key, note text)");
  const script = writeLines("floor.sql", ["insert into public.floor (note) values ('scan');"]);
  const report = await postgres("pgbench", "-n", "-M", "prepared", "-c", `${clients}`, "-T", "5", "-f", script);
  return Number(report.match(/^tps = ([\d.]+)/m)[1]);
}

/** Rows a second that \copy loads into a table with a text primary key. */
export async function loadFloor(count) {
  await sql("drop table if exists public.serials", "create table public.serials (serial text primary key)");
  const report = await sql("\\timing on", `\\copy public.serials from ${writeLines("floor.txt", markings(count))}`);
  assert.equal(await sql("select count(*) from public.serials"), `${count}`);
  return count / (report.match(/Time: ([\d.]+)/)[1] / 1000);
}

export async function pdfPages(file) {
  return Number((await run("pdfinfo", file)).match(/^Pages:\s*(\d+)/m)[1]);
}

/** Labels a second that gLabels makes of peer.glabels, which reads serials.txt. */
export async function labelPeer(serials) {
  writeLines("serials.txt", serials);
  await run("cp", join(here, "peer.glabels"), ".");
  const time = await seconds(() => run("glabels-3-batch", "-o", "peer.pdf", "-s", "1", "peer.glabels"));
  assert.equal(await pdfPages("peer.pdf"), serials.length);
  return serials.length / time;
}
