// The sentence and numbers above the plots, and every other message.
import { element, fill, find, findAll, subscripted } from "./dom.js";
import { typeset } from "./tex.js";

const NOTICE_MS = 6000;
let noticeTimer = null;

export function clearReadout() {
  find("#readout").style.minHeight = "";
  showReadout({ summary: "Computing…", numbers: [], notes: [] }, []);
}

function presetNote(index) {
  const note = find(`[data-preset-note="${index}"]`);
  return note ? [Object.assign(element("li", note.content.cloneNode(true)), { className: "of-preset" })] : [];
}

export function showReadout({ summary, noAnswer, numbers, notes }, presets) {
  const box = find("#readout");
  box.classList.toggle("no-answer", Boolean(noAnswer));
  fill(find("#summary"), summary);
  fill(find("#numbers"), numbers, () =>
    numbers.map(([label, value, unit]) =>
      element("div", element("dt", ...subscripted(label)), element("dd", `${value} ${unit}`)),
    ),
  );
  fill(find("#notes"), [notes, presets], () => [
    ...notes.map((note) => element("li", ...subscripted(note))),
    ...presets.flatMap(presetNote).slice(0, 1),
  ]);
  if (presets.length) typeset();
}

/** While a slider is held the readout may grow but not shrink, so the plots do not bob. */
export function holdReadoutDuringDrags() {
  const box = find("#readout");
  let held = false;
  new ResizeObserver(() => held && (box.style.minHeight = `${box.offsetHeight}px`)).observe(box);
  find(".sidebar").addEventListener("pointerdown", ({ target }) => {
    held = Boolean(target.closest(".widgets"));
    box.style.minHeight = held ? `${box.offsetHeight}px` : "";
  }, true);
}

export function showProblem({ problem, complaints = [], canRerun }) {
  const box = find("#problem");
  const words = [...complaints, problem].filter(Boolean).join("\n");
  box.hidden = !words;
  find("#readout").hidden = Boolean(problem);
  fill(box, words, () => {
    const again = element("button", "Run again");
    again.dataset.send = "rerun";
    return canRerun ? [words, again] : [words];
  });
}

export function showPresets(inForce) {
  for (const button of findAll("[data-preset]")) {
    button.setAttribute("aria-pressed", inForce.includes(Number(button.dataset.preset)));
  }
}

export function showStatus(status) {
  const box = find("#status");
  box.hidden = !status;
  if (!status) return;
  fill(find("span", box), status.text);
  if (status.progress === null) find("progress", box).removeAttribute("value");
  else find("progress", box).value = status.progress;
}

export function announce(words) {
  const box = find("#notice");
  box.textContent = words;
  box.hidden = false;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => (box.hidden = true), Math.max(NOTICE_MS, 150 * words.length));
}
