// What stands above every page while scans cannot get through.
import { connection } from "../core/api.js";
import { currentUser, session } from "../core/session.js";
import { t } from "../core/text.js";
import { adopt, countWaiting, outbox, settle } from "../line/outbox.js";
import { sender, sendWaiting } from "../line/sender.js";
import { h, live } from "../ui/dom.js";
import { button, notice } from "../ui/parts.js";
import { signInAgain } from "./sign-in.js";

/** @param {NonNullable<typeof sender.obstacle>} obstacle */
function obstacleNotice({ entry, kind, detail }) {
  if (kind === "other_user") {
    const send = () => adopt(currentUser()?.name ?? detail).then(sendWaiting);
    return notice(
      "warn",
      t("banner.otherUser", { name: detail }),
      button(t("banner.adopt"), send, { kind: "small" }),
    );
  }
  const problem = { code: "set_aside", detail: t("banner.setAsideDetail", { detail }) };
  return notice(
    "bad",
    t("banner.stuck", { code: entry.body.code, detail }),
    button(t("banner.setAside"), () => settle(entry.id, "refused", problem).then(sendWaiting), {
      kind: "small",
    }),
  );
}

/** @param {{reachable: boolean, expired: boolean, count: number, obstacle: typeof sender.obstacle, delayed: string[][]}} state */
function draw({ reachable, expired, count, obstacle, delayed }) {
  const kept = count > 0 && t("banner.kept", { count });
  if (!reachable) return notice("warn", [h("strong", {}, t("api.unreachable")), " ", kept]);
  if (expired) {
    return notice(
      "warn",
      [h("strong", {}, t("banner.expired")), " ", kept],
      button(t("signIn.again"), signInAgain, { kind: "small" }),
    );
  }
  if (obstacle) return obstacleNotice(obstacle);
  const codes = delayed.map(([code]) => code).join(", ");
  return codes && notice("warn", t("banner.delayed", { codes, detail: delayed[0][1] }));
}

export function banners() {
  const element = h("div", { class: "banners", role: "status" });
  const show = live(element, draw);
  async function update() {
    const stopped = !connection.reachable || currentUser()?.expired;
    const count = stopped ? await countWaiting().catch(() => 0) : 0;
    show({
      reachable: connection.reachable,
      expired: !!currentUser()?.expired,
      count,
      obstacle: sender.obstacle,
      delayed: [...sender.delayed].map(([code, { detail }]) => [code, detail]),
    });
  }
  for (const source of [connection, session, outbox, sender]) source.addEventListener("change", update);
  update();
  return element;
}
