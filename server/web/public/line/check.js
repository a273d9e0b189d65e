// The scanner check. A layout that swaps Y and Z gives serials that are valid and wrong, and only a code
// whose text is known can show that.
import { apiUrl } from "../core/api.js";
import { t } from "../core/text.js";
import { fill, h } from "../ui/dom.js";
import { icon } from "../ui/icons.js";
import { button, card, facts, mono, notice, pageHead } from "../ui/parts.js";
import { physicalKeys } from "./keys.js";
import { readScans, receiveScans } from "./scanner.js";
import { supplierLabelCard } from "./supplier-label.js";

/** @import { View } from "../core/router.js" */

/** What the template scanner-check holds. */
const EXPECTED = "YZQAWM0123456789";

/** @param {string} text */
const plain = (text) => text.replace(/^\][A-Za-z]\w/, "").toUpperCase();

/**
 * Names the fault.
 * @param {string} typed
 */
function diagnose(typed) {
  const text = plain(typed);
  if (/\p{Script=Hangul}/u.test(text)) return t("check.korean");
  if (/\p{Script=Cyrillic}/u.test(text)) return t("check.cyrillic");
  if (/[\p{Script=Han}\p{Script=Hiragana}\p{Script=Bopomofo}\uFF00-\uFFEF]/u.test(text))
    return t("check.ime");
  if (text.includes("ZYQAWM")) return t("check.german");
  if (text.includes("YWAQZ")) return t("check.french");
  if (text.includes(EXPECTED)) return t("check.affix");
  if (new RegExp(`^${EXPECTED.replace(/./g, "$&?")}$`).test(text)) return t("check.dropped");
  return t("check.other");
}

/**
 * @param {string} typed What the computer's layout made of the keys.
 * @param {string} keys What a US layout makes of them.
 */
function result(typed, keys) {
  const element = h("div", { class: "stack" });
  const [layoutWorks, keysWork] = [plain(typed) === EXPECTED, plain(keys) === EXPECTED];
  /** @param {boolean} physical */
  const choose = (physical) => () => {
    physicalKeys.set(physical);
    draw();
  };

  function advice() {
    if (physicalKeys.get() ? keysWork : layoutWorks) {
      return notice("good", layoutWorks ? t("check.good") : t("check.goodPhysical"));
    }
    if (layoutWorks) {
      return notice("bad", t("check.notPhysical"), button(t("check.useLayout"), choose(false)));
    }
    return notice("bad", diagnose(typed), keysWork && button(t("check.usePhysical"), choose(true)));
  }

  const draw = () =>
    fill(
      element,
      advice(),
      facts([
        [t("check.expected"), mono(EXPECTED)],
        [t("check.typed"), mono(typed)],
        [t("check.keys"), keys && mono(keys)],
      ]),
    );
  draw();
  return element;
}

/** @param {View} view */
export function scannerCheckPage({ signal }) {
  const outcome = h("div", { role: "status", class: "slot" });
  const label = t("check.prompt");
  const field = h("input", {
    class: "code",
    "aria-label": label,
    placeholder: label,
    autocomplete: "off",
    autofocus: true,
  });
  readScans(field, (_, { typed, keys }) => fill(outcome, result(typed, keys)));
  receiveScans({ field }, signal);
  /** @param {string} format */
  const picture = (format) => apiUrl("/templates/scanner-check/preview", { format, dpi: 300 });
  return h(
    "div",
    { class: "narrow stack" },
    pageHead(t("check.title"), { under: t("check.lead") }),
    card(
      null,
      h(
        "div",
        { class: "stack" },
        h(
          "div",
          { class: "label-stage" },
          h("img", { src: picture("svg"), alt: t("check.alt", { code: EXPECTED }) }),
        ),
        h("div", { class: "scan-field" }, icon("scan"), field),
        outcome,
        h("p", { class: "hint" }, t("check.laser"), " ", h("a", { href: picture("pdf") }, t("check.print"))),
      ),
    ),
    supplierLabelCard(),
  );
}
