// The plant's named values, as people type them: NAME=VALUE on each line.
import { t } from "../core/text.js";
import { textArea } from "../ui/forms.js";

/** @param {Record<string, string | number>} [values] */
export const valueLines = (values = {}) => Object.entries(values).map((pair) => pair.join("="));

/** @param {Record<string, string | number>} [values] */
export const valuesField = (values) =>
  textArea(t("values.title"), "values", {
    rows: 3,
    value: valueLines(values).join("\n"),
    hint: t("values.hint"),
  });

export function readValues(text = "") {
  const lines = text.split("\n").filter((line) => line.trim());
  return Object.fromEntries(
    lines.map((line) => {
      const [name, ...rest] = line.split("=");
      if (rest.length === 0) throw new Error(t("values.bad", { line }));
      return [name.trim(), rest.join("=").trim()];
    }),
  );
}
