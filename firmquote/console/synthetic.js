// The market that the spread's legs make together, nationally and on the ticket's venue.

import { get } from "./api.js";
import { byId, draw, el, onClick, table } from "./dom.js";
import { on } from "./events.js";
import { capitalised } from "./format.js";
import { draft, isSpread, written } from "./legs.js";
import { NONE, count, netText } from "./numbers.js";
import { Poller } from "./poll.js";
import { setNet, suggestNet, ticketVenue } from "./ticket.js";

const BAD_LEGS = [404, 409, 422];

const panel = byId("synthetic");

/** In whole cents. Half a cent goes to the other side, which makes a fill likelier. */
const middle = ({ bid, offer }) =>
  bid === null || offer === null
    ? null
    : Math.ceil(Math.round(bid * 1e4 + offer * 1e4) / 200) / 100;

function net(value, size) {
  if (value === null) return NONE;
  const title = `Make this the limit${size ? `. It is good for ${count(size)}` : ""}`;
  return el("button", { type: "button", class: "link", title, "data-net": value }, netText(value));
}

const COLUMNS = [
  ["", (row) => row.name, "hint"],
  ["Bid", (row) => net(row.bid, row.bid_size), "number"],
  ["Mid", (row) => net(middle(row)), "number"],
  ["Natural", (row) => net(row.offer, row.offer_size), "number"],
];

function markets({ venue, national, synthetic, bids, offers, auction, obstacle }) {
  const resting = ([best], name) =>
    best && `${name} ${netText(best.price)} for ${count(best.size)}`;
  const spreads = [resting(bids, "bid"), resting(offers, "offer")].filter(Boolean).join(", ");
  const notes = [
    obstacle && `It cannot trade now: ${obstacle}.`,
    auction && `Auction ${auction.id} is running, to ${auction.side}.`,
    spreads && `Resting spreads: ${spreads}.`,
  ];
  return [
    table(COLUMNS, [
      { name: "NBBO", ...national },
      { name: venue, ...synthetic },
    ]),
    notes.map((note) => note && el("p", { class: "hint" }, note)),
  ];
}

const poller = new Poller(panel, 0.5, async (stale) => {
  if (!isSpread()) return;
  try {
    const book = await get("spreads/book", {
      legs: written(draft.legs),
      venue: ticketVenue(),
      limit: 1,
    });
    if (stale()) return;
    draw(panel, markets(book));
    suggestNet(middle(book.national) ?? book.national.offer);
  } catch (error) {
    if (!BAD_LEGS.includes(error.status)) throw error;
    if (!stale()) draw(panel, el("p", { class: "failed" }, `${capitalised(error.message)}.`));
  }
});

onClick(panel, "data-net", setNet);
// The old legs' prices must not be clicked for the new ones.
on("legs", () => draw(panel));
on("ticket", () => poller.now());
