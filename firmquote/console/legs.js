// The legs that have been picked. One makes a plain order, and more make a spread.

import { emit } from "./events.js";
import { parseSeries } from "./format.js";
import { market } from "./market.js";

export const SHARES = 100; // for a contract, and in one unit of a stock leg
const MOST_LEGS = 10;

/** A leg is {symbol, side, ratio}. Once they are `sent`, the next pick starts afresh. */
export const draft = { stock: "", legs: [], sent: false };

export const isSpread = () => draft.legs.length > 1;
export const isOpen = () => draft.legs.length > 0 && !draft.sent;
export const opposite = (side) => (side === "buy" ? "sell" : "buy");

/** The least ratio that a leg can have. */
export const lotOf = (symbol) => (parseSeries(symbol) ? 1 : SHARES);

export const written = (legs) =>
  legs.map(({ side, ratio, symbol }) => `${side}:${ratio}:${symbol}`).join();

/** `terms` are for the ticket: a quantity, a lone leg's price and venue, or `afresh`. */
export function load(stock, legs, terms = {}) {
  const afresh = draft.sent;
  Object.assign(draft, { stock, legs, sent: false });
  emit("legs", { afresh, ...terms });
}

export const change = (legs) => load(draft.stock, legs);

/** Adds a leg on the stock on show, turns it round, or takes it out if it is there already. */
export function pick(symbol, side, quote) {
  const stock = market.chain.stock.symbol;
  const legs = isOpen() && draft.stock === stock ? draft.legs : [];
  const old = legs.find((leg) => leg.symbol === symbol);
  if (old?.side === side) return change(legs.filter((leg) => leg !== old));
  const added = [...legs, { symbol, side, ratio: lotOf(symbol) }];
  const turned = legs.map((leg) => (leg === old ? { ...leg, side } : leg));
  load(stock, old ? turned : added, quote);
}

const gcd = (a, b) => (b ? gcd(b, a % b) : a);

/** The order that closes these positions, in its lowest terms; null if no one order can. */
export function closing(positions) {
  const lots = positions.map(({ symbol, net }) => Math.abs(net) / lotOf(symbol));
  const isLone = positions.length === 1;
  if (!isLone && (lots.length > MOST_LEGS || !lots.every(Number.isInteger))) return null;
  const units = isLone ? 1 : lots.reduce(gcd);
  const legs = positions.map(({ symbol, net }) => ({
    symbol,
    side: net > 0 ? "sell" : "buy",
    ratio: isLone ? lotOf(symbol) : Math.abs(net) / units,
  }));
  return { legs, quantity: isLone ? Math.abs(positions[0].net) : units };
}
