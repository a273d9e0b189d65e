// The list of reliability runs, and drawing samples for a new one.
import { get, list, path, routeTo, withQuery, write } from "../core/api.js";
import { number } from "../core/numbers.js";
import { go } from "../core/router.js";
import { may } from "../core/session.js";
import { said, t, term } from "../core/text.js";
import { h } from "../ui/dom.js";
import { ask, entriesOf, input, more, numberOrNone, select, textArea } from "../ui/forms.js";
import { badge, button, card, codeLink, empty, meter, pageHead, tabs, twoLines, when } from "../ui/parts.js";
import { pagedTable } from "../ui/table.js";
import { timeField, timeOf } from "../ui/time-field.js";

/** @import { View } from "../core/router.js" */
/** @import { LotTest, Run } from "../core/types.js" */
/** @import { Tone } from "../ui/parts.js" */
/** @import { Column } from "../ui/table.js" */

/** @type {Record<string, Tone>} */
const TONES = {
  running: "info",
  interrupted: "warn",
  due: "warn",
  overdue: "bad",
  passed: "good",
  failed: "bad",
};

/** @param {string} state */
export const runBadge = (state) =>
  badge(
    TONES[state] ?? "plain",
    term("run", state),
    ["running", "due", "overdue"].includes(state) ? "clock" : state === "failed" ? "cross" : undefined,
  );

/** @param {Run} run */
export function exposure({ hours_required: required, hours_done: done, hours_left: left, state }) {
  if (!required) return null;
  const text =
    left && ["running", "interrupted"].includes(state)
      ? t("runs.left", { left: Math.ceil(left), required })
      : t("runs.done", { done: Math.floor(done), required });
  return h(
    "div",
    { class: "exposure" },
    h("p", {}, text),
    meter(done, required, text, done >= required ? "good" : "info"),
  );
}

/** @param {string} lot */
export async function drawSamples(lot) {
  /** @type {{items: LotTest[]}} */
  const { items: tests } = await get(routeTo("/lots/{id}/reliability", lot));
  if (tests.length === 0) throw new Error(t("runs.noPlan", { lot }));
  ask(
    { title: t("runs.drawFrom", { lot }), submit: t("runs.draw") },
    [
      select(
        t("runs.test"),
        "test",
        tests.map(({ test, name, description }) => [test, description ? `${said(name)}: ${description}` : said(name)]),
      ),
      input(t("runs.count"), "count", { type: "number", min: 1, value: 3 }),
      more(
        t("runs.choose"),
        textArea(t("runs.samples"), "samples", { rows: 3, class: "code", hint: t("runs.samplesHint") }),
      ),
      timeField(),
    ],
    async (values) => {
      const which = values.samples
        ? { samples: entriesOf(values.samples) }
        : { count: numberOrNone(values.count) };
      const { id } = await write("POST", "/reliability-runs", {
        lot,
        test: values.test,
        ...which,
        at: timeOf(values),
      });
      go(path`/quality/runs/${id}`);
    },
  );
}

async function chooseLot() {
  const lots = await list("/lots", { limit: 100 });
  ask(
    { title: t("runs.new"), submit: t("common.next") },
    input(
      term("kind", "lot"),
      "lot",
      { required: true, class: "code" },
      lots.map((lot) => lot.id),
    ),
    ({ lot }) => drawSamples(lot),
  );
}

/** @param {View} view */
export async function runsPage({ query }) {
  const all = query.has("all");
  /** @type {Column<Run>[]} */
  const columns = [
    [
      t("runs.test"),
      ({ id, name, test }) => twoLines(h("a", { href: path`/quality/runs/${id}` }, said(name ?? test)), id),
    ],
    [term("kind", "lot"), (run) => twoLines(codeLink(run.lot), run.product)],
    [t("common.state"), (run) => runBadge(run.state)],
    [t("runs.exposure"), exposure],
    [t("runs.due"), (run) => when(run.due_at)],
    [t("runs.chamber"), (run) => run.chamber],
    [t("runs.samples"), (run) => number(run.sample_count), "number"],
  ];
  const none = empty("flask", t("runs.none"), t("runs.noneAdvice"));
  return [
    pageHead(t("nav.runs"), {
      actions: may("quality") && button(t("runs.new"), chooseLot, { icon: "plus", kind: "primary" }),
    }),
    tabs(t("nav.runs"), [
      { text: t("common.open"), href: "/quality/runs", current: !all },
      { text: t("common.all"), href: withQuery("/quality/runs", { all: true }), current: all },
    ]),
    card(null, await pagedTable("/reliability-runs", { open: all ? null : true }, columns, none)),
  ];
}
