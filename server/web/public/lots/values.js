// The plant's named values, as people type them: NAME=VALUE on each line.
import { t } from "../core/text.js";
import { linesOf, namedValues, textArea } from "../ui/forms.js";

/** @param {Record<string, string | number>} [values] */
export const valueLines = (values = {}) => Object.entries(values).map((pair) => pair.join("="));

/** @param {Record<string, string | number>} [values] */
export const valuesField = (values) =>
  textArea(t("values.title"), "values", {
    rows: 3,
    value: valueLines(values).join("\n"),
    hint: t("values.hint"),
  });

/** @param {string | undefined} text */
export const readValues = (text) => namedValues(linesOf(text));
