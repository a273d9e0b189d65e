// Calls the API of the server in a data folder. Node's fetch would take longer than the server does.
import { readFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { join } from "node:path";

/**
 * Gives the answer, and throws when the call is refused. A text is sent as a file, and anything else as JSON.
 * @typedef {(method: string, path: string, body?: object | string, token?: string) => Promise<any>} Api
 */

/**
 * @param {string} folder
 * @returns {{url: string, api: Api}}
 */
export function connect(folder) {
  const [url, admin] = ["server.url", "admin.token"].map((name) => readFileSync(join(folder, name), "utf8").trim());
  const { hostname, port } = new URL(url);
  const agent = new Agent({ keepAlive: true, maxSockets: 48 });

  /** @type {Api} */
  async function api(method, path, body, token = admin) {
    const file = typeof body === "string";
    const headers = { Authorization: `Bearer ${token}`, "Content-Type": file ? "text/csv" : "application/json" };
    /** @type {{status: number, text: string}} */
    const { status, text } = await new Promise((resolve, reject) => {
      const call = request({ hostname, port, path: `/api/v1${path}`, method, headers, agent }, (response) => {
        let text = "";
        response.setEncoding("utf8").on("data", (/** @type {string} */ part) => (text += part));
        response.on("end", () => resolve({ status: response.statusCode ?? 500, text })).on("error", reject);
      });
      call.on("error", reject).end(file ? body : JSON.stringify(body));
    });
    const answer = JSON.parse(text);
    if (status >= 300) throw new Error(`${method} ${path}: ${answer.detail}`);
    return answer;
  }

  return { url, api };
}
