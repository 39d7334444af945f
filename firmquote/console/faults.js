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
const TIMED = ["delay", "silence"];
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
  if (kind in FIX && !member) throw new ApiError(422, "name the FIX member to aim it at");
  const target = kind in FIX ? { member } : { line: Number(line) };
  await send("POST", "faults", {
    kind,
    count,
    ...terms,
    ...target,
    ...(TIMED.includes(kind) && { seconds }),
  });
  return `Set. ${FIX[kind] ?? FEED[kind]}`;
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
