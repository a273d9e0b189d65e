// The real serials from which this browser built a format. They are in use elsewhere, so a counter must not repeat them.
import { get, request, routeTo, write } from "../core/api.js";
import { saved } from "../core/saved.js";
import { t } from "../core/text.js";
import { h } from "../ui/dom.js";
import { dialog, form, input } from "../ui/forms.js";
import { button } from "../ui/parts.js";
import { same } from "./changes.js";

/** @import { Stored } from "./editor.js" */
/** @import { Reading } from "./scheme-outlook.js" */

/**
 * @typedef {object} Sample
 * @property {string} input The one that was marked.
 * @property {string[]} [real] All that are known to be in use.
 * @property {Reading["marks"]} [marks] The first product of the format takes the values of its fields from them.
 */

/** The server reads 50 at a time, and one of those is the marked serial or the product's next. */
export const MOST_SAMPLES = 49;

/** @param {string} scheme */
export const sampleOf = (scheme) => saved(`sample.${scheme}`, /** @type {Sample | null} */ (null));

/**
 * For each counter that would repeat some of the serials, the last of them.
 * @param {Reading[]} readings
 */
export function lastAhead(readings) {
  const rising = readings
    .filter(({ ahead }) => ahead)
    .sort((one, other) => (one.sequence ?? 0) - (other.sequence ?? 0));
  return [...new Map(rising.map((reading) => [JSON.stringify(reading.marks), reading])).values()];
}

/**
 * @param {string} product
 * @param {string} serial One that the counter has yet to reach, or "".
 * @returns {Promise<string | null>} The last serial used; "" to start over, and null if the question is left open.
 */
function askForLast(product, serial) {
  /** @type {string | null} */
  let answer = null;
  const field = input(t("productForm.lastUsed"), "after", { required: true, class: "code", value: serial });
  const text = serial ? t("productForm.continueText", { serial }) : t("productForm.continueMaybe");
  const question = dialog(t("productForm.continueTitle"), (close) =>
    form(
      [h("p", {}, text), field],
      {
        submit: t("productForm.continue"),
        beside: button(t("productForm.startOver"), () => ((answer = ""), close())),
      },
      async ({ after = "" }) => {
        await write("POST", "/counters", { product, after });
        answer = after;
        close();
      },
    ),
  );
  return new Promise((resolve) => question.addEventListener("close", () => resolve(answer)));
}

/**
 * Offers to move each of a product's counters in one format past the real serials.
 * @param {Stored} product
 * @param {number} place Of the format, among the product's serials.
 * @param {boolean} isNew Then it asks even if no such serial is known.
 */
export async function continueCounters({ id, definition }, place, isNew) {
  const { scheme, fields = {} } = definition.serials[place];
  const memory = sampleOf(scheme);
  const sample = memory.get();
  if (!sample) return;
  let { real = [] } = sample;
  // The next product of this format has another model code.
  const keep = () => memory.set({ input: sample.input, real: [...new Set(real)].slice(-MOST_SAMPLES) });
  keep();
  const [format, { next }] = await Promise.all([
    get(routeTo("/schemes/{id}", scheme)),
    request("POST", routeTo("/products/{id}/check", id), { body: definition }),
  ]);
  const body = { id: scheme, definition: format.definition, samples: [...real, ...next[place]] };
  /** @type {Reading[]} */
  const readings = (await request("POST", "/scheme-previews", { body })).samples;
  // A product may give a value in any of its spellings, so its own next serial tells the marks.
  const [own] = readings.splice(real.length);
  const fixed = Object.keys(fields);
  const its = readings.filter(({ marks }) => fixed.every((name) => marks?.[name] === own?.marks?.[name]));
  const open = lastAhead(its);
  const isUnknown = isNew && open.length === 0 && (sample.marks || fixed.length > 0);
  for (const reading of isUnknown ? [undefined] : open) {
    const last = await askForLast(id, reading?.input ?? "");
    if (last) real = [...real, last];
    else if (last === "" && reading) {
      const given = its.filter(({ marks }) => same(marks, reading.marks));
      real = real.filter((serial) => !given.some(({ input: known }) => known === serial));
    }
    keep();
  }
}
