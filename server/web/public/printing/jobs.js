// Printers and their jobs.
import { get, list, path, routeTo, write } from "../core/api.js";
import { number } from "../core/numbers.js";
import { go, poll } from "../core/router.js";
import { may } from "../core/session.js";
import { t, term } from "../core/text.js";
import { fill, h, live } from "../ui/dom.js";
import { ask, input } from "../ui/forms.js";
import { icon } from "../ui/icons.js";
import {
  button,
  card,
  codeLink,
  columns,
  empty,
  facts,
  linkButton,
  meter,
  notice,
  pageHead,
  stats,
  twoLines,
  when,
} from "../ui/parts.js";
import { pagedTable, table } from "../ui/table.js";
import { isStopped, jobBadge, labelBadge, printerBadge, stockText } from "./status.js";

/** @import { View } from "../core/router.js" */
/** @import { Printer, PrintJob, PrintLabel } from "../core/types.js" */
/** @import { Column } from "../ui/table.js" */

/** @param {Printer} printer */
function printerCard({ name, language, dpi, status, queued, unknown, stock }) {
  const test = async () => go(path`/printing/jobs/${(await write("POST", routeTo("/printers/{name}/test", name))).id}`);
  return h(
    "section",
    { class: "card tile" },
    h("div", { class: "row" }, icon("printer"), h("h2", { class: "grow" }, name), printerBadge(status)),
    h("p", { class: "muted" }, t("print.summary", { language: language.toUpperCase(), dpi, queued })),
    stock && h("p", { class: "muted" }, stockText(stock)),
    unknown > 0 && notice("warn", t("print.unknown", { count: unknown })),
    may("operator") && button(t("print.test"), test, { kind: "small" }),
  );
}

/** @param {PrintJob} job */
const subjectOf = ({ lot, first, total }) =>
  lot ? codeLink(lot) : first ? [codeLink(first), total > 1 && ` +${total - 1}`] : t("print.testLabel");

/** @param {PrintJob} job */
const jobTitle = (job) => t("print.job", { id: String(job.id) });

/** @type {Column<PrintJob>[]} */
const jobColumns = [
  [t("print.jobColumn"), (job) => h("a", { href: path`/printing/jobs/${job.id}` }, jobTitle(job))],
  [t("print.of"), subjectOf],
  [t("common.printer"), (job) => job.printer],
  [t("common.state"), jobBadge],
  [t("common.labels"), (job) => number(job.total), "number"],
  [t("common.started"), (job) => twoLines(when(job.created_at), job.actor)],
];

/** @param {View} view */
export async function printingPage({ signal }) {
  const issue = may("operator") && linkButton(t("nav.issue"), "/issue", { icon: "tag", kind: "primary" });
  const [printers, doubts, jobs] = [h("div", { class: "tiles" }), h("div", { class: "slot" }), h("div")];
  const none = empty("printer", t("print.noJobs"), t("print.noJobsAdvice"));
  const showPrinters = live(printers, (/** @type {Printer[]} */ all) => all.map(printerCard));
  const showDoubts = live(
    doubts,
    (/** @type {PrintJob[]} */ all) => all.length > 0 && card(t("print.doubts"), table(all, jobColumns)),
  );
  const showJobs = live(jobs, (/** @type {PrintJob[]} */ all) => table(all, jobColumns, none));
  async function update() {
    await Promise.all([
      list("/printers").then(showPrinters),
      list("/print-jobs", { state: "in_doubt" }).then(showDoubts),
      list("/print-jobs", { limit: 30 }).then(showJobs),
    ]);
  }
  await update();
  poll(signal, 2000, update);
  return [pageHead(t("nav.printing"), { actions: issue }), printers, doubts, card(t("print.recent"), jobs)];
}

/**
 * What a person can say of labels in doubt.
 * @param {PrintJob} job
 * @param {number[] | undefined} positions All of them when left out.
 * @param {() => Promise<void>} refresh
 */
function resolutions(job, positions, refresh) {
  return ["printed", "print_again", "cancel"].map((outcome) => {
    const text = term(positions ? "resolve" : "resolveAll", outcome);
    const confirm = () =>
      ask(
        { title: text, text: term("resolveText", outcome), submit: t("common.confirm") },
        input(t("common.note"), "reason"),
        ({ reason }) =>
          write("POST", path`/print-jobs/${job.id}/resolve`, { outcome, positions, reason }).then(refresh),
      );
    return button(text, confirm, { kind: "small" });
  });
}

