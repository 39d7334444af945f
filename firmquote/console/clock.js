// Market time and its controls. Between answers from the server it runs on by itself.

import { get, send } from "./api.js";
import { byId, draw, el, onClick, option } from "./dom.js";
import { emit, on } from "./events.js";
import { clockDay, clockTime, nameOf } from "./format.js";
import { link } from "./link.js";
import { Poller, act } from "./poll.js";

const SPEEDS = [0.1, 0.5, 1, 2, 10, 60];
const TICK = 100;

let clock, heardAt, ticker;

/** In milliseconds; 0 until the server has said. */
export function marketTime() {
  if (!clock) return 0;
  const passed = clock.paused ? 0 : (performance.now() - heardAt) * clock.speed;
  return Date.parse(clock.time) + passed;
}

function tick() {
  clearTimeout(ticker);
  if (!link.live) return;
  const now = marketTime();
  const notes = [clock.paused && "Paused", clock.phase !== "open" && nameOf(clock.phase)];
  draw(
    byId("time"),
    el("span", { class: "hint" }, `${clockDay(now)} ET`),
    el("strong", {}, `${clockTime(now)}.${Math.floor(now / 100) % 10}`),
    notes.map((note) => note && el("span", { class: "tag" }, note)),
  );
  emit("tick");
  if (!clock.paused) ticker = setTimeout(tick, TICK);
}

const poller = new Poller(byId("clock"), 1, async (stale) => {
  const answer = await get("clock");
  if (stale()) return;
  if (answer.speed !== clock?.speed) {
    const speeds = [...new Set([...SPEEDS, answer.speed])].sort((a, b) => a - b);
    draw(
      byId("speed"),
      speeds.map((speed) => option(speed, `${speed}×`)),
    );
    byId("speed").value = answer.speed;
  }
  [clock, heardAt] = [answer, performance.now()];
  byId("pause").textContent = clock.paused ? "Run" : "Pause";
  byId("skip-open").hidden = clock.phase === "open";
  tick();
});

// A test may have moved a paused clock along with the quotes.
on("quotes", (changed) => changed.size && clock?.paused && poller.soon());

const change = (body) => act(() => send("PATCH", "clock", body));

byId("pause").addEventListener("click", () => change({ paused: !clock?.paused }));
byId("speed").addEventListener("change", ({ target }) =>
  change({ speed: Number(target.value), paused: clock.paused }),
);
onClick(byId("advance"), "value", (seconds) =>
  act(() => send("POST", "clock/advance", { seconds })),
);
byId("reset").addEventListener("click", () => {
  if (!confirm("Reset the market? Every order and trade goes, and FIX members are logged out."))
    return;
  act(() => send("POST", "reset").then(() => emit("fresh")));
});
