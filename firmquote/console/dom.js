// Builds and updates the page. Strings only ever become text nodes, never markup.

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

function setAttribute(node, name, value) {
  // The Content-Security-Policy forbids the attribute, but allows the property.
  if (name === "style") node.style.cssText = value;
  else node.setAttribute(name, value);
}

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value != null) setAttribute(node, name, value);
  }
  node.append(...present(children));
  return node;
}

export const el = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const classes = (...names) => names.filter(Boolean).join(" ");

/** Gives `parent` these children by changing only what differs, so focus and scrolling stay. */
export function draw(parent, ...children) {
  const wanted = present(children).map((each) => (each instanceof Node ? each : new Text(each)));
  wanted.forEach((node, at) => {
    const old = parent.childNodes[at];
    if (!old) parent.append(node);
    else if (old.nodeName !== node.nodeName) old.replaceWith(node);
    else if (!old.isEqualNode(node)) update(old, node);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

function update(old, node) {
  if (old instanceof Text) {
    old.data = node.data;
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (!node.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of node.attributes) {
    if (old.getAttribute(name) !== value) setAttribute(old, name, value);
  }
  draw(old, [...node.childNodes]);
}

/** `draw` reuses nodes, so their parent listens. The handler gets the attribute's value. */
export function onClick(parent, attribute, handler) {
  parent.addEventListener("click", (event) => {
    const node = event.target.closest(`[${attribute}]`);
    if (node) handler(node.getAttribute(attribute), node);
  });
}

/** For a button whose effect cannot be taken back. */
export function ignoreDoubleClicks(button) {
  button.addEventListener("click", (event) => {
    if (event.detail < 2) return;
    event.preventDefault();
    event.stopPropagation();
  });
}

/** Buttons of which one is pressed. The handler is called after the user presses one. */
export function choice(group, handler) {
  const chosen = {
    value: group.querySelector("[aria-pressed=true]").value,
    set(value) {
      chosen.value = value;
      for (const each of group.children) each.setAttribute("aria-pressed", each.value === value);
    },
  };
  onClick(group, "value", (value) => {
    chosen.set(value);
    handler();
  });
  return chosen;
}

/** A value under its label. */
export const figure = (label, value, kind, title) =>
  el("div", { title }, el("span", { class: "hint" }, label), el("strong", { class: kind }, value));

export const empty = (...words) => el("p", { class: "empty" }, words);

export const option = (value, label = value) => el("option", { value }, label);

export const tab = (href, current, ...label) =>
  el("a", { href, "aria-current": current && "true" }, label);

/** A column is [heading, row => content, class]. */
export function table(columns, rows, whenEmpty, rowAttributes = () => ({})) {
  if (!rows.length) return empty(whenEmpty);
  const headings = columns.map(([label, , kind]) => el("th", { class: kind }, label));
  const cells = (row) => columns.map(([, show, kind]) => el("td", { class: kind }, show(row)));
  return el(
    "table",
    {},
    el("thead", {}, el("tr", {}, headings)),
    el(
      "tbody",
      {},
      rows.map((row) => el("tr", rowAttributes(row), cells(row))),
    ),
  );
}

/** A form's fields as a JSON body, without those left empty. */
export function valuesOf(form) {
  const values = {};
  for (const [name, text] of new FormData(form)) {
    const { type } = form.elements[name];
    if (type === "checkbox") values[name] = true;
    else if (text.trim()) values[name] = type === "number" ? Number(text) : text.trim();
  }
  return values;
}
