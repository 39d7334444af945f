// What has changed a member's positions or cash.

import { el, table } from "./dom.js";
import { capitalised, seriesName, shortDay } from "./format.js";
import { NONE, money, priceText, signedCount, signedMoney, toneOf } from "./numbers.js";
import { orderButton } from "./orders.js";

function kind({ type, quantity, order_id: id, series }) {
  if (id) return orderButton(id, `Order ${id}`, quantity > 0 ? "Bought" : "Sold");
  return el("span", { title: series && `For ${seriesName(series)}` }, capitalised(type));
}

const unlessZero = (value, show) => (Number(value) ? show(value) : NONE);

const COLUMNS = [
  ["Time", ({ time }) => `${shortDay(time)} ${time.slice(11, 19)}`, "hint"],
  ["What", kind],
  ["Symbol", ({ symbol }) => el("span", { title: symbol }, seriesName(symbol))],
  ["Change", ({ quantity }) => unlessZero(quantity, signedCount), "number"],
  ["Price", ({ price }) => unlessZero(price, priceText), "number"],
  ["Cash", ({ cash }) => unlessZero(cash, signedMoney), "number"],
  ["Fees", ({ fees }) => unlessZero(fees, money), "number hint"],
  [
    "Realised",
    ({ realised }) => el("span", { class: toneOf(realised) }, unlessZero(realised, signedMoney)),
    "number",
  ],
];

export const activityTable = (activities) =>
  table(COLUMNS, activities, "No fills, exercises, assignments, expiries or dividends yet.");
