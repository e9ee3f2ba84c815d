// The Export menu, and the files and texts that the server offers in answer.
import { addressWith } from "./address.js";
import { send } from "./channel.js";
import { element, find, on } from "./dom.js";
import { announce } from "./readout.js";

let unlinked = [];

export function noteUnlinked(labels) {
  unlinked = labels;
}

function showText(title, text) {
  find("#snippet h2").textContent = title;
  find("#snippet pre").textContent = text;
  find("#copy-snippet").textContent = "Copy";
  find("#snippet").showModal();
}

/** Browsers offer the clipboard to secure pages only, and a lab server is often not one. */
async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return false;
  }
}

async function copyLink() {
  const link = addressWith();
  const without = unlinked.length ? ` It leaves out: ${unlinked.join(", ")}. Save the settings to keep those.` : "";
  if (await copy(link)) announce(`Link copied.${without}`);
  else showText(`The link to these settings.${without}`, link);
}

function embedCode() {
  const frame = element("iframe");
  Object.assign(frame, { src: addressWith({ embed: "1" }), title: document.title, width: "100%", height: 720 });
  showText("Paste this into a course page", frame.outerHTML);
}

export function receiveOffer({ notice, code, filename }, content) {
  if (notice) announce(notice);
  if (code) showText("Python that gives this result", code);
  if (!filename) return;
  const link = Object.assign(element("a"), { href: URL.createObjectURL(new Blob([content])), download: filename });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  send("taken");
}

function closeMenu() {
  const menu = find("#export[open]");
  if (menu?.contains(document.activeElement)) find("summary", menu).focus();
  menu?.removeAttribute("open");
}

on("click", "[data-export]", ({ dataset }) => {
  closeMenu();
  if (dataset.export === "link") copyLink();
  else if (dataset.export === "embed") embedCode();
  else send("export", { format: dataset.export });
});
on("click", "body", (_, { target }) => target.closest("#export > summary") || closeMenu());
on("keydown", "#export", (_, { key }) => key === "Escape" && closeMenu());
on("click", "#copy-snippet", async (button) => {
  const text = find("#snippet pre");
  getSelection().selectAllChildren(text);
  if ((await copy(text.textContent)) || document.execCommand("copy")) button.textContent = "Copied";
});
