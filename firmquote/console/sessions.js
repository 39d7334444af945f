// FIX sessions with their sequence numbers, and the chosen member's orders.

import { get } from "./api.js";
import { byId, draw, el, onClick, table } from "./dom.js";
import { aimAt } from "./faults.js";
import { showMessages } from "./messages.js";
import { orderTable } from "./orders.js";
import { Poller, unlessGone } from "./poll.js";
import { linkTo, settle, subjectOf } from "./route.js";

const NO_SESSIONS =
  "Nobody has logged on. Connect a FIX 4.2 or 4.4 client with any SenderCompID, and FIRMQUOTE as its TargetCompID.";
const COLUMNS = [
  [
    "Member",
    ({ member }) => el("a", { href: linkTo("sessions", member), title: member }, member),
    "clip",
  ],
  ["Version", (session) => session.version],
  ["State", (session) => (session.connected ? "● on" : el("span", { class: "hint" }, "○ off"))],
  ["Next in", (session) => session.next_in, "number"],
  ["Next out", (session) => session.next_out, "number"],
];

const list = byId("session-list");
let member = "";

new Poller(list, 1, async (stale) => {
  const sessions = await get("sessions");
  if (stale()) return;
  const wanted = subjectOf("sessions") || member;
  const session =
    sessions.find((each) => each.member === wanted) ??
    sessions.find((each) => each.connected) ??
    sessions[0];
  if (member !== (session?.member ?? "")) {
    member = session?.member ?? "";
    if (member) aimAt(member);
    orders.now();
  }
  if (member) settle("sessions", member);
  const attributes = (each) => ({
    class: each === session && "chosen",
    "data-member": each.member,
  });
  draw(list, table(COLUMNS, sessions, NO_SESSIONS, attributes));
  const messages = member
    ? await get(`sessions/${encodeURIComponent(member)}/messages`).catch(unlessGone([]))
    : [];
  if (!stale()) showMessages(member, messages);
});

const orders = new Poller(byId("member-orders"), 1.5, async (stale) => {
  const latest = member ? await get("orders", { member, newest: true, limit: 50 }) : [];
  if (!stale()) draw(byId("member-orders"), orderTable(latest, "symbol", "No orders yet."));
});

onClick(list, "data-member", (name) => (location.hash = linkTo("sessions", name)));
