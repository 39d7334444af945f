// The spread's legs in the ticket: their sides and ratios, and taking them out.

import { byId, draw, el, onClick } from "./dom.js";
import { on } from "./events.js";
import { capitalised, contractName } from "./format.js";
import { SHARES, change, draft, isSpread, lotOf, opposite } from "./legs.js";
import { count } from "./numbers.js";

const panel = byId("legs");

function row({ symbol, side, ratio }) {
  const name = contractName(symbol);
  const button = (action, label, attributes, content) =>
    el(
      "button",
      {
        type: "button",
        title: label,
        "aria-label": `${label}: ${name}`,
        "data-edit": action,
        ...attributes,
      },
      content,
    );
  return el(
    "li",
    { "data-leg": symbol },
    button(
      "turn",
      `Change to ${opposite(side)}`,
      { class: side === "buy" ? "bid" : "offer" },
      capitalised(side),
    ),
    button("fewer", "Lower the ratio", { disabled: ratio <= lotOf(symbol) && "" }, "−"),
    el("strong", {}, count(ratio)),
    button("more", "Raise the ratio", {}, "+"),
    el("span", { title: symbol }, name),
    button("remove", "Remove", {}, "×"),
  );
}

const turned = (leg) => ({ ...leg, side: opposite(leg.side) });

const EDITS = {
  turn: turned,
  fewer: (leg) => ({ ...leg, ratio: leg.ratio - lotOf(leg.symbol) }),
  more: (leg) => ({ ...leg, ratio: leg.ratio + lotOf(leg.symbol) }),
  remove: () => [],
};

onClick(panel, "data-edit", (action, button) => {
  const symbol = button.parentNode.dataset.leg;
  change(draft.legs.flatMap((leg) => (leg.symbol === symbol ? EDITS[action](leg) : leg)));
});
byId("reverse").addEventListener("click", () => change(draft.legs.map(turned)));
byId("clear").addEventListener("click", () => change([]));
byId("add-stock").addEventListener("click", () =>
  change([...draft.legs, { symbol: draft.stock, side: "buy", ratio: SHARES }]),
);

on("ticket", () => {
  const { legs, stock } = draft;
  draw(panel, isSpread() && legs.map(row));
  byId("reverse").hidden = !isSpread();
  byId("clear").hidden = !legs.length;
  byId("add-stock").hidden = !legs.length || legs.some((leg) => leg.symbol === stock);
});
