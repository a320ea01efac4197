// Keeps a page up to date, and says plainly when it cannot.

import { parse, tell } from "./daemon.js";
import { hasDraft } from "./fields.js";

const PATIENCE_MS = 10_000;
/** After an order, what follows from it is looked for sooner. */
const EAGER = { every_ms: 250, times: 8 };

/** @type {() => void} */
let onChange = () => {};
let [timer, eager, latest, heard] = [0, 0, 0, new Date()];
/** @type {WeakMap<Element, string>} */
const loaded = new WeakMap();
/** @type {WeakSet<Element>} */
const loading = new WeakSet();

/**
 * Starts following. `changed` is called now, and whenever the page has been patched.
 * @param {() => void} changed
 */
export function follow(changed) {
  onChange = changed;
  document.addEventListener("visibilitychange", () => {
    if (!document.hidden && interval()) void refresh();
  });
  settle();
}

/** Fetches the page now, and often for a moment. */
export function hurry() {
  eager = EAGER.times;
  return refresh();
}

function interval() {
  return Number(document.querySelector("main")?.dataset.poll ?? 0);
}

function settle() {
  onChange();
  document.querySelectorAll("[data-src]").forEach(fill);
  clearTimeout(timer);
  if (interval()) timer = setTimeout(refresh, eager-- > 0 ? EAGER.every_ms : interval());
}

/**
 * @param {string} address
 * @param {number} patience
 */
async function get(address, patience) {
  const reply = await fetch(address, { headers: { Accept: "text/html" }, signal: AbortSignal.timeout(patience) });
  const page = parse(await reply.text());
  if (reply.status === 401 || page.querySelector("input[type=password]")) location.reload();
  if (!reply.ok) throw new Error(page.querySelector("main p")?.textContent ?? reply.statusText);
  return page;
}

async function refresh() {
  const turn = ++latest;
  clearTimeout(timer);
  const page = await get(location.href, PATIENCE_MS).catch(() => null);
  // A slow reply must not put an older state over a newer one.
  if (turn !== latest) return;
  const [main, fresh] = [document.querySelector("main"), page?.querySelector("main")];
  if (page && main && fresh) {
    const forms = [...document.forms];
    patch(main, fresh);
    forms.filter((form) => !form.isConnected && hasDraft(form)).forEach(overtaken);
    [document.title, heard] = [page.title, new Date()];
  }
  const lost = `Connection lost. This page is NOT LIVE: it shows ${heard.toLocaleTimeString()}. Trying again…`;
  const [banner, text] = [document.getElementById("connection"), fresh ? "" : lost];
  if (banner && banner.textContent !== text) banner.textContent = text;
  settle();
}

/** @param {HTMLFormElement} form */
function overtaken(form) {
  if ([...document.forms].some((other) => other.dataset.draft === form.dataset.draft)) return;
  tell("Someone else answered, or the run moved on. What you had entered here is not recorded, and comes back if the question does.");
}

/** @param {Element} element */
async function fill(element) {
  const address = element.getAttribute("data-src") ?? "";
  if (loaded.get(element) === address || loading.has(element)) return;
  loading.add(element);
  try {
    const fresh = (await get(address, 12 * PATIENCE_MS)).getElementById(element.id);
    if (fresh) patchChildren(element, fresh);
    loaded.set(element, address);
    // A page that has stopped polling gets no other chance at its last address.
    if (!interval()) setTimeout(fill, 0, element);
  } catch (error) {
    if (!(error instanceof TypeError)) element.textContent = `This part cannot be shown. ${error}`;
  } finally {
    loading.delete(element);
  }
}

/**
 * Makes `old` like `fresh`, in place where it can, so that focus and typing survive.
 * @param {ChildNode} old
 * @param {ChildNode} fresh
 */
function patch(old, fresh) {
  if (!(old instanceof Element && fresh instanceof Element)) {
    if (!old.isEqualNode(fresh)) old.replaceWith(fresh);
    return;
  }
  const differs = ["id", "data-key"].some((name) => old.getAttribute(name) !== fresh.getAttribute(name));
  if (differs || old.tagName !== fresh.tagName) return old.replaceWith(fresh);
  if (old.hasAttribute("data-key")) {
    for (const part of fresh.querySelectorAll("[data-live]")) {
      const mine = document.getElementById(part.id);
      if (mine) patch(mine, part);
    }
    return;
  }
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (value === null) old.removeAttribute(name);
    else if (value !== old.getAttribute(name)) old.setAttribute(name, value);
  }
  if (!old.hasAttribute("data-src")) patchChildren(old, fresh);
}

/**
 * @param {Element} old
 * @param {Element} fresh
 */
function patchChildren(old, fresh) {
  const [mine, theirs] = [[...old.childNodes], [...fresh.childNodes]];
  theirs.forEach((child, index) => (mine[index] ? patch(mine[index], child) : old.append(child)));
  mine.slice(theirs.length).forEach((child) => child.remove());
}
