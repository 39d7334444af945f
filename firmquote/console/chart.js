// The chosen series' bid and offer over market time, with exhausts and auctions shaded.

import { marketTime } from "./clock.js";
import { byId, draw, empty, onClick, svg } from "./dom.js";
import { on } from "./events.js";
import { NONE, clockTime, dollars } from "./format.js";
import { chosen, nbboOf } from "./market.js";
import { history } from "./series.js";

const MARGIN = { top: 20, right: 56, bottom: 20 };
const FUTURE = 0.14; // of the width: room for a running timer, and for a clock that stands still
const LINES = { softBid: "soft", softOffer: "soft", bid: "bid", offer: "offer" };
const TIME_STEPS = [2, 5, 10, 30, 60, 120, 300].map((seconds) => seconds * 1000);
const LETTER = 6.2; // pixels
const NO_QUOTES = "Nobody quotes this series. Set off a situation, or send an order with a price.";

const panel = byId("chart");
let span = 30_000;
let pointer = null;

const round = (number) => Math.round(number * 10) / 10;

function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, at) => (first + at) * step);
}

/** Where times and prices go on the panel. */
function frameFor(prices, from, now) {
  const [right, bottom] = [panel.clientWidth - MARGIN.right, panel.clientHeight - MARGIN.bottom];
  const [least, most] = [Math.min(...prices), Math.max(...prices)];
  const room = Math.max((most - least) * 0.15, 0.015);
  const [low, high, to] = [least - room, most + room, now + span * FUTURE];
  return {
    from,
    now,
    to,
    low,
    high,
    right,
    bottom,
    x: (time) => round((right * (Math.min(Math.max(time, from), to) - from)) / (to - from)),
    y: (price) => round(bottom - ((bottom - MARGIN.top) * (price - low)) / (high - low)),
  };
}

function axes({ from, to, low, high, right, bottom, x, y }, tags) {
  const rough = Math.max((high - low) / (bottom / 30), 0.01);
  const power = 10 ** Math.floor(Math.log10(rough));
  const priceStep = [1, 2, 5, 10].map((each) => each * power).find((step) => step >= rough);
  const timeStep = TIME_STEPS.find((step) => (right * step) / (to - from) >= 70) ?? span;
  const isClear = (price) => tags.every((tag) => Math.abs(tag.y - y(price)) > 14);
  return [
    multiples(priceStep, Math.max(low, 0), high).map((price) => [
      svg("path", { class: "grid", d: `M0 ${y(price)}H${right}` }),
      isClear(price) && svg("text", { x: right + 8, y: y(price) + 4 }, dollars(price)),
    ]),
    multiples(timeStep, from, to).map(
      (time) =>
        x(time) > 26 && [
          svg("path", { class: "grid", d: `M${x(time)} ${bottom}v4` }),
          svg("text", { class: "middle", x: x(time), y: bottom + 15 }, clockTime(time)),
        ],
    ),
  ];
}

/** A running period reaches to its timer. */
function endOf({ end, venue }, now) {
  if (end < Infinity) return end;
  const quote = chosen() && nbboOf(chosen()).quotes.find((each) => each.venue === venue);
  if (quote?.ends) return Date.parse(quote.ends);
  return quote?.bid_firm && quote.offer_firm ? now : Infinity;
}

function bands({ from, now, right, bottom, x }) {
  const shown = new Map();
  // A halt is one band, however many venues publish it.
  for (const period of history.periods) {
    if (period.end > from && period.end > period.start)
      shown.set(period.name + period.start, period);
  }
  let free = Infinity;
  return [...shown.values()].reverse().map((period) => {
    const left = x(period.start);
    const width = Math.max(round(x(endOf(period, now)) - left), 2);
    const label = period.name === "Halt" ? period.name : `${period.venue} ${period.name}`;
    const at = Math.min(left, right - label.length * LETTER);
    const fits = at + label.length * LETTER < free;
    if (fits) free = at;
    const box = { x: left, y: MARGIN.top, width, height: bottom - MARGIN.top };
    return svg(
      "g",
      { class: `band ${period.kind}`, "data-name": period.name },
      svg("title", {}, label),
      svg("rect", box),
      fits && svg("text", { x: at, y: MARGIN.top - 6 }, label),
    );
  });
}

/** Each point with the stretch of the panel that it lasted for. */
const stretches = (points, { x, to }) =>
  points.map((point, at) => [point, x(point.time), x(points[at + 1]?.time ?? to)]);

