// The boxes and pallets that are being scanned into a shipment. The tab keeps them until they are shipped.
import { isVerdict, messageOf, request } from "../core/api.js";
import { sum } from "../core/numbers.js";
import { poll } from "../core/router.js";
import { saved } from "../core/saved.js";
import { t } from "../core/text.js";
import { PATIENCE_MS } from "../line/bench-requests.js";
import { unhurried } from "../line/outbox.js";
import { RETRY_MS } from "../line/sender.js";
import { play } from "../line/sound.js";
import { fill, h } from "../ui/dom.js";
import { icon } from "../ui/icons.js";
import { badge, button, card, codeLink, empty, mono, notice, twoLines } from "../ui/parts.js";

/** @import { Container } from "../core/types.js" */
/** @import { Child } from "../ui/dom.js" */
/** @typedef {Pick<Container, "id" | "kind" | "product" | "count"> & {module_count: number}} Loaded */
/** @typedef {{waiting: string[], loaded: Loaded[], refused: {code: string, why: string}[], last?: string}} Load Each scan is in one list. `last` is the container of the newest answer, if it was taken. */

/** @type {Load} */
const EMPTY = { waiting: [], loaded: [], refused: [] };
const load = saved("load", EMPTY, "tab");

/**
 * @param {Loaded | Container} container
 * @param {Child} end
 */
function containerLine({ id, kind, product, count }, end) {
  const holds = kind === "box" ? t("common.modules", { count }) : t("common.boxes", { count });
  return h(
    "li",
    {},
    icon(kind),
    h("div", { class: "grow" }, twoLines(mono(id), `${product} · ${holds}`)),
    end,
  );
}

/**
 * What becomes of a code. Throws while the server cannot say.
 * @param {string} code
 * @returns {Promise<Loaded | string>} The container, or why it is refused.
 */
async function check(code) {
  try {
    const { items } = await request("GET", "/shipping-stock", { query: { container: code }, patience: PATIENCE_MS });
    const { id, kind, product, count, module_count = 0, refusal } = items[0];
    if (load.get().loaded.some((one) => one.id === id)) return t("shipments.already", { id });
    return refusal ?? { id, kind, product, count, module_count };
  } catch (error) {
    if (!isVerdict(error)) throw error;
    return messageOf(error);
  }
}

/**
 * @param {Load} shown
 * @param {(change: Partial<Load>) => void} change
 */
function drawLoad({ waiting, loaded, refused }, change) {
  /** @param {string} id */
  const remove = (id) =>
    button(t("common.remove"), () => change({ loaded: loaded.filter((one) => one.id !== id) }), {
      kind: "quiet small",
      label: t("setup.removeNamed", { name: id }),
    });
  /** @param {Load["refused"][number]} refusal */
  const dismiss = (refusal) =>
    button("", () => change({ refused: refused.filter((one) => one !== refusal) }), {
      icon: "cross",
      kind: "quiet small",
      label: t("desk.dismiss", { code: refusal.code }),
    });
  const total = t("common.modules", { count: sum(loaded, (one) => one.module_count) });
  return [
    refused.map((one) => notice("bad", [!one.why.includes(one.code) && [mono(one.code), " "], one.why], dismiss(one))),
    loaded.length + waiting.length > 0 &&
      h(
        "ul",
        { class: "lines" },
        loaded.map((one) => containerLine(one, remove(one.id))),
        waiting.map((code) =>
          h("li", {}, h("div", { class: "grow" }, mono(code)), badge("warn", t("scan.waiting"), "clock")),
        ),
        h("li", {}, h("strong", {}, total)),
      ),
  ];
}

/**
 * @param {Container[]} stock
 * @param {(id: string) => void} add
 */
