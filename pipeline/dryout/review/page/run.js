// The page of one run, finished or live: its state, and what a person can do to it.

import { Curve } from "./curve.js";
import { fill, h } from "./dom.js";
import { Draft, stepAt } from "./draft.js";
import * as parts from "./parts.js";
import { get, Lost, post, repeat } from "./server.js";
import { Traces } from "./traces.js";

const POLL_SECONDS = 1;
const CHANGED = "The run's files changed on disk, so your draft was dropped. This is the run as it is now.";

export class RunPage {
  view = { mode: "loading" };
  draft = new Draft([]);
  preview = null; // the result with the draft
  selectedAt = null; // a time, since a decision can renumber the steps
  trouble = "";
  isBusy = false; // until the run's file is written
  updates = 0; // of the output folder, which go on while the person does
  isPreviewing = false;

  constructor(main, label, signal) {
    this.label = label;
    this.signal = signal;
    this.age = h("span");
    this.traces = new Traces({
      load: (range) => this.readings(range),
      onPick: (time) => this.selectNumber(stepAt(this.result, this.result?.has_windows ? time : Math.round(time))?.number),
      onWindow: (step, window) => this.moveWindow(step, window),
    });
    this.curve = new Curve((number) => this.selectNumber(number));
    const classes = { heading: null, status: null, tools: "tools", selectedStep: null, steps: null, decisions: null, draftBar: "draft" };
    const slots = (this.slots = Object.fromEntries(Object.entries(classes).map(([name, style]) => [name, h("div", { class: style })])));
    const left = h("div", {}, slots.tools, this.traces.element);
    const right = h("div", {}, this.curve.element, slots.selectedStep, slots.decisions);
    fill(main, slots.heading, slots.status, h("div", { class: "columns" }, left, right), slots.steps, slots.draftBar);
    fill(slots.heading, parts.heading(this), h("p", {}, "Reading the log…"));
    repeat(() => this.refresh(), POLL_SECONDS, signal);
    repeat(() => this.showAge(), 1, signal);
  }

  get result() {
    return this.preview ?? this.view.result;
  }

  get step() {
    return this.selectedAt === null ? undefined : stepAt(this.result, this.selectedAt);
  }

  get wall() {
    const names = Object.keys(this.result?.walls ?? {});
    return [this.chosenWall, this.result?.deciding_wall, ...names].find((name) => names.includes(name));
  }

  get hasDraft() {
    return !this.draft.isEmpty;
  }

  get mayDecide() {
    return this.view.mode === "finished" && !this.isBusy;
  }

  // By this page's clock, so that it goes on counting if the server falls silent.
  showAge() {
    this.age.textContent = `What you see is ${Math.round((Date.now() - this.grewAt) / 1000)} s old.`;
  }

  async refresh() {
    const turn = (this.lastLook = Symbol());
    const asked = Date.now();
    const failed = (error) => (error instanceof Lost ? null : { mode: "unreadable", problem: error.message });
    const view = await get("run", { run: this.label, known: this.view.stamp ?? "" }).catch(failed);
    // To redraw a button while it is pressed would swallow the click.
    if (!view || turn !== this.lastLook || this.signal.aborted || document.querySelector("main button:active")) return;
    this.grewAt = asked - 1000 * view.age;
    this.showAge();
    if (!view.mode) return;
    if (view.version !== this.view.version) {
      if (this.hasDraft && !this.isBusy) this.trouble = CHANGED;
      this.isBusy = false;
      this.draft = new Draft(view.decisions ?? []);
      this.preview = null;
    }
    this.view = view;
    if (view.mode === "finished") this.selectedAt ??= view.result?.steps[view.result.leading_step - 1]?.at ?? null;
    this.draw();
    if (this.hasDraft) this.change(() => {});
    await this.traces.reload();
  }

  async readings(range) {
    fill(this.slots.decisions, parts.decisions(this)); // one of them depends on the zoom
    const stretch = range ? { start: range[0], end: range[1] } : {};
    return get("traces", { run: this.label, ...stretch }).catch(() => null);
  }

  draw() {
    const isAlarm = ["left", "leaving"].includes(this.view.alert?.level);
    document.title = `${isAlarm ? "ALERT: " : ""}${this.label} · dryout review`;
    for (const [name, slot] of Object.entries(this.slots)) {
      const isChoosing = this.view.mode === "live" && slot.querySelector("select:focus");
      if (!isChoosing) fill(slot, parts[name](this));
    }
    const marks = { result: this.result, step: this.step, wall: this.wall, mayMove: this.mayDecide };
    this.traces.show(marks);
    this.curve.show(marks);
  }

  selectNumber(number) {
    const step = this.result?.steps[number - 1];
    if (!step) return;
    this.selectedAt = step.at;
    this.draw();
    const { zoom } = this.traces;
    if (zoom && (step.end < zoom[0] || step.begin > zoom[1])) this.traces.move(1, (step.at - (zoom[0] + zoom[1]) / 2) / (zoom[1] - zoom[0]));
  }

  chooseWall(name) {
    this.chosenWall = name;
    this.draw();
  }

  moveWindow(step, [start, end]) {
    const words = `Move the window of step ${step.number} to ${start}–${end} s`;
    this.decideOnStep(step, words, { action: "move_window", start: `${start} s`, end: `${end} s` });
  }

  decideOnStep(step, words, keys) {
    this.change(() => this.draft.addForStep(this.result, step, words, keys));
  }

  // Edits the draft and shows its effect. Edits that come during a preview are taken together in the next.
  async change(edit) {
    edit();
    const wasPreviewing = this.isPreviewing;
    this.isPreviewing = true;
    for (const name of ["draftBar", "decisions"]) fill(this.slots[name], parts[name](this));
    if (wasPreviewing) return;
    let asked;
    while (asked !== JSON.stringify(this.message)) {
      asked = JSON.stringify(this.message);
      try {
        [this.preview, this.trouble] = [this.hasDraft ? await post("preview", this.message) : null, ""];
      } catch (error) {
        [this.preview, this.trouble] = [null, error.message];
      }
    }
    this.isPreviewing = false;
    this.draw();
  }

  get message() {
    return { run: this.label, version: this.view.version, ...this.draft.message };
  }

  discard() {
    this.change(() => (this.draft = new Draft(this.view.decisions ?? [])));
  }

  // What is sent is what the person saw before the dialog opened, whatever has come from the server since.
  async save() {
    const { message } = this;
    const who = await parts.askWho("Save the decisions", "Reason", true);
    if (who) this.write("save", { ...message, by: who.by, reason: who.words });
  }

  async signOff() {
    const { version, result_hash: result } = this.view;
    const who = await parts.askWho(`Sign off result ${result.slice(0, 12)}`, "Comment, if any", false);
    if (who) this.write("sign-off", { run: this.label, version, result, by: who.by, comment: who.words });
  }

  store() {
    return this.write("update", { run: this.label });
  }

  async write(route, message) {
    [this.isBusy, this.trouble] = [route !== "update", ""];
    this.updates++;
    this.draw();
    const { problems } = await post(route, message).catch((error) => ({ problems: [error.message] }));
    this.view.stamp = ""; // a refusal may come of a change that the stamp does not cover
    await this.refresh();
    this.trouble = problems.join("\n") || this.trouble;
    this.isBusy &&= this.updates > 1 && !problems.length;
    this.updates--;
    this.draw();
  }
}
