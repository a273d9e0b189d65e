// Yield, as figures, by group and over time. Each count leads to its modules.
import { instantOf, minuteOf } from "../core/clock.js";
import { percent, sum } from "../core/numbers.js";
import { nameOf, t, term } from "../core/text.js";
import { h } from "../ui/dom.js";
import { more } from "../ui/forms.js";
import { lineChart } from "../ui/line-chart.js";
import { card, codeLink, empty, meter } from "../ui/parts.js";
import { table } from "../ui/table.js";
import { countLink } from "./frame.js";

/** @import { Query } from "../core/api.js" */
/** @import { Yield } from "../core/types.js" */
/** @import { Column } from "../ui/table.js" */

const MAX_YIELDS = 12;

/**
 * The share of the modules that is neither scrapped nor waiting for repair.
 * @param {Yield[]} groups
 */
const finalYield = (groups) =>
  percent(1 - sum(groups, (one) => one.scrapped + one.in_repair) / sum(groups, (one) => one.module_count));

/**
 * What a row of a report is called.
 * @param {string | undefined} by
 * @param {string | null} name
 */
export function rowName(by, name) {
  if (name === null || name === "-") return by === "shift" ? t("reports.noShift") : t("reports.unnamed");
  return by === "step" ? nameOf(name) : by === "hour" ? minuteOf(name) : name;
}

/**
 * First-pass yield, final yield and scrap, for stats().
 * @param {Yield[]} groups In which each module counts once.
 * @param {Query} [filter] Of those groups, with their `by`. Without it, the counts are no links.
 */
export function yieldFigures(groups, filter) {
  /** @type {(member: "tested" | "in_repair" | "scrapped" | "module_count", key?: import("../core/text.js").Key) => Node | string} */
  function total(member, key) {
    const count = sum(groups, (one) => one[member]);
    return countLink(count, `yield.${member}`, filter, key && t(key, { count }));
  }
  return [
    {
      label: t("common.yield"),
      value: percent(sum(groups, (one) => one.passed) / sum(groups, (one) => one.tested)),
      note: total("tested", "lot.tested"),
    },
    { label: t("reports.finalYield"), value: finalYield(groups), note: total("in_repair", "lot.inRepair") },
    {
      label: term("place", "scrapped"),
      value: total("scrapped"),
      note: total("module_count", "reports.ofScans"),
    },
  ];
}

/**
 * @param {Yield[]} yields
 * @param {string} by
 * @param {Query} filter
 */
function yieldTable(yields, by, filter) {
  /** @type {("tested" | "passed" | "failed" | "scrapped" | "in_repair")[]} */
  const members = ["tested", "passed", "failed", "scrapped", "in_repair"];
  /** @type {Column<Yield>[]} */
  const counts = members.map((member) => [
    term("yieldCount", member),
    (row) => countLink(row[member], `yield.${member}`, { ...filter, by, group: row.name ?? "-" }),
    "number",
  ]);
  const figures = table(yields, [
    [term("reportFilter", by), (row) => rowName(by, row.name)],
    ...counts,
    [t("reports.yield"), (row) => percent(row.passed / row.tested), "number"],
  ]);
  return more(t("chart.figures"), h("div", { class: "counts" }, figures));
}

/**
 * @param {Yield[]} yields
 * @param {string} by
 * @param {Query} filter
 */
export function yieldCard(yields, by, filter) {
  const shown = ["step", "shift"].includes(by)
    ? yields
    : [...yields]
        .sort((a, b) => Number(!a.tested) - Number(!b.tested) || a.yield_percent - b.yield_percent)
        .slice(0, MAX_YIELDS);
  /** @param {Yield} row */
  function bar(row) {
    const { name, tested, passed, failed, scrapped } = row;
    const title = rowName(by, name);
    const own = { ...filter, by, group: name ?? "-" };
    return h(
      "li",
      {},
      h(
        "div",
        { class: "row" },
        h("span", { class: "grow" }, by === "lot" ? codeLink(name) : title),
        h(
          "span",
          { class: "muted small" },
          countLink(failed, "yield.failed", own, t("reports.failedOf", { failed, tested })),
        ),
        h("strong", {}, percent(passed / tested)),
      ),
      meter(passed, tested, title),
      h("p", { class: "muted small" }, t("reports.final", { yield: finalYield([row]), count: scrapped })),
    );
  }
  return card(
    term("yieldBy", by),
    yields.length
      ? [h("ul", { class: "bars" }, shown.map(bar)), yieldTable(yields, by, filter)]
      : empty("chart", t("reports.noScans")),
    yields.length > shown.length && t("reports.lowest", { count: shown.length }),
  );
}

/**
 * @param {Yield[]} yields
 * @param {"hour" | "day" | "week"} by
 * @param {Query} filter
 */
export function yieldOverTime(yields, by, filter) {
  const title = term("yieldBy", by);
  const rows = yields.filter((row) => row.tested > 0);
  const points = rows.map(({ name, tested, passed, failed }) => ({
    x: Date.parse(by === "hour" ? String(name) : instantOf(`${name}T00:00`)),
    y: passed / tested,
    title: [rowName(by, name), percent(passed / tested), t("reports.failedOf", { failed, tested })].join(
      "\n",
    ),
  }));
  const lowest = Math.min(...points.map(({ y }) => y));
  const look = {
    format: (/** @type {number} */ y) => percent(y, lowest > 0.95 ? 1 : 0),
    reach: [0.99, 1],
    figures: false,
  };
  return (
    rows.length > 1 &&
    card(title, [
      lineChart(title, [{ name: t("common.yield"), points }], look),
      yieldTable(yields, by, filter),
    ])
  );
}
