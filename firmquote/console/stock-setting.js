// Sets the stock's price and its volatility.

import { send } from "./api.js";
import { byId, draw, valuesOf } from "./dom.js";
import { on } from "./events.js";
import { chosen, market } from "./market.js";
import { hundredths, percent, ungrouped } from "./numbers.js";
import { act } from "./poll.js";
import { linkTo, route } from "./route.js";

const form = byId("setting");
const result = byId("setting-result");

async function set() {
  const { symbol } = market.chain.stock;
  const { price, percentage } = valuesOf(form);
  const volatility = percentage && percentage / 100;
  const body = { price: price && ungrouped(price), volatility };
  const stock = await send("PUT", `stocks/${encodeURIComponent(symbol)}`, body);
  form.reset();
  // The money has moved.
  if (price && chosen()) location.replace(linkTo(route.view, `${market.root}:${chosen().expiry}`));
  const level = volatility ? `, with a volatility of ${percent(volatility)}` : "";
  return `${symbol} is at ${hundredths(stock.price)}${level}.`;
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (market.chain) act(set, result);
});
on("root", () => {
  byId("setting-title").textContent = `Set ${market.chain?.stock.symbol ?? "the stock"}`;
  form.reset(); // what was typed was meant for another stock
  draw(result);
});
on("fresh", () => draw(result));
