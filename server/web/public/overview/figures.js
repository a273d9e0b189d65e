// What the first page and the wall display both show, from the answer of GET /overview.
import { withQuery } from "../core/api.js";
import { minuteOf } from "../core/clock.js";
import { number, percent } from "../core/numbers.js";
import { may } from "../core/session.js";
import { nameOf, t } from "../core/text.js";
import { timeChart } from "../ui/charts.js";
import { h } from "../ui/dom.js";
import { card, empty, meter, muted, stats } from "../ui/parts.js";

/** @import { Schema } from "../core/types.js" */
/**
 * @typedef {Omit<Today["products"][number], "product">} Output
 * @typedef {Progress["steps"][number]} Step
 * @typedef {Overview["progress"][number]} Progress
 * @typedef {Overview["falling_yields"][number]} Fall
 * @typedef {Overview["today"]} Today
 * @typedef {Schema<"Overview">} Overview
 */

/** @param {{tested: number, failed: number}} attempts */
const passRate = ({ tested, failed }) => percent(1 - failed / tested);

/**
 * @param {Pick<Output, "finished" | "target">} output
 * @param {string} label
 */
const targetMeter = ({ finished, target }, label) =>
  target != null && meter(finished, target, label, finished >= target ? "good" : "info");

/** @param {Overview} overview */
export function headline({ today, in_progress: inProgress, in_repair: inRepair }) {
  const { finished, finished_for_target: counted, target, packed, tested } = today;
  const share = target ? percent(counted / target, 0) : "";
  const goal =
    target == null
      ? t("today.noTarget")
      : counted < finished
        ? t("today.ofProductTargets", { counted, target, share })
        : t("today.ofTarget", { target, share });
  return stats([
    { label: t("today.finished"), value: number(finished), note: [targetMeter({ finished: counted, target }, goal), goal] },
    { label: t("today.passRate"), value: passRate(today), note: t("today.attempts", { count: tested }) },
    { label: t("today.packed"), value: number(packed) },
    { label: t("today.inProgress"), value: number(inProgress), note: t("today.inProgressNote") },
    {
      label: t("today.inRepair"),
      value: inRepair > 0 && may("operator") ? h("a", { href: "/repair" }, number(inRepair)) : number(inRepair),
      tone: inRepair > 0 ? "bad" : undefined,
    },
  ]);
}

/** @param {Fall} fall */
export const fallText = (fall) => ({
  title: t("today.fall", { step: nameOf(fall.step), product: fall.product }),
  note: t("today.fallNote", {
    now: passRate(fall),
    count: fall.tested,
    time: minuteOf(fall.since).slice(11),
    usual: percent(fall.usual_percent / 100),
  }),
  href: withQuery("/quality/reports", { days: 1, product: fall.product, step: fall.step }),
});

/**
 * @param {Progress} progress
 * @param {Fall[]} falls
 */
function route({ product, steps, to_pack: toPack, ...aside }, falls) {
  const most = Math.max(toPack, ...steps.map(({ due }) => due));
  /** @type {(name: string, count: number, note?: import("../ui/dom.js").Child, tone?: string) => HTMLElement} */
  const stop = (name, count, note, tone = "") =>
    h(
      "li",
      { class: tone },
      h("span", { class: "name" }, name),
      h("strong", {}, number(count)),
      meter(count, most, name, tone ? "bad" : "info"),
      h("span", { class: "note" }, note),
    );
  const others = [
    aside.not_started > 0 && t("today.notStarted", { count: aside.not_started }),
    aside.in_repair > 0 && t("lot.inRepair", { count: aside.in_repair }),
    aside.in_test > 0 && t("today.inTest", { count: aside.in_test }),
  ];
  return h(
    "div",
    { class: "route-load" },
    h("div", { class: "row" }, h("h3", {}, product), muted(others.filter(Boolean).join(" · "))),
    h(
      "ol",
      {},
      steps.map((one) =>
        stop(
          nameOf(one.step),
          one.due,
          one.tested > 0 && t("today.stepYield", { share: passRate(one) }),
          falls.some((fall) => fall.product === product && fall.step === one.step) ? "bad" : "",
        ),
      ),
      stop(t("today.toPack"), toPack),
    ),
  );
}

/**
 * The products that were worked on today come first.
 * @param {Overview} overview
 * @param {number} [most]
 */
export function progressCard({ progress, today, falling_yields: falls }, most = Infinity) {
  /** @param {Progress} one */
  const work = (one) => today.products.find(({ product }) => product === one.product)?.tested ?? 0;
  const shown = [...progress].sort((a, b) => work(b) - work(a)).slice(0, most);
  return card(
    t("today.waiting"),
    shown.length === 0
      ? empty("module", t("today.lineEmpty"))
      : [
          shown.map((one) => route(one, falls)),
          progress.length > most && h("p", {}, muted(t("today.moreProducts", { count: progress.length - most }))),
        ],
  );
}

/** @param {Overview} overview */
export function hoursCard({ today }) {
  const bars = today.hours.map(({ hour, finished }) => ({
    title: minuteOf(hour),
    label: minuteOf(hour).slice(11),
    values: [finished],
  }));
  return card(
    t("today.perHour"),
    today.finished > 0
      ? timeChart(t("today.perHour"), bars, [t("reports.finished")])
      : empty("chart", t("today.noneFinished")),
  );
}

/**
 * Nothing while there is one product without a target of its own, as the headline then says it all.
 * @param {Overview} overview
 */
export function productsCard({ today: { products } }) {
  /** @param {Output & {product: string}} one */
  function line(one) {
    const count = one.target == null ? number(one.finished) : t("common.countOf", { count: one.finished, total: one.target });
    return h(
      "li",
      {},
      h("div", { class: "grow" }, h("div", { class: "row" }, h("span", { class: "grow" }, one.product), h("strong", {}, count)), targetMeter(one, one.product)),
    );
  }
  return (
    (products.length > 1 || products.some(({ target }) => target != null)) &&
    card(t("today.byProduct"), h("ul", { class: "lines" }, products.map(line)))
  );
}