function line(key, steps, { y }) {
  let joined = false;
  const moves = steps.map(([point, left, right]) => {
    const price = point[key];
    const move = price === null ? "" : `${joined ? "V" : `M${left} `}${y(price)}H${right}`;
    joined = price !== null;
    return move;
  });
  return svg("path", { class: `line ${LINES[key]}`, d: moves.join("") });
}

function spread(steps, { y }) {
  const boxes = steps
    .filter(([{ bid, offer }]) => bid && offer)
    .map(([{ bid, offer }, left, right]) => `M${left} ${y(bid)}H${right}V${y(offer)}H${left}Z`);
  return svg("path", { class: "spread", d: boxes.join("") });
}

/** The standing bid and offer on the price axis, moved apart if they would overlap. */
function priceTags(point, { y }) {
  const tags = ["offer", "bid"]
    .filter((side) => point[side])
    .map((side) => ({ side, price: point[side], y: y(point[side]) }))
    .sort((a, b) => a.y - b.y);
  const overlap = tags.length === 2 ? 17 - (tags[1].y - tags[0].y) : 0;
  if (overlap > 0) [tags[0].y, tags[1].y] = [tags[0].y - overlap / 2, tags[1].y + overlap / 2];
  return tags;
}

const priceTag = ({ side, price, y }, { right }) =>
  svg(
    "g",
    { class: `price ${side}` },
    svg("rect", { x: right + 3, y: y - 8, width: MARGIN.right - 6, height: 16, rx: 2 }),
    svg("text", { x: right + 8, y: y + 4 }, dollars(price)),
  );

function crosshair(points, { from, to, now, right, bottom, x }) {
  const time = Math.min(from + ((to - from) * pointer) / right, now);
  const point = pointer !== null && points.findLast((each) => each.time <= time);
  const word = (price) => (price ? dollars(price) : NONE);
  draw(byId("readout"), point && `${clockTime(time)} · ${word(point.bid)} / ${word(point.offer)}`);
  return point && svg("path", { class: "now", d: `M${x(time)} ${MARGIN.top}V${bottom}` });
}

function show() {
  if (!panel.clientWidth || !marketTime()) return;
  const all = history.points;
  const now = Math.max(marketTime(), all.at(-1)?.time ?? 0);
  const from = now - span;
  const points = all.slice(
    Math.max(
      all.findLastIndex((point) => point.time <= from),
      0,
    ),
  );
  const trades = history.trades.filter((trade) => trade.time >= from);
  const quoted = points.flatMap((point) => Object.keys(LINES).map((key) => point[key]));
  const prices = [...quoted, ...trades.map((trade) => trade.price)].filter(Boolean);
  if (!prices.length) return draw(panel, all.length > 0 && empty(NO_QUOTES));
  const frame = frameFor(prices, from, now);
  const { x, y, right, bottom } = frame;
  const [steps, tags] = [stretches(points, frame), priceTags(points.at(-1), frame)];
  const dots = new Set(trades.map(({ time, price }) => `M${Math.round(x(time))} ${y(price)}h0`));
  const future = {
    x: x(now),
    y: MARGIN.top,
    width: round(right - x(now)),
    height: bottom - MARGIN.top,
  };
  draw(
    panel,
    svg(
      "svg",
      { role: "img", "aria-label": "The best bid and offer over market time" },
      svg("g", {}, axes(frame, tags)),
      spread(steps, frame),
      svg("g", {}, bands(frame)),
      Object.keys(LINES).map((key) => line(key, steps, frame)),
      svg("rect", { class: "future", ...future }),
      svg("path", { class: "now", d: `M${x(now)} ${MARGIN.top}V${bottom}` }),
      svg("path", { class: "sales", d: [...dots].join("") }),
      tags.map((tag) => priceTag(tag, frame)),
      crosshair(points, frame),
    ),
  );
}

function point(at) {
  pointer = at;
  show();
}

on("tick", show);
new ResizeObserver(show).observe(panel);
panel.addEventListener("pointermove", (event) =>
  point(event.clientX - panel.getBoundingClientRect().left),
);
panel.addEventListener("pointerleave", () => point(null));
onClick(byId("spans"), "value", (seconds, pressed) => {
  span = seconds * 1000;
  for (const button of byId("spans").children)
    button.setAttribute("aria-pressed", button === pressed);
  show();
});
