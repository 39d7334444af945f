// The chosen series' bid and offer over market time, with exhausts and auctions shaded.

import { marketTime } from "./clock.js";
import { byId, choice, draw, empty, svg } from "./dom.js";
import { on } from "./events.js";
import { clockTime } from "./format.js";
import { chosen, nbboOf } from "./market.js";
import { priceText } from "./numbers.js";
import {
  LETTER,
  baseline,
  frameOf,
  multiples,
  picture,
  plot,
  priceTag,
  rangeOf,
  round,
  scale,
  upright,
} from "./plot.js";
import { history } from "./series.js";

const FUTURE = 0.14; // of the width: room for a running timer, and for a clock that stands still
const LINES = { softBid: "soft", softOffer: "soft", bid: "bid", offer: "offer" };
const TIME_STEPS = [2, 5, 10, 30, 60, 120, 300].map((seconds) => seconds * 1000);
const NO_QUOTES = "Nobody quotes this series. Set off a situation, or send an order with a price.";

const panel = byId("chart");
const seconds = choice(byId("spans"), () => show());

function timeLine(frame) {
  const { from, to, right } = frame;
  const step = TIME_STEPS.find((each) => (right * each) / (to - from) >= 70) ?? to - from;
  return baseline(frame, multiples(step, from, to), clockTime);
}

/** A running period reaches to its timer. */
function endOf({ end, venue }, now) {
  if (end < Infinity) return end;
  const quote = chosen() && nbboOf(chosen()).quotes.find((each) => each.venue === venue);
  if (quote?.ends) return Date.parse(quote.ends);
  return quote?.bid_firm && quote.offer_firm ? now : Infinity;
}

function bands({ from, top, right, bottom, x }, now) {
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
    const box = { x: left, y: top, width, height: bottom - top };
    return svg(
      "g",
      { class: `band ${period.kind}`, "data-name": period.name },
      svg("title", {}, label),
      svg("rect", box),
      fits && svg("text", { x: at, y: top - 5 }, label),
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
    .map((side) => ({ kind: side, price: point[side], y: y(point[side]) }))
    .sort((a, b) => a.y - b.y);
  const overlap = tags.length === 2 ? 17 - (tags[1].y - tags[0].y) : 0;
  if (overlap > 0) [tags[0].y, tags[1].y] = [tags[0].y - overlap / 2, tags[1].y + overlap / 2];
  return tags;
}

function crosshair(points, frame, now, pointer) {
  const time = Math.min(frame.valueAt(pointer), now);
  const point = pointer !== null && points.findLast((each) => each.time <= time);
  const words = point && `${clockTime(time)} · ${priceText(point.bid)} / ${priceText(point.offer)}`;
  draw(byId("readout"), words);
  return point && upright(frame, time);
}

function chart(pointer) {
  if (!marketTime()) return null;
  const span = seconds.value * 1000;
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
  if (!prices.length) return all.length > 0 && empty(NO_QUOTES);
  const [low, high] = rangeOf(prices, 0.15, 0.015);
  const range = [Math.max(Math.floor(low * 100), 0) / 100, Math.ceil(high * 100) / 100];
  const frame = frameOf(panel, [from, now + span * FUTURE], range, priceText);
  const { x, y, top, right, bottom } = frame;
  const [steps, tags] = [stretches(points, frame), priceTags(points.at(-1), frame)];
  const dots = new Set(trades.map(({ time, price }) => `M${Math.round(x(time))} ${y(price)}h0`));
  const future = { x: x(now), y: top, width: round(right - x(now)), height: bottom - top };
  return picture(
    "The best bid and offer over market time",
    svg("g", {}, scale(frame, tags), timeLine(frame)),
    spread(steps, frame),
    svg("g", {}, bands(frame, now)),
    Object.keys(LINES).map((key) => line(key, steps, frame)),
    svg("rect", { class: "future", ...future }),
    upright(frame, now),
    svg("path", { class: "sales", d: [...dots].join("") }),
    tags.map((tag) => priceTag(frame, tag)),
    crosshair(points, frame, now, pointer),
  );
}

const show = plot(panel, chart);

on("tick", show);
