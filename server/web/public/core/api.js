// The one doorway to the API.
import { translateAnswer } from "./answers.js";
import { t } from "./text.js";

/** @import { paths } from "lotmark-api" */
/** @import { Answer, Item } from "./types.js" */

/**
 * A list is a repeated parameter.
 * @typedef {Record<string, string | string[] | number | boolean | null | undefined>} Query
 */

const PATIENCE_MS = 120_000;

/** The server may work on an export for five minutes, and then it has to arrive. */
const FILE_PATIENCE_MS = 900_000;

/** Proxies commonly refuse an address of more than 8 KiB. */
const LONGEST_QUERY = 4000;

/** How long to wait for an answer when an earlier one would do. */
export const IMPATIENCE_MS = 4000;

/** A refusal by the server or, with status 0, the lack of an answer. */
export class ApiError extends Error {
  /**
   * @param {number} status
   * @param {{code: string, detail: string} & Record<string, any>} problem
   */
  constructor(status, problem) {
    super(problem.detail);
    this.status = status;
    this.problem = problem;
  }
}

/** Fires "change" when `reachable` does, and "unauthorized" when the server no longer knows the session. */
export const connection = Object.assign(new EventTarget(), { reachable: true });

/** Fires "warnings", with their texts as its detail, when the answer to a write has any. */
export const writes = new EventTarget();

/** @param {boolean} reachable */
function noteReachable(reachable) {
  if (connection.reachable === reachable) return;
  connection.reachable = reachable;
  connection.dispatchEvent(new Event("change"));
}

/** 128 random bits. crypto.randomUUID is missing on plain HTTP. */
export function newKey() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/**
 * A template tag that percent-encodes what is put into a path.
 * @param {TemplateStringsArray} fixed
 * @param {(string | number)[]} values
 */
export function path(fixed, ...values) {
  return String.raw(fixed, ...values.map(encodeURIComponent));
}

/**
 * Puts values into a route of openapi.json. Unlike `path`, it keeps the route's type, so that the answer has one.
 * @template {keyof paths} Route
 * @param {Route} route Such as "/lots/{id}/modules".
 * @param {(string | number)[]} values
 */
export function routeTo(route, ...values) {
  return /** @type {Route} */ (route.replace(/\{\w+\}/g, () => path`${values.shift() ?? ""}`));
}

/**
 * Leaves out what is empty.
 * @param {Query} [query]
 */
export function queryText(query = {}) {
  return Object.entries(query)
    .flatMap(([name, values]) =>
      [values].flat().flatMap((value) => (value == null || value === "" ? [] : path`${name}=${String(value)}`)),
    )
    .join("&");
}

/** @param {Query} [query] */
export const isLong = (query) => queryText(query).length > LONGEST_QUERY;

/**
 * @param {string} base
 * @param {Query} [query]
 */
export function withQuery(base, query) {
  const text = queryText(query);
  return text ? `${base}?${text}` : base;
}

/**
 * @param {string} route
 * @param {Query} [query]
 */
export function apiUrl(route, query) {
  return withQuery(`/api/v1${route}`, query);
}

/**
 * A query that is too long for an address travels as the body.
 * @param {string} method
 * @param {string} route
 * @param {{query?: Query, body?: object, key?: string}} parts
 */
function requestOf(method, route, { query, body, key }) {
  const headers = new Headers(key ? { "Idempotency-Key": key } : {});
  if (method === "GET" && isLong(query)) {
    headers.set("X-HTTP-Method-Override", "GET");
    headers.set("Content-Type", "application/x-www-form-urlencoded");
    return { url: apiUrl(route), method: "POST", headers, body: queryText(query) };
  }
  if (body)
    headers.set("Content-Type", body instanceof Blob ? "application/octet-stream" : "application/json");
  const sent = body instanceof Blob ? body : JSON.stringify(body);
  return { url: apiUrl(route, query), method, headers, body: sent };
}

