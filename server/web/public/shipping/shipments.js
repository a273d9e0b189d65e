import { get, list, messageOf, path, write } from "../core/api.js";
import { number, sum } from "../core/numbers.js";
import { go } from "../core/router.js";
import { may } from "../core/session.js";
import { t, term } from "../core/text.js";
import { readScans } from "../line/scanner.js";
import { play } from "../line/sound.js";
import { containerBadges } from "../trace/tree.js";
import { fill, h } from "../ui/dom.js";
import { field, fields, form, input, textArea } from "../ui/forms.js";
import { icon } from "../ui/icons.js";
import {
  button,
  card,
  codeLink,
  empty,
  linkButton,
  mono,
  notice,
  pageHead,
  twoLines,
  when,
} from "../ui/parts.js";
import { pagedTable } from "../ui/table.js";

/** @import { View } from "../core/router.js" */
/** @import { Container, Shipment } from "../core/types.js" */
/** @import { Child } from "../ui/dom.js" */
/** @import { Column } from "../ui/table.js" */

export async function shipmentsPage() {
  /** @type {Column<Shipment>[]} */
  const columns = [
    [term("kind", "shipment"), (one) => codeLink(one.id)],
    [t("common.customer"), (one) => one.customer],
    [t("common.order"), (one) => one.order],
    [t("common.when"), (one) => when(one.shipped_at)],
    [t("common.moduleCount"), (one) => number(one.module_count), "number"],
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
 * @param {Container} container
 * @param {Child} end
 */
function containerLine(container, end) {
  const { id, kind, product, count } = container;
  const holds = kind === "box" ? t("common.modules", { count }) : t("common.boxes", { count });
  return h(
    "li",
    {},
    icon(kind),
    h("div", { class: "grow" }, twoLines(mono(id), `${product} · ${holds}`)),
    containerBadges(container),
    end,
  );
}

/**
 * Why a scanned code cannot join a shipment, if that is plain already. The server checks again.
 * @param {Container} container
 */
function objection({ id, closed, pallet, shipment, held }) {
  if (shipment) return t("shipments.shipped", { id, shipment });
  if (pallet) return t("shipments.onPallet", { id, pallet });
  if (held) return t("shipments.held", { id });
  return !closed && t("shipments.open", { id });
}

/** @param {Container[]} stock What is closed and still in the plant. */
function loadPicker(stock) {
  /** @type {Map<string, Container & {module_count: number}>} */
  const load = new Map();
  const [chosen, waiting, fault] = [h("div"), h("div"), h("div", { class: "stack slot" })];
  const scanner = h("input", { class: "code", autocomplete: "off", autofocus: true });
  let turn = Promise.resolve();

  /** @param {string} code */
  async function take(code) {
    try {
      const { id } = await get(path`/containers/${code}`);
      const container = await get(path`/trace/${id}`);
      const why = objection(container);
      if (why) throw new Error(why);
      load.set(id, container);
      play("packed");
    } catch (error) {
      const refusal = notice(
        "bad",
        messageOf(error),
        button(t("common.close"), () => refusal.remove(), { kind: "quiet small" }),
      );
      fault.append(refusal);
      play("refused");
    }
    draw();
  }
  /** @param {string} code */
  const add = (code) => (turn = turn.then(() => take(code)));

  function draw() {
    /** @param {string} id */
    const remove = (id) =>
      button(t("common.remove"), () => load.delete(id) && draw(), {
        kind: "quiet small",
        label: t("setup.removeNamed", { name: id }),
      });
    const total = t("common.modules", { count: sum([...load.values()], (one) => one.module_count) });
    fill(
      chosen,
      load.size > 0 &&
        h(
          "ul",
          { class: "lines" },
          [...load.values()].map((one) => containerLine(one, remove(one.id))),
          h("li", {}, h("strong", {}, total)),
        ),
    );
    chosen.hidden = load.size === 0;
    const rest = stock.filter(({ id }) => !load.has(id));
    fill(
      waiting,
      rest.length
        ? h(
            "ul",
            { class: "lines" },
            rest.map((one) =>
              containerLine(
                one,
                !one.held &&
                  button(t("common.add"), () => add(one.id), {
                    kind: "small",
                    label: t("shipments.add", { id: one.id }),
                  }),
              ),
            ),
          )
        : empty("pallet", t("shipments.noStock"), t("shipments.noStockAdvice")),
    );
  }

  readScans(scanner, add);
  draw();
  const ids = () => turn.then(() => [...load.keys()]);
  return { add, ids, waiting, fields: [field(t("shipments.scan"), scanner), fault, chosen] };
}

/** @param {View} view */
export async function newShipmentPage({ query }) {
  const filter = { closed: true, loose: true, limit: 50 };
  const [pallets, boxes, earlier, customers] = await Promise.all([
    list("/containers", { ...filter, kind: "pallet" }),
    list("/containers", { ...filter, kind: "box" }),
    list("/shipments", { limit: 100 }),
    list("/customers"),
  ]);
  const picker = loadPicker([...pallets, ...boxes]);
  query.getAll("container").forEach(picker.add);
  const element = form(
    [
      picker.fields,
      fields(
        input(t("common.customer"), "customer", { required: true }, [
          ...new Set([...customers.map((one) => one.name), ...earlier.map((one) => one.customer)]),
        ]),
        input(t("common.order"), "order"),
      ),
      textArea(t("shipments.address"), "address", { rows: 3, hint: t("shipments.addressHint") }),
    ],
    { submit: t("shipments.submit") },
    async (values) => {
      const containers = await picker.ids();
      if (containers.length === 0) throw new Error(t("shipments.nothing"));
      const { id } = await write("POST", "/shipments", { ...values, containers });
      go(path`/trace/${id}`);
    },
  );
  return [
    pageHead(t("shipments.new"), { over: h("a", { href: "/shipments" }, t("nav.shipments")) }),
    h(
      "div",
      { class: "halves" },
      card(t("shipments.load"), element),
      card(t("shipments.ready"), picker.waiting),
    ),
  ];
}
