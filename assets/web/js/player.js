// Motion, played from arrays that the browser already has. The server hears nothing of it.
import { brief, find } from "./dom.js";

const RUN_SECONDS = { unfold: 7, flow: 12, circle: 20 };
const TURN = 2 * Math.PI;
const prefersStillness = matchMedia("(prefers-reduced-motion: reduce)");

/** The values at `position` (0 to 1), between the two nearest frames. */
function between(frames, position, isAngle) {
  const [count, width] = frames.shape;
  const exact = position * (count - 1);
  const first = Math.floor(exact);
  const next = Math.min(first + 1, count - 1);
  return Float32Array.from({ length: width }, (_, index) => {
    const from = frames[first * width + index];
    const step = frames[next * width + index] - from;
    return from + (exact - first) * (isAngle ? step - TURN * Math.round(step / TURN) : step);
  });
}

function arrowTo(x, y) {
  const back = -Math.min(0.5, 0.1 / (Math.hypot(x, y) || 1));
  const barb = (side) => [x + back * (x - side * y), y + back * (y + side * x)];
  const path = [[0, 0], [x, y], barb(0.5), [x, y], barb(-0.5)];
  return [path.map((point) => point[0]), path.map((point) => point[1])];
}

function mean(values) {
  const known = values.filter(Number.isFinite);
  return known.reduce((sum, value) => sum + value, 0) / (known.length || 1);
}

const PLAY = {
  unfold(figure, index, { x, y }, position) {
    // Slow at first, where a cobweb's steps are large.
    const exact = position ** 2 * (x.length - 1);
    const last = Math.floor(exact);
    const upTo = (values) => {
      const part = values.slice(0, last + 2);
      if (last + 1 < part.length) part[last + 1] = part[last] + (exact - last) * (part[last + 1] - part[last]);
      return part;
    };
    figure.draw(index, upTo(x), upTo(y));
  },
  flow(figure, index, { x, frames }, position) {
    figure.draw(index, x, between(frames, position, false));
  },
  circle(figure, index, { frames }, position) {
    const phases = between(frames, position, true);
    const [x, y] = [phases.map(Math.cos), phases.map(Math.sin)];
    figure.draw(index, x, y);
    figure.draw(index + 1, ...arrowTo(mean(x), mean(y)));
  },
};

export class Player {
  constructor(bar) {
    this.bar = bar;
    this.button = find("button", bar);
    this.scrubber = find("input", bar);
    this.position = 1;
    this.movies = [];
    this.button.addEventListener("click", () => (this.request ? this.pause() : this.play()));
    this.scrubber.addEventListener("input", () => {
      this.pause();
      this.seek(Number(this.scrubber.value));
    });
  }

  /** Take the new frame's movies, and stay at the same moment in them. */
  load(figure, strokes) {
    this.figure = figure;
    this.movies = strokes.flatMap((stroke, index) => (stroke?.movie ? [{ ...stroke, index }] : []));
    this.bar.hidden = !this.movies.length;
    if (this.movies.length) this.seek(this.position);
    else this.pause();
  }

  seek(position) {
    this.position = position;
    this.scrubber.value = position;
    for (const { movie, index, arrays } of this.movies) {
      if (position < 1) PLAY[movie.kind](this.figure, index, arrays, position);
      else this.figure.draw(index, arrays.x, arrays.y);
    }
    const { kind, start, end, unit } = this.movies[0].movie;
    if (position === 1 && kind === "circle") PLAY.circle(this.figure, this.movies[0].index, this.movies[0].arrays, 1);
    const moment = `${brief(Number((start + position * (end - start)).toPrecision(3)))} ${unit}`;
    const words = kind === "unfold" ? `${Math.round(100 * position ** 2)} %` : moment;
    find("span", this.bar).textContent = words;
    this.scrubber.setAttribute("aria-valuetext", words);
  }

  play() {
    let position = this.position < 1 ? this.position : 0;
    let [last, lastDrawn] = [performance.now(), -Infinity];
    const advance = () => {
      const now = performance.now();
      position = Math.min(1, position + (now - last) / 1000 / RUN_SECONDS[this.movies[0].movie.kind]);
      last = now;
      // With reduced motion it plays as a row of stills.
      if (position === 1 || !prefersStillness.matches || now - lastDrawn > 1000) {
        lastDrawn = now;
        this.seek(position);
      }
      if (position < 1) this.request = requestAnimationFrame(advance);
      else this.pause();
    };
    this.button.textContent = "Pause";
    advance();
  }

  pause() {
    cancelAnimationFrame(this.request);
    this.request = null;
    this.button.textContent = "Play";
  }
}
