// Bokeh leaves its sliders and checkboxes without the names and help that a screen reader needs.
import { find } from "./dom.js";

function label({ model, shadow_el: root, el }) {
  find(".noUi-handle", root)?.setAttribute("aria-label", model.title);
  find("textarea", root)?.setAttribute("spellcheck", "false");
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
    };
    // The views of new widgets are built a little after their models arrive.
    const soon = () => [0, 200, 1000, 3000].forEach((wait) => setTimeout(relabel, wait));
    column.properties.children.change.connect(soon);
    soon();
  }
}
