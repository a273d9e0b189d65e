// What can be done to a module, a container or a lot from its page.
import { path, write } from "../core/api.js";
import { may } from "../core/session.js";
import { t } from "../core/text.js";
import { ask, input, more, named, reasonField, select } from "../ui/forms.js";
import { button } from "../ui/parts.js";
import { componentFields, componentsOf } from "./components.js";

/** @import { Role } from "../core/session.js" */
/** @import { Trace } from "../core/types.js" */
/** @import { Child } from "../ui/dom.js" */
/** @import { Values } from "../ui/forms.js" */
/** @typedef {() => Promise<void>} Refresh */

/**
 * A button, for those with the role, that asks for a few values and posts them.
 * @param {object} action
 * @param {Role} action.role
 * @param {string} action.title
 * @param {string} [action.text] What will happen.
 * @param {string} [action.kind] Of the button on the page.
 * @param {boolean} [action.grave]
 * @param {() => Child} action.fields
 * @param {"POST" | "PUT"} [action.method]
 * @param {string} action.route
 * @param {(values: Values) => object} [action.body]
 * @param {(answer: any) => Promise<void>} refresh
 */
export function action(
  { role, title, text, kind, grave, fields, method = "POST", route, body = (values) => values },
  refresh,
) {
  const open = () =>
    ask({ title, text, submit: title, kind: grave ? "danger" : "primary" }, fields(), (values) =>
      write(method, route, body(values)).then(refresh),
    );
  return may(role) && button(title, open, { kind });
}

/**
 * @param {Trace} trace A module or a lot.
 * @param {Refresh} refresh
 */
export const addComponent = (trace, refresh) =>
  action(
    {
      role: "operator",
      title: t("actions.component"),
      text: trace.serial ? undefined : t("actions.componentOfLot"),
      kind: "small",
      fields: () => componentFields(trace, { required: true }),
      route: "/components",
      body: (values) => ({ code: trace.serial ?? trace.id, components: componentsOf(values) }),
    },
    refresh,
  );

/**
 * @param {string} code
 * @param {Refresh} refresh
 */
const takeReturn = (code, refresh) =>
  action(
    {
      role: "quality",
      title: t("actions.return"),
      text: t("actions.returnText", { code }),
      fields: () => [reasonField(), input(t("actions.returnDefect"), "defect")],
      route: "/returns",
      body: (values) => ({ code, ...values }),
    },
    refresh,
  );

/**
 * A module that has not failed can be repaired only to replace a component.
 * @param {Trace} module
 * @param {Refresh} refresh
 */
export function repair(module, refresh) {
  const { serial: code, route = [], steps_passed: passed = 0, failed, place, shipment } = module;
  if (shipment || (place !== "on_line" && place !== "fitted")) return null;
  const parts = () => componentFields(module, { required: !failed, replacing: true });
  const usual = failed && passed < route.length ? t("actions.sameStep") : t("actions.usualStep");
  return action(
    {
      role: "operator",
      title: failed ? t("actions.repair") : t("actions.replace"),
      kind: failed ? "primary" : "small",
      fields: () => [
        input(t("actions.done"), "action", { required: true }),
        select(t("actions.restart"), "restart_at", [["", usual], ...route.slice(0, passed).map(named)]),
        failed ? more(t("actions.replaced"), parts()) : parts(),
      ],
      route: "/repairs",
      body: ({ action, restart_at, ...values }) => ({
        code,
        action,
        restart_at,
        components: componentsOf(values),
      }),
    },
    refresh,
  );
}

/**
 * @param {Trace} module
 * @param {Refresh} refresh
 */
const fail = ({ serial: code, place }, refresh) =>
  action(
    {
      role: "operator",
      title: t("actions.fail"),
      text: place === "in_test" ? t("run.sampleHolds") : undefined,
      route: "/failures",
      body: (values) => ({ code, ...values }),
      fields: () => [input(t("common.defect"), "defect", { required: true }), input(t("common.note"), "note")],
    },
    refresh,
  );

/**
 * @param {Trace} module
 * @param {Refresh} refresh
 */
export function moduleActions(module, refresh) {
  const { serial: code = "", place, failed, sample } = module;
  if (place === "scrapped" || place === "void") return null;
  const withCode = (/** @type {Values} */ values) => ({ code, ...values });
  return [
    failed ? repair(module, refresh) : fail(module, refresh),
    place === "shipped" && takeReturn(code, refresh),
    place === "on_line" && [
      sample &&
        action(
          {
            role: "quality",
            title: t("actions.release"),
            text: t("actions.releaseText"),
            fields: reasonField,
            route: "/samples/release",
            body: ({ reason }) => ({ codes: [code], reason }),
          },
          refresh,
        ),
      action(
        {
          role: "quality",
          title: t("actions.scrap"),
          text: t("actions.scrapText", { code }),
          grave: true,
          fields: reasonField,
          route: "/scraps",
          body: withCode,
        },
        refresh,
      ),
    ],
  ];
}

/**
 * @param {Trace} container
 * @param {Refresh} refresh
 */
export function containerActions(
  { id = "", shipment, pallet, closed, count = 0, capacity = 0, contents = [] },
  refresh,
) {
  if (shipment) return takeReturn(id, refresh);
  if (pallet || count === 0) return null;
  /** @type {Role} */
  const role = "operator";
  return [
    !closed &&
      action(
        { role, title: t("bench.close"), fields: reasonField, route: path`/containers/${id}/close` },
        refresh,
      ),
    closed &&
      count < capacity &&
      action(
        { role, title: t("actions.reopen"), fields: reasonField, route: path`/containers/${id}/reopen` },
        refresh,
      ),
    action(
      {
        role,
        title: t("actions.unpack"),
        route: path`/containers/${id}/unpack`,
        fields: () => [
          select(t("actions.takeOut"), "code", [...contents, ["", t("actions.everything")]]),
          reasonField(),
        ],
        body: ({ code, reason }) => (code ? { code, reason } : { all: true, reason }),
      },
      refresh,
    ),
  ];
}
