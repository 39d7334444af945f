// One order's life, step by step, with the rule that decided each step.

import { get, send } from "./api.js";
import { byId, draw, el, empty, onClick } from "./dom.js";
import { capitalised, seriesName, timeOf } from "./format.js";
import { count } from "./numbers.js";
import { averageOf, legsOf, limitOf, statusOf, subjectName } from "./orders.js";
import { Poller, act } from "./poll.js";

const dialog = byId("explain");
const panel = byId("explanation");
let orderId;

function facts(order) {
  const average = order.average_price ? ` at ${averageOf(order)}` : "";
  const leg = ({ side, ratio, symbol }) => `${side} ${count(ratio)} ${seriesName(symbol)}`;
  const terms = [
    ...[order.venue, order.time_in_force, order.routing, order.capacity],
    order.expires && `until ${order.expires.slice(0, 19).replace("T", " ")}`,
    order.shown && `shows ${count(order.shown)}`,
    order.min_quantity && `at least ${count(order.min_quantity)}`,
    order.all_or_none && "all or none",
  ];
  const size = order.legs ? `${count(order.quantity)} ×` : `${order.side} ${count(order.quantity)}`;
  const rows = {
    Order: `${size} ${subjectName(order)} at ${limitOf(order)}`,
    ...(order.legs && { Legs: legsOf(order).map(leg).join("; ") }),
    Terms: terms.filter(Boolean).join(", "),
    Member: order.member,
    ClOrdID: order.client_id,
    Status: statusOf(order) + (order.reason ? `: ${order.reason}` : ""),
    Filled: `${count(order.filled)}${average}, ${count(order.leaves)} open`,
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
