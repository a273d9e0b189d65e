// Lines along time or another axis, with tolerance bands and limits.
import { minuteOf } from "../core/clock.js";
import { number } from "../core/numbers.js";
import { t } from "../core/text.js";
import { HEIGHT, MARGIN, figure, grid, leftMargin, picture, roundValues } from "./chart-frame.js";
import { scale, text, timeTicks, widthOf } from "./chart-frame.js";
import { svg } from "./dom.js";
import { table } from "./table.js";

/** @import { LegendEntry, Tick } from "./chart-frame.js" */
/** @import { Column } from "./table.js" */
/** @typedef {{x: number, y: number | null, alarm?: boolean, title?: string}} Point A null `y` breaks the line. */
/** @typedef {{name: string, points: Point[]}} Line Its points are in the order of `x`. */
/** @typedef {{min?: number | null, max?: number | null, from?: number, to?: number}} Band A side that is left out is open. */
/** @typedef {{value: number, label: string, kind: "limit" | "control" | "centre"}} Rule */
/** @typedef {{x: (value: number) => number, y: (value: number) => number}} Scales */

/**
 * @typedef {object} Look
 * @property {Band[]} [bands] Where the values should be.
 * @property {string} [bandName]
 * @property {Band[]} [shades] Stretches to grey out, such as pauses.
 * @property {string} [shadeName]
 * @property {Rule[]} [rules] Horizontal lines, which are labelled on the right.
 * @property {string} [alarmName] What a point with `alarm` means.
 * @property {(y: number) => string} [format]
 * @property {(x: number) => string} [label] For an `x` that counts. Without it, `x` is a time in milliseconds.
 * @property {string} [heading] Of `x`, in the table of figures.
 * @property {number[]} [reach] Values that the vertical axis includes in any case.
 * @property {number} [height]
 * @property {boolean} [figures] False leaves out the table of figures.
 */

const LOOKS = ["series-1", "series-2", "series-3", "series-4"];
const LEAST_DOT_SPACING = 7;
const LINE_PX = 13;

/** @param {(number | null | undefined)[]} values */
function extent(values) {
  const known = /** @type {number[]} */ (values.filter(Number.isFinite));
  return known.length
    ? [known.reduce((a, b) => Math.min(a, b)), known.reduce((a, b) => Math.max(a, b))]
    : [0, 1];
}

/**
 * @param {Point[]} points
 * @param {Scales} scales
 */
const pathOf = (points, { x, y }) =>
  points
    .map((point, place) =>
      point.y === null
        ? ""
        : `${points[place - 1]?.y == null ? "M" : "L"}${x(point.x).toFixed(1)} ${y(point.y).toFixed(1)}h0`,
    )
    .join("");

/**
 * A line, with a dot on each point if there is room, and else on one alarm in each pixel's width.
 * @param {Line} line
 * @param {string} look
 * @param {Scales} scales
 * @param {boolean} dotted
 * @param {(point: Point) => string} describe
 */
function drawLine({ points }, look, scales, dotted, describe) {
  const shown = points.filter((point) => point.y !== null && (dotted || point.alarm));
  const dots = new Map(shown.map((point) => [Math.round(scales.x(point.x)), point]));
  return [
    svg("path", { class: `line ${look}`, d: pathOf(points, scales) }),
    [...dots.values()].map((point) =>
      svg(
        "circle",
        {
          class: point.alarm ? "alarm" : `dot ${look}`,
          cx: scales.x(point.x),
          cy: scales.y(Number(point.y)),
          r: point.alarm ? 4 : 2.5,
        },
        svg("title", {}, describe(point)),
      ),
    ),
  ];
}

/**
 * Labels that would collide are moved apart.
 * @param {Rule[]} rules
 * @param {(value: number) => number} y
 * @param {number} left
 * @param {number} right
 */
function drawRules(rules, y, left, right) {
  let above = -Infinity;
  return [...rules]
    .sort((a, b) => b.value - a.value)
    .map(({ value, label, kind }) => {
      above = Math.max(y(value) + 4, above + LINE_PX);
      return [
        svg("line", { class: `rule ${kind}`, x1: left, x2: right, y1: y(value), y2: y(value) }),
        text(right + 6, above, "start", label),
      ];
    });
}

/**
 * @param {number} from
 * @param {number} to
 * @param {number} room In pixels.
 * @param {Look["label"]} label
 * @returns {Tick[]}
 */
