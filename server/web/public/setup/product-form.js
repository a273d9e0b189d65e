// The form for a product file. The few members that every product needs come first, and the rest is folded away.
import { get, list, messageOf, path, request, withQuery } from "../core/api.js";
import { t, term } from "../core/text.js";
import { LABEL_KINDS } from "../printing/status.js";
import { fill, h } from "../ui/dom.js";
import { fields } from "../ui/forms.js";
import { card, codeLink, columns, facts, linkButton, mono, notice } from "../ui/parts.js";
import { livePreview } from "../ui/preview.js";
import { table } from "../ui/table.js";
import { backAddress, fileAddress, openEditor, whenQuiet } from "./editor.js";
import { flushAdders, namedEntries } from "./entries.js";
import { englishOf } from "./faults.js";
import { choice, example, group, hint, listed, number, plainText, Sheet, text } from "./members.js";
import { packingFields, partFields, routeFields } from "./product-line.js";
import { measurementFields, testPlanFields } from "./product-quality.js";
import { serialOf, serialsFields } from "./product-serials.js";
import { retiredNotice } from "./products.js";
import { continueCounters } from "./samples.js";

/** @import { View } from "../core/router.js" */
/** @import { Child } from "../ui/dom.js" */
/** @import { Editor, Stored } from "./editor.js" */
/** @import { Member } from "./members.js" */

const LOTS_SHOWN = 8;

/**
 * A product that has no fit name yet is checked under this one.
 * @param {Editor} editor
 */
const routeOf = (editor) => path`/products/${editor.fitId ?? "MODEL"}`;

/** @param {Editor} editor */
const check = (editor) => request("POST", `${routeOf(editor)}/check`, { body: editor.definition });

/**
 * @param {Member} file
 * @param {Stored[]} templates
 */
function labelFields(file, templates) {
  const labels = file.at("labels").called(t("common.labels"));
  /** @param {string} kind */
  const suiting = (kind) =>
    templates.filter(({ definition }) => (definition.kind ?? "module") === kind).map(({ id }) => id);
  const weight = file.at("weight_g").called("");
  /** @param {Member} value */
  const draw = (value) => text(value, t("productForm.value"), { after: () => value.value ?? value.set("") });
  return [
    fields(
      text(file.at("revision"), t("files.revision")),
      text(file.at("gtin"), t("productForm.gtin"), {
        class: "code",
        read: (typed) => typed.replaceAll(" ", ""),
      }),
    ),
    fields(
      number(weight.at("typical"), t("files.weightTypical")),
      number(weight.at("max"), t("files.weightMax")),
    ),
    listed(file.at("marks"), t("files.marks"), { rows: 2, hint: t("files.marksHint") }),
    group(
      t("productForm.templates"),
      fields(
        LABEL_KINDS.map((kind) =>
          choice(labels.at(kind), term("productForm.label", kind), [
            ["", t("productForm.standard")],
            ...suiting(kind),
          ]),
        ),
      ),
    ),
    group(
      t("productForm.values"),
      hint(t("productForm.valuesHint")),
      namedEntries(
        file.at("values").called(t("productForm.values")),
        { label: t("productForm.addValue") },
        { draw, digest: plainText, blank: "" },
      ),
    ),
  ];
}

/**
 * @param {Member} file
 * @param {Stored[]} schemes
 * @param {Stored[]} templates
 */
function productFields(file, schemes, templates) {
  const { sheet } = file;
  /** @type {(key: string, title: string, count: () => number, body: Child) => Child} */
  const section = (key, title, count, body) =>
    sheet.fold(
      `section ${key}`,
      [h("strong", {}, title), sheet.watch(() => String(count() || ""), "count")],
      body,
      "section",
    );
  return [
    card(t("common.product"), [
      sheet.editor.idField(t("productForm.model"), t("productForm.modelHint")),
      text(file.at("description"), t("files.description"), {
        placeholder: example(t("productForm.descriptionExample")),
      }),
      fields(text(file.at("maker"), t("common.maker")), text(file.at("origin"), t("files.origin"))),
    ]),
    card(t("common.serial"), serialsFields(file, schemes)),
    card(t("common.route"), routeFields(file)),
    card(t("productForm.packing"), packingFields(file)),
    card(
      t("productForm.more"),
      h("div", {}, [
        section("parts", t("productForm.parts"), () => file.at("components").names.length, partFields(file)),
        section(
          "limits",
          t("productForm.measurements"),
          () => file.at("inspection", "limits").names.length,
          measurementFields(file),
        ),
        section(
          "grades",
          t("productForm.grades"),
          () => file.at("grades").items.length,
          listed(file.at("grades"), t("productForm.grades"), {
            placeholder: example("A, B, C"),
            hint: t("productForm.gradesHint"),
          }),
        ),
        section(
          "tests",
          t("productForm.tests"),
          () => file.at("reliability", "tests").items.length,
          testPlanFields(file),
        ),
        section("labels", t("productForm.labels"), () => 0, labelFields(file, templates)),
      ]),
    ),
    h("div", { class: "row" }, sheet.editor.saveButton(t("productForm.save"))),
  ];
}

/**
 * The label and the next serials. A fault in the file is shown beside its field as soon as it is made.
 * @param {Editor} editor
 * @param {AbortSignal} signal
 */
