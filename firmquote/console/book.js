// The depth of all venues as one ladder, and the latest trades.

import { byId, classes, draw, el, table } from "./dom.js";
import { timeOf } from "./format.js";
import { count, priceText } from "./numbers.js";
import { orderButton } from "./orders.js";

export const MOST_LEVELS = 8;

/** Best first. Interest that is not firm, or not shown at its price, has a row of its own. */
export function levels(books, side) {
  const rows = new Map();
  for (const book of books) {
    const firm = book[`${side}_firm`];
    for (const { price, size, orders } of book[`${side}s`]) {
      const hidden = orders.every((order) => order.shown_price !== price);
      const key = [price, firm, hidden].join();
      if (!rows.has(key)) rows.set(key, { side, price, firm, hidden, size: 0, venues: [] });
      rows.get(key).size += size;
      rows.get(key).venues.push(book.venue);
    }
  }
  const sign = side === "bid" ? -1 : 1;
  return [...rows.values()].sort((a, b) => sign * (a.price - b.price)).slice(0, MOST_LEVELS);
}

export function drawDepth(books) {
  const [bids, offers] = [levels(books, "bid"), levels(books, "offer")];
  const rows = [...offers.reverse(), ...bids];
  const largest = Math.max(...rows.map((row) => row.size));
  const note = ({ firm, hidden }) =>
    (!firm || hidden) && el("span", { class: "tag" }, firm ? "hidden" : "NOT FIRM");
  const columns = [
    ["Side", (row) => row.side, "hint"],
    [
      "Price",
      (row) => el(row.firm ? "span" : "s", { class: row.side }, priceText(row.price)),
      "number",
    ],
    ["Size", (row) => count(row.size), "number bar"],
    ["Venues", (row) => [note(row), row.venues.join(" ")], "clip hint"],
  ];
  const attributes = (row) => ({
    class: classes(`${row.side}s`, row === bids[0] && "inside"),
    style: `--share: ${Math.round((100 * row.size) / largest)}%`,
  });
  const panel = byId("depth");
  const isNew = !panel.querySelector("table");
  draw(panel, table(columns, rows, "The books are empty.", attributes));
  const inside = isNew && panel.querySelector(".inside");
  if (inside) panel.scrollTop = inside.offsetTop - panel.clientHeight / 2;
}

export function drawTrades(trades) {
  const note = ({ busted, corrected }) =>
    (busted || corrected) && el("span", { class: "tag" }, busted ? "busted" : "corrected");
  const columns = [
    ["Time", (trade) => timeOf(trade.time).slice(0, 8), "hint"],
    [
      "Price",
      (trade) => [note(trade), el(trade.busted ? "s" : "span", {}, priceText(trade.price))],
      "number",
    ],
    ["Size", (trade) => count(trade.size), "number"],
    ["Venue", (trade) => trade.venue],
    ["Buy", (trade) => orderButton(trade.buy_order_id, trade.buyer), "number"],
    ["Sell", (trade) => orderButton(trade.sell_order_id, trade.seller), "number"],
  ];
  draw(byId("trades"), table(columns, trades, "No trades today."));
}
