// The packing bench. The server's record says which box is open here, so a reload or a second tab finds it.
import { get, path, withQuery, write } from "../core/api.js";
import { now } from "../core/clock.js";
import { go, poll } from "../core/router.js";
import { saved } from "../core/saved.js";
import { t, term } from "../core/text.js";
import { isStopped, jobBadge } from "../printing/status.js";
import { h, live } from "../ui/dom.js";
import { ask, fields, form, input, numberOrNone, reasonField, select, valuesOf } from "../ui/forms.js";
import { icon } from "../ui/icons.js";
import { badge, button, card, codeLink, linkButton, meter, notice, pageHead } from "../ui/parts.js";
import { deskChoices, stationField } from "../line/choices.js";
import { openDesk, scannerOptions } from "../line/desk.js";
import { scanField } from "../line/fields.js";
import { countWaiting, lastPacked, outbox, unhurried } from "../line/outbox.js";
import { openContainer } from "../line/sender.js";
import { play } from "../line/sound.js";

/** @import { View } from "../core/router.js" */
/** @import { Container, Printer, PrintJob } from "../core/types.js" */
/** @import { Verdict } from "../line/desk.js" */
/** @import { Bench, Entry } from "../line/outbox.js" */

const last = saved("bench", /** @type {Bench | null} */ (null));

// Beyond this, only the last slots filled and the next few are drawn.
const MAX_SLOTS = 24;