/** @param {Response} response */
async function answerOf(response) {
  const [, name] = /filename="([^"]+)"/.exec(response.headers.get("Content-Disposition") ?? "") ?? [];
  const type = response.headers.get("Content-Type") ?? "";
  if (type.startsWith("image/")) return response.blob();
  return name ? new File([await response.blob()], name, { type }) : translateAnswer(await response.json());
}

/**
 * @template {string} Method
 * @template {string} Route
 * @param {Method} method
 * @param {Route} route
 * @param {{query?: Query, body?: object, key?: string, patience?: number}} [options] A Blob is sent as it is.
 * @returns {Promise<Answer<Route, Method>>} The parsed answer, a Blob for a picture, or a File for a download.
 */
export async function request(method, route, { patience = PATIENCE_MS, ...parts } = {}) {
  const { url, ...sent } = requestOf(method, route, parts);
  let response, answer;
  try {
    response = await fetch(url, { ...sent, redirect: "error", signal: AbortSignal.timeout(patience) });
    answer = await answerOf(response);
  } catch {
    answer = undefined;
  }
  // What a proxy or a captive portal says in the server's place is no answer.
  if (!response || !answer || (!response.ok && !answer.code)) {
    noteReachable(false);
    throw new ApiError(0, { code: "unreachable", detail: t("api.unreachable") });
  }
  noteReachable(answer.code !== "database_unavailable");
  if (response.ok) return answer;
  if (response.status === 401 && route !== "/session") connection.dispatchEvent(new Event("unauthorized"));
  throw new ApiError(response.status, answer);
}

/**
 * @template {string} Route
 * @param {Route} route
 * @param {Query} [query]
 * @returns {Promise<Answer<Route>>}
 */
export function get(route, query) {
  return request("GET", route, { query });
}

/**
 * @param {string} route
 * @param {Query} query
 * @returns {Promise<File>}
 */
export function getFile(route, query) {
  return request("GET", route, { query, patience: FILE_PATIENCE_MS });
}

/**
 * The items of a list's first page.
 * @template {string} Route
 * @param {Route} route
 * @param {Query} [query]
 * @returns {Promise<Item<Route>[]>}
 */
export async function list(route, query) {
  return (await request("GET", route, { query })).items;
}

/** The last write whose answer never came. */
let unanswered = { what: "", key: "" };

/**
 * A write. Trying it again after a lost answer uses the same Idempotency-Key, so it cannot happen twice.
 * @template {"POST" | "PUT" | "PATCH" | "DELETE"} Method
 * @template {string} Route
 * @param {Method} method
 * @param {Route} route
 * @param {object} [body]
 * @returns {Promise<Answer<Route, Method>>}
 */
export async function write(method, route, body) {
  const what = JSON.stringify([method, route, body]);
  const key = unanswered.what === what ? unanswered.key : newKey();
  unanswered = { what: "", key: "" };
  try {
    const answer = await request(method, route, { body, key });
    if (answer.warnings?.length)
      writes.dispatchEvent(new CustomEvent("warnings", { detail: answer.warnings }));
    return answer;
  } catch (error) {
    if (error instanceof ApiError && (error.status === 0 || error.status >= 500)) unanswered = { what, key };
    throw error;
  }
}

/**
 * The last answer to the same question, if the server is away. For what a station needs to carry on.
 * @template T
 * @param {{get(): T | null, set(value: NonNullable<T>): void}} memory
 * @param {string} route
 * @returns {Promise<NonNullable<T>>}
 */
export async function getOrRecall(memory, route) {
  const known = memory.get();
  if (known && !connection.reachable) return known;
  try {
    const answer = await request("GET", route, known ? { patience: IMPATIENCE_MS } : {});
    memory.set(answer);
    return answer;
  } catch (error) {
    if (known) return known;
    throw error;
  }
}

/**
 * Whether an error is the server's word on the request itself, so that sending it again would not help.
 * @param {unknown} error
 * @returns {error is ApiError}
 */
export function isVerdict(error) {
  return error instanceof ApiError && [400, 404, 409, 413, 422].includes(error.status);
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}
