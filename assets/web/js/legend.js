import { element, subscripted } from "./dom.js";

export const DASHES = { solid: [], dashed: [3.2, 2], dotted: [1, 2], dashdot: [4, 1.6, 1, 1.6] };

const MARKERS = {
  circle: "M2 6a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
  square: "M2.3 2.3h7.4v7.4H2.3z",
  triangle: "M6 1.5l4.6 8.5H1.4z",
  diamond: "M6 1l4 5l-4 5l-4-5z",
};

function svg(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

function sample(pen) {
  if (pen.kind === "area") return { d: "M0 0h12v12H0z", fill: "currentColor", opacity: pen.opacity };
  const outline = { stroke: "currentColor", "stroke-width": pen.width };
  if (pen.kind === "dots") {
    return { ...outline, d: MARKERS[pen.marker], fill: pen.hollow ? "none" : "currentColor" };
  }
  const dashes = DASHES[pen.dash].map((length) => length * 1.6).join(" ");
  return { ...outline, d: "M0 6h24", "stroke-dasharray": dashes };
}

export function legendEntry([label, pen]) {
  const isLine = pen.kind === "curve";
  const box = { viewBox: `0 0 ${isLine ? 24 : 12} 12`, class: isLine ? "" : "small" };
  const swatch = svg("svg", { ...box, "aria-hidden": true });
  swatch.style.setProperty("--on-light", pen.light);
  swatch.style.setProperty("--on-dark", pen.dark);
  swatch.append(svg("path", sample(pen)));
  return element("li", swatch, element("span", ...subscripted(label)));
}
