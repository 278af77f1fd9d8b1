// Asking the server. This module's own address holds the token, so addresses relative to it do too.

const ROOT = new URL("..", import.meta.url);

export class Lost extends Error {}

export function get(route, query = {}) {
  return ask(`${route}?${new URLSearchParams(query)}`);
}

export function post(route, message) {
  return ask(route, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(message) });
}

export function reportAddress(run) {
  return new URL(`results/${run.split("/").map(encodeURIComponent).join("/")}/report.html`, ROOT);
}

// Calls `action` now, and again `seconds` after each time it ends, until `signal` is aborted.
export async function repeat(action, seconds, signal) {
  while (!signal.aborted) {
    await action();
    await new Promise((resume) => setTimeout(resume, 1000 * seconds));
  }
}

async function ask(route, options) {
  const response = await fetch(new URL(`api/${route}`, ROOT), options).catch(() => null);
  document.getElementById("lost").hidden = response !== null && response.status !== 403;
  if (!response) throw new Lost("dryout does not answer. Check that `dryout review` is still running.");
  if (response.ok) return response.json();
  const isJson = response.headers.get("Content-Type") === "application/json";
  throw new Error(isJson ? (await response.json()).error : await response.text());
}
