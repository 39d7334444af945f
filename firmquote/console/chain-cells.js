// The chain's columns, and what one series shows in each.

import { classes, el } from "./dom.js";
import { nameOf, seriesName } from "./format.js";
import { draft, isOpen } from "./legs.js";
import { market, nbboOf } from "./market.js";
import { count, hundredths, percent, priceText, signedCount } from "./numbers.js";
import { linkTo, route } from "./route.js";

const TAGS = { "quote-exhaust": "QX", "market-exhaust": "MX", opening: "OPN", hold: "HLD" };

/** The short and the long word for what is unusual in a series. */
function condition(series, { quotes }) {
  if (series.phase !== "open") {
    return [series.phase === "halted" ? "HALT" : "SHUT", nameOf(series.phase)];
  }
  const busy = quotes.find((quote) => quote.state !== "open");
  if (busy)
    return [TAGS[busy.state] ?? nameOf(busy.state), `${nameOf(busy.state)} on ${busy.venue}`];
  const soft = quotes.find(
    (each) => (each.bid && !each.bid_firm) || (each.offer && !each.offer_firm),
  );
  return soft && ["NF", `${soft.venue} is not firm`];
}

function state(series, nbbo, held) {
  const [tag, title] = condition(series, nbbo) ?? [];
  if (tag) return el("abbr", { class: "tag", title }, tag);
  return held && el("span", { class: "held", title: "The member's position" }, signedCount(held));
}

/** It is the series' link too, and the keyboard's way into the chain. */
function bid({ symbol }, nbbo) {
  const isChosen = symbol === market.symbol;
  const attributes = {
    href: linkTo(route.view, symbol),
    tabindex: isChosen ? 0 : -1,
    "aria-current": isChosen && "true",
    "aria-label": `${seriesName(symbol)}, bid ${nbbo.bid ?? "none"}`,
  };
  return el("a", attributes, priceText(nbbo.bid));
}

const size = (key) => (_, nbbo) => nbbo[key] > 0 && count(nbbo[key]);

/** `width` is the least, in pixels. A click on one with a `side` picks a leg. */
const COLUMNS = {
  state: { label: "", width: 32, show: state },
  interest: {
    label: "OI",
    title: "Open interest",
    width: 50,
    show: (it) => count(it.open_interest),
  },
  volume: { label: "Volume", width: 48, show: (it) => count(it.volume) },
  delta: { label: "Delta", width: 42, show: (it) => hundredths(it.delta) },
  iv: {
    label: "IV",
    title: "Implied volatility",
    width: 48,
    show: (it) => percent(it.implied_volatility),
  },
  last: { label: "Last", width: 44, show: (it) => it.last && priceText(it.last) },
  bid_size: { label: "Size", width: 32, show: size("bid_size") },
  bid: { label: "Bid", width: 46, side: "sell", show: bid },
  offer: { label: "Offer", width: 46, side: "buy", show: (_, nbbo) => priceText(nbbo.offer) },
  offer_size: { label: "Size", width: 32, show: size("offer_size") },
};
const STRIKE_WIDTH = 48;
const QUOTE = ["bid_size", "bid", "offer", "offer_size"];
/** For each view: what it always shows, and then what it adds while there is room. */
const WANTED = {
  trade: ["state interest volume delta iv bid offer", "bid_size offer_size", "last"],
  market: ["state bid offer", "bid_size offer_size", "last", "delta iv", "interest volume"],
};

const PRICES = ["last", "bid", "offer"];
const DIGIT = 8; // pixels

/** The columns of each side. Puts mirror calls, but that a bid stays left of its offer. */
export function layoutFor(room) {
  const dearest = Math.max(...market.chain.series.map((each) => each.nbbo.offer));
  const longer = Math.max(hundredths(dearest).length - "00.00".length, 0) * DIGIT;
  const pixels = (key) => COLUMNS[key].width + (PRICES.includes(key) ? longer : 0);
  const widthOf = (keys) => STRIKE_WIDTH + 2 * keys.reduce((sum, key) => sum + pixels(key), 0);
  const groups = WANTED[route.view].map((group) => group.split(" "));
  const fits = (_, at) => !at || widthOf(groups.slice(0, at + 1).flat()) <= room;
  const wanted = groups.filter(fits).flat();
  const call = Object.keys(COLUMNS).filter((key) => wanted.includes(key));
  const figures = call.filter((key) => !QUOTE.includes(key));
  const put = [...call.slice(figures.length), ...figures.reverse()];
  return {
    call,
    put,
    widths: [...call.map(pixels), STRIKE_WIDTH, ...put.map(pixels)],
    width: widthOf(call),
  };
}

export function headings({ call, put, widths, width }) {
  const heading = (key) => el("th", { class: key, title: COLUMNS[key].title }, COLUMNS[key].label);
  // A fixed table takes its widths from its first row.
  const spacer = (pixels) => el("td", { style: `width: ${(100 * pixels) / width}%` });
  const side = (name) => el("th", { class: name.toLowerCase(), colspan: call.length }, name);
  return [
    el("tr", { class: "widths" }, widths.map(spacer)),
    el("tr", { class: "types" }, side("Calls"), el("td"), side("Puts")),
    el("tr", {}, call.map(heading), el("th", { class: "strike" }, "Strike"), put.map(heading)),
  ];
}

export function cellsOf(series, keys, held, rowClass) {
  if (!series) return keys.map(() => el("td", { class: rowClass }));
  const { symbol, strike, type } = series;
  const nbbo = nbboOf(series);
  const gain = (market.chain.stock.price - strike) * (type === "call" ? 1 : -1);
  const shade = classes(rowClass, gain > 0 && "in-the-money", symbol === market.symbol && "chosen");
  const picked = isOpen() && draft.legs.find((leg) => leg.symbol === symbol)?.side;
  return keys.map((key) => {
    const { side, show } = COLUMNS[key];
    const attributes = {
      class: classes(key, shade, side && side === picked && "picked", side && !nbbo[key] && "none"),
      "data-series": symbol,
      "data-pick": route.view === "trade" && side,
    };
    return el("td", attributes, show(series, nbbo, held.get(symbol)));
  });
}
