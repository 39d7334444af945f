// Profit at expiry against the stock's price: of the positions, of the ticket, or of both.

import { get } from "./api.js";
import { byId, choice, draw, empty, figure, svg } from "./dom.js";
import { on } from "./events.js";
import { expiryDay } from "./format.js";
import { draft, isOpen, written } from "./legs.js";
import { market } from "./market.js";
import { member } from "./member.js";
import { hundredths, money, signedMoney } from "./numbers.js";
import {
  LETTER,
  frameOf,
  numberLine,
  picture,
  plot,
  rangeOf,
  scale,
  through,
  upright,
} from "./plot.js";
import { Poller, unlessGone } from "./poll.js";
import { proposal } from "./ticket.js";

const NO_TICKET = "Pick a bid or an offer in the chain, and give the order a limit.";

const panel = byId("payoff");
const subject = choice(byId("payoff-subjects"), () => poller.now());
let payoff = null;
let whyNot = "";
let wasOpen = false;

function profitAt(price, points) {
  const after = Math.max(
    points.findIndex((point) => point.price >= price),
    1,
  );
  const [a, b] = [points[after - 1], points[after]];
  return a.profit + ((b.profit - a.profit) * (price - a.price)) / (b.price - a.price);
}

/** Each has its price beside it, on the side away from the line, where there is room. */
function breakEvens(points, { x, y, right }) {
  let free = 0;
  return payoff.break_evens.map((price) => {
    const width = hundredths(price).length * LETTER;
    const rises = profitAt(Number(price) - 0.02, points) < 0;
    const left = Math.max(Math.min(rises ? x(price) - width - 5 : x(price) + 5, right - width), 0);
    const fits = left >= free;
    if (fits) free = left + width;
    return [
      svg("path", { class: "sales break-even", d: `M${x(price)} ${y(0)}h0` }),
      fits && svg("text", { class: "mark", x: left, y: y(0) - 6 }, hundredths(price)),
    ];
  });
}

function diagram(pointer) {
  if (!payoff) return whyNot && empty(whyNot);
  const points = payoff.points.map(({ price, profit }) => ({ price: +price, profit: +profit }));
  const profits = rangeOf([0, ...points.map((point) => point.profit)], 0.12, 1);
  const frame = frameOf(panel, [points[0].price, points.at(-1).price], profits, money);
  const { x, y, right } = frame;
  const places = (held) => points.map(({ price, profit }) => [x(price), y(held(profit))]);
  const area = (kind, side) => {
    const edge = places((profit) => side(profit, 0));
    return svg("path", { class: `area ${kind}`, d: through([[0, y(0)], ...edge, [right, y(0)]]) });
  };
  const at = Math.min(frame.valueAt(pointer), frame.to);
  return picture(
    "Profit at expiry against the stock's price",
    scale(frame),
    numberLine(frame, hundredths),
    area("gain", Math.max),
    area("loss", Math.min),
    svg("path", { class: "zero", d: `M0 ${y(0)}H${right}` }),
    upright(
      frame,
      payoff.price,
      pointer === null ? `${payoff.symbol} ${hundredths(payoff.price)}` : "",
    ),
    svg("path", { class: "line", d: through(places(Number)) }),
    breakEvens(points, frame),
    pointer !== null &&
      upright(frame, at, `At ${hundredths(at)}: ${signedMoney(profitAt(at, points))}`),
  );
}

function assumptions({ symbol, expiries: [first, ...later], without_volatility: unknown }) {
  return [
    first
      ? `${symbol} at expiry on ${expiryDay(first)}, before fees.`
      : `${symbol} shares, before fees.`,
    later.length > 0 &&
      " An estimate: later options are valued then at today's implied volatility.",
    unknown > 0 && ` It is missing for ${unknown}, which count at intrinsic value.`,
  ];
}

function facts({ most_profit: best, most_loss: worst, break_evens: prices }) {
  const limit = (amount) => (amount === null ? "Unlimited" : money(amount));
  return [
    figure("Max profit", limit(best), best !== null && best <= 0 ? "loss" : "gain"),
    worst !== null && worst <= 0
      ? figure("Max loss", "None")
      : figure("Max loss", limit(worst), "loss"),
    figure("Break-even", prices.map(hundredths).join(" / ") || "None"),
  ];
}

const show = plot(panel, diagram);

/** The query for what is chosen, or the words for why there is none. */
function question() {
  const held = { symbol: market.chain.stock.symbol, member: member() };
  if (subject.value === "positions") return held;
  const order = proposal();
  if (!order) return NO_TICKET;
  const proposed = { symbol: draft.stock, legs: written(order.legs), cost: order.cost.toFixed(2) };
  return subject.value === "both" ? { ...held, ...proposed } : proposed;
}

const poller = new Poller(panel, 2, async (stale) => {
  if (!market.chain || !member()) return;
  const query = question();
  const answer = query.symbol ? await get("payoff", query).catch(unlessGone(null)) : null;
  if (stale()) return;
  payoff = answer?.points.length ? answer : null;
  const has = query.legs ? "would have" : "has";
  whyNot = answer ? `${member()} ${has} no position in ${answer.symbol}.` : NO_TICKET;
  draw(byId("payoff-facts"), payoff && facts(payoff));
  draw(byId("payoff-note"), payoff && assumptions(payoff));
  show();
});

on("ticket", () => {
  if (isOpen() !== wasOpen) subject.set(isOpen() ? "ticket" : "positions");
  wasOpen = isOpen();
  poller.now();
});
for (const name of ["root", "member"]) on(name, () => poller.now());
