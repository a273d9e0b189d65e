// The types of the API's answers. `npm run types` generates "lotmark-api" from schemas/openapi.json.
/** @import { components, paths } from "lotmark-api" */

/**
 * One of the document's schemas.
 * @template {keyof components["schemas"]} Name
 * @typedef {components["schemas"][Name]} Schema
 */

/**
 * What a route answers when it succeeds. A route that is put together at run time may answer anything.
 * @template {string} Route As the document writes it, such as "/lots/{id}".
 * @template {string} [Method="GET"]
 * @typedef {Route extends "/trace/{code}" ? Trace
 *   : Route extends keyof paths ? Success<paths[Route][Lowercase<Method> & keyof paths[Route]]> : any} Answer
 */

/**
 * @template Operation
 * @typedef {Operation extends {responses: infer R}
 *   ? R[Exclude<keyof R, "default">] extends {content: {"application/json": infer Json}} ? Json : any
 *   : never} Success
 */

/**
 * An item of the list that a route answers with.
 * @template {string} Route
 * @typedef {Route extends keyof paths ? (Answer<Route> extends {items: (infer Each)[]} ? Each : never) : any} Item
 */

/** @typedef {Schema<"BadRow">} BadRow */
/** @typedef {Schema<"Component">} Component */
/** @typedef {Schema<"Container">} Container */
/** @typedef {Schema<"Decoded">} Decoded */
/** @typedef {Schema<"Hold">} Hold */
/** @typedef {Schema<"Import">} Import */
/** @typedef {Schema<"ImportPreview">} ImportPreview */
/** @typedef {Schema<"ImportProfile">} ImportProfile */
/** @typedef {Schema<"Judged">} Judged */
/** @typedef {Schema<"Lot">} Lot */
/** @typedef {Schema<"LotShipment">} LotShipment */
/** @typedef {Schema<"LotTest">} LotTest */
/** @typedef {Schema<"Module">} Module */
/** @typedef {Schema<"PrintJob">} PrintJob */
/** @typedef {Schema<"PrintLabel">} PrintLabel */
/** @typedef {Schema<"Printer">} Printer */
/** @typedef {Schema<"PrinterStatus">} PrinterStatus */
/** @typedef {Schema<"Product">} Product */
/** @typedef {Schema<"ProductDocument">} ProductDocument */
/** @typedef {Schema<"Recall">} Recall */
/** @typedef {Schema<"Run">} Run */
/** @typedef {Schema<"SchemeField">} SchemeField */
/** @typedef {Schema<"Shipment">} Shipment */
/** @typedef {Schema<"Stock">} Stock */
/** @typedef {Schema<"Token">} Token */
/** @typedef {Schema<"User">} User */
/** @typedef {Schema<"Webhook">} Webhook */
/** @typedef {Schema<"SampleCheck">} Check */
/** @typedef {Item<"/reports/output">} Hour */
/** @typedef {Omit<NonNullable<Schema<"Inspection">["limits"]>[string], "from">} Limits */
/** @typedef {ImportPreview["columns"][number]} PreviewColumn */
/** @typedef {Item<"/reports/yield">} Yield */

/**
 * The pages read only the data of tests.
 * @typedef {Omit<Schema<"Event">, "data"> & {data: Schema<"Outcome">}} HistoryEvent
 */

// The forms go through the kinds of label by name.
/** @typedef {Omit<Schema<"Customer">, "labels"> & {labels: Record<string, string>}} Customer */
/**
 * @typedef {Omit<Schema<"Station">, "printers" | "copies" | "print_on"> &
 *   {printers: Record<string, string>, copies: Record<string, number>, print_on: string[]}} Station
 */

/**
 * A module, lot, container or shipment, with all that is known of it.
 * @typedef {Partial<Omit<Schema<"Trace">, "events"> & {events: HistoryEvent[]} & Schema<"ModuleTrace"> & Schema<"LotTrace"> &
 *   Omit<Schema<"ContainerTrace">, "kind"> & Shipment>} Trace
 */

export {};
