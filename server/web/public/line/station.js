// The scan station. What goes with a scan, a defect or measurements, is entered first, and the scan sends it.
import { get, messageOf, newKey, routeTo } from "../core/api.js";
import { now } from "../core/clock.js";
import { stepsOf } from "../core/products.js";
import { go } from "../core/router.js";
import { nameOf, t } from "../core/text.js";
import { inOrder, judgedText, readNumbers } from "../inspection/measurements.js";
import { watchLabels } from "../printing/trouble.js";
import { h } from "../ui/dom.js";
import { form, named, select } from "../ui/forms.js";
import { button, card, linkButton, pageHead } from "../ui/parts.js";
import { deskChoices, deskSetting, stationField, stationNamed } from "./choices.js";
import { checkLists, entriesOf, titleOf } from "./commands.js";
import { openDesk, scannerOptions } from "./desk.js";
import { openFitting, resembles } from "./fitting.js";
import { nextScan } from "./next-scan.js";
import { here, lastStation, prepareOrders, stationAddress } from "./orders.js";
import { forget, isUnspent } from "./outbox.js";
import { play } from "./sound.js";

/** @import { View } from "../core/router.js" */
/** @import { Judged, Limits, ProductDocument } from "../core/types.js" */
/** @import { Orders } from "./commands.js" */
/** @import { Verdict } from "./desk.js" */
/** @import { ModuleScan } from "./fitting.js" */
/** @import { Entry } from "./outbox.js" */

/** After this, a module that the server finds to lack a part is no longer in the operator's hand. */
const IN_HAND_MS = 10_000;

