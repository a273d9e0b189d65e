// The packing bench. The server's record says which box is open here, so a reload or a second tab finds it.
import { get, path, routeTo } from "../core/api.js";
import { go, poll } from "../core/router.js";
import { t, term } from "../core/text.js";
import { jobBadge } from "../printing/status.js";
import { watchLabels } from "../printing/trouble.js";
import { h, live } from "../ui/dom.js";
import { dialog, fields, form, input, numberOrNone, reasonField, select, valuesOf } from "../ui/forms.js";
import { icon } from "../ui/icons.js";
import { badge, button, card, codeLink, linkButton, meter, pageHead } from "../ui/parts.js";
import { openContainer } from "../line/bench-requests.js";
import { deskChoices, deskSetting, stationField } from "../line/choices.js";
import { openDesk, scannerOptions } from "../line/desk.js";
import { benchAddress, here, lastBench, prepareOrders } from "../line/orders.js";
import { latestWith, outbox, unhurried } from "../line/outbox.js";
import { tiles } from "../line/tiles.js";

/** @import { View } from "../core/router.js" */
/** @import { Container, PrintJob } from "../core/types.js" */
/** @import { Orders } from "../line/commands.js" */
/** @import { Verdict } from "../line/desk.js" */
/** @import { Bench, Entry } from "../line/outbox.js" */

// Beyond this, only the last slots filled and the next few are drawn.
const MAX_SLOTS = 24;

/** @param {View} view */
export async function benchSetup({ query }) {
  const known = lastBench.get();
  if (known && !query.has("change")) return benchAt(known);
  const { stations, products } = await deskChoices();
  const capacity = input(t("bench.capacity"), "capacity", { type: "number", min: 1, value: known?.capacity });
  const element = form(
    [
      stationField(stations, known?.station),
      select(
        t("common.product"),
        "product",
        products.map((one) => one.id),
        { required: true, value: known?.product },
      ),
      fields(
        select(
          t("bench.kind"),
          "kind",
          [
            ["box", t("bench.boxes")],
            ["pallet", t("bench.pallets")],
          ],
          { value: known?.kind },
        ),
        capacity,
      ),
      scannerOptions(),
    ],
    { submit: t("bench.start") },
    (values) => go(benchAddress(benchOf(values))),
  );

  function offerCapacity() {
    const { product, kind } = valuesOf(element);
    const packing = products.find((one) => one.id === product)?.definition.packing;
    const usual = kind === "box" ? packing?.modules_per_box : packing?.boxes_per_pallet;
    const placeholder = usual ? t("bench.usual", { count: usual }) : t("bench.noUsual");
    Object.assign(element.capacity, { required: !usual, placeholder });
  }
  element.addEventListener("change", offerCapacity);
  offerCapacity();
  return h(
    "div",
    { class: "narrow stack" },
    pageHead(t("nav.bench"), { under: t("bench.lead") }),
    card(null, element),
  );
}

/**
 * @param {Record<string, string>} values
 * @returns {Bench}
 */
const benchOf = ({ station, kind, product, capacity }) => ({
  station,
  kind: kind === "pallet" ? kind : "box",
  product,
  capacity: numberOrNone(capacity),
});

/** @param {Bench} bench */
function benchAt(bench) {
  go(benchAddress(bench), { replace: true });
  return null;
}

/**
 * @param {string[]} contents
 * @param {number} capacity
 * @param {boolean} open
 */
function slots(contents, capacity, open) {
  const first = Math.max(0, Math.min(contents.length - MAX_SLOTS + 4, capacity - MAX_SLOTS));
  const places = Array.from({ length: Math.min(capacity, MAX_SLOTS) }, (_, index) => first + index);
  return h(
    "ol",
    { class: "slots" },
    places.map((place) =>
      h(
        "li",
        { class: contents[place] ? "filled" : place === contents.length && open ? "next" : null },
        h("span", { class: "slot-number" }, place + 1),
        contents[place]
          ? [h("span", { class: "code grow" }, contents[place]), icon("check")]
          : t("bench.emptySlot"),
      ),
    ),
  );
}

