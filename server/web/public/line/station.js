// The scan station. What goes with a scan, a defect or measurements, is entered first, and the scan sends it.
import { messageOf, path, withQuery } from "../core/api.js";
import { now } from "../core/clock.js";
import { go } from "../core/router.js";
import { saved } from "../core/saved.js";
import { t } from "../core/text.js";
import { judgedText, measurementFields, measurementsOf } from "../inspection/measurements.js";
import { h } from "../ui/dom.js";
import { form, input, select, valuesOf } from "../ui/forms.js";
import { icon } from "../ui/icons.js";
import { card, linkButton, pageHead } from "../ui/parts.js";
import { deskChoices, stationField } from "./choices.js";
import { openDesk, scannerOptions } from "./desk.js";
import { scanField } from "./scanner.js";

/** @import { View } from "../core/router.js" */
/** @import { Judged, Limits, ProductDocument } from "../core/types.js" */
/** @import { Entry } from "./outbox.js" */
/** @typedef {{station: string, step: string, measure?: string}} Setting `measure` is the product whose measurements are taken. */

const last = saved("station", /** @type {Setting | null} */ (null));
const recentDefects = saved("defects", /** @type {string[]} */ ([]));

/** @param {Setting} setting */
const addressOf = ({ station, step, measure }) => withQuery(path`/station/${station}/${step}`, { measure });

/** @param {View} view */
export async function stationSetup({ query }) {
  const known = last.get();
  if (known && !query.has("change")) {
    go(addressOf(known), { replace: true });
    return null;
  }
  const { stations, products } = await deskChoices();
  const steps = [...new Set(products.flatMap((product) => product.definition.route ?? []))];
  const measured = products
    .filter((product) => product.definition.inspection?.limits || product.definition.grades)
    .map((product) => product.id);
  const element = form(
    [
      stationField(stations, known?.station),
      select(t("common.step"), "step", steps, { required: true, value: known?.step }),
      select(t("station.measure"), "measure", [["", t("station.noMeasure")], ...measured], {
        value: known?.measure,
        hint: t("station.measureHint"),
      }),
      scannerOptions(),
    ],
    { submit: t("station.start") },
    ({ station, step, measure }) => go(addressOf({ station, step, measure })),
  );
  element.station.addEventListener("input", () => {
    const usual = stations.find((one) => one.name === element.station.value)?.step;
    if (usual && steps.includes(usual)) element.step.value = usual;
  });
  return h(
    "div",
    { class: "narrow stack" },
    pageHead(t("nav.station"), { under: t("station.lead") }),
    card(null, element),
  );
}

/** @param {Entry} entry */
function explain({ state, answer }) {
  if (state === "waiting") return { detail: t("station.waiting") };
  if (state === "passed" && answer.held) return { detail: t("station.held") };
  if (state === "passed") {
    /** @type {{part: string, lot: string, left: number | null}[]} */
    const reels = answer.materials ?? [];
    const left = reels.flatMap(({ part, lot, left: count }) => (count === null ? [] : h("p", {}, t("station.left", { part, lot, count }))));
    return { detail: [answer.due ? t("station.next", { step: answer.due }) : t("station.complete"), left] };
  }
  /** @type {Judged} */
  const judged = answer.judged ?? [];
  const causes = judged.filter((result) => !result.ok).map(judgedText);
  const cause = causes.join("; ") || t("station.defectIs", { defect: answer.defect });
  // Only a failure out of turn says how many steps still count. Nothing is due for a shipped module.
  const undoesPass = answer.retest && answer.steps_passed != null && (answer.due ?? answer.step) === answer.step;
  const parts = [
    t("station.failed", { cause }),
    undoesPass && t("station.passUndone"),
    answer.held && t("station.alsoHeld"),
  ];
  return { detail: parts.filter(Boolean).join(" ") };
}

/**
 * The step's required measurements, or else all of the product's.
 * @param {ProductDocument | undefined} product
 * @param {string} step
 * @returns {[string, Limits][]}
 */
function limitsAt(product, step) {
  const { limits = {}, required = {} } = product?.definition.inspection ?? {};
  return (
    required[step]?.map((name) => [name, limits[name] ?? {}]) ??
    Object.entries(limits).sort(([a], [b]) => a.localeCompare(b))
  );
}

