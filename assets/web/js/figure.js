// One Bokeh figure, rendered by the server without data, and filled and styled here.
import { DASHES } from "./legend.js";

const GHOST_OPACITY = 0.3;
const LABEL_REM = 0.88;

function textStyle(prefix, look, colour, size) {
  return {
    [`${prefix}_text_color`]: colour,
    [`${prefix}_text_font`]: look.font,
    [`${prefix}_text_font_size`]: `${(size * look.rem).toFixed(1)}px`,
  };
}

function glyphStyle(pen, look) {
  const colour = pen[look.shade];
  const width = pen.width * look.weight;
  if (pen.kind === "area") return { fill_color: colour };
  if (pen.kind === "curve") {
    const dashes = DASHES[pen.dash].map((length) => Math.round(length * Math.max(width, 1.6)));
    return { line_color: colour, line_width: width, line_dash: dashes };
  }
  return {
    size: pen.size * look.weight,
    // An outline doubles the cost of painting a marker.
    line_color: pen.hollow ? colour : null,
    line_width: width,
    fill_color: pen.hollow ? look.surface : colour,
  };
}

function imageData({ edges: [left, right, bottom, top], arrays }) {
  const { Float32NDArray } = Bokeh.require("core/util/ndarray");
  const image = new Float32NDArray(arrays.image, arrays.image.shape);
  return { image: [image], x: [left], y: [bottom], dw: [right - left], dh: [top - bottom] };
}

const ruler = document.createElement("canvas").getContext("2d");

/** A label that would overrun its axis, broken into two lines near its middle or before its unit. */
function fitted(label, room, font) {
  ruler.font = font;
  const width = (text) => ruler.measureText(text).width;
  if (width(label) <= room) return label;
  const breaks = [...label.matchAll(/ /g)].map(({ index }) => [label.slice(0, index), label.slice(index + 1)]);
  const longest = (lines) => Math.max(...lines.map(width));
  const beforeUnit = breaks.find((lines) => lines[1].startsWith("(") && longest(lines) <= room);
  return (beforeUnit ?? breaks.sort((a, b) => longest(a) - longest(b))[0] ?? [label]).join("\n");
}

export class Figure {
  /** `prepare` styles and fills the figure before its first paint. */
  static async embed(target, { item, pens }, prepare) {
    const Document = Bokeh.require("document").Document;
    const figure = new Figure(Document.from_json(item.doc), pens);
    figure.size = [target.clientWidth, target.clientHeight];
    prepare(figure);
    figure.views = await Bokeh.embed.add_document_standalone(figure.document, target);
    figure.view = figure.views.get_one(figure.model);
    figure.observer = new ResizeObserver(([{ contentRect }]) => {
      figure.size = [contentRect.width, contentRect.height];
      figure.label();
    });
    figure.observer.observe(target);
    return figure;
  }

  constructor(document, pens) {
    this.document = document;
    this.model = document.roots()[0];
    this.pens = pens;
    this.renderers = [...this.model.renderers];
    this.axes = [this.model.below[0], this.model.left[0]];
    this.drawn = [];
    this.ghosts = [];
  }

  restyle(look) {
    this.look = look;
    const ticks = { major_tick_line_color: look.axis, ...textStyle("major_label", look, look.muted, 0.8) };
    for (const axis of this.axes) {
      axis.setv({ ...ticks, axis_line_color: look.axis, ...textStyle("axis_label", look, look.text, LABEL_REM) });
    }
    for (const bar of this.model.right) bar.setv({ ...ticks, ...textStyle("title", look, look.text, 0.8) });
    for (const grid of this.model.center) grid.grid_line_color = look.grid;
    // With room to spare, a longer tick label does not move the frame during a drag.
    if (this.axes[1].visible) this.model.min_border_left = Math.round(3.9 * look.rem);
    const styled = [...this.renderers.map((renderer, index) => ({ renderer, index })), ...this.ghosts];
    for (const { renderer, index } of styled) {
      if (this.pens[index].kind !== "image") renderer.glyph.setv(glyphStyle(this.pens[index], look));
    }
  }

