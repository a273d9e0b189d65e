// The serial format builder: what the server says that a format would issue and read.
import { number } from "../core/numbers.js";
import { said, t, term } from "../core/text.js";
import { h } from "../ui/dom.js";
import { badge, facts, mono, notice } from "../ui/parts.js";
import { hint } from "./members.js";
import { lastAhead } from "./samples.js";
import { fieldsOf, INPUT_KINDS } from "./scheme-parts.js";
import { titleOf } from "./scheme-strip.js";

/** @import { Answer } from "../core/types.js" */
/** @import { Definition } from "./editor.js" */

/** @typedef {{name: string, title: string, offset: number, mark: string, meaning: string}} Part */
/** @typedef {Answer<"/scheme-previews", "POST">} Outlook */
/** @typedef {Outlook["samples"][number]} Reading */

/**
 * @param {Outlook} outlook
 * @param {Definition} definition
 */
export function outlookFacts({ next, counter, samples }, definition) {
  const { capacity, restarts, restarts_on, per_day } = counter;
  const names = fieldsOf(definition)
    .filter(({ kind }) => INPUT_KINDS.includes(kind))
    .map(titleOf);
  const [ahead] = lastAhead(samples);
  return [
    next.length > 0
      ? h(
          "ol",
          { class: "next-serials" },
          next.map((serial) => h("li", { class: "code" }, serial)),
        )
      : notice("warn", t("productForm.exhausted")),
    facts([
      [t("builder.restarts"), term("builder.restarts", restarts)],
      [t("builder.restartsOn"), restarts_on],
      [term("builder.capacity", restarts), number(capacity)],
      [t("builder.perDay"), restarts !== "day" && per_day !== null && number(per_day)],
    ]),
    names.length > 0 && hint(t("builder.ownCounters", { names: names.join(", ") })),
    ahead && notice("info", t("builder.ahead", { serial: ahead.input })),
  ];
}

/** @param {Reading[]} samples */
export function readings(samples) {
  /** @param {Reading} reading */
  const line = ({ input, refusal, decoded }) =>
    h(
      "li",
      {},
      h(
        "div",
        { class: "row" },
        h("span", { class: "grow" }, mono(input)),
        refusal ? badge("bad", t("builder.misfit")) : badge("good", t("builder.fits")),
      ),
      refusal && h("p", { class: "small" }, refusal),
      decoded &&
        h(
          "p",
          { class: "small muted" },
          decoded.parts
            .filter(({ name }) => name !== "constant")
            .map(
              ({ name, title, mark, meaning }) =>
                `${name === "sequence" ? t("builder.role.sequence") : said(title)}: ${said(meaning) || mark}`,
            )
            .join(" · "),
        ),
      decoded?.warnings.map((warning) => notice("warn", warning)),
    );
  return samples.length > 0 && h("ul", { class: "readings" }, samples.map(line));
}
