// The option chain: calls and puts either side of the strike, each with its NBBO.

import { byId, classes, draw, el, empty, onClick, tab } from "./dom.js";
import { on } from "./events.js";
import { NONE, expiryDay, nameOf, seriesName } from "./format.js";
import { chosen, market, nbboOf } from "./market.js";
import { linkTo } from "./route.js";

const TAGS = { "quote-exhaust": "QX", "market-exhaust": "MX", opening: "OPN", hold: "HLD" };
const HEADINGS = [["Last", "extra"], ["Size", "size"], ["Bid"], ["Offer"], ["Size", "size"]];
const STEPS = { ArrowUp: -1, ArrowDown: 1, ArrowLeft: 0, ArrowRight: 0 };

const panel = byId("chain");

/** The short and the long word for what is unusual in a series. */
function condition(series) {
  const { quotes } = nbboOf(series);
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

function half(series, type) {
  const nbbo = series && nbboOf(series);
  const [tag, title] = (series && condition(series)) ?? [];
  const isChosen = series?.symbol === market.symbol;
  const gain = series && (market.chain.stock.price - series.strike) * (type === "call" ? 1 : -1);
  const cell = (kind, content) =>
    el(
      "td",
      {
        class: classes(kind, gain > 0 && "in-the-money", isChosen && "chosen"),
        "data-series": series?.symbol,
      },
      series && content,
    );
  const bid =
    series &&
    el(
      "a",
      {
        href: linkTo("market", series.symbol),
        tabindex: isChosen ? 0 : -1,
        "aria-current": isChosen && "true",
        "aria-label": `${seriesName(series.symbol)}, bid ${nbbo.bid ?? "none"}`,
      },
      nbbo.bid ?? NONE,
    );
  const prices = [
    cell("extra", series?.last),
    cell("size", nbbo?.bid_size || ""),
    cell(nbbo?.bid ? "bid" : "hint", bid),
    cell(nbbo?.offer ? "offer" : "hint", nbbo?.offer ?? NONE),
    cell("size", nbbo?.offer_size || ""),
  ];
  const state = cell("state", tag && el("abbr", { class: "tag", title }, tag));
  return type === "call" ? [state, prices] : [prices.slice(1), prices[0], state];
}

function rows({ series, stock }) {
  const strikes = new Map();
  for (const each of series)
    strikes.set(each.strike, { ...strikes.get(each.strike), [each.type]: each });
  const firstAbove = [...strikes.keys()].find((strike) => strike - stock.price > 0);
  return [...strikes].map(([strike, { call, put }]) =>
    el(
      "tr",
      { class: strike === firstAbove && "money" },
      half(call, "call"),
      el("th", { scope: "row" }, Number(strike)),
      half(put, "put"),
    ),
  );
}

function head() {
  const names = () => HEADINGS.map(([name, kind]) => el("th", { class: kind }, name));
  const [calls, puts] = [names(), names()];
  const side = (name) => el("th", { class: "state" }, name);
  const strike = el("th", { class: "strike" }, "Strike");
  return el(
    "thead",
    {},
    el("tr", {}, side("Calls"), calls, strike, puts.slice(1), puts[0], side("Puts")),
  );
}

function drawStock({ symbol, price, previous_close: close, phase }) {
  const change = price - close;
  draw(
    byId("stock"),
    phase !== "open" && el("span", { class: "tag" }, nameOf(phase)),
    el("span", { class: "hint" }, symbol),
    el("strong", {}, Number(price).toFixed(2)),
    el("span", { class: "hint" }, `${change < 0 ? "−" : "+"}${Math.abs(change).toFixed(2)}`),
  );
}

let revealed = "";

/** Scrolls the chain, and not the page, to a newly chosen series. */
function reveal() {
  const link = panel.querySelector("[aria-current]");
  if (!link || revealed === market.symbol) return;
  revealed = market.symbol;
  if (panel.contains(document.activeElement)) link.focus({ preventScroll: true });
  const top = link.getBoundingClientRect().top - panel.getBoundingClientRect().top;
  if (top < 50 || top > panel.clientHeight - 50) panel.scrollTop += top - panel.clientHeight / 2;
}

on("quotes", () => {
  const { roots, root, chain } = market;
  draw(
    byId("roots"),
    roots.map((each) => tab(linkTo("market", each), each === root, each)),
  );
  const expiry = (day) =>
    tab(linkTo("market", `${root}:${day}`), day === chosen()?.expiry, expiryDay(day));
  draw(byId("expiries"), chain?.expiries.map(expiry));
  if (chain) drawStock(chain.stock);
  if (!chain?.series.length) return draw(panel, empty("No options are listed."));
  draw(panel, el("table", {}, head(), el("tbody", {}, rows(chain))));
  reveal();
});

onClick(panel, "data-series", (symbol) => (location.hash = linkTo("market", symbol)));

panel.addEventListener("keydown", (event) => {
  const step = STEPS[event.key];
  if (step === undefined || event.altKey || event.metaKey || !chosen()) return;
  event.preventDefault();
  const { strike, type } = chosen();
  const wanted = step ? type : event.key === "ArrowLeft" ? "call" : "put";
  const column = market.chain.series.filter((each) => each.type === wanted);
  const next = column[column.findIndex((each) => each.strike === strike) + step];
  if (next) location.replace(linkTo("market", next.symbol));
});
