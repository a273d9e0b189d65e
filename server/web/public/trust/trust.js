// How to make a device trust the plant's own authority. It needs no sign-in, because a password must not be
// typed before the connection is trusted.
import { ApiError, apiUrl, get, messageOf } from "../core/api.js";
import { t } from "../core/text.js";
import { languageSwitch } from "../shell/language-switch.js";
import { h } from "../ui/dom.js";
import { card, empty, linkButton, notice, pageHead } from "../ui/parts.js";

/** @import { Schema } from "../core/types.js" */
/** @typedef {Schema<"Authority">} Authority */

export const TRUST_ADDRESS = "/trust";

/** The first whose `agent` matches is taken for this device. An iPad calls itself a Macintosh. */
const devices = () => [
  {
    agent: /Android/,
    name: t("trust.android"),
    steps: [t("trust.android.open"), t("trust.android.install"), t("trust.android.compare")],
  },
  {
    agent: navigator.maxTouchPoints > 1 ? /iPhone|iPad|Macintosh/ : /iPhone|iPad/,
    name: t("trust.apple"),
    steps: [t("trust.apple.download"), t("trust.apple.install"), t("trust.apple.enable")],
  },
  {
    agent: /Windows/,
    name: t("trust.windows"),
    steps: [t("trust.windows.compare"), t("trust.windows.open"), t("trust.windows.install")],
  },
  { agent: /./, name: t("trust.other"), steps: [t("trust.other.open"), t("trust.other.install")] },
];

function instructions() {
  const all = devices();
  const mine = all.find(({ agent }) => agent.test(navigator.userAgent));
  return all.map((device) =>
    h(
      "details",
      { open: device === mine },
      h("summary", {}, device.name),
      h("ol", {}, device.steps.map((step) => h("li", {}, step))),
    ),
  );
}

/** @param {Authority} authority */
function steps({ name, fingerprint, hosts }) {
  const named = hosts.includes(location.hostname.replace(/^\[|\]$/g, ""));
  const rows = fingerprint.replaceAll(":", " ").match(/(\w\w ?){8}/g) ?? [];
  return [
    !named && notice("warn", t("trust.otherHost", { host: location.hostname, hosts: hosts.join(", ") })),
    card(t("trust.download"), [
      h("p", {}, t("trust.downloadText", { name })),
      linkButton(t("trust.downloadButton"), apiUrl("/authority/lotmark.crt"), { icon: "download", kind: "primary" }),
    ]),
    card(t("trust.install"), [
      h("p", {}, t("trust.fingerprintText")),
      h("p", { class: "code fingerprint" }, rows.map((row) => h("span", {}, row))),
      h("div", {}, instructions()),
    ]),
    card(t("trust.finish"), [h("p", {}, t("trust.finishText")), linkButton(t("trust.open"), "/")]),
  ];
}

/** @param {unknown} error */
function withoutAuthority(error) {
  if (!(error instanceof ApiError && error.status === 404)) return notice("bad", messageOf(error));
  return card(null, empty("lock", t("trust.none"), t("trust.noneText"), linkButton(t("trust.open"), "/")));
}

export async function trustPage() {
  return h(
    "div",
    { class: "trust stack" },
    h("link", { rel: "stylesheet", href: "/trust/trust.css" }),
    pageHead(t("trust.title"), { under: t("trust.lead") }),
    await get("/authority").then(steps, withoutAuthority),
  );
}

/** The same for someone who has not signed in, and so has no menu around it. */
export async function trustPageAlone() {
  return h("main", { class: "trust-alone stack" }, await trustPage(), languageSwitch());
}
