// The repair bench. A scan takes a module in hand, and saying what was done records the repair.
import { IMPATIENCE_MS, isVerdict, messageOf, path, request, routeTo } from "../core/api.js";
import { now } from "../core/clock.js";
import { saved } from "../core/saved.js";
import { nameOf, t } from "../core/text.js";
import { judgedText } from "../inspection/measurements.js";
import { entriesOf, titleOf } from "../line/commands.js";
import { openDesk } from "../line/desk.js";
import { keyOf, resembles } from "../line/fitting.js";
import { GS, RS } from "../line/keys.js";
import { MOVES, prepareOrders } from "../line/orders.js";
import { play } from "../line/sound.js";
import { tiles } from "../line/tiles.js";
import { fill, h } from "../ui/dom.js";
import { fields, form, input, named, select } from "../ui/forms.js";
import { button, card, linkButton, mono, notice } from "../ui/parts.js";
import { waitingModules, watchQueue } from "./queue.js";

/** @import { View } from "../core/router.js" */
/** @import { Trace } from "../core/types.js" */
/** @import { Orders } from "../line/commands.js" */
/** @import { Verdict } from "../line/desk.js" */
/** @import { Entry } from "../line/outbox.js" */

/**
 * @typedef {object} Job
 * @property {string} code
 * @property {string} [cause] Why it failed, if that is known.
 * @property {string[]} [steps] Those that it can restart at.
 * @property {{part: string, lot: string}[]} components The new parts.
 * @property {string} [asked] The part whose label comes next.
 * @property {string} [restart]
 */

const inHand = saved("repair", /** @type {Job | null} */ (null), "tab");

/** Few fonts have the signs for a label's separators. @param {string} label */
const readable = (label) => label.replaceAll(GS, " ").replaceAll(RS, " ");

/** @returns {Verdict | undefined} */
function awaited() {
  const { code, cause, asked } = inHand.get() ?? {};
  if (!code) return undefined;
  if (asked) return { state: "asking", title: nameOf(asked), code, detail: t("repair.scanPart") };
  return { state: "asking", title: cause ?? t("repair.inHand"), code, detail: t("repair.sayWhat") };
}

/** @param {Entry} entry */
function explain({ state, answer }) {
  if (state === "waiting") return { detail: t("desk.waiting") };
  return { detail: [answer.due ? t("station.next", { step: nameOf(answer.due) }) : t("station.complete"), answer.held && ` · ${t("common.onHold")}`] };
}

/** @param {{defect?: string | null, judged?: import("../core/types.js").Judged}} failure */
const causeOf = ({ defect, judged = [] }) =>
  judged.filter(({ ok }) => !ok).map(judgedText).join("; ") || (defect ? titleOf("defects", defect) : undefined);

/**
 * @param {Job} job
 * @param {{change(parts: Partial<Job>): void, record(action: string): void, cancel(): void}} bench
 */
function drawJob({ code, steps = [], components, asked, restart }, { change, record, cancel }) {
  const parts = entriesOf("parts").map((entry) => named(entry.code));
  /** @type {(member: "asked" | "restart") => (event: {target: HTMLSelectElement}) => void} */
  const keep = (member) => (event) => change({ [member]: event.target.value || undefined });
  const restarts = [...new Set([...steps, ...(restart ? [restart] : [])])].map(named);
  return card(
    null,
    form(
      [
        asked && notice("info", t("fitting.waitsFor", { part: nameOf(asked), code })),
        components.length > 0 &&
          h("ul", { class: "lines" }, components.map(({ part, lot }) => h("li", {}, h("strong", {}, nameOf(part)), h("span", { class: "grow" }, mono(readable(lot)))))),
        tiles("repairs", record),
        fields(
          input(t("actions.done"), "action", { required: true }),
          parts.length > 0 && select(t("repair.replace"), "", [["", t("common.none")], ...parts], { value: asked, onchange: keep("asked") }),
          select(t("actions.restart"), "", [["", t("actions.usualStep")], ...restarts], { value: restart, onchange: keep("restart") }),
        ),
      ],
      { submit: t("actions.repair"), beside: [button(t("common.cancel"), cancel), linkButton(t("repair.history"), path`/trace/${code}`, { kind: "quiet" })] },
      ({ action }) => record(action),
    ),
  );
}

