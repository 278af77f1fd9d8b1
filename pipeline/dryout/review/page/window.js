// The selected step's window, laid over the traces. Its bar and its two edges move by pointer or by arrow keys.

import { h } from "./dom.js";

const KEY_SHARE = 0.02; // of the step, for one press of an arrow key
const GRIPS = {
  whole: { label: "Move the window", moves: [1, 1] },
  start: { label: "Start of the window", moves: [1, 0] },
  end: { label: "End of the window", moves: [0, 1] },
};

export class WindowHandles {
  constructor(margin, onWindow) {
    this.onWindow = onWindow;
    this.box = h("div", { class: "window", hidden: true }, Object.entries(GRIPS).map(([name, grip]) => this.grip(name, grip)));
    const style = `inset: ${margin.t - 12}px ${margin.r}px ${margin.b}px ${margin.l}px`;
    this.element = h("div", { class: "overlay", style }, this.box);
  }

  show(step, range) {
    this.range = range;
    if (this.isDragging) return;
    this.step = step;
    this.box.hidden = !step;
    if (step) this.place([step.t_start, step.t_end]);
  }

  timeAt(clientX) {
    const { left, width } = this.element.getBoundingClientRect();
    return this.range[0] + ((clientX - left) / width) * (this.range[1] - this.range[0]);
  }

  grip(name, { label, moves }) {
    const element = h("div", { class: `grip ${name}`, role: "slider", tabindex: 0, "aria-label": label, title: label });
    element.addEventListener("pointerdown", (down) => {
      const [before, origin] = [this.window, this.timeAt(down.clientX)];
      this.isDragging = true;
      element.setPointerCapture(down.pointerId);
      element.onpointermove = (event) => this.place(this.moved(before, moves, this.timeAt(event.clientX) - origin));
      element.onlostpointercapture = () => {
        this.isDragging = false;
        element.onpointermove = null;
        if (this.window !== before) this.onWindow(this.step, this.window);
      };
    });
    element.addEventListener("keydown", (event) => {
      const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!direction) return;
      event.preventDefault();
      event.stopPropagation();
      this.place(this.moved(this.window, moves, direction * KEY_SHARE * (this.step.end - this.step.begin)));
      this.onWindow(this.step, this.window);
    });
    return element;
  }

  // Within the step, and with times that a person would write.
  moved([start, end], [movesStart, movesEnd], seconds) {
    const digits = Math.max(0, 2 - Math.floor(Math.log10(this.step.end - this.step.begin)));
    const tick = 10 ** -digits;
    const [first, last] = [Math.ceil(this.step.begin / tick) * tick, Math.floor(this.step.end / tick) * tick];
    const least = movesStart ? first - start : start + 2 * tick - end;
    const most = movesEnd ? last - end : end - 2 * tick - start;
    const shift = Math.min(Math.max(seconds, least), most);
    const rounded = (time) => Number(Math.min(Math.max(time, first), last).toFixed(digits));
    return [rounded(start + movesStart * shift), rounded(end + movesEnd * shift)];
  }

  place(window) {
    const [start, end] = (this.window = window);
    const percent = (seconds) => `${(100 * seconds) / (this.range[1] - this.range[0])}%`;
    Object.assign(this.box.style, { left: percent(start - this.range[0]), width: percent(end - start) });
    [...this.box.children].forEach((grip, index) => {
      grip.ariaValueMin = this.step.begin;
      grip.ariaValueMax = this.step.end;
      grip.ariaValueNow = [start, start, end][index];
    });
  }
}
