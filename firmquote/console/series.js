// Fetches what the stream does not bring for the chosen series, and only what has changed.

import { get } from "./api.js";
import { MOST_LEVELS, drawDepth, drawTrades } from "./book.js";
import { marketTime } from "./clock.js";
import { crowd } from "./crowd.js";
import { byId, draw } from "./dom.js";
import { emit, on } from "./events.js";
import { History } from "./history.js";
import { market } from "./market.js";
import { orderTable } from "./orders.js";
import { Poller, unlessGone } from "./poll.js";
import { readTimeline } from "./tail.js";

const TYPES = "quote,trade,correction,auction,order,fill";
const MOST_AT_FIRST = 2000;
const MOST_LATER = 500;
const LATEST = { newest: true, limit: 30 };
const NO_ORDERS = "No orders yet. Send one from the ticket, or from your bot over FIX.";

export let history = new History();
let place = null;
let withCrowd = false;

const poller = new Poller(byId("series"), 1, async (stale) => {
  const { symbol } = market;
  if (!symbol) return;
  const news = await readTimeline(
    { symbol, types: TYPES },
    place,
    place === null ? MOST_AT_FIRST : MOST_LATER,
  );
  if (stale()) return;
  const { entries, unbroken } = news;
  const has = (...types) => !unbroken || entries.some(({ type }) => types.includes(type));
  const path = encodeURIComponent(symbol);
  const [depth, nbbo, trades, orders] = await Promise.all([
    get(`books/${path}`, { limit: MOST_LEVELS }),
    !unbroken && get(`nbbo/${path}`),
    has("trade", "correction") && get("trades", { symbol, ...LATEST }),
    (has("order", "fill") || withCrowd !== crowd.shown) &&
      get("orders", { symbol, crowd: crowd.shown, ...LATEST }),
  ]).catch(unlessGone([]));
  if (stale() || !depth) return;
  [place, withCrowd] = [news.place, crowd.shown];
  if (!unbroken) history.resume(nbbo.quotes, entries, marketTime());
  history.add(entries);
  // Only once the timeline is quiet, because it would know the very moment.
  if (!entries.length) history.reconcile(depth.books, marketTime());
  drawDepth(depth.books);
  if (trades) drawTrades(trades);
  if (orders) draw(byId("series-orders"), orderTable(orders, "member", NO_ORDERS));
  emit("tick");
});

function forget() {
  history = new History();
  place = null;
  poller.now();
}

on("fresh", forget);
on("series", () => {
  for (const id of ["depth", "trades", "series-orders"]) draw(byId(id));
  forget();
});
on("quotes", (changed) => changed.has(market.symbol) && poller.soon());
