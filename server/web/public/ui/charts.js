// Charts, drawn as SVG at the width they are given. Each has its figures as a table too.
import { number, percent, sum } from "../core/numbers.js";
import { t } from "../core/text.js";
import { fill, h, svg } from "./dom.js";
import { more } from "./forms.js";
import { table } from "./table.js";

/** @import { Child } from "./dom.js" */
/** @import { Column } from "./table.js" */
/** @typedef {{label: string, title?: string, values: number[]}} Bar */
/** @typedef {{left: number, width: number, band: number, top: number, y: (value: number) => number}} Plot */

const HEIGHT = 220;
const MARGIN = { top: 10, bottom: 24, side: 40 };
const SERIES = ["first", "second"];
const CHARACTER_PX = 7;

/**
 * The least top of an axis whose four steps are round whole numbers.
 * @param {number} largest
 */
function roundTop(largest) {
  const unit = 10 ** Math.max(0, Math.floor(Math.log10(largest / 4)));
  const step = [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10]
    .map((factor) => factor * unit)
    .find((one) => Number.isInteger(one) && one * 4 >= largest);
  return (step ?? unit) * 4;
}

/**
 * @param {number} x
 * @param {number} y
 * @param {"start" | "middle" | "end"} anchor
 * @param {Child} content
 */
const text = (x, y, anchor, content) => svg("text", { x, y, "text-anchor": anchor }, content);

/** @param {Plot} plot */
function grid({ left, width, top, y }) {
  return [0, 1, 2, 3, 4]
    .map((step) => (top * step) / 4)
    .map((value) => [
      svg("line", { class: "grid", x1: left, x2: left + width, y1: y(value), y2: y(value) }),
      text(left - 8, y(value) + 4, "end", number(value)),
    ]);
}

/**
 * @param {Plot} plot
 * @param {Bar[]} bars
 * @param {string[]} names
 */
function columns({ left, band, y }, bars, names) {
  const width = Math.min(band * 0.72, 52);
  return bars.map(({ label, title = label, values }, place) =>
    svg(
      "g",
      {},
      svg(
        "title",
        {},
        [title, ...values.map((value, series) => `${names[series]}: ${number(value)}`)].join("\n"),
      ),
      values.map((value, series) => {
        const below = sum(values.slice(0, series), Number);
        const x = left + band * place + (band - width) / 2;
        return svg("rect", {
          class: SERIES[series],
          x,
          width,
          y: y(below + value),
          height: y(below) - y(below + value),
          rx: 1.5,
        });
      }),
    ),
  );
}

/**
 * @param {string} name
 * @param {Bar[]} bars
 * @param {string[]} names Of the series.
 * @param {{top: number, right: number, extras: (plot: Plot) => Child, heading: string, trend?: string}} look
 */
function chart(name, bars, names, { top, right, extras, heading, trend }) {
  const picture = svg("svg", { role: "img", "aria-label": name, height: HEIGHT });
  const holder = h("div", {}, picture);
  new ResizeObserver(() => {
    const left = Math.max(MARGIN.side - 10, number(top).length * CHARACTER_PX + 10);
    const width = Math.max(0, holder.clientWidth - left - right);
    const y = (/** @type {number} */ value) =>
      HEIGHT - MARGIN.bottom - (value / top) * (HEIGHT - MARGIN.top - MARGIN.bottom);
    const plot = { left, width, band: width / bars.length, top, y };
    fill(picture, grid(plot), columns(plot, bars, names), extras(plot));
  }).observe(holder);

  /** @type {Column<Bar>[]} */
  const figures = names.map((series, index) => [series, (bar) => number(bar.values[index]), "number"]);
  return h(
    "figure",
    { class: "chart" },
    h(
      "figcaption",
      { class: "row" },
      names.map((series, index) => [h("span", { class: `key ${SERIES[index]}` }), series]),
      trend && h("span", {}, `○ ${trend}`),
    ),
    holder,
    more(
      t("chart.figures"),
      table(
        bars.filter((bar) => bar.values.some(Boolean)),
        [[heading, (bar) => bar.title ?? bar.label], ...figures],
      ),
    ),
  );
}

/**
 * Stacked columns along time.
 * @param {string} name
 * @param {Bar[]} bars
 * @param {string[]} names
 */
export function timeChart(name, bars, names) {
  /** @param {Plot} plot */
  function extras({ left, band }) {
    const every = Math.ceil((bars[0].label.length * CHARACTER_PX + 14) / band);
    return bars.map(
      ({ label }, place) =>
        place % every === 0 && text(left + band * (place + 0.5), HEIGHT - 6, "middle", label),
    );
  }
  const top = roundTop(Math.max(...bars.map((bar) => sum(bar.values, Number))));
  return chart(name, bars, names, { top, right: 4, extras, heading: t("common.when") });
}

/**
 * Causes, commonest first, with their running share.
 * @param {string} name
 * @param {Bar[]} bars
 * @param {string} series
 * @param {string} heading
 */
export function paretoChart(name, bars, series, heading) {
  const total = sum(bars, (bar) => bar.values[0]);
  /** @param {Plot} plot */
  function extras({ left, width, band, top, y }) {
    const points = bars.map((_, place) => [
      left + band * (place + 0.5),
      y((sum(bars.slice(0, place + 1), (bar) => bar.values[0]) / total) * top),
    ]);
    // Where names would collide, every other one stands a line lower.
    const stagger = bars.some(({ label }) => label.length * CHARACTER_PX > band);
    const room = Math.max(3, Math.floor((band * (stagger ? 2 : 1)) / CHARACTER_PX));
    return [
      svg("polyline", { class: "trend", points: points.join(" ") }),
      points.map(([cx, cy]) => svg("circle", { class: "point", cx, cy, r: 3 })),
      [0, 0.5, 1].map((share) => text(left + width + 6, y(share * top) + 4, "start", percent(share, 0))),
      bars.map(({ label }, place) =>
        text(
          points[place][0],
          HEIGHT - 9 + (stagger && place % 2 ? 13 : 0),
          "middle",
          label.length > room ? `${label.slice(0, room - 1)}…` : label,
        ),
      ),
    ];
  }
  return chart(name, bars, [series], {
    top: roundTop(bars[0].values[0]),
    right: MARGIN.side,
    extras,
    heading,
    trend: t("chart.share"),
  });
}
