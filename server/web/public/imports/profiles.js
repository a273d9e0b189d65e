// The dialogs for what a plant keeps about its files: profiles, and its own words.
import { get, path, routeTo, write } from "../core/api.js";
import { t } from "../core/text.js";
import { ask, entriesOf, input, linesOf, textArea } from "../ui/forms.js";
import { toast } from "../ui/parts.js";

/** @import { ImportProfile } from "../core/types.js" */

/** A form gives text, and a profile holds JSON. */
const NOT_TEXT = ["skip_known", "retests", "box_capacity", "pallet_capacity"];

/**
 * @param {string | undefined} name
 * @param {ImportProfile["definition"]} options
 * @param {(profile: ImportProfile) => void} saved
 */
export function askToSave(name, options, saved) {
  const typed = Object.entries(options).map(([option, value]) => [
    option,
    NOT_TEXT.includes(option) ? JSON.parse(String(value)) : value,
  ]);
  ask(
    { title: t("imports.saveProfile"), text: t("imports.saveProfileText"), submit: t("common.save") },
    input(t("imports.profileName"), "id", { required: true, value: name, placeholder: "tester-1" }),
    async ({ id }) => {
      saved(await write("PUT", routeTo("/import-profiles/{id}", id), Object.fromEntries(typed)));
      toast(t("imports.profileSaved", { name: id }));
    },
  );
}

/**
 * @param {string} name
 * @param {() => void} removed
 */
export function askToRemove(name, removed) {
  ask(
    {
      title: t("imports.removeProfile"),
      text: t("imports.removeProfileText", { name }),
      submit: t("common.remove"),
      kind: "danger",
    },
    null,
    () => write("DELETE", path`/import-profiles/${name}`).then(removed),
  );
}

/** @param {string} text Lines such as "fail: Scrap, Rework". */
function wordsOf(text) {
  /** @type {Record<string, string[]>} */
  const words = {};
  for (const line of linesOf(text)) {
    const [, meaning, list] = /^(\w+)\s*:(.*)$/.exec(line) ?? [];
    if (!meaning) throw new Error(t("imports.badWords", { line }));
    words[meaning] = [...(words[meaning] ?? []), ...entriesOf(list)];
  }
  return words;
}

export async function askForWords() {
  /** @type {{words: Record<string, string[]>}} */
  const { words } = await get("/settings/import-words");
  const value = Object.entries(words)
    .map(([meaning, list]) => `${meaning}: ${list.join(", ")}`)
    .join("\n");
  ask(
    { title: t("imports.words"), text: t("imports.wordsText"), submit: t("common.save") },
    textArea(t("imports.wordLines"), "lines", {
      value,
      rows: 8,
      placeholder: "fail: Scrap, Rework\npallet: Load no",
    }),
    async ({ lines = "" }) => {
      await write("PUT", "/settings/import-words", { words: wordsOf(lines) });
      toast(t("imports.wordsSaved"));
    },
  );
}