/** @param {View} view */
export async function stationSetup({ query }) {
  const known = lastStation.get();
  if (known && !query.has("change")) {
    go(stationAddress(known), { replace: true });
    return null;
  }
  const [{ stations, products }] = await Promise.all([deskChoices(), checkLists()]);
  // Lots of an earlier version may have steps that no product has now.
  const listed = entriesOf("steps").map(({ code }) => code);
  const steps = [...new Set([...stepsOf(products), ...listed])];
  const measured = products
    .filter((product) => product.definition.inspection?.limits || product.definition.grades)
    .map((product) => product.id);
  const built = products.filter((product) => product.definition.components).map((product) => product.id);
  const element = form(
    [
      stationField(stations, known?.station),
      select(t("common.step"), "step", steps.map(named), { required: true, value: known?.step }),
      select(t("station.measure"), "measure", [["", t("station.noMeasure")], ...measured], {
        value: known?.measure,
        hint: t("station.measureHint"),
      }),
      built.length > 0 &&
        select(t("station.product"), "product", [["", t("station.anyProduct")], ...built], {
          value: known?.product,
          hint: t("station.productHint"),
        }),
      scannerOptions(),
    ],
    { submit: t("station.start") },
    ({ station, step, measure, product }) => go(stationAddress({ station, step, measure, product })),
  );
  element.station.addEventListener("input", () => {
    const usual = stationNamed(stations, element.station.value)?.step;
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
function explain({ state, action, answer }) {
  if (state === "waiting") return { detail: t(action ? "desk.waiting" : "station.waiting") };
  if (state === "loaded") return { detail: t("fitting.loaded", { part: nameOf(answer.part) }) };
  if (state === "reprinted") return { detail: t("bench.labelOn", { printer: answer.printer }) };
  if (state === "undone") return { detail: t("station.undone") };
  if (state === "passed" && answer.held) return { detail: t("station.held") };
  if (state === "passed") {
    /** @type {{part: string, lot: string, left: number | null}[]} */
    const reels = answer.materials ?? [];
    const left = reels.flatMap(({ part, lot, left: count }) => (count === null ? [] : h("p", {}, t("station.left", { part: nameOf(part), lot, count }))));
    return { detail: [answer.due ? t("station.next", { step: nameOf(answer.due) }) : t("station.complete"), left] };
  }
  /** @type {Judged} */
  const judged = answer.judged ?? [];
  const causes = judged.filter((result) => !result.ok).map(judgedText);
  const cause = causes.join("; ") || t("station.defectIs", { defect: titleOf("defects", answer.defect) });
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
  const { limits = {}, required = {}, order = required[step] } = product?.definition.inspection ?? {};
  return inOrder(required[step] ?? Object.keys(limits), order).map((name) => [name, limits[name] ?? {}]);
}

/**
 * Whether a code is that of a module, a box or anything else on record. Without an answer, it is taken not to be.
 * @param {string} code
 */
const isOnRecord = (code) => get(routeTo("/trace/{code}", code)).then(Boolean, () => false);

/** @param {View} view */
export async function stationPage({ params: [typed, step], query, refresh, signal }) {
  const [measure, built] = ["measure", "product"].map((name) => query.get(name) ?? undefined);
  const [{ station, known, products: [measured, product] }] = await Promise.all([
    deskSetting(typed, [measure, built ?? measure], { refresh, signal }),
    prepareOrders(),
  ]);
  lastStation.set({ station, step, measure, product: built });
  here.set(station);
  const prompt = t("station.prompt");
  const desk = openDesk({ name: "station", compact: !!measured, prompt, explain, follow, awaited, signal });
  /** @type {number | undefined} */
  let seen;
  let newestKey = "";

  /**
   * Puts back what was entered for a scan that has been refused, or asks for the parts that it lacks. If a further scan
   * is already on its way, the sender sees to it.
   * @param {Entry[]} recent
   */
  function follow(recent) {
    const entry = recent.find(({ body }) => body.step === step && body.station === station);
    const answered = entry && entry.state !== "waiting" && (!newestKey || entry.key === newestKey);
    if (answered && seen !== undefined && entry.id > seen) {
      if (isUnspent(entry)) next.restore(entry.entered ?? {});
      else if (entry.answer.code === "component_required" && entry.key === newestKey) askForParts(entry);
    }
    if (answered) seen = entry.id;
    seen ??= entry ? 0 : (recent[0]?.id ?? 0);
  }

  /** @param {Entry} entry */
  function askForParts({ id, at, body, entered, answer }) {
    if (now() - at > IN_HAND_MS || awaited()) return;
    fitting.begin({ code: body.code, entered, components: /** @type {ModuleScan["components"]} */ (body.components) }, answer.parts);
    forget(id);
  }

  /** @param {string} code */
  async function takeDefect(code) {
    next.setDefect(code);
    play("failing");
    if (!/\d/.test(code) || !(await isOnRecord(code)) || next.defect() !== code) return;
    refuseAsDefect(code);
  }

  /** @param {string} code */
  function refuseAsDefect(code) {
    next.setDefect("");
    desk.refuse(code, t("station.needDefect"));
  }

  /** @param {ModuleScan} scan */
  function send({ code, entered, components }) {
    const at = now();
    const body = { code, step, station, at: new Date(at).toISOString(), result: "pass", ...entered, components };
    desk.submit({ at, key: (newestKey = newKey()), body, entered, seen });
  }

  /** @param {string} code */
  function onScan(code) {
    if (fitting.answer(code)) return undefined;
    if (next.defect() === "") return takeDefect(code);
    const defect = next.defect();
    if (defect === code) return refuseAsDefect(code);
    // While the server is away, only this shows that a module was scanned in place of its defect.
    if (defect && /\d/.test(defect) && resembles(defect, code)) return [defect, code].forEach(refuseAsDefect);
    try {
      fitting.begin({ code, entered: next.take() });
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

  /** @returns {Verdict | undefined} */
  function awaited() {
    const defect = next.defect();
    if (defect === undefined) return fitting.awaited();
    const detail = t(defect ? "station.failingModule" : "station.failingDefect");
    return { state: "failing", code: defect && titleOf("defects", defect), detail };
  }

  /** @param {string | undefined} defect */
  function onChoice(defect) {
    if (defect !== undefined) fitting.cancel();
    desk.say(awaited() ?? { state: "ready", detail: prompt });
  }
  const next = nextScan(station, limitsAt(measured, step), measured?.definition.grades ?? [], desk.toScanner, onChoice, signal);
  const fitting = openFitting({ station, step, product }, desk, { send, giveBack: next.restore }, signal);
  await fitting.ready;
  if (next.defect() !== undefined) onChoice(next.defect());

  /** What was scanned for the next module is the last scan, if there is any. */
  function undo() {
    if (fitting.cancel()) return;
    if (next.clear()) return desk.say({ state: "undone", detail: t("desk.cancelled") });
    const body = { code: t("command.UNDO"), station, step, reason: t("station.undoReason") };
    desk.submit({ action: "undo", key: (newestKey = newKey()), body });
  }

  /** @param {string} defect */
  function fail(defect) {
    next.setDefect(defect);
    play("failing");
  }

  const printer = known?.print_on.includes("passed") && (known.printers.module ?? known.printer);
  const reprint = () =>
    desk.submit({ action: "reprint", body: { code: t("command.REPRINT"), station, printer, reason: t("station.reprintReason") } });

  /** @type {Orders} */
  const orders = {
    FAIL: () => fail(next.defect() ?? ""),
    defects: ({ value }) => fail(value),
    grades({ value }) {
      fitting.requireNoModule();
      next.setGrade(value);
      if (next.defect() === undefined) desk.say({ state: "ready", code: t("station.gradeIs", { grade: value }), detail: prompt });
      play("confirmed");
    },
    parts({ value }) {
      if (next.defect() !== undefined) throw new Error(t("station.failingModule"));
      fitting.load(value);
    },
    CANCEL() {
      fitting.cancel();
      next.clear();
      desk.say({ state: "ready", detail: prompt });
      play("confirmed");
    },
    UNDO: undo,
    ...(printer && { REPRINT: reprint }),
    // It may be a defect that has left the list, and then the module must not pass.
    unknown({ title }) {
      checkLists();
      next.setDefect(next.defect() ?? "");
      desk.refuse(title, t("station.unknownCommand"));
    },
  };

  return desk.draw(
    {
      title: nameOf(step),
      subtitle: [station, product && ` · ${product.id}`],
      change: linkButton(t("common.change"), "/station?change", { icon: "sliders" }),
      alert: [!!printer && watchLabels({ station, kind: "module", printer }, reprint, signal).element, fitting.reminder],
      undo: button(t("bench.undo"), undo, { icon: "undo", kind: "small" }),
      tools: next.element,
      side: fitting.reels,
    },
    { onScan, keeps, orders },
  );
}
