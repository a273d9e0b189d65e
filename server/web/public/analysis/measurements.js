// One measurement: its histogram, its control chart, and its capability for each station or lot.
import { get, list } from "../core/api.js";
import { minuteOf } from "../core/clock.js";
import { language, nameOf, t, term } from "../core/text.js";
import { limitsText } from "../inspection/measurements.js";
import { choice, countAddress, countLink, doubts, exportsCard, filterForm } from "../reports/frame.js";
import { orRefusal, readFrame, reportAddress, reportsHead } from "../reports/frame.js";
import { rowName } from "../reports/yield.js";
import { histogram } from "../ui/charts.js";
import { h } from "../ui/dom.js";
import { input, more, named } from "../ui/forms.js";
import { lineChart } from "../ui/line-chart.js";
import { badge, card, codeLink, empty, linkButton, notice, stats, twoLines } from "../ui/parts.js";
import { table } from "../ui/table.js";
import { chooseProduct, measurementNames } from "./product.js";

/** @import { Answer, Schema } from "../core/types.js" */
/** @import { Query } from "../core/api.js" */
/** @import { View } from "../core/router.js" */
/** @import { Frame } from "../reports/frame.js" */
/** @import { Choice } from "../ui/forms.js" */
/** @import { Rule } from "../ui/line-chart.js" */

/**
 * @typedef {Report["items"][number]} Row
 * @typedef {Chart["points"][number]} ChartPoint
 * @typedef {Schema<"ControlChart">} Chart
 * @typedef {Answer<"/reports/measurements">} Report
 */

const TAB = "measurements";
const SPLITS = ["station", "lot", "component_lot", "operator", "step"];

/** Below 1 a process makes modules outside its limits, and 1.33 is the least that customers commonly accept. */
const [INCAPABLE, CAPABLE] = [1, 1.33];

/** @type {(digits: number) => (value: number | null) => string} */
const withDigits = (digits) => (value) =>
  value?.toLocaleString(language, { maximumSignificantDigits: digits }) ?? "–";
const [exact, fine, rough] = [12, 5, 3].map(withDigits);

/**
 * Rounds down, so that 1.329 never reads as 1.33.
 * @param {number | null} index
 */
const indexText = (index) =>
  index === null
    ? "–"
    : (Math.floor(index * 100 + 1e-9) / 100).toLocaleString(language, { minimumFractionDigits: 2 });

/** @param {number | null} index */
const toneOf = (index) =>
  index === null || index >= CAPABLE ? undefined : index < INCAPABLE ? "bad" : "warn";

/**
 * @param {Row} row
 * @param {string} by
 */
const titleOf = ({ name, part }, by) =>
  part ? t("factor.component_lot", { part: nameOf(part), value: String(name) }) : rowName(by, name);

/**
 * @param {Report} report
 * @param {Query} asked
 */
function figures({ count, mean, stdev, cpk, ppk, out_of_limits: outside, unit, min, max }, asked) {
  return stats([
    {
      label: t("spc.values"),
      value: countLink(count, "measurements.count", asked),
      note: t("spc.valuesNote"),
    },
    { label: t("spc.mean"), value: fine(mean), note: unit },
    { label: t("spc.stdev"), value: rough(stdev), note: unit },
    { label: t("spc.cpk"), value: indexText(cpk), note: t("spc.cpkNote"), tone: toneOf(cpk) },
    { label: t("spc.ppk"), value: indexText(ppk), note: t("spc.ppkNote"), tone: toneOf(ppk) },
    {
      label: t("spc.outside"),
      value: countLink(outside, "measurements.out_of_limits", asked),
      note: limitsText({ min: min ?? undefined, max: max ?? undefined, unit: unit ?? undefined }),
    },
  ]);
}

/**
 * @param {Report} report
 * @param {Query} asked
 */
function histogramCard({ histogram: classes, name, min, max }, asked) {
  const bars = classes.map(({ from, below, count, out_of_limits: outside }) => ({
    label: t("spc.class", { from: exact(from), below: exact(below) }),
    values: [count - outside, outside],
    links: ["within_limits", "out_of_limits"].map((member) =>
      countAddress(`measurements.${member}`, { ...asked, value_from: from, value_below: below }),
    ),
  }));
  const title = t("spc.histogram");
  return card(
    title,
    histogram(title, bars, [t("spc.within"), t("spc.outside")], {
      from: classes[0].from,
      to: classes[classes.length - 1].below,
      limits: [min, max].filter((limit) => limit !== null),
      limitName: t("spc.limit"),
      heading: nameOf(name),
      format: exact,
    }),
  );
}

/** @param {Report} report */
function chartCard({
  chart: { subgroup_size: size, centre, lower_limit: lower, upper_limit: upper, points },
}) {
  /** @param {ChartPoint} point */
  const signalsOf = ({ signals }) => signals.map((signal) => term("signal", signal));
  const dots = points.map((point, x) => ({
    x,
    y: point.value,
    alarm: point.signals.length > 0,
    title: [minuteOf(point.at), point.serial ?? [], fine(point.value), signalsOf(point)].flat().join("\n"),
  }));
  /** @type {Rule[]} */
  const rules = centre === null ? [] : [{ value: centre, label: fine(centre), kind: "centre" }];
  for (const value of [lower, upper])
    if (value !== null) rules.push({ value, label: fine(value), kind: "control" });
  const title = t("spc.chart");
  const marked = points.filter((point) => point.signals.length > 0);
  const oneDay = minuteOf(points[0].at).slice(0, 10) === minuteOf(points[points.length - 1].at).slice(0, 10);
  /** @param {ChartPoint[]} rows */
  const listed = (rows) =>
    table(rows, [
      [
        t("common.when"),
        ({ since, at, serial }) =>
          serial
            ? twoLines(minuteOf(at), codeLink(serial))
            : t("spc.span", { since: minuteOf(since), at: minuteOf(at) }),
      ],
      [size > 1 ? t("spc.mean") : t("spc.value"), (point) => fine(point.value), "number"],
      [
        t("spc.signal"),
        (point) =>
          h(
            "ul",
            {},
            signalsOf(point).map((text) => h("li", {}, text)),
          ),
      ],
    ]);
  return card(
    title,
    [
      lineChart(title, [{ name: t("spc.point", { count: size }), points: dots }], {
        rules,
        alarmName: t("spc.signal"),
        format: exact,
        label: (x) => minuteOf(points[x].at).slice(...(oneDay ? [11] : [5])),
        figures: false,
      }),
      h("p", { class: "muted small" }, t("spc.chartNote")),
      marked.length > 0 && more(t("spc.showSignals"), listed(marked)),
      more(t("chart.figures"), listed(points)),
    ],
    marked.length
      ? badge("warn", t("spc.signals", { count: marked.length }))
      : badge("good", t("spc.noSignal")),
  );
}

