// Sets how many modules a day should finish.
import { get, list, write } from "../core/api.js";
import { t } from "../core/text.js";
import { ask, fields, groupOf, input, more, numberOrNone } from "../ui/forms.js";

/** @param {() => Promise<void>} refresh */
export async function askForTargets(refresh) {
  const [targets, products] = await Promise.all([get("/settings/targets"), list("/products")]);
  const count = { type: "number", min: 1 };
  const ofProducts = more(
    t("today.targetProducts"),
    fields(products.map(({ id }) => input(id, `product.${id}`, { ...count, value: targets.products?.[id] }))),
  );
  ofProducts.open = Object.keys(targets.products ?? {}).length > 0;
  ask(
    { title: t("today.setTarget"), submit: t("common.save") },
    [input(t("today.targetDaily"), "daily", { ...count, value: targets.daily, hint: t("today.targetHint") }), ofProducts],
    (values) =>
      write("PUT", "/settings/targets", {
        daily: numberOrNone(values.daily),
        products: groupOf(values, "product", Number),
      }).then(refresh),
  );
}
