// Look up the answer for the sliders' positions, and hand it to the table and the charts.
"use strict";

const element = (id) => document.getElementById(id);
const rows = [...element("answers").tBodies[0].rows];
const NO_COUNT = -32768;
const GREY = "#616e7c";
const INK = "#1f2933";

function counts(text) {
  return new Int16Array(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
}

// Each file, with its answers for the target and the index of the frequency among its own.
function chosen() {
  return lookups.files.map((file, index) => ({
    file,
    row: rows[index],
    answer: file.answers[element("target").value],
    at: file.at[element("frequency").value],
    isShown: rows[index].querySelector("input")?.checked ?? true,
  }));
}

// Replace a glyph's data with one entry for each of the records. A missing number is not drawn.
function fill(chart, name, records) {
  const source = views[chart].model.document.get_model_by_name(name);
  const drawn = (value) => (Array.isArray(value) ? value.map(drawn) : (value ?? NaN));
  const columns = Object.keys(source.data).map((key) => [key, records.map((x) => drawn(x[key]))]);
  source.data = Object.fromEntries(columns);
}

function showTable(each) {
  for (const { row, answer, at } of each) {
    const cells = at < 0 ? [] : answer.cells[at].split("|");
    [...row.cells].slice(1).forEach((cell, column) => (cell.textContent = cells[column] ?? ""));
    if (at < 0) row.cells[row.cells.length - 2].textContent = "not swept here";
  }
}

function showSmith(present) {
  const [gainColour, noiseColour] = lookups.circleColours ?? [];
  const isOverlay = !gainColour;
  const entries = (pick, colour) =>
    present
      .map((one) => {
        const pairs = Object.entries(pick(one)).map(([key, values]) => [key, values[one.at]]);
        return { ...Object.fromEntries(pairs), colour: isOverlay ? one.file.colour : colour };
      })
      .filter((entry) => entry.x !== null && entry.radius !== null);
  const touches = entries(({ answer }) => ({ x: answer.x, y: answer.y }), INK);
  const paths = present.map(({ file, at }) => ({
    ...file.curves[at],
    colour: isOverlay ? file.colour : GREY,
  }));
  fill("smith", "unstable", entries(({ file }) => file.unstable, GREY));
  fill("smith", "best", paths);
  fill("smith", "gainCircle", entries(({ answer }) => answer.gainCircle, gainColour));
  fill("smith", "noiseCircle", entries(({ answer }) => answer.noiseCircle, noiseColour));
  fill("smith", "optimum", entries(({ file }) => file.optimum, noiseColour));
  fill("smith", "touch", touches);
  views.smith.model.tags = touches.slice(0, 1).map(({ x, y }) => [x, y]);
}

// The outlines of an uncertainty band: one for each unbroken run of points that have it.
function outlines({ x, low, high, colour }) {
  const runs = [[]];
  x.forEach((_, at) => ((low?.[at] ?? null) === null ? runs.push([]) : runs.at(-1).push(at)));
  return runs
    .filter((run) => run.length)
    .map((run) => {
      const back = [...run].reverse();
      const y = [...run.map((at) => low[at]), ...back.map((at) => high[at])];
      return { x: [...run, ...back].map((at) => x[at]), y, colour };
    });
}

function showCurves(chart, curves, answers) {
  const dots = ({ x, y, colour }) => x.map((_, at) => ({ x: x[at], y: y[at], colour }));
  fill(chart, `${chart}Spread`, curves.flatMap(outlines));
  fill(chart, chart, curves);
  fill(chart, `${chart}Dots`, chart === "sweep" ? curves.flatMap(dots) : []);
  fill(chart, `${chart}Answer`, answers);
}

function showSweep(shown) {
  const curves = shown.map(({ file, answer }) => ({
    x: file.frequencies,
    colour: file.colour,
    ...(lookups.forGain
      ? { y: answer.noise, low: answer.noiseLow, high: answer.noiseHigh }
      : { y: answer.gain, low: answer.gainLow, high: answer.gain }),
  }));
  const answers = curves.map(({ x, y, colour }, index) => {
    const { at } = shown[index];
    return { x: x[at], y: y[at], colour };
  });
  showCurves("sweep", curves, answers);
}

function showTradeOff(present) {
  const curves = present.map(({ file, at }) => {
    const { gain, noise, noiseLow, noiseHigh } = file.curves[at];
    return { x: gain, y: noise, low: noiseLow, high: noiseHigh, colour: file.colour };
  });
  const answers = present.map(({ file, answer, at }) => ({
    x: answer.gain[at],
    y: answer.noise[at],
    colour: file.colour,
  }));
  showCurves("curve", curves, answers);
}

function show() {
  const texts = { frequency: lookups.frequencyTexts, target: lookups.targetTexts };
  for (const [id, each] of Object.entries(texts)) {
    element(`${id}-text`).textContent = each[element(id).value];
    element(id).setAttribute("aria-valuetext", each[element(id).value]);
  }
  element("question").textContent = lookups.questions[element("target").value];
  const shown = chosen().filter(({ isShown }) => isShown);
  const present = shown.filter(({ at }) => at >= 0);
  showTable(chosen());
  showSmith(present);
  showSweep(shown);
  showTradeOff(present);
  hideReadout();
}

function hideReadout() {
  element("readout").hidden = true;
  fill("smith", "probe", []);
}

// Mark the probe that is nearest to the pointer, and give that probe's own figures.
function showReadout(event) {
  const { frame, el } = views.smith;
  const box = el.getBoundingClientRect();
  const x = frame.x_scale.invert(event.clientX - box.left);
  const y = frame.y_scale.invert(event.clientY - box.top);
  if (Math.hypot(x, y) > 1) return hideReadout();
  const { probes, noise } = lookups;
  const distances = probes.x.map((_, at) => Math.hypot(probes.x[at] - x, probes.y[at] - y));
  const nearest = distances.indexOf(Math.min(...distances));
  const lines = [`Γ = ${probes.gamma[nearest]}`, `Z = ${probes.z[nearest]} Ω`];
  for (const { file, at } of chosen().filter((one) => one.isShown && one.at >= 0)) {
    const place = at * probes.x.length + nearest;
    const [noiseCount, gainCount] = [file.probeNoise[place], file.probeGain[place]];
    const figure = (noiseCount * noise.step).toFixed(noise.step < 0.1 ? 2 : 1);
    const sign = file.estimated[at] ? "≈" : "=";
    const figures = [
      noiseCount === NO_COUNT ? `${noise.symbol} not known` : `${noise.symbol} ${sign} ${figure} ${noise.unit}`,
      gainCount === NO_COUNT ? "no Ga" : `Ga = ${(gainCount / 100).toFixed(2)} dB`,
    ];
    lines.push(`${lookups.files.length > 1 ? `${file.name}: ` : ""}${figures.join(", ")}`);
  }
  const readout = element("readout");
  const origin = readout.parentElement.getBoundingClientRect();
  readout.textContent = lines.join("\n");
  readout.style.left = `${event.clientX - origin.left + 18}px`;
  readout.style.top = `${event.clientY - origin.top + 18}px`;
  readout.hidden = false;
  fill("smith", "probe", [{ x: probes.x[nearest], y: probes.y[nearest], colour: INK }]);
}

for (const file of lookups.files) {
  file.probeNoise = counts(file.probeNoise);
  file.probeGain = counts(file.probeGain);
}
drawCharts().then(() => {
  document.addEventListener("input", show);
  element("smith").addEventListener("pointermove", showReadout);
  element("smith").addEventListener("pointerleave", hideReadout);
  show();
  markReady();
});
