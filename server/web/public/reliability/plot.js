// A run's readings and its chamber's log, drawn against the plan's tolerance.
import { ApiError, newKey, request } from "../core/api.js";
import { number } from "../core/numbers.js";
import { nameOf, t, term } from "../core/text.js";
import { h } from "../ui/dom.js";
import { ask, input, select } from "../ui/forms.js";
import { lineChart } from "../ui/line-chart.js";
import { badge, card, muted, showWarnings, toast } from "../ui/parts.js";

/** @import { Schema } from "../core/types.js" */
/** @import { Choice } from "../ui/forms.js" */
/**
 * A run that has started has a period.
 * @typedef {Schema<"RunPlot"> & {from: string, until: string}} Plot
 * @typedef {Schema<"RunPlot">["items"][number]} Condition
 */

const UPLOAD_PATIENCE_MS = 900_000;

/**
 * @param {Plot} plot
 * @param {Condition} condition
 */
function conditionCard({ from, until, interruptions }, { name, unit, min, max, phases, points, ...seen }) {
  const title = unit ? `${nameOf(name)} (${unit})` : nameOf(name);
  const line = points.flatMap(({ at, value, outside, after_gap: broken }) => [
    ...(broken ? [{ x: Date.parse(at), y: null }] : []),
    { x: Date.parse(at), y: value, alarm: outside },
  ]);
  const chart = lineChart(title, [{ name: nameOf(name), points: line }], {
    bands: [{ min, max }, ...phases].map((band) => ({ ...band, from: Date.parse(from), to: Date.parse(until) })),
    bandName: t("plot.tolerance"),
    shades: interruptions.map((pause) => ({ from: Date.parse(pause.from), to: Date.parse(pause.until ?? until) })),
    shadeName: term("run", "interrupted"),
    alarmName: t("plot.outside"),
    figures: false,
  });
  const range = t("plot.range", { count: seen.count, lowest: number(seen.lowest ?? 0), highest: number(seen.highest ?? 0) });
  return card(
    title,
    [chart, seen.count > 0 && h("p", {}, muted(range))],
    seen.outside > 0
      ? badge("bad", t("plot.outsideCount", { count: seen.outside }), "cross")
      : seen.count > 0 && badge("good", t("plot.within")),
  );
}

/**
 * One reading makes no line.
 * @param {Plot} plot
 */
export const plotCards = (plot) =>
  plot.items.filter(({ points }) => points.length > 1).map((condition) => conditionCard(plot, condition));

/**
 * The first bad rows say more than their count.
 * @param {unknown} error
 */
function withBadRows(error) {
  /** @type {{row: number, detail: string}[]} */
  const rows = (error instanceof ApiError && error.problem.import?.errors) || [];
  if (!(error instanceof ApiError) || rows.length === 0) return error;
  const details = rows.slice(0, 3).map(({ row, detail }) => t("plot.badRow", { row, detail }));
  return new Error([error.message, ...details].join(" "));
}

/**
 * @param {string} chamber
 * @param {() => Promise<void>} refresh
 */
export function askForLog(chamber, refresh) {
  const chooser = input(t("imports.file"), "file", { type: "file", required: true, hint: t("plot.fileHint") });
  /** @type {Choice[]} */
  const orders = ["dmy", "mdy", "ymd"].map((order) => [order, term("dateOrder", order)]);
  ask(
    { title: t("plot.importOf", { chamber }), text: t("plot.importLead"), submit: t("plot.import") },
    [chooser, select(t("imports.dateOrder"), "date_order", [["", t("imports.detect")], ...orders])],
    async ({ date_order }) => {
      const body = chooser.querySelector("input")?.files?.[0];
      const query = { kind: "chamber", chamber, name: body?.name, date_order };
      const record = await request("POST", "/imports", { query, body, key: newKey(), patience: UPLOAD_PATIENCE_MS }).catch(
        (error) => Promise.reject(withBadRows(error)),
      );
      const unused = record.ignored_columns?.join(", ");
      showWarnings([...(record.warnings ?? []), ...(unused ? [t("plot.unusedColumns", { columns: unused })] : [])]);
      toast(t("plot.imported", { count: record.added }));
      await refresh();
    },
  );
}
