// Talking to the daemon, and telling the person what came of it.

/** A request that failed. Its status is 0 if no reply came. */
export class Failure extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** @typedef {{line?: number, cause: string, remedy: string}} Problem */

/**
 * Posts JSON or a file, and gives the reply's text.
 * @param {string} address
 * @param {object} body
 * @returns {Promise<string>}
 */
export async function post(address, body) {
  const file = body instanceof Blob;
  let reply, text;
  try {
    reply = await fetch(address, {
      method: "POST",
      headers: { "Content-Type": file ? "application/octet-stream" : "application/json" },
      body: file ? body : JSON.stringify(body),
      signal: AbortSignal.timeout(file ? 130_000 : 60_000),
    });
    text = await reply.text();
  } catch {
    throw new Failure(0, "The daemon did not reply. Once it is back, send this again unless the page has moved on.");
  }
  if (!reply.ok) throw new Failure(reply.status, explain(text, reply.status));
  return text;
}

/**
 * @param {string} text
 * @param {number} status
 */
function explain(text, status) {
  try {
    /** @type {Problem & {problems?: Problem[]}} */
    const refusal = JSON.parse(text);
    const lines = (refusal.problems ?? [refusal]).map(
      ({ line, cause, remedy }) => `${line ? `line ${line}: ` : ""}${cause}. ${remedy}.`,
    );
    return `Not done: ${lines.join("\n")}`;
  } catch {
    return `The daemon could not be reached (${status}). Try again.`;
  }
}

/**
 * Shows a message until it is dismissed or replaced. With none, it clears the last.
 * @param {unknown} [message]
 */
export function tell(message) {
  const place = document.getElementById("message");
  if (!message) return place?.replaceChildren();
  const [text, button] = [document.createElement("p"), document.createElement("button")];
  text.textContent = message instanceof Error ? message.message : String(message);
  button.textContent = "Dismiss";
  button.addEventListener("click", () => tell());
  place?.replaceChildren(text, button);
}

/** @param {string} html */
export function parse(html) {
  return new DOMParser().parseFromString(html, "text/html");
}