function previewCard(editor, signal) {
  /** @type {{route: string, body: object} | string} */
  let question = t("productForm.needsFormat");
  /** @type {ReturnType<typeof livePreview> | undefined} */
  let preview;
  const [picture, under] = [h("div"), h("div", { class: "stack slot" })];
  whenQuiet(editor, signal, async (isCurrent) => {
    const definition = structuredClone(editor.definition);
    const chosen = Array.isArray(definition.serials) && definition.serials.every((serial) => serial?.scheme);
    const answer = chosen ? await check(editor).catch((error) => error) : null;
    if (!isCurrent()) return;
    if (!answer || answer instanceof Error) {
      question = !answer
        ? t("productForm.needsFormat")
        : editor.showFault(answer)
          ? t("productForm.hasFault")
          : messageOf(answer);
      fill(under);
    } else {
      question = {
        route: `${routeOf(editor)}/label-preview`,
        body: { definition, fields: answer.example_fields, dpi: 300 },
      };
      const next = answer.next.map((/** @type {string[]} */ [serial]) =>
        h("div", {}, serial ? mono(serial) : t("productForm.exhausted")),
      );
      fill(
        under,
        facts([[t("productForm.next"), next]]),
        Object.keys(answer.example_fields).length > 0 && hint(t("productForm.examples")),
      );
    }
    if (preview) preview.draw(0);
    else fill(picture, (preview = livePreview(() => question, signal)).element);
  });
  return card(t("common.label"), [picture, under, designLink(editor)]);
}

/** @param {Editor} editor */
function designLink(editor) {
  if (!editor.stored) return hint(t("productForm.designLater"));
  const query = { product: editor.id, back: fileAddress("products", editor.id) };
  const address = () => fileAddress("templates", editor.stored?.definition.labels?.module, query);
  const link = linkButton(t("productForm.design"), address(), { icon: "tag" });
  editor.addEventListener("saved", () => (link.href = address()));
  return link;
}

/**
 * Which lots the changes reach, and when.
 * @param {Editor} editor
 * @param {Sheet} sheet
 */
async function review(editor, sheet) {
  const [effects, lots] = await Promise.all([
    check(editor),
    get(`${routeOf(editor)}/open-lots`, { limit: LOTS_SHOWN }),
  ]);
  if (lots.lot_count === 0) return notice("info", t("productForm.noLots"));
  /** @param {string[]} members */
  const named = (members) =>
    members.map((name) => sheet.describe([name]) || term("productForm.member", name)).join(", ");
  const { applies_at_once: atOnce, applies_after_move: afterMove } = effects;
  return [
    h("h3", {}, t("productForm.lotCount", { count: lots.lot_count })),
    atOnce.length > 0 && notice("warn", t("productForm.atOnce", { names: named(atOnce) })),
    afterMove.length > 0 && notice("info", t("productForm.afterMove", { names: named(afterMove) })),
    table(/** @type {Record<string, any>[]} */ (lots.items), [
      [term("kind", "lot"), ({ id }) => codeLink(id)],
      [t("files.versionColumn"), (lot) => lot.product_version, "number"],
      [t("common.moduleCount"), (lot) => lot.module_count, "number"],
    ]),
    lots.lot_count > LOTS_SHOWN && hint(t("productForm.moreLots", { count: lots.lot_count - LOTS_SHOWN })),
  ];
}

/**
 * The builder comes back with the format that it has made.
 * @param {Sheet} sheet
 * @param {URLSearchParams} query
 * @param {Stored[]} schemes
 */
function adoptScheme({ file, editor }, query, schemes) {
  const scheme = schemes.find(({ id }) => id === query.get("scheme"));
  if (!scheme) return;
  file
    .at("serials", Math.min(Number(query.get("serial")) || 0, file.at("serials").items.length))
    .set(serialOf(scheme));
  editor.change();
  const rest = Object.fromEntries([...query].filter(([name]) => !["scheme", "serial"].includes(name)));
  history.replaceState(null, "", withQuery(location.pathname, rest));
}

/** @param {View} view */
export async function productPage(view) {
  /** @type {[Stored[], Stored[]]} */
  const [stored, templates] = await Promise.all([list("/schemes"), list("/templates")]);
  const own = stored
    .filter(({ builtin }) => !builtin)
    .sort((a, b) => Date.parse(b.saved_at) - Date.parse(a.saved_at));
  const schemes = [...own, ...stored.filter(({ builtin }) => builtin)];
  /** @type {Editor} */
  const editor = await openEditor(view, {
    part: "products",
    async blank() {
      const { name } = await get("/settings/letterhead");
      return {
        format: 1,
        ...(name ? { maker: name } : {}),
        serials: [own[0] ? serialOf(own[0]) : {}],
        route: [],
      };
    },
    describe: (steps) => sheet.describe(steps),
    // The refusal of a template names its place only in its words.
    locate: (error) => /^labels\.\w+/.exec(englishOf(error))?.[0],
    review: () => review(editor, sheet),
    async afterSave(product) {
      for (const place of product.definition.serials.keys())
        await continueCounters(product, place, !editor.stored);
      return backAddress(view);
    },
  });
  const sheet = new Sheet(editor, (file) => productFields(file, schemes, templates));
  editor.addEventListener("saving", () => flushAdders(sheet.element));
  adoptScheme(sheet, view.query, schemes);
  if (!editor.stored && view.query.has("from"))
    for (const key of ["parts", "limits", "tests", "labels"]) sheet.unfold(`section ${key}`);
  sheet.draw();
  return editor.page([
    editor.stored && retiredNotice(editor.stored, view.refresh),
    !editor.stored && view.query.has("from") && notice("warn", t("files.copying")),
    h("div", { class: "with-preview" }, columns(sheet.element, previewCard(editor, view.signal))),
  ]);
}
