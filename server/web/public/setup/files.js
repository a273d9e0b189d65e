// Set-up: products and label templates. Both are versioned files, and saving one makes a new version.
import { apiUrl, get, list, path, write } from "../core/api.js";
import { go } from "../core/router.js";
import { t, term } from "../core/text.js";
import { fill, h } from "../ui/dom.js";
import { fields, form, input, more, numberOrNone, select, textArea, valuesOf } from "../ui/forms.js";
import { badge, card, muted, notice, pageHead, toast, twoLines } from "../ui/parts.js";
import { livePreview } from "../ui/preview.js";
import { table } from "../ui/table.js";
import { confirmName, formatFile, parseFile, setupHead } from "./frame.js";

/** @import { View } from "../core/router.js" */
/** @import { ProductDocument, StoredDocument } from "../core/types.js" */

/** @param {{version: number, builtin: boolean}} file */
const versionOf = ({ version, builtin }) =>
  builtin ? t("files.builtIn", { version }) : t("files.version", { version });

/**
 * @param {"products" | "templates"} part
 * @param {{id: string, version: number, builtin: boolean}} file
 */
const editorHead = (part, file) =>
  pageHead(file.id, {
    over: h("a", { href: `/setup/${part}` }, term("setup", part)),
    beside: badge("plain", versionOf(file)),
  });

/** @param {string} id */
const idField = (id) =>
  input(t("files.id"), "id", { required: true, value: id, class: "code", hint: t("files.idHint") });

/**
 * @param {"products" | "templates"} part
 * @param {string} opened The id of the file that is being edited.
 * @param {string} id
 * @param {object} definition
 */
async function save(part, opened, id, definition) {
  if (id !== opened) await confirmName(`/${part}`, id);
  const { version } = await write("PUT", path`/${part}/${id}`, definition);
  toast(t("files.saved", { id, version }));
  go(path`/setup/${part}/${id}`, { replace: true });
}

export async function productsPage() {
  /** @type {ProductDocument[]} */
  const products = await list("/products");
  return [
    setupHead("products"),
    card(term("setup", "products"), [
      table(products, [
        [
          t("common.product"),
          ({ id, definition }) =>
            twoLines(h("a", { href: path`/setup/products/${id}` }, id), definition.description),
        ],
        [t("common.maker"), ({ definition }) => definition.maker],
        [t("common.route"), ({ definition }) => definition.route?.join(" → ")],
        [t("files.versionColumn"), ({ version }) => version, "number"],
      ]),
      h("p", { class: "hint" }, t("files.addProduct")),
    ]),
  ];
}

/** @param {string | undefined} text */
const linesOf = (text) =>
  text
    ?.split("\n")
    .map((line) => line.trim())
    .filter(Boolean);