function drawStock(stock, add) {
  const [ready, stopped] = [stock.filter((one) => !one.refusal), stock.filter((one) => one.refusal)];
  /** @param {Container} container */
  const adder = ({ id }) => button(t("common.add"), () => add(id), { kind: "small", label: t("shipments.add", { id }) });
  /** @param {Container} container */
  const why = ({ id, kind, refusal }) => h("li", {}, icon(kind), h("div", { class: "grow" }, twoLines(codeLink(id), refusal)));
  return [
    card(
      t("shipments.ready"),
      ready.length > 0
        ? h("ul", { class: "lines" }, ready.map((one) => containerLine(one, adder(one))))
        : empty("pallet", t("shipments.noStock"), t("shipments.noStockAdvice")),
    ),
    stopped.length > 0 && card(t("shipments.notReady"), h("ul", { class: "lines" }, stopped.map(why))),
  ];
}

/**
 * @param {Container[]} stock What is closed and still in the plant.
 * @param {AbortSignal} signal
 */
export function openLoad(stock, signal) {
  const [chosen, offered] = [h("div", { class: "stack slot load" }), h("div", { class: "stack" })];

  /** @param {Partial<Load>} lists */
  function change(lists) {
    const shown = { ...load.get(), ...lists };
    load.set(shown);
    fill(chosen, drawLoad(shown, change));
    fill(offered, drawStock(stock.filter(({ id }) => !shown.loaded.some((one) => one.id === id)), add));
  }

  const checkWaiting = unhurried(async () => {
    while (load.get().waiting.length > 0) {
      const [code] = load.get().waiting;
      const outcome = await check(code).catch(() => undefined);
      if (!outcome || signal.aborted) return;
      const { waiting: [first, ...waiting], loaded } = load.get();
      // It has been undone meanwhile.
      if (first !== code) continue;
      if (typeof outcome === "string") {
        change({ waiting });
        refuse(code, outcome);
      } else {
        change({ waiting, loaded: [...loaded, outcome], last: outcome.id });
        play("packed");
      }
    }
  });

  /** @param {string} code */
  function add(code) {
    change({ waiting: [...load.get().waiting, code] });
    checkWaiting();
  }

  /** Takes out what can no longer leave. No barcode could do that. */
  function checkAgain() {
    const { waiting, loaded } = load.get();
    change({ waiting: [...loaded.map(({ id }) => id), ...waiting], loaded: [] });
    checkWaiting();
  }

  /** What is to be shipped. Throws unless every scan has its answer. */
  async function ids() {
    await checkWaiting();
    const { waiting, loaded } = load.get();
    if (waiting.length > 0) throw new Error(t("shipments.stillWaiting"));
    if (loaded.length === 0) throw new Error(t("shipments.nothing"));
    return loaded.map(({ id }) => id);
  }

  /**
   * Forgets what has left. A box that was scanned meanwhile stays for the next load.
   * @param {string[]} shipped
   */
  function forget(shipped) {
    stock = stock.filter(({ id }) => !shipped.includes(id));
    change({ loaded: load.get().loaded.filter(({ id }) => !shipped.includes(id)), refused: [] });
  }

  /** Takes the newest scan out. Gives its code. */
  function undo() {
    const { waiting, loaded, last } = load.get();
    const code = waiting.at(-1) ?? (loaded.at(-1)?.id === last ? last : undefined);
    if (!code) throw new Error(t("station.nothingToUndo"));
    change(waiting.length > 0 ? { waiting: waiting.slice(0, -1), last: undefined } : { loaded: loaded.slice(0, -1) });
    return code;
  }

  /** @type {(code: string, why: string) => void} */
  function refuse(code, why) {
    change({ refused: [...load.get().refused, { code, why }], last: undefined });
    play("refused");
  }

  const moduleCount = () => sum(load.get().loaded, (one) => one.module_count);

  change({});
  checkWaiting();
  poll(signal, RETRY_MS, checkWaiting);
  return { add, checkAgain, undo, refuse, dismiss: () => change({ refused: [] }), ids, moduleCount, forget, chosen, offered };
}
