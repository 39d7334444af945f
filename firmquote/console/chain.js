// The option chain: calls and puts either side of the strike, and choosing and picking in it.

import { cellsOf, headings, layoutFor } from "./chain-cells.js";
import { byId, draw, el, empty, onClick } from "./dom.js";
import { on } from "./events.js";
import { pick } from "./legs.js";
import { chosen, isOnDesk, market, nbboOf, nearest, quoteFor, seriesOf } from "./market.js";
import { linkTo, route } from "./route.js";
import { Rows } from "./rows.js";

const STEPS = { ArrowUp: -1, ArrowDown: 1, ArrowLeft: 0, ArrowRight: 0 };
const PICKS = { b: "buy", s: "sell" };

const panel = byId("chain");
const rows = new Rows(panel);
let held = new Map();
let revealed = {};

function centre(strike) {
  rows.centre(strike);
  panel.scrollLeft = (panel.scrollWidth - panel.clientWidth) / 2;
}

/** A new chain, or one of a new width, opens on the chosen series; within one, it scrolls only to keep that in view. */
function reveal() {
  const series = chosen();
  const chain = `${route.view} ${series?.root} ${series?.expiry} ${panel.offsetWidth}`;
  if (!series || (revealed.chain === chain && revealed.symbol === series.symbol)) return;
  const hadFocus = panel.contains(document.activeElement);
  if (revealed.chain !== chain) centre(series.strike);
  else if (!rows.isInView(series.strike)) rows.centre(series.strike);
  revealed = { chain, symbol: series.symbol };
  if (hadFocus) panel.querySelector("[aria-current]").focus({ preventScroll: true });
}

function show() {
  if (!isOnDesk()) return;
  const { chain } = market;
  if (!chain?.series.length) return panel.replaceChildren(empty("No options are listed."));
  const strikes = new Map();
  for (const each of chain.series)
    strikes.set(each.strike, { ...strikes.get(each.strike), [each.type]: each });
  const firstAbove = [...strikes.keys()].find((strike) => strike - chain.stock.price > 0);
  const layout = layoutFor(panel.clientWidth);
  if (!rows.table.isConnected) panel.replaceChildren(rows.table);
  rows.table.style.setProperty("--width", `${layout.width}px`);
  draw(rows.head, headings(layout));
  rows.set([...strikes.keys()], (strike) => {
    const money = strike === firstAbove && "money";
    const half = (type) => cellsOf(strikes.get(strike)[type], layout[type], held, money);
    return [half("call"), el("th", { scope: "row", class: money }, Number(strike)), half("put")];
  });
  reveal();
}

const take = (series, side) => pick(series.symbol, side, quoteFor(side, nbboOf(series)));

for (const name of ["quotes", "ticket"]) on(name, () => market.root !== "" && show());
on("route", () => {
  if (!isOnDesk()) revealed = {};
  // Only the trade view keeps reading the portfolio.
  if (route.view !== "trade") held = new Map();
});
on("portfolio", ({ underlyings }) => {
  const was = String([...held]);
  held = new Map(underlyings.flatMap((each) => each.positions).map((it) => [it.symbol, it.net]));
  if (String([...held]) !== was && market.chain) show();
});
new ResizeObserver(() => market.chain && show()).observe(panel);

byId("to-the-money").addEventListener("click", () => {
  if (chosen()) centre(nearest(market.chain.series, market.chain.stock.price).strike);
});

onClick(panel, "data-series", (symbol, cell) => {
  if (cell.dataset.pick) take(seriesOf(symbol), cell.dataset.pick);
  location.hash = linkTo(route.view, symbol);
});

panel.addEventListener("keydown", (event) => {
  if (event.altKey || event.metaKey || event.ctrlKey || !chosen()) return;
  const [step, side] = [STEPS[event.key], PICKS[event.key.toLowerCase()]];
  if (side) take(chosen(), side);
  // Enter would click the link, and so sell at the bid.
  if (event.key === "Enter") event.preventDefault();
  if (step === undefined) return;
  event.preventDefault();
  const { strike, type } = chosen();
  const wanted = step ? type : event.key === "ArrowLeft" ? "call" : "put";
  const column = market.chain.series.filter((each) => each.type === wanted);
  const next = column[column.findIndex((each) => each.strike === strike) + step];
  if (next) location.replace(linkTo(route.view, next.symbol));
});
