// Shipping a load with command barcodes. It takes two different ones, so that no stray or doubled scan ships.
import { isVerdict, request, routeTo } from "../core/api.js";
import { poll } from "../core/router.js";
import { saved } from "../core/saved.js";
import { t } from "../core/text.js";
import { PATIENCE_MS } from "../line/bench-requests.js";
import { takeOrders } from "../line/orders.js";
import { unhurried } from "../line/outbox.js";
import { RETRY_MS } from "../line/sender.js";
import { play } from "../line/sound.js";
import { fill } from "../ui/dom.js";
import { valuesOf } from "../ui/forms.js";
import { codeLink, notice } from "../ui/parts.js";

/** @import { Shipment } from "../core/types.js" */
/** @import { Command, Orders } from "../line/commands.js" */
/** @import { Child } from "../ui/dom.js" */

/** What was scanned as the order, while the server has not said whether it is a box or a pallet. */
const uncheckedOrders = saved("orders", /** @type {string[]} */ ([]), "tab");

/**
 * The box or pallet with this code, if there is one. Throws while the server cannot say.
 * @param {string} code
 */
const containerOf = (code) =>
  request("GET", routeTo("/containers/{id}", code), { patience: PATIENCE_MS }).catch((error) => {
    if (!isVerdict(error)) throw error;
  });

/**
 * @param {object} page
 * @param {ReturnType<typeof import("./load.js").openLoad>} page.load
 * @param {HTMLFormElement} page.form
 * @param {HTMLElement} page.told Takes the answers to commands.
 * @param {(containers: string[]) => Promise<Shipment>} page.ship
 * @param {AbortSignal} signal
 */
export function shipByScanner({ load, form, told, ship }, signal) {
  /** @type {"order" | {shown?: string[]} | undefined} What the last command waits for: the order, or leave to ship. */
  let awaited;

  /**
   * @param {import("../ui/parts.js").Tone} tone
   * @param {Child} text
   */
  function tell(tone, text) {
    fill(told, notice(tone, text));
    told.scrollIntoView({ block: "nearest" });
    play(tone === "warn" ? "asking" : "confirmed");
  }

  /** @type {(name: string, value: string) => void} */
  function enter(name, value) {
    form[name].value = value;
    form.dispatchEvent(new Event("input"));
    play("confirmed");
  }

  // A box that is taken for the order would leave on the truck, and stay in the plant on record.
  const checkOrders = unhurried(async () => {
    for (const code of uncheckedOrders.get()) {
      const container = await containerOf(code);
      if (signal.aborted) return;
      uncheckedOrders.set(uncheckedOrders.get().slice(1));
      if (!container) continue;
      if (form.order.value === code) enter("order", "");
      forgetCommand();
      load.refuse(code, t("shipments.orderIsContainer", { id: container.id }));
    }
  });

  /** @param {string} code */
  function takeOrder(code) {
    enter("order", code);
    uncheckedOrders.set([...uncheckedOrders.get(), code]);
    checkOrders().catch(() => undefined);
  }

  /** What is to be shipped. Throws unless every scan has its answer, and when the order has just proved to be a container. */
  async function checkedIds() {
    const order = form.order.value;
    await checkOrders().catch(() => Promise.reject(new Error(t("shipments.stillWaiting"))));
    if (order && !form.order.value) throw new Error(t("shipments.orderIsContainer", { id: order }));
    return load.ids();
  }

  function forgetCommand() {
    awaited = undefined;
    fill(told);
  }

  async function propose() {
    const proposal = (awaited = /** @type {{shown?: string[]}} */ ({}));
    const containers = await checkedIds();
    const { customer } = valuesOf(form);
    if (!customer) throw new Error(t("shipments.needCustomer"));
    if (awaited !== proposal) return;
    proposal.shown = containers;
    tell("warn", t("shipments.confirm", { count: load.moduleCount(), customer }));
  }

  /** @type {Orders} */
  const orders = {
    customers: ({ value }) => enter("customer", value),
    ORDER() {
      awaited = "order";
      tell("warn", t("shipments.scanOrder"));
    },
    UNDO: () => tell("info", t("shipments.takenOut", { id: load.undo() })),
    CANCEL: () => play("confirmed"),
    DISMISS: load.dismiss,
    SHIP: propose,
    async CONFIRM() {
      // Only what has been shown. Until then, a box or a customer of the next load could slip in.
      const shown = typeof awaited === "object" && awaited.shown;
      forgetCommand();
      if (!shown) throw new Error(t("shipments.shipFirst"));
      const { id, customer, module_count: count } = await ship(shown).catch((error) => {
        if (isVerdict(error)) load.checkAgain();
        throw error;
      });
      tell("good", [codeLink(id), " ", t("shipments.left", { count, customer })]);
    },
  };
  const greet = (/** @type {string} */ title, /** @type {string} */ detail) => tell("info", `${title} · ${detail}`);
  const { obey, element } = takeOrders(orders, { greet, refuse: load.refuse }, signal);
  // After a change by hand, what was proposed is no longer what would leave.
  const withdraw = () => typeof awaited === "object" && forgetCommand();
  form.addEventListener("input", ({ target }) => target instanceof Element && target.matches("[name]") && withdraw());
  document.addEventListener("click", withdraw, { signal });
  poll(signal, RETRY_MS, checkOrders);

  return {
    operator: element,
    checkedIds,
    /** @param {Command} command */
    obey(command) {
      if (command.kind !== "CONFIRM") forgetCommand();
      obey(command);
    },
    /** @param {string} code */
    onScan(code) {
      const isOrder = awaited === "order";
      forgetCommand();
      if (isOrder) takeOrder(code);
      else load.add(code);
    },
  };
}
