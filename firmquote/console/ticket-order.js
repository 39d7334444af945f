// What the ticket's fields mean: the request, its cost, and the same in words.

import { byId, valuesOf } from "./dom.js";
import { capitalised, parseSeries, seriesName } from "./format.js";
import { SHARES, draft, isSpread } from "./legs.js";
import { count, money, netText, priceText, ungrouped } from "./numbers.js";
import { strategyName } from "./strategy.js";

const PRICES = ["price", "stop_price", "hidden_price"];

/** The body of POST /orders. */
export function request() {
  const {
    type,
    direction,
    expiry_date: day,
    expiry_time: time,
    ...terms
  } = valuesOf(byId("ticket"));
  for (const key of PRICES) terms[key] &&= ungrouped(terms[key]);
  if (day) terms.expires = time ? `${day}T${time}` : day;
  if (!isSpread()) return { ...terms, symbol: terms.symbol?.toUpperCase() };
  // The only place where a credit gets its sign.
  if (direction === "credit" && terms.price) terms.price = `-${terms.price}`;
  return { ...terms, legs: draft.legs };
}

/** Dollars paid at the limit, below zero if received; null without a limit or a size. */
export function costOf({ legs, symbol, side, quantity, price }) {
  const shares = legs || parseSeries(symbol ?? "") ? SHARES : 1;
  const cost = price * quantity * shares * (legs || side === "buy" ? 1 : -1);
  return Math.abs(cost) < 1e12 ? cost : null;
}

export function inWords(order) {
  const { legs, symbol, side, quantity, price, stop_price: stop } = order;
  const what = legs
    ? `${count(quantity)} × ${draft.stock} ${strategyName(legs)}`
    : `${capitalised(side.replace("-", " "))} ${count(quantity)} ${seriesName(symbol)}`;
  const trigger = stop ? ` on a stop at ${priceText(stop)}` : "";
  const cost = costOf(order);
  if (cost === null) return `${what} at the market${trigger}.`;
  const cash = `You ${cost < 0 ? "receive" : "pay"} ${money(Math.abs(cost))} before fees`;
  return `${what} at ${legs ? netText(price) : priceText(price)}${trigger}. ${cash}.`;
}