/**
 * What the next scan will carry.
 * @param {[string, Limits][]} limits
 * @param {string[]} grades
 * @param {() => void} toScanner
 * @param {(failing: boolean) => void} onChoice
 * @param {AbortSignal} signal
 */
function nextScan(limits, grades, toScanner, onChoice, signal) {
  let failing = false;
  const pass = h(
    "button",
    { type: "button", class: "button", onclick: () => choose(false) },
    icon("check"),
    t("station.pass"),
  );
  const fail = h(
    "button",
    { type: "button", class: "button fail", "aria-keyshortcuts": "F2", onclick: () => choose(true) },
    icon("cross"),
    t("station.fail"),
    h("kbd", { "aria-hidden": "true" }, "F2"),
  );
  const row = h(
    "div",
    { class: "next-scan" },
    h("div", { class: "result-choice", role: "group", "aria-label": t("station.nextResult") }, pass, fail),
    h("p"),
  );
  const element = h(
    "form",
    { class: "card" },
    row,
    limits.length > 0 && h("div", { class: "fields measurements" }, measurementFields(limits)),
    grades.length > 0 && select(t("filter.grade"), "grade", [["", t("station.noGrade")], ...grades], { onchange: toScanner }),
  );

  /** @param {boolean} wanted */
  function choose(wanted) {
    if (wanted !== failing) onChoice(wanted);
    failing = wanted;
    pass.setAttribute("aria-pressed", String(!failing));
    fail.setAttribute("aria-pressed", String(failing));
    const advice = limits.length ? t("station.measureFirst") : t("station.passHint");
    row.lastChild?.replaceWith(
      failing
        ? input(t("station.defect"), "defect", {}, recentDefects.get())
        : h("p", { class: "hint" }, advice),
    );
    if (failing) element.defect.focus();
    else toScanner();
  }

  element.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.target instanceof HTMLInputElement)) return;
    event.preventDefault();
    const inputs = [...element.querySelectorAll("input")];
    const next = event.target.name === "defect" ? undefined : inputs[inputs.indexOf(event.target) + 1];
    if (next) next.focus();
    else toScanner();
  });
  document.addEventListener(
    "keydown",
    (event) => {
      if (event.key === "F2") choose(!failing);
      else if (event.key === "Escape") choose(false);
    },
    { signal },
  );

  /** Gives what is entered and clears it. Throws, and keeps it, if something is amiss. */
  function take() {
    const values = valuesOf(element);
    const measurements = measurementsOf(values);
    if (failing && !values.defect) throw new Error(t("station.needDefect"));
    if (failing) recentDefects.set([...new Set([values.defect, ...recentDefects.get()])].slice(0, 20));
    const extras = { result: failing ? "fail" : "pass", defect: values.defect, grade: values.grade, measurements };
    element.reset();
    choose(false);
    return extras;
  }

  choose(false);
  return { element, take };
}

/** @param {View} view */
export async function stationPage({ params: [station, step], query, signal }) {
  const measure = query.get("measure") ?? undefined;
  last.set({ station, step, measure });
  const product = measure ? (await deskChoices()).products.find((one) => one.id === measure) : undefined;
  const prompt = t("station.prompt");
  const desk = openDesk({ name: "station", compact: !!product, prompt, explain, signal });

  /** @param {string} code */
  function onScan(code) {
    const at = now();
    try {
      desk.submit({ at, body: { code, step, station, at: new Date(at).toISOString(), ...next.take() } });
    } catch (error) {
      desk.submit({ at, body: { code }, state: "refused", answer: { detail: messageOf(error) } });
    }
  }
  const field = scanField(prompt, onScan, signal);
  const toScanner = () => field.querySelector("input")?.focus({ preventScroll: true });
  /** @param {boolean} failing */
  const onChoice = (failing) =>
    desk.say(
      failing
        ? { state: "ready", title: t("station.failing"), detail: t("station.failingDetail") }
        : { state: "ready", detail: prompt },
    );
  const next = nextScan(limitsAt(product, step), product?.definition.grades ?? [], toScanner, onChoice, signal);
  return desk.draw({
    title: step,
    subtitle: [station, measure && ` · ${measure}`],
    change: linkButton(t("common.change"), "/station?change", { icon: "sliders" }),
    field,
    tools: next.element,
  });
}
