// One reliability run, with the actions that its state allows.
import { get, path } from "../core/api.js";
import { number } from "../core/numbers.js";
import { t, term } from "../core/text.js";
import { action } from "../modules/actions.js";
import { timeline } from "../modules/parts.js";
import { h } from "../ui/dom.js";
import { fields, input, more, numberOrNone, reasonField, select } from "../ui/forms.js";
import {
  badge,
  card,
  codeLink,
  columns,
  facts,
  linkButton,
  muted,
  notice,
  pageHead,
  twoLines,
  when,
} from "../ui/parts.js";
import { table } from "../ui/table.js";
import {
  judgedList,
  limitsText,
  measurementFields,
  measurementName,
  measurementsOf,
} from "../inspection/measurements.js";
import { exposure, runBadge } from "./runs.js";
import { timeField, timeOf } from "../ui/time-field.js";

/** @import { View } from "../core/router.js" */
/** @import { Role } from "../core/session.js" */
/** @import { Check, Limits, Run } from "../core/types.js" */
/** @import { Child } from "../ui/dom.js" */
/** @import { Choice, Values } from "../ui/forms.js" */
/** @typedef {{role: Role, fields: () => Child, body?: (values: Values) => object}} Step */

/**
 * What can be entered in a run, by the last part of its route.
 * @param {Run} run
 * @param {Record<string, Limits>} limits Of the product's inspection.
 * @returns {Record<string, Step>}
 */
function steps({ samples = [], plan, started_at: started }, limits) {
  const { conditions = {}, directions, minutes_per_direction: minutes } = plan ?? {};
  /** @type {Choice[]} */
  const results = [
    ["pass", t("station.pass")],
    ["fail", t("station.fail")],
  ];
  return {
    checks: {
      role: "quality",
      fields: () => [
        select(t("run.sample"), "code", [["", t("run.allSamples")], ...samples.map((one) => one.serial)]),
        fields(select(t("common.result"), "result", results), input(t("run.defect"), "defect")),
        started && h("p", { class: "hint" }, t("run.sampleHolds")),
        Object.keys(limits).length > 0 &&
          more(t("run.measure"), fields(measurementFields(Object.entries(limits)))),
      ],
      body: (values) => ({
        code: values.code,
        result: values.result,
        defect: values.defect,
        measurements: measurementsOf(values),
      }),
    },
    start: { role: "quality", fields: () => input(t("runs.chamber"), "chamber", { required: true }) },
    readings: {
      role: "operator",
      fields: () =>
        fields(
          measurementFields(Object.entries(conditions)),
          directions && select(t("run.direction"), "direction", directions),
          minutes != null &&
            input(t("run.minutes"), "minutes", { type: "number", step: "any", value: minutes }),
        ),
      body: (values) => ({
        values: measurementsOf(values),
        direction: values.direction,
        minutes: numberOrNone(values.minutes),
      }),
    },
    interrupt: { role: "operator", fields: reasonField },
    resume: { role: "operator", fields: () => null },
    end: { role: "quality", fields: () => null },
    judge: {
      role: "quality",
      fields: () => [
        select(t("common.result"), "result", [["", t("run.bySamples")], ...results], {
          hint: t("run.failHolds"),
        }),
        input(t("common.note"), "note"),
      ],
    },
    cancel: { role: "quality", fields: reasonField },
  };
}

/**
 * The steps that are open, the likeliest first.
 * @param {Run} run
 */
function openSteps({ state, samples = [] }) {
  switch (state) {
    case "drawn":
      return samples.every((one) => one.before) ? ["start", "checks", "cancel"] : ["checks", "cancel"];
    case "running":
      return ["readings", "interrupt", "end", "cancel"];
    case "due":
    case "overdue":
      return ["end", "readings", "interrupt", "cancel"];
    case "interrupted":
      return ["resume", "end", "cancel"];
    case "ended":
      return samples.every((one) => one.after)
        ? ["judge", "checks", "cancel"]
        : ["checks", "judge", "cancel"];
    default:
      return [];
  }
}

/** @param {Check | null} check */
function checkResult(check) {
  if (!check) return muted(t("run.unchecked"));
  return check.result === "pass"
    ? badge("good", term("scan", "passed"))
    : twoLines(badge("bad", term("scan", "failed"), "cross"), check.defect);
}

/** @param {Run} run */
function planFacts({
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
    ...Object.entries(plan?.conditions ?? {}).map(
      ([name, limits]) => /** @type {[string, Child]} */ ([measurementName(name), limitsText(limits)]),
    ),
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
  /** @type {Run} */
  const run = await get(path`/reliability-runs/${code}`);
  const { id, samples = [], readings = [], shortfalls = [], hold } = run;
  const all = steps(run, (await get(path`/products/${run.product}`)).definition.inspection?.limits ?? {});
  const actions = openSteps(run).map((name, place) => {
    const { role, fields, body = (/** @type {Values} */ values) => values } = all[name];
    return action(
      {
        role,
        title: term("runStep", name),
        kind: place === 0 ? "primary" : "",
        grave: name === "cancel",
        route: path`/reliability-runs/${id}/${name}`,
        fields: () => [fields(), timeField()],
        body: (values) => ({ ...body(values), at: timeOf(values) }),
      },
      refresh,
    );
  });
  const needs = actions.length > 0 &&
    shortfalls.length > 0 && [
      h("h3", {}, t("run.needs")),
      h(
        "ul",
        { class: "bullets" },
        shortfalls.map((text) => h("li", {}, text)),
      ),
    ];
  const hours = exposure(run);
  return [
    pageHead(run.name ?? run.test, {
      over: h("a", { href: "/quality/runs" }, t("nav.runs")),
      beside: runBadge(run.state),
      under: [id, run.plan?.description].filter(Boolean).join(" · "),
      actions,
    }),
    hold && notice("bad", t("run.held"), linkButton(hold, path`/quality/holds/${hold}`, { kind: "small" })),
    columns(
      [
        (hours || needs) && card(t("lot.progress"), [hours, needs]),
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
        timeline(run, refresh),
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
