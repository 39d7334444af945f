// The stock's best levels on all venues. A price there is picked as one in the chain is.

import { get } from "./api.js";
import { levels } from "./book.js";
import { byId, draw, el, onClick, table } from "./dom.js";
import { on } from "./events.js";
import { pick } from "./legs.js";
import { market } from "./market.js";
import { count, priceText } from "./numbers.js";
import { Poller, unlessGone } from "./poll.js";

const MOST_ROWS = 4;

const panel = byId("stock-book");

function price(level) {
  if (!level) return null;
  const side = level.side === "bid" ? "sell" : "buy";
  const attributes = {
    class: `link ${level.side}`,
    "aria-label": `${side} the stock at ${priceText(level.price)}`,
    "data-side": side,
    "data-price": level.price,
    "data-venue": level.venues[0],
  };
  return el("button", attributes, priceText(level.price));
}

const size = (level) => level && count(level.size);

const venues = (level) =>
  level && el("span", { title: level.venues.join(" ") }, level.venues.join(" "));

const COLUMNS = [
  ["Venues", ({ bid }) => venues(bid), "clip hint venues"],
  ["Size", ({ bid }) => size(bid), "number"],
  ["Bid", ({ bid }) => price(bid), "number"],
  ["Offer", ({ offer }) => price(offer)],
  ["Size", ({ offer }) => size(offer), "number"],
  ["Venues", ({ offer }) => venues(offer), "clip number hint venues"],
];

const poller = new Poller(panel, 1, async (stale) => {
  const symbol = market.chain?.stock.symbol;
  if (!symbol) return;
  byId("stock-title").textContent = symbol;
  const path = `books/${encodeURIComponent(symbol)}`;
  const { books } = await get(path, { limit: MOST_ROWS }).catch(unlessGone({ books: [] }));
  if (stale()) return;
  const shown = (side) => levels(books, side).filter((level) => level.firm && !level.hidden);
  const [bids, offers] = [shown("bid"), shown("offer")];
  const length = Math.min(Math.max(bids.length, offers.length), MOST_ROWS);
  const rows = Array.from({ length }, (_, at) => ({ bid: bids[at], offer: offers[at] }));
  draw(panel, table(COLUMNS, rows, "Nobody quotes the stock."));
});

on("root", () => {
  draw(panel);
  poller.now();
});
onClick(panel, "data-price", (price, { dataset: { side, venue } }) =>
  pick(market.chain.stock.symbol, side, { price, venue }),
);
