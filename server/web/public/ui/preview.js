import { messageOf, request } from "../core/api.js";
import { t } from "../core/text.js";
import { fill, h } from "./dom.js";
import { notice } from "./parts.js";

const PAUSE_MS = 250;

/**
 * A label that follows a form. The last good picture stays, faded, beside the reason why the next is not.
 * @param {() => {route: string, body: object} | string} question What to ask the server, or why not yet.
 * @param {AbortSignal} signal
 */
export function livePreview(question, signal) {
  const picture = h("img", { alt: t("preview.alt") });
  const stage = h("div", { class: "label-stage" });
  const fault = h("div", { class: "slot", role: "status" });
  let asked = 0;

  /** @param {number} pause How long to wait for a further change. */
  async function draw(pause = PAUSE_MS) {
    const mine = ++asked;
    await new Promise((resolve) => setTimeout(resolve, pause));
    if (mine !== asked || signal.aborted) return;
    try {
      const wanted = question();
      if (typeof wanted === "string") throw new Error(wanted);
      const drawn = await request("POST", wanted.route, { body: wanted.body });
      if (mine !== asked) return;
      URL.revokeObjectURL(picture.src);
      picture.src = URL.createObjectURL(drawn);
      picture.className = "";
      fill(stage, picture);
      fill(fault);
    } catch (error) {
      if (mine !== asked) return;
      picture.className = "stale";
      fill(fault, notice("warn", messageOf(error)));
    }
  }

  signal.addEventListener("abort", () => URL.revokeObjectURL(picture.src));
  draw(0);
  return { element: h("div", { class: "stack" }, stage, fault), draw };
}
