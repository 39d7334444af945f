// Above the chain: the roots, the stock's price and the expiries.

import { marketTime } from "./clock.js";
import { byId, draw, el, tab } from "./dom.js";
import { on } from "./events.js";
import { daysUntil, expiryDay, nameOf, shortDay } from "./format.js";
import { chosen, market } from "./market.js";
import { hundredths, signedHundredths, signedPercent, toneOf } from "./numbers.js";
import { linkTo, route } from "./route.js";

const expiries = byId("expiries");
let revealed = "";

function stockLine({ symbol, price, previous_close: close, phase }) {
  const change = price - close;
  return [
    phase !== "open" && el("span", { class: "tag" }, nameOf(phase)),
    el("span", { class: "hint" }, symbol),
    el("strong", {}, hundredths(price)),
    el(
      "span",
      { class: toneOf(change) || "hint" },
      `${signedHundredths(change)} (${signedPercent(change / close)})`,
    ),
  ];
}

function expiryTab(day) {
  const days = marketTime() ? daysUntil(day, marketTime()) : 0;
  const attributes = {
    href: linkTo(route.view, `${market.root}:${day}`),
    "aria-current": day === chosen()?.expiry && "true",
    "aria-label": expiryDay(day),
    title: `${expiryDay(day)}, in ${days} days`,
  };
  return el(
    "a",
    attributes,
    days < 300 ? shortDay(day) : expiryDay(day),
    el("small", {}, ` ${days}d`),
  );
}

function reveal() {
  const current = expiries.querySelector("[aria-current]");
  if (!current || current.href === revealed) return;
  revealed = current.href;
  const left = current.offsetLeft - expiries.scrollLeft;
  if (left < 0 || left + current.offsetWidth > expiries.clientWidth)
    expiries.scrollLeft += left - (expiries.clientWidth - current.offsetWidth) / 2;
}

on("chain", () => {
  const { roots, root, chain } = market;
  draw(
    byId("roots"),
    roots.map((each) => tab(linkTo(route.view, each), each === root, each)),
  );
  draw(byId("stock"), chain && stockLine(chain.stock));
  draw(expiries, chain?.expiries.map(expiryTab));
  reveal();
});

// A mouse's wheel has no sideways.
expiries.addEventListener(
  "wheel",
  (event) => {
    if (!event.deltaY || expiries.scrollWidth <= expiries.clientWidth) return;
    event.preventDefault();
    expiries.scrollLeft += event.deltaY;
  },
  { passive: false },
);
