// Set-up: customers, and the letterhead that they see.
import { get, list, path, write } from "../core/api.js";
import { t, term } from "../core/text.js";
import { LABEL_KINDS } from "../printing/status.js";
import { h } from "../ui/dom.js";
import { ask, checkbox, field, fields, form, groupOf, input, more, select, textArea } from "../ui/forms.js";
import { button, card, empty, toast } from "../ui/parts.js";
import { table } from "../ui/table.js";
import { editButton, nameField, removeButton, setupHead } from "./frame.js";

/** @import { View } from "../core/router.js" */
/** @import { Customer } from "../core/types.js" */
/** @typedef {{id: string, definition: {kind?: string, description?: string}}} Stored A product or a template. */

/** @param {(string | null)[]} texts */
const lines = (texts) => texts.map((text) => text && h("div", {}, text));

/**
 * @param {Customer | undefined} customer
 * @param {Stored[]} products
 * @param {Stored[]} templates
 */
function customerFields(customer, products, templates) {
  /** @param {string} kind */
  const templatesFor = (kind) =>
    templates
      .filter(({ id, definition }) => (definition.kind ?? "module") === kind || id === customer?.labels[kind])
      .map(({ id }) => id);
  // A product that is no longer listed keeps its part number.
  const ids = [...new Set([...products.map(({ id }) => id), ...Object.keys(customer?.part_numbers ?? {})])];
  return [
    nameField(customer?.name),
    textArea(t("common.address"), "address", { rows: 3, value: customer?.address }),
    more(
      t("customers.partNumbers"),
      fields(ids.map((id) => input(id, `part.${id}`, { value: customer?.part_numbers[id] }))),
    ),
    more(
      t("customers.templates"),
      fields(
        LABEL_KINDS.map((kind) =>
          select(term("kind", kind), `label.${kind}`, [["", t("printers.usual")], ...templatesFor(kind)], {
            value: customer?.labels[kind],
          }),
        ),
      ),
    ),
  ];
}

/** @param {File} file */
async function base64Of(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

/**
 * @param {string} base64
 * @param {AbortSignal} signal
 */
function logoPicture(base64, signal) {
  const bytes = Uint8Array.from(atob(base64.split(",").pop() ?? ""), (letter) => letter.charCodeAt(0));
  const src = URL.createObjectURL(new Blob([bytes], { type: "image/png" }));
  signal.addEventListener("abort", () => URL.revokeObjectURL(src));
  return h("div", {}, h("img", { src, alt: t("letterhead.logo"), height: 48 }));
}

/** @param {View} view */
async function letterheadCard({ refresh, signal }) {
  const { name, address, logo } = await get("/settings/letterhead");
  const picker = h("input", { type: "file", accept: "image/png" });
  const remove = () => write("DELETE", "/settings/letterhead").then(refresh);
  return card(
    t("letterhead.title"),
    form(
      [
        h("p", { class: "muted" }, t("letterhead.lead")),
        fields(
          input(t("letterhead.name"), "name", { required: true, value: name }),
          textArea(t("letterhead.address"), "address", { rows: 3, value: address }),
          field(t("letterhead.file"), picker),
        ),
        logo && [logoPicture(logo, signal), checkbox(t("letterhead.dropLogo"), "drop")],
      ],
      { submit: t("common.save"), kind: "", beside: name && button(t("letterhead.remove"), remove) },
      async ({ drop, ...values }) => {
        const file = picker.files?.[0];
        await write("PUT", "/settings/letterhead", {
          ...values,
          logo: file ? await base64Of(file) : drop ? null : logo,
        });
        toast(t("common.saved"));
        await refresh();
      },
    ),
  );
}

/** @param {View} view */
export async function customersPage(view) {
  /** @type {[Customer[], Stored[], Stored[]]} */
  const [customers, products, templates] = await Promise.all([
    list("/customers"),
    list("/products"),
    list("/templates"),
  ]);
  /** @param {Customer} [customer] */
  const edit = (customer) =>
    ask(
      { title: customer?.name ?? t("customers.add"), submit: t("common.save") },
      customerFields(customer, products, templates),
      async (values) => {
        const [namesake] = customer ? [] : await list("/customers", { name: values.name });
        if (namesake) throw new Error(t("customers.taken", { name: namesake.name }));
        await write("PUT", path`/customers/${values.name}`, {
          address: values.address,
          part_numbers: groupOf(values, "part", String),
          labels: groupOf(values, "label", String),
        });
        await view.refresh();
      },
    );

  return [
    setupHead("customers"),
    card(
      term("setup", "customers"),
      table(
        customers,
        [
          [t("common.name"), ({ name }) => name],
          [t("common.address"), ({ address }) => lines(address?.split("\n") ?? [])],
          [
            t("customers.partNumbers"),
            (customer) => lines(Object.entries(customer.part_numbers).map((pair) => pair.join(": "))),
          ],
          [
            t("common.actions"),
            (customer) => [
              editButton(customer.name, () => edit(customer)),
              removeButton(customer.name, t("customers.removeText"), () =>
                write("DELETE", path`/customers/${customer.name}`).then(view.refresh),
              ),
            ],
            "actions",
          ],
        ],
        empty("shipment", t("customers.none"), t("customers.noneAdvice")),
      ),
      button(t("customers.add"), () => edit(), { icon: "plus", kind: "primary small" }),
    ),
    await letterheadCard(view),
  ];
}
