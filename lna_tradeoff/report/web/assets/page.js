// What both pages share: drawing their charts, and zooming a Smith chart from the keyboard.
"use strict";

const { charts, lookups } = JSON.parse(document.getElementById("data").textContent);
const views = {};

async function drawCharts() {
  // A chart is empty until the script fills it, or if no target is reachable. Bokeh warns of that.
  Bokeh.set_log_level("error");
  for (const [name, item] of Object.entries(charts)) {
    const manager = await Bokeh.embed.embed_item(item, name);
    views[name] = manager.roots[0];
  }
  for (const button of document.querySelectorAll("[data-zoom]")) {
    const plot = views[button.dataset.for].model;
    button.addEventListener("click", () => zoom(plot, Number(button.dataset.zoom)));
  }
}

// Scale a chart's ranges. Zooming in centres it on the point in its tags, which is the source Γs.
function zoom(plot, factor) {
  const focus = factor < 1 ? plot.tags[0] : null;
  [plot.x_range, plot.y_range].forEach((range, axis) => {
    const reach = range.bounds[1];
    const span = Math.max((range.end - range.start) * factor, range.min_interval);
    const half = Math.min(span / 2, reach);
    const wanted = focus?.[axis] ?? (range.start + range.end) / 2;
    const centre = Math.min(Math.max(wanted, half - reach), reach - half);
    range.setv({ start: centre - half, end: centre + half });
  });
}

function markReady() {
  document.body.dataset.ready = "true";
}
