// Shows the list of runs, or the run that the address names after its # sign.

import { showList } from "./list.js";
import { RunPage } from "./run.js";

let shown = new AbortController();
let page = null;

function show() {
  const run = new URLSearchParams(location.hash.slice(1)).get("run");
  shown.abort();
  shown = new AbortController();
  const main = document.createElement("main");
  document.querySelector("main").replaceWith(main);
  page = run ? new RunPage(main, run, shown.signal) : null;
  if (!run) showList(main, shown.signal);
}

addEventListener("hashchange", (event) => {
  if (page?.hasDraft && !confirm("Leave this run, and lose the decisions that are not saved?")) {
    history.replaceState(null, "", event.oldURL);
  } else show();
});
addEventListener("beforeunload", (event) => page?.hasDraft && event.preventDefault());
show();
