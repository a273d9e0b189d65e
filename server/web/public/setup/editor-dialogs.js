// The dialogs of editor.js.
import { get, list, path } from "../core/api.js";
import { minuteOf } from "../core/clock.js";
import { t } from "../core/text.js";
import { fill, h } from "../ui/dom.js";
import { save } from "../ui/download.js";
import { form, select, textArea } from "../ui/forms.js";
import { button, notice } from "../ui/parts.js";
import { changesOf, changeTable, isObject } from "./changes.js";
import { formatFile, parseFile } from "./frame.js";
import { wideDialog } from "./question.js";

/** @import { Editor, Definition } from "./editor.js" */

const LARGEST_FILE_MIB = 3;

/**
 * @param {string} text
 * @returns {Definition}
 */
function definitionOf(text) {
  const parsed = parseFile(text);
  if (!isObject(parsed)) throw new Error(t("editor.notAFile"));
  return parsed;
}

/** @param {Editor} editor */
const exportFile = (editor) =>
  save(new File([`${formatFile(editor.definition)}\n`], `${editor.id || editor.part}.json`, { type: "application/json" }));

/**
 * Windows Notepad saves "Unicode" as UTF-16.
 * @param {File} file
 */
async function textOf(file) {
  if (file.size > LARGEST_FILE_MIB * 1024 * 1024)
    throw new Error(t("editor.tooLarge", { name: file.name, size: LARGEST_FILE_MIB }));
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (error) {
    throw new Error(t("editor.notText", { name: file.name }), { cause: error });
  }
}

/** @param {Editor} editor */
export function showJson(editor) {
  const area = textArea(t("editor.jsonLabel"), "text", {
    value: formatFile(editor.definition),
    rows: 18,
    class: "code",
    hint: t("editor.jsonHint"),
  });
  const read = h("div", { class: "slot" });
  const picker = h("input", { type: "file", accept: ".json,application/json", hidden: true });
  let fileName = "";
  picker.addEventListener("change", async () => {
    const file = picker.files?.[0];
    if (!file) return;
    try {
      const text = await textOf(file);
      definitionOf(text);
      /** @type {HTMLTextAreaElement} */ (area.querySelector("textarea")).value = text;
      fileName = file.name.replace(/\.json$/i, "");
      fill(read, notice("info", t("editor.imported", { name: file.name })));
    } catch (error) {
      fill(read, notice("bad", /** @type {Error} */ (error).message));
    }
    picker.value = "";
  });
  wideDialog(t("editor.jsonTitle"), (close) => [
    h(
      "div",
      { class: "row" },
      button(t("editor.export"), () => exportFile(editor), { icon: "download" }),
      button(t("editor.import"), () => picker.click(), { icon: "upload" }),
      picker,
    ),
    read,
    form(area, { submit: t("editor.apply"), beside: button(t("common.cancel"), close) }, ({ text = "" }) => {
      const definition = definitionOf(text);
      if (!editor.stored && !editor.id) editor.id = String(definition.id ?? fileName);
      // The address names a file.
      if (definition.id !== editor.definition.id) delete definition.id;
      editor.replace(definition);
      close();
    }),
  ]);
}

/** @param {Editor} editor */
export async function showVersions(editor) {
  const route = path`/${editor.part}/${editor.id}`;
  const versions = await list(`${route}/versions`);
  const compared = h("div", { class: "stack" });
  let asked = 0;
  /** @param {number} version */
  async function compare(version) {
    asked = version;
    const { definition } = await get(route, { version });
    if (asked !== version) return;
    fill(
      compared,
      editor.options.picture?.(version),
      h("h3", {}, t("editor.wouldChange")),
      changeTable(changesOf(editor.definition, definition), editor.options.describe),
    );
  }
  const first = (versions[1] ?? versions[0]).version;
  await compare(first);
  const choices = versions.map(({ version, builtin, saved_by: name, saved_at }) => {
    const key = builtin ? "editor.versionShipped" : "editor.versionBy";
    return /** @type {[string, string]} */ ([
      String(version),
      t(key, { version, name, time: minuteOf(saved_at) }),
    ]);
  });
  wideDialog(t("editor.versionsOf", { id: editor.id }), (close) =>
    form(
      [
        select(t("files.versionColumn"), "version", choices, {
          value: first,
          hint: t("editor.versionsHint"),
          onchange: (event) =>
            compare(Number(event.target.value)).catch((error) =>
              fill(compared, notice("bad", error.message)),
            ),
        }),
        compared,
      ],
      { submit: t("editor.openVersion"), beside: button(t("common.cancel"), close) },
      async ({ version }) => {
        editor.replace((await get(route, { version })).definition);
        close();
      },
    ),
  );
}
