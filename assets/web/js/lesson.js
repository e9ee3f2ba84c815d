// One step at a time: predict, set the controls, read the explanation.
import { send } from "./channel.js";
import { find, findAll, on } from "./dom.js";

const lesson = find("#lesson");

function turnTo(index) {
  const steps = findAll(".step", lesson);
  steps.forEach((step, place) => (step.hidden = place !== index));
  const [back, next] = findAll("[data-turn]", lesson);
  back.disabled = index === 0;
  next.disabled = index === steps.length - 1;
  const isStep = !back.disabled && !next.disabled;
  find(".paging span", lesson).textContent = isStep ? `Step ${index} of ${steps.length - 2}` : "";
  if (document.activeElement?.disabled) (back.disabled ? next : back).focus();
}

const presentStep = () => findAll(".step", lesson).findIndex((step) => !step.hidden);

export function showLesson() {
  const exists = Boolean(find(".step", lesson));
  lesson.hidden ||= !exists;
  if (exists) turnTo(presentStep());
  const toggle = find("#lesson-toggle");
  if (!toggle) return;
  toggle.hidden = !exists;
  toggle.setAttribute("aria-expanded", !lesson.hidden);
}

on("click", "#lesson-toggle", () => {
  lesson.hidden = !lesson.hidden;
  showLesson();
});

on("click", "[data-turn]", (button) => turnTo(presentStep() + Number(button.dataset.turn)));

on("click", "[data-step]", (button) => {
  send("step", { id: button.dataset.step });
  find(".explanation", button.closest(".step")).hidden = false;
});
