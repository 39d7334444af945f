// A button for each fault, and the faults that are set.

import { ApiError, get, send } from "./api.js";
import { byId, draw, el, onClick, option, table, valuesOf } from "./dom.js";
import { on } from "./events.js";
import { nameOf } from "./format.js";
import { Poller, act } from "./poll.js";

const FIX = {
  "skip-sequence": "A message never comes, so a number is missing.",
  garble: "A message comes with a wrong CheckSum.",
  "repeat-sequence": "A message comes twice, the second time with 43=Y.",
  delay: "A message is late, and later ones wait behind it.",
  silence: "Nothing comes, not even Heartbeats.",
  disconnect: "The connection closes without a Logout.",
  reject: "The member's next request is refused.",
};
const FEED = {
  drop: "A block never comes.",
  repeat: "A block comes twice.",
  reorder: "A block comes after the next one.",
};
const BROKER = {
  "rate-limit": "A call to the broker's API gets 429.",
  "server-error": "A call gets 500, and nothing is done.",
  "slow-answer": "A call takes effect, and its answer is late.",
  "lose-answer": "An order is accepted, and its answer never comes.",
  "drop-stream": "A WebSocket is cut.",
};
const TIMED = ["delay", "silence", "slow-answer"];
const COLUMNS = [
  ["Fault", (fault) => nameOf(fault.kind)],
  ["Aimed at", (fault) => fault.member ?? `line ${fault.line}`, "clip"],
  ["Struck", ({ struck, count }) => (count ? `${struck} of ${count}` : struck), "number"],
  [
    "",
    ({ id }) =>
      el("button", { class: "link", "data-end": id, "aria-label": `End fault ${id}` }, "End"),
    "number",
  ],
];

const form = byId("fault");
const result = byId("fault-result");
let lines = null;

export function aimAt(member) {
  if (document.activeElement !== form.elements.member) form.elements.member.value = member;
}

async function inject(kind) {
  const { member, line, seconds, count = null, ...terms } = valuesOf(form);
  if (!(kind in FEED) && !member) throw new ApiError(422, "name the FIX member to aim it at");
  const target = kind in FEED ? { line: Number(line) } : { member };
  await send("POST", "faults", {
    kind,
    count,
    ...terms,
    ...target,
    ...(TIMED.includes(kind) && { seconds }),
  });
  return `Set. ${FIX[kind] ?? BROKER[kind] ?? FEED[kind]}`;
}

new Poller(form, 1, async (stale) => {
  if (!lines) {
    lines = await get("feed/lines");
    const label = ({ line, roots }) => `${line}: ${roots.slice(0, 6).join(" ") || "no roots"}`;
    draw(
      form.elements.line,
      lines.map((each) => option(each.line, label(each))),
    );
  }
  const faults = await get("faults");
  if (!stale()) draw(byId("fault-list"), table(COLUMNS, faults.reverse(), "No fault is set."));
});

for (const [id, kinds] of [
  ["fix-faults", FIX],
  ["broker-faults", BROKER],
  ["feed-faults", FEED],
]) {
  const button = ([value, title]) => el("button", { type: "button", value, title }, nameOf(value));
  draw(byId(id), Object.entries(kinds).map(button));
  onClick(byId(id), "value", (kind) => form.reportValidity() && act(() => inject(kind), result));
}
onClick(byId("fault-list"), "data-end", (id) =>
  act(() => send("DELETE", `faults/${id}`).then(() => ""), result),
);
on("fresh", () => {
  lines = null;
  draw(result);
});
