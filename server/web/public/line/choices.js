// The stations and products that a desk offers, remembered so that it can be set up while the server is away.
import { getOrRecall, list, path } from "../core/api.js";
import { now } from "../core/clock.js";
import { poll } from "../core/router.js";
import { saved } from "../core/saved.js";
import { t } from "../core/text.js";
import { input } from "../ui/forms.js";
import { keyOf } from "./fitting.js";
import { countWaiting, latestWith } from "./outbox.js";

/** @import { View } from "../core/router.js" */
/** @import { ProductDocument, Station } from "../core/types.js" */

const CHECK_MS = 15_000;
const READING_MS = 5000;

const stations = saved("stations", /** @type {{items: Station[]} | null} */ (null));
const products = saved("products", /** @type {{items: ProductDocument[]} | null} */ (null));

/** @param {string[]} ids */
const fetchProducts = async (ids) => (ids.length > 0 ? (await getOrRecall(products, "/products")).items : []);

export async function deskChoices() {
  const lists = await Promise.all([getOrRecall(stations, "/stations"), getOrRecall(products, "/products")]);
  return { stations: lists[0].items, products: lists[1].items };
}

/**
 * The station that is set up under this name, in any spelling.
 * @param {Station[]} known
 * @param {string} name
 */
export const stationNamed = (known, name) => known.find((one) => one.name === name) ?? known.find((one) => keyOf(one.name) === keyOf(name));

/**
 * The list of products holds every definition, so a desk fetches it again only when one of its own has changed.
 * @param {string[]} ids
 */
async function productsKeptCurrent(ids) {
  const known = products.get()?.items ?? [];
  for (const id of ids) {
    const version = known.find((one) => one.id === id)?.version;
    if (!version || version !== (await list(path`/products/${id}/versions`))[0].version) return fetchProducts(ids);
  }
  return known;
}

/**
 * What a desk depends on: its station, under the name that is on record, and its products. The desk is drawn again when
 * one of them changes, because it stays open for weeks.
 * @param {string} name
 * @param {(string | undefined)[]} ids
 * @param {Pick<View, "refresh" | "signal">} view
 */
export async function deskSetting(name, ids, { refresh, signal }) {
  /** @param {typeof fetchProducts} productsWith */
  async function read(productsWith) {
    const [known, made] = await Promise.all([
      getOrRecall(stations, "/stations").then(({ items }) => items, () => []),
      productsWith([...new Set(ids.flatMap((id) => id || []))]),
    ]);
    return {
      known: stationNamed(known, name),
      products: ids.map((id) => made.find((one) => one.id === id)),
    };
  }
  const setting = await read(fetchProducts);
  poll(signal, CHECK_MS, async () => {
    const changed = JSON.stringify(await read(productsKeptCurrent)) !== JSON.stringify(setting);
    // The operator may still be reading the last verdict.
    const idle = !(await countWaiting()) && now() - ((await latestWith(["passed", "failed", "packed", "refused"]))?.at ?? 0) > READING_MS;
    if (changed && idle && !signal.aborted && !document.querySelector("dialog[open]")) refresh();
  });
  return { ...setting, station: setting.known?.name ?? name };
}

/**
 * @param {Station[]} known
 * @param {string | undefined} value
 */
export function stationField(known, value) {
  const hint = t("desk.stationHint");
  return input(
    t("common.station"),
    "station",
    { required: true, value, hint, autofocus: true },
    known.map((one) => one.name),
  );
}
