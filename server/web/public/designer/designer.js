// The label designer's page. The server draws the label; this page only shows that picture and edits the file.
import { apiUrl, get, list, messageOf, path } from "../core/api.js";
import { t, term } from "../core/text.js";
import { lastPrinter } from "../printing/status.js";
import { pathText } from "../setup/changes.js";
import { backAddress, openEditor } from "../setup/editor.js";
import { englishOf } from "../setup/faults.js";
import { h } from "../ui/dom.js";
import { button, toast } from "../ui/parts.js";
import { Canvas } from "./canvas.js";
import { commandBar, listenForKeys } from "./commands.js";
import { Design } from "./design.js";
import { KINDS } from "./elements.js";
import { addGestures } from "./gestures.js";
import { addMarks } from "./marks.js";
import { sidePanel } from "./panel.js";
import { verdict } from "./problems.js";
import { blankLabel, offerToProduct, productLabel, USUAL_SIZE, warnOfBreaks } from "./starts.js";
import { testPrint } from "./test-print.js";
import { toolRail } from "./tools.js";
import { viewBar } from "./view-bar.js";

/** @import { View } from "../core/router.js" */
/** @import { Printer } from "../core/types.js" */
/** @import { Path } from "../setup/changes.js" */
/** @import { Definition, Editor, Stored } from "../setup/editor.js" */

const USUAL_DPI = 300;

/** @param {Path} place */
function describe(place) {
  const [first, index, member] = place;
  if (first !== "elements" || typeof index !== "number") return term("designer.label", pathText(place));
  const number = index + 1;
  if (!member) return t("designer.elementNumber", { number });
  return t("designer.memberOf", { number, member: term("designer.member", String(member)) });
}

/**
 * @param {URLSearchParams} query
 * @param {Printer | undefined} printer
 */
function sizeAsked(query, printer) {
  const { width_mm: width = USUAL_SIZE.width, height_mm: height = USUAL_SIZE.height } = printer?.stock ?? {};
  return { width: Number(query.get("width")) || width, height: Number(query.get("height")) || height };
}

/**
 * The kind of label for which a product names a template, or "".
 * @param {Definition | undefined} product
 * @param {string} template
 */
const kindOfUse = (product, template) => KINDS.find((kind) => product?.labels?.[kind] === template) ?? "";

/**
 * Without it the designer still opens, with sample data.
 * @param {string} product
 * @param {string} kind
 * @returns {Promise<Definition | undefined>}
 */
const productData = async (product, kind) =>
  (await get("/label-data", { product, kind }).catch((error) => toast(messageOf(error), "warn")))?.data;

/**
 * The query may have `product`, `kind`, `width` and `height` for a new label, and `back`, where to go once it is saved.
 * @param {View} view
 */
export async function designerPage(view) {
  const { query, signal, params } = view;
  const product = query.get("product");
  const kind = KINDS.find((kind) => kind === query.get("kind")) ?? "module";
  /** @type {[Printer[], Stored[], string[]]} */
  const [printers, products, fonts] = await Promise.all([
    list("/printers"),
    list("/products"),
    list("/label-fonts"),
  ]);
  const printer = printers.find(({ name }) => name === lastPrinter.get()) ?? printers.at(0);
  // A label that is in use is shown as it prints.
  const user = products.find(({ definition }) => kindOfUse(definition, params[0]));
  const shown = product ?? user?.id;
  const data = shown
    ? await productData(shown, product ? kind : kindOfUse(user?.definition, params[0]))
    : undefined;
  const size = sizeAsked(query, printer);

  /** @type {Editor} */
  const editor = await openEditor(view, {
    part: "templates",
    id: product ? `${product}-${kind === "module" ? "label" : kind}`.slice(-64) : undefined,
    blank: () => (product ? productLabel(kind, size, data) : blankLabel(kind, size)),
    actions: button(t("designer.testPrint"), () => testPrint(design), { icon: "printer" }),
    describe,
    review: () => warnOfBreaks(editor.id, editor.definition),
    picture: (version) => {
      const src = apiUrl(path`/templates/${params[0]}/preview`, { format: "svg", version, dpi: USUAL_DPI });
      return h("div", { class: "label-stage thumb" }, h("img", { alt: t("preview.alt"), src }));
    },
    locate(error) {
      const element = design.numbered(Number(/^element (\d+)/i.exec(englishOf(error))?.[1]));
      if (element) design.select([element]);
      return undefined;
    },
    async afterSave(stored) {
      if (product) await offerToProduct(product, design.kind === "other" ? kind : design.kind, stored);
      return backAddress(view);
    },
  });
  /** @type {Design} */
  const design = new Design(editor, { dpi: printer?.dpi ?? USUAL_DPI, data }, signal);
  const canvas = new Canvas(design, signal);
  const panel = sidePanel(design, fonts);
  addMarks(design, canvas);
  addGestures(design, canvas, panel.editContent);
  listenForKeys(design, canvas, signal);
  canvas.element.append(verdict(design));
  const source = data ? `product=${shown}` : "sample";
  const bench = h(
    "div",
    { class: "designer" },
    toolRail(design, canvas),
    commandBar(design, canvas),
    canvas.element,
    viewBar(design, { printers, products: products.map(({ id }) => id), source, signal }),
    panel.element,
  );
  design.preview();
  return editor.page(bench);
}
