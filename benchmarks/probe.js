// Notes when any canvas was last drawn on, in the same way on every page.
window.probe = { firstCurve: null, lastPaint: 0, paints: 0 };
{
  let waiting = false;
  const afterPaint = new MessageChannel();
  afterPaint.port1.onmessage = () => {
    waiting = false;
    probe.lastPaint = performance.now();
    probe.paints += 1;
    if (probe.curveDrawn) probe.firstCurve ??= probe.lastPaint;
  };
  const context = CanvasRenderingContext2D.prototype;
  const { stroke, lineTo, beginPath } = context;
  let points = 0;
  context.beginPath = function () { points = 0; beginPath.call(this); };
  context.lineTo = function (x, y) { points++; lineTo.call(this, x, y); };
  context.stroke = function (...parts) {
    probe.curveDrawn ||= points > 50;
    stroke.apply(this, parts);
    if (waiting) return;
    waiting = true;
    afterPaint.port2.postMessage(null);
  };
}

probe.slider = () =>
  [...Bokeh.documents[0].all_models].filter((model) => model.type === "Slider" && model.title === probe.title)[0];

probe.quiet = async (since, ms) => {
  while (probe.lastPaint < since || performance.now() - probe.lastPaint < ms) {
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  return probe.lastPaint;
};

/** Milliseconds from setting the slider to the last paint that follows. */
probe.move = async (value) => {
  const slider = probe.slider();
  const began = performance.now();
  slider.value = value;
  return (await probe.quiet(began, 400)) - began;
};

/** Milliseconds from the end of a two-second drag to the last paint, and the paints during it. */
probe.drag = async (from, to) => {
  const slider = probe.slider();
  const [began, paints] = [performance.now(), probe.paints];
  let share = 0;
  while (share < 1) {
    await new Promise((resolve) => setTimeout(resolve, 16));
    share = Math.min(1, (performance.now() - began) / 2000);
    slider.value = from + share * (to - from);
  }
  const [released, during] = [performance.now(), probe.paints - paints];
  return [(await probe.quiet(released, 600)) - released, during];
};
