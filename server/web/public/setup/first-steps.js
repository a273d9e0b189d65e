// Leads an admin from an empty plant to a printed label of its own product.
import { get, list, path, write } from "../core/api.js";
import { minuteOf, now, plantTime, zone } from "../core/clock.js";
import { go, poll, router } from "../core/router.js";
import { may } from "../core/session.js";
import { t, term } from "../core/text.js";
import { isStopped, jobBadge } from "../printing/status.js";
import { fill, h, live } from "../ui/dom.js";
import { ask, input, textArea } from "../ui/forms.js";
import { icon } from "../ui/icons.js";
import { button, card, linkButton, meter, notice } from "../ui/parts.js";
import { fileAddress, FIRST_STEPS } from "./editor.js";
import { editPrinter, editStation } from "./equipment.js";
import { askToClose, askTrialPrint, askTrialScan, noteProgress } from "./first-trial.js";
import { setupHead } from "./frame.js";
import { editUser } from "./people.js";
import { hideSamplesButton } from "./products.js";

/** @import { Schema } from "../core/types.js" */
/** @import { Child } from "../ui/dom.js" */
/** @import { Stored } from "./editor.js" */

/** @typedef {Progress["items"][number]} Step */
/** @typedef {Schema<"FirstSteps">} Progress */

/**
 * @typedef {object} Plant What the steps are drawn from.
 * @property {Record<string, string | null>} made By step.
 * @property {Stored[]} products
 * @property {string | null} lot
 * @property {() => Promise<void>} refresh
 */

const JOB_POLL_MS = 1000;
const CLOCK_SLACK_MS = 10 * 60_000;

/** A serial's date is the plant's, so a wrong time zone prints wrong serials for some hours of each day. */
function clockNotice() {
  const differs = Math.abs(Date.parse(plantTime(now()).replace(" ", "T")) - Number(now())) > CLOCK_SLACK_MS;
  const values = {
    zone: zone(),
    time: minuteOf(now()),
    own: Intl.DateTimeFormat().resolvedOptions().timeZone,
  };
  return notice(differs ? "warn" : "info", t(differs ? "first.otherZone" : "first.zone", values));
}

/** @param {() => Promise<void>} refresh */
async function askPlant(refresh) {
  const { name, address, logo } = await get("/settings/letterhead");
  const body = [
    input(t("letterhead.name"), "name", { required: true, value: name }),
    textArea(t("letterhead.address"), "address", { rows: 3, value: address }),
    clockNotice(),
  ];
  ask({ title: term("first", "plant"), submit: t("common.save") }, body, async (values) => {
    await write("PUT", "/settings/letterhead", { ...values, logo });
    await noteProgress({ passed: "plant" }).then(refresh);
  });
}

/**
 * @param {string[]} route
 * @param {() => Promise<void>} refresh
 */
async function addStations(route, refresh) {
  const taken = (await list("/stations")).map(({ name }) => name);
  for (const step of route)
    if (!taken.includes(`${step}-1`)) await write("PUT", path`/stations/${`${step}-1`}`, { step });
  await refresh();
}

/**
 * How the latest test print is getting on.
 * @param {string} lot
 */
function jobState(lot) {
  const element = h("div", { class: "row", role: "status" });
  const show = live(element, (/** @type {any} */ job) => [
    jobBadge(job),
    job.remaining > 0 &&
      isStopped(job.printer_status) &&
      h("span", { class: "small" }, job.printer_status.message),
    h("a", { class: "small", href: path`/printing/jobs/${job.id}` }, t("first.job")),
  ]);
  const left = new AbortController();
  router.addEventListener("move", () => left.abort(), { once: true });
  async function look() {
    const job = (await list("/print-jobs", { limit: 20 })).find((one) => one.lot === lot);
    if (job) show(job);
    return (job?.remaining ?? 0) > 0;
  }
  const again = async () => element.isConnected && look();
  look().then(
    (waits) => (waits ? poll(left.signal, JOB_POLL_MS, again) : undefined),
    () => undefined,
  );
  return element;
}

/** @type {(part: "products" | "schemes" | "templates", id: string | null, query?: Record<string, string>) => string} */
const editorAddress = (part, id, query) => fileAddress(part, id, { ...query, back: FIRST_STEPS });

/**
 * What each step offers, the main thing first. Nothing while it needs an earlier step.
 * @type {Record<string, (plant: Plant, kind: string) => Child>}
 */
