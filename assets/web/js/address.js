// The address follows the controls, and links within the dashboard open without a reload.
import { send } from "./channel.js";
import { on } from "./dom.js";

const DISPLAY_KEYS = ["theme", "projector", "embed"];
// Safari refuses more than about three changes of address a second.
const WRITE_MS = 350;

let query = location.search.slice(1);
let timer = null;
let goingBack = false;
const opening = new URLSearchParams(location.search);
const display = Object.fromEntries(DISPLAY_KEYS.map((key) => [key, opening.get(key)]));

export function addressWith(changes = {}) {
  const next = new URLSearchParams(query);
  for (const [key, value] of Object.entries({ ...display, ...changes })) {
    if (value === null) next.delete(key);
    else next.set(key, value);
  }
  const url = new URL(location.pathname, location.href);
  url.search = next.toString();
  return url.href;
}

export function writeAddress(displayChanges = {}) {
  Object.assign(display, displayChanges);
  const address = addressWith();
  if (address !== location.href) history.replaceState(null, "", address);
}

export function follow(newQuery) {
  query = newQuery;
  goingBack = false;
  if (timer !== null) return;
  writeAddress();
  timer = setTimeout(() => {
    timer = null;
    writeAddress();
  }, WRITE_MS);
}

/** A new scene is a new entry in the history, unless the history led to it. */
export function enter(newQuery) {
  if (!goingBack) writeAddress();
  query = newQuery;
  history[goingBack ? "replaceState" : "pushState"](null, "", addressWith());
  goingBack = false;
}

on("click", 'a[href^="?"]', (link, event) => {
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  goingBack = false;
  send("open", { query: link.getAttribute("href").slice(1), resume: "resume" in link.dataset });
});

on("click", ".skip", (_, event) => {
  event.preventDefault();
  document.getElementById("content").focus();
});

addEventListener("popstate", () => {
  goingBack = true;
  query = location.search.slice(1);
  send("open", { query });
});
