// One address for any code. Containers and shipments are drawn here, and modules and lots beside.
import { ApiError, apiUrl, get, list, path, routeTo, withQuery } from "../core/api.js";
import { number } from "../core/numbers.js";
import { go } from "../core/router.js";
import { may } from "../core/session.js";
import { t, term } from "../core/text.js";
import { h } from "../ui/dom.js";
import {
  badge,
  card,
  codeLink,
  columns,
  empty,
  facts,
  linkButton,
  mono,
  notice,
  pageHead,
  stats,
  when,
} from "../ui/parts.js";
import { table } from "../ui/table.js";
import { containerActions } from "../modules/actions.js";
import { documentRow } from "./documents.js";
import { foundCards, search } from "./found.js";
import { lotColumns, lotPage, noLots } from "./lot.js";
import { modulePage } from "./module.js";
import { anatomy, downloadRow, downloads, holdButton, labelCard, searchField, timeline } from "../modules/parts.js";
import { boxTree, containerBadges, leaves, shipmentTree } from "./tree.js";

/** @import { View } from "../core/router.js" */
/** @import { Container, Trace } from "../core/types.js" */

/** @type {[RegExp, string][]} Holds and runs have ids too, which the API's trace does not know. */
const OTHER_PAGES = [
  [/^HD\d{8}$/i, "/quality/holds"],
  [/^RT\d{8}$/i, "/quality/runs"],
];

/** @param {string[]} [codes] */
const codeLinks = (codes = []) => codes.length > 0 && codes.map((code) => h("div", {}, codeLink(code)));

/**
 * @param {Trace & Container} container
 * @param {() => Promise<void>} refresh
 */
async function containerPage(container, refresh) {
  const { id, kind, count, capacity, closed, pallet, shipment, held } = container;
  const contents =
    count === 0
      ? empty(kind, t("bench.emptySlot"))
      : kind === "box"
        ? await leaves(container)
        : boxTree(container.boxes ?? []);
  const ready = closed && !pallet && !shipment && !held && may("operator");
  return [
    pageHead(mono(id), {
      over: term("kind", kind),
      beside: [closed && !shipment && badge("good", t("common.closed")), containerBadges(container)],
      actions: [
        ready &&
          linkButton(t("container.ship"), withQuery("/shipments/new", { container: id }), {
            icon: "shipment",
          }),
        containerActions(container, refresh),
        count > 0 && holdButton({ container: id }),
      ],
    }),
    columns(
      [
        card(
          t("container.contents"),
          contents,
          h("strong", {}, t("common.countOf", { count, total: capacity })),
        ),
        timeline(container),
      ],
      [
        card(
          t("common.details"),
          facts([
            [t("common.product"), container.product],
            [t("common.supplier"), container.supplier],
            [t("common.supplierId"), container.supplier_id && mono(container.supplier_id)],
            [t("common.moduleCount"), container.module_count],
            [t("nav.lots"), codeLinks(container.lots)],
            [term("kind", "pallet"), codeLink(pallet)],
            [term("kind", "shipment"), codeLink(shipment)],
            [t("container.sscc"), container.sscc && mono(container.sscc)],
            [t("common.station"), container.station],
            [t("common.closed"), when(container.closed_at)],
          ]),
        ),
        count > 0 && [labelCard(id, container), downloads({ container: id })],
      ],
    ),
  ];
}

/** @param {Trace} shipment */
function shipmentPage(shipment) {
  const { id = "", containers = [], returned_count: returned = 0 } = shipment;
  return [
    pageHead(mono(id), {
      over: term("kind", "shipment"),
      beside: badge("good", term("place", "shipped"), "shipment"),
      under: shipment.customer,
    }),
    shipment.held &&
      notice(
        "bad",
        t("shipment.held"),
        linkButton(t("shipment.which"), withQuery("/quality/recall", { shipment: id, held: true }), {
          kind: "small",
        }),
      ),
    stats([
      { label: t("common.moduleCount"), value: number(shipment.module_count ?? 0) },
      { label: t("shipment.boxes"), value: number(shipment.box_count ?? 0) },
      { label: t("shipment.pallets"), value: number(shipment.pallet_count ?? 0) },
      { label: t("shipment.returned"), value: number(returned), tone: returned ? "warn" : undefined },
    ]),
    columns(
      [card(t("container.contents"), shipmentTree(containers)), timeline(shipment)],
      [
        card(
          t("common.details"),
          facts([
            [t("common.customer"), shipment.customer],
            [t("common.order"), shipment.order],
            [t("common.address"), shipment.address?.split("\n").map((line) => h("div", {}, line))],
            [term("place", "shipped"), when(shipment.shipped_at)],
            [t("nav.lots"), codeLinks(shipment.lots)],
          ]),
        ),
        returned < (shipment.module_count ?? 0) && labelCard(id, shipment),
        downloads({ shipment: id }, [
          documentRow(t("shipment.list"), path`/shipments/${id}/packing-list`),
          downloadRow(term("export", "epcis"), [
            [term("format", "json"), apiUrl("/exports/epcis", { shipment: id })],
          ]),
        ]),
      ],
    ),
  ];
}

/**
 * @param {string} code
 * @param {ApiError} error
 */
async function unknownPage(code, { message, problem: { decoded, candidates } }) {
  if (candidates) return [pageHead(mono(code), { over: t("nav.trace") }), card(t("trace.several"), codeLinks(candidates))];
  const found = foundCards(await search(code));
  if (found.length > 0 && !decoded) return [pageHead(t("found.title", { text: code }), { over: t("nav.trace") }), found];
  const head = pageHead(mono(decoded?.serial ?? code), {
    over: t("nav.trace"),
    beside: badge("warn", t("trace.unknown")),
  });
  if (!decoded) return [head, card(null, empty("search", message, t("trace.unknownAdvice")))];
  return [
    head,
    notice("info", [message, " ", t("trace.stillValid")]),
    card(t("module.explained", { count: 1 }), anatomy(decoded)),
    found,
  ];
}

/** @param {View} view */
export async function tracePage({ params: [code], signal, refresh }) {
  const field = searchField(signal);
  let found;
  try {
    found = await get(routeTo("/trace/{code}", code));
  } catch (error) {
    if (!(error instanceof ApiError) || ![400, 404, 409, 422].includes(error.status)) throw error;
    const elsewhere = OTHER_PAGES.find(([pattern]) => pattern.test(code));
    if (elsewhere) go(`${elsewhere[1]}/${code.toUpperCase()}`, { replace: true });
    return [field, await unknownPage(code, error)];
  }
  // Whatever form was scanned, the thing has one address.
  if (location.pathname === path`/trace/${code}`)
    history.replaceState(null, "", path`/trace/${found.serial ?? found.id ?? code}`);
  const draw =
    { module: modulePage, lot: lotPage, shipment: shipmentPage }[/** @type {string} */ (found.kind)] ??
    containerPage;
  return [
    field,
    found.warnings?.map((/** @type {string} */ text) => notice("warn", text)),
    await draw(/** @type {any} */ (found), refresh),
  ];
}

/** @param {View} view */
export async function searchPage({ signal }) {
  return [
    pageHead(t("nav.trace"), { under: t("trace.lead") }),
    searchField(signal, true),
    card(t("trace.latest"), table(await list("/lots", { limit: 8 }), lotColumns, noLots())),
  ];
}
