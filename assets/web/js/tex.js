// Mathematics is set by the copy of KaTeX that Panel ships, fetched when first needed.
import { findAll } from "./dom.js";

const KATEX = document.body.dataset.katex;
let loading = null;

function load(tag, attributes) {
  return new Promise((resolve) => {
    const made = Object.assign(document.createElement(tag), attributes, { onload: () => resolve(made) });
    document.head.append(made);
  });
}

/** Panel ships KaTeX without its fonts, so point its style sheet at ours. */
function useOwnFonts({ sheet }) {
  const faces = [...sheet.cssRules].filter((rule) => rule instanceof CSSFontFaceRule);
  for (const face of faces) {
    const file = new URL(`../fonts/${face.cssText.match(/KaTeX_[\w-]+\.woff2/)[0]}`, import.meta.url);
    const index = [...sheet.cssRules].indexOf(face);
    const ours = face.cssText.replace(/src:[^;]+;/, `src: url("${file}");`);
    sheet.deleteRule(index);
    sheet.insertRule(ours, index);
  }
}

export async function typeset() {
  if (!document.querySelector(".tex:not([data-set])")) return;
  loading ??= Promise.all([
    load("link", { rel: "stylesheet", href: `${KATEX}.css` }).then(useOwnFonts),
    load("script", { src: `${KATEX}.js` }),
  ]);
  await loading;
  for (const span of findAll(".tex:not([data-set])")) {
    const source = ("display" in span.dataset ? "\\displaystyle " : "") + span.textContent;
    span.dataset.set = "";
    window.katex.render(source, span, { throwOnError: false, strict: false });
  }
}
