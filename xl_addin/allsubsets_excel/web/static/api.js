/** @import { Progress, Source, Watch } from "./types.js" */

const IN_EXCEL = document.body.dataset.home === "excel";
const NOT_RUNNING =
  "The allsubsets server is not running. Start it with 'allsubsets-excel serve', then try again.";
const WRONG_TOKEN = IN_EXCEL
  ? "The server does not know this copy of the add-in. Run 'allsubsets-excel install --web' and " +
    "restart Excel. In Excel on the web, upload the manifest again."
  : "This page has no key to the server. Open the last link shown by 'allsubsets-excel serve', " +
    "then come back and try again.";

/** A failure with a message for the user. */
export class Problem extends Error {
  /**
   * @param {string} message
   * @param {"input" | "down" | "token" | "busy" | "gone" | "fault"} kind
   * @param {string[]} places The controls that are at fault.
   */
  constructor(message, kind = "input", places = []) {
    super(message);
    this.kind = kind;
    this.places = places;
  }
}

/** Data for the server, which keeps it in memory and may forget it at any time. */
export class Data {
  /** @type {string | null} */
  #key = null;

  /**
   * @param {Blob} content
   * @param {string | null} name A file's name, or null for cells as JSON.
   */
  constructor(content, name) {
    this.content = content;
    this.name = name;
  }

  /** @returns {Source} */
  asSource() {
    return { context: {}, read: async () => this };
  }

  /**
   * Run a job on this data, sending the data first if the server does not have it.
   * @param {string} path
   * @param {object} body
   * @param {Watch} watch
   */
  async job(path, body, watch) {
    try {
      if (this.#key) return await job(path, { ...body, data: this.#key }, watch);
    } catch (error) {
      if (!isGone(error)) throw error;
    }
    const query = this.name === null ? "" : `?name=${encodeURIComponent(this.name)}`;
    const reply = await request(`data${query}`, { body: this.content, signal: watch.signal });
    this.#key = await reply.json();
    return job(path, { ...body, data: this.#key }, watch);
  }
}

/** @param {unknown} error */
export function isGone(error) {
  return error instanceof Problem && error.kind === "gone";
}

/**
 * Trade the ticket in the address for the token. Tabs share it, so one that was open before the
 * server restarted works again as soon as the server has opened a new one.
 */
export async function signIn() {
  const ticket = new URLSearchParams(location.hash.slice(1)).get("ticket");
  if (ticket) {
    history.replaceState(history.state, "", location.pathname);
    const reply = await fetch("api/token", { method: "POST", headers: bearer(ticket) });
    if (reply.ok) localStorage.setItem("token", await reply.json());
  }
  await request("alive", { method: "GET" });
}

/**
 * @param {string} path
 * @param {{ method?: string, body?: Blob, signal?: AbortSignal }} options
 */
export async function request(path, { method = "POST", body, signal }) {
  // The pane never stores its token: a site that framed the pane would then have the use of it.
  const token = IN_EXCEL
    ? new URLSearchParams(location.search).get("token")
    : localStorage.getItem("token");
  const headers = bearer(token ?? "");
  const reply = await connected(fetch(`api/${path}`, { method, body, signal, headers }), signal);
  if (reply.ok) return reply;
  if (reply.status === 401) throw new Problem(WRONG_TOKEN, "token");
  const { detail } = await reply.json().catch(() => ({}));
  if (typeof detail === "string") throw new Problem(detail);
  throw new Problem(`The server refused the request (${reply.status}). Reload this page.`, "fault");
}

/**
 * Run a job to its result. Aborting the signal cancels it on the server too.
 * @param {string} path
 * @param {object} body
 * @param {Watch} watch
 * @returns {Promise<any>}
 */
export async function job(path, body, { signal, onProgress }) {
  const reply = await request(path, { body: asJson(body), signal });
  for await (const line of lines(reply, signal)) {
    /** @type {{ progress?: Progress, error?: Problem, result?: unknown }} */
    const { progress, error, result } = JSON.parse(line);
    if (error) throw new Problem(error.message, error.kind, error.places);
    if (!progress) return result;
    onProgress?.(progress);
  }
  throw new Problem(NOT_RUNNING, "down");
}

/** @param {object} value */
export function asJson(value) {
  // A cell may hold half a character, which the server refuses. It goes as the mark for one.
  const text = JSON.stringify(value).replace(/\\\\|\\ud[89a-f]../g, (escape) =>
    escape === "\\\\" ? escape : "\ufffd",
  );
  return new Blob([text], { type: "application/json" });
}

/** @param {string} secret */
function bearer(secret) {
  return { Authorization: `Bearer ${encodeURIComponent(secret)}` };
}

/**
 * @param {Response} reply
 * @param {AbortSignal} signal
 */
async function* lines(reply, signal) {
  if (!reply.body) return;
  const reader = reply.body.getReader();
  const decoder = new TextDecoder();
  let unfinished = "";
  for (;;) {
    const { done, value } = await connected(reader.read(), signal);
    if (done) return;
    const parts = decoder.decode(value, { stream: true }).split("\n");
    parts[0] = unfinished + parts[0];
    unfinished = parts.pop() ?? "";
    yield* parts;
  }
}

/**
 * @template T
 * @param {Promise<T>} exchange
 * @param {AbortSignal} [signal]
 */
async function connected(exchange, signal) {
  try {
    return await exchange;
  } catch (error) {
    throw signal?.aborted ? error : new Problem(NOT_RUNNING, "down");
  }
}
