// Output, yield and defects.
import { get, list, withQuery } from "../core/api.js";
import { dayOf, instantOf, minuteOf, now } from "../core/clock.js";
import { number, percent, sum } from "../core/numbers.js";
import { go } from "../core/router.js";
import { t, term } from "../core/text.js";
import { paretoChart, timeChart } from "../ui/charts.js";
import { h } from "../ui/dom.js";
import { select, valuesOf } from "../ui/forms.js";
import { card, codeLink, empty, meter, pageHead, stats } from "../ui/parts.js";

/** @import { Query } from "../core/api.js" */
/** @import { View } from "../core/router.js" */
/** @import { Hour, Yield } from "../core/types.js" */
/** @import { Bar } from "../ui/charts.js" */
/** @import { Choice } from "../ui/forms.js" */

const HOUR_MS = 3600_000;
const MAX_CAUSES = 7;
const MAX_YIELDS = 12;

/**
 * The start of the last 24 hours, or of the last so many of the plant's days.
 * @param {number} days
 */
export function sinceDays(days) {
  if (days === 1)
    return instantOf(
      `${minuteOf(now() - 23 * HOUR_MS)
        .slice(0, 13)
        .replace(" ", "T")}:00`,
    );
  return instantOf(`${dayOf(now() - (days - 1) * 24 * HOUR_MS)}T00:00`);
}

/**
 * @param {Hour[]} hours
 * @param {boolean} daily
 */
export function outputCard(hours, daily) {
  /** @type {Map<string, Bar>} */
  const bars = new Map();
  for (const { hour, passed, failed } of hours) {
    const title = daily ? dayOf(hour) : minuteOf(hour);
    const [before, failedBefore] = bars.get(title)?.values ?? [0, 0];
    bars.set(title, {
      title,
      label: title.slice(daily ? 5 : 11),
      values: [before + passed, failedBefore + failed],
    });
  }
  const title = daily ? t("reports.perDay") : t("reports.perHour");
  return card(
    title,
    hours.some((hour) => hour.passed + hour.failed)
      ? timeChart(title, [...bars.values()], [term("scan", "passed"), term("scan", "failed")])
      : empty("chart", t("reports.noScans"), t("reports.noScansAdvice")),
  );
}

/**
 * The share of the modules that is neither scrapped nor waiting for repair.
 * @param {Yield[]} groups
 */
const finalYield = (groups) =>
  percent(1 - sum(groups, (one) => one.scrapped + one.in_repair) / sum(groups, (one) => one.module_count));

/**
 * First-pass yield, final yield and scrap, for stats().
 * @param {Yield[]} groups In which each module counts once.
 */
export function yieldFigures(groups) {
  const [tested, scrapped] = [sum(groups, (one) => one.tested), sum(groups, (one) => one.scrapped)];
  return [
    {
      label: t("common.yield"),
      value: percent(sum(groups, (one) => one.passed) / tested),
      note: t("lot.tested", { count: tested }),
    },
    {
      label: t("reports.finalYield"),
      value: finalYield(groups),
      note: t("lot.inRepair", { count: sum(groups, (one) => one.in_repair) }),
    },
    {
      label: term("place", "scrapped"),
      value: number(scrapped),
      note: t("reports.ofScans", { count: sum(groups, (one) => one.module_count) }),
    },
  ];
}

/**
 * @param {Hour[]} hours
 * @param {Yield[]} byProduct In which each module counts once.
 */
export function headline(hours, byProduct) {
  return stats([
    {
      label: t("reports.finished"),
      value: number(sum(hours, (hour) => hour.finished)),
      note: t("reports.finishedNote"),
    },
    ...yieldFigures(byProduct),
    {
      label: t("reports.failed"),
      value: number(sum(hours, (hour) => hour.failed)),
      note: t("reports.ofScans", { count: sum(hours, (hour) => hour.passed + hour.failed) }),
    },
    {
      label: term("scan", "packed"),
      value: number(sum(hours, (hour) => hour.packed)),
      note: t("reports.packedNote"),
    },
  ]);
}

/**
 * @param {Yield[]} yields
 * @param {string} by
 */
export function yieldCard(yields, by) {
  const worstFirst =
    by === "step"
      ? yields
      : [...yields].sort((a, b) => a.yield_percent - b.yield_percent).slice(0, MAX_YIELDS);
  /** @param {Yield} row */
  function bar(row) {
    const { name, tested, passed, failed, scrapped } = row;
    const title = name ?? t("reports.unnamed");
    return h(
      "li",
      {},
      h(
        "div",
        { class: "row" },
        h("span", { class: "grow" }, by === "lot" ? codeLink(name) : title),
        h("span", { class: "muted small" }, t("reports.failedOf", { failed, tested })),
        h("strong", {}, percent(passed / tested)),
      ),
      meter(passed, tested, title),
      h("p", { class: "muted small" }, t("reports.final", { yield: finalYield([row]), count: scrapped })),
    );
  }
  return card(
    t("reports.yieldBy", { what: term("by", by) }),
    yields.length ? h("ul", { class: "bars" }, worstFirst.map(bar)) : empty("chart", t("reports.noScans")),
    yields.length > worstFirst.length && t("reports.lowest", { count: worstFirst.length }),
  );
}

/** @param {{defect: string, count: number}[]} defects */
function defectCard(defects) {
  const bars = defects.slice(0, MAX_CAUSES).map(({ defect, count }) => ({ label: defect, values: [count] }));
  if (defects.length > MAX_CAUSES)
    bars.push({ label: t("reports.others"), values: [sum(defects.slice(MAX_CAUSES), (one) => one.count)] });
  const title = t("reports.defects");
  return card(
    title,
    bars.length
      ? paretoChart(title, bars, t("reports.failures"), t("common.defect"))
      : empty("check", t("reports.noDefects")),
  );
}

/** @param {View} view */
export async function reportsPage({ query }) {
  const { days = "1", by = "step", product, step, line } = Object.fromEntries(query);
  /** @type {Query} */
  const filter = { since: sinceDays(Number(days) || 1), product, step, line };
  const [products, stations, output, whole, yields, defects] = await Promise.all([
    list("/products"),
    list("/stations"),
    get("/reports/output", filter),
    list("/reports/yield", { ...filter, by: "product" }),
    list("/reports/yield", { ...filter, by }),
    list("/reports/defects", filter),
  ]);
  /**
   * @param {string[]} values
   * @returns {Choice[]}
   */
  const any = (values) => [["", t("common.all")], ...new Set(values)];
  const filters = h(
    "form",
    {
      class: "filters",
      onchange: () => go(withQuery("/quality/reports", valuesOf(filters)), { replace: true }),
    },
    select(
      t("reports.period"),
      "days",
      [1, 7, 30, 90].map((count) => [String(count), t("reports.days", { count })]),
      { value: days },
    ),
    select(t("common.product"), "product", any(products.map((one) => one.id)), { value: product }),
    select(t("common.step"), "step", any(products.flatMap((one) => one.definition.route ?? [])), {
      value: step,
    }),
    select(t("common.line"), "line", any(stations.flatMap((one) => one.line ?? [])), { value: line }),
    select(
      t("reports.by"),
      "by",
      ["step", "line", "station", "lot", "product"].map((name) => [name, term("by", name)]),
      { value: by },
    ),
  );
  return [
    pageHead(t("nav.reports")),
    filters,
    headline(output.items, whole),
    outputCard(output.items, Number(days) > 1),
    h("div", { class: "halves" }, yieldCard(yields, by), defectCard(defects)),
  ];
}