function ticksAlong(from, to, room, label) {
  if (!label) return from === to ? [{ value: from, label: minuteOf(from) }] : timeTicks(from, to, room / 64);
  const every =
    Math.ceil(((to - from) * (Math.max(widthOf(label(from)), widthOf(label(to))) + 20)) / room) || 1;
  return Array.from({ length: Math.floor((to - from) / every) + 1 }, (_, place) => from + place * every).map(
    (value) => ({ value, label: label(value) }),
  );
}

/**
 * @param {Line[]} lines
 * @param {Look} look
 */
function figuresOf(lines, { format = number, label = minuteOf, heading = t("common.when") }) {
  const values = lines.map(({ points }) => new Map(points.map((point) => [point.x, point.y])));
  const rows = [
    ...new Set(lines.flatMap(({ points }) => points.flatMap(({ x, y }) => (y === null ? [] : x)))),
  ];
  /** @type {Column<number>[]} */
  const columns = lines.map(({ name }, place) => [
    name,
    (x) => values[place].get(x) != null && format(Number(values[place].get(x))),
    "number",
  ]);
  return table(
    rows.sort((a, b) => a - b),
    [[heading, (x) => label(x)], ...columns],
  );
}

/**
 * @param {string} name
 * @param {Line[]} lines
 * @param {Look} [look]
 */
export function lineChart(name, lines, look = {}) {
  const { bands = [], shades = [], rules = [], reach = [], format = number, height = HEIGHT } = look;
  const points = lines.flatMap((line) => line.points);
  const [from, to] = extent([...points.map(({ x }) => x), ...bands.flatMap((band) => [band.from, band.to])]);
  const limits = [
    ...bands.flatMap(({ min, max }) => [min, max]),
    ...rules.map(({ value }) => value),
    ...reach,
  ];
  const [low, high] = extent([...points.map(({ y }) => y), ...limits]);
  const ticks = roundValues(low, high, height / 55).map((value) => ({ value, label: format(value) }));
  const [bottom, top] = extent(ticks.map(({ value }) => value));
  /** @param {Point} point */
  const describe = (point) =>
    point.title ?? `${(look.label ?? minuteOf)(point.x)}\n${format(Number(point.y))}`;

  /** @param {number} width */
  function draw(width) {
    const left = leftMargin(ticks);
    const right = width - Math.max(18, ...rules.map(({ label }) => widthOf(label) + 6));
    const [x, y] = [
      scale(from, to, left + 6, right - 6),
      scale(bottom, top, height - MARGIN.bottom, MARGIN.top),
    ];
    /** @type {(kind: string) => (band: Band) => SVGElement} */
    const area = (kind) => (band) => {
      const start = band.from === undefined ? left : Math.max(left, x(band.from));
      const end = band.to === undefined ? right : Math.min(right, x(band.to));
      const [upper, lower] = [y(band.max ?? top), y(band.min ?? bottom)];
      return svg("rect", {
        class: kind,
        x: start,
        width: Math.max(end - start, 0),
        y: upper,
        height: lower - upper,
      });
    };
    const dotted = lines.every((line) => line.points.length * LEAST_DOT_SPACING <= right - left);
    return [
      bands.map(area("band")),
      shades.map(area("shade")),
      grid(ticks, y, left, right),
      points.length > 0 &&
        ticksAlong(from, to, right - left, look.label).map(({ value, label }) =>
          text(
            Math.min(Math.max(x(value), widthOf(label) / 2), width - widthOf(label) / 2),
            height - 6,
            "middle",
            label,
          ),
        ),
      drawRules(rules, y, left, right),
      lines.map((line, place) => drawLine(line, LOOKS[place % LOOKS.length], { x, y }, dotted, describe)),
    ];
  }

  const extras = [
    ["band", bands.length > 0 && look.bandName],
    ["shade", shades.length > 0 && look.shadeName],
    ["failure round", points.some((point) => point.alarm) && look.alarmName],
  ];
  const legend = [...lines.map((line, place) => [LOOKS[place % LOOKS.length], line.name]), ...extras];
  return figure(
    /** @type {LegendEntry[]} */ (legend.filter(([, words]) => words)),
    picture(name, height, draw),
    look.figures !== false && (() => figuresOf(lines, look)),
  );
}
