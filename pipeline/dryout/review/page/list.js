// The lab's runs, with those that need a person first.

import { button, fill, h, problem, table } from "./dom.js";
import { get, post, repeat } from "./server.js";

const POLL_SECONDS = 5;
const NEED_A_SWEEP = ["not stored", "out of date"];

export function showList(main, signal) {
  let lab = null;
  let problems = [];
  let isUpdating = false;
  document.title = "dryout review";
  fill(main, h("p", {}, "Looking for runs…"));

  async function refresh() {
    const found = await get("runs").catch((error) => ({ lab: "", runs: [], problems: [error.message] }));
    if (JSON.stringify(found) === JSON.stringify(lab)) return;
    lab = found;
    draw();
  }

  async function update() {
    isUpdating = true;
    draw();
    ({ problems } = await post("update", {}).catch((error) => ({ problems: [error.message] })));
    isUpdating = false;
    await refresh();
    draw();
  }

  function draw() {
    const waiting = lab.runs.filter((run) => run.needs.length).length;
    const due = lab.runs.filter((run) => run.needs.some((need) => NEED_A_SWEEP.includes(need))).length;
    const updating = button(isUpdating ? "Reducing…" : "Bring the results up to date", update, { disabled: isUpdating });
    fill(
      main,
      h("h1", {}, `Review of ${lab.lab}`),
      h("p", {}, `Runs that need a person: ${waiting} of ${lab.runs.length}. `, due && updating),
      [...new Set([...lab.problems, ...problems])].map(problem),
      table(["Run", "Needs a person", "Verdict", "CHF", "Notes"], lab.runs.map(row)),
    );
  }

  repeat(refresh, POLL_SECONDS, signal);
}

function row(run) {
  const link = h("a", { href: `#${new URLSearchParams({ run: run.run })}`, "data-key": run.run }, run.run);
  const warnings = run.warnings.map((flag) => [h("abbr", { title: flag.meaning }, flag.name), " "]);
  return h(
    "tr",
    {},
    h("td", { class: "name" }, link),
    h("td", {}, run.needs.map((need) => [h("span", { class: "need", "data-need": need }, need), " "])),
    h("td", { class: `status ${run.status}` }, run.verdict),
    h("td", { class: "number" }, run.value),
    h("td", { class: "sentence" }, warnings, run.note),
  );
}
