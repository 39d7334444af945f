// A button for each named situation, and one to undo each that would otherwise last.

import { get, send } from "./api.js";
import { byId, draw, el, onClick, valuesOf } from "./dom.js";
import { on } from "./events.js";
import { nameOf } from "./format.js";
import { chosen, market } from "./market.js";
import { Poller, act } from "./poll.js";

const form = byId("stage");
const result = byId("stage-result");
let situations = [];

const button = (attributes, label) => el("button", { type: "button", ...attributes }, label);

new Poller(form, Infinity, async () => {
  if (situations.length) return;
  situations = await get("situations");
  const buttons = situations.map(({ name, summary }) =>
    button({ value: name, title: summary }, nameOf(name)),
  );
  draw(byId("situations"), buttons);
});

async function cause(name) {
  const { side, pause } = valuesOf(form);
  if (pause) await send("PATCH", "clock", { paused: true });
  const { done } = await send("POST", `situations/${name}`, {
    symbol: market.symbol || null,
    side,
  });
  return [
    situations.find((each) => each.name === name).summary,
    el(
      "details",
      {},
      el("summary", {}, "What was done"),
      el(
        "ol",
        {},
        done.map((step) => el("li", {}, step)),
      ),
    ),
  ];
}

on("quotes", () => {
  const stock = market.chain?.stock;
  const halted = [stock, chosen()].find((each) => each?.phase === "halted");
  const ailing = market.venues.filter((venue) => !venue.firm || venue.down);
  draw(
    byId("remedies"),
    halted && button({ "data-resume": halted.symbol }, "End the halt"),
    ailing.map(({ name }) => button({ "data-restore": name }, `Make ${name} firm`)),
  );
});

const undo = (method, path, name, body) =>
  act(() => send(method, `${path}/${encodeURIComponent(name)}`, body).then(() => ""), result);

onClick(byId("situations"), "value", (name) => act(() => cause(name), result));
onClick(form, "data-resume", (symbol) => undo("DELETE", "halts", symbol));
onClick(form, "data-restore", (name) => undo("PATCH", "venues", name, { firm: true, down: false }));
for (const name of ["fresh", "series"]) on(name, () => draw(result));