/**
 * @param {Container} container
 * @param {PrintJob | null} job
 * @param {boolean} hasPrinter If so, a label that is missing has its own warning.
 */
function labelState(container, job, hasPrinter) {
  if (job)
    return [
      h("a", { href: path`/printing/jobs/${job.id}` }, t("bench.labelOn", { printer: job.printer })),
      jobBadge(job),
    ];
  return !container.print_job && !hasPrinter && h("a", { href: path`/trace/${container.id}` }, t("bench.noPrinter"));
}

/**
 * @param {Bench} bench
 * @param {number} usual The capacity of the next container.
 * @param {{container: Container | null, job: PrintJob | null, hasPrinter: boolean}} state
 */
function drawContainer(bench, usual, { container, job, hasPrinter }) {
  const { count = 0, capacity = usual, contents = [], closed = false } = container ?? {};
  const tally = t("common.countOf", { count, total: capacity });
  return [
    h(
      "header",
      {},
      h(
        "div",
        { class: "row" },
        icon(bench.kind),
        h(
          "h2",
          {},
          container
            ? [term("kind", bench.kind), " ", codeLink(container.id)]
            : term("bench.next", bench.kind),
        ),
        closed && badge("good", t("common.closed")),
      ),
      h("strong", { class: "tally" }, tally),
    ),
    capacity > MAX_SLOTS && meter(count, capacity, tally),
    slots(contents, capacity, !closed),
    container && closed && h("p", { class: "row small" }, labelState(container, job, hasPrinter)),
  ];
}

/**
 * @param {Entry} entry
 * @param {boolean} scansLabels Whether the product requires that.
 * @returns {Partial<Verdict>}
 */
function explain({ state, action, answer }, scansLabels) {
  if (state === "waiting") return { detail: t(action ? "desk.waiting" : "bench.waiting") };
  const values = { count: answer.count, total: answer.capacity, id: answer.id };
  if (state === "confirmed") return { detail: t("bench.labelRight", values) };
  if (state === "undone") return { detail: t(answer.reopened ? "bench.reopened" : "bench.undoneDetail", values) };
  if (state === "reprinted") return { detail: t("bench.labelOn", { printer: answer.printer }) };
  if (state === "switched" && !answer.id) return { title: t("command.BEGIN"), code: undefined, detail: t("bench.begun") };
  if (!answer.closed) return { detail: t("bench.packedDetail", values) };
  const title = state === "packed" ? term("bench.full", answer.kind) : undefined;
  return { state: "closed", title, detail: t(scansLabels ? "bench.closedScanLabel" : "bench.closedDetail", values) };
}

/**
 * Keeps the container in view up to date.
 * @param {Bench} bench
 * @param {{usual: number, hasPrinter: boolean}} setting
 * @param {AbortSignal} signal
 */
function watchContainer(bench, { usual, hasPrinter }, signal) {
  const element = h("div", { class: "container" });
  const draw = live(element, (/** @type {typeof state} */ shown) => drawContainer(bench, usual, shown));
  const state = {
    hasPrinter,
    container: /** @type {Container | null} */ (null),
    job: /** @type {PrintJob | null} */ (null),
  };
  let changes = 0;
  let newest = 0;

  /** @param {Container | null} container */
  function set(container) {
    changes++;
    if (container?.print_job !== state.job?.id) state.job = null;
    state.container = container;
    draw(state);
  }

  async function reload() {
    const before = changes;
    const id = (await openContainer(bench))?.id ?? state.container?.id;
    /** @type {Container | null} */
    const container = id ? await get(routeTo("/containers/{id}", id)) : null;
    const job =
      container?.closed && container.print_job ? await get(routeTo("/print-jobs/{id}", container.print_job)) : null;
    // A scan that was answered meanwhile knows better.
    if (before !== changes) return;
    state.job = job;
    set(container);
  }

  const followScans = unhurried(async () => {
    const entry = await latestWith(["packed", "undone", "closed", "switched"]);
    const ours = entry && entry.id > newest && JSON.stringify(entry.bench) === JSON.stringify(bench);
    if (ours && changes > 0) set(entry.answer.id ? entry.answer : null);
    newest = entry?.id ?? 0;
  });

  outbox.addEventListener("change", followScans, { signal });
  poll(signal, 2000, reload);
  const ready = followScans().then(() => {
    set(null);
    // The scanner must not wait for a server that may be away.
    reload().catch(() => undefined);
  });
  return { element, state, ready };
}