  show({ labels, limits, strokes }) {
    this.limits = limits;
    this.labels = [...labels, strokes.find((stroke) => stroke?.arrays.image)?.label ?? ""];
    this.label();
    this.setRanges();
    strokes.forEach((stroke, index) => {
      this.renderers[index].visible = stroke !== null;
      if (stroke === null) return;
      const { x, y, image } = stroke.arrays;
      if (!image) return this.draw(index, x, y);
      this.renderers[index].glyph.color_mapper.setv({ low: stroke.shades[0], high: stroke.shades[1] });
      if (this.isNew(index, image, String(stroke.edges))) this.renderers[index].data_source.data = imageData(stroke);
    });
  }

  label() {
    const { rem, font } = this.look;
    const key = String([this.labels, this.size, rem]);
    if (!this.labels || key === this.labelled || !this.size[0]) return;
    this.labelled = key;
    const [x, y, colour] = this.labels;
    const type = `${LABEL_REM * rem}px ${font}`;
    const [across, up] = [this.size[0] - 4 * rem, this.size[1] - 3.2 * rem];
    this.axes[0].axis_label = fitted(x, across, type);
    this.axes[1].axis_label = fitted(y, up, type);
    for (const bar of this.model.right) bar.title = fitted(colour, up, type);
  }

  isNew(index, first, second) {
    const [lastFirst, lastSecond] = this.drawn[index] ?? [];
    this.drawn[index] = [first, second];
    return first !== lastFirst || second !== lastSecond;
  }

  draw(index, x, y) {
    // Skipping the comparison with the old arrays saves a pass over both.
    if (this.isNew(index, x, y)) this.renderers[index].data_source.setv({ data: { x, y } }, { check_eq: false });
  }

  setRanges() {
    [this.model.x_range, this.model.y_range].forEach((range, axis) => {
      const [low, high] = this.limits[axis];
      const [ghostLow, ghostHigh] = this.pinnedLimits?.[axis] ?? [low, high];
      range.setv({ start: Math.min(low, ghostLow), end: Math.max(high, ghostHigh) });
    });
  }

  /** Keep faint copies of the present curves and markers, and the room to see them. */
  pin() {
    this.ghosts = this.renderers.flatMap((original, index) => {
      if (!original.visible || !["curve", "dots"].includes(this.pens[index].kind)) return [];
      const pen = this.pens[index];
      const glyph = new original.glyph.constructor({
        ...glyphStyle(pen, this.look),
        ...(pen.kind === "dots" && { marker: pen.marker, fill_alpha: GHOST_OPACITY }),
        line_alpha: GHOST_OPACITY,
      });
      const source = new original.data_source.constructor({ data: { ...original.data_source.data } });
      return [{ index, renderer: new original.constructor({ glyph, data_source: source, name: "ghost" }) }];
    });
    const images = this.renderers.filter((_, index) => this.pens[index].kind === "image");
    const others = this.renderers.filter((renderer) => !images.includes(renderer));
    this.model.renderers = [...images, ...this.ghosts.map((ghost) => ghost.renderer), ...others];
    this.pinnedLimits = images.length ? null : this.limits;
  }

  unpin() {
    this.ghosts = [];
    this.pinnedLimits = null;
    this.model.renderers = this.renderers;
    if (this.limits) this.setRanges();
  }

  /** The data coordinates under the pointer; null outside the axes. */
  pointAt({ clientX, clientY }) {
    const { left, top } = this.view.el.getBoundingClientRect();
    const [x, y] = [clientX - left, clientY - top];
    const frame = this.view.frame;
    return frame.bbox.contains(x, y) ? { x: frame.x_scale.invert(x), y: frame.y_scale.invert(y) } : null;
  }

  remove() {
    this.observer.disconnect();
    this.views.clear();
    this.document.clear();
    Bokeh.documents.splice(Bokeh.documents.indexOf(this.document), 1);
  }
}
