// The order ticket: filling it in from the legs and quotes that are picked, and sending it.

import { get, send } from "./api.js";
import { byId, draw, el, ignoreDoubleClicks } from "./dom.js";
import { emit, on } from "./events.js";
import { parseSeries } from "./format.js";
import { SHARES, change, draft, isOpen, isSpread, lotOf } from "./legs.js";
import { market, quoteFor } from "./market.js";
import { chooseMember, member } from "./member.js";
import { count } from "./numbers.js";
import { averageOf, orderButton, statusOf } from "./orders.js";
import { act } from "./poll.js";
import { route } from "./route.js";
import { arrange, clearTerms } from "./ticket-fields.js";
import { costOf, inWords, request } from "./ticket-order.js";

const INCOMPLETE = "The order appears here in words.";

const form = byId("ticket");
const fields = form.elements;
const result = byId("ticket-result");
let lastKind = "option";
let wantsNet = false;
let sending = false;

export const ticketVenue = () => fields.venue.value;

function kind() {
  if (isSpread()) return "spread";
  return parseSeries(fields.symbol.value.trim().toUpperCase()) ? "option" : "stock";
}

function isReady() {
  const isNumber = (text) => text === undefined || Number.isFinite(Number(text));
  const { symbol, legs, price, stop_price: stop } = request();
  return form.matches(":valid") && Boolean(symbol || legs) && isNumber(price) && isNumber(stop);
}

function update(venue) {
  arrange(kind(), venue);
  draw(
    byId("ticket-words"),
    isReady() ? inWords(request()) : el("span", { class: "hint" }, INCOMPLETE),
  );
  emit("ticket");
}

/** The picked legs in full size and their cost, or null if there is no such order yet. */
export function proposal() {
  const order = request();
  if (!draft.legs.length || !isReady() || costOf(order) === null) return null;
  const sized = (leg) => ({ ...leg, ratio: order.quantity * (isSpread() ? leg.ratio : 1) });
  return { legs: draft.legs.map(sized), cost: costOf(order) };
}

function setPrice(text) {
  fields.price.value = text ?? "";
  if (text && !fields.type.value.endsWith("limit")) fields.type.value = "limit";
}

/** A spread's limit, signed as the API has it. */
export function setNet(net) {
  wantsNet = false;
  setPrice(Math.abs(net).toFixed(2));
  fields.direction.value = net < 0 ? "credit" : "debit";
  update();
}

/** Once for each set of legs, so that the limit never moves under the trader's hand. */
export function suggestNet(net) {
  if (wantsNet && net !== null && fields.type.value === "limit") setNet(net);
}

/** A price for other legs means nothing for these, and nor does its sign. */
function fillIn({ price, venue, quantity, afresh }) {
  if (afresh) clearTerms();
  const [leg] = draft.legs;
  fields.symbol.value = leg?.symbol ?? market.symbol;
  if (leg) fields.side.value = leg.side;
  // Three hundred shares become three spreads, not three hundred.
  if (kind() !== lastKind && [kind(), lastKind].includes("stock")) {
    const lots = isSpread() ? Math.max(Math.floor(fields.quantity.value / SHARES), 1) : 1;
    fields.quantity.value = kind() === "stock" ? lotOf(fields.symbol.value) : lots;
  }
  if (quantity) fields.quantity.value = quantity;
  [lastKind, wantsNet] = [kind(), isSpread()];
  for (const radio of fields.direction) radio.checked = false;
  setPrice(isSpread() ? "" : price);
  update(!isSpread() && venue);
  if (leg && !isSpread() && !price) takeQuote(leg);
}

async function takeQuote(leg) {
  // Without an answer the price stays blank, for the trader to fill in.
  const nbbo = await get(`nbbo/${encodeURIComponent(leg.symbol)}`).catch(() => null);
  if (!nbbo || isSpread() || draft.legs[0] !== leg || fields.price.value) return;
  const { price, venue } = quoteFor(leg.side, nbbo);
  fields.price.value = price ?? "";
  update(venue);
}

function edited({ target }) {
  if (target === fields.symbol) [draft.legs, lastKind] = [[], kind()];
  if (target.name === "side" && draft.legs.length)
    draft.legs[0].side = target.value === "buy" ? "buy" : "sell";
  if (target === fields.price || target.name === "direction") wantsNet = false;
  // One who types a minus means a credit.
  if (target === fields.price && isSpread() && /^\s*[-−]/.test(target.value)) {
    target.value = target.value.replace(/^[\s−-]+/, "");
    fields.direction.value = "credit";
  }
  update();
}

async function place() {
  const { legs } = draft;
  const order = await send("POST", "orders", request());
  draft.sent = draft.legs === legs;
  update();
  const fill = order.filled ? `, ${count(order.filled)} at ${averageOf(order)}` : "";
  const reason = order.reason ? `: ${order.reason}` : "";
  return [
    orderButton(order.id, null, `Order ${order.id}`),
    ` is ${statusOf(order)}${fill}${reason}.`,
  ];
}

on("legs", (terms) => {
  draw(result);
  fillIn(terms);
});
// Legs that are being gathered stay while other series are looked at.
on("series", () => (isOpen() && (isSpread() || route.view === "trade")) || change([]));
on("member", () => (fields.member.value = member()));
on("fresh", () => draw(result));
on("chain", () => form.contains(document.activeElement) || arrange(kind())); // venues may be new
form.addEventListener("input", edited);
fields.member.addEventListener("change", () => chooseMember(fields.member.value.trim()));
ignoreDoubleClicks(form.querySelector(".primary"));
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (sending) return;
  sending = true;
  await act(place, result).finally(() => (sending = false));
});
arrange(lastKind);
