// The stock's bars, as candles.

import { get } from "./api.js";
import { byId, choice, draw, empty, svg } from "./dom.js";
import { on } from "./events.js";
import { shortDay } from "./format.js";
import { market } from "./market.js";
import { hundredths } from "./numbers.js";
import {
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
import { Poller, unlessGone } from "./poll.js";

const MOST_BARS = 48;

const panel = byId("stock-chart");
const timeframe = choice(byId("timeframes"), () => poller.now());
let bars = [];
let subject = "";

const when = ({ time }) => (timeframe.value.endsWith("Day") ? shortDay(time) : time.slice(11, 16));

function candles(kind, wanted, { x, y, right }) {
  const half = round(Math.max((right / MOST_BARS) * 0.25, 0.5));
  const shape = ({ open, high, low, close }, at) =>
    `M${x(at)} ${y(high)}V${y(low)}M${round(x(at) - half)} ${y(open)}h${2 * half}V${y(close)}h${-2 * half}Z`;
  const d = bars.map((bar, at) => (wanted(bar) ? shape(bar, at) : "")).join("");
  return svg("path", { class: `candles ${kind}`, d });
}

function chart(pointer) {
  if (!bars.length) return subject && empty("The stock has no bars yet.");
  const prices = bars.flatMap(({ high, low }) => [high, low]);
  const places = [bars.length - MOST_BARS - 1, bars.length];
  const frame = frameOf(panel, places, rangeOf(prices, 0.06, 0.02), hundredths);
  const last = { kind: "latest", price: bars.at(-1).close, y: frame.y(bars.at(-1).close) };
  const at = Math.round(frame.valueAt(pointer));
  const read = pointer !== null && bars[at];
  const words = (bar) =>
    ["open", "high", "low", "close"].map(
      (key) => `${key[0].toUpperCase()} ${hundredths(bar[key])}`,
    );
  return picture(
    "The stock's price",
    scale(frame, [last]),
    baseline(frame, multiples(10, 0, bars.length - 1), (each) => when(bars[each])),
    candles("gain", (bar) => bar.close - bar.open >= 0, frame),
    candles("loss", (bar) => bar.close - bar.open < 0, frame),
    priceTag(frame, last),
    read && upright(frame, at),
    read && svg("text", { class: "mark", x: 0, y: 12 }, [when(read), ...words(read)].join(" ")),
  );
}

const show = plot(panel, chart);

/** Bars cost the server much to work out, so only the last two are asked for again. */
const poller = new Poller(panel, 2, async (stale) => {
  const symbol = market.chain?.stock.symbol;
  if (!symbol) return;
  const path = `stocks/${encodeURIComponent(symbol)}/bars`;
  const latest = (limit) => get(path, { timeframe: timeframe.value, limit }).catch(unlessGone([]));
  const wanted = `${symbol} ${timeframe.value}`;
  const news = wanted === subject ? await latest(2) : [];
  const joins = bars.findIndex((bar) => bar.time === news[0]?.time);
  const all = joins < 0 ? await latest(MOST_BARS) : [...bars.slice(0, joins), ...news];
  if (stale()) return;
  [bars, subject] = [all.slice(-MOST_BARS), wanted];
  show();
});

function forget() {
  [bars, subject] = [[], ""];
  draw(panel);
  poller.now();
}

on("fresh", forget);
on("root", forget);
