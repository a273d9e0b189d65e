// One reliability run, with the actions that its state allows.
import { get, path, routeTo } from "../core/api.js";
import { number } from "../core/numbers.js";
import { may } from "../core/session.js";
import { nameOf, said, t, term } from "../core/text.js";
import { judgedList, limitsOf, limitsText } from "../inspection/measurements.js";
import { timeline } from "../modules/parts.js";
import { h } from "../ui/dom.js";
import { badge, button, card, codeLink, columns, facts, linkButton, meter } from "../ui/parts.js";
import { muted, notice, pageHead, twoLines, when } from "../ui/parts.js";
import { table } from "../ui/table.js";
import { entryButtons } from "./entries.js";
import { askForLog, plotCards } from "./plot.js";
import { exposure, runBadge } from "./runs.js";

/** @import { View } from "../core/router.js" */
/** @import { Check } from "../core/types.js" */
/** @import { Child } from "../ui/dom.js" */
/** @import { LoadedRun } from "./entries.js" */

/** @param {Check | null} check */
function checkResult(check) {
  if (!check) return muted(t("run.unchecked"));
  return check.result === "pass"
    ? badge("good", term("scan", "passed"))
    : twoLines(badge("bad", term("scan", "failed"), "cross"), check.defect);
}

/** @param {LoadedRun} run */
function cycleCount({ plan: { cycles }, cycles_done: done }) {
  if (!cycles || done == null) return null;
  const text = t("load.cyclesDone", { done, count: cycles.count });
  return h("div", { class: "exposure" }, h("p", {}, text), meter(done, cycles.count, text, done >= cycles.count ? "good" : "info"));
}

/** @param {LoadedRun} run */
function planFacts({
  id,
  load,
  plan,
  lot,
  product,
  chamber,
  started_at,
  due_at,
  ended_at,
  closed_at,
  closed_by,
  note,
}) {
  return facts([
    [term("kind", "lot"), twoLines(codeLink(lot), product)],
    [t("runs.chamber"), chamber],
    [
      t("load.others"),
      load.length > 1 &&
        load
          .filter((other) => other !== id)
          .map((other) => h("div", {}, h("a", { class: "code", href: path`/quality/runs/${other}` }, other))),
    ],
    ...Object.entries(plan?.conditions ?? {}).map(
      ([name, limits]) => /** @type {[string, Child]} */ ([nameOf(name), limitsText(limits)]),
    ),
    [
      t("load.cycle"),
      plan.cycles?.phases?.map(({ minutes, ...limits }) => {
        const { unit } = plan.conditions?.[plan.cycles?.condition ?? ""] ?? {};
        return h("div", {}, t("load.phase", { limits: limitsText({ ...limits, unit }), minutes }));
      }),
    ],
    [t("load.interval"), plan.reading_interval_minutes != null && t("run.minutesDone", { minutes: plan.reading_interval_minutes })],
    [t("run.directions"), plan?.directions?.join(", ")],
    [t("common.started"), when(started_at)],
    [t("runs.due"), !ended_at && when(due_at)],
    [term("run", "ended"), when(ended_at)],
    [t("common.closed"), closed_at && twoLines(when(closed_at), closed_by)],
    [t("run.note"), note],
  ]);
}

/** @param {View} view */
export async function runPage({ params: [code], refresh }) {
  const run = /** @type {LoadedRun} */ (await get(routeTo("/reliability-runs/{id}", code)));
  const { id, samples = [], readings = [], shortfalls = [], hold, chamber, plan } = run;
  const [product, plot] = await Promise.all([get(routeTo("/products/{id}", run.product)), get(routeTo("/reliability-runs/{id}/plot", id))]);
  const actions = entryButtons(run, limitsOf(product.definition), refresh);
  if (chamber && !run.closed_at && plan.conditions && !plan.directions && may("operator"))
    actions.splice(1, 0, button(t("plot.import"), () => askForLog(chamber, refresh), { icon: "upload" }));
  const needs = actions.length > 0 &&
    shortfalls.length > 0 && [
      h("h3", {}, t("run.needs")),
      h(
        "ul",
        { class: "bullets" },
        shortfalls.map((text) => h("li", {}, text)),
      ),
    ];
  const progress = [exposure(run), cycleCount(run), needs];
  return [
    pageHead(said(run.name ?? run.test), {
      over: h("a", { href: "/quality/runs" }, t("nav.runs")),
      beside: runBadge(run.state),
      under: [id, run.plan?.description].filter(Boolean).join(" · "),
      actions,
    }),
    hold && notice("bad", t("run.held"), linkButton(hold, path`/quality/holds/${hold}`, { kind: "small" })),
    columns(
      [
        progress.some(Boolean) && card(t("lot.progress"), progress),
        plotCards(/** @type {import("./plot.js").Plot} */ (plot)),
        card(
          t("runs.samples"),
          table(
            samples,
            [
              [t("common.serial"), (one) => codeLink(one.serial)],
              [t("run.before"), (one) => checkResult(one.before)],
              [t("run.after"), (one) => checkResult(one.after)],
            ],
            muted(t("run.noSamples")),
          ),
        ),
        timeline(run, refresh, product.definition),
      ],
      [
        card(t("common.details"), planFacts(run)),
        readings.length > 0 &&
          card(
            t("run.readings"),
            h(
              "ul",
              { class: "lines" },
              readings
                .slice(-5)
                .reverse()
                .map(({ at, direction, minutes, judged }) =>
                  h(
                    "li",
                    {},
                    h(
                      "div",
                      {},
                      h(
                        "p",
                        { class: "muted small" },
                        when(at),
                        direction && ` · ${direction}`,
                        minutes != null && ` · ${t("run.minutesDone", { minutes: number(minutes) })}`,
                      ),
                      judgedList(judged),
                    ),
                  ),
                ),
            ),
          ),
      ],
    ),
  ];
}
