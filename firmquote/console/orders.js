// Lists of orders. Whatever has data-order opens that order's explanation.

import { el, table } from "./dom.js";

export const orderButton = (id, title, label = id) =>
  el(
    "button",
    { class: "link", "data-order": id, title, "aria-label": `Explain order ${id}` },
    label,
  );

export const statusOf = (order) => order.status.replaceAll("-", " ");

const clipped = (text) => el("span", { title: text }, text);

/** `key` is what tells these orders apart: "member" or "symbol". */
export function orderTable(orders, key, whenEmpty) {
  const columns = [
    ["Order", (order) => orderButton(order.id), "number"],
    key === "member" && ["Member", (order) => clipped(order.member), "clip"],
    ["ClOrdID", (order) => clipped(order.client_id), "clip"],
    key === "symbol" && ["Symbol", (order) => order.symbol],
    ["Side", (order) => el("span", { class: order.side === "buy" ? "bid" : "offer" }, order.side)],
    ["Filled", (order) => `${order.filled}/${order.quantity}`, "number"],
    ["Price", (order) => order.price ?? "market", "number"],
    key === "member" && ["Venue", (order) => order.venue, "extra"],
    ["Status", (order) => statusOf(order).replace("partially", "part")],
  ];
  return table(columns.filter(Boolean), orders, whenEmpty, (order) => ({ "data-order": order.id }));
}
