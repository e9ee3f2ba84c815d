// The theme and the projector mode.
import { writeAddress } from "./address.js";
import { find, on } from "./dom.js";

const root = document.documentElement;
const isDark = () => root.dataset.theme === "dark";
const isProjector = () => root.hasAttribute("data-projector");

/** What the canvases need to know of the style sheet. */
export function look() {
  const style = getComputedStyle(root);
  const value = (name) => style.getPropertyValue(`--${name}`).trim();
  const rem = parseFloat(style.fontSize);
  return {
    shade: isDark() ? "dark" : "light",
    rem,
    weight: (rem / 14) ** 0.5 * (isProjector() ? 1.45 : 1),
    ...Object.fromEntries(["font", "text", "muted", "axis", "grid", "surface"].map((n) => [n, value(n)])),
  };
}

function showToggles() {
  find('[data-toggle="dark"]').setAttribute("aria-pressed", isDark());
  find('[data-toggle="projector"]').setAttribute("aria-pressed", isProjector());
}

export function whenLookChanges(restyle) {
  showToggles();
  addEventListener("resize", restyle);
  on("click", "[data-toggle]", (button) => {
    if (button.dataset.toggle === "dark") {
      root.dataset.theme = isDark() ? "light" : "dark";
      writeAddress({ theme: root.dataset.theme });
      try {
        localStorage.setItem("phasesync-theme", root.dataset.theme);
      } catch {
        // The address still holds it.
      }
    } else {
      writeAddress({ projector: root.toggleAttribute("data-projector") ? "1" : null });
    }
    showToggles();
    restyle();
  });
}
