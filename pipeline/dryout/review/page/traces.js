// A run's traces on one time axis, with its tests, steps, windows and a wall's wet curve.

import { h, plain } from "./dom.js";
import { WindowHandles } from "./window.js";

export const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"];
export const CONFIG = { displayModeBar: false, showTips: false, responsive: true };
export const FONT = { family: "system-ui, sans-serif", size: 12, color: "#1c2126" };

const MARGIN = { l: 58, r: 12, t: 44, b: 38, autoexpand: false };
const HEIGHTS = { walls: 230, other: 84, gap: 12 }; // px
const SHADES = { steady: "#56b4e944", unsteady: "#e69f0044", excluded: "#00000022", chf: "#009e7366" };
const LEAST_NUMBERED = 14; // px of a step's width

export class Traces {
  // `load(range)` gives the readings of a stretch, or of the whole log.
  constructor({ load, onPick, onWindow }) {
    this.load = load;
    this.plot = h("div", { class: "plot" });
    this.legend = h("p", { class: "legend" });
    this.handles = new WindowHandles(MARGIN, onWindow);
    this.element = h("div", {}, h("div", { class: "traces" }, this.plot, this.handles.element), this.legend);
    this.onPick = onPick;
    this.zoom = null;
    this.asked = 0;
    new ResizeObserver(() => this.draw()).observe(this.element);
  }

  get range() {
    return this.zoom ?? [0, this.readings.end || 1];
  }

  // `marks` are the result, the selected step, the wall whose wet curve is drawn, and whether the window may move.
  show(marks) {
    this.marks = marks;
    this.draw();
  }

  async reload() {
    const turn = ++this.asked;
    const readings = await this.load(this.zoom);
    if (turn !== this.asked || !readings) return;
    this.readings = readings;
    this.draw();
  }

  zoomTo(range) {
    this.zoom = range && range[1] - range[0] < this.readings.end ? range : null;
    this.draw();
    this.reload();
  }

  // To `scale` times the present span, moved by `shift` spans.
  move(scale, shift) {
    if (!this.readings) return;
    const [start, end] = this.range;
    const half = (scale * (end - start)) / 2;
    const middle = Math.min(Math.max((start + end) / 2 + shift * (end - start), half), this.readings.end - half);
    this.zoomTo([middle - half, middle + half]);
  }

  draw() {
    this.element.hidden = this.readings?.panels.length === 0;
    if (!this.readings || !this.marks || !this.element.clientWidth) return;
    const { panels } = this.readings;
    const { result, step, wall, mayMove } = this.marks;
    const lines = panels.flatMap((panel, index) => this.lines(panel, `y${index + 1}`));
    const layout = {
      ...this.axes(),
      shapes: result ? shapes(result, step) : [],
      annotations: result ? this.labels(result) : [],
      margin: MARGIN,
      font: FONT,
      showlegend: false,
      hovermode: "x unified",
      hoversubplots: "axis",
      hoverdistance: 50,
      dragmode: "zoom",
    };
    const isNew = !this.plot.on;
    Plotly.react(this.plot, lines, layout, { ...CONFIG, doubleClick: false });
    if (isNew) this.listen();
    this.handles.show(mayMove && result?.has_windows ? step : null, this.range);
    this.legend.replaceChildren(...legend(panels, result?.walls[wall] && wall));
  }

  listen() {
    this.plot.on("plotly_relayout", (change) => {
      if ("xaxis.range[0]" in change) this.zoomTo([change["xaxis.range[0]"], change["xaxis.range[1]"]]);
    });
    this.plot.on("plotly_doubleclick", () => this.zoomTo(null));
    this.plot.on("plotly_click", ({ event }) => this.onPick(this.handles.timeAt(event.clientX ?? event.touches[0].clientX)));
  }

  lines(panel, yaxis) {
    const line = (name, x, y, look, more) => ({
      name: plain(name), x, y, yaxis, line: look, mode: "lines", yhoverformat: ".5~g", ...more,
    });
    const mode = this.readings.unit === "row" ? "lines+markers" : "lines";
    const lines = panel.lines.map(({ name, time, value }, index) =>
      line(name, time, value, { color: COLOURS[index % COLOURS.length], width: 1.2, simplify: false }, { mode }),
    );
    const curve = panel.key === "walls" && this.marks.result?.walls[this.marks.wall];
    if (!curve) return lines;
    return [
      ...lines,
      line("wet curve", curve.time, curve.wet, { color: "#000", width: 1, dash: "4px,3px" }),
      line("ceiling", curve.time, curve.ceiling, { color: "#8a939c", width: 1 }),
    ];
  }

