// The parts of a run's page that are text and buttons. Each is made afresh from the page's state.

import { button, h, problem, table } from "./dom.js";
import { reportAddress } from "./server.js";

const STEP_DECISIONS = [
  { action: "set_chf_step", words: "Set CHF here", said: (step) => `Set CHF at step ${step.number}` },
  { action: "exclude_step", words: "Exclude step", said: (step) => `Exclude step ${step.number}`, fits: (step) => !step.excluded },
  { action: "start_test", words: "Split test here", said: (step) => `Begin a test with step ${step.number}`, fits: (step, before) => before?.test === step.test },
  { action: "join_tests", words: "Join to test before", said: (step) => `Join test ${step.test} to the one before`, fits: (step) => step.test > 1 },
  { action: "exclude_test", words: "Exclude test", said: (step) => `Exclude test ${step.test}` },
];

export function heading(page) {
  const { view, label } = page;
  return [
    h("nav", {}, h("a", { href: "#" }, "All runs"), view.has_report && [" · ", h("a", { href: reportAddress(label), target: "_blank" }, "Stored report")]),
    h("h1", {}, label, view.synthetic && [" ", h("span", { class: "need" }, "synthetic")]),
  ];
}

export function status(page) {
  const { view } = page;
  const store = (words) => button(words, () => page.store(), { disabled: page.updates > 0 });
  if (view.mode !== "live") {
    const unstored = view.result && !view.is_stored && !page.updates && h("p", { class: "provisional" }, "This result is not stored yet. ", store("Store it"));
    return [problem(view.problem), unstored, page.result?.tests.map((test) => verdict(test, page))];
  }
  const { level, words } = view.alert ?? { level: "unwatched", words: "The walls are not being watched." };
  const isAlarm = level === "left" || level === "leaving";
  const fact = ({ title, value, detail }) => h("div", {}, h("dt", {}, title), h("dd", {}, h("strong", {}, value), h("br"), detail));
  return [
    h("p", { class: "provisional" }, h("strong", {}, "Live and provisional. This is no safety trip. "), "Nothing here is stored. ", page.age, " ", store("The test is over: store it")),
    h("p", { class: `alert ${level}`, role: isAlarm ? "alert" : "status" }, words),
    problem(view.problem),
    view.notes?.map((note) => h("p", { class: "muted" }, note)),
    h("dl", { class: "facts" }, view.now?.map(fact)),
    view.result?.tests.filter((test) => test.chf_step).map((test) => verdict(test, page)),
  ];
}

function verdict(test, page) {
  const caveat = page.view.mode === "live" ? "provisional" : page.preview && "with your draft";
  return h(
    "section",
    { class: `verdict ${test.status}` },
    h("h2", {}, summary(test, page.result), caveat && [" ", h("span", { class: "need" }, caveat)]),
    h("p", {}, test.reason),
    test.warnings.length && h("ul", { class: "warnings" }, test.warnings.map((warning) => h("li", {}, warning))),
  );
}

function summary(test, result) {
  return `${result.tests.length > 1 ? `Test ${test.test}: ` : ""}${test.verdict}${test.value && `, ${test.value}`}`;
}

export function tools(page) {
  const { traces, result, step } = page;
  const room = step && ((step.end - step.begin) / 4 || 2);
  const option = (name) => h("option", { value: name, selected: name === page.wall }, name);
  const onchange = (event) => page.chooseWall(event.target.value);
  return [
    button("Zoom in", () => traces.move(0.5, 0)),
    button("Zoom out", () => traces.move(2, 0)),
    button("←", () => traces.move(1, -0.4), { "aria-label": "Earlier" }),
    button("→", () => traces.move(1, 0.4), { "aria-label": "Later" }),
    button("This step", () => traces.zoomTo([step.begin - room, step.end + room]), { disabled: !step }),
    button("Whole log", () => traces.zoomTo(null)),
    page.wall && h("label", {}, "Wall ", h("select", { "data-key": "wall", onchange }, Object.keys(result.walls).map(option))),
  ];
}

export function selectedStep(page) {
  const { result, step } = page;
  if (!step) return result && h("p", { class: "muted" }, "Select a step in the traces, on the curve or in the table.");
  const neighbour = (words, offset) =>
    button(words, () => page.selectNumber(step.number + offset), { "aria-disabled": String(!result.steps[step.number - 1 + offset]) });
  const decision = ({ action, words, said, fits }) =>
    button(words, () => page.decideOnStep(step, said(step), { action }), { disabled: fits && !fits(step, result.steps[step.number - 2]) });
  const time = (name, value) =>
    h("input", { type: "number", step: "any", name, "data-key": name, "aria-label": `${name} of the window in s`, required: true, value: Number(value.toFixed(3)) });
  const onsubmit = (event) => {
    event.preventDefault();
    page.moveWindow(step, ["start", "end"].map((name) => event.target.elements[name].valueAsNumber));
  };
  return [
    h("h2", {}, `Step ${step.number}: ${stateOf(step, result)}`),
    h("p", { class: "tools" }, neighbour("Previous step", -1), neighbour("Next step", 1)),
    page.mayDecide && [
      result.has_windows && h("form", { class: "tools", onsubmit }, time("start", step.t_start), "to", time("end", step.t_end), "s", h("button", { "data-key": "window" }, "Set window")),
      h("p", { class: "tools" }, STEP_DECISIONS.map(decision)),
    ],
  ];
}

