// Which of the ticket's fields and choices apply, to an option, a stock or a spread.
//
// A node's data-for lists what must all hold, with | between alternatives. A word holds if it is
// the kind of order, or the value of a choice that comes earlier.

import { byId, draw, option } from "./dom.js";
import { market } from "./market.js";

const form = byId("ticket");
const fields = form.elements;

function offer(select, names) {
  const kept = select.value;
  draw(
    select,
    names.map((name) => option(name)),
  );
  select.value = names.includes(kept) ? kept : names[0];
}

/** Only the venues that take the order, and only the chosen venue's strategies. */
function offerVenues(kind, wanted) {
  const takes = ({ trades, spreads }) => (kind === "spread" ? spreads : trades === `${kind}s`);
  const venues = market.venues.filter(takes);
  offer(
    fields.venue,
    venues.map((venue) => venue.name),
  );
  if (venues.some((venue) => venue.name === wanted)) fields.venue.value = wanted;
  const routing = venues.find((venue) => venue.name === fields.venue.value)?.routing ?? {};
  offer(fields.routing, ["DNR", ...Object.keys(routing)]);
}

/** What is folded away must not act unseen. */
function countTerms() {
  const isSet = (field) =>
    !field.disabled && (field.type === "checkbox" ? field.checked : field.value);
  const set = [...form.querySelectorAll("details :is(input, select)")].filter(isSet).length;
  draw(byId("terms-set"), set > 0 && `${set} set`);
}

/** Back to a plain day limit order, so that one order's terms do not pass to the next. */
export function clearTerms() {
  [fields.type.value, fields.time_in_force.value, fields.routing.value] = ["limit", "day", "DNR"];
  const typed = [fields.stop_price, fields.expiry_date, fields.expiry_time];
  for (const field of [...typed, ...form.querySelectorAll("details :is(input, select)")]) {
    if (field.type === "checkbox") field.checked = false;
    else field.value = "";
  }
}

/** A field that does not apply is disabled too, which keeps it out of the order. */
export function arrange(kind, venue) {
  const choices = [fields.type, fields.time_in_force, fields.improvement];
  const holds = (word) => word === kind || choices.some((it) => !it.disabled && it.value === word);
  for (const node of form.querySelectorAll("[data-for]")) {
    node.hidden = !node.dataset.for.split(" ").every((any) => any.split("|").some(holds));
    for (const field of node.matches("option") ? [node] : node.querySelectorAll("input, select"))
      field.disabled = Boolean(field.closest("#ticket [hidden]"));
    if (node.hidden && node.selected) node.parentNode.selectedIndex = 0;
  }
  if (kind !== "stock" && fields.side.value === "sell-short") fields.side.value = "sell";
  offerVenues(kind, venue);
  countTerms();
}
