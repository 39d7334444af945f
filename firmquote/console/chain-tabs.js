// Above the chain: the roots, the stock's price and the expiries.

import { get } from "./api.js";
import { marketTime } from "./clock.js";
import { byId, draw, el, tab } from "./dom.js";
import { on } from "./events.js";
import { daysUntil, expiryDay, nameOf, shortDay } from "./format.js";
import { chosen, market } from "./market.js";
import { hundredths, signedHundredths, signedPercent, toneOf } from "./numbers.js";
import { Poller, unlessGone } from "./poll.js";
import { linkTo, route } from "./route.js";

const expiries = byId("expiries");
let revealed = "";

function stockLine({ symbol, price: midpoint, previous_close: close, phase }) {
  const price = Math.round(midpoint * 100) / 100;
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
  const place = `${current?.href} ${expiries.offsetWidth}`;
  if (!current || place === revealed) return;
  revealed = place;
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

// A long chain is read seldom, and to stream a stock is to stream all its options.
new Poller(byId("stock"), 1, async (stale) => {
  const stock = market.chain?.stock;
  if (!stock) return;
  const { bid, offer } = await get(`nbbo/${encodeURIComponent(stock.symbol)}`).catch(
    unlessGone({}),
  );
  if (stale() || stock !== market.chain?.stock || !(bid > 0 && offer - bid > 0)) return;
  stock.price = (Number(bid) + Number(offer)) / 2;
  draw(byId("stock"), stockLine(stock));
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
