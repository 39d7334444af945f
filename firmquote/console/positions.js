// A member's positions under each underlying's net, and the buttons that start closing them.

import { byId, el, empty, onClick, table } from "./dom.js";
import { contractName, parseSeries } from "./format.js";
import { closing, load } from "./legs.js";
import { others } from "./member.js";
import { hundredths, money, priceText, signedCount, signedMoney, toneOf } from "./numbers.js";
import { linkTo } from "./route.js";

const MOST_ROWS = 300;
const MOST_SUGGESTED = 5;

let rows = [];

function name({ symbol, positions, without_greeks: unknown }) {
  const link = (words) => el("a", { href: linkTo("trade", symbol), title: symbol }, words);
  if (!positions) return link(contractName(symbol));
  const title = "Positions with no implied volatility, which the net greeks leave out";
  return [link(`${symbol} net`), unknown > 0 && el("small", { title }, ` greeks omit ${unknown}`)];
}

function closer({ symbol, positions = [] }) {
  if (positions.length === 1 || (positions.length > 1 && !closing(positions))) return null;
  const label = positions.length ? "Close all" : "Close";
  const attributes = {
    class: "link",
    title: "Fills in the ticket",
    "aria-label": `${label} ${symbol}`,
    "data-close": `${Boolean(positions.length)} ${symbol}`,
  };
  return el("button", attributes, label);
}

const priceOf = (row, key) =>
  !row.positions && (parseSeries(row.symbol) ? priceText : hundredths)(row[key]);

const COLUMNS = [
  ["Position", name],
  ["Size", (row) => !row.positions && signedCount(row.net), "number"],
  ["Average", (row) => priceOf(row, "average_price"), "number"],
  ["Mark", (row) => priceOf(row, "mark"), "number"],
  ["Value", (row) => money(row.market_value), "number value"],
  [
    "Open profit",
    (row) => el("span", { class: toneOf(row.open_profit) }, signedMoney(row.open_profit)),
    "number",
  ],
  ["Delta", (row) => hundredths(row.delta), "number"],
  ["Gamma", (row) => hundredths(row.gamma), "number"],
  ["Theta", (row) => money(row.theta), "number"],
  ["Vega", (row) => money(row.vega), "number"],
  ["", closer, "number"],
];

/** The stock, and then by expiry and strike. */
function inOrder(positions) {
  const key = ({ symbol }) => parseSeries(symbol) ?? { expiry: "", strike: 0 };
  return positions.toSorted(
    (a, b) => key(a).expiry.localeCompare(key(b).expiry) || key(a).strike - key(b).strike,
  );
}

function nothingHeld(member) {
  const suggest = (name) => [" ", el("button", { class: "link", "data-choose": name }, name)];
  const names = others().slice(0, MOST_SUGGESTED);
  return empty(
    `${member} has no positions.`,
    names.length > 0 && " Also here:",
    names.map(suggest),
  );
}

export function positionTable({ member, underlyings }) {
  rows = underlyings.flatMap((each) => {
    const positions = inOrder(each.positions);
    return [{ ...each, positions }, ...positions].map((row) => ({ ...row, stock: each.symbol }));
  });
  if (!rows.length) return nothingHeld(member);
  const cut = rows.length > MOST_ROWS && empty(`The first ${MOST_ROWS} of ${rows.length} rows.`);
  const attributes = (row) => ({ class: row.positions && "net" });
  return [table(COLUMNS, rows.slice(0, MOST_ROWS), "", attributes), cut];
}

onClick(byId("account-list"), "data-close", (key) => {
  const row = rows.find((each) => `${Boolean(each.positions)} ${each.symbol}` === key);
  const { legs, quantity } = closing(row.positions ?? [row]);
  load(row.stock, legs, { quantity, afresh: true });
  byId("ticket").scrollIntoView({ block: "nearest" });
});
