// Runs before the first paint, so that the page never flashes in the wrong theme.
{
  const asked = new URLSearchParams(location.search);
  const remembered = (key) => {
    try {
      return localStorage.getItem(`phasesync-${key}`);
    } catch {
      return null; // Storage may be blocked inside another site's frame.
    }
  };
  const isOn = (value) => value !== null && !["0", "false", "off", "no"].includes(value);
  const root = document.documentElement;
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const themes = [asked.get("theme"), remembered("theme"), preferred];
  root.dataset.theme = themes.find((theme) => theme === "dark" || theme === "light");
  root.toggleAttribute("data-projector", isOn(asked.get("projector")));
  root.toggleAttribute("data-embed", isOn(asked.get("embed")));

  // Bokeh may be ready before or after the page's own modules are.
  window.phasesync = {};
  window.phasesync.models = new Promise((resolve) => (window.phasesync.start = resolve));
}
