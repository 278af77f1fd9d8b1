// The boiling curve at one wall: a point for each step, and a line for each test.

import { h, plain } from "./dom.js";
import { COLOURS, CONFIG, FONT } from "./traces.js";

export class Curve {
  constructor(onPick) {
    this.element = h("div", { class: "curve" });
    this.onPick = onPick;
  }

  show({ result, step, wall }) {
    this.element.hidden = !result;
    if (!result) return;
    const across = result.walls[wall]?.temperature;
    const at = (steps) => ({
      x: steps.map(({ number }) => (across ?? result.quality)[number - 1]),
      y: steps.map(({ number }) => result.flux[number - 1]),
    });
    const tests = result.tests.map(({ test }, index) => {
      const steps = result.steps.filter((own) => own.test === test);
      const symbol = steps.map((own) => (own.excluded ? "x" : own.steady ? "circle" : "circle-open"));
      return {
        ...at(steps),
        name: `Test ${test}`,
        mode: "lines+markers",
        line: { color: COLOURS[index % COLOURS.length], width: 1 },
        marker: { symbol, size: 8 },
        customdata: steps.map(({ number }) => number),
        hovertemplate: "Step %{customdata}<br>%{x:.4~g}, %{y:.4~g}<extra></extra>",
        showlegend: result.tests.length > 1,
      };
    });
    const ring = (name, steps, symbol, size, color) => ({
      ...at(steps), name, mode: "markers", marker: { symbol, size, color, line: { width: 2 } }, hoverinfo: "skip",
    });
    const chf = result.steps.filter(({ number }) => result.tests.some((test) => test.chf_step === number));
    const rings = [ring("CHF", chf, "circle-open", 15, "#00704f"), ring("Selected", step ? [step] : [], "square-open", 19, "#1c2126")];
    const axis = (text) => ({ title: { text: plain(text), standoff: 6 }, showline: true, linecolor: "#8a939c", zeroline: false });
    const layout = {
      xaxis: axis(across ? result.wall_label : "Outlet quality"),
      yaxis: axis(result.flux_label),
      margin: { l: 54, r: 8, t: 8, b: 42 },
      legend: { orientation: "h", y: 1, yanchor: "bottom" },
      showlegend: true,
      hovermode: "closest",
      uirevision: wall,
      height: 320,
      font: FONT,
    };
    const isNew = !this.element.on;
    Plotly.react(this.element, [...tests, ...rings], layout, CONFIG);
    if (isNew) this.element.on("plotly_click", ({ points }) => this.onPick(points[0].customdata));
  }
}
