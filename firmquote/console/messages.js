// A session's latest FIX messages, and one of them field by field.

import { byId, classes, draw, el, empty, onClick, table } from "./dom.js";
import { orderButton } from "./orders.js";

const KEEP_ALIVE = ["Heartbeat", "TestRequest"];
const ORDER_ID = 37;
const FIELDS = [
  ["Tag", (field) => field.tag, "number hint"],
  ["Name", (field) => field.name],
  [
    "Value",
    ({ value, meaning }) => [value, meaning && el("span", { class: "hint" }, ` ${meaning}`)],
    "words",
  ],
];
const COLUMNS = [
  ["Way", (message) => (message.direction === "in" ? "→ in" : "← out"), "hint"],
  ["Seq", (message) => message.sequence, "number"],
  ["Message", summary, "words"],
];

let member = "";
let messages = [];
let shown = [];
let picked = null;

function summary({ reject, text }) {
  return el(
    "button",
    { class: "plain" },
    reject && el("span", { class: "tag alarm" }, "Reject"),
    text,
  );
}

function decoded({ raw, fields }) {
  const id = fields.find((field) => field.tag === ORDER_ID)?.value ?? "";
  const explain =
    /^[1-9]\d*$/.test(id) &&
    el("p", { class: "raw" }, orderButton(id, null, `Explain order ${id}`));
  return [el("code", { class: "raw" }, raw), explain, table(FIELDS, fields, "It has no fields.")];
}

function show() {
  const wanted = (message) => byId("heartbeats").checked || !KEEP_ALIVE.includes(message.type);
  shown = messages.filter(wanted).reverse();
  const open = picked ?? shown[0];
  const attributes = (message) => ({
    class: classes(message.raw === open.raw && "chosen", message.reject && "reject"),
    "data-message": shown.indexOf(message),
  });
  const none = member
    ? "Only heartbeats lately."
    : "A session's messages appear here, newest first.";
  byId("messages-title").textContent = member ? `Messages of ${member}` : "Messages";
  draw(byId("messages"), table(COLUMNS, shown, none, attributes));
  draw(byId("decoded"), open ? decoded(open) : empty("Choose a message to see its fields."));
}

export function showMessages(name, latest) {
  if (name !== member) picked = null;
  [member, messages] = [name, latest];
  show();
}

byId("heartbeats").addEventListener("change", show);
onClick(byId("messages"), "data-message", (at) => {
  picked = shown[at];
  show();
});
