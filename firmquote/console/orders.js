// Lists of orders. Whatever has data-order opens that order's explanation.

import { el, table } from "./dom.js";
import { seriesName } from "./format.js";
import { opposite } from "./legs.js";
import { count, netText, priceText } from "./numbers.js";
import { strategyName } from "./strategy.js";

export const orderButton = (id, title, label = id) =>
  el(
    "button",
    { class: "link", "data-order": id, title, "aria-label": `Explain order ${id}` },
    label,
  );

export const statusOf = (order) => order.status.replaceAll("-", " ");

/** As they trade: over FIX a spread may be sold, which turns its legs and its net round. */
export const legsOf = ({ legs, side }) =>
  legs.map((leg) => (side === "buy" ? leg : { ...leg, side: opposite(leg.side) }));

const priced = ({ legs, side }, price) =>
  legs ? netText(side === "buy" ? price : -price) : priceText(price);

export const averageOf = (order) => priced(order, order.average_price);

export function limitOf(order) {
  const limit = order.price === null ? "market" : priced(order, order.price);
  return order.stop_price ? `${limit}, stop ${priceText(order.stop_price)}` : limit;
}

export const subjectName = (order) =>
  order.legs ? `${order.symbol} ${strategyName(legsOf(order))}` : seriesName(order.symbol);

const sideOf = ({ legs, side }) =>
  legs ? "spread" : el("span", { class: side === "buy" ? "bid" : "offer" }, side);

const clipped = (text) => el("span", { title: text }, text);

/** `key` is what tells these orders apart: "member" or "symbol". */
export function orderTable(orders, key, whenEmpty) {
  const columns = [
    ["Order", (order) => orderButton(order.id), "number"],
    key === "member" && ["Member", (order) => clipped(order.member), "clip"],
    ["ClOrdID", (order) => clipped(order.client_id), "clip"],
    key === "symbol" && [
      "Symbol",
      (order) => el("span", { title: order.symbol }, subjectName(order)),
    ],
    ["Side", sideOf],
    ["Filled", (order) => `${count(order.filled)}/${count(order.quantity)}`, "number"],
    ["Price", limitOf, "number"],
    key === "member" && ["Venue", (order) => order.venue, "extra"],
    ["Status", (order) => statusOf(order).replace("partially", "part")],
  ];
  return table(columns.filter(Boolean), orders, whenEmpty, (order) => ({ "data-order": order.id }));
}