/** @param {View} view */
export async function repairPage({ query, signal }) {
  const station = query.get("station") ?? undefined;
  const prompt = t("station.prompt");
  const desk = openDesk({ name: "repair", compact: true, prompt, explain, awaited, signal });
  const element = h("div", { class: "repair-job slot" });

  /** @param {Job | null} job */
  function hold(job) {
    inHand.set(job);
    fill(element, job && drawJob(job, { change, record, cancel }));
    const verdict = awaited();
    if (verdict) desk.say(verdict);
  }

  function current() {
    const job = inHand.get();
    if (!job) throw new Error(t("repair.moduleFirst"));
    return job;
  }

  /** @param {Partial<Job>} parts */
  function change(parts) {
    hold({ ...current(), ...parts });
    desk.toScanner();
    play("asking");
  }

  function cancel() {
    hold(null);
    desk.say({ state: "ready", detail: prompt });
    desk.toScanner();
  }

  /** @param {string} action */
  function record(action) {
    const { code, components, asked, restart } = current();
    if (asked) return void desk.refuse(code, t("fitting.waitsFor", { part: nameOf(asked), code }));
    hold(null);
    desk.toScanner();
    const at = new Date(now()).toISOString();
    desk.submit({ action: "repair", body: { code, action, components, restart_at: restart, station, at } });
  }

  /**
   * Adds what the server knows, unless the repairer has gone on meanwhile. Without an answer, the repair is judged when
   * it arrives.
   * @param {string} code
   */
  async function lookUp(code) {
    try {
      /** @type {Trace} */
      const { serial, defect, route = [], steps_passed: passed, events = [] } = await request("GET", routeTo("/trace/{code}", code), { patience: IMPATIENCE_MS });
      if (inHand.get()?.code !== code || signal.aborted) return;
      if (!serial) return drop(code, t("repair.notModule"));
      const { judged } = events.filter((event) => "defect" in event.data && !event.withdrawn_by).at(-1)?.data ?? {};
      const job = { ...current(), code: serial, cause: defect ? causeOf({ defect, judged }) : t("repair.notFailed"), steps: route.slice(0, passed) };
      // Drawing it again would take away what is being typed.
      if (element.contains(document.activeElement)) inHand.set(job);
      else hold(job);
    } catch (error) {
      if (isVerdict(error) && inHand.get()?.code === code) drop(code, messageOf(error));
    }
  }

  /** @type {(code: string, why: string) => void} */
  function drop(code, why) {
    hold(null);
    desk.refuse(code, why);
  }

  /** @param {string} code */
  function take(code) {
    const job = inHand.get();
    if (job && keyOf(job.code) === keyOf(code)) return change({});
    if (job?.components.length) return void desk.refuse(code, t("repair.finishFirst", { code: job.code }));
    const known = waitingModules().find(({ serials }) => serials.includes(keyOf(code)));
    hold({ code, cause: known && causeOf(known), components: [] });
    scrollTo(0, 0);
    play("asking");
    lookUp(code);
  }

  /** @param {string} code */
  function onScan(code) {
    const job = inHand.get();
    if (!job?.asked) take(code);
    else if (resembles(code, job.code)) desk.refuse(code, t("fitting.isModule", { part: nameOf(job.asked), code: job.code }));
    else change({ asked: undefined, components: [...job.components, { part: job.asked, lot: code }] });
  }

  /** @type {Orders} */
  const orders = {
    repairs: ({ value }) => record(value),
    parts: ({ value }) => change({ asked: value }),
    steps: (command) => (inHand.get() ? change({ restart: command.value }) : MOVES.steps(command)),
    CANCEL: cancel,
    UNDO() {
      if (!inHand.get()) throw new Error(t("repair.noUndo"));
      cancel();
    },
  };

  const [queue] = await Promise.all([watchQueue(take, signal), prepareOrders()]);
  hold(inHand.get());
  return desk.draw({ title: t("nav.repair"), subtitle: station, tools: [element, queue] }, { onScan, orders });
}