/**
 * @param {Row[]} items
 * @param {Frame} frame
 * @param {Query} asked
 */
function splitCard(items, frame, asked) {
  const by = String(asked.by);
  /** @type {(row: Row, member: "count" | "out_of_limits") => Node | string} */
  const count = (row, member) =>
    countLink(row[member], `measurements.${member}`, { ...asked, group: row.group, title: titleOf(row, by) });
  /** @param {number | null} index */
  function judged(index) {
    const tone = toneOf(index);
    return tone ? badge(tone, indexText(index), "warning") : indexText(index);
  }
  /** @param {Row} row */
  const link = (row) =>
    h(
      "a",
      {
        href: reportAddress(TAB, frame.asked, { name: asked.name, by, group: row.group }),
        "aria-current": row.group === asked.group && "true",
      },
      titleOf(row, by),
    );
  const worstFirst = [...items].sort((a, b) => (a.ppk ?? Infinity) - (b.ppk ?? Infinity));
  return card(
    term("splitBy", by),
    table(
      ["step", "shift"].includes(by) ? items : worstFirst,
      [
        [term("reportFilter", by), link],
        [t("spc.values"), (row) => count(row, "count"), "number"],
        [t("spc.outside"), (row) => count(row, "out_of_limits"), "number"],
        [t("spc.mean"), (row) => fine(row.mean), "number"],
        [t("spc.stdev"), (row) => rough(row.stdev), "number"],
        [t("spc.cpk"), (row) => judged(row.cpk), "number"],
        [t("spc.ppk"), (row) => judged(row.ppk), "number"],
      ],
      empty("chip", t("spc.noComponents")),
    ),
  );
}

/**
 * @param {Frame} frame
 * @param {Query} asked
 */
async function findings(frame, asked) {
  /** @type {Report} */
  const report = await get("/reports/measurements", asked);
  const { name, by } = asked;
  const chosen = report.items.find((row) => row.group === asked.group);
  const whole = linkButton(t("spc.showAll"), reportAddress(TAB, frame.asked, { name, by }), {
    kind: "small",
  });
  const title = chosen && titleOf(chosen, String(by));
  const notes = [
    doubts(report.warnings),
    asked.group && notice("info", t("spc.only", { group: title ?? String(asked.group) }), whole),
  ];
  if (report.count === 0) return [notes, card(null, empty("chart", t("spc.none"), t("spc.noneAdvice")))];
  const cause = linkButton(
    t("reports.findCause"),
    reportAddress("commonality", frame.asked, { defect: name }),
    { kind: "small" },
  );
  return [
    notes,
    figures(report, { ...asked, title }),
    report.out_of_limits > 0 && notice("warn", t("spc.someOutside", { count: report.out_of_limits }), cause),
    histogramCard(report, { ...asked, title }),
    chartCard(report),
    splitCard(report.items, frame, asked),
    exportsCard([
      [TAB, asked],
      ["capability", { ...asked, group: null }],
    ]),
  ];
}

/**
 * A measurement that was taken lately, so that the page does not open empty.
 * @param {Frame} frame
 * @param {string[]} names
 */
async function usualMeasurement({ filter }, names) {
  const scans = await list("/reports/scans", {
    ...filter,
    since: filter.since ?? "1970-01-01",
    limit: 200,
  }).catch(() => []);
  const taken = scans.flatMap(({ data }) => Object.keys(data.measurements ?? {}));
  return names.find((name) => taken.includes(name)) ?? names[0] ?? taken[0];
}

/** @param {View} view */
export async function measurementsPage({ query }) {
  const frame = await readFrame(query, "30");
  await chooseProduct(frame, "tested");
  const names = measurementNames(frame.products.find((one) => one.id === frame.asked.product));
  const { name = await usualMeasurement(frame, names), by = SPLITS[0], group } = frame.asked;
  /** @type {Choice[]} */
  const splits = [...SPLITS, ...(frame.plant.shifts.length ? ["shift"] : []), "day"].map((one) => [
    one,
    term("reportFilter", one),
  ]);
  const label = t("reportFilter.name");
  const own = [
    // A product without limits takes any measurement.
    names.length
      ? choice(
          label,
          "name",
          names.map(named),
          name,
        )
      : input(label, "name", { value: name }),
    choice(t("spc.splitBy"), "by", splits, by),
  ];
  return [
    reportsHead(TAB, query),
    filterForm(TAB, frame, { own, oneProduct: true }),
    name
      ? await orRefusal(() => findings(frame, { ...frame.filter, name, by, group }))
      : card(null, empty("chart", t("spc.none"), t("spc.noneAdvice"))),
  ];
}
