// One order's life, step by step, with the rule that decided each step.

import { get, send } from "./api.js";
import { byId, draw, el, empty, onClick } from "./dom.js";
import { capitalised, timeOf } from "./format.js";
import { statusOf } from "./orders.js";
import { Poller, act } from "./poll.js";

const dialog = byId("explain");
const panel = byId("explanation");
let orderId;

function facts(order) {
  const average = order.average_price ? ` at ${order.average_price}` : "";
  const rows = {
    Order: `${order.side} ${order.quantity} ${order.symbol} at ${order.price ?? "the market"}`,
    Terms: [order.venue, order.time_in_force, order.routing, order.capacity].join(", "),
    Member: order.member,
    ClOrdID: order.client_id,
    Status: statusOf(order) + (order.reason ? `: ${order.reason}` : ""),
    Filled: `${order.filled}${average}, ${order.leaves} open`,
  };
  const pair = ([name, value]) => [el("dt", {}, name), el("dd", {}, value)];
  return el("dl", {}, Object.entries(rows).map(pair));
}

const step = ({ time, rule, text }) =>
  el(
    "li",
    {},
    el("time", {}, timeOf(time)),
    el("p", {}, capitalised(text)),
    el("span", { class: "rule" }, rule),
  );

function explanation({ order, steps, complete }) {
  return [
    facts(order),
    !complete && empty("The timeline no longer has its first steps."),
    el("ol", {}, steps.map(step)),
    order.leaves > 0 && el("button", { "data-cancel": order.id }, "Cancel this order"),
  ];
}

const poller = new Poller(panel, 1, async (stale) => {
  const shown = await get(`orders/${orderId}/explain`).then(explanation, (error) => {
    if (error.status !== 404) throw error;
    return empty(capitalised(error.message));
  });
  if (!stale()) draw(panel, shown);
});

onClick(document.body, "data-order", (id) => {
  orderId = id;
  byId("explain-title").textContent = `Order ${id}`;
  draw(panel);
  draw(byId("explain-result"));
  dialog.showModal();
  poller.now();
});
onClick(panel, "data-cancel", (id) =>
  act(() => send("DELETE", `orders/${id}`).then(() => ""), byId("explain-result")),
);
