// Building the page. Strings only ever become text nodes, so a user's words cannot become markup.

export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

// Replaces the children. The keyboard's focus goes to the new element with the same `data-key`.
export function fill(element, ...children) {
  const key = element.contains(document.activeElement) && document.activeElement.dataset.key;
  element.replaceChildren(...present(children));
  if (key) element.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

export function button(words, onclick, attributes = {}) {
  return h("button", { type: "button", "data-key": words, onclick, ...attributes }, words);
}

export function table(headers, rows) {
  const head = h("thead", {}, h("tr", {}, headers.map((header) => h("th", {}, header))));
  return h("div", { class: "scroll" }, h("table", {}, head, h("tbody", {}, rows)));
}

export function problem(message) {
  return message && h("p", { class: "problem", role: "alert" }, message);
}

// Plotly reads a few HTML tags in its labels.
export function plain(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function present(children) {
  return children.flat(Infinity).filter(Boolean);
}
