// The cards of the present scene: each holds a figure or a table of text.
import { send } from "./channel.js";
import { look } from "./display.js";
import { brief, element, fill, find, findAll } from "./dom.js";
import { Figure } from "./figure.js";
import { legendEntry } from "./legend.js";
import { Player } from "./player.js";

function table({ header, rows, caption }) {
  const row = (tag, cells) => element("tr", ...cells.map((cell) => element(tag, cell)));
  const body = element("tbody", ...rows.map((cells) => row("td", cells)));
  return [element("p", caption), element("table", element("thead", row("th", header)), body)];
}

class Card {
  constructor(box, index) {
    Object.assign(this, { box, index, arrays: [], plot: find(".plot", box) });
    if (this.plot) this.player = new Player(find(".player", box));
    find(".enlarge", box).addEventListener("click", ({ currentTarget }) => {
      currentTarget.setAttribute("aria-pressed", box.classList.toggle("enlarged"));
      box.scrollIntoView({ block: "nearest" });
    });
  }

  /** A frame holds only the arrays that changed; the rest are those of earlier frames. */
  receive(content, buffer) {
    content.strokes?.forEach((stroke, pen) => {
      if (stroke === null) return;
      const arrays = { ...this.arrays[pen] };
      for (const [name, [offset, ...shape]] of Object.entries(stroke.arrays)) {
        const length = shape.reduce((product, size) => product * size);
        const values = new Float32Array(buffer.buffer, buffer.byteOffset + 4 * offset, length).slice();
        arrays[name] = Object.assign(values, name === "x" || name === "y" ? {} : { shape });
      }
      stroke.arrays = this.arrays[pen] = arrays;
    });
    this.content = content;
  }

  showWords() {
    const { box, content } = this;
    box.hidden = !content.hasData && !content.absent.length;
    box.classList.toggle("empty", !content.hasData);
    fill(find("h2", box), content.title);
    fill(find(".absent", box), content.absent.join(" "));
    find(".absent", box).hidden = !content.absent.length;
    if (content.listing) fill(find(".listing", box), content.listing, () => table(content.listing));
    if (!this.plot) return;
    fill(find(".legend", box), content.legend, () => content.legend.map(legendEntry));
    const [x, y] = content.labels;
    this.plot.setAttribute("aria-label", x ? `${content.title}: ${y} against ${x}` : content.title);
  }

  showFigure(figure = this.figure) {
    if (!figure || !this.content.hasData) return this.player?.pause();
    figure.show(this.content);
    this.player.load(figure, this.content.strokes);
  }

  /** A figure is built when it first has something to show. */
  async embed(described) {
    if (this.embedding || !described || !this.content?.hasData) return;
    this.embedding = true;
    for (const trait of ["square", "bare", "clickable"]) this.plot.classList.toggle(trait, described[trait]);
    this.figure = await Figure.embed(find(".canvas", this.box), described, (figure) => {
      figure.restyle(look());
      this.showFigure(figure);
    });
    if (!this.box.isConnected) return this.remove();
    this.showFigure();
    this.followPointer(described.clickable);
  }

  followPointer(clickable) {
    const output = find("output", this.box);
    this.plot.addEventListener("pointermove", (event) => {
      const point = this.figure.axes[0].visible && event.pointerType === "mouse" && this.figure.pointAt(event);
      output.textContent = point ? `${brief(point.x)}, ${brief(point.y)}` : "";
    });
    this.plot.addEventListener("pointerleave", () => (output.textContent = ""));
    this.plot.addEventListener("click", (event) => {
      const point = clickable && this.figure.pointAt(event);
      if (point) send("click", { card: this.index, ...point });
    });
  }

  remove() {
    this.player?.pause();
    this.figure?.remove();
    this.figure = null;
  }
}

export class Cards {
  constructor() {
    this.cards = findAll(".card").map((box, index) => new Card(box, index));
    this.described = [];
  }

  get figures() {
    return this.cards.map((card) => card.figure).filter(Boolean);
  }

  receive(frame, buffer) {
    this.frame = frame;
    frame.cards?.forEach((content, index) => content && this.cards[index].receive(content, buffer));
  }

  show() {
    const { problem, pending, cards } = this.frame;
    for (const card of this.cards) {
      card.box.classList.toggle("stale", Boolean(problem && card.content && !cards?.[card.index]));
      card.box.classList.toggle("pending", Boolean(pending));
      if (card.content) card.showWords();
      else card.box.hidden = Boolean(problem);
    }
    for (const card of this.cards) if (card.content) card.showFigure();
    return this.embed();
  }

  async embed(described = this.described) {
    this.described = described;
    await Promise.all(this.cards.map((card) => card.embed(described[card.index])));
  }

  restyle() {
    const now = look();
    for (const figure of this.figures) figure.restyle(now);
  }

  pin(pinned) {
    for (const figure of this.figures) figure[pinned ? "pin" : "unpin"]();
  }

  remove() {
    for (const card of this.cards) card.remove();
  }
}
