// Set-up: where events are sent, and whether they arrive.
import { list, path, routeTo, write } from "../core/api.js";
import { minuteOf } from "../core/clock.js";
import { number } from "../core/numbers.js";
import { poll } from "../core/router.js";
import { t, term } from "../core/text.js";
import { h, live } from "../ui/dom.js";
import { ask, checkbox, entriesOf, input } from "../ui/forms.js";
import { badge, button, card, empty, mono, twoLines, when } from "../ui/parts.js";
import { table } from "../ui/table.js";
import { editButton, removeButton, setupHead, showSecret } from "./frame.js";

/** @import { View } from "../core/router.js" */
/** @import { Webhook } from "../core/types.js" */

/** @param {Webhook} hook */
function stateOf({ state, failures, last_error: error, next_attempt_at: next }) {
  if (state === "ok") return badge("good", t("webhooks.ok"));
  if (state === "paused") return badge("plain", t("webhooks.paused"));
  return twoLines(badge("bad", t("webhooks.failing", { count: failures })), [
    h("div", {}, error),
    next && t("webhooks.next", { time: minuteOf(next) }),
  ]);
}

/**
 * @param {Webhook | undefined} hook
 * @param {() => Promise<void>} update
 */
function edit(hook, update) {
  ask(
    { title: hook?.name ?? t("webhooks.add"), submit: t("common.save") },
    [
      input(t("common.name"), "name", { required: true, value: hook?.name, readonly: !!hook }),
      input(t("common.address"), "url", { type: "url", required: true, class: "code", value: hook?.url }),
      input(t("webhooks.kinds"), "kinds", { value: hook?.kinds?.join(", "), hint: t("webhooks.kindsHint") }),
      checkbox(t("webhooks.enabled"), "enabled", { checked: hook?.enabled ?? true }),
    ],
    async ({ name, url, kinds, enabled }) => {
      // The server never gives an address's password back, so saving what it shows would lose it.
      if (url.includes("***@")) throw new Error(t("webhooks.masked"));
      const { secret } = await write("PUT", routeTo("/webhooks/{name}", name), {
        url,
        kinds: kinds && entriesOf(kinds),
        enabled: !!enabled,
      });
      await update();
      if (secret) showSecret(t("webhooks.secret", { name }), secret, t("setup.secretAdvice"));
    },
  );
}

/** @param {View} view */
export async function webhooksPage({ signal }) {
  const element = h("div");
  /** @param {Webhook} hook */
  const actions = (hook) => [
    hook.state === "failing" &&
      button(t("webhooks.retry"), () => write("POST", path`/webhooks/${hook.name}/retry`).then(update), {
        kind: "small",
      }),
    editButton(hook.name, () => edit(hook, update)),
    removeButton(hook.name, t("webhooks.removeText"), () =>
      write("DELETE", path`/webhooks/${hook.name}`).then(update),
    ),
  ];
  const show = live(element, (/** @type {Webhook[]} */ hooks) =>
    table(
      hooks,
      [
        [t("common.name"), ({ name, url }) => twoLines(name, mono(url))],
        [t("common.state"), stateOf],
        [t("webhooks.behind"), ({ behind }) => number(behind), "number"],
        [t("webhooks.delivered"), (hook) => when(hook.last_success_at)],
        [t("common.actions"), actions, "actions"],
      ],
      empty("link", t("webhooks.none"), t("webhooks.noneAdvice")),
    ),
  );

  /** @returns {Promise<void>} */
  function update() {
    return list("/webhooks").then(show);
  }
  await update();
  poll(signal, 3000, update);
  return [
    setupHead("webhooks"),
    card(
      term("setup", "webhooks"),
      element,
      button(t("webhooks.add"), () => edit(undefined, update), { icon: "plus", kind: "primary small" }),
    ),
  ];
}
