// Joins the server's messages to the page.
import { enter, follow } from "./address.js";
import { Cards } from "./cards.js";
import { listen, recoverWhenLost, send } from "./channel.js";
import { whenLookChanges } from "./display.js";
import { find, findAll, on } from "./dom.js";
import { noteUnlinked, receiveOffer } from "./exports.js";
import { showFiles } from "./files.js";
import { labelControls } from "./labels.js";
import { showLesson } from "./lesson.js";
import * as readout from "./readout.js";
import { typeset } from "./tex.js";

const CONNECT_MS = 20_000;

let scene = null;
let cards = null;
let unshown = null;

function replaceRegions(next) {
  const focused = document.activeElement.closest("a")?.getAttribute("href");
  for (const region of findAll("[data-region]")) {
    const name = region.dataset.region;
    // The lesson keeps its place while the visitor moves among one page's experiments.
    if (next.regions[name] !== scene.regions[name]) region.innerHTML = next.regions[name];
  }
  document.body.dataset.kind = next.kind;
  document.title = next.title;
  find("#more").open = false;
  if (focused) (findAll("nav a").find((link) => link.getAttribute("href") === focused) ?? find("main")).focus();
  scrollTo(0, 0);
}

function receiveScene(next) {
  cards?.remove();
  if (scene) {
    replaceRegions(next);
    enter(next.query);
  }
  [scene, cards, unshown] = [next, new Cards(), null];
  delete document.body.dataset.drawn;
  // On a phone the rows of links scroll sideways.
  for (const link of findAll("nav [aria-current]")) link.parentNode.scrollLeft = link.offsetLeft - innerWidth / 3;
  readout.clearReadout();
  readout.showProblem(next);
  showLesson();
  typeset();
}

function receiveFrame(frame, buffer) {
  if (frame.scene !== scene.id) return;
  if (frame.article) {
    find(".article").innerHTML = frame.article;
    return typeset();
  }
  cards.receive(frame, buffer);
  follow(frame.query);
  // Frames that come faster than they can be painted are skipped, so a drag leaves no backlog.
  if (!unshown) requestAnimationFrame(showFrame);
  unshown = frame;
}

async function showFrame() {
  const frame = unshown;
  if (!frame) return;
  unshown = null;
  if (frame.readout) readout.showReadout(frame.readout, frame.presets);
  readout.showProblem(frame);
  readout.showPresets(frame.presets);
  showFiles(frame.files);
  noteUnlinked(frame.unlinked);
  find("#more").hidden = !frame.hasMore;
  find("#restore").hidden = !frame.canRestore;
  await cards.show();
  markDrawn();
}

/** `data-drawn` on the body counts the finished frames, for scripts that wait for one. */
function markDrawn() {
  const { frame, described } = cards;
  const isWhole = frame && !frame.pending && !frame.partial && !unshown && described.length;
  if (isWhole && cards.cards.every((card) => card.figure || !card.embedding)) {
    document.body.dataset.drawn = frame.serial;
  }
}

async function receiveFigures(message) {
  if (message.scene !== scene.id) return;
  await cards.embed(JSON.parse(message.figures));
  markDrawn();
}

on("click", "[data-send]", (button) => send(button.dataset.send));
on("click", "[data-preset]", (button) => send("preset", { index: Number(button.dataset.preset) }));
on("click", "#pin", (button) => {
  const pinned = button.getAttribute("aria-pressed") !== "true";
  button.setAttribute("aria-pressed", pinned);
  cards?.pin(pinned);
});
find("#more").addEventListener("toggle", ({ target }) => target.open && send("unfold"));
whenLookChanges(() => cards?.restyle());
readout.holdReadoutDuringDrags();
showLesson();
typeset();

const unconnected = setTimeout(readout.showProblem, CONNECT_MS, {
  problem: `No connection to the server yet. If this lasts, its host must allow ${location.host} (PHASESYNC_ORIGINS), and any proxy must pass on websockets.`,
});
const models = await window.phasesync.models;
clearTimeout(unconnected);
listen(models.scene, receiveScene);
listen(models.frame, receiveFrame);
listen(models.figures, receiveFigures);
listen(models.status, readout.showStatus);
listen(models.offer, receiveOffer);
labelControls(models.inbox.document);
recoverWhenLost(models.inbox, readout.announce);
send("hello");
