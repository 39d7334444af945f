// One series' past, rebuilt from the timeline: its NBBO, its trades and its unusual periods.

const MOST_KEPT = 4000;
const SENTINEL_OFFER = 200_000; // how a venue may publish an exhausted offer
const EXHAUSTS = ["Quote Exhaust", "hold"];
const CONDITIONS = { rotation: "Opening", halted: "Halt", "not-firm": "Not firm" };

function best(quotes, side, firm) {
  const prices = quotes
    .filter((quote) => quote[side] && quote[`${side}_firm`] === firm)
    .map((quote) => Number(quote[side]))
    .filter((price) => price < SENTINEL_OFFER);
  return prices.length ? (side === "bid" ? Math.max : Math.min)(...prices) : null;
}

export class History {
  /** {time, bid, offer, softBid, softOffer}; the soft prices are the best that are not firm. */
  points = [];
  /** {time, id, price} */
  trades = [];
  /** {kind, name, venue, start, end}; `end` is Infinity until it is known. */
  periods = [];
  /** Each venue's latest auction notice. */
  notices = new Map();
  #quotes = new Map();
  #running = new Map();

  /** At the start or after a gap: takes the standing quotes of venues that `entries` leave out. */
  resume(standing, entries, now) {
    const heard = new Set(entries.filter(({ type }) => type === "quote").map(({ venue }) => venue));
    for (const quote of standing) if (!heard.has(quote.venue)) this.#quotes.set(quote.venue, quote);
    const time = entries.length ? Date.parse(entries[0].time) : now;
    for (const venue of this.#running.keys()) this.#end(venue, time);
    this.#mark(time);
  }

  add(entries) {
    for (const entry of entries) {
      const time = Date.parse(entry.time);
      if (entry.type === "quote") this.#quote(entry, time);
      else if (entry.type === "auction") this.#auction(entry, time);
      else if (entry.type === "trade")
        this.trades.push({ time, id: entry.trade_id, price: Number(entry.price) });
      else if (entry.type === "correction")
        this.trades = this.trades.filter(({ id }) => id !== entry.trade_id);
      else this.#order(entry, time);
    }
    for (const list of [this.points, this.trades, this.periods])
      list.splice(0, list.length - MOST_KEPT);
  }

  /** Ends what the books say is over, since a period can end with nothing published. */
  reconcile(books, now) {
    for (const book of books) {
      if (book.state === "open" && book.bid_firm && book.offer_firm) this.#end(book.venue, now);
    }
  }

  #mark(time) {
    const quotes = [...this.#quotes.values()];
    // Prices that lasted no time were steps within one command.
    if (this.points.at(-1)?.time === time) this.points.pop();
    this.points.push({
      time,
      bid: best(quotes, "bid", true),
      offer: best(quotes, "offer", true),
      softBid: best(quotes, "bid", false),
      softOffer: best(quotes, "offer", false),
    });
  }

  #quote(quote, time) {
    const { venue, condition } = quote;
    this.#quotes.set(venue, quote);
    this.#mark(time);
    const running = this.#running.get(venue);
    if (condition in CONDITIONS) {
      this.#begin(
        condition === "rotation" ? "auction" : "stop",
        CONDITIONS[condition],
        venue,
        time,
      ).flagged = true;
    } else if (!quote.bid_firm || !quote.offer_firm) {
      const known = running?.kind === "exhaust" && running.end > time;
      (known ? running : this.#begin("exhaust", "Exhaust", venue, time)).flagged = true;
    } else if (running?.flagged) this.#end(venue, time);
  }

  #auction(notice, time) {
    const { rule, venue, ends } = notice;
    this.notices.set(venue, notice);
    // An imbalance notice is part of an opening, which the quote's condition marks.
    if (rule === "Opening Imbalance") return;
    this.#begin(rule === "PIP" ? "auction" : "exhaust", rule, venue, time).end = Date.parse(ends);
  }

  /** The waiting order names the period, however its venue publishes an exhausted side. */
  #order({ rule, text, venue, order_id: id, leaves }, time) {
    if (EXHAUSTS.includes(rule) && /: it waits at [\d.]+$/.test(text)) {
      this.#begin("exhaust", rule === "hold" ? "Hold" : rule, venue, time).order = id;
    } else if (!leaves && this.#running.get(venue)?.order === id) this.#end(venue, time);
  }

  #begin(kind, name, venue, start) {
    const running = this.#running.get(venue);
    if (running?.name === name && running.end > start) return running;
    this.#end(venue, start);
    const period = { kind, name, venue, start, end: Infinity };
    this.#running.set(venue, period);
    this.periods.push(period);
    return period;
  }

  #end(venue, time) {
    const period = this.#running.get(venue);
    if (period) period.end = Math.max(period.start, Math.min(period.end, time));
    this.#running.delete(venue);
  }
}
