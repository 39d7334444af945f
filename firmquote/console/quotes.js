// The chosen series: its NBBO, and each venue's quote side by side.

import { marketTime } from "./clock.js";
import { byId, classes, draw, el, figure, onClick } from "./dom.js";
import { on } from "./events.js";
import { capitalised, countdown, nameOf, seriesName } from "./format.js";
import { load } from "./legs.js";
import { chosen, market, nbboOf } from "./market.js";
import { count, priceText } from "./numbers.js";
import { history } from "./series.js";

/** The terms of a running auction, which no quote shows. */
function auction({ venue, ends }) {
  const notice = history.notices.get(venue);
  if (!notice || Date.parse(notice.ends) !== Date.parse(ends)) return null;
  const { rule, auction_id: id, side, size, price } = notice;
  return `${rule} ${id}: ${side} ${count(size)}${price ? ` at ${priceText(price)}` : ""}`;
}

function headline(series, nbbo) {
  const spread = nbbo.bid && nbbo.offer ? nbbo.offer - nbbo.bid : null;
  const notes = [
    series.phase !== "open" && nameOf(series.phase),
    spread === 0 && "Locked",
    spread < 0 && "Crossed",
  ];
  const auctions = nbbo.quotes.map(auction).filter(Boolean).join("; ");
  const best = (side) =>
    figure(
      nbbo[side] ? `${capitalised(side)} × ${count(nbbo[`${side}_size`])}` : `No firm ${side}`,
      priceText(nbbo[side]),
      side,
    );
  return [
    el(
      "div",
      {},
      el(
        "h2",
        {},
        seriesName(series.symbol),
        notes.map((note) => note && el("span", { class: "tag" }, note)),
      ),
      el("span", { class: auctions ? "notice" : "hint" }, auctions || series.symbol),
    ),
    best("bid"),
    best("offer"),
    figure("Spread", priceText(spread), "minor"),
    figure("Last", priceText(series.last), "minor"),
  ];
}

function side(name, quote, nbbo) {
  const [price, size, firm] = [quote[name], quote[`${name}_size`], quote[`${name}_firm`]];
  const isBest = nbbo[`${name}_venues`].includes(quote.venue);
  const note = firm ? isBest && "best" : "NOT FIRM";
  const words = price ? `${name} ${price} for ${size}` : `no ${name}`;
  return el(
    "button",
    {
      class: classes("side", name, !firm && "not-firm", isBest && "best"),
      disabled: !price && "",
      "aria-label": [quote.venue, words, note].filter(Boolean).join(", "),
      title: price && "Put this price in the ticket",
      "data-side": name === "bid" ? "sell" : "buy",
      "data-price": price,
      "data-venue": quote.venue,
    },
    el(firm || !price ? "strong" : "s", {}, priceText(price)),
    el("span", {}, price && el("span", {}, count(size)), note && el("small", {}, note)),
  );
}

function venue(quote, nbbo) {
  const down = market.venues.find((each) => each.name === quote.venue)?.down;
  const state = down ? "down" : quote.state;
  return el(
    "div",
    {
      class: classes("venue", state !== "open" && "busy"),
      "data-name": quote.venue,
      "data-state": state,
    },
    el(
      "h3",
      {},
      quote.venue,
      quote.ends && el("span", {}, countdown(Date.parse(quote.ends) - marketTime())),
    ),
    side("offer", quote, nbbo),
    side("bid", quote, nbbo),
    el("p", {}, state !== "open" && nameOf(state)),
  );
}

function show() {
  const series = chosen();
  const nbbo = series && nbboOf(series);
  draw(byId("headline"), series && headline(series, nbbo));
  // A series that nobody has touched has no books yet.
  const quotes = series ? market.venues.filter((each) => each.trades === "options") : [];
  const quoteOn = ({ name, firm }) =>
    nbbo.quotes.find((quote) => quote.venue === name) ?? {
      venue: name,
      state: "open",
      bid_firm: firm,
      offer_firm: firm,
    };
  const labels = el("div", { class: "labels" }, el("span", {}, "Offer"), el("span", {}, "Bid"));
  draw(
    byId("venues"),
    series && labels,
    quotes.map((each) => venue(quoteOn(each), nbbo)),
  );
}

on("quotes", show);
on("tick", () => chosen() && nbboOf(chosen()).quotes.some((quote) => quote.ends) && show());
onClick(byId("venues"), "data-price", (price, { dataset: { side, venue } }) => {
  load(market.chain.stock.symbol, [{ symbol: market.symbol, side, ratio: 1 }], { price, venue });
  byId("ticket").elements.quantity.focus();
});
