// The scan station. What goes with a scan, a defect or measurements, is entered first, and the scan sends it.
import { get, messageOf, newKey, path, withQuery, write } from "../core/api.js";
import { now } from "../core/clock.js";
import { go } from "../core/router.js";
import { saved } from "../core/saved.js";
import { t } from "../core/text.js";
import { judgedText, readNumbers } from "../inspection/measurements.js";
import { h } from "../ui/dom.js";
import { form, select } from "../ui/forms.js";
import { button, card, linkButton, pageHead } from "../ui/parts.js";
import { deskChoices, stationField } from "./choices.js";
import { openDesk, scannerOptions } from "./desk.js";
import { scanField } from "./fields.js";
import { nextScan } from "./next-scan.js";
import { isUnspent, markUndone, snapshot } from "./outbox.js";
import { play } from "./sound.js";

/** @import { View } from "../core/router.js" */
/** @import { Judged, Limits, ProductDocument } from "../core/types.js" */
/** @import { Entry } from "./outbox.js" */
/** @typedef {{station: string, step: string, measure?: string}} Setting `measure` is the product whose measurements are taken. */

const last = saved("station", /** @type {Setting | null} */ (null));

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
  if (state === "undone") return { detail: t("station.undone") };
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
 * Whether a code is that of a module, a box or anything else on record. Without an answer, it is taken not to be.
 * @param {string} code
 */
const isOnRecord = (code) => get(path`/trace/${code}`).then(Boolean, () => false);

/**
 * Withdraws the newest scan, and never one before it, which the operator no longer has in hand.
 * @param {Setting} setting
 * @returns {Promise<string>} The module's serial.
 */
async function undoLast({ station, step }) {
  const [entry] = (await snapshot("station", now())).recent;
  if (entry?.state === "waiting") throw new Error(t("bench.stillWaiting"));
  const recorded = entry && ["passed", "failed"].includes(entry.state);
  if (!recorded || entry.body.station !== station || entry.body.step !== step) throw new Error(t("station.nothingToUndo"));
  await write("POST", "/corrections", { event: entry.answer.event, reason: t("station.undoReason") });
  await markUndone(entry.id);
  return entry.answer.serial;
}

/** @param {View} view */
export async function stationPage({ params: [station, step], query, signal }) {
  const measure = query.get("measure") ?? undefined;
  last.set({ station, step, measure });
  const product = measure ? (await deskChoices()).products.find((one) => one.id === measure) : undefined;
  const prompt = t("station.prompt");
  const desk = openDesk({ name: "station", compact: !!product, prompt, explain, follow, signal });
  /** @type {number | undefined} */
  let seen;
  let newestKey = "";

  /**
   * Puts back what was entered for a scan that has been refused. If a further scan is already on its way, the sender
   * sees to it.
   * @param {Entry[]} recent
   */
  function follow(recent) {
    const entry = recent.find(({ body }) => body.step === step && body.station === station);
    const answered = entry && entry.state !== "waiting" && (!newestKey || entry.key === newestKey);
    if (answered && seen !== undefined && entry.id > seen && isUnspent(entry)) next.restore(entry.entered ?? {});
    if (answered) seen = entry.id;
    seen ??= entry ? 0 : (recent[0]?.id ?? 0);
  }

  /** @param {string} code */
  async function takeDefect(code) {
    next.setDefect(code);
    play("waiting");
    if (!/\d/.test(code) || !(await isOnRecord(code)) || next.defect() !== code) return;
    refuseAsDefect(code);
  }

  /** @param {string} code */
  function refuseAsDefect(code) {
    next.setDefect("");
    desk.refuse(code, t("station.needDefect"));
  }

  /** @param {string} code */
  function onScan(code) {
    if (next.defect() === "") return takeDefect(code);
    if (next.defect() === code) return refuseAsDefect(code);
    const at = now();
    try {
      const entered = next.take();
      const body = { code, step, station, at: new Date(at).toISOString(), result: "pass", ...entered };
      desk.submit({ at, key: (newestKey = newKey()), body, entered, seen });
    } catch (error) {
      desk.refuse(code, messageOf(error));
    }
  }

  /**
   * A gauge types its reading as fast as a scanner.
   * @param {Element} control
   * @param {string} code
   */
  const keeps = (control, code) => !!control.closest(".measurements") && !!readNumbers(code);
  const field = scanField(prompt, { onScan, keeps, refused: desk.refuse }, signal);
  const toScanner = () => field.querySelector("input")?.focus({ preventScroll: true });
  /** @param {string | undefined} defect */
  const onChoice = (defect) =>
    desk.say(
      defect === undefined
        ? { state: "ready", detail: prompt }
        : { state: "failing", code: defect, detail: t(defect ? "station.failingModule" : "station.failingDefect") },
    );
  const next = nextScan(limitsAt(product, step), product?.definition.grades ?? [], toScanner, onChoice, signal);

  async function undo() {
    const before = newestKey;
    const code = await undoLast({ station, step });
    // The verdict on a scan that was made meanwhile matters more.
    if (before === newestKey) desk.say({ state: "undone", code, detail: t("station.undone") });
  }

  return desk.draw({
    title: step,
    subtitle: [station, measure && ` · ${measure}`],
    change: linkButton(t("common.change"), "/station?change", { icon: "sliders" }),
    undo: button(t("bench.undo"), undo, { icon: "undo", kind: "small" }),
    field,
    tools: next.element,
  });
}
