// Output, yield and defects.
import { get } from "../core/api.js";
import { dayOf, minuteOf } from "../core/clock.js";
import { percent, sum } from "../core/numbers.js";
import { nameOf, t, term } from "../core/text.js";
import { paretoChart, timeChart } from "../ui/charts.js";
import { h } from "../ui/dom.js";
import { card, empty, linkButton, stats } from "../ui/parts.js";
import { table } from "../ui/table.js";
import { choice, countAddress, countLink, doubts, exportsCard, filterForm } from "./frame.js";
import { orRefusal, readFrame, reportAddress, reportsHead } from "./frame.js";
import { yieldCard, yieldFigures, yieldOverTime } from "./yield.js";

/** @import { Query } from "../core/api.js" */
/** @import { View } from "../core/router.js" */
/** @import { Hour, Item, ProductDocument, Yield } from "../core/types.js" */
/** @import { Frame } from "./frame.js" */
/** @typedef {Item<"/reports/defects">} Defect */

const MAX_CAUSES = 7;

/**
 * @param {Hour[]} hours
 * @param {Query} filter With its `by`, which says whether they are hours or days.
 */
function outputCard(hours, filter) {
  const daily = filter.by === "day";
  const bars = hours.map(({ hour, passed, failed }) => {
    const title = daily ? dayOf(hour) : minuteOf(hour);
    const own = { ...filter, group: daily ? title : hour };
    const links = ["output.passed", "output.failed"].map((count) => countAddress(count, own));
    return { title, label: title.slice(daily ? 5 : 11), values: [passed, failed], links };
  });
  const title = daily ? t("reports.perDay") : t("reports.perHour");
  return card(
    title,
    hours.some((hour) => hour.passed + hour.failed)
      ? timeChart(title, bars, [term("scan", "passed"), term("scan", "failed")])
      : empty("chart", t("reports.noScans"), t("reports.noScansAdvice")),
  );
}

/**
 * @param {Hour[]} hours
 * @param {Yield[]} byProduct In which each module counts once.
 * @param {Query} filter
 */
function headline(hours, byProduct, filter) {
  /** @param {"finished" | "failed" | "packed"} member */
  const total = (member) =>
    countLink(
      sum(hours, (hour) => hour[member]),
      `output.${member}`,
      filter,
    );
  return stats([
    { label: t("reports.finished"), value: total("finished"), note: t("reports.finishedNote") },
    ...yieldFigures(byProduct, { ...filter, by: "product" }),
    {
      label: t("reports.failed"),
      value: total("failed"),
      note: t("reports.ofScans", { count: sum(hours, (hour) => hour.passed + hour.failed) }),
    },
    { label: term("scan", "packed"), value: total("packed"), note: t("reports.packedNote") },
  ]);
}

/**
 * A defect is the plant's own code, unless a measurement has given it its name.
 * @param {ProductDocument[]} products
 * @param {string} defect
 */
export const defectName = (products, defect) =>
  products.some((one) => Object.hasOwn(one.definition.inspection?.limits ?? {}, defect))
    ? nameOf(defect)
    : defect;

/**
 * @param {Defect[]} defects
 * @param {Frame} frame
 */
function defectCard(defects, { asked, filter, products }) {
  const title = t("reports.defects");
  if (defects.length === 0) return card(title, empty("check", t("reports.noDefects")));
  /** @param {Defect} row */
  const name = ({ defect }) => defectName(products, defect);
  const bars = defects.slice(0, MAX_CAUSES).map((row) => ({ label: name(row), values: [row.count] }));
  if (defects.length > MAX_CAUSES)
    bars.push({ label: t("reports.others"), values: [sum(defects.slice(MAX_CAUSES), (one) => one.count)] });
  // A single day seldom has enough bad modules for a cause to stand out, or any that were made without it.
  const period = asked.days === "1" ? { ...asked, days: "30" } : asked;
  /** @param {Defect} row */
  const cause = (row) =>
    linkButton(t("reports.findCause"), reportAddress("commonality", period, { defect: row.defect }), {
      kind: "small",
      label: t("reports.findCauseOf", { defect: name(row) }),
    });
  return card(title, [
    paretoChart(title, bars, t("reports.failures"), t("common.defect"), false),
    table(defects, [
      [t("common.defect"), name],
      [
        t("reports.failures"),
        (row) => countLink(row.count, "defects.count", { ...filter, group: row.defect }),
        "number",
      ],
      [t("reports.share"), (row) => percent(row.percent / 100), "number"],
      [t("common.actions"), cause, "actions"],
    ]),
  ]);
}

/**
 * @param {Frame} frame
 * @param {string} by
 */
async function findings(frame, by) {
  const { filter, days } = frame;
  const pace = days <= 2 ? "hour" : days <= 120 ? "day" : "week";
  const paced = { ...filter, by: days <= 2 ? "hour" : "day" };
  const yieldsBy = (/** @type {string} */ one) => get("/reports/yield", { ...filter, by: one });
  const [output, whole, yields, trend, defects] = await Promise.all([
    get("/reports/output", paced),
    yieldsBy("product"),
    yieldsBy(by),
    yieldsBy(pace),
    get("/reports/defects", filter),
  ]);
  return [
    doubts(output.warnings ?? []),
    headline(output.items, whole.items, filter),
    h(
      "div",
      { class: "halves" },
      h(
        "div",
        { class: "stack" },
        yieldCard(yields.items, by, filter),
        yieldOverTime(trend.items, pace, filter),
      ),
      defectCard(defects.items, frame),
    ),
    outputCard(output.items, paced),
    exportsCard([
      ["yield", { ...filter, by }],
      ["yield", { ...filter, by: pace }, t("export.yieldOverTime")],
      ["defects", filter],
      ["output", paced],
    ]),
  ];
}

/** @param {View} view */
export async function reportsPage({ query }) {
  if (query.get("days") === "all") query.set("days", "90");
  const frame = await readFrame(query, "1");
  const { by = "step" } = frame.asked;
  const groups = [
    "step",
    "line",
    "station",
    "operator",
    "lot",
    "product",
    ...(frame.plant.shifts.length ? ["shift"] : []),
  ];
  const own = choice(
    t("reports.by"),
    "by",
    groups.map((name) => [name, term("reportFilter", name)]),
    by,
  );
  return [reportsHead("", query), filterForm("", frame, { own }), await orRefusal(() => findings(frame, by))];
}
