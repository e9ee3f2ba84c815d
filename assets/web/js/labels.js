// Finishes Bokeh's widgets: the names and help that a screen reader needs, and subscripts.
import { element, find, subscripted } from "./dom.js";

function runOnControlEnter({ key, ctrlKey, metaKey, target }) {
  if (key === "Enter" && (ctrlKey || metaKey)) target.dispatchEvent(new Event("change"));
}

function label({ model, shadow_el: root, el }) {
  find(".noUi-handle", root)?.setAttribute("aria-label", model.title);
  const title = find("label", root)?.firstChild;
  if (title instanceof Text) title.replaceWith(element("span", ...subscripted(title.data)));
  const box = find("textarea", root);
  if (box) Object.assign(box, { spellcheck: false, onkeydown: runOnControlEnter });
  const [help] = model.tags;
  if (typeof help !== "string") return;
  find("input", root)?.setAttribute("aria-description", help);
  const checkbox = find("input[type=checkbox]", root);
  checkbox?.setAttribute("aria-label", model.label);
  if (checkbox) el.title = help;
}

export function labelControls(document) {
  for (const name of ["main", "more"]) {
    const column = document.get_model_by_name(name);
    const relabel = () => {
      for (const view of Bokeh.index.get(column)?.child_views ?? []) label(view);
      const hasEquations = column.children.some((model) => model.css_classes.includes("lines") && model.value);
      if (name === "main") find("main").classList.toggle("writing", hasEquations);
    };
    // The views of new widgets are built a little after their models arrive.
    const soon = () => [0, 200, 1000, 3000].forEach((wait) => setTimeout(relabel, wait));
    column.properties.children.change.connect(soon);
    soon();
  }
}