/** @param {View} view */
export async function productPage({ params: [id] }) {
  /** @type {ProductDocument} */
  const product = await get(path`/products/${id}`);
  const {
    maker,
    description,
    origin,
    revision,
    route,
    serials,
    marks,
    weight_g: weight,
    packing: { modules_per_box, boxes_per_pallet, ...packing } = {},
    ...rest
  } = product.definition;
  const copying = h("div", { class: "slot" });
  const body = [
    idField(id),
    copying,
    fields(
      input(t("common.maker"), "maker", { value: maker }),
      input(t("files.origin"), "origin", { value: origin }),
      input(t("files.revision"), "revision", { value: revision }),
    ),
    input(t("files.description"), "description", { value: description }),
    textArea(t("common.route"), "route", { value: route?.join("\n"), rows: 4, hint: t("files.routeHint") }),
    fields(
      input(t("files.perBox"), "modules_per_box", { type: "number", min: 1, value: modules_per_box }),
      input(t("files.perPallet"), "boxes_per_pallet", { type: "number", min: 1, value: boxes_per_pallet }),
    ),
    textArea(t("files.marks"), "marks", { value: marks?.join("\n"), rows: 2, hint: t("files.marksHint") }),
    fields(
      input(t("files.weightTypical"), "typical", { type: "number", step: "any", value: weight?.typical }),
      input(t("files.weightMax"), "max", { type: "number", step: "any", value: weight?.max }),
    ),
    textArea(t("files.serials"), "serials", {
      value: formatFile(serials),
      rows: 8,
      class: "code",
      required: true,
      hint: t("files.serialsHint"),
    }),
    more(
      t("files.rest"),
      textArea(t("files.restLabel"), "rest", {
        value: formatFile({ ...rest, packing }),
        rows: 22,
        class: "code",
      }),
    ),
  ];
  const element = form(
    body,
    { submit: t("common.save") },
    ({ id: name, route, marks, typical, max, serials, rest = "{}", modules_per_box, boxes_per_pallet, ...texts }) => {
      const others = parseFile(rest);
      return save("products", id, name, {
        ...others,
        ...texts,
        serials: parseFile(serials),
        route: linesOf(route) ?? [],
        marks: linesOf(marks),
        weight_g: (typical ?? max) && { typical: numberOrNone(typical), max: numberOrNone(max) },
        packing: {
          ...others.packing,
          modules_per_box: numberOrNone(modules_per_box),
          boxes_per_pallet: numberOrNone(boxes_per_pallet),
        },
      });
    },
  );
  // Nothing is copied unseen.
  element.addEventListener("input", () => {
    const isCopy = valuesOf(element).id !== id;
    if (isCopy === copying.hasChildNodes()) return;
    fill(copying, isCopy && notice("warn", t("files.copying")));
    element.querySelector("details")?.toggleAttribute("open", true);
    element.rest.rows = element.rest.value.split("\n").length;
  });
  return h("div", { class: "narrow stack" }, editorHead("products", product), card(null, element));
}

export async function templatesPage() {
  /** @type {StoredDocument[]} */
  const templates = await list("/templates");
  /** @param {StoredDocument} template */
  function tile(template) {
    const { id, version, definition } = template;
    return h(
      "section",
      { class: "card tile" },
      h(
        "div",
        { class: "label-stage thumb" },
        h("img", {
          alt: "",
          src: apiUrl(path`/templates/${id}/preview`, { format: "svg", version, dpi: 300 }),
        }),
      ),
      h(
        "div",
        {},
        h("h2", {}, h("a", { href: path`/setup/templates/${id}` }, id)),
        h("p", { class: "small" }, definition.description),
        h("p", { class: "small" }, muted([t("files.size", definition), " · ", versionOf(template)])),
      ),
    );
  }
  return [setupHead("templates"), h("div", { class: "tiles" }, templates.map(tile))];
}

/** @param {View} view */
export async function templatePage({ params: [id], signal }) {
  /** @type {StoredDocument} */
  const template = await get(path`/templates/${id}`);
  const hint = t("files.templateHint");
  const editor = textArea(t("files.template"), "text", {
    value: formatFile(template.definition),
    rows: 24,
    class: "code",

    required: true,
    hint,
  });
  const element = form([editor, idField(id)], { submit: t("common.save") }, (values) =>
    save("templates", id, values.id, parseFile(values.text)),
  );
  let dpi = 203;
  const preview = livePreview(
    () => ({
      route: "/template-previews",
      body: { definition: parseFile(valuesOf(element).text ?? ""), dpi, format: "png" },
    }),
    signal,
  );
  editor.addEventListener("input", preview.draw);
  /** @param {{target: HTMLSelectElement}} event */
  function onchange(event) {
    dpi = Number(event.target.value);
    preview.draw();
  }
  return [
    editorHead("templates", template),
    h(
      "div",
      { class: "halves editor" },
      card(null, element),
      card(t("files.preview"), [
        preview.element,
        select(term("printers", "dpi"), "dpi", ["203", "300", "600"], { onchange }),
      ]),
    ),
  ];
}