const ACTIONS = {
  plant: ({ made, refresh }, kind) =>
    button(t(made.plant ? "common.change" : "first.plantDo"), () => askPlant(refresh), { kind }),
  scheme: ({ made }, kind) =>
    linkButton(t(made.scheme ? "common.change" : "first.schemeDo"), editorAddress("schemes", made.scheme), {
      kind,
    }),
  product: ({ made, products, refresh }, kind) => [
    linkButton(
      t(made.product ? "common.change" : "first.productDo"),
      editorAddress("products", made.product),
      { kind },
    ),
    made.product && hideSamplesButton(products, refresh),
  ],
  label: ({ made: { product, label } }, kind) =>
    product &&
    linkButton(
      t(label ? "common.change" : "productForm.design"),
      editorAddress("templates", label, { product }),
      { kind },
    ),
  printer: ({ made, refresh }, kind) =>
    made.printer
      ? linkButton(t("common.change"), "/setup/printers", { kind })
      : button(t("printers.add"), () => editPrinter(undefined, refresh), { kind }),
  print: ({ made: { product, print }, lot, refresh }, kind) =>
    product && [
      button(t(print ? "first.printAgain" : "first.printDo"), () => askTrialPrint(product, refresh), {
        kind,
      }),
      print && lot && jobState(lot),
    ],
  scan: ({ made: { print }, refresh }, kind) =>
    print && button(t("first.scanDo"), () => askTrialScan(print, refresh), { kind }),
  stations({ made, products, refresh }, kind) {
    const route = made.stations
      ? []
      : (products.find(({ id }) => id === made.product)?.definition.route ?? []);
    return [
      route.length > 0 && button(t("first.stationsDo"), () => addStations(route, refresh), { kind }),
      button(t("stations.add"), () => editStation(undefined, refresh), {
        kind: route.length ? "small" : kind,
      }),
    ];
  },
  users: ({ refresh }, kind) => button(t("users.add"), () => editUser(undefined, refresh), { kind }),
};

/**
 * @param {Step} item
 * @param {number} place
 * @param {boolean} isNext
 * @param {Plant} plant
 */
function stepLine({ step, done, made }, place, isNext, plant) {
  const title = term("first", step);
  const actions = ACTIONS[step](plant, isNext ? "primary small" : "small");
  const skip = () => noteProgress({ passed: step }).then(plant.refresh);
  return h(
    "li",
    { class: done ? "done" : null, "aria-current": isNext && "step" },
    h(
      "span",
      { class: "step-sign" },
      done ? [icon("check"), h("span", { class: "unseen" }, t("common.done"))] : place + 1,
    ),
    h(
      "div",
      { class: "step-text" },
      h("h3", {}, title),
      (made || !done) && h("p", { class: "muted small" }, made ?? term("first.about", step)),
    ),
    h(
      "div",
      { class: "row" },
      actions,
      isNext &&
        step !== "product" &&
        button(t("first.skip"), skip, { kind: "quiet small", label: t("first.skipNamed", { title }) }),
    ),
  );
}

/** @param {Progress} first */
async function guide(first) {
  const element = h("div", { class: "first-steps" });
  /** @param {Progress} progress */
  async function draw({ items, lot, dismissed }) {
    const products = await list("/products", { retired: false });
    const plant = {
      made: Object.fromEntries(items.map(({ step, made }) => [step, made])),
      products,
      lot,
      refresh,
    };
    const next = items.find(({ done }) => !done);
    const count = items.filter(({ done }) => done).length;
    const counted = t("first.progress", { count, total: items.length });
    const close = () => askToClose(lot, () => go("/"));
    const body = [
      h(
        "div",
        { class: "row" },
        h("div", { class: "grow" }, meter(count, items.length, counted, "good")),
        h("span", { class: "muted small" }, counted),
      ),
      h(
        "ol",
        {},
        items.map((item, place) => stepLine(item, place, item === next, plant)),
      ),
      !next &&
        notice("good", t("first.ready"), !dismissed && button(t("first.finish"), close, { kind: "primary" })),
    ];
    fill(
      element,
      card(
        t("setup.first-steps"),
        body,
        next && !dismissed && button(t("first.close"), close, { kind: "quiet small" }),
      ),
    );
  }
  async function refresh() {
    await draw(await get("/first-steps"));
    // The button that opened a dialog is gone, so the focus goes on to the next step.
    const onward = () => /** @type {HTMLElement | null} */ (element.querySelector(".primary"))?.focus();
    const open = document.querySelector("dialog[open]");
    if (open) open.addEventListener("close", onward);
    else onward();
  }
  await draw(first);
  return element;
}

/**
 * For the home page: null for those who are not admins, for a plant that is working, and once they are closed.
 * @returns {Promise<Node | null>}
 */
export async function firstSteps() {
  /** @type {Progress | null} */
  const progress = may("admin") ? await get("/first-steps") : null;
  return !progress || progress.working || progress.dismissed ? null : guide(progress);
}

export const firstStepsPage = async () => [setupHead("first-steps"), await guide(await get("/first-steps"))];
