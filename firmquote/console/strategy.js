// What traders call a set of legs.

import { parseSeries } from "./format.js";

const same = (legs, key) => legs.every((leg) => leg[key] === legs[0][key]);

/** Sizes from the lowest strike up, as if the first leg were bought: "1 -2 1". */
const shapeOf = (legs) => legs.map((leg) => leg.size * Math.sign(legs[0].size)).join(" ");

function withStock(shares, [option, other]) {
  if (shares !== 100) return null;
  if (other) {
    const fences = option.type === "put" && option.size === 1 && other.type === "call";
    return fences && other.size === -1 && option.strike < other.strike ? "collar" : null;
  }
  return { "call -1": "covered call", "put 1": "protective put" }[`${option.type} ${option.size}`];
}

function ofOneType(legs) {
  const shape = shapeOf(legs);
  if (!same(legs, "expiry"))
    return shape === "1 -1" && (same(legs, "strike") ? "calendar" : "diagonal");
  if (/^\d+ -\d+$/.test(shape)) return shape === "1 -1" ? "vertical" : "ratio spread";
  return { "1 -2 1": "butterfly", "1 -1 -1 1": "condor" }[shape];
}

function ofBothTypes(legs) {
  if (!same(legs, "expiry")) return null;
  const shape = shapeOf(legs);
  if (shape === "1 1") return same(legs, "strike") ? "straddle" : "strangle";
  if (shape === "1 -1") return same(legs, "strike") ? "synthetic stock" : "risk reversal";
  if (shape !== "1 -1 -1 1" || legs.map((leg) => leg.type).join() !== "put,put,call,call")
    return null;
  return legs[1].strike === legs[2].strike ? "iron butterfly" : "iron condor";
}

export function strategyName(legs) {
  const sized = legs.map(({ symbol, side, ratio }) => ({
    ...parseSeries(symbol),
    size: side === "buy" ? ratio : -ratio,
  }));
  const stock = sized.find((leg) => !leg.type);
  const options = sized
    .filter((leg) => leg.type)
    .sort((a, b) => a.strike - b.strike || b.type.localeCompare(a.type));
  let name;
  if (stock) name = options.length < 3 && withStock(stock.size, options);
  else if (!same(options, "type")) name = ofBothTypes(options);
  else name = ofOneType(options) && `${options[0].type} ${ofOneType(options)}`;
  return name || `${legs.length}-leg spread`;
}
