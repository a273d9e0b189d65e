// What a new template begins as, and how it becomes a product's label.
import { get, isVerdict, path, request, routeTo, withQuery, write } from "../core/api.js";
import { t } from "../core/text.js";
import { choose } from "../setup/question.js";
import { h } from "../ui/dom.js";
import { notice, toast } from "../ui/parts.js";
import { tidy, toStep } from "./geometry.js";
import { barsWidth } from "./tools.js";

/** @import { Definition, Stored } from "../setup/editor.js" */
/** @import { Size } from "./geometry.js" */

/** That of the built-in module label. */
export const USUAL_SIZE = { width: 78, height: 37 };

/** @type {(kind: string, size: Size) => Definition} */
export const blankLabel = (kind, size) => ({ format: 1, kind, ...size, elements: [] });

/**
 * The model, and the serial in a symbol and in words. A serial that is too long for bars gets a Data Matrix.
 * @param {Size} size
 * @param {Definition} data
 */
function firstElements({ width, height }, { serial = "0".repeat(13), serial_2: second }) {
  const line = toStep(Math.min(5, (height - 4) / 4), 0.5);
  /** @type {(text: string, x: number, y: number) => Definition} */
  const words = (text, x, y) => ({
    type: "text",
    x,
    y,
    width: tidy(width - x - 2),
    height: line,
    text,
    size: 11,
    min_size: 3,
    valign: "middle",
  });
  /** @type {(x: number, y: number) => Definition[]} */
  const other = (x, y) =>
    second
      ? [
          {
            ...words("{serial_2}", x, y),
            font: "mono",
            size: 9,
            ...(x > 2 ? {} : { width: toStep(width * 0.6, 0.5) }),
          },
        ]
      : [];
  if (barsWidth(serial) > width - 4 || height < (second ? 25 : 15)) {
    const side = toStep(Math.min(height - 2, width / 3, 16), 0.5);
    return [
      { ...words("{model}", side + 2, 2), bold: true },
      { type: "barcode", x: 1, y: 1, width: side, height: side, symbology: "datamatrix", data: "{serial}" },
      { ...words("{serial}", side + 2, 2 + line), font: "mono" },
      ...other(side + 2, 2 + 2 * line),
    ];
  }
  const bars = toStep(Math.min(9, height - 4.5 - (second ? 3 : 2) * line), 0.5);
  const under = toStep(height - 2 - line, 0.5);
  return [
    { ...words("{model}", 2, 2), width: toStep(width / 2, 0.5), bold: true },
    {
      type: "barcode",
      x: 2,
      y: under - bars,
      width: tidy(width - 4),
      height: bars,
      symbology: "code128",
      data: "{serial}",
    },
    { ...words("{serial}", 2, under), font: "mono", align: "center" },
    ...other(2, 2 + line),
  ];
}

/**
 * A label that already works, to be changed. Its sample is the product's, so that it is checked with those serials.
 * @param {string} kind
 * @param {Size} size
 * @param {Definition} [data] The product's values.
 * @returns {Promise<Definition>}
 */
export async function productLabel(kind, size, data = {}) {
  if (kind === "other") return blankLabel(kind, size);
  if (kind !== "module") return (await get(routeTo("/templates/{id}", kind))).definition;
  const sample = Object.fromEntries(
    Object.entries(data).filter(([name]) => /^(model|code|serial(_\d+)?)$/.test(name)),
  );
  return { ...blankLabel(kind, size), sample, elements: firstElements(size, data) };
}

/**
 * The first reason why a label cannot be printed for a product.
 * @param {string} product
 * @param {string} kind
 * @param {Definition} label
 */
async function problemFor(product, kind, label) {
  const { data } = await get("/label-data", { product, kind });
  const { elements } = await request("POST", "/template-layouts", { body: { definition: label, data } });
  return elements.flatMap(({ problems }) => problems).at(0);
}

/**
 * Warns of each product that uses a template, and whose labels a change to it would stop.
 * @param {string} id
 * @param {Definition} label
 */
export async function warnOfBreaks(id, label) {
  // A fault that is the template's own is shown in its place when the save is refused.
  const { warnings } = await request("POST", routeTo("/templates/{id}/check", id), { body: label }).catch((error) =>
    isVerdict(error) ? { warnings: [] } : Promise.reject(error),
  );
  return warnings.length > 0 && warnings.map((warning) => notice("bad", warning));
}

/**
 * Asks whether a product is to use a template that has just been saved.
 * @param {string} product
 * @param {string} kind
 * @param {Stored} template
 */
export async function offerToProduct(product, kind, { id, definition: label }) {
  const route = path`/products/${product}`;
  if ((await get(route)).definition.labels?.[kind] === id) return;
  const problem = await problemFor(product, kind, label);
  const text = [
    h("p", {}, t("designer.useText", { id, product })),
    problem && notice("warn", t("designer.useWarning", { product, detail: problem.detail })),
  ];
  if (
    !(await choose(t("designer.useTitle", { product }), text, [
      ["use", t("designer.use"), problem ? "danger" : "primary"],
    ]))
  )
    return;
  const { version, definition } = await get(route);
  await write("PUT", withQuery(route, { if_version: version }), {
    ...definition,
    labels: { ...definition.labels, [kind]: id },
  });
  toast(t("designer.used", { id, product }));
}
