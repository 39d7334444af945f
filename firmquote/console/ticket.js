// The order ticket.

import { send } from "./api.js";
import { byId, draw, option, valuesOf } from "./dom.js";
import { on } from "./events.js";
import { parseSeries } from "./format.js";
import { market } from "./market.js";
import { orderButton, statusOf } from "./orders.js";
import { act } from "./poll.js";

const form = byId("ticket");
const fields = form.elements;
const result = byId("ticket-result");

function offer(select, names) {
  const kept = select.value;
  draw(
    select,
    names.map((name) => option(name)),
  );
  select.value = names.includes(kept) ? kept : names[0];
}

/** Offers only the venues that trade the symbol, and only the chosen venue's strategies. */
function offerChoices() {
  const trades = parseSeries(fields.symbol.value.trim().toUpperCase()) ? "options" : "stocks";
  const venues = market.venues.filter((venue) => venue.trades === trades);
  offer(
    fields.venue,
    venues.map((venue) => venue.name),
  );
  const routing = venues.find((venue) => venue.name === fields.venue.value)?.routing ?? {};
  offer(fields.routing, ["DNR", ...Object.keys(routing)]);
}

function startOver() {
  fields.symbol.value = market.symbol;
  fields.price.value = "";
  offerChoices();
}

/** Fills it in to trade with a venue's quote in the chosen series. */
export function prepare(side, price, venue) {
  startOver();
  fields.side.value = side;
  fields.price.value = price;
  fields.venue.value = venue;
  offerChoices();
  fields.quantity.focus();
}

async function place() {
  const terms = valuesOf(form);
  const order = await send("POST", "orders", { ...terms, symbol: terms.symbol?.toUpperCase() });
  const fill = order.filled ? `, ${order.filled} at ${order.average_price}` : "";
  const reason = order.reason ? `: ${order.reason}` : "";
  return [
    orderButton(order.id, null, `Order ${order.id}`),
    ` is ${statusOf(order)}${fill}${reason}.`,
  ];
}

on("series", startOver);
on("fresh", () => draw(result));
form.addEventListener("focusin", offerChoices); // a restart may have brought other venues
fields.symbol.addEventListener("input", offerChoices);
fields.venue.addEventListener("change", offerChoices);
form.addEventListener("submit", (event) => {
  event.preventDefault();
  act(place, result);
});
