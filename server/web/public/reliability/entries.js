// The dialogs in which a run is entered, for itself or for the whole load of its chamber.
import { ApiError, list, path, write } from "../core/api.js";
import { instantOf } from "../core/clock.js";
import { may } from "../core/session.js";
import { said, t, term } from "../core/text.js";
import { measurementFields, measurementsOf } from "../inspection/measurements.js";
import { h } from "../ui/dom.js";
import { ask, checkbox, fields, groupOf, input, more, numberOrNone, reasonField, select } from "../ui/forms.js";
import { button } from "../ui/parts.js";
import { timeField, timeOf } from "../ui/time-field.js";

/** @import { Role } from "../core/session.js" */
/** @import { Limits, Run } from "../core/types.js" */
/** @import { Child } from "../ui/dom.js" */
/** @import { Choice, Values } from "../ui/forms.js" */
/**
 * @typedef {Run & Required<Pick<Run, "load" | "cycles_done" | "plan">>} LoadedRun
 * @typedef {object} Step
 * @property {Role} role
 * @property {() => Child | Promise<Child>} fields
 * @property {(values: Values) => object} [body]
 * @property {boolean} [shared] Whether it can be entered for the whole load.
 */

/**
 * The chamber, and the other runs that could go in with this one.
 * @param {string} id
 */
async function startFields(id) {
  const [chambers, drawn] = await Promise.all([list("/chambers"), list("/reliability-runs", { state: "drawn" })]);
  const others = drawn.filter((run) => run.id !== id);
  return [
    input(t("runs.chamber"), "chamber", { required: true }, chambers.map(({ name }) => name)),
    others.length > 0 &&
      more(
        t("load.startWith"),
        others.map((run) => checkbox([run.id, said(run.name ?? run.test), run.lot].join(" · "), `with.${run.id}`, { value: run.id })),
      ),
  ];
}

/**
 * What can be entered in a run, by the last part of its route.
 * @param {LoadedRun} run
 * @param {[string, Limits][]} limits Of the product's inspection.
 * @returns {Record<string, Step>}
 */
function steps({ id, samples = [], plan, started_at: started, ended_at: ended }, limits) {
  const { conditions = {}, directions, minutes_per_direction: minutes, cycles } = plan;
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
        limits.length > 0 &&
          more(t("run.measure"), fields(measurementFields(limits))),
      ],
      body: (values) => ({
        code: values.code,
        result: values.result,
        defect: values.defect,
        measurements: measurementsOf(values),
      }),
    },
    start: { role: "quality", fields: () => startFields(id) },
    readings: {
      role: "operator",
      shared: !directions,
      fields: () =>
        fields(
          measurementFields(Object.entries(conditions)),
          directions && select(t("run.direction"), "direction", directions),
          minutes != null &&
            input(t("run.minutes"), "minutes", { type: "number", step: "any", value: minutes }),
          cycles && !cycles.phases && input(t("load.counter"), "cycles", { type: "number", min: 0 }),
        ),
      body: (values) => ({
        values: measurementsOf(values),
        direction: values.direction,
        minutes: numberOrNone(values.minutes),
        cycles: numberOrNone(values.cycles),
      }),
    },
    interrupt: {
      role: "operator",
      shared: true,
      fields: () => [reasonField(), input(t("load.until"), "until", { type: "datetime-local", required: !!ended })],
      body: ({ reason, until }) => ({ reason, until: until && instantOf(until) }),
    },
    resume: { role: "operator", shared: true, fields: () => null },
    end: { role: "quality", shared: true, fields: () => null, body: () => ({ if_complete: true }) },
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
        ? ["judge", "checks", "interrupt", "cancel"]
        : ["checks", "judge", "interrupt", "cancel"];
    default:
      return [];
  }
}

/**
 * @param {LoadedRun} run
 * @param {string} name
 * @param {Values} values
 * @param {object} body
 */
function send({ id, chamber }, name, values, body) {
  const others = Object.values(groupOf(values, "with", String));
  if (others.length > 0)
    return write("POST", path`/chambers/${values.chamber}/start`, { runs: [id, ...others], at: timeOf(values) });
  const route = values.load ? path`/chambers/${chamber ?? ""}/${name}` : path`/reliability-runs/${id}/${name}`;
  return write("POST", route, { ...body, at: timeOf(values) });
}

/**
 * A button for each step that is open.
 * @param {LoadedRun} run
 * @param {[string, Limits][]} limits Of the product's inspection.
 * @param {() => Promise<void>} refresh
 */
export function entryButtons(run, limits, refresh) {
  const all = steps(run, limits);
  return openSteps(run).map((name, place) => {
    const { role, fields: own, shared, body = (/** @type {Values} */ values) => values } = all[name];
    const title = term("runStep", name);
    /** @param {Values} values */
    async function submit(values) {
      try {
        await send(run, name, values, { ...body(values), load: undefined });
      } catch (error) {
        if (!(error instanceof ApiError) || error.problem.code !== "ends_early") throw error;
        const look = { title: t("load.early"), text: error.message, submit: t("load.endEarly"), kind: "danger" };
        return ask(look, h("p", {}, t("load.earlyMeans")), () => send(run, name, values, {}).then(refresh));
      }
      return refresh();
    }
    // A load usually goes in and is read as one, but its runs may have different lengths.
    const whole = () =>
      shared &&
      run.load.length > 1 &&
      checkbox(t("load.whole", { count: run.load.length, chamber: run.chamber ?? "" }), "load", { checked: name !== "end" });
    // An interruption of a run that has ended cannot have begun now.
    const when = () => Object.assign(timeField(), { open: name === "interrupt" && !!run.ended_at });
    const open = async () =>
      ask({ title, submit: title, kind: name === "cancel" ? "danger" : "primary" }, [await own(), whole(), when()], submit);
    return may(role) && button(title, open, { kind: place === 0 ? "primary" : "" });
  });
}
