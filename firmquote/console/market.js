// The chain on show, the chosen series, and their conflated quotes.

import { get, stream } from "./api.js";
import { byId } from "./dom.js";
import { emit, on } from "./events.js";
import { parseSeries } from "./format.js";
import { link, lost } from "./link.js";
import { notify } from "./notice.js";
import { Poller } from "./poll.js";
import { route, settle } from "./route.js";

const CONFLATE = 0.25;
const MOST_NAMED = 400; // more symbols than this would make the stream's address too long
const NO_EXPIRY = "1970-01-01"; // asks for a root's expiries without any of its series

export const market = { roots: [], venues: [], root: "", chain: null, symbol: "" };

const streamed = new Map();
const changed = new Set();
let watched = "";
let hangUp;

export const nbboOf = (series) => streamed.get(series.symbol) ?? series.nbbo;

export const seriesOf = (symbol) => market.chain?.series.find((series) => series.symbol === symbol);

export const chosen = () => seriesOf(market.symbol);

/** Whether the view is one of those with the chain. */
export const isOnDesk = () => !byId("desk").hidden;

const asked = () => (isOnDesk() ? route.subject : "");

/** The first of the series whose strike is nearest to the price. */
export function nearest(series, price) {
  const distance = (each) => Math.abs(each.strike - price);
  return series.reduce((best, each) => (distance(each) < distance(best) ? each : best), series[0]);
}

/** The price that an order on this side can take, and a venue that shows it. */
export function quoteFor(side, nbbo) {
  const facing = side === "buy" ? "offer" : "bid";
  return { price: nbbo[facing], venue: nbbo[`${facing}_venues`][0] };
}

function announce() {
  emit("quotes", changed);
  changed.clear();
}

function heard(message) {
  if (message.type === "reset") streamed.clear();
  if (message.type !== "nbbo") return;
  // One drawing for all that an interval brings.
  if (!changed.size) setTimeout(announce, 20);
  streamed.set(message.symbol, message);
  changed.add(message.symbol);
}

function watch() {
  const shown = link.live && isOnDesk() ? (market.chain?.series ?? []) : [];
  const symbol = shown.length > MOST_NAMED ? market.root : shown.map((each) => each.symbol).join();
  if (symbol === watched) return;
  hangUp?.();
  watched = symbol;
  if (!symbol) return;
  streamed.clear();
  hangUp = stream({ types: "nbbo", symbol, conflate: CONFLATE }, { heard, closed: () => lost() });
}

function choose(symbol) {
  const other = symbol !== market.symbol;
  market.symbol = symbol;
  if (symbol && isOnDesk()) settle(route.view, symbol);
  if (other) emit("series");
  emit("chain");
  announce();
}

/** A subject is a series, a root, or ROOT:EXPIRY. */
function parse(subject) {
  const [root, day] = subject.split(":");
  const { expiry = day, ...series } = parseSeries(subject) ?? { root };
  const isDay = new Date(expiry).toJSON()?.slice(0, 10) === expiry;
  return { ...series, expiry: (isDay && expiry) || NO_EXPIRY };
}

async function fetchChain(root, expiry) {
  const path = `chains/${encodeURIComponent(root)}`;
  const chain = await get(path, { expiry });
  const other = !chain.series.length && chain.expiries[0];
  return other ? get(path, { expiry: other }) : chain;
}

new Poller(byId("desk"), 2, async (stale) => {
  const [venues, lines] = await Promise.all([
    get("venues"),
    market.roots.length || get("feed/lines"),
  ]);
  if (stale()) return;
  market.venues = venues;
  if (!market.roots.length) market.roots = lines.flatMap((line) => line.roots);
  const subject = asked() || market.symbol;
  const wanted = parse(subject);
  const root = market.roots.includes(wanted.root) ? wanted.root : market.roots[0];
  const chain = root ? await fetchChain(root, wanted.expiry) : null;
  if (stale()) return;
  const isOtherRoot = root !== market.root;
  Object.assign(market, { root, chain });
  const series = seriesOf(subject) ?? (chain && nearest(chain.series, chain.stock.price));
  // The chosen series going, as at its expiry, is no mistake of the user's.
  const isWrong = subject !== market.symbol && !seriesOf(subject);
  if (series && isWrong && (wanted.type || root !== wanted.root)) {
    notify(`${subject} is not listed, so this is ${series.symbol}.`);
  }
  if (isOtherRoot) emit("root");
  watch();
  choose(series?.symbol ?? "");
});

on("link", watch);
on("fresh", () => (market.roots = []));
on("route", () => {
  watch();
  if (seriesOf(asked())) choose(route.subject);
});
