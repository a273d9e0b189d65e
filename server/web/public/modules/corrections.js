// What quality does about mistakes, grades and labels.
import { path } from "../core/api.js";
import { go } from "../core/router.js";
import { t } from "../core/text.js";
import { entriesOf, input, namedValues, reasonField } from "../ui/forms.js";
import { action } from "./actions.js";

/** @import { HistoryEvent, Trace } from "../core/types.js" */
/** @import { Refresh } from "./actions.js" */

const WITHDRAWABLE = /^(step|failed|repaired|scrapped|graded|component_fitted|run_reading|chamber_logged|registered|voided)$/;

/**
 * @param {HistoryEvent} event
 * @param {Refresh} refresh
 */
export const withdraw = ({ id, kind, summary, withdrawn_by }, refresh) =>
  WITHDRAWABLE.test(kind) &&
  !withdrawn_by &&
  action(
    {
      role: "quality",
      title: t("correct.withdraw"),
      text: t("correct.withdrawText", { summary }),
      kind: "small quiet",
      grave: true,
      fields: reasonField,
      route: "/corrections",
      body: ({ reason }) => ({ event: id, reason }),
    },
    refresh,
  );

/**
 * @param {string} lot
 * @param {Refresh} refresh
 */
export const voidUnused = (lot, refresh) =>
  action(
    {
      role: "quality",
      title: t("correct.void"),
      text: t("correct.voidText", { lot }),
      grave: true,
      fields: reasonField,
      route: "/voids",
      body: ({ reason }) => ({ match: { lot }, reason }),
    },
    refresh,
  );

/**
 * @param {Trace} module
 * @param {Refresh} refresh
 */
export const grade = ({ serial: code, grade: value }, refresh) =>
  action(
    {
      role: "quality",
      title: t("correct.grade"),
      kind: "small",
      fields: () => [input(t("filter.grade"), "grade", { required: true, value }), input(t("common.reason"), "reason")],
      route: "/grades",
      body: (values) => ({ code, ...values }),
    },
    refresh,
  );

/** @param {Trace} module */
export const relabel = ({ serial: code, product: own }) =>
  action(
    {
      role: "quality",
      title: t("correct.relabel"),
      text: t("correct.relabelText"),
      kind: "small",
      fields: () => [
        input(t("common.product"), "product", { required: true, value: own }),
        input(t("correct.fields"), "fields", { hint: t("correct.fieldsHint") }),
        reasonField(),
      ],
      route: "/relabels",
      body: ({ product, fields, reason }) => ({ code, product, fields: namedValues(entriesOf(fields)), reason }),
    },
    async ({ serial }) => go(path`/trace/${serial}`),
  );
