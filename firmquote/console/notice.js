// The bar for a problem that has no panel of its own.

import { byId } from "./dom.js";

const bar = byId("notice");

export function notify(words) {
  bar.hidden = !words;
  bar.firstChild.textContent = words;
}

bar.lastChild.addEventListener("click", () => notify(""));
