export const find = (selector, within = document) => within.querySelector(selector);
export const findAll = (selector, within = document) => [...within.querySelectorAll(selector)];

/** A new element. Strings among the children stay text. */
export function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** Handle an event on whatever matches `selector`, now or in a later scene. */
export function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const target = event.target.closest?.(selector);
    if (target) handle(target, event);
  });
}

const SUBSCRIPT = /(?<=(?:^|[^\p{L}\d_])\p{L})_([\p{L}\d]{1,5})(?![\p{L}\d_]|\.\p{L})/u;

/** Text in which g_z shows its z lowered. The underscore stays, unseen, so that it copies whole. */
export function subscripted(text) {
  return text.split(SUBSCRIPT).map((part, index) => {
    const underscore = Object.assign(element("span", "_"), { className: "underscore" });
    return index % 2 ? element("sub", underscore, part) : part;
  });
}

const lastShown = new WeakMap();

/** Fill `target` with `build()`, unless it already shows `content`. */
export function fill(target, content, build = () => subscripted(content)) {
  const key = JSON.stringify(content);
  if (lastShown.get(target) === key) return;
  lastShown.set(target, key);
  target.replaceChildren(...build());
}

export const brief = (number) => String(Number(number.toPrecision(4))).replace("-", "−");