/**
 * @param {PrintJob} job
 * @param {() => Promise<void>} refresh
 */
async function labelsOf(job, refresh) {
  /** @type {Column<PrintLabel>[]} */
  const identity = [
    [t("common.label"), (label) => codeLink(label.code) ?? t("print.testLabel")],
    [t("print.position"), (label) => label.position, "number"],
  ];
  const doubts =
    job.counts.unknown > 0 &&
    card(t("print.doubtTitle"), [
      h("p", { class: "muted" }, t("print.doubtText")),
      await pagedTable("/print-labels", { job: job.id, state: "unknown" }, [
        ...identity,
        [
          t("common.actions"),
          (label) => may("operator") && resolutions(job, [label.position], refresh),
          "actions",
        ],
      ]),
      may("operator") &&
        job.counts.unknown > 1 &&
        h("div", { class: "row" }, resolutions(job, undefined, refresh)),
    ]);
  const all = await pagedTable("/print-labels", { job: job.id, limit: 25 }, [
    ...identity,
    [t("common.state"), (label) => twoLines(labelBadge(label.state), label.note)],
    [t("print.sentAt"), (label) => when(label.sent_at)],
  ]);
  return [doubts, card(t("common.labels"), all)];
}

/**
 * @param {PrintJob} job
 * @param {() => Promise<void>} refresh
 */
function progress(job, refresh) {
  const { sent, confirmed, verified, unknown, failed, cancelled } = job.counts;
  const out = sent + confirmed + verified;
  const tally = t("common.countOf", { count: out, total: job.total });
  const cancel = () =>
    ask(
      {
        title: t("print.cancelTitle"),
        text: t("print.cancelText"),
        submit: t("print.cancel"),
        kind: "danger",
      },
      null,
      () => write("POST", path`/print-jobs/${job.id}/cancel`).then(refresh),
    );
  return h(
    "div",
    { class: "stack" },
    h(
      "div",
      { class: "row" },
      h("strong", { class: "tally" }, tally),
      h("span", { class: "grow" }, jobBadge(job)),
      job.remaining > 0 && may("operator") && button(t("print.cancel"), cancel, { kind: "small" }),
    ),
    meter(out, job.total, tally, job.state === "done" ? "good" : "info"),
    job.remaining > 0 && isStopped(job.printer_status) && notice("warn", t("print.stopped")),
    stats(
      Object.entries({ queued: job.remaining, sent, confirmed, verified, unknown, failed, cancelled })
        .filter(([, count]) => count > 0)
        .map(([state, count]) => ({ label: term("label", state), value: number(count) })),
    ),
    sent > 0 && !job.printer_status.confirms && h("p", { class: "hint" }, t("print.unconfirmed")),
  );
}

/** @param {View} view */
export async function jobPage({ params: [id], signal, refresh }) {
  /** @type {PrintJob} */
  let job = await get(routeTo("/print-jobs/{id}", id));
  const status = h("div", { role: "status" });
  const labels = h("div", { class: "stack" }, await labelsOf(job, refresh));
  const show = live(status, (/** @type {PrintJob} */ shown) =>
    progress({ ...shown, printer_status: job.printer_status }, refresh),
  );
  const draw = () => show({ ...job, printer_status: { ...job.printer_status, checked_at: null } });
  draw();
  if (job.remaining > 0) {
    poll(signal, 600, async () => {
      const before = JSON.stringify(job.counts);
      job = await get(routeTo("/print-jobs/{id}", id));
      draw();
      if (JSON.stringify(job.counts) !== before) fill(labels, await labelsOf(job, refresh));
      return job.remaining > 0;
    });
  }
  return [
    pageHead(jobTitle(job), { over: h("a", { href: "/printing" }, t("nav.printing")) }),
    columns(
      [card(null, status), labels],
      card(
        t("common.details"),
        facts([
          [t("print.of"), subjectOf(job)],
          [t("common.printer"), job.printer],
          [t("common.started"), when(job.created_at)],
          [t("common.by"), job.actor],
          [t("common.station"), job.station],
          [t("print.why"), job.reason],
        ]),
      ),
    ),
  ];
}
