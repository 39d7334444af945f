// What the market has turned down lately, and why.

import { crowd } from "./crowd.js";
import { byId, draw, table } from "./dom.js";
import { on } from "./events.js";
import { timeOf } from "./format.js";
import { Poller } from "./poll.js";
import { readTimeline } from "./tail.js";

const MOST_SHOWN = 50;
const COLUMNS = [
  ["Time", (entry) => timeOf(entry.time), "hint"],
  ["What and why", (entry) => entry.text, "words"],
];

const panel = byId("rejects");
let rejects = [];
let place = null;

new Poller(panel, 1, async (stale) => {
  const news = await readTimeline({ types: "reject", crowd: crowd.shown }, place, MOST_SHOWN);
  if (stale()) return;
  place = news.place;
  rejects = [...news.entries.reverse(), ...(news.unbroken ? rejects : [])].slice(0, MOST_SHOWN);
  draw(panel, table(COLUMNS, rejects, "Nothing has been rejected lately."));
});

for (const name of ["fresh", "crowd"]) on(name, () => (place = null));