function stateOf(step, result) {
  if (step.excluded) return "excluded";
  return result.tests.some((test) => test.chf_step === step.number) ? "CHF" : step.steady ? "steady" : "not steady";
}

export function steps(page) {
  const { result } = page;
  const row = (step) =>
    h(
      "tr",
      { class: step === page.step && "selected", onclick: () => page.selectNumber(step.number) },
      h("td", {}, h("button", { "data-key": `step ${step.number}`, "aria-label": `Select step ${step.number}` }, String(step.number))),
      h("td", {}, String(step.test)),
      h("td", { class: "number" }, stateOf(step, result)),
      step.cells.map((cell) => h("td", { class: "number" }, cell)),
      h("td", { class: "sentence" }, step.flags.join(", ")),
    );
  return result && [h("h2", {}, "Steps"), table(["Step", "Test", "State", ...result.columns, "Flags"], result.steps.map(row))];
}

export function decisions(page) {
  const { view, draft } = page;
  if (!page.mayDecide) return null;
  const saved = ({ by, words, reason }, place) => {
    const isWithdrawn = draft.withdrawn.has(place);
    const toggle = button(isWithdrawn ? "Keep" : "Withdraw", () => page.change(() => draft.toggle(place)), { "data-key": `saved ${place}` });
    return h("li", {}, h(isWithdrawn ? "del" : "span", {}, `${by} ${words}: ${reason}`), " ", toggle);
  };
  const decide = (words, keys) => page.change(() => draft.add(words, keys));
  const sensor = h("select", { "aria-label": "Sensor", "data-key": "sensor" }, view.sensors.map((name) => h("option", { value: name }, name)));
  const keepZoom = () => {
    const [start, end] = page.traces.zoom.map((time) => `${Number(Math.max(time, 0).toPrecision(6))} s`);
    decide(`Keep only the log from ${start} to ${end}`, { action: "cut_log", start, end });
  };
  return [
    h("h2", {}, "Decisions"),
    h("ul", {}, view.decisions.map(saved)),
    view.sensors.length && h("p", { class: "tools" }, sensor, button("Exclude sensor", () => decide(`Exclude the sensor ${sensor.value}`, { action: "exclude_sensor", sensor: sensor.value }))),
    h("p", { class: "tools" }, button("Exclude run", () => decide("Exclude this run", { action: "exclude_run" })), button("Keep only the zoomed part", keepZoom, { disabled: !page.traces.zoom })),
    h("h2", {}, "Sign-off"),
    h("p", { class: "signature" }, signature(view)),
    view.result && button("Sign off…", () => page.signOff(), { disabled: page.hasDraft }),
  ];
}

function signature({ signature: state, sign_off: given, result_hash: hash }) {
  if (state === "signed") return `Signed off by ${given.by}${given.date ? ` on ${given.date}` : ""}. ${given.comment}`;
  const earlier = given ? `Stale: ${given.by} signed off result ${given.result.slice(0, 12)}. ` : "";
  return `${earlier}${hash ? `Result ${hash.slice(0, 12)} is not signed off.` : "There is no result to sign off."}`;
}

// Stays in view while there is a draft, or something to say about the last saving.
export function draftBar(page) {
  const { draft, view, preview } = page;
  if (page.isBusy) return h("p", { role: "status" }, "Saving…");
  if (!page.hasDraft) {
    const updating = page.updates && h("p", { role: "status" }, "Bringing the stored results and reports up to date. You can go on meanwhile.");
    return [updating, page.trouble && [problem(page.trouble), button("Close", () => page.discard())]];
  }
  const undo = (words, action) => h("li", {}, words, " ", button("Undo", () => page.change(action), { "data-key": `undo ${words}` }));
  const told = (result) => result?.tests.map((test) => summary(test, result)).join("; ") ?? "no result";
  return [
    h(
      "ul",
      {},
      [...draft.withdrawn].map((place) => undo(`Withdraw: ${draft.saved[place].by} ${draft.saved[place].words}`, () => draft.toggle(place))),
      draft.added.map((entry) => undo(entry.words, () => draft.remove(entry))),
    ),
    h(
      "p",
      { class: "effect", role: "status" },
      `Now: ${told(view.result)}`,
      h("br"),
      page.isPreviewing ? "Working out the effect…" : preview && h("strong", {}, `If saved: ${told(preview)}`),
    ),
    h("p", { class: "tools" }, button("Save…", () => page.save(), { class: "main", disabled: page.isPreviewing || !preview }), button("Discard", () => page.discard())),
    problem(page.trouble),
  ];
}

let lastName = "";

// Resolves to the name and the words, or to null if the person thinks again.
export function askWho(title, wordsLabel, isRequired) {
  const filled = ".*\\S.*";
  const by = h("input", { required: true, pattern: filled, maxlength: 200, value: lastName });
  const words = h("input", { required: isRequired, pattern: isRequired && filled, maxlength: 4000 });
  const dialog = h("dialog", { "aria-label": title });
  const answers = h("p", { class: "tools" }, h("button", { class: "main", value: "yes" }, "Confirm"), button("Cancel", () => dialog.close()));
  dialog.append(h("form", { method: "dialog" }, h("h2", {}, title), h("label", {}, "Your name", by), h("label", {}, wordsLabel, words), answers));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      lastName = by.value;
      resolve(dialog.returnValue === "yes" ? { by: by.value, words: words.value } : null);
    });
  });
}
