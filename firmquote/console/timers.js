// The timers that are running anywhere in the market, counting down.

import { get } from "./api.js";
import { marketTime } from "./clock.js";
import { byId, draw, el, empty } from "./dom.js";
import { on } from "./events.js";
import { countdown, nameOf, seriesName } from "./format.js";
import { market } from "./market.js";
import { Poller } from "./poll.js";
import { linkTo } from "./route.js";

const panel = byId("timers");
let timers = [];

const row = ({ name, venue, symbol, side, auction_id: auction, ends }) =>
  el(
    "a",
    { class: "timer", href: linkTo("market", symbol) },
    el("span", {}, [venue, nameOf(name), auction].filter(Boolean).join(" ")),
    el("strong", {}, countdown(Date.parse(ends) - marketTime())),
    el("span", { class: "hint" }, seriesName(symbol)),
    el("span", { class: "hint" }, side),
  );

function show() {
  const none = "None. Exhausts, holds, auctions and route timers count down here.";
  draw(panel, timers.length ? timers.map(row) : empty(none));
}

const poller = new Poller(panel, 0.8, async (stale) => {
  const answer = await get("timers", { limit: 20 });
  if (stale()) return;
  timers = answer;
  show();
});

on("tick", () => timers.length && show());
on("quotes", (changed) => changed.has(market.symbol) && poller.soon());
