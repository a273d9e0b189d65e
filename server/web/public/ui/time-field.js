// A run may be entered afterwards, with its true times.
import { instantOf, zone } from "../core/clock.js";
import { t } from "../core/text.js";
import { input, more } from "./forms.js";

export function timeField() {
  return more(
    t("time.earlier"),
    input(t("common.when"), "at", { type: "datetime-local", hint: t("time.zone", { zone: zone() }) }),
  );
}

/** @param {Record<string, string>} values */
export const timeOf = ({ at }) => (at ? instantOf(at) : undefined);
