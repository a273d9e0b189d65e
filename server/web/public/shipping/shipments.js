import { ApiError, list, path, write } from "../core/api.js";
import { number } from "../core/numbers.js";
import { go } from "../core/router.js";
import { saved } from "../core/saved.js";
import { may } from "../core/session.js";
import { t, term } from "../core/text.js";
import { badgeMember } from "../line/operator.js";
import { prepareOrders } from "../line/orders.js";
import { readScans, receiveScans } from "../line/scanner.js";
import { h } from "../ui/dom.js";
import { field, fields, form, input, select, textArea, valuesOf } from "../ui/forms.js";
import { card, codeLink, empty, linkButton, pageHead, when } from "../ui/parts.js";
import { pagedTable } from "../ui/table.js";
import { shipByScanner } from "./by-scanner.js";
import { openLoad } from "./load.js";

/** @import { View } from "../core/router.js" */
/** @import { Shipment } from "../core/types.js" */
/** @import { Values } from "../ui/forms.js" */
/** @import { Column } from "../ui/table.js" */

const draft = saved("shipment", /** @type {Values} */ ({}), "tab");
const lastStation = saved("shipping-station", "");

export async function shipmentsPage() {
  /** @type {Column<Shipment>[]} */
  const columns = [
    [term("kind", "shipment"), (one) => codeLink(one.id)],
    [t("common.customer"), (one) => one.customer],
    [t("common.order"), (one) => one.order],
    [t("common.when"), (one) => when(one.shipped_at)],
    [t("common.moduleCount"), (one) => number(one.module_count), "number"],
    [t("shipment.returned"), (one) => (one.returned_count ? number(one.returned_count) : ""), "number"],
  ];
  const none = empty("shipment", t("shipments.none"), t("shipments.noneAdvice"));
  return [
    pageHead(t("nav.shipments"), {
      actions:
        may("operator") &&
        linkButton(t("shipments.new"), "/shipments/new", { icon: "plus", kind: "primary" }),
    }),
    card(null, await pagedTable("/shipments", {}, columns, none)),
  ];
}

/**
 * Scanning goes on without these lists while the server is away.
 * @param {Parameters<typeof list>} question
 */
const offers = (...question) =>
  list(...question).catch((error) => {
    if (error instanceof ApiError && [0, 503].includes(error.status)) return [];
    throw error;
  });

/** @param {View} view */
export async function newShipmentPage({ query, signal }) {
  const [stock, earlier, customers, stations] = await Promise.all([
    offers("/shipping-stock"),
    offers("/shipments", { limit: 100 }),
    offers("/customers"),
    offers("/stations"),
    prepareOrders(),
  ]);
  const load = openLoad(stock, signal);
  query.getAll("container").forEach(load.add);
  // A reload must not add them again.
  if (!signal.aborted) history.replaceState(null, "", location.pathname);
  const scanner = h("input", { class: "code", autocomplete: "off", autofocus: true });
  const printing = stations.filter((one) => one.printers.shipping).map((one) => one.name);
  const told = h("div", { class: "told slot", role: "status" });
  const { customer, order, address } = draft.get();
  const element = form(
    [
      told,
      field(t("shipments.scan"), scanner),
      load.chosen,
      fields(
        input(t("common.customer"), "customer", { required: true, value: customer }, [
          ...new Set([...customers.map((one) => one.name), ...earlier.map((one) => one.customer)]),
        ]),
        input(t("common.order"), "order", { value: order }),
      ),
      textArea(t("shipments.address"), "address", { rows: 3, value: address, hint: t("shipments.addressHint") }),
      printing.length > 0 &&
        select(t("shipments.station"), "station", [["", t("common.none")], ...printing], { value: lastStation.get() }),
    ],
    { submit: t("shipments.submit") },
    async () => go(path`/trace/${(await ship(await checkedIds())).id}`),
  );

  /**
   * @param {string[]} containers
   * @returns {Promise<Shipment>}
   */
  async function ship(containers) {
    const values = valuesOf(element);
    const shipment = await write("POST", "/shipments", { ...values, containers, ...badgeMember() });
    if (printing.length > 0) lastStation.set(values.station ?? "");
    load.forget(containers);
    for (const name of ["customer", "order", "address"]) element[name].value = "";
    draft.set({});
    return shipment;
  }

  const { onScan, obey, operator, checkedIds } = shipByScanner({ load, form: element, told, ship }, signal);
  readScans(scanner, onScan);
  receiveScans({ field: scanner, keeps: () => false, obey }, signal);
  element.addEventListener("input", () => draft.set(valuesOf(element)));
  // Enter does not ship, because a slow scanner cannot be told from a hand.
  element.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target instanceof HTMLInputElement) event.preventDefault();
  });
  return [
    pageHead(t("shipments.new"), { over: h("a", { href: "/shipments" }, t("nav.shipments")), actions: operator }),
    h("div", { class: "halves" }, card(t("shipments.load"), element), load.offered),
  ];
}
