// A table that holds only the rows in and near view, however many there are.

import { draw, el } from "./dom.js";

const SPARE = 16; // rows beyond each edge

export class Rows {
  #body = el("tbody");
  #drawn = new Map();
  #keys = [];
  #cells;

  /** The panel scrolls, and gives each row the height in its --row. */
  constructor(panel) {
    this.panel = panel;
    this.head = el("thead");
    this.table = el("table", {}, this.head, this.#body);
    panel.addEventListener("scroll", () => this.#show(false));
  }

  /** A row keeps its node while its key stays, and so keeps the focus. */
  set(keys, cells) {
    [this.#keys, this.#cells] = [keys, cells];
    this.#show(true);
  }

  /** Scrolls the panel, and not the page, to have that row in the middle. */
  centre(key) {
    const head = this.head.offsetHeight;
    this.panel.scrollTop = this.#top(key) + (this.#height + head - this.panel.clientHeight) / 2;
    this.#show(false);
  }

  isInView(key) {
    const top = this.#top(key) - this.panel.scrollTop;
    return top >= 0 && this.head.offsetHeight + top + this.#height <= this.panel.clientHeight;
  }

  get #height() {
    return parseFloat(getComputedStyle(this.panel).getPropertyValue("--row"));
  }

  #top(key) {
    return this.#keys.indexOf(key) * this.#height;
  }

  #show(changed) {
    const [{ scrollTop, clientHeight }, height, all] = [this.panel, this.#height, this.#keys];
    const room = Math.ceil(clientHeight / height) + 2 * SPARE;
    const first = Math.max(Math.min(Math.floor(scrollTop / height) - SPARE, all.length - room), 0);
    const keys = all.slice(first, first + room);
    for (const [key, row] of this.#drawn) {
      if (keys.includes(key)) continue;
      row.remove();
      this.#drawn.delete(key);
    }
    keys.forEach((key, at) => {
      const isNew = !this.#drawn.has(key);
      if (isNew)
        this.#drawn.set(key, this.#body.insertBefore(el("tr"), this.#body.children[at] ?? null));
      if (isNew || changed) draw(this.#drawn.get(key), this.#cells(key));
    });
    // The body's ::before and ::after stand in for the rest.
    this.#body.style.setProperty("--above", first);
    this.#body.style.setProperty("--below", all.length - first - keys.length);
  }
}