/**
 * @param {Container | null} container
 * @param {(reason: string) => void} close
 */
function askToClose(container, close) {
  const { id = "", count = 0, capacity: total = 0, closed = true } = container ?? {};
  dialog(closed ? t("bench.close") : t("bench.closeTitle", { id, count, total }), (dismiss) => {
    /** @param {string} reason */
    const choose = (reason) => {
      dismiss();
      close(reason);
    };
    const look = { submit: t("bench.close"), beside: button(t("common.cancel"), dismiss) };
    return form([reasonField(), tiles("reasons", choose)], look, ({ reason }) => choose(reason));
  });
}

/** @param {View} view */
export async function benchPage({ params: [typed, kind, product], query, refresh, signal }) {
  const [{ station, known, products: [packed] }] = await Promise.all([deskSetting(typed, [product], { refresh, signal }), prepareOrders()]);
  const bench = benchOf({ ...Object.fromEntries(query), station, kind, product });
  lastBench.set(bench);
  here.set(station);
  const printer = known?.printers[bench.kind] ?? known?.printer;
  const packing = packed?.definition.packing ?? {};
  const usual = bench.capacity ?? (kind === "box" ? packing.modules_per_box : packing.boxes_per_pallet) ?? 0;
  const scansLabels = "require_label_scan" in packing && !!packing.require_label_scan;
  const prompt = term("bench.prompt", bench.kind);
  const desk = openDesk({ name: "bench", compact: true, prompt, explain: (entry) => explain(entry, scansLabels), signal });
  const watched = watchContainer(bench, { usual, hasPrinter: !!printer }, signal);
  await watched.ready;

  /**
   * A command takes its turn among the scans, and so also waits with them for the server.
   * @param {Entry["action"]} action
   * @param {string} title
   * @param {object} [more]
   */
  const queue = (action, title, more) => desk.submit({ action, bench, body: { code: title, station, ...more } });
  const undo = () => queue("undo", t("command.UNDO"));
  const begin = () => queue("begin", t("command.BEGIN"));
  const next = () => queue("next", t("command.NEXT"));
  const close = (/** @type {string} */ reason) => queue("close", t("bench.close"), { reason });

  function reprint() {
    if (!printer) throw new Error(t("bench.noPrinter"));
    return queue("reprint", t("command.REPRINT"), { printer, reason: t("bench.reprintReason") });
  }

  /** @type {Orders} */
  const orders = { UNDO: undo, BEGIN: begin, NEXT: next, REPRINT: reprint, reasons: ({ value }) => close(value) };
  const labels = watchLabels({ station, kind: bench.kind, printer }, reprint, signal);
  outbox.addEventListener("settled", (event) => /** @type {CustomEvent} */ (event).detail.answer.closed && labels.check(), { signal });

  return desk.draw(
    {
      title: term("bench.title", bench.kind),
      subtitle: `${station} · ${product}`,
      change: linkButton(t("common.change"), "/bench?change", { icon: "sliders" }),
      alert: labels.element,
      tools: card(null, [
        watched.element,
        h(
          "div",
          { class: "row" },
          button(t("bench.undo"), undo, { icon: "undo" }),
          button(t("bench.close"), () => askToClose(watched.state.container, close), { icon: "box" }),
          button(term("bench.begin", bench.kind), begin, { icon: "plus", kind: "quiet" }),
          button(term("bench.other", bench.kind), next, { icon: "next", kind: "quiet" }),
        ),
      ]),
    },
    { onScan: (code) => desk.submit({ body: { code, station }, bench }), orders },
  );
}
