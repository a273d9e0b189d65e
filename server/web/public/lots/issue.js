// Issues a lot, and prints its labels.
import { get, list, messageOf, path, routeTo, write } from "../core/api.js";
import { dayOf, now } from "../core/clock.js";
import { go } from "../core/router.js";
import { saved } from "../core/saved.js";
import { may } from "../core/session.js";
import { nameOf, said, t } from "../core/text.js";
import { h } from "../ui/dom.js";
import { fields, form, groupOf, input, more, select, valuesOf } from "../ui/forms.js";
import { card, empty, facts, linkButton, pageHead, toast } from "../ui/parts.js";
import { livePreview } from "../ui/preview.js";
import { lastPrinter, printerChoices } from "../printing/status.js";
import { readValues, valuesField } from "./values.js";

/** @import { View } from "../core/router.js" */
/** @import { Printer, ProductDocument, SchemeField } from "../core/types.js" */
/** @import { Values } from "../ui/forms.js" */

const lastProduct = saved("product", "");

/**
 * The fields that a lot may set, with their usual values. A name that two serials share is asked once.
 * @param {ProductDocument} product
 */
function variableFields({ serials = [], definition }) {
  const all = serials.flatMap((scheme, index) =>
    scheme.fields.map((field) => ({
      field,
      usual: String(definition.serials[index].fields?.[field.name] ?? field.default ?? ""),
    })),
  );
  return all
    .filter(({ field, usual }) => field.input && !(field.identifies_product && usual))
    .filter(({ field }, index, kept) => kept.findIndex((other) => other.field.name === field.name) === index);
}

/** @param {{field: SchemeField, usual: string}} variable */
function control({ field, usual }) {
  const name = `field.${field.name}`;
  const required = field.required && !usual;
  if (!field.entries) {
    const shape =
      field.kind === "number"
        ? { type: "number", min: field.min, max: field.max }
        : { maxlength: field.width, class: "code" };
    return input(said(field.title), name, { ...shape, required, placeholder: usual });
  }
  const same = (/** @type {string} */ text) => text.toUpperCase() === usual.toUpperCase();
  const standard = field.entries.find((entry) =>
    [entry.mark, entry.name, ...(entry.aliases ?? [])].some(same),
  );
  /** @type {[string, string][]} The usual entry has no value, so that the product's own stands. */
  const choices = field.entries.map((entry) => [
    entry === standard ? "" : entry.mark,
    `${entry.name} (${entry.mark})`,
  ]);
  return select(said(field.title), name, standard ? choices : [["", usual], ...choices], { required, value: "" });
}

/** @param {Values} values */
const fieldsOf = (values) => groupOf(values, "field", String);

/** @param {Values} values */
async function issue(values) {
  const { product, quantity, date, id, reference, printer } = values;
  const { lot } = await write("POST", "/lots", {
    product,
    quantity: Number(quantity),
    date,
    id,
    reference,
    fields: fieldsOf(values),
    values: readValues(values.values),
  });
  lastProduct.set(product);
  lastPrinter.set(printer ?? "");
  let next = path`/trace/${lot}`;
  // The lot exists now, so the form must not be offered again whatever becomes of the print.
  try {
    if (printer) next = path`/printing/jobs/${(await write("POST", "/print-jobs", { printer, lot })).id}`;
    toast(t("issue.done", { lot }));
  } catch (error) {
    toast(t("issue.notPrinted", { lot, detail: messageOf(error) }), "bad");
  }
  go(next);
}

/** @param {View} view */
export async function issuePage({ query, signal }) {
  /** @type {[ProductDocument[], Printer[]]} */
  const [products, printers] = await Promise.all([list("/products", { retired: false }), list("/printers")]);
  if (products.length === 0) {
    const add = may("admin") && linkButton(t("editor.new.products"), "/setup/products/new");
    const none = empty("module", t("products.none"), t("products.noneAdvice"), add);
    return [pageHead(t("nav.issue")), card(null, none)];
  }
  const ids = products.map((one) => one.id);
  const id = query.get("product") ?? ids.find((one) => one === lastProduct.get()) ?? ids[0];
  /** @type {ProductDocument} */
  const product = await get(routeTo("/products/{id}", id));
  const variables = variableFields(product);
  const { maker, description, route = [] } = product.definition;
  /** @param {{target: HTMLSelectElement}} event */
  const onchange = (event) => go(path`/issue?product=${event.target.value}`, { replace: true });

  const printer = printers.find((one) => one.name === lastPrinter.get()) ?? printers[0];
  const asked = variables.filter(({ field, usual }) => !usual && field.required);
  const preset = variables.filter((one) => !asked.includes(one));
  const element = form(
    [
      select(t("common.product"), "product", ids, {
        value: id,
        onchange,
        autofocus: true,
        hint: description,
      }),
      fields(
        input(t("issue.quantity"), "quantity", { type: "number", min: 1, required: true }),
        input(t("issue.date"), "date", {
          type: "date",
          placeholder: dayOf(now()),
          hint: t("issue.dateHint"),
        }),
        asked.map(control),
      ),
      fields(
        input(t("issue.id"), "id", { maxlength: 30, hint: t("issue.idHint") }),
        input(t("common.reference"), "reference", { hint: t("issue.referenceHint") }),
      ),
      preset.length > 0 && more(t("issue.fields"), fields(preset.map(control))),
      more(t("values.own"), valuesField()),
      select(t("common.printer"), "printer", [...printerChoices(printers), ["", t("issue.later")]], {
        value: printer?.name,
      }),
    ],
    { submit: t("issue.submit") },
    issue,
  );

  const preview = livePreview(() => {
    const values = valuesOf(element);
    const missing = asked.find(({ field }) => !values[`field.${field.name}`]);
    if (missing) return t("issue.missing", { field: said(missing.field.title) });
    return {
      route: path`/products/${id}/label-preview`,
      body: {
        date: values.date,
        fields: fieldsOf(values),
        values: readValues(values.values),
        format: "svg",
        dpi: 300,
      },
    };
  }, signal);
  element.addEventListener(
    "input",
    (event) => /^(date|values|field\.)/.test(/** @type {HTMLInputElement} */ (event.target).name) && preview.draw(),
  );

  return [
    pageHead(t("nav.issue"), { under: t("issue.lead") }),
    h(
      "div",
      { class: "halves" },
      card(t("issue.lot"), element),
      card(
        t("common.label"),
        h(
          "div",
          { class: "stack" },
          preview.element,
          h("p", { class: "hint" }, t("issue.previewHint")),
          facts([
            [t("common.maker"), maker],
            [t("common.serials"), product.serials?.map((scheme) => said(scheme.title)).join(", ")],
            [t("common.route"), route.map(nameOf).join(" → ")],
          ]),
        ),
      ),
    ),
  ];
}