  axes() {
    const { panels, unit } = this.readings;
    const heights = panels.map((panel) => HEIGHTS[panel.key] ?? HEIGHTS.other);
    const whole = heights.reduce((sum, height) => sum + height + HEIGHTS.gap, -HEIGHTS.gap);
    const frame = { showline: true, linecolor: "#8a939c", zeroline: false, gridcolor: "#eef0f2" };
    const title = { text: unit === "s" ? "Time from the first sample [s]" : "Row", standoff: 4 };
    const layout = {
      height: whole + MARGIN.t + MARGIN.b,
      width: this.element.clientWidth,
      xaxis: { ...frame, title, range: [...this.range], anchor: `y${panels.length}`, showgrid: false, tickformat: "~f", hoverformat: ".7~g" },
      grid: { rows: panels.length, columns: 1 },
    };
    let top = whole;
    panels.forEach((panel, index) => {
      layout[`yaxis${index + 1}`] = {
        ...frame,
        title: { text: plain(panel.label), font: { size: 11 } },
        domain: [(top - heights[index]) / whole, top / whole],
        range: extent(panel.lines),
        fixedrange: true,
      };
      top -= heights[index] + HEIGHTS.gap;
    });
    return layout;
  }

  labels(result) {
    const [start, end] = this.range;
    const pixels = (this.element.clientWidth - MARGIN.l - MARGIN.r) / (end - start);
    const label = (text, x, more) => ({ text, x, y: 1, yref: "paper", yanchor: "bottom", showarrow: false, ...more });
    const shown = result.steps.filter((step) => step.end >= start && step.begin <= end);
    const labels = [];
    let taken = -Infinity;
    for (const step of shown) {
      const middle = (Math.max(step.begin, start) + Math.min(step.end, end)) / 2;
      if ((middle - taken) * pixels < LEAST_NUMBERED) continue;
      labels.push(label(String(step.number), (taken = middle), { font: { size: 10, color: "#59626b" }, yshift: 10 }));
    }
    const firsts = shown.filter((step, index) => step.test !== shown[index - 1]?.test);
    const names = firsts.map((step) => label(`Test ${step.test}`, Math.max(step.begin, start), { xanchor: "left", yshift: 24 }));
    return result.tests.length > 1 ? [...labels, ...names] : labels;
  }
}

// Of the readings alone: early in a test, the ceiling lies far above them.
function extent(lines) {
  const values = lines.flatMap((line) => line.value).filter((value) => value !== null);
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), values[0] ?? 0));
  const room = 0.08 * (high - low) || 0.01 * Math.abs(high) || 1;
  return [low - room, high + room];
}

function shapes(result, selected) {
  const band = (x0, x1, fillcolor) => ({ type: "rect", x0, x1, y0: 0, y1: 1, yref: "paper", fillcolor, line: { width: 0 }, layer: "below" });
  const rule = (x, line) => ({ type: "line", x0: x, x1: x, y0: 0, y1: 1, yref: "paper", line });
  const chf = result.tests.map((test) => test.chf_step);
  const kind = (step) => (step.excluded ? "excluded" : chf.includes(step.number) ? "chf" : step.steady ? "steady" : "unsteady");
  const firsts = result.steps.filter((step, index) => index && step.test !== result.steps[index - 1].test);
  const room = result.has_windows ? 0 : 0.2; // a row has no length
  return [
    ...(selected ? [band(selected.begin - 2 * room, selected.end + 2 * room, "#f0e44240")] : []),
    ...result.steps.map((step) => band(step.t_start - room, step.t_end + room, SHADES[kind(step)])),
    ...firsts.map((step) => rule(step.begin, { color: "#1c2126", width: 1.2 })),
    ...result.tests.filter((test) => test.onset !== null).map((test) => rule(test.onset, { color: "#b23c00", width: 1.2, dash: "dot" })),
  ];
}

function legend(panels, wall) {
  const entry = (words, style) => h("span", {}, h("i", { style }), words);
  const several = panels.filter((panel) => panel.lines.length > 1 || panel.key === "walls");
  return [
    ...several.flatMap((panel) => panel.lines.map(({ name }, i) => entry(name, `border-top: 2px solid ${COLOURS[i % COLOURS.length]}`))),
    ...(wall ? [entry(`wet curve of ${wall}`, "border-top: 2px dashed #000"), entry("its ceiling", "border-top: 2px solid #8a939c")] : []),
    entry("onset of a rise", "border-top: 2px dotted #b23c00"),
    ...Object.entries(SHADES).map(([kind, shade]) => entry(kind === "chf" ? "window of CHF or its bound" : `${kind} window`, `height: 10px; background: ${shade}`)),
  ];
}