/** @param {View} view */
export async function benchSetup({ query }) {
  const known = last.get();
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
    (values) => go(addressOf(benchOf(values))),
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
const addressOf = ({ station, kind, product, capacity }) =>
  withQuery(path`/bench/${station}/${kind}/${product}`, { capacity });

/** @param {Bench} bench */
function benchAt(bench) {
  go(addressOf(bench), { replace: true });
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
 */
function labelState(container, job) {
  if (job)
    return [
      h("a", { href: path`/printing/jobs/${job.id}` }, t("bench.labelOn", { printer: job.printer })),
      jobBadge(job),
    ];
  return !container.print_job && h("a", { href: path`/trace/${container.id}` }, t("bench.noPrinter"));
}

/**
 * @param {Bench} bench
 * @param {number} usual The capacity of the next container.
 * @param {{container: Container | null, job: PrintJob | null}} state
 */
function drawContainer(bench, usual, { container, job }) {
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
    container && closed && h("p", { class: "row small" }, labelState(container, job)),
  ];
}

/**
 * @param {Entry} entry
 * @returns {Partial<Verdict>}
 */
function explain({ state, answer }) {
  if (state === "waiting") return { detail: t("bench.waiting") };
  const values = { count: answer.count, total: answer.capacity, id: answer.id };
  if (state === "confirmed") return { detail: t("bench.confirmedDetail", values) };
  return answer.closed
    ? { state: "closed", title: term("bench.full", answer.kind), detail: t("bench.closedDetail", values) }
    : { detail: t("bench.packedDetail", values) };
}

/**
 * Keeps the container in view up to date.
 * @param {Bench} bench
 * @param {number} usual
 * @param {AbortSignal} signal
 */
function watchContainer(bench, usual, signal) {
  const element = h("div", { class: "container" });
  const draw = live(element, (/** @type {typeof state} */ shown) => drawContainer(bench, usual, shown));
  const state = {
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
    const container = id ? await get(path`/containers/${id}`) : null;
    const job =
      container?.closed && container.print_job ? await get(path`/print-jobs/${container.print_job}`) : null;
    // A scan that was answered meanwhile knows better.
    if (before !== changes) return;
    state.job = job;
    set(container);
  }

  const followScans = unhurried(async () => {
    const entry = await lastPacked();
    const ours = entry && entry.id > newest && JSON.stringify(entry.bench) === JSON.stringify(bench);
    if (ours && changes > 0) set(entry.answer);
    newest = entry?.id ?? 0;
  });

  outbox.addEventListener("change", followScans, { signal });
  poll(signal, 2000, reload);
  const ready = followScans().then(() => {
    set(null);
    // The scanner must not wait for a server that may be away.
    reload().catch(() => undefined);
  });
  return { element, state, set, ready };
}

/** @param {Pick<Printer, "name" | "unknown"> & {stopped: string | false}} trouble */
function drawTrouble({ name, stopped, unknown }) {
  const message = [stopped, unknown > 0 && t("print.unknown", { count: unknown })].filter(Boolean).join(" · ");
  const link = linkButton(t("bench.seePrinter"), "/printing", { kind: "small" });
  return !!message && notice("warn", h("strong", {}, t("bench.printerStopped", { name, message })), link);
}

/**
 * Keeps a printer's trouble in sight for as long as it lasts.
 * @param {string | null | undefined} name
 * @param {AbortSignal} signal
 */
function watchPrinter(name, signal) {
  if (!name) return null;
  const element = h("div", { class: "printer-trouble slot", "aria-live": "polite" });
  const draw = live(element, drawTrouble);
  const check = async () => {
    /** @type {Printer} */
    const { status, unknown } = await get(path`/printers/${name}`);
    draw({ name, stopped: isStopped(status) && status.message, unknown });
  };
  check().catch(() => undefined);
  poll(signal, 2000, check);
  return element;
}

/** @param {View} view */
export async function benchPage({ params: [station, kind, product], query, signal }) {
  const bench = benchOf({ ...Object.fromEntries(query), station, kind, product });
  last.set(bench);
  const { stations, products } = await deskChoices();
  const here = stations.find((one) => one.name === station);
  const packing = products.find((one) => one.id === product)?.definition.packing;
  const usual =
    bench.capacity ?? (kind === "box" ? packing?.modules_per_box : packing?.boxes_per_pallet) ?? 0;
  const prompt = term("bench.prompt", bench.kind);
  const desk = openDesk({ name: "bench", compact: true, prompt, explain, signal });
  const watched = watchContainer(bench, usual, signal);
  await watched.ready;

  async function inHand() {
    if (await countWaiting()) throw new Error(t("bench.stillWaiting"));
    const { container } = watched.state;
    if (!container?.count) throw new Error(t("bench.nothing"));
    return container;
  }

  async function undo() {
    const { id, contents = [] } = await inHand();
    const code = contents.at(-1);
    watched.set(await write("POST", path`/containers/${id}/unpack`, { code, station }));
    desk.say({ state: "ready", title: t("bench.undone"), code, detail: t("bench.undoneDetail", { id }) });
  }

  async function closeShort() {
    const { id, count, capacity, closed } = await inHand();
    if (closed) throw new Error(t("bench.alreadyClosed", { id }));
    const title = t("bench.closeTitle", { id, count, total: capacity });
    ask({ title, submit: t("bench.close") }, reasonField(), async ({ reason }) => {
      watched.set(await write("POST", path`/containers/${id}/close`, { reason, station }));
      desk.say({ state: "closed", title: t("common.closed"), detail: t("bench.closedDetail", { id }) });
      play("closed");
    });
  }

  /** @param {string} code */
  const onScan = (code) => desk.submit({ at: now(), body: { code, station }, bench });

  return desk.draw({
    title: term("bench.title", bench.kind),
    subtitle: `${station} · ${product}`,
    change: linkButton(t("common.change"), "/bench?change", { icon: "sliders" }),
    alert: watchPrinter(here?.printers[bench.kind] ?? here?.printer, signal),
    field: scanField(prompt, { onScan, refused: desk.refuse }, signal),
    tools: card(null, [
      watched.element,
      h(
        "div",
        { class: "row" },
        button(t("bench.undo"), undo, { icon: "undo" }),
        button(t("bench.close"), closeShort, { icon: "box" }),
      ),
    ]),
  });
}
