// Shipping a load with command barcodes. It takes two different ones, so that no stray or doubled scan ships.
import { isVerdict, request, routeTo } from "../core/api.js";
import { t } from "../core/text.js";
import { PATIENCE_MS } from "../line/bench-requests.js";
import { takeOrders } from "../line/orders.js";
import { play } from "../line/sound.js";
import { fill } from "../ui/dom.js";
import { valuesOf } from "../ui/forms.js";
import { codeLink, notice } from "../ui/parts.js";

/** @import { Shipment } from "../core/types.js" */
/** @import { Command, Orders } from "../line/commands.js" */
/** @import { Child } from "../ui/dom.js" */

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
  let orderChecked = Promise.resolve();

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

  /**
   * A box that is taken for the order would leave on the truck, and stay in the plant on record.
   * @param {string} code
   */
  async function takeOrder(code) {
    enter("order", code);
    const container = await request("GET", routeTo("/containers/{id}", code), { patience: PATIENCE_MS }).catch(() => undefined);
    if (!container) return;
    if (form.order.value === code) enter("order", "");
    forgetCommand();
    load.refuse(code, t("shipments.orderIsContainer", { id: container.id }));
  }

  function forgetCommand() {
    awaited = undefined;
    fill(told);
  }

  async function propose() {
    const proposal = (awaited = /** @type {{shown?: string[]}} */ ({}));
    await orderChecked;
    const containers = await load.ids();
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

  return {
    operator: element,
    /** @param {Command} command */
    obey(command) {
      if (command.kind !== "CONFIRM") forgetCommand();
      obey(command);
    },
    /** @param {string} code */
    onScan(code) {
      const isOrder = awaited === "order";
      forgetCommand();
      if (isOrder) orderChecked = takeOrder(code);
      else load.add(code);
    },
  };
}
