// The smile: implied volatility by strike, for the expiry on show.

import { byId, draw, empty, svg } from "./dom.js";
import { on } from "./events.js";
import { expiryDay } from "./format.js";
import { market, nearest } from "./market.js";
import { hundredths, percent } from "./numbers.js";
import { frameOf, numberLine, picture, plot, rangeOf, scale, through, upright } from "./plot.js";

const NO_SMILE = "No series of this expiry has an implied volatility. It takes a bid and an offer.";

const panel = byId("smile");

/** The options out of the money, whose prices say most; the others only where those are unquoted. */
function samples({ series, stock }) {
  const found = new Map();
  for (const each of series) {
    const isOut = each.type === (each.strike - stock.price < 0 ? "put" : "call");
    if (each.nbbo.offer && (isOut || !found.has(each.strike))) found.set(each.strike, each);
  }
  return [...found.values()].filter((each) => each.implied_volatility);
}

function smile(pointer) {
  const { chain } = market;
  const points = chain ? samples(chain) : [];
  draw(byId("smile-title"), "Smile", points.length > 0 && `, ${expiryDay(points[0].expiry)}`);
  if (!points.length) {
    draw(byId("smile-readout"));
    return chain && empty(NO_SMILE);
  }
  const { symbol, price } = chain.stock;
  const strikes = rangeOf([price, points[0].strike, points.at(-1).strike], 0.03, price / 200);
  const levels = points.map((each) => each.implied_volatility);
  const frame = frameOf(panel, strikes, rangeOf(levels, 0.1, 0.01), percent);
  const place = (each) => [frame.x(each.strike), frame.y(each.implied_volatility)];
  const dots = (kind, some) =>
    svg("path", { class: kind, d: some.map((each) => `${through([place(each)])}h0`).join("") });
  const read = nearest(points, pointer === null ? price : frame.valueAt(pointer));
  draw(
    byId("smile-readout"),
    `${Number(read.strike)} ${read.type}: ${percent(read.implied_volatility)}`,
  );
  return picture(
    "Implied volatility by strike",
    scale(frame),
    numberLine(frame, (strike) => String(Number(strike.toFixed(2)))),
    upright(frame, price, `${symbol} ${hundredths(price)}`),
    svg("path", { class: "line curve", d: through(points.map(place)) }),
    points.length < 40 && dots("dots curve", points),
    dots("sales", [read]),
  );
}

on("chain", plot(panel, smile));
